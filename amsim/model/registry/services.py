"""Counting treatment: admissions, what they use, and how they end."""

from amsim.labels import DAYS_PER_YEAR
from amsim.model.child import Child
from amsim.model.machinery.jit import rule
from amsim.model.registry.cell import Cell


@rule
def record_admission(cell: Cell, care: int, cost: float, sachets: float) -> None:
    cell.units[care] += 1
    record_supplies(cell, care, cost, sachets)


@rule
def record_supplies(cell: Cell, care: int, cost: float, sachets: float) -> None:
    cell.cost[care] += cost
    cell.sachets[care] += sachets


@rule
def record_outcome(cell: Cell, child: Child) -> None:
    course = child.course
    cell.exits[child.care, course.outcome] += 1
    cell.exit_days[child.care, course.outcome] += (child.now - course.start) * DAYS_PER_YEAR
    cell.exit_sachets[child.care, course.outcome] += course.sachets
