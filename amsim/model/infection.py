"""Falling ill and getting well. The three infections come and go independently, and do not pass between children."""

from amsim.model.child import Child
from amsim.model.machinery.jit import rule
from amsim.model.parameters import Constants
from amsim.model.registry.cell import Cell
from amsim.model.registry.counting import record_case


@rule
def fall_ill_or_get_well(constants: Constants, cell: Cell, child: Child, cause: int) -> None:
    if child.ill[cause]:
        child.ill[cause] = False
        cell.recoveries[cause] += child.weight
    else:
        child.ill[cause] = True
        # Care that shortens an episode is given as it begins, and holds until it ends.
        child.recovery_in_episode[cause] = child.effects.recovery[cause]
        record_case(constants, cell, child, cause)
