"""Closing the gaps: many rounds on a small cohort, a few on a larger one, and a last correction from the largest."""

import numpy as np
from attrs import evolve, frozen

from amsim.calibration.ladder.cohort import Shown, shown_by
from amsim.calibration.ladder.gaps import FIGURE_COUNT, Pace, gaps_to, named, probit
from amsim.calibration.ladder.sketch import MOVING
from amsim.calibration.ladder.surveyed import (
    Place,
    meet_coverage,
    meet_the_arm,
    prevalences,
    require_coverage_met,
    shares_of_access,
)
from amsim.calibration.ladder.trial import Year
from amsim.calibration.ladder_constants import MEAN_SACHETS, MEAN_VISITS
from amsim.errors import NoSolutionError
from amsim.inputs.packs.rescaling import as_drawn
from amsim.inputs.packs.survey import WHZ, Survey
from amsim.inputs.scenarios.scenario import STANDARD
from amsim.inputs.scenarios.setting import Setting
from amsim.labels import AGE_GROUPS, CAUSES, FIRST_POSTNEONATAL, FIRST_TREATED, INFECTIONS, SEXES, TREATED, Array
from amsim.model.machinery.records import as_records
from amsim.notes import Note

# Each stage's children, its most rounds, and the gap at which it is done. A draw is solved from the central values.
AFRESH = ((4_000, 15, 0.04), (16_000, 10, 0.04), (128_000, 8, 0.04))
FROM_NEARBY = ((4_000, 15, 0.06), (24_000, 10, 0.06))
_ANOTHER_YEAR = (8_000, 10, 0.01)
_TELLING, _HOPELESS = 16_000, 0.15  # a cohort of this size cannot fall so far short by chance
_BOTH, _LEAST_PART = 3, 0.1
_NAMES = ("SAM", "wasting", *["stunting"] * 3, *(f"the incidence of {it}" for it in INFECTIONS))
_NAMES += tuple(f"the mortality of {it}" for it in CAUSES)


@frozen(eq=False)
class Fit:
    corrections: Array  # by sex, age group from 28 days, and figure; see `gaps`
    place: Place
    settings: Array  # see `Sketch`
    courses: dict[str, float]  # parameters: a standard course's mean visits and sachets
    years: Array  # by sex, age group and level of wasting
    children: int


def _parts(year: Year, corrections: Array, place: Place, children: int, all_sets: bool) -> Array:
    """What children with each set of treatments show. Some always have both, so that a course can be priced."""
    model, sizes = year.model(corrections, place), np.sqrt(shares_of_access(place.coverage))
    sizes = np.maximum(sizes / sizes.sum(), _LEAST_PART * (all_sets | (np.arange(len(sizes)) == _BOTH)))
    counts = np.where(sizes > 0, np.maximum(children * sizes / sizes.sum(), 200), 0).astype(int)
    shown = {access: shown_by(model, count, access) for access, count in enumerate(counts) if count}
    return np.array([shown.get(access, 0 * shown[_BOTH]) for access in range(len(counts))])


def _mixed(parts: Array, coverage: Array) -> Array:
    return np.tensordot(shares_of_access(coverage), parts, axes=1)


def _size(gaps: Array) -> float:
    """Wasting's gaps are the slowest to close, and those of the rates are closed at once."""
    own = named(gaps)
    shares = [max(np.sqrt((part**2).mean()), np.abs(part).max() / 2.5) for part in (own.wasting, own.stunting)]
    return float(max(*shares, np.abs(own.mortality).mean() / 8))


