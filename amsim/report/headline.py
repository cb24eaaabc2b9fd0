"""The answer to a run: its abstract, one table and the notes to it."""

import shlex
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import pandas as pd
from attrs import evolve

from amsim.analysis.summary import last_year, pick
from amsim.inputs.packs.evidence import GROWTH
from amsim.inputs.packs.survey import WHZ
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.notes import Note
from amsim.report.abstract import abstract
from amsim.report.content import Section
from amsim.report.numbers import MISSING, in_units
from amsim.report.periods import period_of
from amsim.report.programmes import programme_words
from amsim.report.supplies import last_years_supplies
from amsim.report.terms import (
    PRICED,
    cautions_in,
    cost_for_each,
    definition_note,
    estimate,
    is_current,
    model_in,
    negated,
    settings_of,
    span_of,
    titles_of,
    where_the_rest_are,
)
from amsim.study.folder import Findings

_SHARES = {
    "sam_prevalence": "SAM",
    "mam_prevalence": "MAM",
    "stunting_prevalence": "Stunting",
    "sam_point_coverage": "SAM point coverage",
}
_TOTALS = {
    "sam_cases": "SAM cases",
    "mam_cases": "MAM cases",
    "deaths": "Deaths under five",
    "dalys": "DALYs",
    "cost": "Cost, USD",
}
# Each with its words, and its words when it is negative.
_AGAINST_BASELINE = {
    "sam_cases_averted": ("SAM cases averted", "SAM cases added"),
    "deaths_averted": ("Deaths averted", "Deaths added"),
    "dalys_averted": ("DALYs averted", "DALYs added"),
    "extra_cost": ("Extra cost, USD", "Saving, USD"),
}
_STUDY = "Inputs are those of IHME's 2022 study. For current evidence and prices, add --evidence current."
_CURRENT = "Inputs are the current evidence, with main prices in 2025 USD. `amsim scorecard` tests it against trials."
_GROWTH = (
    "This is the growth model, in which a child with access is screened for life. Near-total access therefore cuts SAM "
    "by far more than in the chain, and admits far more children than today. How much of a cure lasts is unmeasured. "
    "Its calibration has a simulation error of about 1% of SAM, which ± leaves out."
)
GLOSSARY = (
    "SAM and MAM are severe and moderate acute malnutrition; prevalences are at 6-59 months. "
    "A DALY is a year of healthy life lost."
)


def _row(words: str, found: pd.DataFrame) -> list[str]:
    size, words = in_units(words, found.value.abs().max())
    return [words, *(estimate(row, size) for row in found.itertuples())]


def headline_table(findings: Findings) -> pd.DataFrame:
    summary, year = findings.tables["summary"], last_year(findings.tables["summary"])
    names, period = list(summary.scenario.unique()), period_of(findings, year)
    rows = [
        [f"{words} in {period}, %", *(estimate(row, 0.01) for row in pick(summary, measure, year).itertuples())]
        for measure, words in _SHARES.items()
        if measure in set(summary.measure)  # a run of version 1.0.0 has no point coverage
    ]
    rows += [_row(words, pick(summary, measure)) for measure, words in _TOTALS.items()]
    for measure, (gain, loss) in _AGAINST_BASELINE.items():
        found = pick(summary, measure).drop(BASELINE)
        for words, own in ((gain, found[found.value >= 0]), (loss, negated(found[found.value < 0]))):
            if len(own):
                rows.append(_row(words, own.reindex(names)))
    for unit in PRICED:
        cells = cost_for_each(partial(pick, summary), unit)
        if len(cells) > 1:  # a run of version 1.1.0 has no cost per death
            rows.append([f"USD per {unit} averted", MISSING, *cells[names[1:]]])
    return pd.DataFrame(rows, columns=["", *names])


def _builds_on(scenario: dict[str, Any], earlier: dict[str, Any]) -> bool:
    own, theirs = scenario["interventions"], earlier["interventions"]
    same_dates = scenario["scale_up"] == earlier["scale_up"]
    return bool(theirs) and same_dates and theirs != own and all(own.get(name) == it for name, it in theirs.items())


