"""One visitor's session. Nothing of it is shared with another's."""

import asyncio
import traceback
from collections.abc import AsyncIterator, Sequence
from typing import Any

from shiny import Inputs, Outputs, Session, reactive, render, ui

from amsim.app import answers, form
from amsim.app.answers import STAGES, Reply
from amsim.app.layout import WHOLE_COUNTRY
from amsim.app.wording import beside_their_fields
from amsim.app.workers import Workers
from amsim.errors import InputError, RunError
from amsim.inputs.published.names import known_country, regions_of
from amsim.notes import Note, as_note

Surveys = dict[str, dict[str, object]]


def status_of(stage: int) -> str:
    children, draws = STAGES[stage]
    if stage == len(STAGES) - 1:
        return f"Finished: {draws} draws of the uncertain inputs, with {children:,} children each."
    following = "adding doubt about the inputs" if STAGES[stage + 1][1] else "simulating more"
    return f"{'A first look' if stage == 0 else 'Sharper'}: {children:,} simulated children. Now {following}."


def _regions(name: object) -> list[str]:
    return regions_of(country) if (country := known_country(str(name))) else []


class Visit:
    def __init__(self, session: Session, workers: Workers) -> None:
        self.session, self.workers = session, workers
        self.task: asyncio.Task[None] | None = None
        self.reply: Reply | None = None

    def stop(self) -> None:
        self.reply = None
        if self.task:
            self.task.cancel()

    def ask(self, typed: form.Typed, surveys: Surveys, edits: int) -> None:
        self.stop()
        self.task = asyncio.create_task(self._answer(typed, surveys, edits))

    async def _answer(self, typed: form.Typed, surveys: Surveys, edits: int) -> None:
        async def say(status: str, notes: Sequence[Note] = (), reply: Reply | None = None) -> None:
            self.reply = reply
            shown = {"html": reply.html, "today": reply.today} if reply else {"html": "", "today": {}}
            said = {"status": status, "messages": beside_their_fields(notes, typed), "failed": not reply}
            await self.session.send_custom_message("answer", {"edits": edits, **shown, **said})

        try:
            with self.workers.ticket() as ticket:
                question, notes = form.question_of(typed, surveys), list[Note]()
                if question.budget is not None:
                    await say("Out of date. Trying mixes of programmes for the budget.")
                    question = await self.workers.later(answers.within_budget, question, ticket)
                    notes = [as_note(f"buys {answers.bought(question)}.", key=form.BUDGET.key)]
                for stage in range(len(STAGES)):
                    lane = self.workers.later if stage else self.workers.now
                    reply = await lane(answers.reply_to, question, stage, ticket)
                    await say(status_of(stage), [*notes, *reply.cautions], reply)
        except (InputError, RunError) as error:
            problems = error.problems if isinstance(error, InputError) else [as_note(str(error))]
            await say("Out of date. See the message beside the field, or below.", problems)
        except Exception:  # a fault in amsim must not leave the page waiting for ever
            traceback.print_exc()
            await say("Out of date. amsim failed on these figures, and its terminal says why.")


def serve(input: Inputs, output: Outputs, session: Session, workers: Workers) -> None:
    visit = Visit(session, workers)
    session.on_ended(visit.stop)

    @reactive.effect
    def list_regions() -> None:
        regions = _regions(input[form.COUNTRY.id]())
        ui.update_select(form.REGION.id, choices=WHOLE_COUNTRY | dict(zip(regions, regions, strict=True)))

    @reactive.effect
    def ask() -> None:
        asked = input.asked()
        typed = {id: asked["typed"][id] for id in form.IDS}
        if typed[form.REGION.id] not in _regions(typed[form.COUNTRY.id]):  # the list may still be the last country's
            typed[form.REGION.id] = ""
        visit.ask(typed, asked["surveys"], asked["edits"])

    def shown() -> Reply:
        if not visit.reply:
            raise RunError("The answer is out of date. Wait for the new one.")
        return visit.reply

    @render.download_button(filename="plan.toml")
    def scenario() -> Any:
        yield answers.scenario_file(shown())

    @render.download_button(filename="report.html")
    async def report() -> AsyncIterator[str]:
        yield await workers.aside(answers.report_of, shown())

    @render.download_button(filename="results.xlsx")
    async def workbook() -> AsyncIterator[bytes]:
        yield await workers.aside(answers.workbook_of, shown())
