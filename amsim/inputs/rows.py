"""A sheet's rows as checked entries: which cells each covers, and its figure."""

import numpy as np
from attrs import frozen

from amsim.errors import InputError
from amsim.inputs import ages, limits, spellings
from amsim.inputs.figures import NUMERIC, figure_of, noting, number_in, origin_of, per, sexes_of, year_of
from amsim.inputs.grid import Grid, find_grid, for_location
from amsim.inputs.numbers import NumberStyle
from amsim.inputs.schema import COUNT, PROPORTION, RATE, RATIO, Schema
from amsim.inputs.sheets import Sheet
from amsim.labels import AGE_GROUPS, FIRST_POSTNEONATAL, SEXES, Array

CHOOSE_LOCATION = 'Choose one with location = "NAME" at the top of the scenario file.'


@frozen(eq=False)
class Entry:
    line: int
    year: int
    label: str
    cover: Array  # true for each sex and age group that it speaks of
    figure: Array  # value, lower, upper, then any draws
    origin: tuple[str, str]


def grid_of(sheet: Sheet, schema: Schema, location: str | None) -> Grid:
    others = {spelling: name for name, extra in schema.label_columns.items() for spelling in (name, *extra)}
    grid = find_grid(sheet, spellings.COLUMNS | others, ("value", *schema.label_columns), NUMERIC)
    if not grid.draws and {"metric_name", "metric", "metric_id"} & set(grid.headers):
        raise InputError(f"{sheet.source} is a GBD Results Tool download. Convert it first, with `amsim import`.")
    return for_location(grid, location, CHOOSE_LOCATION)


def entries_of(grid: Grid, schema: Schema, notes: list[str]) -> list[Entry]:
    """Problems are left in the grid, by row."""
    style = grid.number_style((*NUMERIC, "age_start", "age_end"))
    entries, unused = [], 0
    for line, row in grid.rows:
        found = len(grid.problems)
        # Each part is tried apart, so that one slip in a row does not hide another.
        with noting(grid, line):
            label = _label(grid, schema, row)
        with noting(grid, line):
            sexes, year = sexes_of(grid, row), year_of(grid, row)
        with noting(grid, line):
            groups = ages.ALL_AGES if schema.kind == COUNT else _groups(grid, style, row)
        with noting(grid, line):
            figure = figure_of(grid, style, row) / per(grid, row)
            if len(grid.problems) > found:
                continue
            cover = np.zeros((len(SEXES), len(AGE_GROUPS)), bool)
            cover[sexes.start : sexes.stop, groups.start : groups.stop] = True
            cover &= schema.ages_of(label)
            if cover.any():
                _check_range(schema, figure, cover, grid.cell(row, "value"))
                entries.append(Entry(line, year, label, cover, figure, origin_of(grid, row)))
            unused += not cover.any()
    if unused:
        notes.append(f"{grid.source}: {unused} rows are for ages where the model does not use them, and were left out.")
    return entries


def _label(grid: Grid, schema: Schema, row: list[str]) -> str:
    if schema.kind == COUNT:
        return schema.labels[0]
    if schema.kind != RATIO:
        (column,) = schema.label_columns
        return spellings.label_of(grid.cell(row, column), schema.label_spellings, column)
    risk = spellings.label_of(grid.cell(row, "risk"), spellings.RISK, "risk")
    category = spellings.label_of(grid.cell(row, "category"), spellings.CATEGORY_OF_RISK[risk], f"{risk} category")
    cause = spellings.label_of(grid.cell(row, "cause"), schema.label_spellings, "infection")
    return f"{risk}.{category}.{cause}.{spellings.label_of(grid.cell(row, 'acts_on'), spellings.EFFECT, 'acts_on')}"


def _groups(grid: Grid, style: NumberStyle, row: list[str]) -> range:
    if "age_group" in grid.columns:
        return ages.groups_of(grid.cell(row, "age_group"), is_id=grid.header_of("age_group").endswith("_id"))
    given = [grid.columns[name] for name in ("age_start", "age_end") if name in grid.columns]
    if len(given) == 1:
        raise ValueError("ages need both age_start and age_end. Add the other column")
    if not given:
        return ages.ALL_AGES
    start, end = (number_in(grid, style, row, place) for place in given)
    groups = ages.groups_between(start, end)
    if groups is None:
        raise ValueError(
            f"ages {start:g} to {end:g} do not fit the age groups. Give years: 0, 0.0192, 0.0767, 0.5, 1, 2, 5"
        )
    return groups


def _check_range(schema: Schema, figure: Array, cover: Array, text: str) -> None:
    limit = schema.limit
    if schema.name == "mortality" and cover[:, FIRST_POSTNEONATAL:].any():
        limit = limits.LATER_MORTALITY
    if figure.min() < 0 or (schema.kind == RATIO and figure[0] == 0):
        raise ValueError(
            f"{figure.min():g} is too low. A {schema.kind} must be {'above' if schema.kind == RATIO else 'at least'} 0"
        )
    if text.endswith("%") and schema.kind != PROPORTION:
        raise ValueError(f"'{text}' is a percentage, but this table holds a {schema.kind}. Give it without the sign")
    if figure.max() > limit:
        remedy = {
            PROPORTION: "If it is a percentage, add the % sign or a column 'unit' that says percent",
            RATE: "Rates are per person-year. If it is per 1,000 or per 100,000, say so in a column 'unit'",
        }
        raise ValueError(f"{figure.max():g} is over the limit of {limit:g}. {remedy.get(schema.kind, 'Check it')}")
