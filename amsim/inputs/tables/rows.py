"""A sheet's rows as checked entries: which cells each covers, and its figure."""

import numpy as np
from attrs import frozen

from amsim.errors import InputError
from amsim.inputs import limits
from amsim.inputs.tables import ages, spellings
from amsim.inputs.tables.ages import Band
from amsim.inputs.tables.figures import (
    NUMERIC,
    figure_of,
    label_in,
    noting,
    number_in,
    origin_of,
    per,
    sexes_of,
    year_of,
)
from amsim.inputs.tables.grid import Grid, find_grid
from amsim.inputs.tables.locations import for_location
from amsim.inputs.tables.numbers import NumberStyle
from amsim.inputs.tables.schema import COUNT, PROPORTION, RATE, RATIO, Schema
from amsim.inputs.tables.sheets import Sheet
from amsim.labels import AGE_GROUPS, FIRST_POSTNEONATAL, INFECTIONS, SEXES, Array


@frozen(eq=False)
class Entry:
    line: int
    year: int
    label: str
    cover: Array  # true for each sex and age group that it speaks of
    figure: Array  # value, lower, upper, then any draws
    origin: tuple[str, str]
    band: Band | None = None  # its own ages, where they cut across the age groups that it touches


def grid_of(sheet: Sheet, schema: Schema, location: str | None) -> Grid:
    others = {spelling: name for name, extra in schema.label_columns.items() for spelling in (name, *extra)}
    grid = find_grid(sheet, spellings.COLUMNS | others, ("value", *schema.label_columns), NUMERIC)
    if not grid.draws and {"metric_name", "metric", "metric_id"} & set(grid.headers):
        raise InputError(f"{sheet.source} is a GBD Results Tool download. Convert it first, with `amsim import`.")
    return for_location(grid, location)


def entries_of(grid: Grid, schema: Schema, notes: list[str]) -> list[Entry]:
    """Problems are left in the grid, by row."""
    style = grid.number_style((*NUMERIC, "age_start", "age_end"))
    spans = ages.bands_among(grid.cell(row, "age_group") for _, row in grid.rows)
    entries, unused = [], 0
    for line, row in grid.rows:
        found = len(grid.problems)
        # Each part is tried apart, so that one slip in a row does not hide another.
        with noting(grid, line):
            label = _label(grid, schema, row)
        with noting(grid, line):
            sexes, year = sexes_of(grid, row), year_of(grid, row)
        with noting(grid, line):
            span = ages.ALL_AGES if schema.kind == COUNT else _ages(grid, style, row, spans)
            band, groups = (span, span.groups) if isinstance(span, Band) else (None, span)
        with noting(grid, line):
            figure = figure_of(grid, style, row) / per(grid, row)
            if len(grid.problems) > found:
                continue
            cover = np.zeros((len(SEXES), len(AGE_GROUPS)), bool)
            cover[sexes.start : sexes.stop, groups.start : groups.stop] = True
            cover &= schema.ages_of(label)
            if cover.any():
                _check_range(schema, figure, cover, grid.cell(row, "value"))
                entries.append(Entry(line, year, label, cover, figure, origin_of(grid, row), band))
            unused += not cover.any()
    if unused:
        notes.append(f"{grid.source}: {unused} rows are for ages where the model does not use them, and were left out.")
    return entries


def _label(grid: Grid, schema: Schema, row: list[str]) -> str:
    if schema.kind == COUNT:
        return schema.labels[0]
    if schema.kind != RATIO:
        (column,) = schema.label_columns
        return label_in(grid, row, column, schema.label_spellings, column)
    risk = label_in(grid, row, "risk", spellings.RISK, "risk")
    category = label_in(grid, row, "category", spellings.CATEGORY_OF_RISK[risk], f"{risk} category")
    cause = label_in(grid, row, "cause", schema.label_spellings, "cause")
    acts_on = label_in(grid, row, "acts_on", spellings.EFFECT, "acts_on")
    if cause not in INFECTIONS and acts_on != "mortality":
        raise ValueError(f"the cause {cause} has no episodes, so a risk cannot act on its incidence. Write mortality")
    if cause == "pem" and risk == "wasting" and category in ("none", "mild"):
        raise ValueError("pem kills only in MAM and SAM, so give its risk for those alone, as in sam against mam")
    return f"{risk}.{category}.{cause}.{acts_on}"


def _ages(grid: Grid, style: NumberStyle, row: list[str], spans: dict[str, range | Band]) -> range | Band:
    if "age_group" in grid.columns:
        span = spans.get(grid.cell(row, "age_group"))
        try:
            return grid.meaning(row, "age_group", ages.groups_of) or span or ages.OLDER
        except ValueError:
            if span is None:
                raise
            return span
    given = [grid.columns[name] for name in ("age_start", "age_end") if name in grid.columns]
    if len(given) == 1:
        raise ValueError("ages need both age_start and age_end. Add the other column")
    return ages.ages_between(*(number_in(grid, style, row, place) for place in given)) if given else ages.ALL_AGES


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
