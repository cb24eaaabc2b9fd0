"""Each design of study, as the arms that it needs, the sums that it takes from a batch of children, and its estimate.

Keeping the sums apart lets batches be added, and left out one at a time for the simulation error. Deaths are expected
ones, which have the mean of counted deaths and far less noise.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from amsim.analysis.counts import years_by_state
from amsim.analysis.economics import USUAL_DISCOUNT_RATE, discounted_ylls
from amsim.analysis.observers import WEIGHT_SCORES
from amsim.analysis.statistics import ratio
from amsim.analysis.studies.cohort import Cohort, Moments
from amsim.engines.event_log import WASTING_CHANGE
from amsim.inputs.formats.studies import Study
from amsim.labels import (
    AGE_EDGES,
    AGE_GROUPS,
    DAYS_PER_YEAR,
    FIRST_TREATED,
    SEXES,
    Array,
    Care,
    Stunting,
    Treatment,
    Wasting,
)

_WEEK = 7 / DAYS_PER_YEAR
_JUST_BEFORE = -1e-7


class Arm(NamedTuple):
    """Coverages that differ from today's: always, or in a trial from the run's first day, with no wait to enrol."""

    coverages: tuple[tuple[str, float], ...] = ()
    trial: bool = False


@frozen(eq=False)
class Sample:
    """One batch of one arm."""

    cohort: Cohort  # empty unless some design needs lives
    cells: Array  # the registry, by age group
    to_national_year: float  # from the counts of all the batches


@frozen
class Design:
    arms: tuple[Arm, ...]
    sums: Callable[..., Array]  # takes one sample
    estimate: Callable[..., Array | float]  # takes each arm's sums
    needs_lives: bool = True  # or only the registry


def _share(sums: Array) -> Array:
    return ratio(sums[0], sums[1])


def _percent(sums: Array) -> Array:
    return 100 * _share(sums)


def _ratio_of_shares(first: Array, second: Array) -> Array:
    return ratio(_share(first), _share(second))


def _out_of(outcomes: Array) -> Array:
    return np.array([outcomes.sum(), len(outcomes)], float)


def _death_ratio(study: Study, sample: Sample) -> Array:
    cohort = sample.cohort
    years, deaths = cohort.spells(study.months[0] / 12, study.months[1] / 12)
    strata = cohort.log["age_group"] * len(SEXES) + cohort.log["sex"]
    return np.array(
        [
            [np.bincount(strata[rows], part[rows], len(AGE_GROUPS) * len(SEXES)) for part in (deaths, years)]
            for rows in map(cohort.rows_in, (study.exposed, study.unexposed))
        ]
    )


def _rate_ratio(sums: Array) -> Array:
    """Mantel and Haenszel's, within age groups and sexes."""
    (deaths, years), (other_deaths, other_years) = sums
    share = np.nan_to_num(ratio(years, years + other_years))
    return ratio(deaths @ (1 - share), other_deaths @ share)


def _died_in_care(study: Study, sample: Sample) -> Array:
    cohort, longest = sample.cohort, study.weeks * _WEEK
    in_care = (cohort.wasting == Wasting.SAM) & (cohort.log["treatment"] >= Treatment.RESPONDING)
    enrolments = cohort.followed(cohort.events(in_care & ~cohort.before(in_care)), longest)
    stay = np.minimum(cohort.years_until(enrolments, cohort.wasting < Wasting.MAM), longest)
    return _out_of(cohort.expected_deaths(enrolments, stay))


def _seen_again(study: Study, cohort: Cohort) -> tuple[Moments, Array, Array]:
    """Visits that the child survives to a later one, with the rows in force at both."""
    years = study.later_months / 12
    visits = cohort.followed(cohort.visits(study.months), years)
    visits = visits.where(cohort.alive_at(visits.later(years)))
    return visits, cohort.row_at(visits), cohort.row_at(visits.later(years))


def _persistence(study: Study, sample: Sample) -> Array:
    _, first, later = _seen_again(study, sample.cohort)
    wasted = sample.cohort.wasting >= Wasting.MAM
    return _out_of(wasted[later][wasted[first]])


