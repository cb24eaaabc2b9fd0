"""Sharing a budget among places. Each place gets one of its packages, of which the first is to do nothing more."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from amsim.errors import RunError
from amsim.labels import Array

# Proving the very best of thousands of choices can take hours, and gains far less than simulation error.
_MOST_CHOICES_EXACTLY, _GAP = 1_000, 1e-5
_SCALE = 1e6  # of the budget and of the largest effect, so that the solver's tolerances are next to nothing


def _undominated(cost: Array, effect: Array) -> Array:
    """The packages that do more than every cheaper one, cheapest first."""
    order = np.lexsort((-effect, cost))
    return order[effect[order] > np.maximum.accumulate(np.append(-np.inf, effect[order]))[:-1]]


def best_allocation(costs: Sequence[Array], effects: Sequence[Array], budget: float) -> list[int]:
    """The package for each place that together avert most within the budget: a multiple-choice knapsack."""
    choices = [_undominated(cost, effect) for cost, effect in zip(costs, effects, strict=True)]
    place, package = np.repeat(range(len(choices)), list(map(len, choices))), np.concatenate(choices)
    cost, effect = (np.array([own[at][it] for at, it in zip(place, package, strict=True)]) for own in (costs, effects))
    one_each = LinearConstraint(csr_array((np.ones(len(place)), (place, np.arange(len(place))))), 1, 1)
    dollar, limit = _SCALE / max(budget, np.abs(cost).max(), 1), budget
    for _ in range(20):
        found = milp(
            -effect * _SCALE / max(np.abs(effect).max(), 1e-300),
            integrality=np.ones(len(place)),
            bounds=Bounds(0, 1),
            constraints=[one_each, LinearConstraint(cost * dollar, ub=limit * dollar)],
            options={"mip_rel_gap": 0 if len(place) <= _MOST_CHOICES_EXACTLY else _GAP},
        )
        if not found.success:
            break
        chosen = found.x > 0.5
        if (over := cost[chosen].sum() - budget) <= 0:
            return [int(each) for each in package[chosen]]
        limit -= max(2 * over, budget - limit, 1e-6 / dollar)  # the solver allows itself a hair too much
    raise RunError(f"The budget could not be shared out ({found.message}). Try a slightly different one.")


def even_allocation(costs: Sequence[Array], effects: Sequence[Array], children: Array, budget: float) -> list[int]:
    """Every place may spend the same for each child, and buys its best package for that.

    Packages come in steps, which leaves money over, so the allowance is raised for as long as the budget holds.
    """
    choices = [_undominated(cost, effect) for cost, effect in zip(costs, effects, strict=True)]
    per_child = [cost[own] / count for cost, own, count in zip(costs, choices, children, strict=True)]

    def bought(allowance: float) -> list[int]:
        return [int(own[steps <= allowance][-1]) for own, steps in zip(choices, per_child, strict=True)]

    def spent(allowance: float) -> float:
        return float(sum(cost[package] for cost, package in zip(costs, bought(allowance), strict=True)))

    allowances = np.unique(np.concatenate([[0], *per_child]).clip(0))
    return bought(allowances[bisect_right(allowances, budget, key=spent) - 1])
