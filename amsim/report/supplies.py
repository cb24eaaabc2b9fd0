"""The supply plan, for reading. A run of version 1.0.0 has none."""

import pandas as pd

from amsim.analysis.summary import last_year, pick
from amsim.analysis.supplies import PROGRAMMES, USUAL_K
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.labels import CARTON
from amsim.report.content import Section
from amsim.report.numbers import plain
from amsim.report.periods import period_of
from amsim.report.terms import estimate, featured, settings_of, titles_of
from amsim.study.folder import Findings

_COLUMNS = {"admissions": "Admissions", "in_treatment": "In treatment", "cartons": "Cartons", "cost": "Cost, USD"}
_MEANING = (
    f"'In treatment' is the mean number at any time. A carton holds {CARTON} sachets, with nothing added for waste."
)


def _yearly(findings: Findings) -> pd.DataFrame:
    sums = dict.fromkeys(_COLUMNS, "sum") | {"in_treatment": "mean"}
    return findings.tables["supplies"].groupby(["scenario", "programme", "year"], sort=False).agg(sums).reset_index()


def _relative_error(findings: Findings, admissions: pd.Series) -> pd.Series:
    """Roughly: that of a count of the simulated admissions."""
    simulated = admissions * max(settings_of(findings)["run"]["draws"], 1) / findings.manifest["national_scale"]
    return simulated.clip(lower=1) ** -0.5


def _rounded(findings: Findings, rows: pd.DataFrame, column: str) -> list[str]:
    return list(map(plain, rows[column], rows[column] * _relative_error(findings, rows.admissions)))


def last_years_supplies(findings: Findings) -> list[list[str]]:
    """Rows of a table by scenario, under a heading."""
    if "supplies" not in findings.tables:
        return []
    last = (table := _yearly(findings))[table.year == table.year.max()]
    return [[f"Supplies for {period_of(findings, table.year.max())}", *[""] * last.scenario.nunique()]] + [
        [f"  {str(programme)[:3].upper()} {column}", *_rounded(findings, own, column)]
        for programme, own in last.groupby("programme", sort=False)
        for column in ("admissions", "cartons")
    ]


def _plan(findings: Findings, table: pd.DataFrame, programme: str) -> pd.DataFrame:
    """The featured scenario's figures, each with the baseline's in brackets."""
    name = featured(findings)
    own, today = (table[(table.scenario == each) & (table.programme == programme)] for each in (name, BASELINE))
    slots = own.filter(["year", "month"]).itertuples(index=False)
    shown = {titles_of(findings)[programme]: [period_of(findings, *slot) for slot in slots]}
    for column, words in _COLUMNS.items():
        pairs = zip(_rounded(findings, own, column), _rounded(findings, today, column), strict=True)
        shown[words] = [figure if name == BASELINE else f"{figure} ({without})" for figure, without in pairs]
    return pd.DataFrame(shown)


def _how_sure(findings: Findings, name: str) -> str:
    year = last_year(findings.tables["summary"])
    sam, mam = (estimate(pick(findings.tables["summary"], f"{it}_enrolments", year).loc[name]) for it in ("sam", "mam"))
    said = f"Admissions in {period_of(findings, year)} are {sam} for SAM and {mam} for MAM"
    return f"{said}, and the rest are as uncertain.".replace("\n", " ")


def supply_sections(findings: Findings) -> list[Section]:
    supplies, yearly, name = findings.tables["supplies"], _yearly(findings), featured(findings)
    folded, notes = {}, [_how_sure(findings, name), _MEANING]
    if "monthly" in findings.tables:
        folded = {f"{titles_of(findings)[it]}, by month": _plan(findings, supplies, it) for it in PROGRAMMES}
        noise = _relative_error(findings, supplies.admissions[supplies.programme == PROGRAMMES[0]]).median()
        notes.append(f"A month's SAM admissions have a simulation error of about {noise:.0%}. More children reduce it.")
    else:
        notes.append("With no seasons, need is spread about evenly over the months. A monthly run gives each.")
    said = "For the whole population" + ("." if name == BASELINE else f", under '{name}'. The baseline is in brackets.")
    plans = [_plan(findings, yearly, programme) for programme in PROGRAMMES]
    return [Section("Supply plan", [said], plans, notes=notes, folded=folded), _formula(findings)]


def _formula(findings: Findings) -> Section:
    table = findings.tables["caseload_formula"]
    own = table[(table.year == table.year.max()) & (table.coverage > 0)]
    rows = [
        (
            *(row.scenario, titles_of(findings)[row.programme], plain(row.children)),
            *(plain(row.prevalence * 100), plain(row.coverage * 100, most=2)),
            *(plain(row.formula_admissions), plain(row.admissions), plain(row.implied_k, most=2)),
        )
        for row in own.itertuples()
    ]
    columns = ["Scenario", "Programme", "Children 6-59 months", "Prevalence, %", "Coverage, %"]
    shown = pd.DataFrame(rows, columns=[*columns, "Admissions by the formula", "By amsim", "K that amsim implies"])
    said = (
        "The Nutrition Cluster plans a year's admissions as children x prevalence x (1 + K) x coverage, with K = "
        f"{USUAL_K} unless it is known locally. Treatment shortens episodes and so lowers prevalence, which raises "
        "the K that gives the right number."
    )
    if (period := period_of(findings, table.year.max())) != str(table.year.max()):
        if "share_of_year" in table:
            said += f" As {period} is part of a year, it gets that part of the formula's admissions."
        else:  # a run of version 1.1.0
            period = f"a whole year at the rate of {period}"
    return Section(f"Beside the usual formula, in {period}", [said] if rows else [], [shown] if rows else [])
