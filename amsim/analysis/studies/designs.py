"""Each design of study, as the arms that it needs, the sums that it takes from a batch of children, and its estimate.

Keeping the sums apart lets batches be added, and left out one at a time for the simulation error. Deaths are expected
ones, which have the mean of counted deaths and far less noise.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from attrs import frozen
from scipy.special import logit

from amsim.analysis.counts import years_by_state
from amsim.analysis.economics import USUAL_DISCOUNT_RATE, discounted_ylls
from amsim.analysis.statistics import ratio
from amsim.analysis.studies import visiting
from amsim.analysis.studies.cohort import UNFINISHED, USUAL_LONGEST_STAY, Cohort
from amsim.inputs.formats.studies import Arm, Study
from amsim.labels import (
    AGE_EDGES,
    CASES_BY,
    DAYS_PER_YEAR,
    FIRST_TREATED,
    OUTCOMES,
    TREATED,
    Array,
    Care,
    Measure,
    Outcome,
    Wasting,
)


@frozen(eq=False)
class Sample:
    """One batch of one arm."""

    cohort: Cohort  # empty unless some design needs lives
    cells: Array  # the registry, by age group
    to_national_year: float  # from the counts of all the batches


@frozen
class Design:
    arms: tuple[Arm, ...]
    sums: Callable[[Sample], Array]
    estimate: Callable[..., Array | float]  # takes each arm's sums
    needs_lives: bool  # or only the registry


def _exits(study: Study, cohort: Cohort) -> Array:
    """A programme's routine report."""
    start, years, outcome = cohort.courses(TREATED.index(study.programme))
    whole = cohort.is_followed(start, USUAL_LONGEST_STAY)  # or the quick would be overcounted
    ended, cured = whole & (outcome != UNFINISHED), whole & (outcome == Outcome.CURED)
    if study.figure == "died":
        return np.array([cohort.expected_deaths(start, years)[ended].sum(), ended.sum()])
    if study.figure in OUTCOMES:
        return np.array([(outcome[ended] == OUTCOMES.index(study.figure)).sum(), ended.sum()])
    if study.figure == "days_to_cure":
        return np.array([years[cured].sum() * DAYS_PER_YEAR, cured.sum()])
    if study.figure == "age_at_admission":
        ages = start.age[cohort.born[start.child] + start.age > 0]  # from when there are children of every age
        return np.array([ages.sum() * 12, len(ages)])
    assert study.figure == "weight_gain", study.figure
    skipped = study.days / DAYS_PER_YEAR
    kept = ended & (outcome != Outcome.DIED) & (years > skipped) & cohort.constants[0].ladder.in_use
    first, last = (
        cohort.measured(start.where(kept).later(delay), weighs=True, errors=False)[:, Measure.WEIGHT_KG]
        for delay in (skipped, years[kept])
    )
    return np.array([((last / first - 1) / (years[kept] - skipped)).sum(), kept.sum()])


def _counts(study: Study, sample: Sample) -> Array:
    """From registers of births, deaths and services, in which nobody is measured."""
    cells, older, care = sample.cells, sample.cells[FIRST_TREATED:], TREATED.index(study.programme)
    first, last = (np.abs(np.array(AGE_EDGES) - months / 12).argmin() for months in study.months or (0, 0))
    in_sam = older["arm_years"][:, CASES_BY["combined"][0]].sum(axis=(0, 1))
    figures = {
        "low_birth_weight": (cells["low_weight_births"], cells["births"]),
        "death": (cells["expected_deaths"][first:last], cells["births"]),
        "sam_cases_per_case": (older["moves"][:, Wasting.MAM, Wasting.SAM], years_by_state(older)[:, Wasting.SAM]),
        "sam_admissions": (cells["units"][:, Care.SAM_TREATMENT] * sample.to_national_year, 0),
        "sam_point_coverage": (in_sam[1], in_sam),
        "sachets_for_each_cure": (cells["exit_sachets"][:, care], cells["exits"][:, care, Outcome.CURED]),
        "sachets_of_a_course": (cells["exit_sachets"][:, care], cells["exits"][:, care]),
        "sachets_of_any_course": (cells["exit_sachets"], cells["exits"]),
        "days_to_cure": (cells["exit_days"][:, care, Outcome.CURED], cells["exits"][:, care, Outcome.CURED]),
    }
    return np.array([np.sum(part) for part in figures[study.figure]])


def _cost_and_burden(sample: Sample) -> Array:
    totals = [sample.cells[name].sum() for name in ("cost", "expected_deaths", "ylls", "ylds")]
    return np.array([*totals, sample.cells["units"][:, Care.SAM_TREATMENT].sum()])


def extra_cost_and_dalys(with_it: Array, without: Array) -> tuple[float, float, float]:
    """A year's extra cost, and the years of life and of disability that it saves. The first are discounted."""
    cost, deaths, ylls, ylds, _ = np.transpose([with_it, without])
    lost = discounted_ylls(deaths, ylls, USUAL_DISCOUNT_RATE)
    return cost[0] - cost[1], lost[1] - lost[0], ylds[1] - ylds[0]


def _value(figure: str, with_it: Array, without: Array) -> float:
    cost, ylls, ylds = extra_cost_and_dalys(with_it, without)
    saved, treated = without[1] - with_it[1], with_it[-1] - without[-1]
    figures = {"cost_per_daly": (cost, ylls + ylds), "cost_per_death": (cost, saved), "saved": (100 * saved, treated)}
    top, bottom = figures[figure]
    return top / bottom if top > 0 and bottom > 0 else np.nan


def _quotient(study: Study, *arms: Array) -> Array:
    """One arm's first sum over its second, or the ratio of two arms' such figures, or its slope across places."""
    figures = [ratio(sums[0], sums[1]) for sums in arms]
    if study.figure == "sam_admissions":
        return np.array(arms[0][0])
    if len(arms) == 1:
        return ratio(1, figures[0]) if study.inverse else figures[0] * (100 if study.unit.startswith("%") else 1)
    if arms[0].size > 2 and study.arms[0].wasting:
        with np.errstate(divide="ignore", invalid="ignore"):
            return ratio(np.diff(np.log(figures))[0], np.diff([logit(ratio(*sums[2:])) for sums in arms])[0])
    return ratio(*figures)


def design_of(study: Study) -> Design:
    if study.design == "value":
        return Design(study.arms, _cost_and_burden, partial(_value, study.figure), needs_lives=False)
    if study.design == "counts":
        return Design(study.arms, partial(_counts, study), partial(_quotient, study), needs_lives=False)
    sums, estimate = {
        "hazard_ratio": (visiting.deaths_by_exposure, visiting.rate_ratio),
        "odds_ratio": (visiting.later_by_exposure, visiting.odds_ratio),
        "correlation": (visiting.moments_of_scores, visiting.correlation_within_ages),
        "follow_up": (visiting.followed_up, partial(_quotient, study)),
        "exits": (_exits, partial(_quotient, study)),
    }[study.design]
    return Design(study.arms, lambda sample: sums(study, sample.cohort), estimate, needs_lives=True)  # type: ignore[arg-type]
