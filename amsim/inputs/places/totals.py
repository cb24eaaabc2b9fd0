"""Rows that are the total of others, under any name or none."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from amsim.inputs.places.place import ALL_PLACES, Account
from amsim.inputs.places.rows import Row
from amsim.inputs.published.names import Country, known_country, name_key
from amsim.inputs.tables.grid import Grid
from amsim.inputs.text import key_of

_TOTAL = re.compile(
    rf"(.+_)?(sub|grand)?(totals?|totaux|totale)(_.+)?|{ALL_PLACES}(_(places|areas|districts|regions|counties|states))?"
    r"|sum|overall|ensemble|(national|weighted)?_?(average|mean)|national"
)
_NEAR = 0.02  # how far a parent's own size may be from the sum of its parts
_ROUNDING = 0.02  # likewise a share from their mean
_UNLIKELY = 0.05


def names_a_total(labels: Iterable[str]) -> bool:
    return any(_TOTAL.fullmatch(key_of(label)) for label in labels)


def without_totals(
    grid: Grid, rows: Sequence[Row], home: Country | None, left_out: list[str], account: Account
) -> list[Row]:
    """The smallest are tried first, so that a total is compared with places and not with subtotals.

    `home` is the country of rows that name none.
    """
    kept, alike = list(rows), []
    members: dict[str, list[Row]] = {}
    for row in rows:
        for parent in {*map(name_key, row.address.parents)} - {""}:
            members.setdefault(parent, []).append(row)
    for row in sorted(rows, key=lambda row: row.size):
        own = row.address.name or next(filter(None, row.address.parents), "")
        parts = [it for it in members.get(name_key(own), ()) if it is not row and it in kept]
        is_total = _heads(row, parts) or _heads(row, _compatriots(row, kept, home), least=2)
        parts = [] if is_total or not row.size else next(_adding_up_to(row, kept), [])
        agrees = _has_their_figures(row, parts) if parts else False
        if is_total or agrees or (parts and not row.address.name):
            kept.remove(row)
            left_out.append(row.label)
        elif agrees is None and _by_chance(row, parts, len(rows)) < _UNLIKELY:
            grid.problems.append(
                f"{row.label}, is as large as the {len(parts)} rows from {parts[0].line} to {parts[-1].line} together. "
                f"If it is their total, remove it or name it Total. If it is a place, add {len(parts) + 1} to its size."
            )
        elif agrees is None:
            alike.append(row.label)
    account.caution(f"{grid.source}: these are as large as other rows together. Remove any that is a total", alike)
    return kept


def _compatriots(row: Row, rows: Sequence[Row], home: Country | None) -> list[Row]:
    """The other rows of the country that this one names, if it does."""
    if not (country := known_country(row.address.name)):
        return []
    others = (it for it in rows if it is not row and not known_country(it.address.name))
    return [it for it in others if (known_country(it.words.get("country", "")) or home) == country]


def _heads(row: Row, parts: Sequence[Row], least: int = 1) -> bool:
    """A district may have its state's name, so size decides. A state's own row may count unlisted parts."""
    whole, name = sum(it.size for it in parts), name_key(row.address.name)
    if name and name in map(name_key, row.address.parents):
        return len(parts) > 1 and whole > 0 and math.isclose(row.size, whole, rel_tol=_NEAR)
    return len(parts) >= least and (row.size >= whole * (1 - _NEAR) or not row.size)


def _adding_up_to(row: Row, rows: list[Row]) -> Iterator[list[Row]]:
    """Runs of two or more just above or below it, or all the others, whose sizes make its own to within rounding."""
    at = rows.index(row)
    for others, whole_only in ((rows[:at][::-1], False), (rows[at + 1 :], False), (rows[:at] + rows[at + 1 :], True)):
        total = 0.0
        for count, other in enumerate(others, start=1):
            total += other.size
            if not other.size or total > row.size + count:
                break
            if count > 1 and abs(total - row.size) <= 0.6 * count and (count == len(others) or not whole_only):
                yield sorted(others[:count], key=lambda it: it.line)


def _has_their_figures(row: Row, parts: Sequence[Row]) -> bool | None:
    """Whether its other figures are their sum or mean; False if one could not be theirs; None if nothing tells."""
    verdicts = []
    for key, own in row.figures.items():
        theirs = np.array([it.figures.get(key, np.nan) for it in parts])
        if own == row.size or np.isnan(theirs).any():
            continue
        means = (np.average(theirs, weights=[it.size for it in parts]), theirs.mean(), theirs.sum())
        if np.isclose(own, means, rtol=_ROUNDING).any():
            verdicts.append(bool(np.ptp(theirs)))
        elif "admissions" in key or not theirs.min() <= own <= theirs.max():
            return False
        else:
            verdicts.append(False)
    return True if verdicts and all(verdicts) else None


def _by_chance(row: Row, parts: Sequence[Row], rows: int) -> float:
    """Roughly, that some row of the table would add up so: round figures such as 10,000 and 20,000 often do."""
    return rows * max(math.gcd(*(round(it.size) for it in (row, *parts))), len(parts)) / row.size
