"""The sections of a run's report."""

from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve

from amsim.analysis import economics, validation
from amsim.analysis.summary import last_year, pick
from amsim.inputs.packs.evidence import GROWTH
from amsim.labels import words_for
from amsim.report.brief import brief
from amsim.report.certainty import certainty_sections
from amsim.report.content import Section, by_scenario
from amsim.report.headline import headline
from amsim.report.numbers import MISSING, gain_in_words, in_words, interval, plain, with_error
from amsim.report.periods import period_of
from amsim.report.pictures import STATES, outcomes_of, telling
from amsim.report.supplies import supply_sections
from amsim.report.terms import EFFECT_WORDS, MODEL_WORDS, discounting, doubt, estimate, model_in, settings_of
from amsim.study.folder import Findings

_CLINIC_COLUMNS = {
    "sam_wait_days": ("SAM wait, days", 1),
    "mam_wait_days": ("MAM wait, days", 1),
    "queue_length": ("Children queuing", 1),
    "places_in_use": ("Places in use", 1),
    "stock_out_days": ("Days out of stock a year", 1),
    "sachets_dispensed": ("Sachets given a year", 1),
    "sam_coverage_achieved": ("SAM episodes enrolled, %", 100),
    "mam_coverage_achieved": ("MAM episodes enrolled, %", 100),
    "deaths_in_queue": ("Simulated children who died queuing", 1),
}


def sections(findings: Findings) -> list[Section]:
    """Each picture is shown once, so the brief's is not repeated."""
    pictures, tables = telling(findings), findings.tables
    opening = brief(findings, pictures)

    def showing(section: Section, *names: str) -> Section:
        own = {name: pictures[name] for name in names if name in pictures and name not in opening.figures}
        return evolve(section, figures=own)

    found = [opening, headline(findings)]
    if "supplies" in tables:
        plan, formula = supply_sections(findings)
        found += [showing(plan, "admissions"), formula]
    if "outcomes" in tables:
        found.append(_care(findings))
    found += [showing(_prevalence(findings), *STATES), *certainty_sections(findings)]
    if "monthly" in tables:
        found.append(showing(_months(findings), "caseload"))
    if "clinics" in tables:
        found.append(showing(_clinics(findings), "clinic_coverage", "clinic_queue"))
    found.append(showing(Section("Burden", notes=[_CAUSES]), "averted_by_cause", "averted_by_age"))
    found.append(showing(Section("Costs"), "costs"))
    if len(findings.manifest["scenarios"]) > 1:
        found.append(showing(_economics(findings), "plane", "acceptability", "information"))
    found += [showing(_episodes(findings), "episodes"), showing(validation_section(findings), "validation")]
    found.append(_inputs(findings))
    return [section for section in found if section.paragraphs or section.tables or section.figures]


_CAUSES = (
    "LRI is lower respiratory infection, and PEM protein-energy malnutrition. A bar to the left is the reverse: "
    "a child who is saved lives on at risk of other causes."
)


_BY_MEASURE = {
    f"{state}_prevalence_{definition}": f"{title} by {words}"
    for state, title in (("sam", "SAM"), ("wasting", "Wasting"))
    for definition, words in (("whz", "weight-for-height"), ("muac", "the arm"), ("combined", "either"))
} | {"underweight_prevalence": "Underweight"}


def _care(findings: Findings) -> Section:
    last = (table := findings.tables["outcomes"])[table.year == table.year.max()]
    rows = {}
    for programme, own in last.groupby("programme"):
        title, cured = words_for(str(programme)), own[own.outcome == "cured"]
        for outcome, each in own.groupby("outcome", sort=False):
            if each.share.any():
                rows[f"{title}: {words_for(str(outcome))}, %"] = [plain(100 * share, most=2) for share in each.share]
        for column, words in (("mean_days", "days"), ("mean_sachets", "sachets")):
            rows[f"{title}: {words} for a cure"] = [plain(value, most=2) for value in cured[column]]
    title = f"How treatment ends, in {period_of(findings, table.year.max())}"
    return Section(title, tables=[by_scenario(rows, last.scenario.unique())])