def _later_stunting(study: Study, sample: Sample) -> Array:
    """Counts by month of age and stunting now, then by whether wasted now, and by whether stunted later."""
    cohort, shape = sample.cohort, (int(study.months[1]) + 1, 2, 2, 2)
    visits, first, later = _seen_again(study, cohort)
    wasted, stunted = cohort.wasting >= Wasting.MAM, cohort.stunting >= Stunting.MODERATE
    places = np.ravel_multi_index(
        (np.rint(visits.age * 12).astype(int), stunted[first], wasted[first], stunted[later]), shape
    )
    return np.bincount(places, minlength=np.prod(shape)).reshape(-1, 2, 2).astype(float)


def _odds_ratio(counts: Array) -> Array:
    """Mantel and Haenszel's, within strata."""
    weights = 1 / np.maximum(counts.sum(axis=(1, 2)), 1e-300)
    return ratio((counts[:, 1, 1] * counts[:, 0, 0]) @ weights, (counts[:, 1, 0] * counts[:, 0, 1]) @ weights)


def _z_score_correlation(study: Study, sample: Sample) -> Array:
    """Moments of the two scores, by month of age."""
    cohort = sample.cohort
    visits = cohort.visits(study.months)
    visits = visits.where(cohort.born[visits.child] + visits.age > 0)  # heights are kept from the run's first day
    rows, months = cohort.log[cohort.row_at(visits)], np.rint(visits.age * 12).astype(int)
    weight, height = WEIGHT_SCORES[rows["level"]], rows["height_score"]
    moments = (np.ones(len(rows)), weight, height, weight**2, height**2, weight * height)
    return np.array([np.bincount(months, moment, int(study.months[1]) + 1) for moment in moments])


def _correlation_within_ages(moments: Array) -> Array:
    count, weight, height, weight_squared, height_squared, products = moments[:, moments[0] > 0]
    spreads = (weight_squared - weight**2 / count).sum() * (height_squared - height**2 / count).sum()
    return ratio((products - weight * height / count).sum(), np.sqrt(max(spreads, 0)))


def _moves(cohort: Cohort, origin: Wasting, target: Wasting) -> Array:
    return (
        (cohort.log["event"] == WASTING_CHANGE) & (cohort.before(cohort.wasting) == origin) & (cohort.wasting == target)
    )


def _relapse(study: Study, sample: Sample) -> Array:
    cohort, years = sample.cohort, study.later_months / 12
    cures = cohort.followed(cohort.events(_moves(cohort, Wasting.SAM, Wasting.MILD)), years)
    return _out_of(cohort.years_until(cures, cohort.wasting >= Wasting.MAM) <= years)


def _recovery(study: Study, sample: Sample) -> Array:
    cohort, years = sample.cohort, study.days / DAYS_PER_YEAR
    cases = cohort.followed(cohort.events(_moves(cohort, Wasting.MILD, Wasting.MAM)), years)
    cases = cases.where((study.months[0] <= cases.age * 12) & (cases.age * 12 < study.months[1]))
    return _out_of(cohort.years_until(cases, cohort.wasting < Wasting.MAM) <= years)


def _untreated_sam(study: Study, sample: Sample) -> Array:
    cohort, years = sample.cohort, study.later_months / 12
    cases = cohort.followed(cohort.events(_moves(cohort, Wasting.MAM, Wasting.SAM)), years)
    return _out_of(cohort.expected_deaths(cases.where(cases.age >= AGE_EDGES[FIRST_TREATED]), years))


def _mam_cohort(study: Study, sample: Sample) -> Array:
    """Of the children in untreated MAM as the trial starts, who are the same children in both its arms."""
    cohort, years = sample.cohort, study.weeks * _WEEK
    found = cohort.followed(cohort.at_time(_JUST_BEFORE), years)
    rows, months = cohort.log[cohort.row_at(found)], found.age * 12
    untreated = (rows["wasting"] == Wasting.MAM) & (rows["treatment"] == Treatment.UNTREATED)
    found = found.where(untreated & (study.months[0] <= months) & (months < study.months[1]))

    to_sam = cohort.years_until(found, cohort.wasting == Wasting.SAM)
    if study.outcome.endswith("_rate"):
        counts_sam = study.outcome.startswith("sam")
        at_risk = np.minimum(to_sam, years) if counts_sam else years
        events = cohort.expected_deaths(found, at_risk) + counts_sam * (to_sam <= years)
        return np.array([events.sum(), cohort.years_lived(found, at_risk).sum()])
    recovered = cohort.alive_at(found.later(years)) & (cohort.wasting[cohort.row_at(found.later(years))] < Wasting.MAM)
    outcomes = {
        "recovered": recovered,
        "recovered_without_sam": recovered & (to_sam > years),
        "sam": to_sam <= years,
        "death": cohort.expected_deaths(found, years),
    }
    return _out_of(outcomes[study.outcome])


