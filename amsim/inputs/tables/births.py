"""The two tables that are not by age group: birth size and life expectancy."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
from attrs import evolve

from amsim.errors import refuse
from amsim.inputs import limits
from amsim.inputs.tables import spellings
from amsim.inputs.tables.by_age import SUM_TOLERANCE
from amsim.inputs.tables.figures import NUMERIC, figure_of, noting, number_in, origin_of, per, sexes_of, year_of
from amsim.inputs.tables.grid import Grid, find_grid
from amsim.inputs.tables.locations import for_location, location_of
from amsim.inputs.tables.numbers import NumberStyle
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.tables.table import Table
from amsim.inputs.text import key_of
from amsim.labels import EXIT_AGE, SEXES, Array

Found = dict[tuple[int, int, Any], Array]  # by year, sex and label
_BOUNDS = ("weeks_start", "weeks_end", "grams_start", "grams_end")
_RISKS = ("rr_early_neonatal", "rr_late_neonatal")
_LONGEST_LIFE = 150


def read_life_expectancy(sheet: Sheet, location: str | None) -> Table:
    columns = {spelling: name for spelling, name in spellings.COLUMNS.items() if not name.startswith("age")}
    columns |= dict.fromkeys(("age_years", "age", "age_start"), "age_years") | {"life_expectancy": "value"}
    grid = for_location(find_grid(sheet, columns, ("value", "age_years"), NUMERIC), location)
    style = grid.number_style((*NUMERIC, "age_years"))
    found: Found = {}
    for line, row in grid.rows:
        with noting(grid, line):
            age, figure = number_in(grid, style, row, grid.columns["age_years"]), figure_of(grid, style, row)
            if min(age, figure.min()) < 0 or figure.max() > _LONGEST_LIFE:
                raise ValueError(f"ages and life expectancies must be years from 0 to {_LONGEST_LIFE}")
            _keep(found, grid, row, age, figure[None])
    refuse(grid.source, grid.problems)
    ages = sorted({age for _, _, age in found})
    if not ages or ages[0] != 0 or ages[-1] < EXIT_AGE:
        refuse(grid.source, ["the ages must run from 0 to 5 or more. Add the missing end."])
    return _table(grid, found, tuple(ages), {})


def read_birth_size(sheet: Sheet, known: Mapping[str, Table], location: str | None, notes: list[str]) -> Table:
    """A file that gives only shares by GBD's categories takes the cells' bounds and risks from the pack."""
    columns = {"share_of_births": "value", **spellings.COLUMNS, "category": "category", "parameter": "category"}
    columns |= {name: name for name in (*_BOUNDS, *_RISKS)}
    numeric = (*NUMERIC, *_BOUNDS, *_RISKS)
    grid = find_grid(sheet, columns, ("value",), numeric)
    lender = None if set(grid.columns) & {*_BOUNDS, *_RISKS} else known.get("birth_size")
    required = ("value", "category") if lender else ("value", *_BOUNDS, *_RISKS)
    grid = for_location(find_grid(sheet, columns, required, numeric), location)
    style = grid.number_style(numeric)
    found: Found = {}
    aliases = {}
    for line, row in grid.rows:
        with noting(grid, line):
            share = figure_of(grid, style, row) / per(grid, row)
            if share.min() < 0 or share.max() > 1:
                raise ValueError("a share of births must be from 0 to 1. If it is a percentage, add the % sign")
            cell, risks = _borrowed_cell(grid, row, lender) if lender else _own_cell(grid, style, row)
            aliases[key_of(grid.cell(row, "category"))] = cell
            _keep(found, grid, row, cell, np.vstack([share, np.outer(risks, np.ones_like(share))]))
    refuse(grid.source, grid.problems)
    if lender:
        notes.append(f"{grid.source} gives shares alone, so the pack's birth-size cells and risks are used.")
    table = _table(grid, found, tuple(sorted(set(aliases.values()) | {cell for _, _, cell in found})), aliases)
    _check_cells(grid, table)
    return table


def _own_cell(grid: Grid, style: NumberStyle, row: list[str]) -> tuple[tuple[float, ...], Array]:
    cell = tuple(number_in(grid, style, row, grid.columns[name]) for name in _BOUNDS)
    risks = np.array([number_in(grid, style, row, grid.columns[name]) for name in _RISKS])
    if not (0 <= cell[0] < cell[1] <= 50 and cell[1] > 20 and 0 <= cell[2] < cell[3] <= 10_000 and cell[3] > 100):
        raise ValueError(
            "each start must be below its end, in weeks (ending from 21 to 50) and in grams (up to 10,000)"
        )
    if risks.min() <= 0 or risks.max() > limits.RELATIVE_RISK:
        raise ValueError(f"a relative risk must be above 0 and at most {limits.RELATIVE_RISK:g}")
    return cell, risks


def _borrowed_cell(grid: Grid, row: list[str], lender: Table) -> tuple[tuple[float, ...], Array]:
    names = {name: name for name in lender.aliases}
    cell = lender.aliases[spellings.label_of(grid.cell(row, "category"), names, "birth-size category")]
    return cell, lender.value[0, list(sexes_of(grid, row)), 1:, lender.labels.index(cell)].mean(axis=0)


def _keep(found: Found, grid: Grid, row: list[str], label: object, figure: Array) -> None:
    for sex in sexes_of(grid, row):
        if not np.array_equal(found.setdefault((year_of(grid, row), sex, label), figure), figure):
            raise ValueError("an earlier row gives another figure for it. Keep one")


def _table(grid: Grid, found: Found, labels: tuple[object, ...], aliases: dict[str, tuple[float, ...]]) -> Table:
    years = sorted({year for year, _, _ in found} - {0}) or [0]
    cells = [(year, sex, label) for year in years for sex in range(len(SEXES)) for label in labels]
    found = {cell: found.get(cell, found.get((0, *cell[1:]), np.zeros(0))) for cell in cells}
    missing = [
        f"{SEXES[sex]}, {label}{f', {year}' if year else ''}"
        for year, sex, label in cells
        if not found[year, sex, label].size
    ]
    refuse(
        grid.source,
        [f"there is no row for {cell}. Add one." for cell in missing] if cells else ["it has no rows. Add them."],
    )
    stacked = np.array(list(found.values()))
    figures = stacked.reshape(len(years), len(SEXES), len(labels), *stacked.shape[1:]).swapaxes(2, 3)
    origins = dict.fromkeys(labels, origin_of(grid, grid.rows[0][1]))
    return evolve(Table.of(figures, labels, years, origins, location_of(grid)), aliases=aliases)


def _check_cells(grid: Grid, table: Table) -> None:
    bounds = np.array(table.labels)
    knots = (bounds[:, :2].sum(axis=1), bounds[:, 2:].sum(axis=1), bounds[:, 2:])
    if len(bounds) > limits.BIRTH_CELLS or max(len(np.unique(part)) for part in knots) > limits.BIRTH_KNOTS:
        refuse(
            grid.source, [f"the limit is {limits.BIRTH_CELLS} cells, {limits.BIRTH_KNOTS} along a side. Merge some."]
        )
    for first, second in combinations(table.labels, 2):
        if all(max(first[at], second[at]) < min(first[at + 1], second[at + 1]) for at in (0, 2)):
            grid.problems.append(f"the cells {first} and {second} overlap. Correct their bounds.")
    for (_, sex), total in np.ndenumerate(table.value[:, :, 0].sum(axis=-1)):
        if abs(total - 1) > SUM_TOLERANCE:
            grid.problems.append(f"{SEXES[sex]} shares of births sum to {total:.4g}. Make them sum to 1.")
    refuse(grid.source, grid.problems)
