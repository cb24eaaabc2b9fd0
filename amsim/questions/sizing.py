"""A traced child's size in the growth model: in numbers, in words, and beside WHO's curves."""

import numpy as np
import pandas as pd

from amsim.inputs.packs.files import default_pack
from amsim.labels import DAYS_PER_YEAR, NEONATAL_END, TREATED, Measure, Outcome, Treatment
from amsim.model.child import Child, is_enrolled
from amsim.model.ladder_parameters import Ladder
from amsim.model.size.body import arm_at, arm_at_two_years
from amsim.model.size.standards import length_of, weight_at_score, weight_for_age, weight_of

_ENDINGS = {
    Outcome.CURED: ("cure", "is discharged as cured"),
    Outcome.DEFAULTED: ("default", "stops coming to the clinic"),
    Outcome.NON_RESPONSE: ("non_response", "reaches the longest stay, and is discharged uncured"),
}
_CURVES = (2, 0, -2, -3)


def _size(ladder: Ladder, child: Child, age: float, whz: float, haz: float) -> dict[str, float]:
    standards = ladder.standards[child.sex]
    if age < NEONATAL_END - 1e-9:
        return {"whz": whz} | dict.fromkeys(("haz", "waz", "muac", "weight_kg", "length_cm"), np.nan)
    kilograms = weight_of(standards, age, haz, whz)
    return {
        "whz": whz,
        "haz": haz,
        "waz": weight_for_age(standards, age, kilograms),
        "muac": arm_at(ladder.arm, arm_at_two_years(ladder.arm, child.sex, whz, haz, child.body.own_arm), age),
        "weight_kg": kilograms,
        "length_cm": length_of(standards, age, haz),
    }


def size_now(ladder: Ladder, child: Child) -> dict[str, float | str]:
    programme = TREATED[child.care] if child.treatment else ""
    return {**_size(ladder, child, child.now - child.born, child.body.whz, child.height_score), "programme": programme}


def sizes_through(ladder: Ladder, child: Child, history: pd.DataFrame) -> pd.DataFrame:
    """At each event, and each week between them."""
    events = history.age_years.to_numpy()
    ages = np.union1d(events, np.arange(events[0], events[-1], 7 / DAYS_PER_YEAR))
    rows = history.iloc[np.searchsorted(events, ages, side="right") - 1]
    sizes = [_size(ladder, child, *each) for each in zip(ages, rows.whz, rows.haz, strict=True)]
    return pd.DataFrame(sizes).assign(age_months=ages * 12)


def who_curves(ladder: Ladder, sex: int) -> dict[int, pd.DataFrame]:
    standards, ages = ladder.standards[sex], np.linspace(0, 5, 121)
    rows = {
        z: [(age * 12, weight_at_score(standards, age, z), length_of(standards, age, z)) for age in ages]
        for z in _CURVES
    }
    return {z: pd.DataFrame(own, columns=["age_months", "weight_kg", "length_cm"]) for z, own in rows.items()}


def in_care(before: Child, after: Child) -> tuple[str, str]:
    """What came of a screening or a visit between two copies of a record, if anything did."""
    seen, name = after.body.seen, default_pack().titles[TREATED[after.care]]
    measures = f"an arm of {seen[Measure.MUAC]:.0f} mm and a weight-for-height of {seen[Measure.WHZ]:.1f}"
    if after.course.number > before.course.number:
        response = "is responding" if after.treatment == Treatment.RESPONDING else "is not responding"
        start = f"is measured with {measures}, is moved" if is_enrolled(before) else "is admitted"
        return "admission", f"{start} to {name}, and {response}"
    if is_enrolled(before) and not is_enrolled(after):
        event, words = _ENDINGS[Outcome(after.course.outcome)]
        return event, f"{words}, after {after.course.days:.0f} days and {after.course.sachets:.0f} sachets"
    if (after.treatment, after.care) == (before.treatment, before.care):
        return "", ""
    if after.treatment == Treatment.WAITING:
        return "treatment", f"is measured with {measures}, and is sent for {name}"
    return "treatment", "begins to respond" if after.treatment else "no longer qualifies for treatment"
