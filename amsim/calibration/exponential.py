"""The matrix exponential of several small generators at once, each applied to one vector.

SciPy's expm and expm_multiply are a hundred times too slow to run for every draw, so the exponential is expanded in
Chebyshev polynomials. That takes about the square root of the terms that a power series needs. The last axis of every
array is the lane: one for each generator.
"""

import math

import numpy as np

from amsim.labels import Array
from amsim.model.machinery.jit import allocating_rule, rule
from amsim.model.machinery.lanes import LANES, add_product, rows

_TOLERANCE = 1e-9
_LARGEST_TERM = 1e4  # beyond this, rounding would spoil the sum, and the span is halved


@allocating_rule
def advance(
    moves: Array, generator: Array, fastest: Array, years: Array, occupancy: Array, person_years: Array
) -> None:
    """Multiply occupancy by exp(Q years), and add its integral over those years to person_years.

    The polynomials are in x = 1 + Q / fastest, whose eigenvalues lie in the unit disc. `generator` holds 2 x: its
    diagonal, and then its entry for each of the moves.
    """
    left, share = 1.0, 1.0
    while left > 0:
        if _expand(moves, generator, fastest, years * share, occupancy, person_years):
            left -= share
        else:
            share /= 2


@rule
def _set_weights(fastest: Array, years: Array, weights: Array, integrals: Array, sums: Array) -> None:
    """The Chebyshev coefficients of exp(tau (x - 1)), by Miller's backward recurrence, and those of its integral."""
    terms = len(weights) - 1
    for order in range(terms - 1, 0, -1):
        for lane in range(LANES):
            tau = fastest[lane] * years[lane]
            weights[order, lane] = tau / (2 * order + tau * weights[order + 1, lane])  # as yet, over the one before
    for lane in range(LANES):
        weights[0, lane] = sums[lane] = 1.0
    for order in range(1, terms):
        for lane in range(LANES):
            weights[order, lane] *= weights[order - 1, lane]
            sums[lane] += 2 * weights[order, lane]
    for lane in range(LANES):
        scale, tail, span = 2 / sums[lane], 0.0, 2 / fastest[lane]
        for order in range(terms - 1, -1, -1):
            weights[order, lane] *= scale
            tail += weights[order + 1, lane]
            integrals[order, lane] = integrals[order + 1, lane] + tail * span
        weights[0, lane] /= 2
        integrals[0, lane] /= 2


@rule
def _largest(weights: Array, term: Array, at_start: Array) -> float:
    """The weighted term's size against the occupancy's, in the lane where that is greatest."""
    largest = 0.0
    for lane in range(LANES):
        norm = 0.0
        for state in range(len(term)):
            norm += abs(term[state, lane])
        largest = max(largest, weights[lane] * norm / max(at_start[lane], 1e-300))
    return largest


@rule
def _all_below(row: Array, limit: float) -> bool:
    below = True
    for lane in range(LANES):
        below &= row[lane] < limit
    return below


@allocating_rule
def _expand(
    moves: Array, generator: Array, fastest: Array, years: Array, occupancy: Array, person_years: Array
) -> bool:
    """Take the occupancy on by these years, and add to person_years; or change nothing and return False."""
    states, at_start, longest = len(occupancy), np.zeros(LANES), 0.0
    earlier, term, final, lived, minus_two = rows(states), rows(states), rows(states), rows(states), rows(1)
    for lane in range(LANES):  # loops, as whole-array arithmetic takes seconds to compile
        longest, minus_two[0, lane] = max(longest, fastest[lane] * years[lane]), -2.0
        for state in range(states):
            term[state, lane] = occupancy[state, lane]
            at_start[lane] += occupancy[state, lane]
    terms = int(11 * math.sqrt(longest)) + 20
    weights, integrals = rows(terms + 1), rows(terms + 1)
    _set_weights(fastest, years, weights, integrals, np.zeros(LANES))

    # T(n + 1) = 2 x T(n) - T(n - 1), which is written over the last of these.
    for order in range(terms):
        for state in range(states):
            add_product(final, state, weights, order, term, state)
            add_product(lived, state, integrals, order, term, state)
            add_product(earlier, state, minus_two, 0, earlier, state)
            add_product(earlier, state, generator, state, term, state)
        if order % (4 if _all_below(weights[order], _TOLERANCE) else 16) == 3:
            size = _largest(weights[order], term, at_start)
            if size > _LARGEST_TERM:
                return False
            if not size > _TOLERANCE:
                break
        for index in range(len(moves)):
            add_product(earlier, moves[index].target, generator, states + index, term, moves[index].origin)
        earlier, term = term, earlier
        if order == 0:  # T(1) is x, and not 2 x
            for state in range(states):
                for lane in range(LANES):
                    term[state, lane] /= 2
    else:
        return False
    for state in range(states):
        for lane in range(LANES):
            occupancy[state, lane] = max(final[state, lane], 0.0)
            person_years[state, lane] += max(lived[state, lane], 0.0)
    return True
