"""Finding the table in a sheet: its header under any title, its rows above any footer, and one location's rows."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import TypeVar

from attrs import evolve, frozen

from amsim.errors import InputError, refuse
from amsim.inputs.tables.numbers import NumberStyle, is_blank, looks_numeric
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.text import key_of
from amsim.notes import Note, as_note

Meaning = TypeVar("Meaning")
HEADER_WITHIN = 50
_DRAW = re.compile(r"draw_?(\d{1,9})")
_REMARK = re.compile(r"(?i)\*|(sources?|notes?|generated|exported)\b")


@frozen
class Grid:
    source: str
    delimiter: str
    titles: list[str]  # the headers as typed
    headers: list[str]  # and as keys
    columns: dict[str, int]  # by standard name
    ids: dict[str, int]  # likewise, the columns of GBD's ids
    draws: list[int]  # the draw columns in numeric order
    rows: list[tuple[int, list[str]]]
    problems: list[Note | str]

    def fault(self, row: int, words: Note | str) -> None:
        self.problems.append(as_note(words, row=row))

    def cell(self, row: list[str], column: str) -> str:
        return row[self.columns[column]] if column in self.columns else ""

    def header_of(self, column: str) -> str:
        return self.headers[self.columns[column]] if column in self.columns else ""

    def meaning(self, row: list[str], column: str, read: Callable[[str, bool], Meaning]) -> Meaning:
        """What a cell says, or failing that the id beside it, as in a translated file. `read` is told which it has."""
        try:
            return read(self.cell(row, column), self.header_of(column).endswith("_id"))
        except ValueError:
            if column in self.ids:
                with suppress(ValueError):
                    return read(row[self.ids[column]], True)
            raise

    def number_style(self, columns: Collection[str]) -> NumberStyle:
        places = [self.columns[name] for name in columns if name in self.columns] + self.draws[:20]
        return NumberStyle.of((row[place] for _, row in self.rows for place in places), self.delimiter)


def _columns(headers: list[str], spellings: Mapping[str, str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for spelling, name in spellings.items():
        if spelling in headers:
            found.setdefault(name, headers.index(spelling))
    return found


def find_grid(
    sheet: Sheet,
    spellings: Mapping[str, str],
    required: Collection[str],
    numeric: Collection[str],
    near_misses: bool = True,
) -> Grid:
    """Draw columns stand in for the first of the `numeric` columns, which is also how a data row is known.

    With `near_misses`, a header that is nearly a missing one's is refused as a misspelling.
    """
    candidates = [[key_of(cell) for cell in row] for _, row in sheet.rows[:HEADER_WITHIN]]
    if not candidates:
        raise InputError(f"{sheet.source} is empty. It needs the columns {', '.join(required)}.")
    top = max(range(len(candidates)), key=lambda index: len(_columns(candidates[index], spellings)))
    line, headers = sheet.rows[top][0], candidates[top]
    columns = _columns(headers, spellings)
    numbered = sorted((int(draw[1]), place) for place, name in enumerate(headers) if (draw := _DRAW.fullmatch(name)))
    draws = [place for _, place in numbered]

    present = set(columns) | ({next(iter(numeric))} if draws else set())
    problems = [f"there is no column '{name}'. Add it." for name in required if name not in present]
    for place, name in enumerate(headers):
        if name in headers[:place] and (name in spellings or _DRAW.fullmatch(name)):
            problems.append(f"there are two columns '{name}'. Remove one.")
        absent = set(spellings.values()) - present
        if near_misses and name not in spellings and (near := get_close_matches(name, sorted(absent), n=1, cutoff=0.8)):
            problems.append(f"the column '{name}' is not known. Did you mean '{near[0]}'?")
    refuse(sheet.source, (as_note(problem, row=line) for problem in problems))

    ids = _columns(headers, {spelling: name for spelling, name in spellings.items() if spelling.endswith("_id")})
    grid = Grid(sheet.source, sheet.delimiter, sheet.rows[top][1], headers, columns, ids, draws, [], [])
    values = [columns[name] for name in numeric if name in columns] + draws[:1]
    labels = [
        place for name, place in columns.items() if name in (*required, "sex", "category") and name not in numeric
    ]
    rows = data_rows(grid, sheet.rows[top + 1 :], values, labels)
    # A draw that is blank throughout is a gap in the numbering, like one whose column is absent.
    filled = [place for place in draws if not all(is_blank(row[place]) for _, row in rows)]
    return evolve(grid, rows=rows, draws=filled or draws)


def data_rows(
    grid: Grid, rows: list[tuple[int, list[str]]], values: list[int], labels: list[int]
) -> list[tuple[int, list[str]]]:
    width = max(place for place, name in enumerate(grid.headers) if name) + 1
    kept = []
    for line, row in rows:
        row = row + [""] * (len(grid.headers) - len(row))
        filled = [cell for cell in row if cell]
        has_number = any(looks_numeric(row[place]) for place in values)
        if (
            line == rows[0][0]
            and not any(letter.isdigit() for letter in "".join(filled))
            and not all(row[at] for at in labels)
        ):
            continue  # a line of units under the header
        if filled[0].startswith("#") and filled[0].upper() != "#N/A":
            continue
        if _REMARK.match(filled[0]) and (not has_number or row.index(filled[0]) in (*labels, *values)):
            continue  # a sentence, perhaps split by its own commas
        if not has_number and (len(filled) == 1 or [key_of(cell) for cell in row[:width]] == grid.headers[:width]):
            continue
        if re.fullmatch(r"(grand |sub)?totals?:?|sum", filled[0].lower()) and _only_a_total(row, values, labels):
            continue
        if any(row[len(grid.headers) :]):
            grid.fault(line, "it has more cells than the header. Quote any that holds a comma.")
        else:
            kept.append((line, row))
    return kept


def _only_a_total(row: list[str], values: list[int], labels: list[int]) -> bool:
    return any(labels) and not any(row[place] for place in labels if place and place not in values)
