"""What there is to show, apart from whether it goes to a terminal or a page."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from attrs import evolve, field, frozen

if TYPE_CHECKING:  # Matplotlib takes half a second to import, and the terminal does not need it
    from matplotlib.figure import Figure

_MOST_ROWS = 20


@frozen(eq=False)
class Section:
    """Its tables hold text, ready to read."""

    title: str
    paragraphs: list[str] = field(factory=list)
    tables: list[pd.DataFrame] = field(factory=list)
    figures: dict[str, Callable[[], Figure]] = field(factory=dict)
    notes: list[str] = field(factory=list)
    folded: dict[str, pd.DataFrame] = field(factory=dict)  # long tables, shown on request and on a page only
    tiles: list[tuple[str, str]] = field(factory=list)  # a few figures to show large, each with its words
    lists: dict[str, list[str]] = field(factory=dict)  # by heading


@frozen(eq=False)
class Answer:
    """The reply of a command that asks one question. Its tables hold numbers, for saving."""

    title: str
    sections: list[Section]
    tables: dict[str, pd.DataFrame]
    files: dict[str, Callable[[Path], None]] = field(factory=dict)  # any others, each with what writes it


def by_scenario(rows: Mapping[str, Iterable[str]], names: Iterable[str]) -> pd.DataFrame:
    """A table with a column for each scenario."""
    return pd.DataFrame([[words, *cells] for words, cells in rows.items()], columns=["", *names])


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    """Which columns are figures, and so are set to the right."""
    return [
        place > 0
        and sum(bool(re.match(r"[-+]?\d\S*( \S+)?($|\n)|-$", cell)) for cell in table.iloc[:, place]) > len(table) / 2
        for place in range(table.shape[1])
    ]


def abridged(section: Section, table: pd.DataFrame, title: str) -> Section:
    """With this table or, if it is long, its first rows and the whole on request."""
    if len(table) <= _MOST_ROWS:
        return evolve(section, tables=[table])
    note = f"These are the first {_MOST_ROWS} of {len(table):,} rows. report.html has them all."
    return evolve(section, tables=[table.head(_MOST_ROWS)], folded={title: table}, notes=[note, *section.notes])
