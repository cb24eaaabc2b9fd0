"""The places that one scenario is run for: a country's regions, or the rows of a table."""

import re
from pathlib import Path
from typing import Any

import attrs
from attrs import evolve, frozen

from amsim.errors import InputError, refuse
from amsim.inputs.countries.names import no_regions, regions_of
from amsim.inputs.scenarios.loading import Draft
from amsim.inputs.scenarios.place import country_of
from amsim.inputs.scenarios.scenario import COUNTS, SIZES, Scenario, Survey
from amsim.inputs.tables.figures import noting, number_in
from amsim.inputs.tables.grid import Grid, find_grid
from amsim.inputs.tables.numbers import NumberStyle, is_blank
from amsim.inputs.tables.sheets import Sheet, read_sheets
from amsim.inputs.text import key_of

ALL_PLACES = "all"
NOMINAL_CHILDREN = 10_000  # for each place of a table that gives no sizes
_WORDS = ("ages", "definition")
_FIGURES = tuple(name for name in attrs.fields_dict(Survey) if name not in (*_WORDS, "place"))
_OTHER_NAMES = {
    "place": "name district woreda lga county area locality zone province state region",
    "wasting_prevalence": "wasting gam gam_prevalence",
    "sam_prevalence": "sam severe_wasting",
    "stunting_prevalence": "stunting",
    "under_five_mortality": "u5mr under_5_mortality",
    "children_under_five": "children_under_5 under_fives u5_population population_under_5 population_under_five",
    "births": "live_births",
}
_SPELLINGS = {name: name for name in ("place", "country", *_WORDS, *_FIGURES)}
_SPELLINGS |= {other: name for name, others in _OTHER_NAMES.items() for other in others.split()}
_NUMERIC = (*_FIGURES, *(f"{name}_{end}" for name in _FIGURES for end in ("lower", "upper")))
_SPELLINGS |= {
    f"{spelling}_{end}": f"{name}_{end}"
    for spelling, name in _SPELLINGS.items()
    for end in ("lower", "upper")
    if name in _FIGURES
}
_TOTALS = (ALL_PLACES, "total", "totals", "grand_total", "sum")


@frozen
class Place:
    name: str
    keys: dict[str, Any]  # those of a scenario file that are its own
    source: str  # what messages call it

    def scenario(self, draft: Draft) -> Scenario:
        """A count in the file's own [survey] is of no one place."""
        shared = {key: it for key, it in draft.layer.items() if key not in [("survey", name) for name in COUNTS]}
        return evolve(draft, layer=shared).under(self.keys, self.source).built(self.source)


def regions_in(scenario: Scenario) -> list[Place]:
    country, remedy = country_of(scenario.profile, scenario.place), "Name a table of places after the file."
    if scenario.survey.figures or (scenario.profile and scenario.profile.region) or not country:
        raise InputError(f"{scenario.file} describes one place, {scenario.place}, which has no regions. {remedy}")
    if not regions_of(country):
        raise InputError(f"{scenario.file}: {no_regions(country)} {remedy}")
    keys = {"country": country.name, "evidence": scenario.evidence}
    return [Place(region, keys | {"region": region}, f"{scenario.file} ({region})") for region in regions_of(country)]


def read_places(path: Path, notes: list[str]) -> tuple[list[Place], list[str]]:
    """The rows that can be read, and the problems of the others."""
    sheet = _sheet_of_places(path, notes)
    grid = find_grid(sheet, _SPELLINGS, ("place",), _NUMERIC)
    read = {*grid.columns.values()}
    if unused := [header for at, header in enumerate(grid.headers) if header and at not in read]:
        notes.append(f"{grid.source}: these columns are not keys of [survey], and are not used: {', '.join(unused)}.")
    if not set(grid.columns) & {*_FIGURES, "country"}:
        refuse(grid.source, [f"it has no figures. Add any of the columns {', '.join(_FIGURES)}."])
    style, places, lines = grid.number_style(_NUMERIC), [], dict[str, int]()
    for line, row in grid.rows:
        with noting(grid, line):
            name = _name(grid, row)
            if key_of(name) in _TOTALS:
                notes.append(f"{grid.source}: row {line}, '{name}', is left out, as amsim works out the total.")
            elif not name:
                raise ValueError("it names no place. Give it a name")
            elif lines.setdefault(name.casefold(), line) != line:
                raise ValueError(f"row {lines[name.casefold()]} is also named '{name}'. Give each place its own name")
            else:
                places.append(Place(name, _keys(grid, style, row), f"{grid.source}: row {line} ({name})"))
    if not places and not grid.problems:
        raise InputError(f"{grid.source} has no places. Add a row for each.")
    for column in (name for name in grid.columns if name in ("country", *_FIGURES) and name not in SIZES):
        lacking = [place.name for place in places if column not in place.keys | place.keys["survey"]]
        if 0 < len(lacking) < len(places):
            named = "; ".join(lacking[:10]) + f" and {len(lacking) - 10:,} more" * (len(lacking) > 10)
            notes.append(f"{grid.source}: {column} is blank, and so is the scenario's own, for {named}.")
    unsized = [place for place in places if not has_size(place)]
    problems = [f"{grid.source}: {problem}" for problem in grid.problems]
    if len(unsized) < len(places):
        problems += [f"{place.source}: it has no size. Give its births or children_under_five." for place in unsized]
    return places, problems


def has_size(place: Place) -> bool:
    """A row that names a country and gives no figures is that whole country."""
    survey = place.keys.get("survey", {})
    return bool(set(SIZES) & set(survey)) or ("country" in place.keys and not set(_FIGURES) & set(survey))


def at_nominal_size(place: Place) -> Place:
    return evolve(place, keys=place.keys | {"survey": place.keys["survey"] | {"children_under_five": NOMINAL_CHILDREN}})


def _sheet_of_places(path: Path, notes: list[str]) -> Sheet:
    def known(sheet: Sheet) -> int:
        return max((len(set(map(key_of, row)) & set(_SPELLINGS)) for _, row in sheet.rows[:50]), default=0)

    sheets = read_sheets(path, notes)
    tables = [sheet for sheet in sheets if key_of(sheet.name) == "places"] or [it for it in sheets if known(it) > 1]
    if len(tables) > 1:
        raise InputError(f"{path} has several tables of places. Name the one that you mean 'places'.")
    return (tables or sheets)[0]


def _name(grid: Grid, row: list[str]) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return re.sub(r"^'(?=[=+\-@])", "", grid.cell(row, "place"))


def _keys(grid: Grid, style: NumberStyle, row: list[str]) -> dict[str, Any]:
    def number(column: str) -> float:
        at = grid.columns[column]
        in_percent = "%" in grid.titles[at] and not row[at].endswith("%")
        figure = number_in(grid, style, row, at) / (100 if in_percent else 1)
        return round(figure) if column.startswith(COUNTS) else figure  # a spreadsheet's formula leaves fractions

    given = [name for name in grid.columns if not is_blank(grid.cell(row, name))]
    survey: dict[str, Any] = {"place": _name(grid, row)}
    survey |= {name: grid.cell(row, name).removesuffix(" months") for name in _WORDS if name in given}
    for name in _FIGURES:
        bounds = {end: number(f"{name}_{end}") for end in ("lower", "upper") if f"{name}_{end}" in given}
        if bounds and (len(bounds) < 2 or name not in given):
            raise ValueError(f"{name} needs a value and both bounds, or no bounds. Fill in or clear the others")
        if name in given:
            survey[name] = {"value": number(name), **bounds} if bounds else number(name)
    return {"survey": survey} | ({"country": grid.cell(row, "country")} if "country" in given else {})
