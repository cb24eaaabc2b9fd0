"""A table's rows as numbers, in amsim's own units and keys."""

import re
from collections.abc import Mapping

from attrs import frozen

from amsim.errors import reading
from amsim.inputs.packs.survey import SIZES
from amsim.inputs.places.columns import Columns
from amsim.inputs.places.headers import ENDS, WORDS
from amsim.inputs.places.place import Address
from amsim.inputs.places.units import Unit
from amsim.inputs.tables.numbers import NumberStyle, is_blank
from amsim.inputs.text import GUARD

OLDER_SHARE = 54 / 60  # of the children under five, those aged 6-59 months


@frozen(eq=False)
class Row:
    line: int
    address: Address
    words: dict[str, str]  # by role
    figures: dict[str, float]  # by key of [survey], and likewise their bounds

    @property
    def size(self) -> float:
        return next((self.figures[key] for key in SIZES if key in self.figures), 0)

    @property
    def label(self) -> str:
        return f"row {self.line}, '{self.address.name or next(filter(None, self.address.parents), '')}'"


def address_in(columns: Columns, cells: list[str]) -> Address:
    grid = columns.grid
    texts = [grid.cell(cells, "place"), grid.cell(cells, "pcode"), *(cells[at] for at in columns.parents)]
    name, code, *parents = (re.sub(GUARD, "", text) for text in texts)
    return Address(name, tuple(parents), "" if is_blank(code) else code)


def row_of(columns: Columns, units: Mapping[str, Unit], style: NumberStyle, line: int, cells: list[str]) -> Row:
    given = {role: cells[at] for role, at in columns.grid.columns.items() if not is_blank(cells[at])}
    figures = {}
    for role in (role for role in units if role in given):
        with reading(columns.title(role)):
            figures[role] = units[role].of(given[role], style)
    for end in ("", *(f"_{end}" for end in ENDS)):
        if (older := figures.pop(f"children_6_59_months{end}", None)) is not None:
            figures[f"children_under_five{end}"] = older / OLDER_SHARE
    everyone, share, moderate = (figures.pop(it, None) for it in ("population", "under_five_share", "mam_prevalence"))
    if everyone is not None and share is not None:
        if not 0 < share < 0.3:
            raise ValueError(f"no population is {share:.0%} under five. Correct {columns.title('under_five_share')}")
        figures["children_under_five"] = everyone * share
    if moderate is not None and "sam_prevalence" in figures:
        figures["wasting_prevalence"] = moderate + figures["sam_prevalence"]
    words = {role: given[role] for role in ("country", "month", "year", *WORDS) if role in given}
    return Row(line, address_in(columns, cells), words, figures)
