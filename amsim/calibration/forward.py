"""The forward equations: hazards read from the model itself, and the matrix exponential applied to a cohort.

SciPy's expm and expm_multiply are a hundred times too slow to run for every draw, so the exponential is expanded in
Chebyshev polynomials. That takes about the square root of the terms that a power series needs.
"""

import numpy as np

from amsim.labels import CAUSE_COUNT, HAZARD_COUNT, INFECTION_COUNT, STATE_OF_LEVEL, Array, Event
from amsim.model.child import Child
from amsim.model.hazards import update_for_illness, update_hazards
from amsim.model.machinery.jit import allocating_entry, entry, rule
from amsim.model.machinery.records import Records
from amsim.model.parameters import Constants, Period, Rates

# A stretch of one cohort's life in one setting, which is a period and an age at which no hazard changes.
PIECE = np.dtype([("cohort", "i8"), ("setting", "i8"), ("years", "f8")])
COLUMNS = HAZARD_COUNT + CAUSE_COUNT  # each hazard, then death by cause
_TOLERANCE = 1e-10
_LARGEST_TERM = 1e4  # beyond this, rounding would spoil the sum, and the span is halved


@entry
def tabulate(
    constants: Records[Constants],
    rates: Records[Rates],
    periods: Records[Period],
    ages: Array,
    profiles: Records[Child],
    states: Array,
    hazards: Array,
) -> None:
    """Fill hazards[setting, profile, state], by putting a child with each profile of risks into each state."""
    for setting in range(len(periods)):
        for profile in range(len(profiles)):
            child = profiles[profile]
            child.age_reached = ages[setting]
            for state in range(len(states)):
                level, treatment, illness = states[state, 0], states[state, 1], states[state, 2]
                for cause in range(INFECTION_COUNT):
                    child.ill[cause] = illness >> cause & 1
                if illness == 0:  # the first state of its level and treatment
                    child.wasting, child.level, child.treatment = STATE_OF_LEVEL[level], level, treatment
                    update_hazards(constants[0], rates[0], periods[setting], child)
                else:
                    update_for_illness(rates[0], child)
                for column in range(COLUMNS):
                    hazard = child.hazard[column] if column < HAZARD_COUNT else child.death_rate[column - HAZARD_COUNT]
                    hazards[setting, profile, state, column] = hazard if hazard < np.inf else 0.0


@allocating_entry
def follow(hazards: Array, moves: Array, pieces: Array, occupancy: Array, person_years: Array) -> None:
    """Take occupancy[cohort, profile, state] through the pieces in order, and add to person_years[setting, profile].

    The generator Q is held as its `diagonal`, and as the rate of each of the `moves`, in `arrows`.
    """
    arrows, diagonal = np.empty(len(moves)), np.empty(occupancy.shape[2])
    for piece in pieces:
        for profile in range(occupancy.shape[1]):
            own = hazards[piece.setting, profile]
            for state in range(len(diagonal)):
                diagonal[state] = -own[state, Event.DEATH]
            for index, move in enumerate(moves):
                arrows[index] = own[move.origin, move.event] * move.chance
                diagonal[move.origin] -= arrows[index]
            fastest = 1.0
            for staying in diagonal:
                fastest = max(fastest, -staying)
            left, span = piece.years, piece.years
            while left > 1e-12:
                span = min(span, left)
                if _expand(
                    moves,
                    arrows,
                    diagonal,
                    fastest,
                    span,
                    occupancy[piece.cohort, profile],
                    person_years[piece.setting, profile],
                ):
                    left -= span
                else:
                    span /= 2


@rule
def _bessel_weights(tau: float, weights: Array) -> None:
    """The Chebyshev coefficients of exp(tau (x - 1)), by Miller's backward recurrence."""
    ratio = 0.0
    for order in range(len(weights) - 1, 0, -1):
        ratio = weights[order] = tau / (2 * order + tau * ratio)
    weights[0] = total = 1.0
    for order in range(1, len(weights)):
        weights[order] *= weights[order - 1]
        total += 2 * weights[order]
    for order in range(len(weights)):
        weights[order] *= (2 if order else 1) / total


@allocating_entry
def _expand(
    moves: Array, arrows: Array, diagonal: Array, fastest: float, years: float, occupancy: Array, person_years: Array
) -> bool:
    """Multiply occupancy by exp(Q years) and add its integral to person_years; or change nothing and return False.

    The polynomials are in 1 + Q / fastest, whose eigenvalues lie in the unit disc.
    """
    terms = int(11 * np.sqrt(fastest * years)) + 20
    weights, integrals = np.empty(terms), np.zeros(terms)
    _bessel_weights(fastest * years, weights)
    tail = 0.0
    for order in range(terms - 2, -1, -1):
        tail += weights[order + 1]
        integrals[order] = integrals[order + 1] + 2 * tail / fastest
    integrals[0] /= 2

    size = len(occupancy)
    earlier, term, final, lived = np.zeros(size), occupancy.copy(), np.zeros(size), np.zeros(size)
    total = occupancy.sum()
    for order in range(terms):
        norm, twice = 0.0, 2.0 if order else 1.0
        for state in range(size):
            final[state] += weights[order] * term[state]
            lived[state] += integrals[order] * term[state]
            earlier[state] = twice * (1 + diagonal[state] / fastest) * term[state] - earlier[state]
        if order % 8 == 7:
            for state in range(size):
                norm += abs(term[state])
            if weights[order] * norm > _LARGEST_TERM * total:
                return False
            if not weights[order] * norm > _TOLERANCE * total:
                for state in range(size):
                    occupancy[state] = max(final[state], 0.0)
                    person_years[state] += max(lived[state], 0.0)
                return True
        scale = twice / fastest
        for index in range(len(moves)):
            earlier[moves[index].target] += scale * arrows[index] * term[moves[index].origin]
        earlier, term = term, earlier
    return False
