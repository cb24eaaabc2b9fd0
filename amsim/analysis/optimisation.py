"""Choosing among packages. A package is a point: for each group, how far it goes from baseline, 0, to its target, 1."""

from collections.abc import Callable, Mapping
from itertools import product
from math import factorial

import numpy as np

from amsim.labels import Array

Point = tuple[float, ...]
Scores = Mapping[Point, tuple[float, float]]  # what is to be least, and what must stay within a limit
_MOST_POINTS, _ROUNDS, _TRIED_A_ROUND = 2_000_000, 4, 8


def shapley_values(effects: Mapping[Point, float], groups: int) -> Array:
    """Each group's gain, averaged over every order of adding the groups. They sum to the joint effect."""
    values = np.zeros(groups)
    for point in product((0.0, 1.0), repeat=groups):
        present = int(sum(point))
        for group in np.flatnonzero(np.array(point) == 0):
            weight = factorial(present) * factorial(groups - present - 1) / factorial(groups)
            values[group] += weight * (effects[(*point[:group], 1.0, *point[group + 1 :])] - effects[point])
    return values


def best_of(scores: Scores, limit: float) -> Point | None:
    allowed = [point for point, (_, used) in scores.items() if used <= limit]
    return min(allowed, key=scores.__getitem__, default=None)


def fractions_for(groups: int) -> Array:
    """Tenths of the way, or coarser steps where there are too many groups for that."""
    steps = next(steps for steps in (10, 5, 4, 2, 1) if (steps + 1) ** groups <= _MOST_POINTS)
    return np.arange(steps + 1) / steps


def search(scores: Scores, limit: float, simulate: Callable[[list[Point]], Scores]) -> Point | None:
    """The best package within the limit, given the scores of every on/off package. Only a simulated one is returned.

    Programmes reach children independently, so outcomes are nearly multilinear in the fractions. That guess names
    candidates, and is corrected each round by how far it missed the best one so far.
    """
    known, groups = dict(scores), len(next(iter(scores)))
    fractions = fractions_for(groups)
    guess = np.array([known[corner] for corner in product((0.0, 1.0), repeat=groups)]).T.reshape(2, *[2] * groups)
    for _ in range(groups):
        guess = np.tensordot(guess, np.array([1 - fractions, fractions]), axes=(1, 0))
    shape, guess = guess.shape[1:], guess.reshape(2, -1)

    def place(point: Point) -> int:
        return int(np.ravel_multi_index(tuple(np.searchsorted(fractions, point)), shape))

    for _ in range(_ROUNDS):
        best = best_of(known, limit)
        if best is None:
            return None
        aims, uses = guess + (known[best] - guess[:, place(best)])[:, None]
        untried = np.ones(len(aims), bool)
        untried[[place(point) for point in known]] = False
        # The guess can be a little out either way, so some on the far side of the limit are tried too.
        margin = max(abs(guess[1, place(point)] - used) for point, (_, used) in known.items())
        chosen: list[int] = []
        for allowance in (0, margin):
            hopeful = np.flatnonzero(untried & (uses <= limit + allowance))
            chosen += list(hopeful[np.argsort(aims[hopeful], kind="stable")[:_TRIED_A_ROUND]])
        if not chosen:
            break
        known |= simulate(
            [tuple(fractions[list(np.unravel_index(at, shape))].tolist()) for at in dict.fromkeys(chosen)]
        )
    return best_of(known, limit)
