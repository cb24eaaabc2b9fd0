"""Dying, and the years of life that it costs."""

from amsim.labels import CAUSE_COUNT, Array, Treatment
from amsim.model.jit import rule
from amsim.model.records import LIFE_TABLE_STEPS_PER_YEAR, Event, Record
from amsim.model.streams import Trait, trait
from amsim.model.treatment import programme_of


@rule
def years_left(life_expectancy: Array, year: int, sex: int, age: float) -> float:
    position = age * LIFE_TABLE_STEPS_PER_YEAR
    step = min(int(position), life_expectancy.shape[2] - 2)
    lower = life_expectancy[year, sex, step]
    return lower + (position - step) * (life_expectancy[year, sex, step + 1] - lower)


@rule
def die(cell: Record, child: Record) -> None:
    """End the life, of a cause chosen in proportion to the hazards."""
    left = trait(child, Trait.CAUSE_OF_DEATH) * child.hazard[Event.DEATH]
    for cause in range(CAUSE_COUNT):
        if left > 0 and child.death_rate[cause] > 0:
            child.cause = cause
            left -= child.death_rate[cause]
    child.alive, child.died = False, True
    cell.deaths[child.wasting, child.cause] += 1
    if child.treatment == Treatment.WAITING or child.treatment == Treatment.QUEUED:
        cell.deaths_waiting[programme_of(child), int(child.treatment == Treatment.QUEUED)] += 1
