"""The page's answer for a table of districts, or a country's regions."""

from functools import partial
from pathlib import Path

from attrs import frozen

from amsim.app.form import TABLE, Question
from amsim.app.replies import Reply, drawn, execution_for, placeholders, report_of
from amsim.app.wording import PageVoice
from amsim.errors import InputError
from amsim.inputs.places.opening import Layers, Sheets
from amsim.inputs.published.names import country_named, regions_of
from amsim.inputs.scenarios.setting import digest
from amsim.notes import Note
from amsim.questions.places.answer import places
from amsim.questions.places.plan import planned
from amsim.questions.places.supplies import WORKBOOK

STAGES = ((10_000, 0), (100_000, 0))  # children in each place, and draws


@frozen(eq=False)
class Districts:
    """A visitor's."""

    folder: Path  # where places are kept as they are done, so that another budget needs no simulation
    table: Sheets | None = None
    outlines: Layers | None = None


def reply_to(districts: Districts, question: Question, stage: int, ticket: Path | None = None) -> Reply:
    execution, table, draft = execution_for(ticket), districts.table, question.draft(*STAGES[stage])
    if not table and not regions_of(country := country_named(question.keys["country"])):
        raise InputError(Note("no_districts", TABLE.key, place=country.name))
    columns, floor = question.columns if table else {}, question.floor
    plan = planned(draft, table, districts.outlines, question.budget, columns=columns, floor=floor, voice=PageVoice())
    answer = places(plan, execution, districts.folder / digest((question.keys, stage)), ranked_by="deaths")
    command = ["amsim places plan.toml", *(["TABLE"] if table else [])]
    command += [f'--column "{role}={header}"' for role, header in columns.items()]
    if question.budget is not None:
        command.append(f"--budget {question.budget:.0f} --floor {floor:g}")
    return Reply(
        drawn(sorted(answer.sections, key=lambda it: not it.tiles)),  # what a budget buys comes first
        partial(report_of, answer),
        answer.files[WORKBOOK],
        question.file(STAGES[stage], " ".join(command)),
        today=placeholders({}, {name: it.value for name, it in draft.built().pack.parameters.items()}),
        workbook_name=WORKBOOK,
    )
