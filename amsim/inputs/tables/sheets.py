"""Any CSV, workbook, ENA, Stata or SPSS file, or zip of them, as grids of text."""

import csv
import hashlib
import io
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from attrs import field, frozen

from amsim.errors import InputError
from amsim.inputs import limits
from amsim.inputs.tables import labelled
from amsim.inputs.tables.numbers import Exact
from amsim.inputs.text import decode, opened_zip, read_bytes, tidy

Rows = list[tuple[int, list[str]]]
_CELLS_READ_AT_ONCE = 200_000


@frozen
class Sheet:
    source: str  # the file, with the sheet or member if it has several
    name: str
    rows: Rows  # each with its line number; empty rows are left out
    delimiter: str  # empty for a workbook
    digest: str
    # The rest are of Stata and SPSS files. A large one's `rows` are just its header, and `only` reads columns by name.
    labels: dict[str, dict[str, str]] = field(factory=dict)  # by header, each value's
    descriptions: dict[str, str] = field(factory=dict)  # by header
    only: Callable[[list[str]], Rows] | None = None


def read_sheets(path: Path, notes: list[str]) -> list[Sheet]:
    return sheets_in(read_bytes(path), path, notes)


def sheets_in(data: bytes, path: PurePath, notes: list[str]) -> list[Sheet]:
    """`path` only names them."""
    digest = hashlib.sha256(data).hexdigest()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or password-protected workbook. Save it as plain .xlsx or .csv.")
    if labelled.is_labelled(data):
        return [_labelled(data, str(path), path.stem, digest)]
    if path.suffix.lower() == ".as" or re.match(rb"(ymd|dmy|mdy)\s+SURVDATE\t", data):
        return [_delimited(_children_of_ena(decode(data, path, [])), str(path), path.stem, digest)]
    if not data.startswith(b"PK\x03\x04"):
        return [_delimited(decode(data, path, notes), str(path), path.stem, digest)]
    try:
        return list(_packed(data, path, digest, notes))
    except InputError:
        raise
    except Exception as error:  # the zip and XML libraries raise many kinds on a damaged file
        raise InputError(f"{path} is damaged ({error}). Download or save it again.") from error


def _packed(data: bytes, path: PurePath, digest: str, notes: list[str]) -> Iterator[Sheet]:
    archive = opened_zip(data, path, "the rows that are")
    if "xl/workbook.xml" in archive.namelist():
        yield from _workbook(data, path, digest)
        return
    names = [name for name in archive.namelist() if "__MACOSX" not in name]
    members = [name for name in names if name.lower().endswith(".csv")]
    if not members and (others := [name for name in names if name.lower().endswith((".dta", ".sav"))]):
        yield from (_labelled(archive.read(name), f"{path} ({name})", Path(name).stem, digest) for name in others)
        return
    if not members:
        raise InputError(f"{path} holds no CSV file and is not an .xlsx workbook. Save it as .xlsx or .csv.")
    for name in sorted(members):
        source = f"{path} ({name})"
        yield _delimited(decode(archive.read(name), source, notes), source, Path(name).stem, digest)


def _children_of_ena(text: str) -> str:
    """They come first. The plan, the training and the deaths follow, from the next line that is not a table's."""
    table = re.search(r"(?m)^.*\t.*(\n(.*\t.*)?$)*", text)
    return text[: table.end()] if table else text


def _labelled(data: bytes, source: str, name: str, digest: str) -> Sheet:
    _, about = labelled.read_labelled(data, source, metadataonly=True)
    headers, only = about.column_names, partial(_labelled_rows, data, source, about.number_rows or 0)
    rows = only(headers) if len(headers) * (about.number_rows or 0) <= _CELLS_READ_AT_ONCE else []
    labels = {
        header: {labelled.value_text(value): tidy(label) for value, label in own.items()}
        for header, own in about.variable_value_labels.items()
    }
    descriptions = {header: tidy(words or "") for header, words in about.column_names_to_labels.items()}
    return Sheet(source, name, [(0, headers), *rows], "", digest, labels, descriptions, only)


def _labelled_rows(data: bytes, source: str, count: int, headers: list[str]) -> Rows:
    """Numbered from 1, as Stata and SPSS show them."""
    _counted(count * len(headers), source)
    table, about = labelled.read_labelled(data, source, usecols=headers)
    columns = [labelled.column_texts(table[it], about.readstat_variable_types[it] == "float", Exact) for it in headers]
    return list(enumerate(map(list, zip(*columns, strict=True)), start=1))


def _workbook(data: bytes, path: PurePath, digest: str) -> Iterator[Sheet]:
    import openpyxl

    cells = 0
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            rows = []
            for number, row in enumerate(sheet.iter_rows(), start=1):
                cells = _counted(cells + len(row), path)
                if any(texts := [_cell_text(cell) for cell in row]):
                    rows.append((number, texts))
            yield Sheet(f"{path} (sheet {sheet.title})", sheet.title, rows, "", digest)


def _cell_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return tidy(str(cell.value))
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return Exact(f"{cell.value * 100:.15g}%")
    return Exact(repr(cell.value))


def _counted(cells: int, source: object) -> int:
    if cells > limits.CELLS:
        raise InputError(f"{source} is over the limit of {limits.CELLS:,} cells. Keep only the rows that are needed.")
    return cells


def _delimited(text: str, source: str, name: str, digest: str) -> Sheet:
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    delimiter = declared[1] if declared else _delimiter(text)
    _counted(text.count(delimiter) + text.count("\n"), source)
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
        rows = [(reader.line_num, [tidy(cell) for cell in row]) for row in reader]
    except (csv.Error, ValueError) as error:
        raise InputError(f"{source} is not a table ({error}). Look for an unclosed quotation mark.") from error
    return Sheet(source, name, [(number, row) for number, row in rows if any(row)], delimiter, digest)


def _delimiter(text: str) -> str:
    """The mark on the most lines. Decimal commas are on most lines too, but not in the header, and they lose ties."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].splitlines()[:200]]
    words = [re.sub(r"(?<=\d),(?=\d)", "", line) for line in lines]
    return max("\t;|,", key=lambda mark: sum(mark in line for line in words))
