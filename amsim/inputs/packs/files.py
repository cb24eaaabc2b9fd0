"""Reading a pack from a bundled name, a folder or a workbook, with single tables replaced."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from attrs import evolve

from amsim.errors import InputError, refuse, suggest
from amsim.inputs.packs.pack import COUNTRY, Pack
from amsim.inputs.packs.parameters import read_parameters
from amsim.inputs.packs.programmes import read_programmes
from amsim.inputs.tables.births import read_birth_size, read_life_expectancy
from amsim.inputs.tables.by_age import read_table
from amsim.inputs.tables.schema import SCHEMAS, TABLE_NAMES
from amsim.inputs.tables.sheets import Sheet, read_sheets
from amsim.inputs.text import key_of

BUNDLED = Path(__file__).parents[2] / "data"
DEFAULT_PACK, DEFAULT_PLACE = "ethiopia", "Ethiopia"
PARTS = (*TABLE_NAMES, "programmes", "parameters")
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


def bundled_names() -> list[str]:
    return sorted(folder.name for folder in BUNDLED.iterdir() if (folder / "parameters.csv").exists())


@cache
def default_pack() -> Pack:
    """The pack that names the parameters, and lends its patterns to any other."""
    return _whole_pack(Pack(DEFAULT_PACK, {}, {}, {}, {}, ()), BUNDLED / DEFAULT_PACK, None)


def has_bundled(pack: Pack, table: str) -> bool:
    return pack.tables[table].same_figures(default_pack().tables[table])


def borrows_recovery(pack: Pack) -> bool:
    """Whether its wasting is a country's while its rates of wasting are the bundled ones, which do not fit it."""
    return "wasting_prevalence" in pack.given_by(COUNTRY) and has_bundled(pack, "wasting_rates")


def read_pack(data: str | Path, location: str | None) -> Pack:
    """`data` is a bundled pack's name, or a path."""
    if data == DEFAULT_PACK:
        return default_pack()
    lender = evolve(default_pack(), name=Path(data).stem)
    return _whole_pack(lender, BUNDLED / data if isinstance(data, str) else data, location)


def with_tables(pack: Pack, replacements: Mapping[str, Path], location: str | None) -> Pack:
    notes = list(map(str, pack.notes))
    return _joined(pack, {name: sheet_for(name, path, notes) for name, path in replacements.items()}, location, notes)


def _whole_pack(lender: Pack, path: Path, location: str | None) -> Pack:
    notes: list[str] = []
    sheets: dict[str, Sheet] = {}
    if path.is_dir():
        for file in sorted(path.iterdir()):
            part = key_of(file.stem)
            if part in PARTS and file.suffix.lower() in _SUFFIXES and not file.name.startswith(("~", ".")):
                if part in sheets:
                    raise InputError(f"{path} has two files for the table {part}. Remove one.")
                sheets[part] = sheet_for(part, file, notes)
    else:
        sheets = {key_of(sheet.name): sheet for sheet in read_sheets(path, notes) if key_of(sheet.name) in PARTS}
    remedy = "Add it (`amsim init` writes a whole pack), or replace single tables under [tables] instead."
    missing = [part for part in PARTS if part not in sheets and part != "programmes"]  # definitions can be borrowed
    refuse(path, [f"the pack has no table {part}. {remedy}" for part in missing])
    return _joined(lender, sheets, location, notes)


def sheet_for(name: str, path: Path, notes: list[str]) -> Sheet:
    sheets = [sheet for sheet in read_sheets(path, notes) if sheet.rows]
    tabular = [
        sheet for sheet in sheets if any(key_of(cell) in _VALUE_HEADERS for _, row in sheet.rows[:50] for cell in row)
    ]
    chosen = [sheet for sheet in sheets if key_of(sheet.name) == name] or tabular or sheets
    if not chosen:
        raise InputError(f"{path} is empty. It should hold the table {name}.")
    if len(chosen) > 1:
        advice = suggest(name, [sheet.name for sheet in chosen])
        raise InputError(f"{path} has several tables and none named '{name}'. Give one that name. {advice}")
    return chosen[0]


_VALUE_HEADERS = {"value", "val", "mean", "share_of_births", "draw_0", "draw_1", "priced_by"}


def _joined(base: Pack, sheets: Mapping[str, Sheet], location: str | None, notes: list[str]) -> Pack:
    """Every sheet is read even after one fails, so that all the problems are reported together."""
    tables, parameters, programmes, failures = dict(base.tables), base.parameters, dict(base.programmes), []
    for part in (part for part in PARTS if part in sheets):
        try:
            if part == "parameters":
                parameters = read_parameters(sheets[part], parameters, programmes, notes)
            elif part == "programmes":
                programmes |= read_programmes(sheets[part])
            elif part == "life_expectancy":
                tables[part] = read_life_expectancy(sheets[part], location)
            elif part == "birth_size":
                tables[part] = read_birth_size(sheets[part], tables, location, notes)
            else:
                tables[part] = read_table(sheets[part], SCHEMAS[part], tables, location, notes)
        except InputError as error:
            failures.append(error)
    if failures:
        raise InputError("\n".join(map(str, failures)), [it for error in failures for it in error.problems])
    files = {part: (sheet.source.replace(f"{BUNDLED}", "amsim/data"), sheet.digest) for part, sheet in sheets.items()}
    read = evolve(base, tables=tables, parameters=parameters, programmes=programmes)
    return evolve(read, files=base.files | files, notes=tuple(dict.fromkeys(notes)))
