"""Tables from downloads of the GBD Results Tool, whose rates are per 100,000."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from amsim.errors import InputError, refuse
from amsim.inputs.tables import ages, spellings
from amsim.inputs.tables.figures import NUMERIC, figure_of, label_in, noting, sexes_of, year_of
from amsim.inputs.tables.grid import Grid, find_grid
from amsim.inputs.tables.locations import for_location, location_of
from amsim.inputs.tables.schema import SCHEMAS
from amsim.inputs.tables.sheets import Sheet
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
# Below any country's, for ages that start at birth and for later ones.
_LEAST_PER_100_000 = {
    ("mortality", "all"): (20, 1),
    ("incidence", "diarrhea"): (100, 100),
    ("incidence", "lri"): (20, 20),
}


@frozen
class Download:
    location: str  # as the download names it
    tables: dict[str, list[dict[str, Any]]] = field(factory=dict)
    under_fives: dict[int, float] = field(factory=dict)  # by year, or 0, where a number and a rate together give it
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
    style, grid = whole.number_style(NUMERIC), for_location(whole, location)
    download = Download(location_of(grid))
    found: dict[str, dict[tuple[Any, ...], Array]] = {"number": {}, "rate": {}}
    for line, row in grid.rows:
        with noting(grid, line):
            if key := _key(grid, row, download.left_out):
                figure = figure_of(grid, style, row)
                if not np.array_equal(found[key[0]].setdefault(key[1:], figure), figure):
                    raise ValueError(
                        "an earlier row gives another figure for it. If two places share this name, download again "
                        "with ids, and give the id as --location"
                    )
    refuse(grid.source, grid.problems)
    numbers, rates = found["number"], found["rate"]
    _check_unit(grid.source, rates)

    for (table, year, sexes, groups, cause), figure in rates.items():
        sex = SEXES[sexes[0]] if len(sexes) == 1 else "both"
        bounds = dict(zip(NUMERIC, (f"{part / _PER:.10g}" for part in figure), strict=False))
        cell = {"location": download.location, "year": year or "", "sex": sex, "age_group": _age_label(groups)}
        origin = {"basis": "printed", "source": "GBD Results Tool"}
        download.tables.setdefault(table, []).append({**cell, "cause": cause, **bounds, **origin})
        number = numbers.get((table, year, sexes, groups, cause))
        if number is not None and figure[0] and sex == "both" and groups == ages.ALL_AGES:
            download.under_fives[year] = float(number[0] / figure[0] * _PER)
    return download


def _check_unit(source: str, rates: dict[tuple[Any, ...], Array]) -> None:
    """Judged on the figures that are high in every country."""
    for (table, _, _, groups, cause), (rate, *_) in rates.items():
        from_birth, later = _LEAST_PER_100_000.get((table, cause), (0, 0))
        if 0 < rate < (later if groups.start else from_birth):
            raise InputError(
                f"{source}: the {table} rate {rate:g} (cause: {cause}) is far too low for a rate per 100,000, the unit "
                "of the GBD Results Tool. If it is per person or per 1,000, download it again; or remove the metric "
                "column, add a column 'unit', and name the file under [tables]."
            )


def _key(grid: Grid, row: list[str], left_out: dict[str, set[str]]) -> tuple[Any, ...] | None:
    """What a row is a figure of; None, with the reason noted, if the model has no use for it."""

    def label(column: str, known: Mapping[str, str]) -> str:
        with suppress(ValueError):
            return label_in(grid, row, column, known, column)
        return ""

    table, metric, groups = label("measure", _TABLES), label("metric", _METRICS), ages.OLDER
    cause = table and label("cause", SCHEMAS[table].label_spellings)
    with suppress(ValueError):
        groups = grid.meaning(row, "age_group", ages.groups_of)
    unusable = {
        "rei": grid.cell(row, "rei"),  # the part due to one risk, not the whole
        "measure": not table,
        "cause": not cause,
        "age_group": not groups,
        "metric": not metric,
    }
    for column in (column for column, fails in unusable.items() if fails):
        left_out.setdefault(column, set()).add(grid.cell(row, column))
        return None
    return metric, table, year_of(grid, row), sexes_of(grid, row), groups, cause


def _age_label(groups: range) -> str:
    if len(groups) == 1:
        return AGE_GROUPS[groups[0]]
    return f"{_STARTS[groups.start]}-{_ENDS[groups[-1]]}"
