"""The supply plan: admissions, children in treatment and therapeutic food, for the whole population."""

import calendar
from collections.abc import Sequence

import numpy as np
import pandas as pd

from amsim.analysis.statistics import ratio
from amsim.analysis.summary import long_table
from amsim.calibration.timeline import slot_years, slots_of
from amsim.inputs.scenarios.scenario import Run, Scenario
from amsim.labels import CARTON, DAYS_PER_YEAR, Array
from amsim.study.pieces import Tally
from amsim.study.totals import TOTALS

PROGRAMMES = ("sam_treatment", "mam_treatment")
_FIGURES = {"admissions": "enrolments", "in_treatment": "care_years", "sachets": "sachets", "cost": "cost"}
USUAL_K = 1.6  # the Nutrition Cluster's default: a year's new cases for each prevalent one


def _of_both(totals: Array, name: str) -> Array:
    return totals[..., [TOTALS.index(f"{programme[:3]}_{name}") for programme in PROGRAMMES]]


def supply_figures(run: Run, totals: Array) -> Array:
    """From totals by slot and total to figures by slot, programme and each of `_FIGURES`."""
    figures = np.stack([_of_both(totals, name) for name in _FIGURES.values()], axis=-1)
    figures[..., list(_FIGURES).index("in_treatment")] /= slot_years(run)[:, None]
    return figures


def supplies_table(run: Run, axes: dict[str, Sequence[object]], figures: Array) -> pd.DataFrame:
    """`axes` are those of `figures` that come before its slots."""
    years, months = np.array(slots_of(run)).T
    columns = dict(zip(_FIGURES, np.moveaxis(figures, -1, 0), strict=True))
    table = long_table(axes | {"year": range(len(years)), "programme": PROGRAMMES}, columns)
    table.insert(len(axes) + 1, "month", months[table.year] if run.monthly else np.nan)
    table.insert(table.shape[1] - 1, "cartons", table.sachets / CARTON)
    return table.assign(year=years[table.year])


def supply_tables(scenarios: Sequence[Scenario], tally: Tally) -> dict[str, pd.DataFrame]:
    """With draws, these are of their mean."""
    run, names, totals = scenarios[0].run, [each.name for each in scenarios], np.mean(tally.by_draw, axis=0)
    years, lengths = np.array(slots_of(run))[:, 0], slot_years(run)
    supplies = supplies_table(run, {"scenario": names}, supply_figures(run, totals))

    distinct, firsts = np.unique(years, return_index=True)
    days = np.rint(np.add.reduceat(lengths, firsts) * DAYS_PER_YEAR)
    shares = days / [366 if calendar.isleap(year) else 365 for year in distinct]
    formula = _formula(np.add.reduceat(totals, firsts, axis=1), days[:, None] / DAYS_PER_YEAR, shares[:, None])
    axes: dict[str, Sequence[object]] = {"scenario": names, "year": list(distinct), "programme": PROGRAMMES}
    return {"supplies": supplies, "caseload_formula": long_table(axes, formula)}


def _formula(totals: Array, lengths: Array, share_of_year: Array) -> dict[str, Array]:
    """The Nutrition Cluster plans a year's admissions as children x prevalence x (1 + K) x coverage.

    Part of a year gets its share of that, so that it is of the same period as the supplies, and K is still a year's.
    """
    cases, admissions = _of_both(totals, "years") / lengths, _of_both(totals, "enrolments")
    children = np.broadcast_to(totals[..., [TOTALS.index("older_years")]] / lengths, cases.shape)
    coverage = ratio(_of_both(totals, "with_access"), _of_both(totals, "spells"))
    return {
        "children": children,
        "prevalence": ratio(cases, children),
        "coverage": coverage,
        "formula_admissions": cases * (1 + USUAL_K) * coverage * share_of_year,
        "admissions": admissions,
        "implied_k": ratio(admissions, cases * coverage * share_of_year) - 1,
        "share_of_year": np.broadcast_to(share_of_year, cases.shape),
    }
