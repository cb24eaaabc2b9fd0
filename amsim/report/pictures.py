"""Every picture that a run can draw, and which of them are worth a reader's time."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from amsim.analysis import economics
from amsim.analysis.summary import ALL_YEARS
from amsim.report import health_plots, money_plots
from amsim.report.terms import settings_of
from amsim.study.folder import Findings

Pictures = dict[str, Callable[[], Figure]]
STATES = ("sam", "mam", "wasting", "stunting")
_FEWEST_POINTS, _CLEAR_ERRORS = 3, 5


def outcomes_of(findings: Findings) -> pd.DataFrame:
    terms = settings_of(findings)["economics"]
    return economics.outcomes(findings.tables["draws"], terms["effect"], terms["discount_rate"])


def economic_pictures(table: pd.DataFrame, terms: dict[str, Any]) -> Pictures:
    drawn = table, terms["effect"], terms["discount_rate"]
    figures: Pictures = {"plane": partial(money_plots.plane, *drawn)}
    if table.draw.nunique() > 1 and terms["thresholds"]:
        figures["acceptability"] = partial(money_plots.acceptability, *drawn, terms["thresholds"])
        figures["information"] = partial(money_plots.information, *drawn, terms["thresholds"])
    return figures


def pictures(findings: Findings) -> Pictures:
    tables = findings.tables
    found: Pictures = {state: partial(health_plots.prevalence, findings, state) for state in STATES}
    if "monthly" in tables:
        found["caseload"] = partial(health_plots.caseload, findings)
    if "monthly" in tables and "supplies" in tables:
        found["admissions"] = partial(health_plots.admissions, findings)
    if "clinics" in tables:
        draw = partial(health_plots.clinics, findings)
        found["clinic_coverage"] = partial(
            draw, "coverage_achieved", "Coverage really achieved", "MAM and SAM episodes enrolled, %", 0.01
        )
        found["clinic_queue"] = partial(draw, "queue_length", "The queue", "Children at the average clinic", 1)
    if len(findings.manifest["scenarios"]) > 1:
        found["averted_by_cause"] = partial(health_plots.burden_averted, findings, "cause")
        found["averted_by_age"] = partial(health_plots.burden_averted, findings, "age_group")
        found |= economic_pictures(outcomes_of(findings), settings_of(findings)["economics"])
    return found | {
        name: partial(getattr(health_plots, name), findings) for name in ("costs", "episodes", "validation")
    }


def telling(findings: Findings) -> Pictures:
    """Without a single bar, a line between two points, or lines that are level to within their error."""
    tables = findings.tables
    yearly, services = tables["summary"][tables["summary"].year != ALL_YEARS], tables["services"]
    years = yearly.year.nunique()
    months = len(tables["monthly"].drop_duplicates(["year", "month"])) if "monthly" in tables else 0
    tells = dict.fromkeys(("clinic_coverage", "clinic_queue"), years >= _FEWEST_POINTS)
    tells |= dict.fromkeys(("caseload", "admissions"), months >= _FEWEST_POINTS)
    for state in STATES:
        own = yearly[yearly.measure == f"{state}_prevalence"]
        tells[state] = (
            years >= _FEWEST_POINTS and own.value.max() - own.value.min() > _CLEAR_ERRORS * own.mc_error.max()
        )
    averted = yearly[yearly.measure == "dalys_averted"].value.any()
    tells |= {"averted_by_cause": averted, "averted_by_age": averted}
    tells["plane"] = (tables["draws"].year == ALL_YEARS).sum() >= _FEWEST_POINTS
    tells["costs"] = len(services[services.cost > 0].drop_duplicates(["scenario", "intervention"])) > 1
    return {name: draw for name, draw in pictures(findings).items() if tells.get(name, True)}
