"""A survey from the UNICEF/WHO/World Bank Joint Malnutrition Estimates."""

import re
from collections.abc import Sequence

from attrs import frozen

from amsim.errors import InputError, refuse
from amsim.inputs.tables.figures import noting, number_in
from amsim.inputs.tables.grid import Grid, find_grid
from amsim.inputs.tables.locations import for_location
from amsim.inputs.tables.numbers import is_blank
from amsim.inputs.tables.schema import NEXT_TO_NONE
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.text import key_of

_SHARES = {"wasting": "wasting_prevalence", "severe_wasting": "sam_prevalence", "stunting": "stunting_prevalence"}
_NUMERIC = (*_SHARES, "population")
_COLUMNS = {
    **{name: name for name in (*_SHARES, "year", "survey_year", "short_source")},
    **{"country": "location", "country_and_areas": "location", "u5_population_000s": "population"},
}


@frozen
class PublishedSurvey:
    location: str
    year: int
    source: str
    shares: dict[str, float]  # by key of [survey], at 0-59 months
    under_fives: float | None
    other_years: list[int]


def survey_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    wanted = {"severe_wasting", "stunting"}
    return next((sheet for sheet in sheets for _, row in sheet.rows[:50] if wanted <= set(map(key_of, row))), None)


def read_survey(sheet: Sheet, location: str, year: int | None) -> PublishedSurvey:
    """The survey of that year, or the latest that measured wasting. Where a year has several, the last listed."""
    grid = find_grid(sheet, _COLUMNS, (*_SHARES, "location"), _NUMERIC)
    style = grid.number_style(_NUMERIC)
    grid = for_location(grid, location)
    surveys = [(line, row, _years(grid, row)) for line, row in grid.rows if _years(grid, row)]
    listed = sorted({years[0] for *_, years in surveys})
    fitting = [survey for survey in surveys if year is None or year in survey[2]]
    if not fitting:
        raise InputError(f"{grid.source} has no survey of {location} in {year}. It has: {', '.join(map(str, listed))}.")
    line, row, years = max(
        fitting, key=lambda it: (not is_blank(grid.cell(it[1], "wasting")), it[2][0] == year, it[2][0], it[0])
    )

    figures = {}
    for name in (name for name in _NUMERIC if not is_blank(grid.cell(row, name))):
        with noting(grid, line):
            figures[name] = number_in(grid, style, row, grid.columns[name]) * (
                100 if grid.cell(row, name).endswith("%") else 1
            )
    refuse(grid.source, grid.problems)
    shares = {
        key: round(figures[name] / 100, 8) or NEXT_TO_NONE[key] for name, key in _SHARES.items() if name in figures
    }
    if not shares:
        raise InputError(f"{grid.source}: row {line} measures neither wasting nor stunting. Choose another --year.")
    population = figures["population"] * 1000 if figures.get("population") else None
    others = [each for each in listed if each != years[0]]
    return PublishedSurvey(
        grid.cell(row, "location").title(), years[0], grid.cell(row, "short_source"), shares, population, others
    )


def _years(grid: Grid, row: list[str]) -> list[int]:
    """The year assigned to a survey, then those of its fieldwork, such as 2010-11."""
    years = [int(found) for found in re.findall(r"^\d{4}", grid.cell(row, "year").replace(",", ""))]
    if span := re.match(r"(\d{4})(?:-(?:\d\d)?(\d\d))?$", grid.cell(row, "survey_year")):
        first = int(span[1])
        years += range(first + (int(span[2] or first) - first) % 100, first - 1, -1)
    return years
