"""What a survey's codes mean. Each reader takes a whole column, since an ambiguous code is settled from all of it.

They raise ValueError with the remedy, and add what they settled to `said`.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta

import numpy as np
from dateutil import parser

from amsim.inputs.tables.numbers import is_blank
from amsim.inputs.text import key_of
from amsim.labels import DAYS_PER_YEAR, Array

DAYS_PER_MONTH = DAYS_PER_YEAR / 12
_MALE = dict.fromkeys(("m", "male", "boy", "masculin", "masculino", "garcon", "h", "homme"), 1.0)
_MALE |= dict.fromkeys(("f", "female", "girl", "feminin", "femenino", "feminino", "fille"), 0.0)
_YES = dict.fromkeys(("y", "yes", "true", "oui", "o", "si", "sim", "present"), 1.0)
_YES |= dict.fromkeys(("n", "no", "false", "non", "nao", "absent"), 0.0)
_LYING = dict.fromkeys(("l", "length", "lying", "recumbent", "lying_down", "couche"), 1.0)
_LYING |= dict.fromkeys(("h", "height", "standing", "debout"), 0.0)
_MOST_OEDEMA = 0.15  # even in famine
_LARGEST_ARM_CM = 30


def _codes(cells: Sequence[str]) -> list[str]:
    return ["" if is_blank(cell) else key_of(re.sub(r"(?<=\d)[.,]0+$", "", cell)) for cell in cells]


def _decoded(codes: Sequence[str], meanings: Mapping[str, float]) -> Array:
    """NaN where a code means nothing."""
    return np.array([meanings.get(code, np.nan) for code in codes])


def male(cells: Sequence[str], said: list[str]) -> Array:
    codes = _codes(cells)
    if codes.count("0") > codes.count("2"):
        raise ValueError("is coded 0 and 1, and either could be the boys. Write m and f")
    if {"1", "2"} & set(codes):
        said.append("Sex: 1 is read as male and 2 as female, as SMART, DHS and WHO code it.")
    return _decoded(codes, _MALE | {"1": 1.0, "2": 0.0})


def oedema(cells: Sequence[str], said: list[str]) -> Array:
    """Oedema is rare, so of two codes the common one means no."""
    codes = _codes(cells)
    counts, meanings = Counter(code for code in codes if code in ("0", "1", "2")), dict(_YES)
    if digits := [code for code, _ in counts.most_common()]:
        if len(digits) > 2 or (digits[0] == "1" and "0" in digits):
            raise ValueError(
                f"has the codes {', '.join(digits)}, in a mix that does not show which is yes. Write y and n"
            )
        no, yes = digits[0], "".join(digits[1:])
        if digits == ["1"] and counts["1"] < len(codes) / 2:  # the rest are blank, or say no in words
            no, yes = "", "1"
        meanings |= {code: meaning for code, meaning in ((no, 0.0), (yes, 1.0)) if code}
        parts = [f"{code} ({counts[code]:,} children) as {word}" for code, word in ((yes, "yes"), (no, "no")) if code]
        said.append(f"Oedema is rare, so the codes are read thus: {' and '.join(parts)}.")
    found = np.nan_to_num(_decoded(codes, meanings))
    if found.mean() > _MOST_OEDEMA:
        raise ValueError(f"would give {found.mean():.0%} of children oedema, which is too many to be so. Write y and n")
    if unknown := sorted({code for code in codes if code and code not in meanings}):
        said.append(f"Oedema: {', '.join(unknown[:5])} is not a known code, and is read as none, as a blank is.")
    return found > 0


def lying(cells: Sequence[str], months: Array, said: list[str]) -> Array:
    """Children under two are measured lying, so of two numbers the one that they mostly have means that."""
    codes, meanings = np.array(_codes(cells)), dict(_LYING)
    digits = [code for code, _ in Counter(code for code in codes.tolist() if code.isdigit()).most_common(2)]
    if digits:
        young, old = ((codes[ages] == digits[0]).mean() if ages.any() else 0.5 for ages in (months < 24, months >= 24))
        if len(digits) < 2 or (young - 0.5) * (old - 0.5) > 0:
            raise ValueError("has codes whose ages do not show which means lying. Write l and h, or remove the column")
        meanings |= {digits[0]: float(young > old), digits[1]: float(young < old)}
        said.append(f"Position: {digits[int(young < old)]} is read as lying, since most children under two have it.")
    return _decoded(codes.tolist(), meanings)


def millimetres(arms: Array, said: list[str]) -> Array:
    in_cm = (arms > 0) & (arms < _LARGEST_ARM_CM)
    if in_cm.any():
        said.append(f"Arm circumference: {in_cm.sum():,} values under {_LARGEST_ARM_CM} are read as centimetres.")
    return np.where(in_cm, np.round(arms * 10, 6), arms)


def months_between(births: Sequence[str], visits: Sequence[str], said: list[str]) -> Array:
    """Whether the day or the month comes first is settled by the dates that can be read only one way."""
    days = {(text, first): _day(text, first) for text in {*births, *visits} for first in (True, False)}
    fits = {first: sum(days[text, first] is not None for text in {*births, *visits}) for first in (True, False)}
    day_first = fits[True] >= fits[False]
    if differing := sorted(text for text in {*births, *visits} if days[text, True] != days[text, False]):
        if fits[True] == fits[False]:
            raise ValueError(f"has dates such as {differing[0]}, with the day or the month first. Write 2023-01-31")
        said.append(f"Dates are read with the {'day' if day_first else 'month'} first, as some can only be.")
    pairs = [(days[born, day_first], days[seen, day_first]) for born, seen in zip(births, visits, strict=True)]
    return np.array([(seen - born).days / DAYS_PER_MONTH if born and seen else np.nan for born, seen in pairs])


def _day(text: str, day_first: bool) -> date | None:
    if re.fullmatch(r"\d{5}(\.0)?", text):  # a spreadsheet's count of days
        return date(1899, 12, 30) + timedelta(days=float(text))
    try:
        if parts := re.match(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4}|\d\d)\b", text):
            first, second, year = map(int, parts.groups())
            return date(year + 2000 * (year < 100), *((second, first) if day_first else (first, second)))
        # Two defaults show a date that lacks a part.
        one, other = (
            parser.parse(text, default=datetime(2000 + n, n, n), dayfirst=not re.match(r"\d{4}", text)) for n in (1, 3)
        )
    except (ValueError, ArithmeticError):
        return None
    return one.date() if one == other else None
