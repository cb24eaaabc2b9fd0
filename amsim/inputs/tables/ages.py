"""Age labels, as the run of amsim's age groups that they cover, or as a band that cuts across those."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from amsim.inputs.text import key_of
from amsim.labels import AGE_EDGES, AGE_GROUPS, DAYS_PER_YEAR, EXIT_AGE

ALL_AGES = range(len(AGE_GROUPS))
OLDER = range(0)  # five years or more: no age group of this model

_NAMED = {
    **dict.fromkeys(("early_neonatal", "enn", "2"), range(0, 1)),
    **dict.fromkeys(("late_neonatal", "lnn", "3"), range(1, 2)),
    **dict.fromkeys(("neonatal", "42"), range(0, 2)),
    **dict.fromkeys(("post_neonatal", "postneonatal", "4"), range(2, 4)),
    **dict.fromkeys(("infant", "infants", "28"), range(0, 4)),
    **dict.fromkeys(("all", "total", "under_five", "u5", "1"), ALL_AGES),
    **{"388": range(2, 3), "389": range(3, 4), "238": range(4, 5), "34": range(5, 6), "5": range(4, 6)},
}
_UNITS = {"d": 1 / DAYS_PER_YEAR, "w": 7 / DAYS_PER_YEAR, "m": 1 / 12, "y": 1.0}
_UNIT = r"(d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?)?"
_SPAN = re.compile(rf"(\d{{1,4}})_(?:to_)?(\d{{1,4}})_?{_UNIT}")
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = re.compile(rf"\b({_MONTH})|\d+[-/.]\d+[-/.]\d+|^\d+/\d+$|^[2-5]\d{{4}}$", re.IGNORECASE)
_ADVICE = f"Use {', '.join(AGE_GROUPS)}, or a run of them such as 6-59 months"


class Band(NamedTuple):
    """From one exact age to another, in years."""

    start: float
    end: float

    @property
    def groups(self) -> range:
        """Those that it touches."""
        return range(bisect_right(AGE_EDGES, self.start) - 1, bisect_left(AGE_EDGES, self.end))


def _nearest_edge(age: float) -> int | None:
    """'One month' is taken to be 28 days."""
    return next((index for index, edge in enumerate(AGE_EDGES) if abs(age - edge) <= min(edge * 0.1, 0.01)), None)


def ages_between(start: float, end: float) -> range | Band:
    """Raises ValueError with the remedy."""
    groups = groups_between(start, end)
    if groups is not None:
        return groups
    if not 0 <= start < end <= EXIT_AGE + 1 / 12:
        raise ValueError(f"ages {start:g} to {end:g} do not fit the age groups. Give years from 0 to 5, in order")
    first, last = (age if (edge := _nearest_edge(age)) is None else AGE_EDGES[edge] for age in (start, end))
    return Band(first, min(last, EXIT_AGE))


def bands_among(labels: Iterable[str]) -> dict[str, range | Band]:
    """The labels of one column that are spans of months or years under five, read in the light of one another.

    A span's last figure is included, as in 24-35 months, unless another span starts at it. Spans with no unit are
    months if they start on half years, as a SMART survey's 6-17 and 18-29 do, and five-year bands such as 5-9 do not.
    """
    spans = {
        label: (int(span[1]), int(span[2]), (span[3] or " ")[0])
        for label in set(labels)
        if (span := _SPAN.fullmatch(key_of(label)))
    }
    bare = [(first, last) for first, last, unit in spans.values() if unit == " "]
    in_months = any(first >= 6 for first, _ in bare) and all(
        (first % 6 == 0 or first == 1) and last != 4 and last <= 60 for first, last in bare
    )
    spans = {
        label: (first, last, "m" if unit == " " and in_months else unit) for label, (first, last, unit) in spans.items()
    }
    found = {}
    for label, (first, last, unit) in spans.items():
        if unit in "my" and first < last and last * _UNITS[unit] <= EXIT_AGE:
            starts = {other for other, _, its_unit in spans.values() if its_unit == unit}
            excluded = last in starts or last * _UNITS[unit] == EXIT_AGE
            found[label] = ages_between(first * _UNITS[unit], (last + (not excluded)) * _UNITS[unit])
    return found


def groups_between(start: float, end: float) -> range | None:
    """The groups from one age in years to another, if both are edges."""
    if start >= EXIT_AGE:
        return OLDER
    edges = [_nearest_edge(start), _nearest_edge(end)]
    return range(edges[0], edges[1]) if edges[0] is not None and edges[1] is not None and edges[0] < edges[1] else None


def groups_of(text: str, is_id: bool = False) -> range:
    """Raises ValueError with the remedy. A bare number is read only from a column of GBD's ids."""
    key = key_of(text.removesuffix(".0").replace("<", " under "))
    if key in _NAMED and is_id == key.isdigit():
        return _NAMED[key]
    if is_id and key.isdigit():
        return OLDER
    if _DATE.search(text):
        raise ValueError(
            f"age '{text}' looks like a label that Excel turned into a date. Retype it as, say, 6-11_months"
        )
    readings = set()
    if under := re.fullmatch(rf"under_(\d{{1,4}})_?{_UNIT}", key):
        readings = {groups_between(0, int(under[1]) * _UNITS[(under[2] or "y")[0]])}
    elif span := _SPAN.fullmatch(key):
        # The last figure may be included, as in 6-11 months, or not, as in 6-12 months.
        units = [_UNITS[letter] for letter in (span[3][0] if span[3] else "my")]
        readings = {
            groups_between(int(span[1]) * unit, (int(span[2]) + last) * unit) for unit in units for last in (0, 1)
        }
        if not span[3] and any(readings):
            readings.discard(OLDER)
        if span[3] and span[3][0] == "d" and len(readings - {None}) > 1:
            readings = {groups_between(int(span[1]) * units[0], int(span[2]) * units[0])}
    found = [groups for groups in readings if groups is not None]
    if len(found) != 1:
        raise ValueError(f"age '{text}' {'has two readings' if found else 'does not fit the age groups'}. {_ADVICE}")
    return found[0]
