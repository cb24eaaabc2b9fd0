"""The one place that counts. A registry is an array of cells by slot of the calendar, sex and age group.

Its size does not depend on the number of children. Its last slot takes what happens before the window, and is dropped.
"""

from typing import Any

import numpy as np

from amsim.labels import (
    AGE_GROUPS,
    CAUSE_COUNT,
    FEEDING_RANKS,
    INFECTION_COUNT,
    LEVELS,
    SEXES,
    TREATMENTS,
    Array,
    Cause,
)
from amsim.model.episodes import MOST_EPISODES, RECOVERY_DAYS, RELAPSE_MONTHS
from amsim.model.machinery.jit import rule
from amsim.model.programmes import BY_THE_YEAR, of_age
from amsim.model.records import PROGRAMME_COUNT, Model, Record, blank, layout, record_type

PRETERM_WEEKS = 37.0
EIGHTEEN_MONTHS = 1.5  # z-scores are kept apart for 12-17 and 18-23 months, as cohort studies report them
DISABLING_CAUSES = Cause.PEM + 1
_RISKS = (4, 4, FEEDING_RANKS)  # wasting, stunting and feeding
_BY_INFECTION = (*_RISKS, INFECTION_COUNT)

CELL = record_type(
    layout("f8", years=(len(LEVELS), len(TREATMENTS)), moves=(4, 4), recoveries=INFECTION_COUNT)
    + layout("f8", exposed_years=_RISKS, ill_years=_BY_INFECTION, cases=_BY_INFECTION, infection_deaths=_BY_INFECTION)
    + layout("f8", deaths=(4, CAUSE_COUNT), expected_deaths=(4, CAUSE_COUNT), ylls=(4, CAUSE_COUNT))
    + layout("f8", ylds=(4, CAUSE_COUNT), height_moments=(2, len(LEVELS), 3))
    + layout("f8", units=PROGRAMME_COUNT, cost=PROGRAMME_COUNT, eligible=PROGRAMME_COUNT, reached=PROGRAMME_COUNT)
    + layout("f8", gained_access=2, arrivals=2, responses=2, deaths_waiting=(2, 2))
    # Births and their grams are by whether the mother was underweight; 28-day survivors by low weight, then wasted.
    + layout("f8", births=2, birth_grams=2, low_weight_births=(), preterm_births=(), rank_moments=5, survivors=(2, 2))
    + layout("f8", episodes_followed=len(RECOVERY_DAYS), episodes_cured=len(RECOVERY_DAYS))
    + layout("f8", cures_followed=(2, len(RELAPSE_MONTHS)), relapses=(2, len(RELAPSE_MONTHS)))
    + layout("f8", leavers=MOST_EPISODES + 1, leavers_episodes=())
    + layout("f8", admission_wait_years=2, clinic_years=(), place_years=(), stock_out_years=())
    + layout("f8", sachets_delivered=(), sachets_dispensed=())
)


def new_registry(model: Model) -> Array:
    return blank((model.calendar["slot"].max() + 2, len(SEXES), len(AGE_GROUPS)), CELL)


def as_numbers(registry: Array) -> Array:
    """The same memory as plain numbers, with one more axis, so that registries can be added."""
    return registry.view(np.float64).reshape(*registry.shape, -1)


def as_cells(numbers: Array) -> Array:
    return np.ascontiguousarray(numbers).view(CELL)[..., 0]


@rule
def record_service(rules: Record, cell: Record, programme: int, units: float) -> None:
    cell.units[programme] += units
    cell.cost[programme] += units * rules.price[programme]


@rule
def record_reach(cell: Record, programme: int, covered: Any, amount: float) -> None:
    cell.eligible[programme] += amount
    cell.reached[programme] += covered * amount


@rule
def record_birth(cell: Record, child: Record, low_weight: bool, underweight: bool, rank: float) -> None:
    cell.births[int(underweight)] += 1
    cell.birth_grams[int(underweight)] += child.grams
    cell.low_weight_births += low_weight
    cell.preterm_births += child.weeks < PRETERM_WEEKS
    height = child.stunting_percentile
    for index, moment in enumerate((rank, height, rank**2, height**2, rank * height)):
        cell.rank_moments[index] += moment


@rule
def _record_risk(cell: Record, child: Record, cause: int, at_risk: float, years_left: float) -> None:
    expected = child.death_rate[cause] * at_risk
    cell.expected_deaths[child.wasting, cause] += expected
    cell.ylls[child.wasting, cause] += expected * years_left


@rule
def record_time(rules: Record, cell: Record, child: Record, years: float, at_risk: float, years_left: float) -> None:
    """Count time in the child's present state. Hazards of death times `at_risk` are its expected deaths."""
    wasting, stunting, feeding = child.wasting, child.stunting, child.feeding
    cell.years[child.level, child.treatment] += years
    cell.exposed_years[wasting, stunting, feeding] += years
    illness, harm = 0, rules.disability[wasting, 0, Cause.PEM] + child.death_rate[Cause.PEM]
    for cause in range(INFECTION_COUNT):
        illness += child.ill[cause] << cause
        harm += child.death_rate[cause]
    if illness or harm > 0:  # most time is spent well, when all of this would add 0
        for cause in range(INFECTION_COUNT):
            cell.ill_years[wasting, stunting, feeding, cause] += child.ill[cause] * years
            cell.infection_deaths[wasting, stunting, feeding, cause] += child.death_rate[cause] * at_risk
        for cause in range(DISABLING_CAUSES):
            cell.ylds[wasting, cause] += rules.disability[wasting, illness, cause] * years
            _record_risk(cell, child, cause, at_risk, years_left)
    for cause in range(DISABLING_CAUSES, CAUSE_COUNT):
        _record_risk(cell, child, cause, at_risk, years_left)

    half = int(child.age_mark >= EIGHTEEN_MONTHS)
    cell.height_moments[half, child.level, 0] += years
    cell.height_moments[half, child.level, 1] += years * child.height_score
    cell.height_moments[half, child.level, 2] += years * child.height_score**2
    for programme in BY_THE_YEAR:
        if child.covered[programme]:
            record_reach(cell, programme, True, years)
            record_service(rules, cell, programme, years)
        elif of_age(rules, child, programme):
            cell.eligible[programme] += years
