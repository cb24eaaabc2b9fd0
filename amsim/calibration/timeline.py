"""The calendar as the model sees it: stretches in which nothing changes, and the slots in which results are kept."""

import calendar
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from amsim.inputs.scenarios.scenario import Run, Scenario
from amsim.labels import DAYS_PER_YEAR, EXIT_AGE, INFECTION_COUNT, SEASONAL, Array
from amsim.model.machinery.records import Records, blank
from amsim.model.machinery.sets import set_of
from amsim.model.parameters import Period

DAY = timedelta(days=1)
_MONTH_DAYS = np.array([calendar.monthrange(2001, month)[1] + (month == 2) / 4 for month in range(1, 13)])


def time_of(run: Run, day: date) -> float:
    """The start of a day, in years from the run's first."""
    return (day - run.start).days / DAYS_PER_YEAR


def day_of(run: Run, time: float) -> date:
    return run.start + timedelta(days=np.floor(time * DAYS_PER_YEAR + 1e-9))


def rate_years(scenario: Scenario) -> range:
    """The years with rates of their own. The first also stands for all before it, and is the only one if no trend."""
    firsts = [table.years[0] for table in scenario.pack.tables.values() if len(table.years) > 1]
    start, end = scenario.run.start.year, scenario.run.end.year
    if not firsts:
        return range(start, start + 1)
    return range(min(max(min(firsts), start - int(EXIT_AGE) - 1), end), end + 1)


def rate_index(years: range, year: int) -> int:
    """Which of the rate years holds in a calendar year."""
    return min(max(year - years[0], 0), len(years) - 1)


def season_table(scenario: Scenario) -> Array:
    """Multipliers by month and by what they act on, scaled to average 1 over the days of a year."""
    table = np.ones((12, len(SEASONAL)))
    for index, name in enumerate(SEASONAL):
        months = getattr(scenario.seasons, name)
        if months and np.ptp(months) > 0:
            table[:, index] = np.array(months) / np.average(months, weights=_MONTH_DAYS)
    return table


def needs_months(scenario: Scenario) -> bool:
    by_season = any(getattr(scenario.seasons, name) for name in SEASONAL) or bool(scenario.shocks)
    return scenario.run.monthly or by_season or any(targets.months for targets in scenario.interventions.values())


def slots_of(run: Run) -> list[tuple[int, int]]:
    """The (year, month) of each row of the registry. The month is 0 when results are by year."""
    first, last = (run.start.year, run.start.month), (run.end.year, run.end.month)
    years = range(run.start.year, run.end.year + 1)
    if not run.monthly:
        return [(year, 0) for year in years]
    return [(year, month) for year in years for month in range(1, 13) if first <= (year, month) <= last]


def slot_years(run: Run) -> Array:
    """How long each slot lasts."""
    starts = [max(date(year, month or 1, 1), run.start) for year, month in slots_of(run)]
    return np.diff([time_of(run, day) for day in (*starts, run.end + DAY)])


def periods(scenario: Scenario, until: date) -> Records[Period]:
    """From before the first birth to the start of the day `until`."""
    run, years, seasons = scenario.run, rate_years(scenario), season_table(scenario)
    since = date(min(run.start.year, years[0]) - int(EXIT_AGE) - 1, 1, 1)
    edges = {run.start, *(day for shock in scenario.shocks.values() for day in (shock.start, shock.end + DAY))}
    last_day = scenario.scale_up.until if scenario.interventions else None
    if last_day:
        edges.add(last_day + DAY)
    for year in range(since.year, until.year + 1):
        if run.monthly:
            edges |= {date(year, month, 1) for month in range(1, 13)}
        elif year > min(run.start.year, years[0]):
            edges.add(date(year, 1, 1))
    days = [since, *sorted(day for day in edges if since < day < until), until]

    slots = {slot: index for index, slot in enumerate(slots_of(run))}
    stretches = blank(Period, len(days) - 1)
    for period, (first, following) in zip(stretches, pairwise(days), strict=True):
        period.end = time_of(run, following)
        period.slot = slots.get((first.year, first.month if run.monthly else 0), -1) if first >= run.start else -1
        period.year = rate_index(years, first.year)
        multipliers = seasons[first.month - 1].copy()
        for shock in scenario.shocks.values():
            if shock.start <= first <= shock.end:
                multipliers *= [getattr(shock, name) for name in SEASONAL]
        period.incidence_rr, period.onset_rr = multipliers[:INFECTION_COUNT], multipliers[INFECTION_COUNT]
        running = [name for name, own in scenario.interventions.items() if first.month in (own.months or [first.month])]
        if first <= (last_day or date.max):
            period.scaling_up = set_of([scenario.pack.programme_names.index(name) for name in running])

    def next_change(*columns: Array) -> Array:
        changes = np.append(stretches["end"][:-1][np.diff(np.column_stack(columns), axis=0).any(axis=1)], np.inf)
        return changes[np.searchsorted(changes, stretches["end"])]

    acting = (stretches[name] for name in ("year", "onset_rr", "incidence_rr", "scaling_up"))
    stretches["rates_change"] = next_change(stretches["slot"] >= 0, *acting)
    stretches["programmes_change"] = next_change(stretches["scaling_up"])
    return stretches
