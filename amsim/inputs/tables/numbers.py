"""Numbers as people type them. A spelling that has two readings is refused, unless its table settles it."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from attrs import frozen

_FULL_WIDTH = {0xFEE0 + ord(sign): sign for sign in "0123456789.,+-"}
_BLANKS = {"", "-", "--", "..", "...", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}


class Exact(str):
    """A workbook cell that is a true number, so that its decimal point is not in doubt."""


def is_blank(text: str) -> bool:
    return text.lower() in _BLANKS


def _bare(text: str) -> str:
    text = text.translate(_FULL_WIDTH).removeprefix("'").removesuffix("%").strip()
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text)


def _reading(text: str, point: str) -> Decimal | None:
    """The number if `point` is the decimal mark and the other mark groups thousands; None if it cannot be so."""
    group = "," if point == "." else "."
    whole = rf"(\d+|[1-9]\d{{0,2}}(\{group}\d{{2,3}})*\{group}\d{{3}})"
    if not re.fullmatch(rf"[-+]?({whole}(\{point}\d*)?|\{point}\d+)([eE][-+]?\d{{1,3}})?", text, re.ASCII):
        return None
    return Decimal(text.replace(group, "").replace(point, "."))


def looks_numeric(text: str) -> bool:
    return any(_reading(_bare(text), point) is not None for point in ".,")


@frozen
class NumberStyle:
    """The decimal mark of one table; empty if nothing in it tells."""

    point: str

    @classmethod
    def of(cls, texts: Iterable[str], delimiter: str) -> "NumberStyle":
        seen = set()
        for text in texts:
            mark_matters = not isinstance(text, Exact) and ("," in text or ("." not in seen and "." in text))
            if mark_matters and len(fits := [mark for mark in ".," if _reading(_bare(text), mark) is not None]) == 1:
                seen.update(fits)
        if not seen and delimiter == ",":
            return cls(".")
        return cls(seen.pop() if len(seen) == 1 else "")

    def read(self, text: str) -> float:
        """The value of a cell; a percent sign divides it by 100. Raises ValueError with the remedy."""
        bare = _bare(text)
        marks = "." if isinstance(text, Exact) else self.point or ".,"
        readings = {number for mark in marks if (number := _reading(bare, mark)) is not None}
        if len(readings) > 1:
            low, high = (f"{number:f}" for number in sorted(readings))
            raise ValueError(f"'{text}' could be {low} or {high}. Drop the thousands mark, or add a decimal place")
        if not readings:
            raise ValueError(f"'{text}' is not a number. Write one such as 0.25" if text else "is empty. Give a number")
        value = float(readings.pop() / (100 if text.endswith("%") else 1)) + 0.0
        if not math.isfinite(value):
            raise ValueError(f"'{text}' is too large. Check its exponent")
        return value
