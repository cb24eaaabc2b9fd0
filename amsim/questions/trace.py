"""One child's life, a step at a time."""

import html
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from amsim.calibration.timeline import day_of, time_of
from amsim.engines.batches import newborns
from amsim.engines.parties import alone
from amsim.engines.process import children_of, live, new_environment
from amsim.errors import InputError, reading
from amsim.inputs import fields, limits
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import FIRST_PREVENTIVE, SEXES, WASTING
from amsim.model.child import Child
from amsim.model.life import begin_at_age
from amsim.model.machinery.jit import entry
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry, new_registry
from amsim.questions.competing import competing
from amsim.questions.narration import age_in_words, condition, happening, state_of
from amsim.questions.sizing import size_now, sizes_through, who_curves
from amsim.questions.stories import STORIES, first_with, models_to_trace
from amsim.report.growth_chart import growth_chart
from amsim.report.life_plots import lanes

_READERS = {
    "child": fields.whole(0, 10**12),
    "draw": fields.whole(0, limits.DRAWS),
    "story": fields.choice(*STORIES),
    "sex": fields.choice(*SEXES),
    "age_months": fields.number(0, 59.99),
    "wasting": fields.choice(*WASTING),
    "on": fields.day,
}


class Words(str):
    """Text that a notebook shows without quotation marks."""

    def __repr__(self) -> str:
        return str(self)


def trace(
    scenario: Scenario,
    child: int = 0,
    *,
    story: str | None = None,
    sex: str | None = None,
    age_months: float | None = None,
    wasting: str | None = None,
    on: date | str | None = None,
    draw: int = 0,
) -> "Life":
    """The life of one child: the same child, with the same luck, as the one of that number in `lives`.

    `story` finds the first child from that number on who is "saved" (dies at baseline but not here), "dies", is
    "cured" by treatment or "relapses". Or set the start with `sex`, `age_months`, `wasting` and the day `on`, by
    default the run's first; such a child is made up, and is in no run.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("trace needs a scenario. Make one with amsim.load(FILE).")
    given = {"child": child, "draw": draw, "story": story, "sex": sex, "age_months": age_months}
    start: dict[str, Any] = {}
    for name, value in (given | {"wasting": wasting, "on": on}).items():
        with reading(name, "trace"):
            start |= {} if value is None else {name: _READERS[name](value)}
    child, draw, story = start.pop("child"), start.pop("draw"), start.pop("story", None)
    if story and start:
        raise InputError(
            "trace: a story is looked for among the children of `lives`. Give a story or a start, not both."
        )
    life = Life(scenario, first_with(story, scenario, child, draw) if story else child, draw, start)
    if story == "saved":
        life._otherwise = _at_baseline(life)
    return life


def _at_baseline(life: "Life") -> str:
    """Where the same child's life goes another way, and how it ends."""
    own, other_life = (life.under(each).run() for each in (life.scenario, life.scenario.baseline()))
    without = other_life.history()
    pairs = zip(own.history().itertuples(), without.itertuples(), strict=False)
    parting = next(
        min(it.date, other.date) for it, other in pairs if (it.date, it.description) != (other.date, other.description)
    )
    last = without.iloc[-1]
    wasting = f", while in {last.wasting.upper()}" if last.wasting in ("mam", "sam") else ""
    care = " and untreated" if last.treatment == "untreated" else ""
    return (
        f" At baseline, the same child {other_life._latest} on {last.date:%Y-%m-%d}, aged "
        f"{age_in_words(last.age_years)}{wasting}{care}. The two lives part on {parting:%Y-%m-%d}."
    )


@entry
def _restart(
    model: Model, registry: Registry, records: Records[Child], now: float, age: float, sex: int, state: int
) -> None:
    begin_at_age(model, registry, records[0], sex, now, age, state)


