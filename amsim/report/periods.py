"""Years and months in words. A run may cover only part of one, and its figures must not pass for the whole."""

import calendar
from datetime import date

from amsim.report.terms import settings_of
from amsim.study.folder import Findings


def period_within(start: date, end: date, year: int | str, month: int = 0) -> str:
    """Such as '2025' or 'Jun 2025', or for a part of one, 'Jan-Jun 2025' or '1 Jun-15 Jun 2025'."""
    whole = date(int(year), month or 1, 1), _last_day(int(year), month or 12)
    first, last = max(whole[0], start), min(whole[1], end)
    if (first, last) == whole and not month:
        return str(year)
    if first.day == 1 and last == _last_day(last.year, last.month):
        ends = f"{first:%b}", f"{last:%b}"
    else:
        ends = f"{first.day} {first:%b}", f"{last.day} {last:%b}"
    return f"{'-'.join(dict.fromkeys(ends))} {year}"


def _last_day(year: int, month: int) -> date:
    return date(year, month, calendar.monthrange(year, month)[1])


def _dates(findings: Findings) -> tuple[date, date]:
    run = settings_of(findings)["run"]
    return date.fromisoformat(run["start"]), date.fromisoformat(run["end"])


def period_of(findings: Findings, year: int | str, month: int = 0) -> str:
    return period_within(*_dates(findings), year, month)


def month_axis(findings: Findings) -> str:
    """A month that is cut short would otherwise look like a fall."""
    start, end = _dates(findings)
    whole = start.day == 1 and end == _last_day(end.year, end.month)
    return "Month" if whole else f"Month (cut to {start} to {end})"
