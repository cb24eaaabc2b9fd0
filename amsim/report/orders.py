"""A supply officer's workbook. Its allowances are cells, from which the orders are worked out by formulas."""

import math
from pathlib import Path
from typing import Any

import pandas as pd
from attrs import frozen
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from amsim.errors import RunError
from amsim.files import writing
from amsim.labels import BUFFER_MONTHS, CARTON, WASTE, words_for

_WASTE, _BUFFER = "Allowances!$B$1", "Allowances!$B$2"
_LABELS = ["Scenario", "Programme", "Year", "Place"]
_FIGURES = ["Admissions", "Cartons handed out", "Waste"]
_STOCK = ["Buffer at the end", "Stock at the start", "Cartons to order"]
_NOTES = (
    "Change the two figures above, and the first year's stock of any place, and the orders follow.",
    "An order is the cartons handed out, plus waste, plus the buffer at the year's end, less the stock at its start.",
    f"A carton is {CARTON} sachets. SAM treatment's are of therapeutic food, and MAM treatment's may be supplementary.",
    "Filter by scenario: 'baseline' is today's programmes, and 'budget' is what a budget buys.",
    "These are a model's means. They leave out doubt about each place's survey, which is large.",
)


@frozen
class Allowances:
    waste: float = WASTE  # as a share of what is handed out
    buffer_months: float = BUFFER_MONTHS  # of the year's mean use


def write_orders(
    supplies: pd.DataFrame, months: dict[int, float], allowances: Allowances, notes: list[str], path: Path
) -> None:
    """`months` is how much of each year the run covers."""
    with writing(path) as partial:
        try:
            with Workbook(partial, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
                whole, shaded = book.add_format({"num_format": "#,##0"}), {"bg_color": "#fdf6e7", "border": 1}
                front = book.add_worksheet("Allowances")
                front.set_column(0, 0, 44)
                front.write_column(0, 0, ["Waste, as a share of what is handed out", "Buffer stock, months of use"])
                front.write(0, 1, allowances.waste, book.add_format({"num_format": "0%", **shaded}))
                front.write(1, 1, allowances.buffer_months, book.add_format(shaded))
                front.write_column(3, 0, [*notes, *_NOTES])
                formats = whole, book.add_format({"num_format": "#,##0", **shaded})
                _orders(_sheet(book, "Orders", [*_LABELS, *_FIGURES, *_STOCK]), supplies, months, allowances, *formats)
                if supplies.month.notna().any():
                    _by_month(_sheet(book, "By month", [*_LABELS, "Month", *_FIGURES]), supplies, allowances, whole)
        except FileCreateError as error:
            raise RunError(f"Cannot write {path}: {error}. Free some space or allow writing.") from error


def _sheet(book: Workbook, name: str, headers: list[str]) -> Any:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, headers, book.add_format({"bold": True, "text_wrap": True}))
    sheet.set_column(0, len(headers) - 1, 14)
    sheet.set_column(_LABELS.index("Place"), _LABELS.index("Place"), 28)
    sheet.freeze_panes(1, len(_LABELS))
    sheet.autofilter(0, 0, 0, len(headers) - 1)
    return sheet


def _labels(scenario: str, programme: str, year: int, place: str) -> list[object]:
    return [scenario, words_for(programme), int(year), place]


def _orders(
    sheet: Any, supplies: pd.DataFrame, months: dict[int, float], allowances: Allowances, whole: Any, given: Any
) -> None:
    """A block for each scenario, programme and year, with its total first. Each formula has its value stored too."""
    line, keys = 1, ["scenario", "programme", "year"]
    yearly = supplies.groupby([*keys, "place"], sort=False)[["admissions", "cartons"]].sum().reset_index()
    for (scenario, programme), own in yearly.groupby(keys[:2], sort=False):
        stock = None
        for year, block in own.groupby("year"):
            used = block.cartons.to_numpy()
            waste, buffer = used * allowances.waste, used / months[year] * allowances.buffer_months
            opening = 0 * used if stock is None else stock
            order = [math.ceil(max(it, 0)) for it in used + waste + buffer - opening]
            columns, top = [block.admissions.to_numpy(), used, waste, buffer, opening, order], line + 1
            sheet.write_row(line, 0, _labels(scenario, programme, year, "All places"))
            for letter, values in zip("EFGHIJ", columns, strict=True):
                sheet.write_formula(
                    f"{letter}{top}", f"=SUM({letter}{top + 1}:{letter}{top + len(used)})", whole, sum(values)
                )
            for at, place in enumerate(block.place):
                row = top + 1 + at
                sheet.write_row(row - 1, 0, _labels(scenario, programme, year, place))
                sheet.write_row(f"E{row}", [columns[0][at], used[at]], whole)
                sheet.write_formula(f"G{row}", f"=F{row}*{_WASTE}", whole, waste[at])
                sheet.write_formula(f"H{row}", f"=F{row}/{months[year]:.10g}*{_BUFFER}", whole, buffer[at])
                if stock is None:
                    sheet.write_number(f"I{row}", 0, given)
                else:  # last year's buffer, or more if it began with more than it needed
                    last = row - len(used) - 1
                    sheet.write_formula(f"I{row}", f"=MAX(H{last},I{last}-F{last}-G{last})", whole, opening[at])
                sheet.write_formula(f"J{row}", f"=ROUNDUP(MAX(F{row}+G{row}+H{row}-I{row},0),0)", whole, order[at])
            line, stock = line + len(used) + 1, (opening - used - waste).clip(buffer)


def _by_month(sheet: Any, supplies: pd.DataFrame, allowances: Allowances, whole: Any) -> None:
    for line, row in enumerate(supplies.itertuples(), start=2):
        sheet.write_row(f"A{line}", [*_labels(row.scenario, row.programme, row.year, row.place), int(row.month)])
        sheet.write_row(f"F{line}", [row.admissions, row.cartons], whole)
        sheet.write_formula(f"H{line}", f"=G{line}*{_WASTE}", whole, row.cartons * allowances.waste)
