"""Tables as one Excel workbook."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.utils import get_column_letter

from amsim.files import writing

_ROWS_A_SHEET = 1_000_000  # Excel holds a few more


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return None if pd.isna(value) else value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    cell.data_type = "s"  # text, even if it looks like a formula
    return cell if value else None


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    with writing(path) as partial:
        book = Workbook(write_only=True)
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(len(table), 1), _ROWS_A_SHEET)):
                sheet = book.create_sheet(f"{name}_{part + 1}" if part else name)
                sheet.freeze_panes = "A2"
                for place, column in enumerate(table, start=1):
                    widest = max(len(str(value)) for value in (column, *table[column].iloc[:200]))
                    sheet.column_dimensions[get_column_letter(place)].width = min(widest + 2, 42)
                for row in (table.columns, *table.iloc[first : first + _ROWS_A_SHEET].itertuples(index=False)):
                    sheet.append([_cell(sheet, value) for value in row])
        book.save(partial)
