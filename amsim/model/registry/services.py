"""Counting treatment: admissions, what they use, and how they end."""

from amsim.labels import DAYS_PER_YEAR
from amsim.model.child import Child
from amsim.model.machinery.jit import rule
from amsim.model.registry.cell import Cell


@rule
def record_admission(cell: Cell, child: Child, cost: float, sachets: float) -> None:
    cell.units[child.care] += child.weight
    record_supplies(cell, child, cost, sachets)


@rule
def record_supplies(cell: Cell, child: Child, cost: float, sachets: float) -> None:
    cell.cost[child.care] += child.weight * cost
    cell.sachets[child.care] += child.weight * sachets


@rule
def record_outcome(cell: Cell, child: Child) -> None:
    course, weight = child.course, child.weight
    cell.exits[child.care, course.outcome] += weight
    cell.exit_days[child.care, course.outcome] += weight * (child.now - course.start) * DAYS_PER_YEAR
    cell.exit_sachets[child.care, course.outcome] += weight * course.sachets
