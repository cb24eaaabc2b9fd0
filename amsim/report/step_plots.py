"""Pictures of a time-step model's departure from the event model."""

import pandas as pd
from matplotlib.figure import Figure

from amsim.report.style import COLOURS, Picture, canvas, styled


@styled
def bias_by_step(table: pd.DataFrame) -> Figure:
    """A panel for each measure, each on its own scale."""
    measures = list(table.dropna(subset="bias").measure.unique())
    rows = -(-len(measures) // 3)
    figure = Picture(figsize=(9, 0.9 + 2.1 * rows), layout="constrained")
    figure.suptitle("Bias of a fixed step against the event model", x=0.01, ha="left", fontweight="bold")
    figure.supxlabel("Step, days (bars: 95% simulation error)", fontsize=10)
    figure.supylabel("Bias, %", fontsize=10)
    for index, measure in enumerate(measures):
        own, axes = table[table.measure == measure], figure.add_subplot(rows, 3, index + 1)
        axes.axhline(0, color=COLOURS[0], linewidth=0.8)
        axes.errorbar(own.step_days, own.bias * 100, 196 * own.bias_error, color=COLOURS[1], marker="o", capsize=3)
        axes.set_xscale("log")
        axes.set_xticks(own.step_days, [f"{step:g}" for step in own.step_days])
        axes.minorticks_off()
        axes.set_title(measure.split(",")[0], fontweight="normal", fontsize=10)
        axes.grid(True)
    return figure


@styled
def gaps(table: pd.DataFrame) -> Figure:
    own = table.dropna(subset="bias")
    across = "Difference from amsim, % (bars: 95% simulation error)"
    figure, axes = canvas("Your results against amsim's", across, "", height=1.4 + 0.25 * len(own), width=7.5)
    axes.axvline(0, color=COLOURS[0], linewidth=0.8)
    axes.errorbar(
        own.bias * 100, range(len(own)), xerr=196 * own.bias_error.fillna(0), color=COLOURS[1], fmt="o", capsize=3
    )
    axes.set_yticks(range(len(own)), list(own.measure))
    axes.invert_yaxis()
    return figure