def _prevalence(findings: Findings) -> Section:
    summary, year = findings.tables["summary"], last_year(findings.tables["summary"])
    shown = {
        "Yearly fall in wasting, %": ("wasting_annual_reduction", "all", 0.01),
        f"Under-five deaths per 1,000 births, {period_of(findings, year)}": ("under_five_mortality", year, 1),
        "Change in that against baseline": ("under_five_mortality_change", year, 1),
        f"Low birth weight in {period_of(findings, year)}, %": ("low_birth_weight_share", year, 0.01),
    }
    rows = {
        words: [estimate(row, scale) for row in pick(summary, measure, when).itertuples()]
        for words, (measure, when, scale) in shown.items()
    }
    if model_in(findings) == GROWTH:
        for measure, words in _BY_MEASURE.items():
            own = pick(summary, measure, year).itertuples()
            rows[f"{words} in {period_of(findings, year)}, %"] = [estimate(row, 0.01) for row in own]
    return Section("Prevalence over time", tables=[by_scenario(rows, summary.scenario.unique())])


def months_and_clinics(findings: Findings) -> list[Section]:
    """For the runs that have them."""
    return [make(findings) for name, make in (("monthly", _months), ("clinics", _clinics)) if name in findings.tables]


def _months(findings: Findings) -> Section:
    cases = findings.tables["monthly"].query("measure == 'sam_cases'")
    lines = [
        f"{row.scenario} peaks at {in_words(row.value, doubt(row))} new SAM cases, in "
        f"{period_of(findings, row.year, row.month)}."
        for row in cases.loc[cases.groupby("scenario", sort=False).value.idxmax()].itertuples()
    ]
    return Section("Month by month", [" ".join(lines)])


def _clinics(findings: Findings) -> Section:
    last = (table := findings.tables["clinics"])[table.year == table.year.max()]
    rows = {
        words: [plain(value * scale, most=2) for value in last[column]]
        for column, (words, scale) in _CLINIC_COLUMNS.items()
    }
    note = (
        "Waits are of those admitted. Places and deliveries add nothing to the costs shown. "
        "`amsim capacity` finds the places and stock that a target coverage needs."
    )
    title = f"The average clinic in {period_of(findings, table.year.max())}"
    return Section(title, tables=[by_scenario(rows, last.scenario)], notes=[note])


def standing(row: Any, unit: str) -> str:
    return {
        economics.CHEAPEST: "the cheapest",
        economics.EFFICIENT: f"{plain(row.icer, most=2)} USD for each further {unit} averted over {row.compared_with}",
        economics.DOMINATED: f"dominated: {row.compared_with} does as much or more, and costs no more",
        economics.EXTENDEDLY_DOMINATED: f"extendedly dominated: part of the way to {row.compared_with} buys more",
        economics.TIED: f"the same as {row.compared_with}",
    }[row.status]


def discount_note(terms: dict[str, Any]) -> list[str]:
    rate = terms["discount_rate"]
    note = f"Costs and effects here are {discounting(rate)} a year, to the first year, so they differ from the totals."
    return [note] if rate else []


def _economics(findings: Findings) -> Section:
    table, terms = outcomes_of(findings), settings_of(findings)["economics"]
    unit = EFFECT_WORDS[terms["effect"]]
    rows = [
        (row.strategy, gain_in_words(row.cost, opposite="saved"), gain_in_words(row.effect), standing(row, unit))
        for row in economics.frontier(table).itertuples()
    ]
    shown = pd.DataFrame(rows, columns=["Scenario", "Extra cost, USD", f"{unit}s averted", "Standing"])
    notes = discount_note(terms)
    if table.draw.nunique() == 1:
        notes.append("With draws, this section also shows how sure the choice is.")
    return Section(f"Cost-effectiveness, {discounting(terms['discount_rate'])}", tables=[shown], notes=notes)


