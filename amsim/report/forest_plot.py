"""The scorecard as a forest plot."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from amsim.analysis.economics import USUAL_DISCOUNT_RATE
from amsim.inputs.formats.studies import CHECK, CONTEXT, FIT, Study, published_studies
from amsim.report.style import COLOURS, canvas, legend, styled
from amsim.report.terms import discounting

_HEADINGS = {CHECK: "CHECKS", FIT: "FITTED: NOT COUNTED", CONTEXT: "OTHER MODELS: NOT COUNTED"}
_MARKS: dict[str, dict[str, Any]] = {
    "inside": {"marker": "o", "color": COLOURS[1]},
    "miss": {"marker": "X", "color": COLOURS[6]},
    "not counted": {"marker": "D", "color": COLOURS[0], "markerfacecolor": "white"},
}
_LEFTMOST = 0.1  # where a band that starts at 0 is cut
_BAND: dict[str, Any] = {"color": "#c8c8c8", "linewidth": 7, "solid_capstyle": "butt"}


def title_of(study: Study) -> str:
    """amsim's cost per DALY is discounted here, whatever the scenario says."""
    return f"{study.title}, {discounting(USUAL_DISCOUNT_RATE)}" if study.figure == "cost_per_daly" else study.title


@styled
def forest(table: pd.DataFrame) -> Figure:
    """Each figure is over its published value, so that studies in different units share one axis."""
    across = "Ratio to the published value (log scale; whiskers: 95% simulation error)"
    figure, axes = canvas("amsim against trials and cohorts", across, "", height=2 + 0.23 * len(table), width=8.8)
    labels: list[str] = []
    headings = []
    for role, heading in _HEADINGS.items():
        headings.append(len(labels))
        labels.append(heading)
        for row in table[table.role == role].itertuples():
            centre = row.published if np.isfinite(row.published) else np.sqrt(row.lower * row.upper) or row.upper
            kind = "not counted" if role != CHECK or pd.isna(row.inside) else "inside" if row.inside else "miss"
            height = [len(labels)] * 2
            axes.plot(np.maximum(np.array([row.lower, row.upper]) / centre, _LEFTMOST), height, **_BAND)
            if row.amsim / centre > 0:
                error = 1.96 * np.nan_to_num(row.mc_error) / abs(row.amsim)
                axes.plot(
                    row.amsim / centre * np.exp([-error, error]), height, color=_MARKS[kind]["color"], linewidth=1
                )
                axes.plot([row.amsim / centre], height[:1], markersize=6, **_MARKS[kind])
            labels.append(title_of(published_studies()[row.name]))
    axes.axvline(1, color=COLOURS[0], linewidth=0.8, zorder=1)
    axes.set(xscale="log", ylim=(len(labels) - 0.4, -0.8))
    axes.xaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    limits = axes.get_xlim()
    axes.set_xticks([tick for tick in (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50) if limits[0] <= tick <= limits[1]])
    axes.set_yticks(range(len(labels)), labels, fontsize=9)
    axes.tick_params(axis="y", length=0)
    for at in headings:
        axes.get_yticklabels()[at].set_fontweight("bold")
    marks = [Line2D([], [], linestyle="", markersize=6, **style) for style in _MARKS.values()]
    legend(figure, [Line2D([], [], **_BAND), *marks], ["published interval", *_MARKS])
    return figure
