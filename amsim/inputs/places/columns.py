"""Which column plays each role. Where two could, or one may and is not understood, the user is asked."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import zip_longest

from attrs import evolve, frozen

from amsim.errors import InputError, refuse, suggest
from amsim.inputs.packs.survey import COMBINED, MUAC, SIZES
from amsim.inputs.places.headers import FIGURES, NUMERIC, ROLES, WORDS, Header, header_of
from amsim.inputs.places.opening import Sheets
from amsim.inputs.places.place import Account, by_column
from amsim.inputs.tables.grid import HEADER_WITHIN, Grid, data_rows
from amsim.inputs.tables.numbers import is_blank, looks_numeric
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.text import key_of, tidy
from amsim.notes import Note

_SIZED_BY = {*SIZES, "children_6_59_months", "population"}
_WASTING = {"wasting_prevalence", "sam_prevalence", "mam_prevalence", "sam_admissions", "mam_admissions"}
# Of two ways to the same figure, the direct one is taken.
_NEEDLESS_WITH = {"children_6_59_months": SIZES, "mam_prevalence": ("wasting_prevalence",)}
_NEEDLESS_WITH |= dict.fromkeys(("population", "under_five_share"), (*SIZES, "children_6_59_months"))


@frozen(eq=False)
class Columns:
    grid: Grid  # whose `columns` are by role
    headers: list[Header]
    parents: list[int]  # the nearest first

    def title(self, role: str) -> str:
        return self.grid.titles[self.grid.columns[role]]

    def tags(self, role: str) -> frozenset[str]:
        return self.headers[self.grid.columns[role]].tags if role in self.grid.columns else frozenset()


def columns_of(table: Sheets, named: Mapping[str, str], account: Account) -> Columns:
    """`named` gives the header of any role, or nothing to go without it."""
    refuse("--column", [f"'{role}' is not a role. {suggest(role, ROLES)}" for role in named if role not in ROLES])
    account.cautions.extend(table.cautions)
    sheet, top = table_among(table, named)
    titles, below = sheet.rows[top][1], sheet.rows[top + 1 :]
    hashtags = below[0][1] if below and _is_hashtags(below[0][1]) else []
    headers = [_either(*pair) for pair in zip_longest(titles, hashtags[: len(titles)], fillvalue="")]
    chosen = {role: _position(sheet.source, titles, role, title) for role, title in named.items() if title}
    figures = [at for at, it in enumerate(headers) if it.role in NUMERIC or at in map(chosen.get, NUMERIC)]
    keys = [key_of(title) or title for title in titles]
    grid = Grid(sheet.source, sheet.delimiter, titles, keys, {}, {}, [], [], [])
    labels = [at for at, it in enumerate(headers) if it.role == "place" or at == chosen.get("place")]
    grid = evolve(grid, rows=data_rows(grid, below, figures, labels[-1:]))
    if not grid.rows and not grid.problems:
        raise InputError(f"{grid.source} has no places. Add a row for each, with its name and figures.")
    kept = {line for line, _ in grid.rows}
    passed = [f"row {line}, '{next(filter(None, row))[:40]}'" for line, row in below if line not in kept]
    account.caution(f"{grid.source}: these rows are taken for headings, notes or totals", passed[bool(hashtags) :])

    filled = [at for at in range(len(titles)) if not all(is_blank(row[at]) for _, row in grid.rows)]
    free = [at for at in filled if at not in chosen.values() and headers[at].role not in {*named} - {"place"}]
    grid.columns.update(chosen)
    problems: list[Note | str] = list(_assign_figures(grid, headers, free))
    parents = _assign_names(grid, headers, free, named)
    unused = [at for at in filled if at not in (*grid.columns.values(), *parents)]
    doubtful = {at: headers[at].resembles for at in unused if headers[at].resembles not in named}
    refuse(grid.source, problems or list(_unsettled(grid, headers, doubtful)))
    account.caution(
        account.voice.worded(Note("columns_in_doubt", source=grid.source)),
        [titles[at] for at, role in doubtful.items() if role in FIGURES and role not in (*grid.columns, *SIZES)],
    )
    if unused:
        names = [titles[at] or f"column {at + 1}" for at in unused]
        account.read.append(account.naming("Columns not used", names))
    return Columns(grid, headers, parents)


def _is_hashtags(row: list[str]) -> bool:
    return all(cell.startswith("#") for cell in row if cell)


def _either(title: str, hashtag: str) -> Header:
    """A hashtag may say what kind of name a column holds, but says too little of a figure whose title is in doubt."""
    own = header_of(title)
    return own if own.role or own.resembles or not hashtag else header_of(hashtag)


def table_among(table: Sheets, named: Mapping[str, str]) -> tuple[Sheet, int]:
    """With the place of its header among the rows."""
    wanted = {key_of(title) for title in named.values() if title}

    def known(row: list[str]) -> int:
        return len(
            {header_of(cell).role or key_of(cell) for cell in row if header_of(cell).role or key_of(cell) in wanted}
        )

    path, sheets = table.name, [sheet for sheet in table.parts if sheet.rows]
    if not sheets:
        raise InputError(f"{path} is empty. It needs a column of places, and their figures.")
    scores = [[known(row) for _, row in sheet.rows[:HEADER_WITHIN]] for sheet in sheets]
    tables = [at for at, sheet in enumerate(sheets) if key_of(sheet.name) == "places"]
    tables = tables or [at for at, own in enumerate(scores) if max(own) > 1] or [0]
    if len(tables) > 1:
        names = ", ".join(sheets[at].name for at in tables)
        raise InputError(f"{path} has several tables of places ({names}). Name the one that you mean 'places'.")
    sheet, own = sheets[tables[0]], scores[tables[0]]
    top = own.index(max(own))
    titled = top and _is_hashtags(sheet.rows[top][1]) and sum(map(bool, sheet.rows[top - 1][1])) > 1
    return sheet, top - 1 if titled else top


def _position(source: str, titles: list[str], role: str, title: str) -> int:
    found = [at for at, it in enumerate(titles) if it == tidy(title)]
    found = found or [at for at, it in enumerate(titles) if key_of(it) == key_of(title)]
    if len(found) > 1:
        raise InputError(f"{source} has several columns '{title}', for {role}. Rename all but one.")
    if not found:
        raise InputError(f"{source} has no column '{title}', for --column {role}. {suggest(title, titles)}")
    return found[0]


def _assign_figures(grid: Grid, headers: list[Header], free: list[int]) -> Iterator[Note]:
    def preference(at: int) -> tuple[bool, ...]:
        """amsim's own name, then a stated unit, then weight-for-height; a month before any other date."""
        tags = headers[at].tags
        own_name = grid.headers[at] == headers[at].role and "percent" not in tags
        return own_name, bool(tags & {"percent", "rate"}), not tags & {MUAC, COMBINED}, grid.headers[at] != "date"

    for role in (role for role in ROLES if role not in ("place", "parent", "pcode", *grid.columns)):
        able = [at for at in free if headers[at].role == role]
        if not able or any(other in grid.columns for other in _NEEDLESS_WITH.get(role, ())):
            continue
        best = [at for at in able if preference(at) == max(map(preference, able))]
        grid.columns[role] = best[0]
        if len(best) > 1 and role != "country":  # which may be given in several languages
            titles = " and ".join(f"'{grid.titles[at]}'" for at in best)
            option = f'Remove one, or choose with --column "{role}={grid.titles[best[0]]}".'
            yield by_column(f"{titles} could each be {role}.", option)
    for role, partner in (("population", "under_five_share"), ("under_five_share", "population")):
        if partner not in grid.columns:
            grid.columns.pop(role, None)
    if "sam_prevalence" not in grid.columns:
        grid.columns.pop("mam_prevalence", None)


