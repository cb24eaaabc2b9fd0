"""Sharing a budget among places. Each place gets one of its packages, of which the first is the least it may get."""

import os
import time
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from amsim.errors import RunError
from amsim.labels import Array
from amsim.study.executors import local_executor

# Proving the very best of thousands of choices can take hours, and gains far less than simulation error.
GAP, _MOST_CHOICES_EXACTLY = 1e-4, 60
_SECONDS = 30
_SCALE = 1e6  # of the budget and of the largest effect, so that the solver's tolerances are next to nothing


def _undominated(cost: Array, effect: Array) -> Array:
    """The packages that do more than every cheaper one, cheapest first."""
    order = np.lexsort((-effect, cost))
    return order[effect[order] > np.maximum.accumulate(np.append(-np.inf, effect[order]))[:-1]]


def allocated_apart(
    costs: Sequence[Array], effects: Sequence[Array], budget: float, known: list[int]
) -> tuple[list[int], float]:
    """`best_allocation` in a process of its own, because HiGHS ignores Ctrl-C and prints past Python's streams."""
    from loky import BrokenProcessPool

    executor = local_executor(1)
    try:
        executor.submit(_silence).result()
        return executor.submit(best_allocation, costs, effects, budget, known).result()
    except BrokenProcessPool as error:
        raise RunError("The search for the best use of the budget died, perhaps for lack of memory.") from error
    finally:
        executor.shutdown(kill_workers=True)


def _silence() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def best_allocation(
    costs: Sequence[Array], effects: Sequence[Array], budget: float, known: list[int], seconds: float = _SECONDS
) -> tuple[list[int], float]:
    """The package for each place that together avert most within the budget: a multiple-choice knapsack.

    With it comes the share by which the very best could avert more. It is never worse than the `known` choice.
    """
    choices = [_undominated(cost, effect) for cost, effect in zip(costs, effects, strict=True)]
    place, package = np.repeat(range(len(choices)), list(map(len, choices))), np.concatenate(choices)
    cost, effect = (np.array([own[at][it] for at, it in zip(place, package, strict=True)]) for own in (costs, effects))
    one_each = LinearConstraint(csr_array((np.ones(len(place)), (place, np.arange(len(place))))), 1, 1)
    dollar, limit = _SCALE / max(budget, np.abs(cost).max(), 1), budget
    worth, deadline = _SCALE / max(np.abs(effect).max(), 1e-300), time.monotonic() + seconds
    gap, candidates, bounds = 0 if len(place) <= _MOST_CHOICES_EXACTLY else GAP, [known], []
    while (left := deadline - time.monotonic()) > 0:
        found = milp(
            -effect * worth,
            integrality=np.ones(len(place)),
            bounds=Bounds(0, 1),
            constraints=[one_each, LinearConstraint(cost * dollar, ub=limit * dollar)],
            options={"mip_rel_gap": gap, "time_limit": left},
        )
        if found.x is None:
            break
        bounds.append(-found.mip_dual_bound / worth)
        chosen = found.x > 0.5
        if (over := cost[chosen].sum() - budget) <= 0:
            candidates.insert(0, [int(each) for each in package[chosen]])
            break
        limit -= max(2 * over, budget - limit, 1e-6 / dollar)  # the solver allows itself a hair too much
    averted = [sum(own[at] for own, at in zip(effects, each, strict=True)) for each in candidates]
    short = (bounds[-1] if bounds else np.inf) - max(averted)
    return candidates[np.argmax(averted)], float(max(short, 0) / max(abs(max(averted)), 1 / worth))


def even_allocation(costs: Sequence[Array], effects: Sequence[Array], children: Array, budget: float) -> list[int]:
    """Every place may spend the same for each child beyond its first package, and buys its best package for that.

    Packages come in steps, which leaves money over, so the allowance is raised for as long as the budget holds.
    """
    choices = [_undominated(cost, effect) for cost, effect in zip(costs, effects, strict=True)]
    per_child = [(cost[own] - cost[0]) / count for cost, own, count in zip(costs, choices, children, strict=True)]

    def bought(allowance: float) -> list[int]:
        return [int(own[steps <= allowance][-1]) for own, steps in zip(choices, per_child, strict=True)]

    def spent(allowance: float) -> float:
        return float(sum(cost[package] for cost, package in zip(costs, bought(allowance), strict=True)))

    allowances = np.unique(np.concatenate([[0], *per_child]).clip(0))
    return bought(allowances[bisect_right(allowances, budget, key=spent) - 1])
