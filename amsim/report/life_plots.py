"""One child's life as lanes."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from amsim.labels import INFECTIONS, words_for
from amsim.report.style import Picture, styled

_BACKGROUND = "#ececec"
_LANES: dict[str, dict[str, str]] = {
    "wasting": {"mild": "#FDD49E", "mam": "#E69F00", "sam": "#8C2D04"},
    "treatment": {"waiting": "#56B4E9", "responding": "#009E73", "not_responding": "#CC79A7"},
    **{cause: {"ill": "#222222"} for cause in INFECTIONS},
    "stunting": {"mild": "#C6DBEF", "moderate": "#6B8FD6", "severe": "#08306B"},
}


@styled
def lanes(histories: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for each history, on one scale of age."""
    figure = Picture(figsize=(9, 1.3 + 2.1 * len(histories)), layout="constrained")
    panels = figure.subplots(len(histories), sharex=True, squeeze=False)[:, 0]
    first = min(history.age_years.iloc[0] for history in histories.values()) * 12
    last = max(first + 1, *(history.age_years.iloc[-1] * 12 for history in histories.values()))
    for axes, (title, history) in zip(panels, histories.items(), strict=True):
        _draw(axes, history, thinnest=(last - first) / 500)
        axes.set_title(title)
    panels[-1].set(xlabel="Age, months", xlim=(first, last + (last - first) * 0.07))
    key = {}
    for lane in ("wasting", "treatment", "stunting"):
        for state, colour in _LANES[lane].items():
            key[f"{state} {lane}" if state in ("mild", "moderate", "severe") else words_for(state)] = colour
    key |= _LANES[INFECTIONS[0]] | {"none": _BACKGROUND}
    figure.legend([Patch(color=colour) for colour in key.values()], list(key), loc="outside lower center", ncols=4)
    return figure


def _draw(axes: Axes, history: pd.DataFrame, thinnest: float) -> None:
    months = list(history.age_years * 12)
    for row, (lane, colours) in enumerate(_LANES.items()):
        axes.broken_barh([(months[0], months[-1] - months[0])], (row - 0.36, 0.72), color=_BACKGROUND, linewidth=0)
        for state, run in groupby(enumerate(history[lane][:-1]), key=lambda pair: pair[1]):
            rows = [index for index, _ in run]
            if state in colours:
                span = (months[rows[0]], max(months[rows[-1] + 1] - months[rows[0]], thinnest))
                axes.broken_barh([span], (row - 0.36, 0.72), color=colours[state], linewidth=0)
    if history.event.iloc[-1] == "death":
        axes.axvline(months[-1], color="#D55E00", linewidth=2)
        beside: dict[str, Any] = {"xytext": (4, 0), "textcoords": "offset points", "va": "center"}
        axes.annotate("dies", (months[-1], 0), color="#D55E00", fontweight="bold", **beside)
    axes.set_yticks(range(len(_LANES)), [words_for(lane) for lane in _LANES])
    axes.set_ylim(len(_LANES) - 0.5, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
