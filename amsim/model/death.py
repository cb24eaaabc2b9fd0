"""Dying, and the years of life that it costs."""

from amsim.labels import CAUSE_COUNT, Treatment
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Trait, trait
from amsim.model.records import Event, Record
from amsim.model.treatment import programme_of


@rule
def years_left(child: Record, age: float) -> float:
    """Life expectancy is a straight line between two age limits, and the child carries the line that it is on."""
    return child.life_line[0] + child.life_line[1] * age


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
