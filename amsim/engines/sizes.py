"""The measures of the children in an event log, true or as a study would see them."""

import numpy as np
from scipy.special import ndtri

from amsim.engines.event_log import Log
from amsim.labels import DAYS_PER_YEAR, NEONATAL_END, SEVERE_ARM, WASTED_ARM, Array, Measure
from amsim.model.machinery.jit import entry
from amsim.model.machinery.records import Records
from amsim.model.machinery.streams import Trait, child_key, uniform
from amsim.model.parameters import Constants
from amsim.model.size.body import arm_at
from amsim.model.size.measuring import ERRORS, weigh

# The chain has no scores. Each child is put at one lifelong point within whichever level it is at.
_FLOOR_OF_LEVEL, _SPAN_OF_LEVEL = (-1.0, -2.0, -2.5, -3.0, -4.0), (2.0, 1.0, 0.5, 0.5, 1.0)


@entry
def _fill(
    holder: Records[Constants], log: Log, rows: Array, ages: Array, errors: bool, weighs: bool, found: Array
) -> None:
    constants = holder[0]
    ladder = constants.ladder
    for index in range(len(rows)):
        row, age, seen = log[rows[index]], ages[index], found[index]
        key = child_key(constants.seed, constants.draw, row.child)
        seen[Measure.AGE_MONTHS], seen[Measure.WHZ], seen[Measure.HAZ] = age * 12, row.whz, row.height_score
        if ladder.in_use:
            seen[Measure.MUAC] = arm_at(ladder.arm, row.arm, max(age, NEONATAL_END))
        else:  # whose states stand for either measure
            whz = _FLOOR_OF_LEVEL[row.level] + _SPAN_OF_LEVEL[row.level] * uniform(key, Trait.WITHIN_RUNG, 0)
            seen[Measure.WHZ], seen[Measure.MUAC] = whz, WASTED_ARM + (WASTED_ARM - SEVERE_ARM) * (whz + 2)
        if errors:  # by the day of age, so that a child has the same ones in each arm of a trial
            first = ERRORS * int(age * DAYS_PER_YEAR + 0.2)
            seen[Measure.MUAC] += ladder.errors[Measure.MUAC] * ndtri(uniform(key, Trait.STUDIES, first))
            seen[Measure.WHZ] += ladder.errors[Measure.WHZ] * ndtri(uniform(key, Trait.STUDIES, first + 1))
            seen[Measure.HAZ] += ladder.errors[Measure.HAZ] * ndtri(uniform(key, Trait.STUDIES, first + 2))
        if age < NEONATAL_END:  # a newborn has only its birth weight and its rung
            seen[Measure.HAZ] = seen[Measure.MUAC] = np.nan
        elif weighs:
            weigh(ladder, row.sex, seen)


def sizes_of(constants: Records[Constants], log: Log, rows: Array, ages: Array, errors: bool, weighs: bool) -> Array:
    """By measure, of the children in these rows at these ages. Weight and its score are NaN unless it `weighs`."""
    found = np.full((rows.size, len(Measure)), np.nan)
    _fill(constants, log, np.ascontiguousarray(rows.ravel()), np.ascontiguousarray(ages.ravel()), errors, weighs, found)
    return found.reshape(*rows.shape, len(Measure))
