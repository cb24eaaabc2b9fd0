"""Where a budget does most, and what that gains over spending it evenly."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from amsim.analysis.allocation import GAP, allocated_apart, even_allocation
from amsim.analysis.optimisation import Point, shapley_values
from amsim.errors import InputError
from amsim.labels import Array
from amsim.notes import Note
from amsim.questions.places.plan import FLOORED, Budget, Plan
from amsim.questions.places.work import PACKAGE_MEASURES
from amsim.report import place_plots
from amsim.report.content import Answer, Section, abridged
from amsim.report.numbers import in_words, plain
from amsim.report.terms import EFFECT_WORDS, leading_tiles

_COST, _DALYS, _DEATHS = map(PACKAGE_MEASURES.index, ("extra_cost", "dalys_averted", "deaths_averted"))


@frozen(eq=False)
class Offered:
    """One place's packages, as in `Simulated`."""

    children: float
    packages: Array
    names: Array
    coverages: Array
    supplies: Array


def shared_out(plan: Plan, offers: Sequence[Offered], budget: Budget) -> tuple[Answer, Array]:
    """With the supplies for what each place gets."""
    voice = plan.account.voice
    effect = PACKAGE_MEASURES.index(f"{budget.effect}_averted")
    costs, effects = ([own.packages[:, column] for own in offers] for column in (_COST, effect))
    children = np.array([own.children for own in offers])
    if (floor_cost := sum(own[0] for own in costs)) > budget.usd:
        figures: dict[str, Any] = {"floor": budget.floor, "cost": math.ceil(floor_cost), "budget": budget.usd}
        raise InputError(Note("floor_too_dear", "floor", **figures))
    even = even_allocation(costs, effects, children, budget.usd)
    best, gap = allocated_apart(costs, effects, budget.usd, even)
    bought, evenly = (np.array([own.packages[at] for own, at in zip(offers, it, strict=True)]) for it in (best, even))
    names = [place.name for place in plan.places]
    packages = pd.DataFrame(np.concatenate([own.packages for own in offers]), columns=list(PACKAGE_MEASURES))
    packages.insert(0, "package", np.concatenate([own.names for own in offers]))
    packages.insert(0, "place", np.repeat(names, len(offers[0].names)))
    for column, chosen in {"chosen": best, "chosen_evenly": even}.items():
        packages[column] = np.eye(len(offers[0].names), dtype=int)[chosen].ravel()
    allocation = _allocation(budget, names, offers, best)

    per_child = bought[:, _COST] / children
    shown = {
        "Place": names,
        "Raise coverage to": [_in_words(budget, own, at) for own, at in zip(offers, best, strict=True)],
        "Extra cost, USD": list(map(in_words, bought[:, _COST])),
        "For each child": [plain(cost, most=2) for cost in per_child],
        "Deaths averted": list(map(in_words, bought[:, _DEATHS])),
        "DALYs averted": list(map(in_words, bought[:, _DALYS])),
    }
    ranked = pd.DataFrame(shown).iloc[np.argsort(-per_child, kind="stable")]
    whole, said = bought.sum(axis=0), voice.worded(Note("buys_nothing", budget=budget.usd))
    if whole.any():
        said = _verdict(budget.usd, whole, evenly.sum(axis=0), effect, EFFECT_WORDS[budget.effect])
    if budget.floor:
        said += f" Of that, {in_words(floor_cost)} USD first brings SAM coverage to {budget.floor * 100:g}% everywhere."
    standing = [
        f"Each place gets one of {len(budget.grid)} simulated packages, listed in packages.csv.",
        "Costs and effects are undiscounted, over the whole run, at the same prices everywhere.",
        voice.worded(Note("no_fair_share")),
    ]
    section = Section("Where to spend", [f"{said} {_nearness(gap)}"], lists={"How it was chosen": standing})
    section.tiles.extend(leading_tiles(whole[_DEATHS], whole[_COST], "by the budget"))
    if plan.areas:
        values = dict(zip(names, per_child, strict=True))
        section.figures["allocation_map"] = partial(
            place_plots.map_of, plan.areas, values, "Where the budget goes", "USD for each child"
        )
    section = abridged(section, ranked, "Every place's package")
    supplies = np.array([own.supplies[at] for own, at in zip(offers, best, strict=True)])
    return Answer("", [section], {"allocation": allocation, "packages": packages}), supplies


def _in_words(budget: Budget, own: Offered, chosen: int) -> str:
    parts, point = [], budget.grid[chosen]
    for (group, members), fraction, coverage in zip(budget.groups.items(), point, own.coverages[chosen], strict=True):
        if fraction:
            parts.append(f"{group} {coverage:.0%}")
        elif FLOORED in members and own.packages[0].any():
            parts.append(f"SAM treatment {budget.floor:.0%}, the floor")
    return "; ".join(parts) or "no change"


def _nearness(gap: float) -> str:
    if gap <= GAP:
        return f"The choice is within {GAP:.2%} of the best."
    near = "no worse than spending evenly"
    if math.isfinite(gap):
        near = f"within {math.ceil(gap * 1e4) / 1e4:.2%} of the best"
    return f"The search stopped at its limit, with a choice that is {near}."


def _verdict(budget: float, best: Array, even: Array, effect: int, unit: str) -> str:
    said = (
        f"The best use of {budget:,.0f} USD spends {in_words(best[_COST])}, and averts {in_words(best[_DEATHS])} "
        f"deaths and {in_words(best[_DALYS])} DALYs. Spent evenly for each child under five, it uses "
        f"{in_words(even[_COST])} and averts {in_words(even[effect])} {unit}s."
    )
    if (gain := best[effect] - even[effect]) <= 0:
        return f"{said} Choosing among places gains nothing here."
    share = f", or {plain(100 * gain / even[effect], most=2)}%" if even[effect] > 0 else ""
    return f"{said} Choosing among places gains {in_words(gain)} {unit}s{share}."


def _allocation(budget: Budget, names: Sequence[str], offers: Sequence[Offered], chosen: Sequence[int]) -> pd.DataFrame:
    """A package's cost and effect are divided among its groups by Shapley values, so that the rows add up.

    The floor's go to SAM treatment.
    """
    groups, grid = budget.groups, budget.grid
    index, rows = {point: at for at, point in enumerate(grid)}, []
    corners: list[Point] = list(product((0.0, 1.0), repeat=len(groups)))
    for place, own, package in zip(names, offers, chosen, strict=True):
        parts = own.packages[[index[tuple(np.multiply(corner, grid[package]).tolist())] for corner in corners]]
        cost, dalys = (
            shapley_values(dict(zip(corners, parts[:, it], strict=True)), len(groups)) for it in (_COST, _DALYS)
        )
        for at, members in enumerate(groups.values()):
            floor = own.packages[0, [_COST, _DALYS]] if FLOORED in members else np.zeros(2)
            shares = (cost[at] + floor[0], dalys[at] + floor[1])
            rows.append((place, " + ".join(members), own.coverages[package, at], *shares))
    return pd.DataFrame(rows, columns=["place", "programme", "coverage", "extra_cost", "dalys_averted"])
