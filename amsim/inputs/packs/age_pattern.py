"""Splitting a death rate that two age groups share, since in truth the younger die faster."""

from collections.abc import Mapping

import numpy as np
from attrs import evolve

from amsim.inputs.life_table import WIDTHS
from amsim.inputs.tables.table import Table
from amsim.labels import AGE_GROUPS, Array

# Each parameter, and the younger and the older group of which it is the ratio.
RATIOS = {
    "mortality.1_5_to_6_11_months_rr": [AGE_GROUPS.index("1-5_months"), AGE_GROUPS.index("6-11_months")],
    "mortality.12_23_to_24_59_months_rr": [AGE_GROUPS.index("12-23_months"), AGE_GROUPS.index("2-4_years")],
}


def _factors(pair: list[int], ratio: float) -> Array:
    """For the two groups' rates, against their shared one. The chance of dying over both together is kept."""
    return np.array([ratio, 1]) / np.average([ratio, 1], weights=WIDTHS[pair])


def split_where_bundled(table: Table, bundled: Table, ratios: Mapping[str, float]) -> Table:
    """Every cause alike, in each sex and pair of groups whose rate from all causes is still the bundled one."""
    factors = np.ones(table.value.shape[:3])
    for name, pair in RATIOS.items():
        unchanged = np.isclose(table.value[:, :, pair, 0], bundled.value[:, :, pair, 0], atol=0).all(
            axis=-1, keepdims=True
        )
        factors[:, :, pair] = np.where(unchanged & (table.columns is None), _factors(pair, ratios[name]), 1)
    value, lower, upper = (part * factors[..., None] for part in (table.value, table.lower, table.upper))
    return evolve(table, value=value, lower=lower, upper=upper)


def moved_to(table: Table, split_by: Mapping[str, float], parameters: Mapping[str, float]) -> Array:
    """Factors, by year, sex and age group, that take the pairs which follow the pattern to other ratios."""
    factors = np.ones(table.value.shape[:3])
    for name, ratio in split_by.items():
        pair = RATIOS[name]
        younger, older = (table.value[:, :, [group], 0] for group in pair)
        following = np.isclose(younger, ratio * older, atol=0)
        factors[:, :, pair] = np.where(following, _factors(pair, parameters[name]) / _factors(pair, ratio), 1)
    return factors
