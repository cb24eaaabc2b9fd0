"""Length, weight and weight-for-age from a child's two scores, by the WHO Child Growth Standards."""

import math

from amsim.labels import DAYS_PER_YEAR, Array
from amsim.model.ladder_parameters import SHORTEST_CM, Standards
from amsim.model.machinery.jit import rule

Curve = tuple[float, float, float]  # L, M and S
_CURVED_WITHIN = 3.0  # beyond this WHO measures weight in the distance from 2 to 3, so as not to lean on fitted tails


@rule
def _curve(table: Array, place: float) -> Curve:
    """Between two rows, and level beyond the ends."""
    place = min(max(place, 0.0), len(table) - 1.0)
    row = min(int(place), len(table) - 2)
    below, above, along = table[row], table[row + 1], place - row
    return (
        below[0] + along * (above[0] - below[0]),
        below[1] + along * (above[1] - below[1]),
        below[2] + along * (above[2] - below[2]),
    )


@rule
def _on_curve(curve: Curve, score: float) -> float:
    power, median, spread = curve
    return median * math.exp(math.log(1 + power * spread * score) / power)


@rule
def _tail(curve: Curve, side: float) -> tuple[float, float]:
    """The weight at which it starts, and the kilograms in each z-score from there."""
    start = _on_curve(curve, side * _CURVED_WITHIN)
    return start, abs(start - _on_curve(curve, side * (_CURVED_WITHIN - 1)))


@rule
def _weight(curve: Curve, score: float) -> float:
    if abs(score) <= _CURVED_WITHIN:
        return _on_curve(curve, score)
    side = math.copysign(1.0, score)
    start, step = _tail(curve, side)
    return start + step * (score - side * _CURVED_WITHIN)


@rule
def length_of(standards: Standards, age: float, haz: float) -> float:
    _, median, spread = _curve(standards.length_for_age, age * DAYS_PER_YEAR / 7)
    return median * (1 + spread * haz)


@rule
def weight_of(standards: Standards, age: float, haz: float, whz: float) -> float:
    return _weight(_curve(standards.weight_for_length, length_of(standards, age, haz) - SHORTEST_CM), whz)


def weight_at_score(standards: Standards, age: float, waz: float) -> float:
    return _weight(_curve(standards.weight_for_age, age * DAYS_PER_YEAR / 7), waz)


@rule
def _score(curve: Curve, kilograms: float) -> float:
    power, median, spread = curve
    score = math.expm1(power * math.log(kilograms / median)) / (power * spread)
    if abs(score) <= _CURVED_WITHIN:
        return score
    side = math.copysign(1.0, score)
    start, step = _tail(curve, side)
    return side * _CURVED_WITHIN + (kilograms - start) / step


@rule
def weight_for_age(standards: Standards, age: float, kilograms: float) -> float:
    return _score(_curve(standards.weight_for_age, age * DAYS_PER_YEAR / 7), kilograms)


def underweight_below(standards: Standards, age: float, haz: float) -> float:
    """The weight-for-height at which a child's weight-for-age is -2."""
    curve = _curve(standards.weight_for_length, length_of(standards, age, haz) - SHORTEST_CM)
    return _score(curve, weight_at_score(standards, age, -2.0))
