"""Where a budget does most, and what that gains over spending it evenly."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from attrs import frozen

from amsim.analysis.allocation import best_allocation, even_allocation
from amsim.analysis.optimisation import Point, shapley_values
from amsim.labels import Array
from amsim.questions.packages import grid_of, groups_of
from amsim.questions.places.plan import Plan
from amsim.questions.places.work import PACKAGE_MEASURES
from amsim.report import place_plots
from amsim.report.content import Answer, Section, abridged
from amsim.report.numbers import in_words, plain
from amsim.report.terms import EFFECT_WORDS

_COST, _DALYS, _DEATHS = map(PACKAGE_MEASURES.index, ("extra_cost", "dalys_averted", "deaths_averted"))


@frozen(eq=False)
class Offered:
    """One place's packages, as in `Simulated`."""

    children: float
    packages: Array
    names: Array
    coverages: Array


def shared_out(plan: Plan, offers: Sequence[Offered], budget: float) -> Answer:
    effect = PACKAGE_MEASURES.index(f"{plan.shared.economics.effect}_averted")
    costs, effects = ([own.packages[:, column] for own in offers] for column in (_COST, effect))
    children = np.array([own.children for own in offers])
    best, even = best_allocation(costs, effects, budget), even_allocation(costs, effects, children, budget)
    bought, evenly = (np.array([own.packages[at] for own, at in zip(offers, it, strict=True)]) for it in (best, even))
    names = [place.name for place in plan.places]
    packages = pd.DataFrame(np.concatenate([own.packages for own in offers]), columns=list(PACKAGE_MEASURES))
    packages.insert(0, "package", np.concatenate([own.names for own in offers]))
    packages.insert(0, "place", np.repeat(names, len(offers[0].names)))
    for column, chosen in {"chosen": best, "chosen_evenly": even}.items():
        packages[column] = np.eye(len(offers[0].names), dtype=int)[chosen].ravel()
    allocation = _allocation(plan, offers, best)

    per_child = bought[:, _COST] / children
    rows = [
        (
            names[at],
            _in_words(plan, offers[at], best[at]),
            in_words(bought[at, _COST]),
            plain(per_child[at], most=2),
            in_words(bought[at, _DALYS]),
        )
        for at in np.argsort(-per_child, kind="stable")
    ]
    shown = pd.DataFrame(
        rows, columns=["Place", "Raise coverage to", "Extra cost, USD", "For each child", "DALYs averted"]
    )
    section = Section(
        "Where to spend",
        [_verdict(budget, bought.sum(axis=0), evenly.sum(axis=0), effect, EFFECT_WORDS[plan.shared.economics.effect])],
        notes=[
            f"Each place gets one of {len(offers[0].names)} simulated packages, listed in packages.csv. Costs and "
            "effects are undiscounted, and over the whole run. Prices are the same everywhere, though remote children "
            "cost more to reach. This seeks the most health, and not a fair share."
        ],
    )
    if plan.areas:
        values = dict(zip(names, per_child, strict=True))
        section.figures["allocation_map"] = partial(
            place_plots.map_of, plan.areas, values, "Where the budget goes", "USD for each child"
        )
    return Answer(
        "", [abridged(section, shown, "Every place's package")], {"allocation": allocation, "packages": packages}
    )


def _in_words(plan: Plan, own: Offered, chosen: int) -> str:
    point = grid_of(plan.shared, plan.steps)[chosen]
    parts = zip(groups_of(plan.shared), point, own.coverages[chosen], strict=True)
    return "; ".join(f"{group} {coverage:.0%}" for group, fraction, coverage in parts if fraction) or "no change"


def _verdict(budget: float, best: Array, even: Array, effect: int, unit: str) -> str:
    if not best.any():
        return f"{budget:,.0f} USD buys no package in any place. Try a larger budget, or finer --levels."
    said = (
        f"The best use of {budget:,.0f} USD spends {in_words(best[_COST])}, and averts {in_words(best[_DEATHS])} "
        f"deaths and {in_words(best[_DALYS])} DALYs. Spent evenly for each child under five, it uses "
        f"{in_words(even[_COST])} and averts {in_words(even[effect])} {unit}s."
    )
    if (gain := best[effect] - even[effect]) <= 0:
        return f"{said} Choosing among places gains nothing here."
    share = f", or {plain(100 * gain / even[effect], most=2)}%" if even[effect] > 0 else ""
    return f"{said} Choosing among places gains {in_words(gain)} {unit}s{share}."


def _allocation(plan: Plan, offers: Sequence[Offered], chosen: Sequence[int]) -> pd.DataFrame:
    """A package's cost and effect are divided among its groups by Shapley values, so that the rows add up."""
    groups, grid = groups_of(plan.shared), grid_of(plan.shared, plan.steps)
    index, rows = {point: at for at, point in enumerate(grid)}, []
    corners: list[Point] = list(product((0.0, 1.0), repeat=len(groups)))
    for place, own, package in zip(plan.places, offers, chosen, strict=True):
        parts = own.packages[[index[tuple(np.multiply(corner, grid[package]).tolist())] for corner in corners]]
        cost, dalys = (
            shapley_values(dict(zip(corners, parts[:, it], strict=True)), len(groups)) for it in (_COST, _DALYS)
        )
        for at, members in enumerate(groups.values()):
            rows.append((place.name, " + ".join(members), own.coverages[package, at], cost[at], dalys[at]))
    return pd.DataFrame(rows, columns=["place", "programme", "coverage", "extra_cost", "dalys_averted"])
