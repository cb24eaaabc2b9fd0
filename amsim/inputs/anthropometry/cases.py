"""Which children are wasted or stunted, by the WHO Child Growth Standards, and which cannot be judged."""

import numpy as np
from attrs import frozen

from amsim.inputs.anthropometry.children import Children
from amsim.inputs.anthropometry.scores import z_scores
from amsim.inputs.packs.survey import COMBINED, MUAC, WHZ
from amsim.labels import Array

# WHO's flags: beyond these, a measurement is far more likely wrong than true. SMART's are about the survey's own mean.
_MOST_WHZ, _MOST_HAZ, _ARMS_MM, _MOST_FROM_MEAN = 5, 6, (70, 220), 3
_WASTED_MM, _SEVERE_MM = 125, 115


@frozen(eq=False)
class Cases:
    """1 for a case, 0 for none, and NaN for a child who is left out."""

    wasting: dict[str, Array]  # by definition
    sam: dict[str, Array]
    stunting: Array
    left_out: dict[str, Array]  # the rows, by the reason
    counted: Array  # the children who are not left out of everything
    whz: Array  # NaN if it is flagged or absent
    flagged: float  # the share of those weighed and measured


def _unflagged(scores: Array, most: int, flags: str) -> tuple[Array, str]:
    """The children to keep, and the rule in words."""
    possible = np.abs(scores) <= most
    if flags == "who" or not possible.any():
        return possible, f"beyond {most} z-scores"
    return np.abs(scores - np.nanmean(scores)) <= _MOST_FROM_MEAN, f"beyond {_MOST_FROM_MEAN} z-scores of the mean"


def cases_among(children: Children, flags: str = "who") -> Cases:
    left_out, counted = {}, np.ones(len(children.lines), bool)
    has = set(children.reading.columns)
    for reason, rows in {
        "as not having slept in the household": children.visitor,
        "with no age": np.isnan(children.months) & bool(has & {"age", "age_days", "age_years", "birth_date"}),
        "as not aged 6-59 months": (children.months < 6) | (children.months >= 60),
        "with no sex": np.isnan(children.male) & ({"sex", "height"} <= has),
        "with no sampling weight": ~(children.sampling_weight > 0),
    }.items():
        left_out[f"of everything, {reason}"] = counted & rows
        counted &= ~rows

    sized = counted & (children.centimetres > 0) & ~np.isnan(children.male)
    whz, haz = np.full((2, len(counted)), np.nan)
    measured = (children.male, children.months, children.kilograms, children.centimetres, children.lying)
    whz[sized], haz[sized] = z_scores(*(column[sized] for column in measured))
    arms, oedema = children.arm_millimetres, counted & children.oedema
    by_weight, weight_rule = _unflagged(whz, _MOST_WHZ, flags)
    by_height, height_rule = _unflagged(haz, _MOST_HAZ, flags)
    by_arm, weighed = counted & (arms >= _ARMS_MM[0]) & (arms <= _ARMS_MM[1]), sized & (children.kilograms > 0)
    if sized.any():
        left_out |= {
            "of z-scores, with no height": counted & ~sized,
            "of weight-for-height, with no weight": sized & ~weighed & ~oedema,
            f"of weight-for-height, as {weight_rule} or the standards": weighed & ~by_weight & ~oedema,
            f"of stunting, as {height_rule}": sized & ~by_height,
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
        counted=counted,
        whz=np.where(by_weight & ~oedema, whz, np.nan),
        flagged=(weighed & ~by_weight & ~oedema).sum() / max((weighed & ~oedema).sum(), 1),
    )
