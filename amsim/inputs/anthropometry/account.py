"""The account of one reading: which column plays each role, what each code meant, and what is in doubt."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from amsim.inputs.anthropometry.headers import legend_in, resembles
from amsim.inputs.anthropometry.reading import (
    BLANK,
    MISSING,
    OTHERS,
    ROLES,
    Choices,
    Code,
    Doubt,
    Reading,
    UnsettledError,
)
from amsim.inputs.anthropometry.recodes import FIXED_LABELS
from amsim.inputs.anthropometry.table import Table, header_named
from amsim.inputs.anthropometry.words import code_of, meaning_of
from amsim.inputs.tables.numbers import is_blank
from amsim.inputs.text import key_of
from amsim.labels import Array

_SLIPS = 0.02  # of the rows. More than this is a habit, and leaving it out could bias the figures
_MOST_NAMED = 8
# A user who names the column of the second role wants that column alone.
_HELPS = {"age_days": "age", "oedema_confirm": "oedema", "area": "stratum"}


def counted(count: int) -> str:
    return "1 child" if count == 1 else f"{count:,} children"


class Account:
    def __init__(self, table: Table, choices: Choices) -> None:
        self.table, self.choices = table, choices
        self.columns: dict[str, str] = {}
        self.codes: dict[str, list[Code]] = {}
        self.doubts: list[Doubt] = []
        self.said: list[str] = []
        self.empty: dict[str, str] = {}  # the roles whose column holds nothing
        self._cells: dict[str, list[str]] = {}
        self.merged: set[str] = set()
        named = {role: name and header_named(name, table.headers) for role, name in choices.columns.items()}
        for role in ROLES:
            if role in named:
                self._cast(role, {header: 0} if (header := named[role]) else {})
            elif _HELPS.get(role) not in named:
                offered = table.candidates.get(role, {})
                self._cast(role, {header: rank for header, rank in offered.items() if header not in named.values()})

    def _cast(self, role: str, ranks: Mapping[str, int]) -> None:
        """Columns of one rank are read as one if they never disagree, as those of length and of height do not."""
        filled = [header for header in ranks if self._holds_anything(header)]
        if not filled:
            if ranks:
                self.empty[role] = next(iter(ranks))
            return
        best = [header for header in filled if ranks[header] == min(map(ranks.__getitem__, filled))]
        self.columns[role], self._cells[role] = best[0], self.table.cells[best[0]]
        if len(best) == 1:
            return
        self.merged.update(best)
        rows = [
            [cell for cell in row if not is_blank(cell)] for row in zip(*map(self.table.cells.get, best), strict=True)
        ]
        if any(len(set(map(code_of, row))) > 1 for row in rows):
            del self.columns[role], self._cells[role]
            self.doubt(role, f"The columns {' and '.join(map(repr, best))} differ, and each could be {ROLES[role]}.")
        else:
            self._cells[role] = [row[0] if row else "" for row in rows]
            self.said.append(f"The columns {' and '.join(best)} never disagree, and are read as one.")

    def _holds_anything(self, header: str) -> bool:
        return not all(cell != "-" and is_blank(cell) for cell in self.table.cells[header])

    def cells(self, role: str) -> list[str]:
        return self._cells.get(role) or [""] * len(self.table.lines)

    def values(self, role: str) -> Array:
        codes = {cell: code_of(cell) or BLANK for cell in set(self.cells(role))}
        return np.array([codes[cell] for cell in self.cells(role)], object)

    def labels(self, role: str) -> dict[str, str]:
        header = self.columns.get(role, "")
        own = legend_in(header) | self.table.sheet.labels.get(header, {})
        fixed = FIXED_LABELS.get(key_of(header), {}) if self.table.recode else {}
        # A recode's numbers hold in whatever language they are labelled.
        return own | {value: label for value, label in fixed.items() if not meaning_of(role, own.get(value, value))}

    def chosen(self, role: str) -> dict[str, str]:
        return {code_of(value) or BLANK: meaning for value, meaning in self.choices.codes.get(role, {}).items()}

    def doubt(self, role: str, text: str, value: str | None = None) -> None:
        self.doubts.append(Doubt(role, text, value))

    def need(self, role: str, text: str) -> None:
        """Doubt a role that has no column, unless it is in doubt already."""
        if all(doubt.role != role for doubt in self.doubts):
            alike = [header for header, roles in self.unused().items() if role in roles][:_MOST_NAMED]
            self.doubt(role, f"{text} Is it {' or '.join(map(repr, alike))}?" if alike else text)

    def is_slip(self, count: int, among: int) -> bool:
        return count <= max(1, _SLIPS * among)

    def record(self, role: str, counts: Counter[str], meanings: Mapping[str, str | None], slips: bool) -> None:
        """Keep what a role's codes meant. Those with no meaning are in doubt, unless they are `slips`."""
        if role not in self.columns:
            return
        codes = [Code(value, meanings.get(value), count) for value, count in counts.most_common()]
        unknown = [code for code in codes if not code.meaning]
        if (waived := self.chosen(role).get(OTHERS) == MISSING) or len(unknown) > _MOST_NAMED:
            others = Code(OTHERS, MISSING if waived else None, sum(code.count for code in unknown))
            codes = [*(code for code in codes if code.meaning), others]
        self.codes.setdefault(role, []).extend(codes)
        if slips or waived:
            return
        where = f"In the column '{self.columns[role]}', read as {ROLES[role]},"
        if len(unknown) > _MOST_NAMED:
            some = ", ".join(repr(code.value) for code in unknown[:_MOST_NAMED])
            self.doubt(role, f"{where} the values of {counted(others.count)} are not understood: {some}, ...", OTHERS)
            return
        for code in unknown:
            label = f", labelled '{label}'," if (label := self.labels(role).get(code.value, "")) else ""
            self.doubt(role, f"{where} '{code.value}'{label} is not understood ({counted(code.count)}).", code.value)

    def drop(self, role: str) -> None:
        self.columns.pop(role, None)
        self._cells.pop(role, None)
        self.codes.pop(role, None)
        self.doubts = [doubt for doubt in self.doubts if doubt.role != role]

    def unused(self) -> dict[str, list[str]]:
        """The columns that hold something and look like a role, with those roles."""
        used, offered = {*self.columns.values(), *self.merged}, self.table.candidates
        return {
            header: roles
            for header in self.table.cells
            if header not in used
            and (roles := [*(role for role in offered if header in offered[role]), *resembles(header)])
            and self._holds_anything(header)
        }

    def settled(self) -> Reading:
        """Raises UnsettledError if anything is in doubt."""
        reading = Reading(self.table.headers, self.columns, self.codes)
        if self.doubts:
            raise UnsettledError(self.table.sheet.source, reading, self.doubts)
        return reading
