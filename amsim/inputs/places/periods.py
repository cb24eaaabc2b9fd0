"""Rows by month, quarter or year, as one row for each place."""

import re
from collections.abc import Sequence
from datetime import datetime

from attrs import evolve
from dateutil import parser

from amsim.errors import InputError
from amsim.inputs.packs.survey import SIZES
from amsim.inputs.places.columns import Columns
from amsim.inputs.places.place import Account, by_column
from amsim.inputs.places.rows import Row
from amsim.inputs.tables.figures import noting

_NO_YEAR = 4  # a leap year that no table means
_OR_NONE = "If each row is for a year, add --column month="
_MOST_GROWTH = 1.1  # of a place's size within a year


def by_year(columns: Columns, rows: list[Row], account: Account) -> list[Row]:
    """Admissions are summed over the table's last twelve months. Dates matter only to them, or if a place recurs."""
    grid, places = columns.grid, dict[object, list[Row]]()
    for row in rows:
        places.setdefault((row.address, row.words.get("country")), []).append(row)
    flows, recurs = any("admissions" in role for role in grid.columns), len(places) < len(rows)
    dated = [role for role in ("month", "year") if role in grid.columns]
    if not dated:
        return rows
    # With one row for each place, a bare date is more likely the survey's than the month of its admissions.
    if not recurs and (not flows or grid.header_of("month") in ("", "date")):
        titles = [grid.titles[grid.columns.pop(role)] for role in dated]
        account.read.append(
            account.naming("Each place has one row, taken to be for a year, whatever it says in", titles)
        )
        return rows
    months = _months_of(columns, rows)
    if grid.problems:
        return []
    if all(len(own) == 12 for own in months.values()):
        latest = {place: max(months[row][-1] for row in own) for place, own in places.items()}
        if recurs:
            account.cautions.append(f"{grid.source} has a row for each year. Each place's latest is used.")
        return [row for place, own in places.items() for row in own if months[row][-1] == latest[place]]
    last = max(own[-1] for own in months.values())
    year = range(last - 11, last + 1)
    within = [[row for row in own if months[row][0] in year] for own in places.values()]
    covered = {month for own in within for row in own for month in months[row]}
    if flows and len(covered) < 12:
        words = (
            f"by '{columns.title(dated[0])}', it covers {len(covered)} of the twelve months to {_in_words(last)}, and "
            "admissions vary by season. Give twelve months, or one row for each place with a year's admissions."
        )
        raise InputError(by_column(words, _OR_NONE, grid.source))
    summed, short = [], []
    for own in filter(None, within):
        reported = [month for row in own if any("admissions" in key for key in row.figures) for month in months[row]]
        with noting(grid, own[0].line):
            summed.append(_summed(own, months))
        if 0 < len(reported) < 12:
            short.append(f"{own[0].address.name} ({len(reported)} of 12)")
    earlier = len(rows) - sum(map(len, within))
    account.read.append(
        f"Each place's rows for the twelve months to {_in_words(last)} are one, with their admissions summed."
        + (f" {earlier:,} earlier rows are not used." if earlier else "")
    )
    account.caution(f"{grid.source}: a month with no report counts as no admissions, so coverage is too low in", short)
    gone = [every[0].address.name for every, own in zip(places.values(), within, strict=True) if not own]
    account.caution(f"{grid.source}: these have no row in those twelve months, and are left out", gone)
    return summed


def _summed(rows: Sequence[Row], months: dict[Row, range]) -> Row:
    name, seen = rows[0].address.name, dict[int, Row]()
    for row in rows:
        for month in months[row]:
            if seen.setdefault(month, row) is not row:
                raise ValueError(
                    f"{name} has rows {seen[month].line} and {row.line} for {_in_words(month)}. Add them into one, or "
                    "if they are two places add a column of their states or P-codes"
                )
    figures = {}
    for key in dict.fromkeys(key for row in rows for key in row.figures):
        given = [row.figures[key] for row in rows if key in row.figures]
        if "admissions" in key:
            figures[key] = sum(given)
        elif key.startswith("births"):
            raise ValueError("births in rows by month may be a month's or a year's. Give children_under_five instead")
        elif max(given) > min(given) * (_MOST_GROWTH if key.startswith(SIZES) else 1):
            raise ValueError(
                f"{name}'s {key} goes from {min(given):g} to {max(given):g} within the year, and only admissions can "
                "be summed. Give one figure for the year, in any of its rows"
            )
        else:
            figures[key] = sum(given) / len(given) if key.startswith(SIZES) else given[0]
    return evolve(rows[0], figures=figures)


def _months_of(columns: Columns, rows: Sequence[Row]) -> dict[Row, range]:
    """Each row's, counted from the year 0. Of the two readings of 01/02/2024, one makes every month January."""

    def read(day_first: bool) -> dict[tuple[str, str], range | None]:
        return {period: _period(*period, day_first) for period in set(periods.values())}

    periods = {row: (row.words.get("month", ""), row.words.get("year", "")) for row in rows}
    meanings, found = max(read(False), read(True), key=lambda own: len(set(own.values()))), {}
    for row, period in periods.items():
        if (months := meanings[period]) and (period[0] or "month" not in columns.grid.columns):
            found[row] = months
        else:
            text = " ".join(period).strip()
            columns.grid.fault(
                row.line, by_column(f"'{text}' is no month, quarter or year. Write, say, 2024-03.", _OR_NONE)
            )
    return found


def _period(text: str, year: str, day_first: bool) -> range | None:
    text, year = text.removesuffix(".0"), year.removesuffix(".0")
    if re.fullmatch(r"(19|20)\d\d", text or year):
        return range(12 * int(text or year), 12 * int(text or year) + 12)
    try:
        default = datetime(int(year or _NO_YEAR), 1, 1)
        if quarter := re.fullmatch(r"(?i)(\d{4})?\W*q([1-4])\W*(\d{4})?", text):
            first = 12 * int(quarter[1] or quarter[3] or default.year) + 3 * int(quarter[2]) - 3
            return range(first, first + 3)
        if numbered := re.fullmatch(r"(?:(\d{4})[-/ M]?)?(\d\d?)(?:-\d\d(?:[ T].*)?)?", text):
            ends = [datetime(int(numbered[1] or default.year), int(numbered[2]), 1)]
        else:  # Excel writes January 2024 as Jan-24, and DHIS2 a quarter as January - March 2024
            *start, end = re.split(
                r" (?:-|to) |(?<=[a-z])-(?=[A-Z])", re.sub(r"^([A-Za-z]+)[- ](\d\d)$", r"\1 20\2", text), maxsplit=1
            )
            ends = [parser.parse(end, default=default, dayfirst=day_first)]
            ends += [parser.parse(it, default=ends[0].replace(day=1), dayfirst=day_first) for it in start]
    except (ValueError, OverflowError):
        return None
    return range(12 * ends[-1].year + ends[-1].month - 1, 12 * ends[0].year + ends[0].month)


def _in_words(month: int) -> str:
    year, number = divmod(month, 12)
    return f"{datetime(2000, number + 1, 1):%B}" + (f" {year}" if year > _NO_YEAR else "")
