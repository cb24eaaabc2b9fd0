"""A table's places: each with a name of its own, a size, and its keys of a scenario."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from amsim.errors import InputError, refuse
from amsim.inputs.packs.survey import COMBINED, COUNTS, MUAC, SIZES, WHZ
from amsim.inputs.places.columns import Columns, columns_of
from amsim.inputs.places.headers import ENDS, FIGURES, NUMERIC, WORDS
from amsim.inputs.places.opening import Sheets, opened_table
from amsim.inputs.places.periods import by_year
from amsim.inputs.places.place import NOMINAL_CHILDREN, Account, Place, by_column
from amsim.inputs.places.rows import OLDER_SHARE, Row, address_in, row_of
from amsim.inputs.places.totals import names_a_total, without_totals
from amsim.inputs.places.units import Unit, units_of
from amsim.inputs.published.names import Country, known_country
from amsim.inputs.tables.figures import noting
from amsim.notes import Note, as_note

_DERIVED = {
    "children_6_59_months": f"taken as {OLDER_SHARE:.0%} of the children under five",
    "under_five_share": "of the population",
    "mam_prevalence": "added to SAM to give wasting",
}


@frozen(eq=False)
class Table:
    places: list[Place]  # of the rows that can be read
    problems: list[Note]  # of the others
    nominal: bool  # whether it gives no sizes, so that each place has NOMINAL_CHILDREN


def read_places(table: Path | Sheets, named: Mapping[str, str], home: Country | None, account: Account) -> Table:
    columns = columns_of(opened_table(table), named, account)
    grid, style = columns.grid, columns.grid.number_style(NUMERIC)
    units, shared = units_of(columns, style, account), _said_by_headers(columns)
    rows, totals = [], []
    for line, cells in grid.rows:
        address = address_in(columns, cells)
        labels = [address.name or next(filter(None, address.parents), ""), grid.cell(cells, "month")]
        if names_a_total(labels):
            totals.append(f"row {line}, '{' '.join(labels).strip()}'")
            continue
        with noting(grid, line):
            rows.append(row_of(columns, units, style, line, cells))
    rows = without_totals(grid, by_year(columns, _with_merged_parents(rows), account), home, totals, account)
    account.read.insert(0, _roles_in_words(columns, units, shared))
    account.caution(f"{grid.source}: these rows are totals, and are left out", totals)
    if not rows:
        refuse(grid.source, grid.problems)
        raise InputError(f"{grid.source} has no places. Add a row for each.")

    countries = [row for row in rows if _is_a_country(row)]
    if countries:
        account.read.append(account.naming("Each of these is a whole country", [it.address.name for it in countries]))
    nominal, places = not countries and not any(set(SIZES) & set(row.figures) for row in rows), []
    if nominal and any("admissions" in role for role in grid.columns):
        raise InputError(
            f"{grid.source}: admissions need each place's size. Add a column children_under_five or births."
        )
    for row, name in _named(columns, rows).items():
        source = f"row {row.line} ({name})"
        if row not in countries and not (row.figures if nominal else set(SIZES) & set(row.figures)):
            grid.problems.append(f"{source}: it has no size. Give its births or children_under_five.")
        with noting(grid, row.line):
            sized = evolve(row, figures=row.figures | {"children_under_five": NOMINAL_CHILDREN}) if nominal else row
            places.append(Place(name, _keys(sized, name, shared), f"{grid.source}: {source}", row.address))
    for role in (role for role in grid.columns if role in ("country", *FIGURES) and role not in SIZES):
        lacking = [place.name for place in places if role not in place.keys | place.keys["survey"]]
        account.caution(f"{grid.source}: {role} is blank, so the scenario's own is used, for", lacking)
    return Table(places, [as_note(problem, source=grid.source) for problem in grid.problems], nominal)


def _said_by_headers(columns: Columns) -> dict[str, str]:
    """The keys of [survey] that a header such as 'GAM by MUAC, 0-59 months' sets for every row."""
    roles = [
        role for role in columns.grid.columns if role in ("wasting_prevalence", "sam_prevalence", "mam_prevalence")
    ]
    said = {}
    for key, choices in {"definition": {WHZ, MUAC, COMBINED}, "ages": {"6-59", "0-59"}}.items():
        each = [own for role in roles if (own := columns.tags(role) & choices)]
        if len(stated := {COMBINED if len(own) > 1 and key == "definition" else min(own) for own in each}) > 1:
            titles = " and ".join(f"'{columns.title(role)}'" for role in roles)
            option = f"Choose a pair that agree with --column, or go without one: --column {roles[-1]}="
            raise InputError(by_column(f"{titles} differ in {key}.", option, columns.grid.source))
        if stated:
            said[key] = stated.pop()
    return said


def _roles_in_words(columns: Columns, units: Mapping[str, Unit], shared: Mapping[str, str]) -> str:
    parts = [f"place is '{columns.title('place')}'"]
    if columns.parents:
        parts[0] += ", within " + ", ".join(f"'{columns.grid.titles[at]}'" for at in columns.parents)
    for role in (role for role in columns.grid.columns if role != "place"):
        details = (units[role].words if role in units else "", _DERIVED.get(role, ""))
        parts.append(", ".join([f"{role} is '{columns.title(role)}'", *filter(None, details)]))
    parts += [f"{key} is {value}, by the headers" for key, value in shared.items()]
    return f"In {columns.grid.source}, {'; '.join(parts)}."


def _with_merged_parents(rows: list[Row]) -> list[Row]:
    """A state that is written only once, as in a merged cell, holds for the rows beneath it."""
    levels = [list(level) for level in zip(*(row.address.parents for row in rows), strict=True)]
    for level in levels:
        if level[0] and max(Counter(filter(None, level)).values()) == 1:
            for at in range(1, len(level)):
                level[at] = level[at] or level[at - 1]
    return [
        evolve(row, address=evolve(row.address, parents=tuple(level[at] for level in levels)))
        for at, row in enumerate(rows)
    ]


def _is_a_country(row: Row) -> bool:
    """Only if it gives no figures, and its name is that of its own country."""
    country = row.words.get("country", "")
    same = row.address.name == country or known_country(row.address.name) == (known_country(country) or country)
    return bool(country) and same and not row.figures


def _named(columns: Columns, rows: Sequence[Row]) -> dict[Row, str]:
    """Namesakes are told apart by the nearest parent that differs, or else by all parents, or by their codes."""
    namesakes, names = dict[str, list[Row]](), dict[Row, str]()
    for row in rows:
        namesakes.setdefault(row.address.name.casefold(), []).append(row)
    for row in namesakes.pop("", ()):
        columns.grid.fault(row.line, "it names no place. Give it a name, or if it is a total remove it.")
    for own in namesakes.values():
        marks = [
            (*it.address.parents, it.words.get("country", ""), ", ".join(it.address.parents), it.address.code)
            for it in own
        ]
        telling = next(
            (it for it in zip(*marks, strict=True) if all(it) and len({*map(str.casefold, it)}) == len(own)), ()
        )
        codes = [it.address.code for it in own if it.address.code]
        if own[1:] and telling and len(set(codes)) == len(codes):
            names |= {row: f"{row.address.name} ({mark})" for row, mark in zip(own, telling, strict=True)}
            continue
        names[own[0]] = own[0].address.name
        remedy = "Keep one, or tell them apart with a column of states, P-codes or months."
        for row in own[1:]:
            columns.grid.fault(row.line, f"row {own[0].line} is also named '{row.address.name}'. {remedy}")
    return {row: names[row] for row in rows if row in names}


def _keys(row: Row, name: str, shared: Mapping[str, str]) -> dict[str, Any]:
    # A spreadsheet's formula leaves fractions of a child.
    figures = {key: round(it) if key.startswith(COUNTS) else it for key, it in row.figures.items()}
    survey: dict[str, Any] = {"place": name, **shared}
    survey |= {key: row.words[key].removesuffix(" months") for key in WORDS if key in row.words}
    for key in FIGURES:
        bounds = {end: figures[f"{key}_{end}"] for end in ENDS if f"{key}_{end}" in figures}
        if bounds and (len(bounds) < 2 or key not in figures):
            raise ValueError(f"{key} needs a value and both bounds, or no bounds. Fill in or clear the others")
        if key in figures:
            survey[key] = {"value": figures[key], **bounds} if bounds else figures[key]
    return {"survey": survey} | ({"country": row.words["country"]} if "country" in row.words else {})
