"""Which inputs the choice turns on: the expected value of perfect information on each one alone (EVPPI).

Each strategy's net benefit is regressed on the input across the draws, after Strong, Oakley and Brennan 2014 (Medical
Decision Making 34:311). The value is what choosing by the fitted curves gains over choosing by the means.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from amsim.analysis.economics import net_benefits
from amsim.labels import Array

FEWEST_DRAWS = 30
_DEGREE, _SHUFFLES = 2, 1_000


def _gain(benefits: Array, quantiles: Array) -> float:
    """`benefits` is by draw and strategy."""
    terms = np.vander(quantiles, _DEGREE + 1)
    fitted = terms @ np.linalg.lstsq(terms, benefits)[0]
    return float((fitted.max(axis=1) - fitted[:, benefits.mean(axis=0).argmax()]).mean())


def value_by_input(table: pd.DataFrame, inputs: pd.DataFrame, thresholds: Sequence[float]) -> pd.DataFrame:
    """`table` has the columns draw, strategy, cost and effect, and `inputs` each draw's normal quantile of each input.

    A fitted curve finds some value even in an input that is irrelevant. `noise` is what the best of so many irrelevant
    ones would reach about half the time, so a value below it shows nothing.
    """
    luck, rows = np.random.default_rng(0), []
    for threshold, benefits in zip(thresholds, net_benefits(table, thresholds)[0], strict=True):
        by_chance = [_gain(benefits, luck.standard_normal(len(benefits))) for _ in range(_SHUFFLES)]
        noise = np.quantile(by_chance, 0.5 ** (1 / inputs.shape[1]))
        rows += [(threshold, name, _gain(benefits, own.to_numpy()), noise) for name, own in inputs.sort_index().items()]
    found = pd.DataFrame(rows, columns=["threshold", "input", "evppi", "noise"])
    return found.sort_values(["threshold", "evppi"], ascending=[True, False], kind="stable", ignore_index=True)
