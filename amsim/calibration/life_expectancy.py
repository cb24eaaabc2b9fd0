"""Life expectancy as straight lines between the model's age limits."""

import numpy as np

from amsim.inputs.packs.draws import Values
from amsim.labels import EXIT_AGE, Array
from amsim.model.machinery.records import Records, as_records
from amsim.model.parameters import MOST_AGE_LIMITS, LifeLine

_CLOSE_ENOUGH_YEARS = 1e-3


def _at(values: Values, table: Array, ages: Array | list[float]) -> Array:
    knots = values.pack.tables["life_expectancy"].labels
    return np.apply_along_axis(lambda own: np.interp(ages, knots, own), -1, table)


def with_bends(values: Values, limits: set[float]) -> list[float]:
    """The age limits, with those ages added at which the life table bends, sharpest first."""
    ages, table = sorted(limits), values.tables["life_expectancy"]
    knots = [age for age in values.pack.tables["life_expectancy"].labels if age <= EXIT_AGE]
    while len(ages) < MOST_AGE_LIMITS - 1:
        lines = np.apply_along_axis(lambda own: np.interp(knots, ages, own), -1, _at(values, table, ages))
        gaps = np.abs(lines - table[..., : len(knots)]).max(axis=(0, 1, 2))
        if gaps.max() < _CLOSE_ENOUGH_YEARS:
            break
        ages.append(knots[gaps.argmax()])
        ages.sort()
    return ages


def life_lines(values: Values, limits: Array, years: range) -> Records[LifeLine]:
    ages = limits[np.isfinite(limits)]
    left = _at(values, np.array([values.at("life_expectancy", year)[:, 0] for year in years]), ages)
    slopes = np.diff(left) / np.diff(ages)
    return as_records(LifeLine, np.stack([left[..., :-1] - slopes * ages[:-1], slopes], axis=-1))
