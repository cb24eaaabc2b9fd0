"""What a tape and scales show, and whether that meets a criterion."""

from scipy.special import ndtri

from amsim.labels import MEASURES, Array, Measure
from amsim.model.child import Child
from amsim.model.ladder_parameters import Criterion, Ladder
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import uniform
from amsim.model.size.body import arm_at
from amsim.model.size.standards import weight_for_age, weight_of

_MEASURE_COUNT = len(MEASURES)
ERRORS = 3  # that a measuring draws: of the arm and of the two scores


@rule
def weigh(ladder: Ladder, sex: int, seen: Array) -> None:
    """Complete a set of measures from its two scores and its age."""
    standards, age = ladder.standards[sex], seen[Measure.AGE_MONTHS] / 12
    seen[Measure.WEIGHT_KG] = weight_of(standards, age, seen[Measure.HAZ], seen[Measure.WHZ])
    seen[Measure.WAZ] = weight_for_age(standards, age, seen[Measure.WEIGHT_KG])


@rule
def look_at(ladder: Ladder, child: Child, time: float) -> None:
    """Put its true size in `seen`."""
    seen, age = child.body.seen, time - child.born
    seen[Measure.MUAC], seen[Measure.AGE_MONTHS] = arm_at(ladder.arm, child.body.arm, age), age * 12
    seen[Measure.WHZ], seen[Measure.HAZ] = child.body.whz, child.height_score


@rule
def measure(ladder: Ladder, child: Child, time: float, purpose: int, count: int) -> None:
    """Put its size in `seen`, with errors. The same purpose and count give the same ones."""
    look_at(ladder, child, time)
    seen, key, first = child.body.seen, child.luck.key, ERRORS * count
    seen[Measure.MUAC] += ladder.errors[Measure.MUAC] * ndtri(uniform(key, purpose, first))
    seen[Measure.WHZ] += ladder.errors[Measure.WHZ] * ndtri(uniform(key, purpose, first + 1))
    if ladder.judges_weight:
        seen[Measure.HAZ] += ladder.errors[Measure.HAZ] * ndtri(uniform(key, purpose, first + 2))
        weigh(ladder, child.sex, seen)


@rule
def meets(criterion: Criterion, seen: Array) -> bool:
    met = True
    for measure in range(_MEASURE_COUNT):
        met &= (criterion.lower[measure] <= seen[measure]) & (seen[measure] < criterion.upper[measure])
    return met
