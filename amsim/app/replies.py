"""What the page is told in answer to any question, and the files that it then offers."""

import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from attrs import field, frozen

from amsim.app.form import TITLES, TODAY, programme_fields
from amsim.notes import Note
from amsim.report.content import Answer, Section
from amsim.report.numbers import plain
from amsim.report.page import fragment, page
from amsim.report.workbook import write_workbook
from amsim.study.schedule import ExecutionOptions

_MEASURES = {
    "children_under_five": "person_years",
    "sam_admissions": "sam_enrolments",
    "mam_admissions": "mam_enrolments",
}
drawing = threading.Lock()  # Matplotlib's settings are the whole process's


class UnwantedError(Exception):
    """The visitor has asked something else, or left."""


@frozen(eq=False)
class Reply:
    html: str
    report: Callable[[], str]
    workbook: Callable[[Path], None]
    scenario_file: str
    cautions: list[Note] = field(factory=list)
    today: dict[str, str] = field(factory=dict)  # what each blank field stands for
    workbook_name: str = "results.xlsx"


def placeholders(measures: Mapping[str, float], parameters: Mapping[str, float]) -> dict[str, str]:
    """From a year of the baseline's summary, where there is one, and from its inputs."""
    names = {it: it.key.removeprefix("survey.") for it in TODAY}
    found = {it: measures[_MEASURES.get(name, name)] for it, name in names.items() if measures}
    found |= {
        it: parameters[it.key.removeprefix("parameters.")] for name in TITLES for it in programme_fields(name)[1:]
    }
    return {it.id: f"about {plain(value * (100 if it.in_percent else 1), most=2)}" for it, value in found.items()}


def execution_for(ticket: Path | None) -> ExecutionOptions:
    """Work goes on while its ticket exists, and writes there how far it has got. Long work takes every core."""

    def progress(done: int, total: int) -> None:
        if ticket:
            try:
                with ticket.open("r+") as file:
                    file.write(f"{done / total:4.0%}")
            except FileNotFoundError:
                raise UnwantedError from None

    progress(0, 1)
    return ExecutionOptions(workers=None if ticket else 1, progress=progress)


def drawn(sections: Sequence[Section]) -> str:
    with drawing:
        return fragment(sections)


def report_of(answer: Answer) -> str:
    with drawing:
        return page(answer.title, answer.sections)


def write_tables(answer: Answer, path: Path) -> None:
    write_workbook(path, answer.tables)


def workbook_of(reply: Reply) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        reply.workbook(path := Path(scratch, "results.xlsx"))
        return path.read_bytes()