def solve(setting: Setting, year: Year, nearby: Fit | None) -> Fit:
    """The year that any survey describes."""
    survey, parameters = as_drawn(setting.survey, year.values), year.values.parameters
    births = year.values.at("births", year.year)[:, 0, 0]
    place = Place(np.array([parameters[f"{name}.coverage"] for name in TREATED]))
    corrections = np.zeros((*year.moving.shape, FIGURE_COUNT))
    solved = np.isin(TREATED, list(survey.sets_coverage))
    place.coverage[solved] = 0.2
    if nearby:
        corrections, year.settings = nearby.corrections.copy(), nearby.settings
        place = evolve(nearby.place.copy(), coverage=np.where(solved, nearby.place.coverage, place.coverage))

    def whole_at(coverage: Array) -> Shown:
        return as_records(Shown, births[None] @ _mixed(parts, coverage)[:, FIRST_TREATED:].sum(axis=1))[0]

    pace = Pace()
    for children, rounds, done in FROM_NEARBY if nearby else AFRESH:
        pace.last = np.zeros(1)  # another cohort's error is no swing
        for _ in range(rounds):
            parts = _parts(year, corrections, place, children, all_sets=bool(solved.any()))
            sizes = [meet_coverage(place, survey, whole_at) / 2]
            shown, wanted = as_records(Shown, _mixed(parts, place.coverage))[:, MOVING], year.wanted(place)
            gaps = gaps_to(wanted, shown, children / len(SEXES))
            corrections += pace.step_for(gaps, place.coverage.max())

            older, whole = np.s_[:, FIRST_TREATED - FIRST_POSTNEONATAL :], whole_at(place.coverage)
            weights = births[:, None] * shown["years"].sum(axis=-1)[older]
            by_weight = np.tensordot(weights, wanted.wasting[older], axes=2) / weights.sum()
            coming = probit(by_weight + 1 / children) - probit(prevalences(whole, WHZ) + 1 / children)
            sizes += [_size(gaps), meet_the_arm(place, survey, whole, coming, 1 / children)]
            if max(sizes) < done and pace.is_settled(place.coverage.max()):
                break
        if children >= _TELLING:  # so that a hopeless figure is refused without the largest cohort's rounds
            require_coverage_met(setting, survey, place, whole, _HOPELESS)
    require_coverage_met(setting, survey, place, whole)
    if not max(sizes) < 1.5 * done:
        raise NoSolutionError(_unmet(survey, gaps, sizes))
    courses = _standard_courses(year, corrections, place, parts, births)
    year.model(corrections, place)
    return Fit(corrections, place, year.settings, courses, shown["years"], children)


def _unmet(survey: Survey, gaps: Array, sizes: list[float]) -> Note:
    """`sizes` are of the gaps in coverage, in the cells and in the arm."""
    if np.argmax(sizes) == 0:
        return Note("no_coverage", keys=[f"survey.{key}" for key in survey.sets_coverage.values()])
    if np.argmax(sizes) == 2:
        return Note("no_arm", "survey.sam_prevalence")
    worst = np.abs(np.nan_to_num(gaps, nan=np.inf))
    worst[..., -len(CAUSES) :] /= 8
    sex, group, figure = np.unravel_index(worst.argmax(), gaps.shape)
    why = f"the growth model cannot meet {_NAMES[figure]} there, beside the other inputs and today's coverage"
    return Note("no_rates", cell=f"{SEXES[sex]}, {AGE_GROUPS[MOVING][group]}", why=why)


def _standard_courses(year: Year, corrections: Array, place: Place, parts: Array, births: Array) -> dict[str, float]:
    """Among today's children with today's access, or where a treatment reaches nobody, among those who have both."""
    if any(year.baseline.rules[name].meaning != STANDARD[name].meaning for name in TREATED):
        own, year.baseline = year.baseline, evolve(year.baseline, rules=STANDARD)
        parts, year.baseline = _parts(year, corrections, place, AFRESH[-1][0] // 4, all_sets=False), own
    found = {}
    for care, name in enumerate(TREATED):
        numbers = _mixed(parts, place.coverage) if place.coverage[care] > 0 else parts[_BOTH]
        whole = as_records(Shown, births[None] @ numbers.sum(axis=1))[0]
        if whole.admissions[care] > 0:
            found[MEAN_VISITS.format(name)] = whole.visits[care] / whole.admissions[care]
            found[MEAN_SACHETS.format(name)] = whole.sachets[care] / whole.admissions[care]
    return found


def solve_others(first: Year, fit: Fit, others: list[Year]) -> None:
    """Years that run away from the first. A small cohort's own error is nearly the same in each, and is taken out."""
    children, rounds, done = _ANOTHER_YEAR

    def gaps_in(year: Year, corrections: Array) -> Array:
        numbers = _mixed(_parts(year, corrections, fit.place, children, all_sets=False), fit.place.coverage)
        return gaps_to(year.wanted(fit.place), as_records(Shown, numbers)[:, MOVING], children / len(SEXES))

    error, corrections = gaps_in(first, fit.corrections) if others else 0, fit.corrections.copy()
    for year in others:
        year.settings = fit.settings
        for _ in range(rounds):
            corrections += (gaps := gaps_in(year, corrections) - error)
            if _size(gaps) < done:
                break
        year.model(corrections, fit.place)
