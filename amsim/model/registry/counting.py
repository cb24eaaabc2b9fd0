"""Counting time, births, cases, deaths and cover, each by the child's weight."""

from amsim.labels import (
    CAUSE_COUNT,
    FIRST_PREVENTIVE,
    INFECTION_COUNT,
    LOW_BIRTH_WEIGHT,
    SIX_MONTHS,
    Array,
    Cause,
    Pricing,
    Treatment,
    Wasting,
)
from amsim.model.child import Child, is_enrolled
from amsim.model.machinery.jit import rule
from amsim.model.machinery.sets import ProgrammeSet, has, pop
from amsim.model.parameters import Constants
from amsim.model.registry.cell import Cell

PRETERM_WEEKS = 37.0
EIGHTEEN_MONTHS = 1.5  # z-scores are kept apart for 12-17 and 18-23 months, as cohort studies report them
DISABLING_CAUSES = Cause.PEM + 1


@rule
def record_reach(cell: Cell, programme: int, reached: bool, amount: float) -> None:
    cell.eligible[programme] += amount
    cell.reached[programme] += reached * amount


@rule
def record_programmes(
    constants: Constants, cell: Cell, eligible: ProgrammeSet, covered: ProgrammeSet, paid: ProgrammeSet, amount: float
) -> None:
    while eligible:
        programme, eligible = pop(eligible)
        record_reach(cell, programme, has(covered, programme), amount)
    while paid:
        programme, paid = pop(paid)
        cell.units[programme] += amount
        cell.cost[programme] += amount * constants.programmes[programme].unit_cost


@rule
def record_birth(cell: Cell, child: Child, underweight: bool, weight_percentile: float) -> None:
    cell.births[int(underweight)] += child.weight
    cell.birth_grams[int(underweight)] += child.weight * child.grams
    cell.low_weight_births += child.weight * (child.grams <= LOW_BIRTH_WEIGHT)
    cell.preterm_births += child.weight * (child.weeks < PRETERM_WEEKS)
    grams, height = weight_percentile, child.stunting_percentile
    for index, moment in enumerate((grams, height, grams**2, height**2, grams * height)):
        cell.rank_moments[index] += child.weight * moment


@rule
def record_survivor(cell: Cell, child: Child) -> None:
    cell.survivors[int(child.grams <= LOW_BIRTH_WEIGHT), int(child.wasting >= Wasting.MAM)] += child.weight


@rule
def record_case(constants: Constants, cell: Cell, child: Child, cause: int) -> None:
    cell.cases[child.wasting, child.stunting, child.feeding, cause] += child.weight
    by_episode = constants.priced_by[Pricing.DIARRHEA_EPISODE + cause]
    eligible, paid = child.eligible & by_episode, child.paid_for & by_episode
    record_programmes(constants, cell, eligible, child.covered, paid, child.weight)


@rule
def record_death(constants: Constants, cell: Cell, child: Child) -> None:
    record_cover(constants, cell, child)
    cell.deaths[child.wasting, child.cause_of_death] += child.weight
    cell.deaths_waiting[child.care] += child.weight * (child.treatment == Treatment.WAITING)
    cell.deaths_queued[child.care] += child.weight * (child.treatment == Treatment.QUEUED)


@rule
def _record_risk(cell: Cell, child: Child, cause: int, years_at_risk: float, years_lost: float) -> None:
    expected = child.death_rate[cause] * years_at_risk
    cell.expected_deaths[child.wasting, cause] += expected
    cell.ylls[child.wasting, cause] += expected * years_lost


@rule
def record_time(constants: Constants, cell: Cell, child: Child, years: float, years_at_risk: float) -> None:
    """Count the years that start now, in the child's present state.

    Its hazards of death times `years_at_risk` are its expected deaths. That differs from `years` only with time steps.
    """
    if constants.ladder.in_use:
        add_time_by_arm(cell.arm_years, child, years)
    mean_age = child.now - child.born + years / 2
    years, years_at_risk = child.weight * years, child.weight * years_at_risk

    wasting, stunting, feeding = child.wasting, child.stunting, child.feeding
    cell.years[child.level, child.treatment] += years
    cell.exposed_years[wasting, stunting, feeding] += years

    years_lost = child.life_expectancy.intercept + child.life_expectancy.slope * mean_age
    illness, harm = 0, constants.disability[wasting, 0, Cause.PEM] + child.death_rate[Cause.PEM]
    for cause in range(INFECTION_COUNT):
        illness += child.ill[cause] << cause
        harm += child.death_rate[cause]
    if illness or harm > 0:  # most time is spent well, when all of this would add 0
        for cause in range(INFECTION_COUNT):
            cell.ill_years[wasting, stunting, feeding, cause] += child.ill[cause] * years
            cell.infection_deaths[wasting, stunting, feeding, cause] += child.death_rate[cause] * years_at_risk
        for cause in range(DISABLING_CAUSES):
            cell.ylds[wasting, cause] += constants.disability[wasting, illness, cause] * years
            _record_risk(cell, child, cause, years_at_risk, years_lost)
    for cause in range(DISABLING_CAUSES, CAUSE_COUNT):
        _record_risk(cell, child, cause, years_at_risk, years_lost)

    moments = cell.height_moments[int(child.age_reached >= EIGHTEEN_MONTHS), child.level]
    moments[0] += years
    moments[1] += years * child.height_score
    moments[2] += years * child.height_score**2
    child.years_uncounted += years
    if constants.ladder.in_use:
        cell.underweight_years += years if child.body.underweight else 0.0
        cell.care_years[child.care] += years if is_enrolled(child) else 0.0


@rule
def add_time_by_arm(arm_years: Array, child: Child, years: float) -> None:
    """An arm grows with age, so it can pass a cut-off with no event."""
    body, weight, in_care = child.body, child.weight, int(is_enrolled(child))
    wasted = min(max(body.arm_wasted_until - child.now, 0.0), years)
    arm_years[child.wasting, 0, in_care] += weight * (years - wasted)
    if wasted > 0:
        severe = min(max(body.arm_severe_until - child.now, 0.0), years)
        arm_years[child.wasting, 1, in_care] += weight * (wasted - severe)
        arm_years[child.wasting, 2, in_care] += weight * severe


@rule
def record_cover(constants: Constants, cell: Cell, child: Child) -> None:
    """Count time in programmes. Cover changes only at boundaries, so this can wait for one, or for death."""
    if child.years_uncounted > 0:
        by_year = constants.priced_by[Pricing.CHILD_YEAR]
        by_time = by_year | constants.priced_by[Pricing.CHILD] | constants.priced_by[Pricing.COURSE]
        eligible, paid = child.eligible & by_time, child.paid_for & by_year
        record_programmes(constants, cell, eligible, child.covered, paid, child.years_uncounted)
        if (
            constants.ladder.in_use and child.age_reached >= SIX_MONTHS
        ):  # whose access is by the year; see `engines.access`
            for care in range(FIRST_PREVENTIVE):
                cell.eligible[care] += child.years_uncounted
        child.years_uncounted = 0.0
