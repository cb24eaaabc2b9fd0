"""Tables from downloads of the GBD Results Tool, whose rates are per 100,000."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from attrs import evolve, field, frozen

from amsim.errors import InputError, refuse
from amsim.inputs import ages, spellings
from amsim.inputs.figures import NUMERIC, figure_of, noting, sexes_of, year_of
from amsim.inputs.grid import Grid, find_grid, for_location
from amsim.inputs.schema import SCHEMAS
from amsim.inputs.sheets import Sheet
from amsim.inputs.text import key_of
from amsim.labels import AGE_GROUPS, SEXES, Array

_COLUMNS = spellings.COLUMNS | {
    f"{name}{ending}": name for name in ("measure", "metric", "cause", "rei") for ending in ("_name", "", "_id")
}
_TABLES = {"deaths": "mortality", "1": "mortality", "incidence": "incidence", "6": "incidence"}
_METRICS = {"number": "number", "1": "number", "rate": "rate", "3": "rate"}
_STARTS, _ENDS = (
    ("0", "7", "1", "6", "12", "24"),
    ("6 days", "27 days", "5 months", "11 months", "23 months", "59 months"),
)
_PER = 100_000


@frozen
class Download:
    location: str  # as the download names it
    tables: dict[str, list[dict[str, Any]]] = field(factory=dict)
    under_fives: dict[int, float] = field(factory=dict)  # by year, where a number and a rate together give it
    left_out: dict[str, set[str]] = field(factory=dict)


def is_download(sheet: Sheet) -> bool:
    return any({"measure", "metric"} <= {_COLUMNS.get(key_of(cell)) for cell in row} for _, row in sheet.rows[:50])


def read_download(sheets: Sequence[Sheet], location: str) -> Download:
    """A large download comes in parts, and a location may be in any of them."""
    grids = [
        find_grid(sheet, _COLUMNS, ("value", "measure", "metric", "cause", "location", "age_group"), NUMERIC)
        for sheet in sheets
    ]
    if any(grid.headers != grids[0].headers for grid in grids):
        raise InputError(
            f"{grids[0].source} and the other parts have different columns. Import one download at a time."
        )
    whole = evolve(
        grids[0],
        rows=[row for grid in grids for row in grid.rows],
        problems=[problem for grid in grids for problem in grid.problems],
    )
    style, grid = whole.number_style(NUMERIC), for_location(whole, location, "")
    download = Download(grid.cell(grid.rows[0][1], "location"))
    numbers: dict[tuple[Any, ...], Array] = {}
    rates: dict[tuple[Any, ...], Array] = {}
    for line, row in grid.rows:
        with noting(grid, line):
            if key := _key(grid, row, download.left_out):
                (numbers if key[0] == "number" else rates)[key[1:]] = figure_of(grid, style, row)
    refuse(grid.source, grid.problems)

    for (table, year, sexes, groups, cause), figure in rates.items():
        sex = SEXES[sexes[0]] if len(sexes) == 1 else "both"
        bounds = dict(zip(NUMERIC, (f"{part / _PER:.10g}" for part in figure), strict=False))
        row_out = {"year": year, "sex": sex, "age_group": _age_label(groups), "cause": cause, **bounds}
        download.tables.setdefault(table, []).append(row_out | {"basis": "printed", "source": "GBD Results Tool"})
        number = numbers.get((table, year, sexes, groups, cause))
        if number is not None and figure[0] and sex == "both" and groups == ages.ALL_AGES:
            download.under_fives[year] = float(number[0] / figure[0] * _PER)
    return download


def _key(grid: Grid, row: list[str], left_out: dict[str, set[str]]) -> tuple[Any, ...] | None:
    """What a row is a figure of; None, with the reason noted, if the model has no use for it."""
    measure, metric, cause = (key_of(grid.cell(row, name)) for name in ("measure", "metric", "cause"))
    table, groups = _TABLES.get(measure, ""), ages.OLDER
    with suppress(ValueError):
        groups = ages.groups_of(grid.cell(row, "age_group"), is_id=grid.header_of("age_group").endswith("_id"))
    unusable = {
        "rei": grid.cell(row, "rei"),  # the part due to one risk, not the whole
        "measure": not table,
        "cause": table and cause not in SCHEMAS[table].label_spellings,
        "age_group": not groups,
        "metric": metric not in _METRICS,
    }
    for column in (column for column, fails in unusable.items() if fails):
        left_out.setdefault(column, set()).add(grid.cell(row, column))
        return None
    return _METRICS[metric], table, year_of(grid, row), sexes_of(grid, row), groups, spellings.CAUSE[cause]


def _age_label(groups: range) -> str:
    if len(groups) == 1:
        return AGE_GROUPS[groups[0]]
    return f"{_STARTS[groups.start]}-{_ENDS[groups[-1]]}"
