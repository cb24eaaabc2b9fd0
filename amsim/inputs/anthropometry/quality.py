"""The usual signs of a survey's quality, with the bounds past which SMART's plausibility check calls each a problem."""

from collections.abc import Iterator

import numpy as np
from attrs import frozen
from scipy.special import chdtrc

from amsim.inputs.anthropometry.cases import Cases
from amsim.inputs.anthropometry.children import Children
from amsim.labels import Array

_CHANCE = 0.001
_MOST_REPEATS, _BY_CHANCE = 0.02, 5e-6  # shares of children; the second is for each child that one might match


@frozen
class Sign:
    name: str
    found: str
    expected: str
    poor: bool


def _chi_square(counts: Array, shares: Array) -> tuple[float, bool]:
    """And whether it is beyond chance."""
    expected = counts.sum() * shares / shares.sum()
    statistic = float(((counts - expected) ** 2 / expected).sum())
    return statistic, chdtrc(len(counts) - 1, statistic) < _CHANCE


def signs_of(children: Children, cases: Cases) -> Iterator[Sign]:
    if (scores := cases.whz[~np.isnan(cases.whz)]).size > 1:
        spread = scores.std(ddof=1)
        yield Sign("SD of the WHZ z-score", f"{spread:.2f}", "0.8 to 1.2", not 0.8 <= spread <= 1.2)
        yield Sign("flagged share of WHZ", f"{cases.flagged:.1%}", "under 7.5%", cases.flagged > 0.075)
    tenths = {"weight": children.kilograms * 10, "height": children.centimetres * 10, "MUAC": children.arm_millimetres}
    for name, values in tenths.items():
        if (digits := np.round(values[cases.counted & (values > 0)]) % 10).size:
            statistic, real = _chi_square(np.bincount(digits.astype(int), minlength=10), np.ones(10))
            score = 100 * np.sqrt(statistic / (9 * digits.size))
            yield Sign(f"digit preference in {name}", f"{score:.0f}", "under 20", real and score > 20)
    if (weighed := cases.counted & (children.kilograms > 0) & (children.centimetres > 0)).any():
        columns = (children.months, children.male, children.kilograms, children.centimetres, children.arm_millimetres)
        rows = np.nan_to_num(np.column_stack(columns)[weighed].astype(float), nan=-1)
        repeats, most = len(rows) - len(np.unique(rows, axis=0)), _MOST_REPEATS + _BY_CHANCE * len(rows)
        yield Sign("rows that repeat another", f"{repeats:,}", f"under {most:.0%}", repeats > max(most * len(rows), 1))
    months, male = children.months[cases.counted], children.male[cases.counted]
    for name, one, other, expected in (
        ("age ratio, 6-29 to 30-59 months", months < 30, months >= 30, 0.85),
        ("sex ratio, boys to girls", male == 1, male == 0, 1.0),
    ):
        if (counts := np.array([one.sum(), other.sum()])).any():
            found = f"{counts[0] / counts[1]:.2f}" if counts[1] else f"{counts[0]:,}:0"
            yield Sign(name, found, f"near {expected:g}", _chi_square(counts, np.array([expected, 1]))[1])
