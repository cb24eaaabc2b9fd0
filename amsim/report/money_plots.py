"""Pictures of cost-effectiveness. A `table` has draw, strategy, cost and effect, unless it says otherwise."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from amsim.analysis import economics
from amsim.analysis.rationing import SAVED, Limit, Reach, Yearly
from amsim.labels import capitalised
from amsim.report.numbers import in_units
from amsim.report.style import COLOURS, canvas, legend, look, short, styled
from amsim.report.terms import EFFECT_WORDS, discounting

_MOST_NAMED = 9


@styled
def plane(table: pd.DataFrame, effect: str, rate: float) -> Figure:
    """With many strategies, the efficient ones are numbered by their step on the frontier."""
    wide, across = in_units(f"{EFFECT_WORDS[effect]}s averted, {discounting(rate)}", table.effect.abs().max())
    high, up = in_units("Extra cost, USD", table.cost.abs().max())
    up += f"\n{discounting(rate)}"
    figure, axes = canvas(f"Cost against effect, {discounting(rate)}", capitalised(across), up, height=4.1)
    means = economics.frontier(table).set_index("strategy")
    best = means[means.status.isin([economics.CHEAPEST, economics.EFFICIENT])]
    handles = axes.plot(best.effect / wide, best.cost / high, color=COLOURS[7], linewidth=1.5)
    names = ["efficient frontier"]
    if len(means) > _MOST_NAMED:
        handles += axes.plot(means.effect / wide, means.cost / high, "o", color=COLOURS[5], markersize=3)
        handles += axes.plot(best.effect / wide, best.cost / high, "D", color=COLOURS[6])
        names += ["package", "step, numbered"]
        for step, row in enumerate(best.itertuples()):
            axes.annotate(str(step), (row.effect / wide, row.cost / high), xytext=(5, -9), textcoords="offset points")
    else:
        for index, (name, own) in enumerate(table.groupby("strategy", sort=False)):
            axes.plot(
                own.effect[:300] / wide, own.cost[:300] / high, ".", color=look(index)["color"], alpha=0.3, markersize=3
            )
            mean = means.effect[name] / wide, means.cost[name] / high
            handles += axes.plot(*mean, linestyle="", markersize=8, markeredgecolor="white", zorder=4, **look(index))
            names.append(str(name))
    legend(figure, handles, names)
    return figure


def _thresholds(marked: Sequence[float]) -> list[float]:
    return list(np.linspace(0, 1.5 * max(*marked, 1), 151))


@styled
def acceptability(table: pd.DataFrame, effect: str, rate: float, marked: Sequence[float]) -> Figure:
    across = f"Worth of a {EFFECT_WORDS[effect]} averted, USD (dotted: thresholds)"
    figure, axes = canvas(f"Chance of being the best buy, {discounting(rate)}", across, "Draws, %", height=4.1)
    handles, names = [], []
    for index, (name, own) in enumerate(
        economics.acceptability(table, _thresholds(marked)).groupby("strategy", sort=False)
    ):
        if own.chance_best.max() >= 0.05:
            handles += axes.plot(own.threshold, own.chance_best * 100, markevery=(index * 3 % 15, 15), **look(index))
            names.append(str(name))
    for threshold in marked:
        axes.axvline(threshold, color=COLOURS[7], linestyle=":")
    legend(figure, handles, names)
    return figure


@styled
def information(table: pd.DataFrame, effect: str, rate: float, marked: Sequence[float]) -> Figure:
    worth = economics.value_of_information(table, _thresholds(marked))
    scale, up = in_units("USD", worth.evpi.max())
    across = f"Worth of a {EFFECT_WORDS[effect]} averted, USD"
    figure, axes = canvas(f"Value of perfect information, {discounting(rate)}", across, up)
    axes.plot(worth.threshold, worth.evpi / scale, color=COLOURS[1])
    return figure


@styled
def tornado(table: pd.DataFrame, measure: str, words: str, central: float, most: int = 14) -> Figure:
    """`table` has a row for each input and case, with a column for the measure."""
    swings = table.groupby("input", sort=False)[measure].agg(lambda values: np.ptp([central, *values.dropna()]))
    inputs = list(swings[swings > 0].sort_values(ascending=False).index[:most])
    title = "What moves the answer most, undiscounted"
    scale, across = in_units(words, np.nanmax([abs(central), *table[measure].abs()]))
    figure, axes = canvas(title, across, "", height=1.9 + 0.27 * len(inputs), width=7.2)
    handles, middle = {}, central / scale
    sides = {"low": (-0.2, COLOURS[1], ""), "high": (0.2, COLOURS[2], "//")}
    for row in table[table.input.isin(inputs)].itertuples():
        shift, colour, hatch = sides.get(str(row.side), (0, COLOURS[3], ""))
        value, at = getattr(row, measure) / scale, inputs.index(row.input) + shift
        if np.isnan(value):
            reason = f"{row.side}: {'no valid solution' if row.problem else 'no ratio'}"
            axes.annotate(reason, (middle, at), (4, 0), textcoords="offset points", va="center", fontsize=7)
        else:
            bar = axes.barh(at, value - middle, 0.4, middle, color=colour, hatch=hatch, edgecolor="white")
            handles[f"input {row.side}"] = bar
    axes.axvline(middle, color=COLOURS[0], linewidth=1)
    axes.set_yticks(range(len(inputs)), [short(name, 48) for name in inputs], fontsize=9)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.grid(False, axis="y")
    if handles:
        legend(figure, list(handles.values()), list(handles))
    return figure


@styled
def supply_curves(yearly: Yearly, limit: Limit, reaches: Mapping[str, Reach]) -> Figure:
    """A protocol's line is level once it reaches all whom it may."""
    at, today, allowed = limit.figure, yearly.today, yearly.allowed(limit)
    widest = 1.6 * max(allowed, today[at]) or 1
    scale, across = in_units(f"{capitalised(limit.unit)} a year", widest)
    title, up = "What each protocol does with the supply", "Deaths averted a year, against today"
    figure, axes = canvas(title, f"{across}; the dotted line is the limit", up, height=4.6, width=6.5)
    handles = []
    for index, corners in enumerate(map(yearly.corners, reaches.values()), start=1):
        used = np.append(corners[corners[:, at] < widest, at], widest)
        averted = np.interp(used, corners[:, at], corners[:, SAVED]) - today[SAVED]
        axes.plot(used / scale, averted, color=look(index)["color"], linewidth=1.3)
        handles += axes.plot(allowed / scale, np.interp(allowed, used, averted), markersize=6, **look(index))
    handles += axes.plot(today[at] / scale, 0, "*", color=COLOURS[0], markersize=12)
    axes.axvline(allowed / scale, color=COLOURS[0], linestyle=":", linewidth=1)
    axes.set_xlim(0, widest / scale)
    legend(figure, handles, [*reaches, "today"])
    return figure
