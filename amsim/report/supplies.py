"""The supply plan, for reading. A run of version 1.0.0 has none."""

import calendar

import pandas as pd

from amsim.analysis.summary import last_year, pick
from amsim.analysis.supplies import PROGRAMMES, USUAL_K
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.labels import CARTON
from amsim.report.content import Section, by_scenario
from amsim.report.numbers import plain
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


def last_years_supplies(findings: Findings) -> list[Section]:
    if "supplies" not in findings.tables:
        return []
    last = (table := _yearly(findings))[table.year == table.year.max()]
    rows = {
        f"{str(programme)[:3].upper()} {_COLUMNS[column].lower()}": _rounded(findings, own, column)
        for programme, own in last.groupby("programme", sort=False)
        for column in ("admissions", "in_treatment", "cartons")
    }
    note = f"{_MEANING} supplies.csv has every {'month' if 'monthly' in findings.tables else 'year'}."
    return [
        Section(f"Supplies for {table.year.max()}", tables=[by_scenario(rows, last.scenario.unique())], notes=[note])
    ]


def _plan(findings: Findings, table: pd.DataFrame, programme: str, when: pd.Series) -> pd.DataFrame:
    """The featured scenario's figures, each with the baseline's in brackets."""
    name = featured(findings)
    own, today = (table[(table.scenario == each) & (table.programme == programme)] for each in (name, BASELINE))
    shown = {titles_of(findings)[programme]: list(when[own.index])}
    for column, words in _COLUMNS.items():
        pairs = zip(_rounded(findings, own, column), _rounded(findings, today, column), strict=True)
        shown[words] = [figure + f" ({without})" * (name != BASELINE) for figure, without in pairs]
    return pd.DataFrame(shown)


def _how_sure(findings: Findings, name: str) -> str:
    year = last_year(findings.tables["summary"])
    sam, mam = (estimate(pick(findings.tables["summary"], f"{it}_enrolments", year).loc[name]) for it in ("sam", "mam"))
    return f"Admissions in {year} are {sam} for SAM and {mam} for MAM, and the rest are as uncertain.".replace(
        "\n", " "
    )


def supply_sections(findings: Findings) -> list[Section]:
    if "supplies" not in findings.tables:
        return []
    supplies, yearly, name = findings.tables["supplies"], _yearly(findings), featured(findings)
    folded, notes = {}, [_how_sure(findings, name), _MEANING]
    if "monthly" in findings.tables:
        months = supplies.month.map(calendar.month_abbr.__getitem__) + " " + supplies.year.astype(str)
        folded = {f"{titles_of(findings)[it]}, by month": _plan(findings, supplies, it, months) for it in PROGRAMMES}
        noise = _relative_error(findings, supplies.admissions[supplies.programme == PROGRAMMES[0]]).median()
        notes.append(f"A month's SAM admissions have a simulation error of about {noise:.0%}. More children reduce it.")
    else:
        notes.append("With no seasons, a month's need is about a twelfth of its year's. A monthly run gives each.")
    said = "For the whole population" + f", under '{name}'. The baseline is in brackets" * (name != BASELINE) + "."
    plans = [_plan(findings, yearly, programme, yearly.year.astype(str)) for programme in PROGRAMMES]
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
    return Section(f"Beside the usual formula, in {table.year.max()}", [said] * bool(rows), [shown] * bool(rows))
