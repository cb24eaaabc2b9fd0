"""An answer as the page shows it, in stages: a first look, then more children, then draws."""

import tempfile
import threading
from pathlib import Path

from attrs import frozen

from amsim.analysis.provenance import borrowing
from amsim.analysis.summary import pick
from amsim.app.form import TITLES, TODAY, Question, programme_fields
from amsim.app.wording import PageVoice
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.inputs.scenarios.writing import as_toml
from amsim.notes import Note, as_note
from amsim.questions.combinations import best_within
from amsim.questions.findings import first_look
from amsim.questions.packages import Packages
from amsim.questions.preparation import calibrated
from amsim.questions.results import Results
from amsim.questions.run import carry_out
from amsim.report.brief import brief
from amsim.report.content import Section
from amsim.report.headline import headline_table
from amsim.report.numbers import plain
from amsim.report.page import fragment
from amsim.report.pictures import telling
from amsim.report.supplies import supply_sections
from amsim.report.terms import cautions_in, span_of
from amsim.study.folder import Findings
from amsim.study.schedule import ExecutionOptions

STAGES = ((5_000, 0), (100_000, 0), (25_000, 40))  # children, and draws
_BUDGET_CHILDREN = 20_000
_PLOTS = ("sam", "mam", "admissions", "averted_by_cause", "costs", "plane")
_drawing = threading.Lock()  # Matplotlib's settings are the whole process's


class UnwantedError(Exception):
    """The visitor has asked something else, or left."""


@frozen(eq=False)
class Reply:
    question: Question  # with the targets that its budget buys
    stage: int
    html: str
    cautions: list[Note]
    today: dict[str, str]  # what each blank field stands for
    results: Results | None  # a first look has none


def _execution(ticket: Path | None) -> ExecutionOptions:
    """Work goes on for as long as its ticket exists."""

    def progress(done: int, total: int) -> None:
        if ticket and not ticket.exists():
            raise UnwantedError

    progress(0, 1)
    return ExecutionOptions(workers=1, progress=progress)


def within_budget(question: Question, ticket: Path) -> Question:
    """Its targets are then the most that each programme may reach."""
    execution = _execution(ticket)
    offer = Packages(*calibrated(question.scenario(_BUDGET_CHILDREN), remember=True), execution, levels=())
    bought = offer.interventions(best_within(offer, question.budget or 0))
    keys = {key: it for key, it in question.keys.items() if not key.startswith("interventions.")}
    keys |= {f"interventions.{name}.coverage": targets.coverage for name, targets in bought.items()}
    return Question({key: it for key, it in keys.items() if bought or key != "name"}, None)


def bought(question: Question) -> str:
    targets = {name: question.keys.get(programme_fields(name)[0].key) for name in TITLES}
    parts = [f"{TITLES[name]} at {target:.0%}" for name, target in targets.items() if target is not None]
    return " and ".join(parts) or "no step toward any of the targets"


def results_of(question: Question, stage: int, ticket: Path | None = None) -> Results:
    execution = _execution(ticket)
    return carry_out(*calibrated(question.scenario(*STAGES[stage]), remember=True), execution, None, resume=False)


def reply_to(question: Question, stage: int, ticket: Path | None = None) -> Reply:
    _execution(ticket)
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
    with _drawing:
        html = fragment([opening, *supply_sections(findings), beside])
    return Reply(question, stage, html, cautions_in(findings), _today(findings), results)


def _today(findings: Findings) -> dict[str, str]:
    """As the simulated baseline has them in its first year."""
    summary, inputs = findings.tables["summary"], findings.tables["inputs"].set_index("name").value
    measures = {
        "children_under_five": "person_years",
        "sam_admissions": "sam_enrolments",
        "mam_admissions": "mam_enrolments",
    }
    found = {}
    for field in TODAY:
        name = field.key.removeprefix("survey.")
        found[field] = pick(summary, measures.get(name, name), summary.year[0]).value[BASELINE]
    found |= {
        field: inputs[field.key.removeprefix("parameters.")] for name in TITLES for field in programme_fields(name)[1:]
    }
    return {
        field.id: f"about {plain(value * (100 if field.in_percent else 1), most=2)}" for field, value in found.items()
    }


def scenario_file(reply: Reply) -> str:
    settings = reply.question.scenario(*STAGES[reply.stage]).settings
    return "# Made on amsim's page. For the same numbers, run:  amsim plan.toml\n" + as_toml({"format": 1} | settings)


def whole(reply: Reply) -> Results:
    return reply.results or results_of(reply.question, reply.stage)


def report_of(reply: Reply) -> str:
    results = whole(reply)
    with _drawing:
        return results.report()


def workbook_of(reply: Reply) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        whole(reply).to_excel(path := Path(scratch, "results.xlsx"))
        return path.read_bytes()
