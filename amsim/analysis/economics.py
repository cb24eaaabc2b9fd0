"""Cost-effectiveness, as pure functions of a table with the columns draw, strategy, cost and effect."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from amsim.analysis.statistics import difference, ratio
from amsim.analysis.summary import ALL_YEARS
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.labels import Array

USUAL_DISCOUNT_RATE = 0.03
CHEAPEST, EFFICIENT = "cheapest", "efficient"
DOMINATED, EXTENDEDLY_DOMINATED, TIED = "dominated", "extendedly dominated", "tied"


def discounted_ylls(deaths: Array, ylls: Array, rate: float) -> Array:
    """The years that these deaths cost, discounted to the day of death."""
    force = np.log1p(rate)
    return -deaths * np.expm1(-force * np.nan_to_num(ratio(ylls, deaths))) / force


def outcomes(draws: pd.DataFrame, effect: str = "dalys", discount_rate: float = 0.0) -> pd.DataFrame:
    """A run's `draws` as extra cost and effect averted against baseline, discounted to its first year.

    The years of life that a death costs are discounted too, over the time in which they would have been lived.
    """
    yearly = draws[draws.year != ALL_YEARS]
    factor = (1 + discount_rate) ** -(yearly.year.astype(int) - int(yearly.year.min()))
    burden = yearly[effect]
    if effect == "dalys" and discount_rate:
        burden = yearly.ylds + discounted_ylls(yearly.deaths.to_numpy(), yearly.ylls.to_numpy(), discount_rate)
    values = pd.DataFrame({"cost": yearly.cost * factor, "effect": burden * factor})
    table = values.groupby([yearly.draw, yearly.scenario.rename("strategy")], sort=False).sum().reset_index()
    base = table[table.strategy == BASELINE].set_index("draw").loc[table.draw]
    cost = difference(table.cost.to_numpy(), base.cost.to_numpy())
    averted = difference(base.effect.to_numpy(), table.effect.to_numpy())
    return table.assign(cost=cost, effect=averted)


def frontier(table: pd.DataFrame) -> pd.DataFrame:
    """Each strategy's mean cost and effect, cheapest first, with its standing.

    `icer` is the cost of each further unit of effect over `compared_with`. Only efficient strategies have one.
    """
    means = table.groupby("strategy", sort=False)[["cost", "effect"]].mean().reset_index()
    means = means.sort_values(["cost", "effect"], ascending=[True, False], kind="stable", ignore_index=True)
    names, cost, effect = list(means.strategy), means.cost.to_numpy(), means.effect.to_numpy()
    standing: dict[int, tuple[str, str, float]] = {}
    hull: list[int] = []

    def slope(cheaper: int, dearer: int) -> float:
        return float((cost[dearer] - cost[cheaper]) / (effect[dearer] - effect[cheaper]))

    for at in range(len(names)):
        if hull and effect[at] <= effect[hull[-1]]:
            same = (cost[at], effect[at]) == (cost[hull[-1]], effect[hull[-1]])
            standing[at] = (TIED if same else DOMINATED, names[hull[-1]], np.nan)
            continue
        while len(hull) > 1 and slope(hull[-2], hull[-1]) > slope(hull[-1], at):
            hull.pop()
        hull.append(at)
    for step, at in enumerate(hull):
        standing[at] = (EFFICIENT, names[hull[step - 1]], slope(hull[step - 1], at)) if step else (CHEAPEST, "", np.nan)
    for at in set(range(len(names))) - set(standing):
        standing[at] = (EXTENDEDLY_DOMINATED, names[min(later for later in hull if later > at)], np.nan)
    columns = pd.DataFrame([standing[at] for at in range(len(names))], columns=["status", "compared_with", "icer"])
    return pd.concat([means, columns], axis=1)


def net_benefits(table: pd.DataFrame, thresholds: Sequence[float]) -> tuple[Array, list[str]]:
    """Net monetary benefit by threshold, draw and strategy."""
    strategies = list(table.strategy.unique())
    cost, effect = (
        table.pivot(index="draw", columns="strategy", values=name)[strategies].to_numpy() for name in ("cost", "effect")
    )
    return np.multiply.outer(np.asarray(thresholds, float), effect) - cost, strategies


def acceptability(table: pd.DataFrame, thresholds: Sequence[float]) -> pd.DataFrame:
    """At each threshold, each strategy's mean net benefit, and the share of draws in which it is best; ties share."""
    benefits, strategies = net_benefits(table, thresholds)
    best = benefits == benefits.max(axis=2, keepdims=True)
    rows = pd.MultiIndex.from_product([list(map(float, thresholds)), strategies], names=["threshold", "strategy"])
    chance = (best / best.sum(axis=2, keepdims=True)).mean(axis=1)
    return rows.to_frame(index=False).assign(net_benefit=benefits.mean(axis=1).ravel(), chance_best=chance.ravel())


def value_of_information(table: pd.DataFrame, thresholds: Sequence[float]) -> pd.DataFrame:
    """At each threshold, the best strategy on average, and what knowing each draw before choosing would add (EVPI)."""
    benefits, strategies = net_benefits(table, thresholds)
    chosen = benefits.mean(axis=1).argmax(axis=1)
    regret = benefits.max(axis=2) - benefits[np.arange(len(chosen)), :, chosen]
    best = [strategies[at] for at in chosen]
    return pd.DataFrame({"threshold": list(map(float, thresholds)), "best": best, "evpi": regret.mean(axis=1)})


def economic_tables(
    draws: pd.DataFrame, effect: str, discount_rate: float, thresholds: Sequence[float]
) -> dict[str, pd.DataFrame]:
    """Each table names its discount rate, as it may be read far from its scenario."""
    table = outcomes(draws, effect, discount_rate)
    tables = {"frontier": frontier(table).assign(discount_rate=discount_rate)}
    if not len(thresholds):
        return tables
    benefit = acceptability(table, thresholds).merge(value_of_information(table, thresholds), on="threshold")
    if table.draw.nunique() == 1:
        benefit[["chance_best", "evpi"]] = np.nan  # one draw says nothing about uncertainty
    return tables | {"net_benefit": benefit.assign(discount_rate=discount_rate)}
