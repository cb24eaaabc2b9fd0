"""One place's rows, from a table that holds several."""

import re
from collections.abc import Collection

from attrs import evolve

from amsim.errors import InputError, suggest
from amsim.inputs.published.names import either_of, known_country, published_as
from amsim.inputs.tables.grid import Grid
from amsim.inputs.text import key_of

CHOOSE_LOCATION = 'Choose one with location = "NAME" at the top of the scenario file.'
_CODES = ("location_id", "iso_code", "iso3")


def for_location(grid: Grid, location: str | None) -> Grid:
    """A short name matches a formal one, and a country answers to any of its usual names.

    Where there are ids they tell places apart, since names do not: Niger is a country, and a state of Nigeria.
    """
    if "location" not in grid.columns:
        return grid
    codes = [grid.headers.index(name) for name in _CODES if name in grid.headers]

    def place_of(row: list[str]) -> str:
        its_id = row[grid.ids["location"]].removesuffix(".0") if "location" in grid.ids else ""
        return its_id or key_of(grid.cell(row, "location"))

    names: dict[str, str] = {}
    answers_to: dict[str, set[str]] = {}
    for _, row in grid.rows:
        place = place_of(row)
        names.setdefault(place, grid.cell(row, "location"))
        answers_to.setdefault(place, {place}).update(key_of(row[at]) for at in (grid.columns["location"], *codes))
    if location is None:
        if len(names) > 1:
            example = next(iter(names.values()))
            raise InputError(f"{grid.source} holds {len(names)} locations, such as {example}. {CHOOSE_LOCATION}")
        return grid

    wanted = key_of(location)
    formal = re.compile(f"_of_(the_)?{wanted}$|^{wanted}_.*_of$")
    found = [place for place in names if wanted in answers_to[place]]
    if not found and (country := known_country(location)):
        found = [place for place, name in names.items() if published_as(name) == country]
    elif not found and (remedy := either_of(location)):
        raise InputError(f"{grid.source}: '{location}' is the name of two countries. {remedy}")
    found = found or [place for place, name in names.items() if formal.search(key_of(name)) and not known_country(name)]
    if not found:
        raise InputError(f"{grid.source} has no location '{location}'. {_nearest(wanted, set(names.values()))}")
    if len(found) > 1:
        choices = "; ".join(f"{names[place]} (id {place})" if place.isdigit() else names[place] for place in found)
        raise InputError(f"{grid.source} has several locations '{location}'. Give the id or full name of: {choices}.")
    return evolve(grid, rows=[(line, row) for line, row in grid.rows if place_of(row) == found[0]])


def location_of(grid: Grid) -> str:
    """Of a grid that holds one place. Empty if it names none."""
    return grid.cell(grid.rows[0][1], "location") if grid.rows else ""


def _nearest(wanted: str, names: Collection[str]) -> str:
    holding = sorted(name for name in names if wanted in key_of(name))
    if holding:
        return f"Did you mean {' or '.join(repr(name) for name in holding[:5])}?"
    return suggest(wanted.replace("_", " ").title(), sorted(name.title() for name in names))
