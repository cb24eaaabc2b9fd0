"""The one page that opens a report: the question, four figures, a picture, how sure it is, and what to check."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from amsim.analysis.summary import ALL_YEARS, last_year, pick
from amsim.inputs.packs.evidence import CHAIN
from amsim.inputs.packs.survey import WHZ
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.labels import TREATED, capitalised
from amsim.notes import Voice
from amsim.report.content import Section
from amsim.report.numbers import in_words, plain
from amsim.report.periods import period_of
from amsim.report.pictures import Pictures
from amsim.report.programmes import programme_words
from amsim.report.terms import (
    cautions_in,
    doubt,
    featured,
    is_current,
    model_in,
    negated,
    place_of,
    settings_of,
    span_of,
    titles_of,
)
from amsim.study.folder import Findings

_PICTURES = ("admissions", "sam", "averted_by_cause", "costs")  # the first that says something
_SAID_APART = ("no_size", "coverage_assumed", "mam_admissions_assumed", "regions_coverage", "too_few_reported")
_MOST_CHECKS, _MOST_WARNINGS, _MOST_PROGRAMMES = 5, 2, 4


def brief(findings: Findings, pictures: Pictures, voice: Voice | None = None) -> Section:
    name = featured(findings)
    return Section(
        "In brief",
        [_question(findings, name)],
        figures={name: pictures[name] for name in islice((it for it in _PICTURES if it in pictures), 1)},
        tiles=_today(findings) if name == BASELINE else _changes(findings, name),
        lists={
            "How sure is this?": list(_certainty(findings)),
            "Check these first": list(islice(_assumptions(findings, name, voice or Voice()), _MOST_CHECKS)),
        },
    )


def _scenario(findings: Findings, name: str) -> dict[str, Any]:
    return next(each for each in findings.manifest["scenarios"] if each["name"] == name)


def _question(findings: Findings, name: str) -> str:
    setting = f"{place_of(findings)}, {span_of(findings)}."
    if name == BASELINE:
        return f"{setting} What is the burden of acute malnutrition in children under five, with today's programmes?"
    own, others = _scenario(findings, name), len(findings.manifest["scenarios"]) - 2
    parts = [programme_words(titles_of(findings)[it], targets) for it, targets in own["interventions"].items()]
    if len(parts) > _MOST_PROGRAMMES:
        parts[_MOST_PROGRAMMES - 1 :] = [f"and {len(parts) - _MOST_PROGRAMMES + 1} more programmes"]
    dates = own["scale_up"]
    when = f"from {dates['start']}" + (f" until {dates['until']}" if "until" in dates else "")
    among = f" Of the {others + 1} scenarios run, this one ({name}) does most." if others else ""
    return f"{setting} Against today's programmes, what would this cost and achieve {when}: {'; '.join(parts)}?{among}"


def _tile(row: Any, words: str, scale: float = 1, unit: str = "") -> tuple[str, str]:
    value, error = row.value * scale, doubt(row) * scale
    low, high = (in_words(bound * scale, error) for bound in (row.lower, row.upper))
    spread = f"{low} to {high}" if row.lower < row.upper else f"±{in_words(error, error)}" if error > 0 else ""
    return in_words(value, error) + unit, f"({spread})\n{words}" if spread else words


def _today(findings: Findings) -> list[tuple[str, str]]:
    summary, year = findings.tables["summary"], last_year(findings.tables["summary"])
    period = period_of(findings, year)

    def of(measure: str, when: str = ALL_YEARS) -> Any:
        return pick(summary, measure, when).loc[BASELINE]

    return [
        _tile(of("deaths"), "deaths under five"),
        _tile(of("sam_prevalence", year), f"have severe acute malnutrition (SAM) in {period}", 100, "%"),
        _tile(of("sam_enrolments", year), f"admissions for SAM in {period}"),
        _tile(of("cost"), "USD for today's programmes"),
    ]


def _changes(findings: Findings, name: str) -> list[tuple[str, str]]:
    summary, year = findings.tables["summary"], last_year(findings.tables["summary"])

    def change(measure: str, gain: str, loss: str) -> tuple[str, str]:
        rows = pick(summary, measure)
        return _tile(rows.loc[name], gain) if rows.value[name] >= 0 else _tile(negated(rows).loc[name], loss)

    # A programme that ends is judged in the year in which it moves SAM most.
    yearly = summary[(summary.measure == "sam_prevalence") & (summary.year != ALL_YEARS)].set_index(
        ["scenario", "year"]
    )
    if "until" in _scenario(findings, name)["scale_up"]:
        year = str((yearly.value[name] - yearly.value[BASELINE]).abs().idxmax())
    without = yearly.loc[BASELINE, year]
    against = plain(without.value * 100, doubt(without) * 100)
    words = f"have severe acute malnutrition (SAM) in {period_of(findings, year)}, against {against}%"
    # Version 1.1.0 has no cost per death, and a harm or a saving has none.
    ratios = pick(summary, "cost_per_death_averted")
    second = change(
        "dalys_averted", "healthy years of life gained (DALYs averted)", "healthy years of life lost (DALYs)"
    )
    if ratios.value.get(name, 0) > 0:
        second = _tile(ratios.loc[name], "USD for each death averted, undiscounted")
    deaths = change("deaths_averted", "deaths averted", "more children die")
    cost = change("extra_cost", "USD of extra cost", "USD saved")
    return [deaths, second, cost, _tile(yearly.loc[name, year], words, 100, "%")]


def _certainty(findings: Findings) -> Iterator[str]:
    run = settings_of(findings)["run"]
    if run["draws"]:
        yield f"The ranges hold 95% of {run['draws']:,} draws of the uncertain inputs."
    else:
        yield (
            f"± is only the error of simulating {run['children']:,} children. Doubt about the inputs is much larger, "
            "often twofold either way. Run it with draws before you decide."
        )
    yield "No range covers the model's own simplifications, and it misses some published trials and cohorts."
    if "validation" in findings.tables and (misses := (findings.tables["validation"].verdict == "miss").sum()):
        yield f"The baseline misses its own inputs in {misses} cells."


def _assumptions(findings: Findings, name: str, voice: Voice) -> Iterator[str]:
    """The most pressing first."""
    inputs, titles = findings.tables["inputs"].query("table == 'parameters'").set_index("name"), titles_of(findings)
    changed = list(_scenario(findings, name)["interventions"]) or list(TREATED)
    cautions = cautions_in(findings)
    yield from (voice.finding(note) for note in cautions if note.kind == "no_size")
    today = {titles[programme]: inputs.loc[f"{programme}.coverage"] for programme in changed}
    if assumed := [f"{title} ({it.value:.0%})" for title, it in today.items() if it.basis == "assumed" and it.value]:
        yield f"Today's coverage of {' and '.join(assumed)} is assumed, and not measured."
    others = [voice.finding(note) for note in cautions if note.kind not in _SAID_APART]
    yield from map(capitalised, others[:_MOST_WARNINGS])
    costs = findings.tables["services"].groupby(["scenario", "intervention"]).cost.sum()
    extra = (
        (costs[name] if name == BASELINE else costs[name] - costs[BASELINE])[changed].abs().sort_values(ascending=False)
    )
    prices = [
        f"{titles[programme]} at {inputs.value[f'{programme}.unit_cost']:g} USD"
        for programme in extra.index[:2]
        if inputs.basis[f"{programme}.unit_cost"] != "supplied"
    ]
    if prices:
        low = "" if is_current(findings) else ", from a 2022 study, and well below what delivery costs"
        yield f"Prices are not local ones{low}: {' and '.join(prices)}."
    yield "The risk of death in untreated SAM is uncertain severalfold, and lives saved move with it."
    if settings_of(findings)["survey"].get("definition", WHZ) == WHZ and model_in(findings) == CHAIN:
        yield "Cases are by weight-for-height. Programmes also admit by arm circumference, so caseloads are larger."
