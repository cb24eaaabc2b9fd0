"""The supply plan: admissions, children in treatment and therapeutic food, for the whole population."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from amsim.analysis.statistics import ratio
from amsim.analysis.summary import long_table
from amsim.calibration.timeline import slot_years, slots_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import CARTON, Array
from amsim.study.pieces import Tally
from amsim.study.totals import TOTALS

PROGRAMMES = ("sam_treatment", "mam_treatment")
USUAL_K = 1.6  # the Nutrition Cluster's default: a year's new cases for each prevalent one


def _of_both(totals: Array, name: str) -> Array:
    return totals[..., [TOTALS.index(f"{programme[:3]}_{name}") for programme in PROGRAMMES]]


def supply_tables(scenarios: Sequence[Scenario], tally: Tally) -> dict[str, pd.DataFrame]:
    """With draws, these are of their mean."""
    run, names, totals = scenarios[0].run, [each.name for each in scenarios], np.mean(tally.by_draw, axis=0)
    (years, months), lengths = np.array(slots_of(run)).T, slot_years(run)
    columns = {
        "admissions": _of_both(totals, "enrolments"),
        "in_treatment": _of_both(totals, "enrolled_years") / lengths[:, None],
        "sachets": _of_both(totals, "sachets"),
        "cartons": _of_both(totals, "sachets") / CARTON,
        "cost": _of_both(totals, "cost"),
    }
    supplies = long_table({"scenario": names, "year": range(len(years)), "programme": PROGRAMMES}, columns)
    supplies.insert(2, "month", months[supplies.year] if run.monthly else np.nan)
    supplies["year"] = years[supplies.year]

    distinct, firsts = np.unique(years, return_index=True)
    formula = _formula(np.add.reduceat(totals, firsts, axis=1) / np.add.reduceat(lengths, firsts)[:, None])
    axes: dict[str, Sequence[object]] = {"scenario": names, "year": list(distinct), "programme": PROGRAMMES}
    return {"supplies": supplies, "caseload_formula": long_table(axes, formula)}


def _formula(per_year: Array) -> dict[str, Array]:
    """The Nutrition Cluster plans a year's admissions as children x prevalence x (1 + K) x coverage."""
    cases, admissions = _of_both(per_year, "years"), _of_both(per_year, "enrolments")
    children = np.broadcast_to(per_year[..., [TOTALS.index("older_years")]], cases.shape)
    coverage = ratio(_of_both(per_year, "with_access"), _of_both(per_year, "spells"))
    return {
        "children": children,
        "prevalence": ratio(cases, children),
        "coverage": coverage,
        "formula_admissions": cases * (1 + USUAL_K) * coverage,
        "admissions": admissions,
        "implied_k": ratio(admissions, cases * coverage) - 1,
    }
