"""Pictures of a run's health results and costs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from amsim.analysis.summary import ALL_YEARS
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.labels import words_for
from amsim.model.registry.cell import RECOVERY_DAYS, RELAPSE_MONTHS
from amsim.report.numbers import in_units
from amsim.report.periods import month_axis
from amsim.report.style import COLOURS, canvas, legend, look, short, styled
from amsim.report.terms import settings_of, span_of, titles_of
from amsim.study.folder import Findings


def _by_scenario(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return [(str(name), own) for name, own in table.groupby("scenario", sort=False)]


def _lines(title: str, across: str, up: str, table: pd.DataFrame, scale: float, marked: bool = True) -> Figure:
    """`table` has the columns scenario, when and value, and for bands lower, upper and mc_error."""
    figure, axes = canvas(title, across, up)
    handles = []
    for index, (_, own) in enumerate(_by_scenario(table)):
        style = look(index)
        style["markevery"] = None if marked else (index, 6)
        handles += axes.plot(own.when, own.value / scale, **style, zorder=3 if index else 4)
        if "lower" in own:
            spread = 1.96 * own.mc_error
            low, high = own.lower.fillna(own.value - spread), own.upper.fillna(own.value + spread)
            axes.fill_between(own.when, low / scale, high / scale, color=style["color"], alpha=0.12, linewidth=0)
    axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
    if pd.api.types.is_integer_dtype(table.when):
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axes.xaxis.set_major_formatter("{x:.0f}")
    else:
        axes.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    legend(figure, handles, list(table.scenario.unique()))
    return figure


@styled
def prevalence(findings: Findings, state: str) -> Figure:
    summary = findings.tables["summary"]
    own = summary[(summary.measure == f"{state}_prevalence") & (summary.year != ALL_YEARS)]
    band = "95% of draws" if settings_of(findings)["run"]["draws"] else "95% simulation error"
    title = f"Prevalence of {words_for(state)}"
    return _lines(
        title, f"Year (bands: {band})", "Children aged 6-59 months, %", own.assign(when=own.year.astype(int)), 0.01
    )


@styled
def caseload(findings: Findings) -> Figure:
    own = findings.tables["monthly"].query("measure == 'sam_cases'")
    scale, up = in_units("Cases a month", own.value.max())
    dated = own.assign(when=pd.to_datetime(own[["year", "month"]].assign(day=15)))
    return _lines("New cases of SAM by month", month_axis(findings), up, dated, scale, marked=False)


@styled
def admissions(findings: Findings) -> Figure:
    own = findings.tables["supplies"].query("programme == 'sam_treatment'")
    scale, up = in_units("Children a month", own.admissions.max())
    dated = own.assign(when=pd.to_datetime(own[["year", "month"]].assign(day=15)), value=own.admissions)
    return _lines("Admissions to SAM treatment", month_axis(findings), up, dated, scale, marked=False)


@styled
def clinics(findings: Findings, column: str, title: str, up: str, scale: float) -> Figure:
    own = findings.tables["clinics"]
    return _lines(title, "Year", up, own.assign(when=own.year, value=own[column]), scale)


def _stacked(title: str, across: str, parts: pd.DataFrame) -> Figure:
    """A bar for each row of `parts`, with gains to the right and losses to the left. One row alone is spread out."""
    shown = parts.loc[:, parts.abs().max() > 1e-9 * parts.abs().to_numpy().max()]
    if len(parts) == 1 and shown.size:
        parts = shown = shown.T
    scale, across = in_units(across, shown.abs().sum(axis=1).max())
    figure, axes = canvas(title, across, "", height=2.2 + 0.25 * len(parts) + 0.1 * shown.shape[1])
    ends, handles = np.zeros((2, len(parts))), []
    for index, name in enumerate(shown, start=1):
        values = shown[name].to_numpy() / scale
        left = np.where(values < 0, ends[0], ends[1])
        fill: dict[str, Any] = {"color": COLOURS[index % len(COLOURS)], "hatch": "//" * (index // len(COLOURS))}
        handles.append(axes.barh(range(len(parts)), values, 0.65, left, edgecolor="white", linewidth=0.5, **fill))
        ends += [values.clip(max=0), values.clip(min=0)]
    axes.set_yticks(range(len(parts)), [short(name, 22) for name in parts.index])
    axes.invert_yaxis()
    axes.axvline(0, color=COLOURS[0], linewidth=0.8)
    axes.grid(False, axis="y")
    if shown.shape[1] > 1:
        legend(figure, handles, list(shown))
    return figure


def national(findings: Findings, table: pd.DataFrame, values: pd.Series, by: str) -> pd.DataFrame:
    """Counts of the simulated children, scaled to the population, by scenario and one label."""
    sums = values.groupby([table.scenario, table[by]], sort=False).sum().unstack()
    return sums.loc[table.scenario.unique(), table[by].unique()] * findings.manifest["national_scale"]


@styled
def burden_averted(findings: Findings, by: str) -> Figure:
    burden = findings.tables["burden"]
    dalys = national(findings, burden, burden.ylls + burden.ylds, by)
    averted = (dalys.loc[BASELINE] - dalys.drop(BASELINE)).round(6).rename(columns=words_for)
    verb, sign = ("added", -1) if (averted.sum(axis=1) < 0).all() else ("averted", 1)
    return _stacked(f"Burden {verb}, by {words_for(by)}", f"DALYs {verb}, {span_of(findings)}", sign * averted)


@styled
def costs(findings: Findings) -> Figure:
    services = findings.tables["services"]
    parts = national(findings, services, services.cost, "intervention").rename(columns=titles_of(findings))
    return _stacked("Cost by programme", f"USD, {span_of(findings)}", parts)


@styled
def episodes(findings: Findings) -> Figure:
    shown = {f"recovered_within_{days}_days": f"recovered in {days} days" for days in RECOVERY_DAYS}
    shown |= {f"relapsed_within_{months}_months": f"relapsed in {months} months" for months in RELAPSE_MONTHS}
    groups = _by_scenario(findings.tables["episodes"])
    figure, axes = canvas("Recovery and relapse", "Episodes of MAM or SAM, or their cures, %", "")
    handles = []
    for index, (_, own) in enumerate(groups):
        rows = np.arange(len(shown)) + (index - (len(groups) - 1) / 2) * 0.6 / len(groups)
        handles += axes.plot(own.set_index("measure").value[list(shown)] * 100, rows, linestyle="", **look(index))
    axes.set_yticks(range(len(shown)), list(shown.values()))
    axes.set(xlim=(0, 100), ylim=(len(shown) - 0.5, -0.5))
    legend(figure, handles, [name for name, _ in groups])
    return figure


@styled
def validation(findings: Findings) -> Figure:
    table = findings.tables["validation"].dropna(subset="allowed").query("allowed > 0")
    checks = list(table.check.unique())
    figure, axes = canvas("The baseline against its inputs", "Gap as a share of the gap allowed, %", "")
    gaps = (100 * (table.observed - table.expected) / table.allowed).clip(-290, 290)
    rows = table.check.map(checks.index).to_numpy(float) + np.linspace(0, 97, len(table)) % 0.5 - 0.25
    axes.axvspan(-100, 100, color=COLOURS[5], alpha=0.15, linewidth=0)
    for missed, style in ((False, {"color": COLOURS[1], "s": 7}), (True, {"color": COLOURS[6], "marker": "x"})):
        chosen = ((table.verdict == "miss") == missed).to_numpy()
        axes.scatter(gaps[chosen], rows[chosen], **style)
    axes.set_yticks(range(len(checks)), [words_for(check).replace(" prevalence", "") for check in checks])
    axes.invert_yaxis()
    return figure
