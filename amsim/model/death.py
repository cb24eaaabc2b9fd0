"""Dying."""

from amsim.labels import CAUSE_COUNT, Event, Outcome
from amsim.model.child import Child, is_enrolled
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Trait, trait
from amsim.model.parameters import Constants
from amsim.model.registry.cell import Cell
from amsim.model.registry.counting import record_death
from amsim.model.registry.services import record_outcome


@rule
def die(constants: Constants, cell: Cell, child: Child) -> None:
    """End the life, of a cause chosen in proportion to the death rates."""
    left = trait(child.luck, Trait.CAUSE_OF_DEATH) * child.hazard[Event.DEATH]
    for cause in range(CAUSE_COUNT):
        if left > 0 and child.death_rate[cause] > 0:
            child.cause_of_death = cause
            left -= child.death_rate[cause]
    child.alive, child.died = False, True
    record_death(constants, cell, child)
    if constants.ladder.in_use and is_enrolled(child):
        child.course.outcome = Outcome.DIED
        record_outcome(cell, child)