def _trial(study: Study, sample: Sample) -> Array:
    births = sample.cells["births"].sum()
    if study.outcome == "low_birth_weight":
        return np.array([sample.cells["low_weight_births"].sum(), births])
    first, last = (np.abs(np.array(AGE_EDGES) - months / 12).argmin() for months in study.months)
    cells = sample.cells[first:last]
    if study.outcome == "death":
        return np.array([cells["expected_deaths"].sum(), births])
    years = years_by_state(cells).sum(axis=0)
    return np.array([years[Wasting.SAM if study.outcome == "sam" else Wasting.MAM :].sum(), years.sum()])


def _incidence_factor(study: Study, sample: Sample) -> Array:
    cells = sample.cells[FIRST_TREATED:]
    return np.array([cells["moves"][:, Wasting.MAM, Wasting.SAM].sum(), years_by_state(cells)[:, Wasting.SAM].sum()])


def _admissions(study: Study, sample: Sample) -> Array:
    return np.array([sample.cells["units"][:, Care.SAM_TREATMENT].sum() * sample.to_national_year])


def _cost_and_burden(study: Study, sample: Sample) -> Array:
    return np.array([sample.cells[name].sum() for name in ("cost", "expected_deaths", "ylls", "ylds")])


def extra_cost_and_dalys(with_it: Array, without: Array) -> tuple[float, float, float]:
    """A year's extra cost, and the years of life and of disability that it saves. The first are discounted."""
    cost, deaths, ylls, ylds = np.transpose([with_it, without])
    lost = discounted_ylls(deaths, ylls, USUAL_DISCOUNT_RATE)
    return cost[0] - cost[1], lost[1] - lost[0], ylds[1] - ylds[0]


def _cost_per_daly(with_it: Array, without: Array) -> float:
    cost, ylls, ylds = extra_cost_and_dalys(with_it, without)
    return cost / (ylls + ylds) if cost > 0 and ylls + ylds > 0 else np.nan


def design_of(study: Study) -> Design:
    today, own = (Arm(),), tuple(Arm(tuple(arm.items())) for arm in study.arms)
    enrolled, turned_away = (Arm((("mam_treatment", coverage),), trial=True) for coverage in (1, 0))
    no_treatment = Arm((("mam_treatment", 0), ("sam_treatment", 0)))
    design = {
        "death_ratio": Design(today, _death_ratio, _rate_ratio),
        "died_in_care": Design(today, _died_in_care, _percent),
        "persistence": Design(today, _persistence, _percent),
        "later_stunting": Design(today, _later_stunting, _odds_ratio),
        "z_score_correlation": Design(today, _z_score_correlation, _correlation_within_ages),
        "relapse": Design(today, _relapse, _percent),
        "recovery": Design(today, _recovery, _percent),
        "untreated_sam": Design((no_treatment,), _untreated_sam, _percent),
        "untreated_mam": Design((turned_away,), _mam_cohort, _percent),
        "mam_trial": Design((enrolled, turned_away), _mam_cohort, _ratio_of_shares),
        "trial": Design(own, _trial, _ratio_of_shares, needs_lives=False),
        "incidence_factor": Design(today, _incidence_factor, _share, needs_lives=False),
        "admissions": Design(today, _admissions, np.sum, needs_lives=False),
        "cost_per_daly": Design(own, _cost_and_burden, _cost_per_daly, needs_lives=False),
    }[study.design]
    return evolve(design, sums=partial(design.sums, study))
