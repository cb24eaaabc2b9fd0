"""The sections of a run's report."""

from attrs import evolve

from amsim.analysis.summary import last_year, pick
from amsim.inputs.packs.evidence import GROWTH
from amsim.labels import words_for
from amsim.report.brief import brief
from amsim.report.certainty import certainty_sections
from amsim.report.content import Section, by_scenario
from amsim.report.grounds import inputs_section, validation_section
from amsim.report.headline import headline
from amsim.report.numbers import in_words, plain
from amsim.report.periods import period_of
from amsim.report.pictures import STATES, telling
from amsim.report.supplies import supply_sections
from amsim.report.terms import doubt, estimate, model_in
from amsim.report.value import economics_section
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
        found.append(showing(economics_section(findings), "plane", "acceptability", "information"))
    found += [showing(_episodes(findings), "episodes"), showing(validation_section(findings), "validation")]
    found.append(inputs_section(findings))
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
