"""Sections as plain text."""

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from amsim.report.content import Section, numeric_columns

_FILE_WIDTH, _PROSE_WIDTH = 160, 100
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def as_text(sections: Sequence[Section]) -> str:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _FILE_WIDTH

    def wrapped(text: str) -> str:
        return textwrap.fill(text, min(width, _PROSE_WIDTH), break_on_hyphens=False, break_long_words=False)

    blocks = []
    for index, section in enumerate(sections):
        blocks.append(section.title if index else "")
        blocks += map(wrapped, section.paragraphs)
        blocks += [_table(part, width) for table in section.tables for part in _fitting(table, width)]
        blocks.append("\n".join(map(wrapped, section.notes)))
    return "\n\n".join(filter(None, blocks))


def _fitting(table: pd.DataFrame, width: int) -> Iterator[pd.DataFrame]:
    """Split a wide table of figures by columns, repeating the first, so that no number is ever broken."""
    if table.columns[0]:
        yield table
        return
    widths = [
        3 + max(len(line) for cell in (name, *table.iloc[:, at]) for line in cell.split("\n"))
        for at, name in enumerate(table)
    ]
    part = [0]
    for column in range(1, len(widths)):
        if len(part) > 1 and sum(widths[at] for at in (*part, column)) - 3 > width:
            yield table.iloc[:, part]
            part = [0]
        part.append(column)
    yield table.iloc[:, part]


def _table(table: pd.DataFrame, width: int) -> str:
    grid = Table(box=_RULED, show_edge=False, pad_edge=False)
    for name, right in zip(table.columns, numeric_columns(table), strict=True):
        grid.add_column(Text(name), justify="right" if right else "left", overflow="fold")
    for row in table.to_numpy():
        grid.add_row(*map(Text, row))
    console = Console(width=width, color_system=None, force_jupyter=False)
    with console.capture() as capture:
        console.print(grid)
    return "\n".join(line.rstrip() for line in capture.get().splitlines())
