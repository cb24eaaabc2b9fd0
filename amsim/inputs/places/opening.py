"""A table or a map, opened from a path or from an upload, but not yet understood."""

from pathlib import Path, PurePath
from typing import Generic, TypeVar

from attrs import frozen

from amsim.inputs.formats.maps import Layer, layers_in
from amsim.inputs.tables.sheets import Sheet, sheets_in
from amsim.inputs.text import read_bytes

Part = TypeVar("Part")


@frozen(eq=False)
class Opened(Generic[Part]):
    name: str
    parts: list[Part]
    cautions: list[str]


Sheets = Opened[Sheet]
Layers = Opened[Layer]


def table_in(data: bytes, name: PurePath) -> Sheets:
    cautions: list[str] = []
    return Opened(str(name), sheets_in(data, name, cautions), cautions)


def map_in(data: bytes, name: PurePath) -> Layers:
    cautions: list[str] = []
    return Opened(str(name), layers_in(data, name, cautions), cautions)


def opened_table(table: Path | Sheets) -> Sheets:
    return table_in(read_bytes(table), table) if isinstance(table, Path) else table


def opened_map(outlines: Path | Layers) -> Layers:
    return map_in(read_bytes(outlines), outlines) if isinstance(outlines, Path) else outlines
