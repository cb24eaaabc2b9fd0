"""What a survey asks of the growth model beyond its tables: wasting by the arm or by either measure, and coverage."""

from collections.abc import Callable

import numpy as np
from attrs import define, field
from scipy.optimize import brentq

from amsim.calibration.access import out_of_reach
from amsim.calibration.ladder.cohort import Shown
from amsim.calibration.ladder.gaps import probit
from amsim.errors import NoSolutionError
from amsim.inputs.packs.survey import COMBINED, MUAC, WHZ, Survey
from amsim.inputs.scenarios.setting import Setting
from amsim.labels import CASES_BY, SEVERE_ARM, TREATED, WASTED_ARM, Array, Care

_ARM_SPREAD = 11.0  # mm among all children, roughly; it only sets the length of a step
_DEPTH = WASTED_ARM - SEVERE_ARM
_SHALLOWEST, _DEEPEST, _FURTHEST_ARM = 1.0, 40.0, 60.0
_LEAST_COVERAGE, _WITHIN = 1e-6, 0.02


@define
class Place:
    """The unknowns that hold for every sex, age and year."""

    coverage: Array  # by Care
    thinner: Array = field(factory=lambda: np.zeros(2))  # what the table's SAM and wasting move by, as probits
    arm_shift: float = 0.0  # mm
    arm_depth: float = _DEPTH  # how far below 125 mm an arm would be, unstretched, when it measures 115

    @property
    def arm_stretch(self) -> float:
        return _DEPTH / self.arm_depth

    def copy(self) -> "Place":
        return Place(self.coverage.copy(), self.thinner.copy(), self.arm_shift, self.arm_depth)


def shares_of_access(coverage: Array) -> Array:
    """Of each set of treatments: neither, MAM's alone, SAM's alone and both."""
    both = coverage.min()
    return np.array([1 - coverage.max(), *(coverage - both), both])


def prevalences(whole: Shown, definition: str) -> Array:
    """SAM and wasting."""
    years = whole.arm_years.sum(axis=-1)
    return np.array([years[cases].sum() for cases in CASES_BY[definition]]) / years.sum()


def meet_the_arm(place: Place, survey: Survey, whole: Shown, coming: Array, rare: float) -> float:
    """Move the place toward the survey's figures by the arm or by either measure, and return the largest gap.

    `whole` is at 6-59 months, and `coming` is how far its SAM and wasting by weight-for-height are already to move.
    """
    by_weight = prevalences(whole, WHZ)
    definition = COMBINED if survey.definition == COMBINED else MUAC
    wanted = np.array([np.nan if it is None else it for it in survey.by(definition)[::-1]])
    if np.isnan(wanted).all():
        return 0.0
    reached, weighed = prevalences(whole, definition), survey.by(WHZ)[0] is not None
    if weighed and definition == COMBINED:  # the arm has only those to find whom the scales miss
        wanted, reached = np.maximum(wanted - survey.by(WHZ)[::-1], 0), reached - by_weight
    gaps = probit(wanted + rare) - probit(reached + rare) - coming * (0.8 if definition == COMBINED else 0.6)
    gaps = np.where(np.isnan(gaps), gaps[::-1], gaps).clip(-1, 1)
    severe, wasted = gaps[0] - gaps[1], gaps[1]
    if weighed:
        place.arm_shift = float(np.clip(place.arm_shift - _ARM_SPREAD * wasted, -_FURTHEST_ARM, _FURTHEST_ARM))
    else:
        place.thinner += wasted * (1.1 if definition == COMBINED else 1.4)
        place.thinner[0] += severe if definition == COMBINED else 0
    place.arm_depth = float(np.clip(place.arm_depth - _ARM_SPREAD * severe, _SHALLOWEST, _DEEPEST))
    return float(np.abs(gaps).max())


def coverage_figure(survey: Survey, name: str, whole: Shown) -> float:
    """A year's admissions, or the share of cases who are in care. `whole` is at 6-59 months, for a year's births."""
    care = TREATED.index(name)
    if survey.sets_coverage[name].endswith("admissions"):
        return float(whole.admissions[care])
    severe, wasted = CASES_BY[survey.definition]
    years = whole.arm_years[severe if care == Care.SAM_TREATMENT else wasted & ~severe].sum(axis=0)
    return float(years[1] / max(years.sum(), 1e-300))


def meet_coverage(place: Place, survey: Survey, whole_at: Callable[[Array], Shown]) -> float:
    """Solve each coverage that the survey sets, and return the largest change in its log.

    Access is for life, so the cohort at any coverage is a mix of its parts. Prevalence will be held, so cases rise with
    coverage, which is allowed for.
    """
    before = place.coverage.copy()
    held = prevalences(whole_at(before), COMBINED)
    for name, key in survey.sets_coverage.items():
        care, wanted = TREATED.index(name), survey.figures[key]

        def gap(coverage: float, name: str = name, key: str = key, care: int = care, wanted: float = wanted) -> float:
            whole = whole_at(np.where(np.arange(len(Care)) == care, coverage, place.coverage))
            cases = np.sqrt(np.prod(held / np.maximum(prevalences(whole, COMBINED), 1e-12))) ** 0.7
            return coverage_figure(survey, name, whole) * (cases if key.endswith("admissions") else 1) - wanted

        if not wanted:
            place.coverage[care] = 0
        elif gap(1) <= 0 or gap(_LEAST_COVERAGE) >= 0:
            place.coverage[care] = 1 if gap(1) <= 0 else _LEAST_COVERAGE
        else:
            place.coverage[care] = brentq(gap, _LEAST_COVERAGE, 1, xtol=1e-9)
    return float(np.abs(np.log((place.coverage + _LEAST_COVERAGE) / (before + _LEAST_COVERAGE))).max())


def require_coverage_met(setting: Setting, survey: Survey, place: Place, whole: Shown, within: float = _WITHIN) -> None:
    for name, key in survey.sets_coverage.items():
        wanted, reached = survey.figures[key], coverage_figure(survey, name, whole)
        if place.coverage[TREATED.index(name)] == 1 and reached < wanted * (1 - within):
            raise NoSolutionError(out_of_reach(setting, name, wanted, reached))
