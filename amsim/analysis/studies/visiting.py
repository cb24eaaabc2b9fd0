"""The designs that measure children at visits, with error, and see nothing between them."""

import numpy as np

from amsim.analysis.statistics import ratio
from amsim.analysis.studies.cohort import Cohort, Moments
from amsim.inputs.criteria import meets
from amsim.inputs.formats.studies import Study
from amsim.labels import DAYS_PER_YEAR, SEXES, Array, Care, Measure, Outcome, Treatment, Wasting

_JUST_BEFORE = -1e-7
_WASTED = ["whz < -2"]


def _measured(study: Study, cohort: Cohort, moments: Moments) -> Array:
    criteria = (*study.who, *study.against, *study.outcome, *study.unless)
    return cohort.measured(moments, weighs=any("waz" in it for it in criteria))


def _which_visit(study: Study, visits: Moments) -> Array:
    return np.searchsorted(study.visit_months, visits.age * 12 - 1e-6)


def deaths_by_exposure(study: Study, cohort: Cohort) -> Array:
    """Deaths and years until the next visit, among `who` and among `against`, by visit and sex."""
    visits, edges = cohort.visits(study.visit_months), np.append(study.visit_months, study.months[1])
    which, seen = _which_visit(study, visits), _measured(study, cohort, visits)
    until = np.diff(edges)[which] / 12
    strata = which * len(SEXES) + cohort.log["sex"][cohort.row_at(visits)]
    parts = (cohort.expected_deaths(visits, until), cohort.years_lived(visits, until))
    groups = (meets(seen, study.who), meets(seen, study.against))
    return np.array([[np.bincount(strata, part * own, len(edges) * len(SEXES)) for part in parts] for own in groups])


def rate_ratio(sums: Array) -> Array:
    """Mantel and Haenszel's."""
    (deaths, years), (other_deaths, other_years) = sums
    share = np.nan_to_num(ratio(years, years + other_years))
    return ratio(deaths @ (1 - share), other_deaths @ share)


def later_by_exposure(study: Study, cohort: Cohort) -> Array:
    """Counts by visit and by the outcome now, then by whether among `who` now, and by the outcome later."""
    years, shape = study.days / DAYS_PER_YEAR, (len(study.visit_months), 2, 2, 2)
    visits = cohort.followed(cohort.visits(study.visit_months), years)
    now, later = (_measured(study, cohort, each) for each in (visits, visits.later(years)))
    axes = (_which_visit(study, visits), meets(now, study.outcome), meets(now, study.who), meets(later, study.outcome))
    alive = ~np.isnan(later[:, Measure.WHZ])
    return np.bincount(np.ravel_multi_index(axes, shape), alive, np.prod(shape)).reshape(-1, 2, 2)


def odds_ratio(counts: Array) -> Array:
    """Mantel and Haenszel's."""
    weights = 1 / np.maximum(counts.sum(axis=(1, 2)), 1e-300)
    return ratio((counts[:, 1, 1] * counts[:, 0, 0]) @ weights, (counts[:, 1, 0] * counts[:, 0, 1]) @ weights)


def moments_of_scores(study: Study, cohort: Cohort) -> Array:
    """Of weight-for-height and height-for-age, by visit."""
    visits = cohort.visits(study.visit_months)
    weight, height = cohort.measured(visits)[:, [Measure.WHZ, Measure.HAZ]].T
    moments = (np.ones(len(weight)), weight, height, weight**2, height**2, weight * height)
    return np.array([np.bincount(_which_visit(study, visits), moment, len(study.visit_months)) for moment in moments])


def correlation_within_ages(moments: Array) -> Array:
    count, weight, height, weight_squared, height_squared, products = moments[:, moments[0] > 0]
    spreads = (weight_squared - weight**2 / count).sum() * (height_squared - height**2 / count).sum()
    return ratio((products - weight * height / count).sum(), np.sqrt(max(spreads, 0)))


def _candidates(study: Study, cohort: Cohort) -> Moments:
    if study.enrols == "cures":
        start, years, outcome = cohort.courses(Care.SAM_TREATMENT)
        return start.later(years).where(outcome == Outcome.CURED)
    if study.enrols == "true_cases":  # of SAM, as other models count them
        found = cohort.events((cohort.wasting == Wasting.SAM) & (cohort.before(cohort.wasting) == Wasting.MAM))
    elif study.enrols == "first_day":  # who are the same children in both arms of a trial
        found = cohort.at_time(_JUST_BEFORE)
    else:
        found = cohort.visits(study.visit_months)
    if study.enrols == "new_cases":
        found = found.where(~meets(_measured(study, cohort, found.later(-study.every_days / DAYS_PER_YEAR)), study.who))
    elif study.enrols != "true_cases" and study.days:
        found = found.where(cohort.log["treatment"][cohort.row_at(found)] <= Treatment.WAITING)
    return found.where((study.months[0] / 12 <= found.age) & (found.age <= study.months[1] / 12))


def followed_up(study: Study, cohort: Cohort) -> Array:
    """Outcomes, and the children or the years that they are out of. Then the wasted, and all who were seen."""
    years = study.days / DAYS_PER_YEAR
    found = cohort.followed(_candidates(study, cohort), years)
    first = _measured(study, cohort, found)
    prevalence = [meets(first, _WASTED).sum(), len(first)]
    found = found.where(meets(first, study.who)) if study.who else found

    delays = np.linspace(0, years, max(round(study.days / study.every_days), 1) + 1)[1:]
    delays = delays if study.outcome else delays[-1:]
    seen = _measured(study, cohort, found.each_later(delays))
    met = meets(seen, study.outcome)
    if study.figure == "at_last_visit":
        alive = ~np.isnan(seen[:, -1, Measure.WHZ])
        return np.array([(met[:, -1] & ~meets(seen, study.unless).any(axis=1)).sum(), alive.sum(), *prevalence])
    events, at_risk = met.any(axis=1), np.where(met.any(axis=1), delays[met.argmax(axis=1)], years)
    count = events.sum() + (cohort.expected_deaths(found, at_risk).sum() if study.or_death else 0)
    out_of = cohort.years_lived(found, at_risk).sum() if study.figure == "rate" else len(found.age)
    return np.array([count, out_of, *prevalence])
