"""A child on WHO's growth curves, with its arm, its illnesses and its care."""

from collections.abc import Mapping
from itertools import groupby

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from amsim.labels import INFECTIONS, SEVERE_ARM, WASTED_ARM
from amsim.report.style import COLOURS, Picture, styled

_PANELS = {
    "weight_kg": "Weight, kg",
    "length_cm": "Length, cm",
    "whz": "Weight-for-height, z-score",
    "muac": "Arm (MUAC), mm",
}
_CUTOFFS = {"whz": {-2.0: "MAM", -3.0: "SAM"}, "muac": {WASTED_ARM: "MAM", SEVERE_ARM: "SAM"}}
_CARE = {"mam_treatment": ("#FDD49E", "in MAM treatment"), "sam_treatment": ("#F4A582", "in SAM treatment")}
_LIVES, _GUIDE = (COLOURS[1], COLOURS[0], *COLOURS[3:]), "#9a9a9a"


@styled
def growth_chart(lives: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]], curves: Mapping[int, pd.DataFrame]) -> Figure:
    """Each life has its history and its sizes. `curves` has WHO's, by z-score. Illness and care are the first's."""
    figure = Picture(figsize=(9, 7.2), layout="constrained")
    panels = dict(zip(_PANELS, figure.subplots(2, 2, sharex=True).flat, strict=True))
    history = next(iter(lives.values()))[0]
    first = history.age_years.iloc[0] * 12
    last = max(first + 3, *(own.age_years.iloc[-1] * 12 for own, _ in lives.values()))
    for name, axes in panels.items():
        axes.set(title=_PANELS[name], xlim=(first, last + (last - first) * 0.1))
        _draw_guides(axes, name, curves, first, last)
        _draw_care(axes, history)
        for at, (own, sizes) in reversed(list(enumerate(lives.values()))):
            colour = _LIVES[at % len(_LIVES)]
            axes.plot(sizes.age_months, sizes[name], color=colour, linewidth=1.1 if at else 1.9)
            if own.event.iloc[-1] == "death":
                axes.plot(sizes.age_months[-1:], sizes[name][-1:], marker="X", markersize=9, color=colour)
    ill = history.age_years[history.event.isin(INFECTIONS) & (history[list(INFECTIONS)] == "ill").any(axis=1)] * 12
    for axes in (panels["whz"], panels["muac"]):
        axes.plot(ill, [0.02] * len(ill), "|", color=COLOURS[6], markersize=9, transform=axes.get_xaxis_transform())
        axes.set_xlabel("Age, months")

    key: dict[str, Artist] = {title: Line2D([], [], color=_LIVES[at % len(_LIVES)]) for at, title in enumerate(lives)}
    key |= {words: Patch(color=colour) for colour, words in _CARE.values()}
    key["falls ill"] = Line2D([], [], linestyle="", marker="|", markersize=9, color=COLOURS[6])
    key["dies"] = Line2D([], [], linestyle="", marker="X", markersize=8, color=COLOURS[0])
    key["WHO's curves and cut-offs"] = Line2D([], [], color=_GUIDE, linewidth=0.8)
    figure.legend(list(key.values()), list(key), loc="outside lower center", ncols=3)
    return figure


def _draw_guides(axes: Axes, name: str, curves: Mapping[int, pd.DataFrame], first: float, last: float) -> None:
    lines = {words: ([first, last], [limit] * 2) for limit, words in _CUTOFFS.get(name, {}).items()}
    for score, curve in curves.items():
        if name in curve and len(shown := curve[curve.age_months.between(first, last)]):
            lines[f"{score:+} z" if score else "median"] = (list(shown.age_months), list(shown[name]))
    for words, (months, values) in lines.items():
        axes.plot(months, values, color=_GUIDE, linewidth=0.8)
        axes.annotate(f" {words}", (months[-1], values[-1]), va="center", color="#666666", fontsize=8)


def _draw_care(axes: Axes, history: pd.DataFrame) -> None:
    months = [*(history.age_years * 12), history.age_years.iloc[-1] * 12]
    in_care = history.programme.where(history.treatment.isin(["responding", "not_responding"]), "")
    for programme, run in groupby(enumerate(in_care), key=lambda pair: pair[1]):
        rows = [index for index, _ in run]
        if programme:
            axes.axvspan(months[rows[0]], months[rows[-1] + 1], color=_CARE[programme][0], linewidth=0)