def what_each_adds(findings: Findings) -> list[str]:
    lines = []
    for earlier, scenario in pairwise(findings.manifest["scenarios"]):
        own, dates, builds_on = scenario["interventions"], scenario["scale_up"], _builds_on(scenario, earlier)
        new = {name: it for name, it in own.items() if not (builds_on and name in earlier["interventions"])}
        parts = "; ".join(programme_words(titles_of(findings)[name], it) for name, it in new.items()) or "no change"
        span = f"on {dates['start']}" if dates["start"] == dates["end"] else f"from {dates['start']} to {dates['end']}"
        when = "" if builds_on or not own else f", brought in {span}"
        when += f" and ended after {dates['until']}" if when and "until" in dates else ""
        lines.append(f"{scenario['name']}: {earlier['name'] + ' plus ' if builds_on else ''}{parts}{when}.")
    return lines


def _other_mixes(findings: Findings) -> list[str]:
    """Where scenarios are cumulative, a dear early step hides the worth of every later one."""
    steps = [it["name"] for earlier, it in pairwise(findings.manifest["scenarios"]) if _builds_on(it, earlier)]
    if not steps:
        return []
    file = findings.manifest.get("files", {}).get(steps[-1], "")
    return [
        "These scenarios are cumulative, so a mix that skips a dear step may buy far more for the money. To try every "
        f"mix: amsim combinations {shlex.quote(file) if file.endswith('.toml') else 'FILE'}"
    ]


def _two_coverages(findings: Findings) -> list[str]:
    point = pick(findings.tables["summary"], "sam_point_coverage").value.get(BASELINE, 0)
    if not point > 0:
        return []
    access = findings.tables["inputs"].set_index("name").value["sam_treatment.coverage"]
    unit = "children" if model_in(findings) == GROWTH else "episodes"
    return [
        f"Coverage here is the share of {unit} with access: {access * 100:.3g}% for SAM today. A survey's point "
        f"coverage is the share of children now in SAM who are enrolled: {point:.0%} here. It is lower because "
        "children wait to enrol, and those who respond soon leave SAM."
    ]


def headline(findings: Findings) -> Section:
    run, replaced = settings_of(findings)["run"], findings.manifest["draws_replaced"]
    faster = " --engine compiled" if run["engine"] == "simpy" and "clinics" not in findings.tables else ""
    error = (
        f"Figures are means of {run['draws']:,} draws of the inputs, and brackets hold 95% of them. "
        f"{replaced} had no valid solution and were replaced. summary.csv has the simulation error."
        if run["draws"]
        else f"± is one standard error from simulating {run['children']:,} children. It leaves out doubt about the "
        f"inputs, which is larger: for that, add --draws 100{faster}."
    )
    notes = [
        *what_each_adds(findings),
        f"Totals are for the whole population over {span_of(findings)}, undiscounted. {error}",
        _CURRENT if is_current(findings) else _STUDY,
        *_two_coverages(findings),
        definition_note(settings_of(findings)["survey"].get("definition", WHZ), model_in(findings)),
        *([_GROWTH] if model_in(findings) == GROWTH else []),
        GLOSSARY,
        *findings.manifest["borrowed"],
        *_take_care(findings, findings.manifest.get("warnings", [])),
    ]
    return Section("The answer", [*abstract(findings), *_other_mixes(findings)], [headline_table(findings)], {}, notes)


def printed_answer(findings: Findings) -> Section:
    """With the supplies, and only the notes that are this run's own."""
    whole = headline(findings)
    rows = [*whole.tables[0].to_numpy().tolist(), *last_years_supplies(findings)]
    notes = [*what_each_adds(findings), *_take_care(findings, cautions_in(findings))]
    if (definition := settings_of(findings)["survey"].get("definition", WHZ)) != WHZ:
        notes.append(definition_note(definition, model_in(findings)))
    if not is_current(findings):
        notes.append(_STUDY)
    notes.append(where_the_rest_are(settings_of(findings)["run"]["draws"]))
    return evolve(whole, tables=[pd.DataFrame(rows, columns=whole.tables[0].columns)], notes=notes)


def _take_care(findings: Findings, cautions: Iterable[Note | str]) -> Iterator[str]:
    yield from (f"Take care: {caution}" for caution in cautions)
    if misses := (findings.tables["validation"].verdict == "miss").sum():
        yield f"Take care: the baseline misses its inputs in {misses} cells. `amsim validate` lists them."
