"""An event log as a study sees it: visits, what is measured at them, and what happens next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from amsim.engines.event_log import ADMISSION, BIRTH, CURE, DEATH, DEFAULT, EXIT, NON_RESPONSE, Log
from amsim.engines.sizes import sizes_of
from amsim.labels import DAYS_PER_YEAR, EXIT_AGE, Array, Outcome, Treatment, Wasting
from amsim.model.machinery.records import Records
from amsim.model.parameters import Constants

_SPAN = 8.0  # longer than a life, so that child x _SPAN + age sorts the rows
USUAL_LONGEST_STAY = 112 / DAYS_PER_YEAR  # the chain discharges no non-responder, so a study ends their stay
UNFINISHED = -1


class Moments(NamedTuple):
    """Children, each at one age."""

    child: Array  # counted from 0 within the log
    age: Array

    def later(self, years: float | Array) -> "Moments":
        return Moments(self.child, self.age + years)

    def where(self, chosen: Array) -> "Moments":
        return Moments(self.child[chosen], self.age[chosen])

    def each_later(self, years: Array) -> "Moments":
        """With a second axis, for these delays."""
        return Moments(*np.broadcast_arrays(self.child[:, None], self.age[:, None] + years))


class Courses(NamedTuple):
    start: Moments
    years: Array
    outcome: Array  # an Outcome, or UNFINISHED


class Cohort:
    def __init__(self, log: Log, constants: Records[Constants]) -> None:
        self.log, self.constants, self.end = log, constants, constants[0].end
        self.age, self.wasting, self.event = (log[name].copy() for name in ("age", "wasting", "event"))
        births = self.event == BIRTH
        self.child, self.born = births.cumsum() - 1, log["time"][births]
        self.last_age = self.age[np.roll(births, -1)]
        self._order, self._cumulative = self.child * _SPAN + self.age, log["cumulative_death_hazard"].copy()

    def before(self, column: Array) -> Array:
        """Each row's previous value; a birth has its own."""
        return np.where(self.event == BIRTH, column, np.roll(column, 1))

    def events(self, chosen: Array) -> Moments:
        return Moments(self.child[chosen], self.age[chosen])

    def visits(self, months: Sequence[float] | Array) -> Moments:
        """Everyone alive at each of these ages, from the run's first day."""
        ages = np.asarray(months) / 12
        moments = Moments(np.repeat(np.arange(len(self.born)), len(ages)), np.tile(ages, len(self.born)))
        return moments.where(
            (moments.age < self.last_age[moments.child]) & (self.born[moments.child] + moments.age > 0)
        )

    def at_time(self, time: float) -> Moments:
        """Everyone alive then."""
        ages = time - self.born
        return Moments(np.arange(len(ages)), ages).where((ages >= 0) & (ages < self.last_age))

    def is_followed(self, moments: Moments, years: float) -> Array:
        """Whether neither the fifth birthday nor the run's end cuts it short. Deaths stay in."""
        ages = moments.age + years
        return (ages < EXIT_AGE) & (self.born[moments.child] + ages < self.end)

    def followed(self, moments: Moments, years: float) -> Moments:
        return moments.where(self.is_followed(moments, years))

    def row_at(self, moments: Moments) -> Array:
        return np.searchsorted(self._order, moments.child * _SPAN + moments.age, side="right") - 1

    def measured(self, moments: Moments, weighs: bool = False, errors: bool = True) -> Array:
        """With a last axis of measures, which are NaN for a child who has died."""
        rows = self.row_at(moments)
        found = sizes_of(self.constants, self.log, rows, moments.age, errors, weighs)
        found[self.event[rows] == DEATH] = np.nan
        return found

    def years_lived(self, moments: Moments, years: float | Array) -> Array:
        return np.minimum(self.last_age[moments.child] - moments.age, years)

    def expected_deaths(self, moments: Moments, years: float | Array) -> Array:
        """The hazard met while alive in the years that follow, whose mean is the risk of dying in them."""
        ends = (moments, moments.later(self.years_lived(moments, years)))
        start, end = (np.interp(each.child * _SPAN + each.age, self._order, self._cumulative) for each in ends)
        return end - start

    def courses(self, care: int) -> Courses:
        """Of one treatment, from admission to exit. The chain's end when a child leaves wasting, or falls into SAM."""
        outcomes, its = np.full(len(self.log), UNFINISHED), self.log["care"] == care
        if self.constants[0].ladder.in_use:
            starts, longest = np.flatnonzero(its & (self.event == ADMISSION)), np.inf
            ends = {CURE: Outcome.CURED, DEFAULT: Outcome.DEFAULTED, NON_RESPONSE: Outcome.NON_RESPONSE}
            for event, outcome in (ends | {ADMISSION: Outcome.TRANSFERRED}).items():
                outcomes[self.event == event] = outcome
        else:
            in_care = its & np.isin(self.log["treatment"], (Treatment.RESPONDING, Treatment.NOT_RESPONDING))
            starts, longest = np.flatnonzero(in_care & ~self.before(in_care)), USUAL_LONGEST_STAY
            outcomes[self.wasting < Wasting.MAM] = Outcome.CURED
            outcomes[self.wasting > Wasting.MAM + care] = Outcome.TRANSFERRED
        outcomes[self.event == EXIT], outcomes[self.event == DEATH] = UNFINISHED, Outcome.DIED
        last_rows = np.flatnonzero((outcomes != UNFINISHED) | (self.event == EXIT))
        exits = last_rows[np.searchsorted(last_rows, starts, side="right")]
        years = self.age[exits] - self.age[starts]
        ended = np.where(years > longest, Outcome.NON_RESPONSE, outcomes[exits])
        return Courses(self.events(starts), np.minimum(years, longest), ended)
