"""The forward equations: hazards read from the model itself, and the matrix exponential applied to a cohort.

SciPy's expm and expm_multiply are a hundred times too slow to run for every draw, so the exponential is expanded in
Chebyshev polynomials. That takes about the square root of the terms that a power series needs.
"""

import numpy as np

from amsim.labels import CAUSE_COUNT, INFECTION_COUNT, STATE_OF_LEVEL, Array
from amsim.model.hazards import update_illness, update_risks
from amsim.model.machinery.jit import allocating_entry, entry, rule
from amsim.model.records import HAZARD_COUNT, Event, Record

PIECE = np.dtype([("cohort", "i8"), ("setting", "i8"), ("years", "f8")])
COLUMNS = HAZARD_COUNT + CAUSE_COUNT  # each hazard, then death by cause
_TOLERANCE = 1e-10
_LARGEST_TERM = 1e4  # beyond this, rounding would spoil the sum, and the span is halved


@entry
def tabulate(
    rules: Array, rates: Array, periods: Array, ages: Array, strata: Array, states: Array, hazards: Array
) -> None:
    """Fill hazards[setting, stratum, state]. A setting is a period and an age; a stratum is a child with its traits."""
    for setting, stratum in np.ndindex(hazards.shape[:2]):
        child: Record = strata[stratum]
        child.age_mark = ages[setting]
        for state in range(len(states)):
            if states[state, 2] == 0:
                child.level, child.treatment = states[state, 0], states[state, 1]
                child.wasting = STATE_OF_LEVEL[child.level]
                update_risks(rules[0], rates[0], periods[setting], child)
            for cause in range(INFECTION_COUNT):
                child.ill[cause] = states[state, 2] >> cause & 1
            update_illness(rates[0], child)
            for column in range(COLUMNS):
                hazard = child.hazard[column] if column < HAZARD_COUNT else child.death_rate[column - HAZARD_COUNT]
                hazards[setting, stratum, state, column] = hazard if hazard < np.inf else 0.0


@allocating_entry
def follow(hazards: Array, moves: Array, pieces: Array, mass: Array, time: Array) -> None:
    """Take mass[cohort, stratum, state] through the pieces in order, adding its years to time[setting, stratum]."""
    flows, stays = np.empty(len(moves)), np.empty(mass.shape[2])
    for piece in pieces:
        for stratum in range(mass.shape[1]):
            own = hazards[piece.setting, stratum]
            for state in range(len(stays)):
                stays[state] = -own[state, Event.DEATH]
            for index, move in enumerate(moves):
                flows[index] = own[move.origin, move.event] * move.chance
                stays[move.origin] -= flows[index]
            fastest = 1.0
            for stay in stays:
                fastest = max(fastest, -stay)
            left, span = piece.years, piece.years
            while left > 1e-12:
                span = min(span, left)
                if _expand(
                    moves, flows, stays, fastest, span, mass[piece.cohort, stratum], time[piece.setting, stratum]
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
def _expand(moves: Array, flows: Array, stays: Array, fastest: float, years: float, mass: Array, time: Array) -> bool:
    """Replace mass by mass exp(Q years) and add its integral to time; or change nothing and return False.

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

    size = len(mass)
    earlier, term, final, lived = np.zeros(size), mass.copy(), np.zeros(size), np.zeros(size)
    total = mass.sum()
    for order in range(terms):
        norm, twice = 0.0, 2.0 if order else 1.0
        for state in range(size):
            final[state] += weights[order] * term[state]
            lived[state] += integrals[order] * term[state]
            earlier[state] = twice * (1 + stays[state] / fastest) * term[state] - earlier[state]
        if order % 8 == 7:
            for state in range(size):
                norm += abs(term[state])
            if weights[order] * norm > _LARGEST_TERM * total:
                return False
            if not weights[order] * norm > _TOLERANCE * total:
                for state in range(size):
                    mass[state] = max(final[state], 0.0)
                    time[state] += max(lived[state], 0.0)
                return True
        scale = twice / fastest
        for index in range(len(moves)):
            earlier[moves[index].target] += scale * flows[index] * term[moves[index].origin]
        earlier, term = term, earlier
    return False
