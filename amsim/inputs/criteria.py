"""Criteria on a child's measurements, such as "waz < -3 and age_months < 24". They are parsed, and never evaluated."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from amsim.errors import suggest
from amsim.inputs import fields
from amsim.labels import MEASURES, MOST_CRITERIA, Array, Measure

Box = Array  # each measure's lower limit, which is included, and then each one's upper limit, which is not

_CONDITION = re.compile(r"(\w+) *(<=|>=|<|>) *([-+]?\d+(?:\.\d+)?)")
_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "–": "-"})
_SCORE = (-6, 4, "a z-score", -3)
# The range of each measure's limits, its unit, and an example.
_UNITS = {
    Measure.MUAC: (70, 220, "in millimetres", 115),
    Measure.WHZ: _SCORE,
    Measure.WAZ: _SCORE,
    Measure.HAZ: _SCORE,
    Measure.AGE_MONTHS: (0, 60, "in months", 24),
    Measure.WEIGHT_KG: (1, 30, "in kilograms", 7),
}
_WORDS = {name: name.upper() for name in MEASURES} | {"age_months": "months of age", "weight_kg": "kg of weight"}
_IN_WHOLE_UNITS = (Measure.MUAC, Measure.AGE_MONTHS)  # so `muac <= 124` and `muac < 125` are the same children


def box_of(*criteria: str) -> Box:
    """The children who meet all of them. Raises ValueError with the remedy."""
    box = np.outer([-np.inf, np.inf], np.ones(len(Measure)))
    for condition in (it for text in criteria for it in text.translate(_SIGNS).lower().split(" and ")):
        measure, sign, limit = _parts(condition.strip())
        limit += 1 if sign in ("<=", ">") and measure in _IN_WHOLE_UNITS and limit % 1 == 0 else 0
        if sign.startswith("<"):
            box[1, measure] = min(box[1, measure], limit)
        else:
            box[0, measure] = max(box[0, measure], limit)
    if (box[0] >= box[1]).any():
        raise ValueError(f"has '{' and '.join(criteria)}', which no child can meet. Check its signs")
    return box


def _parts(condition: str) -> tuple[Measure, str, float]:
    if not (found := _CONDITION.fullmatch(condition)):
        advice = "List each alternative apart" if " or " in condition else 'Join conditions with "and"'
        raise ValueError(
            f"has '{condition}', which is not a measure, a sign and a number, as in \"muac < 115\". {advice}"
        )
    name, sign, limit = found[1], found[2], float(found[3])
    if name not in MEASURES:
        raise ValueError(f"has '{condition}', but '{name}' is not a measure. {suggest(name, MEASURES)}")
    measure = Measure(MEASURES.index(name))
    low, high, unit, example = _UNITS[measure]
    if not low <= limit <= high:
        meant = limit * 10 if measure == Measure.MUAC and low <= limit * 10 <= high else example
        raise ValueError(
            f"has '{condition}', but {name} is {unit}, from {low} to {high}, as in {name} {sign} {meant:g}"
        )
    return measure, sign, limit


def meets(measurements: Array, any_of: Iterable[str]) -> Array:
    """`measurements` has a last axis of measures. One that is NaN meets no condition on it."""
    met = np.zeros(measurements.shape[:-1], bool)
    for lower, upper in map(box_of, any_of):
        used = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
        met |= ((measurements[..., used] >= lower[used]) & (measurements[..., used] < upper[used])).all(axis=-1)
    return met


def criterion_in_words(text: str) -> str:
    return re.sub(r"\w+", lambda word: _WORDS.get(word[0].lower(), word[0]), text)


def _lines(value: Any) -> tuple[str, ...]:
    lines = fields.several(fields.text)([value] if isinstance(value, str) else value)
    if len(lines) > MOST_CRITERIA:
        raise ValueError(f"has {len(lines)} lines. Keep it to {MOST_CRITERIA}")
    return lines


def any_of(value: Any) -> tuple[str, ...]:
    for line in (lines := _lines(value)):
        box_of(line)
    return lines


def all_of(value: Any) -> tuple[str, ...]:
    box_of(*(lines := _lines(value)))
    return lines


def steps_of(dose: float | tuple[str, ...]) -> list[tuple[float, Box]]:
    """Each amount, with the children whom it is for. The first that a child meets holds."""
    lines = [line.partition(" if ") for line in dose] if isinstance(dose, tuple) else [(str(dose), "", "")]
    return [(fields.any_number(amount), box_of(whom) if whom else box_of()) for amount, _, whom in lines]


def dose(low: float, high: float) -> Callable[[Any], float | tuple[str, ...]]:
    """A number, or steps such as ["2 if muac < 115", "1"]."""

    def read(value: Any) -> float | tuple[str, ...]:
        if not isinstance(value, list | tuple):
            return float(fields.number(low, high)(value))
        lines = _lines([it if isinstance(it, str) else fields.shown(it) for it in value])
        if " if " in lines[-1] or not all(" if " in line for line in lines[:-1]):
            raise ValueError('must end with one amount for all other children, as in ["2 if muac < 115", "1"]')
        for amount, _ in steps_of(lines):
            fields.within(amount, low, high)
        return lines

    return read
