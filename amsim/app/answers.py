"""The page's answer to a plan, in stages: a first look, then more children, then draws."""

from functools import partial
from pathlib import Path

from amsim.analysis.provenance import borrowing
from amsim.app.form import TITLES, Question, programme_fields
from amsim.app.replies import Reply, drawing, drawn, execution_for, placeholders
from amsim.app.wording import PageVoice
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.notes import as_note
from amsim.questions.combinations import best_within
from amsim.questions.findings import first_look
from amsim.questions.packages import Packages
from amsim.questions.preparation import calibrated
from amsim.questions.results import Results
from amsim.questions.run import carry_out
from amsim.report.brief import brief
from amsim.report.content import Section
from amsim.report.headline import headline_table
from amsim.report.pictures import telling
from amsim.report.supplies import supply_sections
from amsim.report.terms import cautions_in, span_of
from amsim.study.folder import Findings

STAGES = ((5_000, 0), (100_000, 0), (25_000, 40))  # children, and draws
_BUDGET_CHILDREN = 20_000
_PLOTS = ("sam", "mam", "admissions", "averted_by_cause", "costs", "plane")


def within_budget(question: Question, ticket: Path) -> Question:
    """Its targets are then the most that each programme may reach."""
    execution = execution_for(ticket)
    offer = Packages(*calibrated(question.scenario(_BUDGET_CHILDREN), remember=True), execution, levels=())
    bought = offer.interventions(best_within(offer, question.budget or 0))
    keys = {key: it for key, it in question.keys.items() if not key.startswith("interventions.")}
    for name, targets in bought.items():
        keys |= {f"interventions.{name}.{key}": it for key, it in targets.given.items()}
    return Question({key: it for key, it in keys.items() if bought or key != "name"})


def bought(question: Question) -> str:
    targets = {name: question.keys.get(programme_fields(name)[0].key) for name in TITLES}
    parts = [f"{TITLES[name]} at {target:.0%}" for name, target in targets.items() if target is not None]
    return " and ".join(parts) or "no step toward any of the targets"


def results_of(question: Question, stage: int, ticket: Path | None = None) -> Results:
    execution = execution_for(ticket)
    return carry_out(*calibrated(question.scenario(*STAGES[stage]), remember=True), execution, None, resume=False)


def reply_to(question: Question, stage: int, ticket: Path | None = None) -> Reply:
    execution_for(ticket)
    results = results_of(question, stage, ticket) if stage else None
    scenario, voice = question.scenario(*STAGES[stage]), PageVoice()
    findings = results or first_look(scenario)
    # A first look is too rough to plot, and is sooner without.
    pictures = telling(findings) if stage else {}
    opening = brief(findings, pictures, voice)
    plots = {name: pictures[name] for name in _PLOTS if name in pictures and name not in opening.figures}
    said = f"Totals are for {span_of(findings)}, and undiscounted unless a picture says otherwise."
    borrowed = [voice.worded(as_note(it)) for it in borrowing(scenario)]
    beside = Section("Beside the baseline", [said], [headline_table(findings)], plots, borrowed)
    return Reply(
        drawn([opening, *supply_sections(findings), beside]),
        partial(_report, question, results),
        partial(_workbook, question, results),
        question.file(STAGES[stage], "amsim plan.toml"),
        cautions_in(findings),
        _today(findings),
    )


def _today(findings: Findings) -> dict[str, str]:
    """As the simulated baseline has them in its first year."""
    summary, inputs = findings.tables["summary"], findings.tables["inputs"].set_index("name").value
    first = summary[(summary.scenario == BASELINE) & (summary.year == summary.year[0])]
    return placeholders(first.set_index("measure").value.to_dict(), inputs.to_dict())


def _report(question: Question, results: Results | None) -> str:
    """A first look has no results until they are asked for."""
    results = results or results_of(question, 0)
    with drawing:
        return results.report()


def _workbook(question: Question, results: Results | None, path: Path) -> None:
    (results or results_of(question, 0)).to_excel(path)
