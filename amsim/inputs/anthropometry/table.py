"""Finding a survey's table of children, and the columns in it that might play each role."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from attrs import evolve, frozen

from amsim.errors import InputError, refuse, suggest
from amsim.inputs.anthropometry.headers import resembles, role_of
from amsim.inputs.anthropometry.reading import NO_CHOICES, Choices
from amsim.inputs.anthropometry.recodes import Recode, recode_of
from amsim.inputs.tables.grid import HEADER_WITHIN, find_grid
from amsim.inputs.tables.numbers import looks_numeric
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.text import key_of

_FEWEST_ROWS = 10
_BY_DESCRIPTION = 100  # a variable's description ranks after every name


@frozen
class Table:
    sheet: Sheet
    headers: list[str]
    recode: Recode | None
    candidates: dict[str, dict[str, int]]  # by role, each header's rank
    lines: list[int]
    cells: dict[str, list[str]]  # of Stata and SPSS files, only the columns that may matter, as DHS has thousands


def header_named(name: str, headers: Sequence[str]) -> str | None:
    """As typed, or in another case, or without its groups."""
    for form in (str, key_of, lambda header: key_of(header.rpartition("/")[2])):
        if len(found := [header for header in headers if form(header) == form(name)]) == 1:
            return found[0]
    return None


def _candidates(headers: Sequence[str], sheet: Sheet) -> dict[str, dict[str, int]]:
    found: dict[str, dict[str, int]] = defaultdict(dict)
    by_key = {key_of(header): header for header in headers}
    recode = recode_of(by_key)
    for header in headers:
        if named := role_of(header):
            found[named[0]][header] = named[1]
        elif not recode and (named := role_of(sheet.descriptions.get(header, ""))):
            found[named[0]][header] = named[1] + _BY_DESCRIPTION
    for role, names in recode.columns.items() if recode else ():
        for rank, name in enumerate(names.split(), start=-len(names.split())):
            if all(part in by_key for part in name.split("-")):
                found[role]["-".join(by_key[part] for part in name.split("-"))] = rank
    return dict(found)


def _top(sheet: Sheet) -> int:
    """The header is the row that names the most roles or, if none names two, that has the most words."""

    def score(index: int) -> tuple[int, int]:
        words = [cell for cell in sheet.rows[index][1] if cell and not looks_numeric(cell)]
        roles = len(_candidates(words, sheet))
        return roles if roles > 1 else 0, len(words)

    return max(range(min(len(sheet.rows), HEADER_WITHIN)), key=score)


def sheet_of_children(sheets: Sequence[Sheet], choices: Choices = NO_CHOICES) -> Sheet | None:
    """The one with measurements. Failing that the longest, whose columns a user may yet name."""
    tables = [(sheet, sheet.rows[_top(sheet)][1]) for sheet in sheets if sheet.rows]
    chosen = [name for name in choices.columns.values() if name]

    def fit(sheet: Sheet, headers: list[str]) -> tuple[bool, int]:
        named = {role for role, name in choices.columns.items() if name and header_named(name, headers)}
        roles = {*_candidates(headers, sheet), *named}
        return len(roles) > 1 and bool(roles & {"height", "muac"}), len(named)

    fits = [fit(*table) for table in tables]
    found = [sheet for (sheet, _), own in zip(tables, fits, strict=True) if own[0] and own == max(fits)]
    if len(found) > 1:
        raise InputError(f"{found[0].source} and {found[1].source} both hold children. Import one table at a time.")
    if found:
        return _with_households(found[0], sheets)
    long = [
        sheet
        for sheet, headers in tables
        if len(headers) > 1 and (chosen or sheet.only or len(sheet.rows) > _FEWEST_ROWS)
    ]
    return max(long, key=lambda sheet: len(sheet.rows), default=None)


def _with_households(children: Sheet, sheets: Sequence[Sheet]) -> Sheet:
    """KoBo puts a repeated group on a sheet of its own, and leaves the cluster, weights and date with the household."""
    line, own = children.rows[0]
    rows = [(line, dict(zip(own, row, strict=False))) for line, row in children.rows[1:]]
    names = {row.get("_parent_table_name") for _, row in rows}
    parent = next((sheet for sheet in sheets if {sheet.name} == names and sheet.rows), None)
    if not parent or "_parent_index" not in own or "_index" not in (theirs := parent.rows[0][1]):
        return children
    homes = {home.get("_index"): home for _, row in parent.rows[1:] if (home := dict(zip(theirs, row, strict=False)))}
    shared = {"cluster", "stratum", "area", "sampling_weight", "survey_date"}
    added = [name for name in theirs if name not in own and shared & {*(role_of(name) or ()), *resembles(name)}]
    joined = [
        (line, [(homes.get(row.get("_parent_index"), {}) | row).get(name, "") for name in (*own, *added)])
        for line, row in rows
    ]
    return evolve(children, rows=[(line, [*own, *added]), *joined])


def table_in(sheet: Sheet, wanted: Collection[str]) -> Table:
    """`wanted` are the headers that a user has named."""
    top, seen, headers = _top(sheet), Counter[str](), []
    for title in sheet.rows[top][1]:
        seen[title] += 1
        headers.append(f"{title} ({seen[title]})" if title and seen[title] > 1 else title)
    candidates = _candidates(headers, sheet)
    offered = [header for ranks in candidates.values() for header in ranks]
    dates = [header for header in offered if header not in headers]  # in three columns
    everything = [*filter(None, headers), *dates]
    named = {name: header_named(name, everything) for name in wanted}
    absent = [name for name, header in named.items() if not header]
    refuse(sheet.source, [f"there is no column '{name}'. {suggest(name, everything)}" for name in absent])
    needed = {*offered, *named.values(), *(part for date in dates for part in date.split("-"))}
    kept = [header for header in headers if header and (header in needed or not sheet.only or resembles(header))]

    if sheet.only:
        rows, places = sheet.only(kept or headers[:1]), list(range(len(kept)))
    else:
        rows, places = _rows_under(sheet, top, candidates), [headers.index(header) for header in kept]
    if not rows:
        raise InputError(f"{sheet.source}: it has no children. Add a row for each.")
    cells = {header: [row[place] for _, row in rows] for header, place in zip(kept, places, strict=True)}
    for date in dates:
        parts = zip(*(cells[part] for part in date.split("-")), strict=True)
        cells[date] = ["-".join(part.removesuffix(".0") for part in own) if all(own) else "" for own in parts]
    recode = recode_of({key_of(header) for header in headers})
    return Table(sheet, everything, recode, candidates, [line for line, _ in rows], cells)


def _rows_under(sheet: Sheet, top: int, candidates: dict[str, dict[str, int]]) -> list[tuple[int, list[str]]]:
    """Without any line of units, total or footnote."""
    keys = Counter(key_of(title) for title in sheet.rows[top][1])
    roles = {key_of(header): role for role, ranks in candidates.items() for header in ranks}
    spellings = {key: roles.get(key, key) for key, count in keys.items() if key and count == 1}
    if not spellings:
        return []
    numeric = ("weight", "height", "muac", "age", "age_days", "sampling_weight")
    grid = find_grid(evolve(sheet, rows=sheet.rows[top:]), spellings, (), numeric, near_misses=False)
    refuse(sheet.source, grid.problems)
    return grid.rows
