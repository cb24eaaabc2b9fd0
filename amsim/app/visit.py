"""One visitor's session. Nothing of it is shared with another's."""

import asyncio
import secrets
import shutil
import traceback
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from attrs import evolve
from shiny import Inputs, Outputs, Session, reactive, render, ui

from amsim.app import answers, districts, form, supply
from amsim.app.layout import WHOLE_COUNTRY
from amsim.app.replies import Reply, workbook_of
from amsim.app.wording import beside_their_fields
from amsim.app.workers import Workers
from amsim.errors import InputError, RunError
from amsim.inputs.published.names import known_country, regions_of
from amsim.notes import Note, as_note

Done = TypeVar("Done")
_WORKING = "Out of date. Working out the new answer."


def status_of(stages: Sequence[tuple[int, int]], stage: int) -> str:
    children, draws = stages[stage]
    if stage == len(stages) - 1:
        each = f"{draws} draws of the uncertain inputs, with {children:,} children each"
        return f"Finished: {each if draws else f'{children:,} simulated children in each place'}."
    following = "adding doubt about the inputs" if stages[stage + 1][1] else "simulating more"
    return f"{'A first look' if stage == 0 else 'Sharper'}: {children:,} simulated children. Now {following}."


def _regions(name: object) -> list[str]:
    return regions_of(country) if (country := known_country(str(name))) else []


class Visit:
    def __init__(self, session: Session, workers: Workers) -> None:
        self.session, self.workers = session, workers
        self.task: asyncio.Task[None] | None = None
        self.reply: Reply | None = None
        self.districts = districts.Districts(workers.scratch())
        self.uploads: dict[str, int] = {}  # the number of the latest of each kind

    def stop(self) -> None:
        self.reply = None
        if self.task:
            self.task.cancel()

    def end(self) -> None:
        self.stop()
        shutil.rmtree(self.districts.folder, ignore_errors=True)

    def keep(self, kind: str, number: int, read: Any) -> None:
        """A table or a map. A slow upload must not replace a later one."""
        if number >= self.uploads.get(kind, 0):
            self.uploads[kind], self.districts = number, evolve(self.districts, **{kind: read})

    def ask(self, typed: form.Typed, surveys: form.Surveys, edits: int) -> None:
        self.stop()
        self.task = asyncio.create_task(self._answer(typed, surveys, edits))

    async def _with_progress(self, work: Awaitable[Done], ticket: Path, status: str, edits: int) -> Done:
        waiting = asyncio.ensure_future(work)
        try:
            while not (await asyncio.wait([waiting], timeout=2))[0]:
                said = {"edits": edits, "status": f"{status} {ticket.read_text().strip()}"}
                await self.session.send_custom_message("progress", said)
            return waiting.result()
        finally:
            waiting.cancel()

    async def _answer(self, typed: form.Typed, surveys: form.Surveys, edits: int) -> None:
        async def say(status: str, notes: Sequence[Note] = (), reply: Reply | None = None) -> None:
            self.reply = reply
            shown = {"html": reply.html, "today": reply.today} if reply else {"html": "", "today": {}}
            said = {"status": status, "messages": beside_their_fields(notes, typed), "failed": not reply}
            await self.session.send_custom_message("answer", {"edits": edits, **shown, **said})

        ways: dict[str, tuple[Sequence[tuple[int, int]], Callable[..., Reply]]] = {
            form.SUPPLY: (supply.STAGES, supply.reply_to),
            form.DISTRICTS: (districts.STAGES, partial(districts.reply_to, self.districts)),
        }
        kind, status = typed[form.QUESTION.id], _WORKING
        stages, reply_to = ways.get(kind, (answers.STAGES, answers.reply_to))
        try:
            with self.workers.ticket() as ticket:
                question, notes = form.question_of(typed, surveys), list[Note]()
                if question.budget is not None and kind not in ways:
                    await say("Out of date. Trying mixes of programmes for the budget.")
                    question = await self.workers.later(answers.within_budget, question, ticket)
                    notes = [as_note(f"buys {answers.bought(question)}.", key=form.BUDGET.key)]
                for stage in range(len(stages)):
                    lane = self.workers.later if stage or kind == form.DISTRICTS else self.workers.now
                    reply = await self._with_progress(lane(reply_to, question, stage, ticket), ticket, status, edits)
                    await say(status := status_of(stages, stage), [*notes, *reply.cautions], reply)
        except (InputError, RunError) as error:
            problems = error.problems if isinstance(error, InputError) else [as_note(str(error))]
            await say("Out of date. See the message beside the field, or below.", problems)
        except Exception:  # a fault in amsim must not leave the page waiting for ever
            traceback.print_exc()
            await say("Out of date. amsim failed on these figures, and its terminal says why.")


def serve(input: Inputs, output: Outputs, session: Session, workers: Workers, visits: dict[str, Visit]) -> None:
    """`visits` is by a token that only the visitor's page is told."""
    token = secrets.token_urlsafe()
    visit = visits[token] = Visit(session, workers)
    session.on_ended(lambda: visits.pop(token).end())

    @reactive.effect
    async def greet() -> None:
        await session.send_custom_message("visit", {"token": token})

    @reactive.effect
    def list_regions() -> None:
        regions = _regions(input[form.COUNTRY.id]())
        ui.update_select(form.REGION.id, choices=WHOLE_COUNTRY | dict(zip(regions, regions, strict=True)))

    @reactive.effect
    def ask() -> None:
        asked = input.asked()
        typed = {id: asked["typed"].get(id, "") for id in form.IDS}
        if typed[form.REGION.id] not in _regions(typed[form.COUNTRY.id]):  # the list may still be the last country's
            typed[form.REGION.id] = ""
        visit.ask(typed, asked["surveys"], asked["edits"])

    def shown() -> Reply:
        if not visit.reply:
            raise RunError("The answer is out of date. Wait for the new one.")
        return visit.reply

    @render.download_button(filename="plan.toml")
    def scenario() -> Any:
        yield shown().scenario_file

    @render.download_button(filename="report.html")
    async def report() -> AsyncIterator[str]:
        yield await workers.aside(shown().report)

    @render.download_button(filename=lambda: shown().workbook_name)
    async def workbook() -> AsyncIterator[bytes]:
        yield await workers.aside(workbook_of, shown())
