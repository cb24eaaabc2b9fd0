"""Which children are wasted or stunted, by the WHO Child Growth Standards, and which cannot be judged."""

from contextlib import suppress
from decimal import Decimal

import numpy as np
from attrs import frozen
from pygrowup import Observation
from pygrowup.exceptions import PyGrowUpException

from amsim.inputs.anthropometry.children import Children
from amsim.inputs.anthropometry.codes import DAYS_PER_MONTH
from amsim.inputs.scenarios.scenario import COMBINED, MUAC, WHZ
from amsim.labels import Array

_STANDING_FROM_DAYS, _LYING_IS_LONGER_CM = 731, Decimal("0.7")
# WHO's flags: beyond these, a measurement is far more likely wrong than true.
_MOST_WHZ, _MOST_HAZ, _ARMS_MM = 5, 6, (70, 220)
_WASTED_MM, _SEVERE_MM = 125, 115


@frozen(eq=False)
class Cases:
    """1 for a case, 0 for none, and NaN for a child who is left out."""

    wasting: dict[str, Array]  # by definition
    sam: dict[str, Array]
    stunting: Array
    left_out: dict[str, Array]  # the rows, by the reason


def z_scores(male: bool, months: float, kilograms: float, centimetres: float, lying: float) -> tuple[float, float]:
    """Weight-for-height and height-for-age; NaN beyond the standards. `lying` is NaN if it was not recorded.

    The standards are of length under two years and of height from then on.
    """
    days, whz, haz = max(int(months * DAYS_PER_MONTH + 0.5), 1), np.nan, np.nan
    child = Observation(Observation.MALE if male else Observation.FEMALE, age_in_days=days)
    young, size = days < _STANDING_FROM_DAYS, Decimal(f"{centimetres:.2f}")
    if lying == (not young):
        size += _LYING_IS_LONGER_CM if young else -_LYING_IS_LONGER_CM
    with suppress(PyGrowUpException):
        haz = float(child.lhfa(size, auto_adjust=False))
    with suppress(PyGrowUpException, ArithmeticError):
        whz = float((child.wfl if young else child.wfh)(Decimal(f"{kilograms:.3f}"), size))
    return whz, haz


def cases_among(children: Children) -> Cases:
    left_out, counted = {}, np.ones(len(children.lines), bool)
    for reason, rows in {
        "with no age": np.isnan(children.months),
        "as not aged 6-59 months": (children.months < 6) | (children.months >= 60),
        "with no sex": np.isnan(children.male),
        "with no sampling weight": ~(children.sampling_weight > 0),
    }.items():
        left_out[f"of everything, {reason}"] = counted & rows
        counted &= ~rows

    sized = counted & (children.centimetres > 0) & (children.centimetres < 1000)
    whz, haz = np.full((2, len(counted)), np.nan)
    measured = (children.male, children.months, children.kilograms, children.centimetres, children.lying)
    for row in np.flatnonzero(sized):
        whz[row], haz[row] = z_scores(*(column[row] for column in measured))
    arms, oedema = children.arm_millimetres, counted & children.oedema
    by_weight, by_height = np.abs(whz) <= _MOST_WHZ, np.abs(haz) <= _MOST_HAZ
    by_arm, weighed = counted & (arms >= _ARMS_MM[0]) & (arms <= _ARMS_MM[1]), sized & (children.kilograms > 0)
    if sized.any():
        left_out |= {
            "of z-scores, with no height": counted & ~sized,
            "of weight-for-height, with no weight": sized & ~weighed & ~oedema,
            f"of weight-for-height, as beyond {_MOST_WHZ} z-scores or the standards": weighed & ~by_weight & ~oedema,
            f"of stunting, as beyond {_MOST_HAZ} z-scores": sized & ~by_height,
        }
    if by_arm.any():
        left_out["of arm circumference, with none from {} to {} mm".format(*_ARMS_MM)] = counted & ~by_arm & ~oedema

    def below(score: int, millimetres: int) -> dict[str, Array]:
        """Oedema is SAM by any definition. The combined one needs both measurements."""
        thin, narrow = by_weight & (whz < score), by_arm & (arms < millimetres)
        tests = {WHZ: (thin, by_weight), MUAC: (narrow, by_arm), COMBINED: (thin | narrow, by_weight & by_arm)}
        return {
            name: np.where(valid | oedema, case | oedema, np.nan)
            for name, (case, valid) in tests.items()
            if valid.any()
        }

    return Cases(
        wasting=below(-2, _WASTED_MM),
        sam=below(-3, _SEVERE_MM),
        stunting=np.where(by_height, haz < -2, np.nan),
        left_out={reason: children.lines[rows] for reason, rows in left_out.items() if rows.any()},
    )