def _assign_names(grid: Grid, headers: list[Header], free: list[int], named: Mapping[str, str]) -> list[int]:
    """Choose the columns of the place's name and code, and return those of its parents."""
    values = {at: {row[at] for _, row in grid.rows} - {""} for at in range(len(headers))}
    numbered = {at for at, own in values.items() if all(looks_numeric(it) or is_blank(it) for it in own)}

    def ranked(*roles: str) -> list[int]:
        """The finest first. Districts may go by numbers, but an area that is a number is in km²."""
        able = [at for at in free if headers[at].role in roles and not (at in numbered and headers[at].tier < 1)]
        return sorted(
            able, key=lambda at: (grid.headers[at] != "place", at in numbered, -headers[at].tier, -len(values[at]))
        )

    names, codes, roles = ranked("place", "parent"), ranked("pcode"), grid.columns
    able = (roles.get("place"), *ranked("place"), roles.get("pcode"), *codes, roles.get("country"))
    if (place := next((at for at in able if at is not None), None)) is None:
        return []
    roles["place"] = place
    parents = [at for at in names if at != place and (at not in numbered or headers[at].tier < headers[place].tier)]
    for code in codes[:1]:
        of_a_parent = any(headers[at].tier == headers[code].tier < headers[place].tier for at in parents)
        coded = {row[place] for _, row in grid.rows if row[code]}
        if not of_a_parent and len(values[code]) > len(coded) / 2:
            roles.setdefault("pcode", code)
    if "parent" in named:
        return [roles.pop("parent")] if named["parent"] else []
    return parents


def _unsettled(grid: Grid, headers: Sequence[Header], unused: Mapping[int, str]) -> Iterator[Note | str]:
    """What cannot be done without, or would be replaced by the country's figure though the table seems to give it."""
    found, every = set(grid.columns), ", ".join(f"'{title}'" for title in grid.titles if title)
    absent = [role for role in ("place", "country", *WORDS, *FIGURES) if role not in found]
    if "place" not in found:
        yield by_column(
            f"none of its columns ({every}) is known to name the place.", 'Choose one with --column "place=HEADER".'
        )
    for at, role in unused.items():
        title = grid.titles[at]
        choose = f'--column "{role}={title}"'
        if role in _SIZED_BY and not found & _SIZED_BY:
            yield by_column(
                f"'{title}' may not count the children under five. If it is of all ages, add a column "
                "under_five_share, such as 17%.",
                f'If it does count them, add --column "children_under_five={title}".',
            )
        elif role in _WASTING and not found & _WASTING:
            kind = f"a count of {role[:3].upper()} admissions" if role.endswith("admissions") else ""
            yield by_column(
                f"'{title}' is not known to be {kind or 'a prevalence, which a caseload or a count of cases is not'}.",
                f"If it is, add {choose}. To use the country's figures instead, add --column {role}=",
            )
        elif not (role or headers[at].role) and (near := get_close_matches(grid.headers[at], absent, 1, 0.8)):
            yield f"the column '{title}' is not known. Did you mean '{near[0]}'?"
    if not found & {*NUMERIC, "country"} and not any(unused.values()):
        option = f"Add, or give --column, {', '.join(FIGURES)}."
        yield by_column(f"none of its columns ({every}) is a known figure.", option)
