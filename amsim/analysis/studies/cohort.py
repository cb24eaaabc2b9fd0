"""An event log as a cohort study sees it: visits, spells, and what happens next."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from amsim.engines.event_log import BIRTH, DEATH, Log
from amsim.labels import EXIT_AGE, STUNTING, WASTING, Array

_SPAN = 8.0  # longer than a life, so that child x _SPAN + age sorts the rows


class Moments(NamedTuple):
    """Children, each at one age."""

    child: Array  # counted from 0 within the log
    age: Array

    def later(self, years: float | Array) -> "Moments":
        return Moments(self.child, self.age + years)

    def where(self, chosen: Array) -> "Moments":
        return Moments(self.child[chosen], self.age[chosen])


class Cohort:
    def __init__(self, log: Log, end: float) -> None:
        """`end` is when the run stops following everyone."""
        self.log, self.end = log, end
        self.age, self.wasting, self.stunting = (log[name].copy() for name in ("age", "wasting", "stunting"))
        births = log["event"] == BIRTH
        self.child, self.born = births.cumsum() - 1, log["time"][births]
        self.last_age = self.age[np.roll(births, -1)]
        self._order, self._cumulative = self.child * _SPAN + self.age, log["cumulative_death_hazard"].copy()

    def before(self, column: Array) -> Array:
        """Each row's previous value; a birth has its own."""
        return np.where(self.log["event"] == BIRTH, column, np.roll(column, 1))

    def rows_in(self, categories: Mapping[str, Sequence[str]]) -> Array:
        """As in {"wasting": ["mam", "sam"]}."""
        chosen = np.ones(len(self.log), bool)
        for risk, names in categories.items():
            chosen &= np.isin({"wasting": WASTING, "stunting": STUNTING}[risk], names)[getattr(self, risk)]
        return chosen

    def spells(self, first_age: float, last_age: float) -> tuple[Array, Array]:
        """For each row: the years, and the expected deaths, that follow it between these ages."""
        years = np.maximum(np.diff(self.age, append=0), 0)
        within = np.maximum(np.diff(self.age.clip(first_age, last_age), append=0), 0)
        return within, np.diff(self._cumulative, append=0) * within / np.maximum(years, 1e-300)

    def events(self, chosen: Array) -> Moments:
        return Moments(self.child[chosen], self.age[chosen])

    def visits(self, months: Sequence[float]) -> Moments:
        """Everyone alive at each whole month of age, from the first to the last."""
        ages = np.arange(months[0], months[1] + 1) / 12
        moments = Moments(np.repeat(np.arange(len(self.born)), len(ages)), np.tile(ages, len(self.born)))
        return moments.where(moments.age < self.last_age[moments.child])

    def at_time(self, time: float) -> Moments:
        """Everyone alive then."""
        ages = time - self.born
        return Moments(np.arange(len(ages)), ages).where((ages >= 0) & (ages < self.last_age))

    def followed(self, moments: Moments, years: float) -> Moments:
        """Those whom neither the fifth birthday nor the run's end cuts short. Deaths stay in."""
        ages = moments.age + years
        return moments.where((ages < EXIT_AGE) & (self.born[moments.child] + ages < self.end))

    def row_at(self, moments: Moments) -> Array:
        return np.searchsorted(self._order, moments.child * _SPAN + moments.age, side="right") - 1

    def alive_at(self, moments: Moments) -> Array:
        return self.log["event"][self.row_at(moments)] != DEATH

    def years_lived(self, moments: Moments, years: float | Array) -> Array:
        return np.minimum(self.last_age[moments.child] - moments.age, years)

    def expected_deaths(self, moments: Moments, years: float | Array) -> Array:
        """The hazard met while alive in the years that follow, whose mean is the risk of dying in them."""
        ends = (moments, moments.later(self.years_lived(moments, years)))
        start, end = (np.interp(each.child * _SPAN + each.age, self._order, self._cumulative) for each in ends)
        return end - start

    def years_until(self, moments: Moments, chosen: Array) -> Array:
        """Until each child's next row among the chosen; infinite if it has none."""
        rows = np.flatnonzero(chosen)
        following = np.searchsorted(rows, self.row_at(moments), side="right")
        child, age = np.append(self.child[rows], -1)[following], np.append(self.age[rows], 0)[following]
        return np.where(child == moments.child, age - moments.age, np.inf)
