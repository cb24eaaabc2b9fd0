"""Any CSV, workbook or zip of them, as grids of text."""

import csv
import hashlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Any

from attrs import frozen

from amsim.errors import InputError
from amsim.inputs import limits
from amsim.inputs.text import decode, read_bytes, tidy


@frozen
class Sheet:
    source: str  # the file, with the sheet or member if it has several
    name: str
    rows: list[tuple[int, list[str]]]  # each with its line number; empty rows are left out
    delimiter: str  # empty for a workbook
    digest: str


class Exact(str):
    """A workbook cell that is a true number, so that its decimal point is not in doubt."""


def read_sheets(path: Path, notes: list[str]) -> list[Sheet]:
    return sheets_in(read_bytes(path), path, notes)


def sheets_in(data: bytes, path: PurePath, notes: list[str]) -> list[Sheet]:
    """`path` only names them."""
    digest = hashlib.sha256(data).hexdigest()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or password-protected workbook. Save it as plain .xlsx or .csv.")
    if not data.startswith(b"PK\x03\x04"):
        return [_delimited(decode(data, path, notes), str(path), path.stem, digest)]
    try:
        return list(_packed(data, path, digest, notes))
    except InputError:
        raise
    except Exception as error:  # the zip and XML libraries raise many kinds on a damaged file
        raise InputError(f"{path} is damaged ({error}). Download or save it again.") from error


def _packed(data: bytes, path: PurePath, digest: str, notes: list[str]) -> Iterator[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        limit = limits.UNPACKED_BYTES // limits.MEGABYTE
        raise InputError(f"{path} unpacks to over the limit of {limit} MB. Keep only the rows that are needed.")
    if "xl/workbook.xml" in archive.namelist():
        yield from _workbook(data, path, digest)
        return
    members = [name for name in archive.namelist() if name.lower().endswith(".csv") and "__MACOSX" not in name]
    if not members:
        raise InputError(f"{path} holds no CSV file and is not an .xlsx workbook. Save it as .xlsx or .csv.")
    for name in sorted(members):
        source = f"{path} ({name})"
        yield _delimited(decode(archive.read(name), source, notes), source, Path(name).stem, digest)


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