class Life:
    """A child's own SimPy process, paused between events. Make one with `amsim.trace`."""

    def __init__(self, scenario: Scenario, child: int, draw: int, start: dict[str, Any], treated: bool = True) -> None:
        self.scenario, self.child, self._draw, self._start = scenario, child, draw, start
        self._otherwise = ""  # what happens to the same child at baseline, if that is its story
        self._titles = list(scenario.pack.titles.values())
        self._model, self._treated = models_to_trace(scenario, draw)[1], treated
        self._ladder = self._model.constants[0].ladder
        if not treated:
            self._model.constants[0].programmes["coverage"][:FIRST_PREVENTIVE] = (0, 0)
        self._registry = registry = new_registry(self._model)
        self._records = newborns(self._model, registry, np.array([child], np.int64))
        self._record = self._records[0]
        if start:
            self._set_start(registry)
        if not self._record.alive:
            raise InputError(f"Child {child} is never born, as births in its year are below their peak. Try the next.")
        self._env = new_environment()
        (stepper,) = children_of(self._model, registry, alone(), self._records, np.arange(1))
        self._env.process(live(self._env, stepper))
        self._env.step()  # the process starts, and waits to be born
        self._env.step()  # it is born, and waits for its first event
        self._rows: list[dict[str, Any]] = []
        size = f"born at {self._record.weeks:.0f} weeks weighing {self._record.grams:,.0f} g"
        begins = ("start", f"was {size}, and starts") if start.get("age_months") else ("birth", f"is {size},")
        self._note(begins[0], f"{begins[1]} with {condition(self._record)}")

    def _set_start(self, registry: Registry) -> None:
        run, start, own = self.scenario.run, self._start, self._records.copy()[0]
        if not run.start <= start.get("on", run.start) <= run.end:
            raise InputError(f"trace: on must be a day from {run.start} to {run.end}.")
        self._records[:] = blank(Child, 1)
        self._record.luck.key = own.luck.key
        sex = SEXES.index(start["sex"]) if "sex" in start else int(own.sex)
        state = WASTING.index(start["wasting"]) if "wasting" in start else -1
        now = time_of(run, start.get("on", run.start))
        _restart(self._model, registry, self._records, now, start.get("age_months", 0) / 12, sex, state)

    def _note(self, event: str, words: str) -> Words:
        record = self._record
        age, day = record.now - record.born, min(day_of(self.scenario.run, record.now), self.scenario.run.end)
        story, self._latest = f"{('She', 'He')[record.sex]} {words}.", words
        row = {"date": pd.Timestamp(day), "age_years": age, "event": event, "description": story, **state_of(record)}
        self._rows.append(row | size_now(self._ladder, record) if self._ladder.in_use else row)
        return Words(f"{day}, aged {age_in_words(age)}: {story}")

    @property
    def alive(self) -> bool:
        """False once it has died, turned five or reached the end of the run."""
        return bool(self._record.alive)

    def rates(self) -> pd.DataFrame:
        """The hazards now competing, each with its chance of coming first and the multipliers that make it up."""
        return competing(self._model, self._records, self._titles)

    def step(self) -> str:
        """Go on to the next event that changes something, and say what happened."""
        while self.alive:
            before = self._records.copy()[0]
            self._env.step()
            if self._record.newly_found:  # its referral comes in the same instant
                self._env.step()
            event, words = happening(before, self._record, self._model, self._titles)
            if words:
                return self._note(event, words)
        return Words("This life has no more events.")

    def run(self) -> "Life":
        """Take all the events that are left."""
        return self._until(np.inf)

    def history(self) -> pd.DataFrame:
        """A row for each event so far, with the state that it left the child in."""
        return pd.DataFrame(self._rows)

    def under(self, scenario: Scenario) -> "Life":
        """The same child from the same start in another scenario, such as `scenario.baseline()`."""
        return Life(scenario, self.child, self._draw, self._start)

    def untreated(self) -> "Life":
        """The same child from the same start, were no child ever treated for MAM or SAM."""
        return Life(self.scenario, self.child, self._draw, self._start, treated=False)

    def plot(self, *others: "Life") -> Figure:
        """The life so far, with any others: as lanes, or in the growth model on WHO's curves.

        There its untreated self is drawn too, if it has been treated in all of them.
        """
        lives = [self, *others]
        if all(each._record.course.number for each in lives):
            lives.append(self.untreated()._until(self._record.now if self.alive else np.inf))
        titled = {f"{each._title()}{' ' * index}": each for index, each in enumerate(lives)}
        if not all(each._ladder.in_use for each in lives):
            return lanes({title: each.history() for title, each in titled.items()})
        drawn = {
            title: (each.history(), sizes_through(each._ladder, each._record, each.history()))
            for title, each in titled.items()
        }
        return growth_chart(drawn, who_curves(self._ladder, self._record.sex))

    def _until(self, time: float) -> "Life":
        while self.alive and self._record.now < time:
            self.step()
        return self

    def _title(self) -> str:
        born = day_of(self.scenario.run, self._record.born)
        under = f"under {self.scenario.name}" if self._treated else "untreated"
        return f"Child {self.child} {under}: a {('girl', 'boy')[self._record.sex]} born {born}"

    def __repr__(self) -> str:
        last = self._rows[-1]
        now = f"Now with {condition(self._record)}." if self.alive else last["description"]
        so_far = f"Aged {age_in_words(last['age_years'])}, after {len(self._rows) - 1} events."
        return f"{self._title()}. {so_far} {now}{self._otherwise}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(repr(self))}</p>"