def _episodes(findings: Findings) -> Section:
    table = findings.tables["episodes"].set_index("measure")
    shown = {
        "episodes_per_child": ("Episodes of MAM or SAM by age five", 1),
        "episode_days": ("Mean episode, days", 1),
        "wasted_and_stunted": ("Both wasted and stunted, %", 100),
    }
    rows = {
        words: [plain(value * scale, most=2) for value in table.value[[name]]] for name, (words, scale) in shown.items()
    }
    return Section("Episodes", tables=[by_scenario(rows, table.scenario.unique())])


def cells_in_words(table: pd.DataFrame) -> pd.DataFrame:
    cells = table[["sex", "age_group", "year"]].to_numpy()
    shown = {
        "Check": [f"{words_for(row.check)}: {row.label}" for row in table.itertuples()],
        "Cell": [" ".join(part for part in cell if part not in ("", "all")) for cell in cells],
        "Expected": [plain(value, most=4) for value in table.expected],
        "Simulated": list(map(with_error, table.observed, table.mc_error)),
        "Verdict": table.verdict.map(words_for) + np.where(table.held_to == "prediction", " (prediction)", ""),
    }
    return pd.DataFrame(shown)


def validation_section(findings: Findings) -> Section:
    table = findings.tables["validation"]
    counts = pd.crosstab(table.check, table.verdict).reindex(
        index=table.check.unique(),
        columns=[validation.PASS, validation.MISS, validation.TOO_FEW, validation.SHOWN],
        fill_value=0,
    )
    passed, missed, too_few, _ = counts.sum()
    outcome = f"The baseline meets all {passed} cells judged."
    if missed:
        outcome = f"The baseline misses in {missed} of {passed + missed} cells."
    if not passed + missed:
        outcome = "No cell can be judged. Run more children, over whole years."
    elif too_few:
        outcome += f" Another {too_few} had too few events to judge; more children would settle them."
    shown = counts.astype(str).set_axis(["Pass", "Miss", "Too few events", "Only shown"], axis=1).reset_index(drop=True)
    shown.insert(0, "Check", [words_for(check) for check in counts.index])
    notes = [
        f"A cell passes within {validation.TOLERANCE:.0%} plus simulation error, widened for the number of cells. "
        "Solved rates are held to the calibration's prediction; figures that the method does not use are only shown."
    ]
    if findings.manifest["validated_apart"]:
        notes.append("This is a separate baseline, at the central values and without shocks.")
    misses = [cells_in_words(table[table.verdict == validation.MISS])] if missed else []
    return Section("Validation", [outcome], [shown, *misses], notes=notes)


def _inputs(findings: Findings) -> Section:
    table, manifest = findings.tables["inputs"], findings.manifest
    rows = [
        (
            row.name if row.table == "parameters" else f"{row.table}: {row.name}",
            f"{row.value:,.7g} {row.unit}" if pd.notna(row.value) else "table",
            interval(row.lower, row.upper) or MISSING,
            "ASSUMED" if row.basis == "assumed" else row.basis,
            f"{row.source} ({row.year:.0f})" if pd.notna(getattr(row, "year", None)) else row.source,
        )
        for row in table.itertuples()
    ]
    shown = pd.DataFrame(rows, columns=["Input", "Value", "95% interval", "Basis", "Source"])
    assumed = (table.basis == "assumed").to_numpy()
    method = settings_of(findings)["calibration"].get("method")
    by = f", calibrated by the {method} method" if method else ""
    about = (
        f"Data: {manifest['pack']}, in {MODEL_WORDS[model_in(findings)]}{by}. "
        "The inputs below are assumed, wholly or in part, for want of a published figure. "
        "Replace them first if you have better."
    )
    made = (
        f"Made by amsim {manifest['versions']['amsim']}. manifest.json holds the full scenarios and each input's hash."
    )
    others = {"All other inputs": shown[~assumed]}
    return Section("Inputs", [about], [shown[assumed]], notes=[*manifest["notes"], made], folded=others)
