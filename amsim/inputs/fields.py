"""Readers for a scenario file's values. Each returns the value, or raises ValueError saying what would be right."""

import calendar
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, time
from numbers import Real
from typing import Any, cast

from attrs import NOTHING, field
from dateutil import parser

from amsim.errors import InputError, suggest
from amsim.inputs import limits
from amsim.inputs.plausible import DAILY_DEATH_RATE
from amsim.inputs.tables.numbers import NumberStyle
from amsim.inputs.text import key_of, tidy
from amsim.notes import Note

Reader = Callable[[Any], Any]


def key(reader: Reader, default: Any = NOTHING) -> Any:
    """A field of a section, which carries the reader for the key of the same name."""
    return field(default=default, metadata={"reader": reader})


def shown(value: Any) -> str:
    """A value much as the user typed it."""
    words = str(value).lower() if isinstance(value, bool) else repr(value) if isinstance(value, str) else str(value)
    return words if len(words) <= 60 else words[:57] + "..."


def any_number(value: Any) -> float:
    if isinstance(value, str):
        try:
            return NumberStyle("." if "," not in value else "").read(tidy(value))
        except ValueError as error:
            raise InputError(Note("not_a_number", why=str(error))) from None
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e300 < cast(float, value) < 1e300:
        raise ValueError(f"must be a finite number, not {shown(value)}")
    return float(value)


def within(value: float, low: float, high: float, digits: str = ",.15g") -> float:
    if not low <= value <= high:
        remedy = "as_a_share" if high <= 1 < value <= 100 else ""
        figures: dict[str, Any] = {"value": value, "share": value / 100, "low": low, "high": high}
        raise InputError(Note("out_of_range", remedy=remedy, digits=digits, **figures))
    return value


def number(low: float, high: float) -> Reader:
    return lambda value: within(any_number(value), low, high)


proportion = number(0, 1)


def zero_or(read: Reader) -> Reader:
    return lambda value: 0.0 if any_number(value) == 0 else read(value)


def with_interval(read: Reader) -> Reader:
    """A number, or a table of value, lower and upper."""

    def read_either(value: Any) -> Any:
        if not isinstance(value, Mapping):
            return read(value)
        if set(value) != {"value", "lower", "upper"}:
            raise ValueError("must be a number, or {value = ..., lower = ..., upper = ...}")
        return {part: read(figure) for part, figure in value.items()}

    return read_either


def chance_per_1000(value: Any) -> float:
    if 0 < (figure := any_number(value)) < 0.5:
        raise ValueError(
            f"is per 1,000 births, so it cannot be {figure:g}. If that is a share, write {figure * 1000:g}"
        )
    return number(0.5, 500)(value)


def deaths_per_1000(value: Any) -> float:
    if 0 < (figure := any_number(value)) < 1:
        raise ValueError(
            f"is per 1,000 births, so it cannot be {figure:g}. If that is {DAILY_DEATH_RATE.unit}, write "
            f"{DAILY_DEATH_RATE.converted(figure):.3g}. If it is a share of births, write {figure * 1000:g}"
        )
    return number(1, 500)(value)


def whole(low: int, high: int) -> Reader:
    def read(value: Any) -> int:
        if isinstance(value, str) and re.fullmatch(r"\s*[1-9]\d{0,2}(,\d{3})+\s*", value):
            value = value.replace(",", "")  # a count has no decimals, so these can only be thousands
        figure = number(low, high)(value)
        if figure % 1:
            raise ValueError(f"must be a whole number, not {shown(value)}")
        return int(figure)

    return read


def dollars(value: Any) -> float:
    return float((whole(0, 10**15) if "," in str(value) else number(0, 1e15))(value))


def flag(value: Any) -> bool:
    answers = {"true": True, "yes": True, "false": False, "no": False}
    if not isinstance(value, bool | str) or key_of(str(value)) not in answers:
        raise ValueError(f"must be true or false, not {shown(value)}")
    return answers[key_of(str(value))]


def text(value: Any) -> str:
    if (
        not isinstance(value, str)
        or not value.strip()
        or len(value) > 1000
        or re.search("[\0-\x1f\ud800-\udfff]", value)
    ):
        hint = ". In paths, write / for \\" if "\\" in shown(value) else ""
        raise ValueError(f"must be one line of text in quotes, not {shown(value)}{hint}")
    return value.strip()


def name(value: Any) -> str:
    """Of a programme, in any case or spacing."""
    return key_of(text(value))


def or_nothing(read: Reader) -> Reader:
    """An empty text takes back what a pack or an earlier file said."""
    return lambda value: "" if value == "" else read(value)


def choice(*options: str) -> Reader:
    def read(value: Any) -> str:
        found = [option for option in options if isinstance(value, str) and key_of(option) == key_of(value)]
        if not found:
            raise ValueError(f"cannot be {shown(value)}. {suggest(str(value).lower(), options)}")
        return found[0]

    return read


def several(item: Reader, length: int | None = None) -> Reader:
    def read(value: Any) -> tuple[Any, ...]:
        if (
            isinstance(value, str)
            or not isinstance(value, Sequence)
            or not value
            or len(value) != (length or len(value))
        ):
            raise ValueError(f"must be a list of {length or 'one or more'} values in [ ], not {shown(value)}")
        return tuple(item(member) for member in value)

    return read


def month(value: Any) -> int:
    names = {
        name.lower(): index for each in (calendar.month_name, calendar.month_abbr) for index, name in enumerate(each)
    }
    return (isinstance(value, str) and names.get(key_of(value))) or whole(1, 12)(value)


def day(value: Any) -> date:
    if isinstance(value, str):
        value = _parse_day(tidy(value))
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if type(value) is not date or not limits.FIRST_YEAR <= value.year <= limits.LAST_YEAR:
        raise InputError(Note("not_a_day", first=limits.FIRST_YEAR, last=limits.LAST_YEAR, value=shown(value)))
    return value


def _parse_day(words: str) -> datetime | str:
    """Parse in both orders, so that a doubtful one shows."""
    first = whole_date(words, day_first=False) if re.search(r"\d{4}", words) else None
    if first and (swapped := whole_date(words, day_first=True) or first) != first:
        raise ValueError(f"'{words}' could have the day or the month first. Write {swapped.date()} or {first.date()}")
    return first or words


def whole_date(words: str, day_first: bool) -> datetime | None:
    """None if it is no date, or lacks a part, which two defaults show. After a year, the month is always first."""
    order = {"dayfirst": day_first and not re.match(r"\d{4}", words), "ignoretz": True}
    try:
        one, other = (parser.parse(words, default=datetime(2000 + n, n, n), **order) for n in (1, 3))
    except (ValueError, ArithmeticError):
        return None
    return one if one == other else None
