"""A course of treatment: its food and its cost, and its end."""

import math

from amsim.labels import DAYS_PER_YEAR, Treatment
from amsim.model.child import Child
from amsim.model.ladder_parameters import Regimen
from amsim.model.machinery.jit import rule
from amsim.model.parameters import Constants
from amsim.model.registry.cell import Cell
from amsim.model.registry.services import record_admission, record_outcome, record_supplies
from amsim.model.size.measuring import meets
from amsim.model.size.standards import weight_of


@rule
def regimen_of(constants: Constants, child: Child) -> Regimen:
    return constants.protocols[child.care, child.protocol].regimen


@rule
def begin_course(constants: Constants, cell: Cell, child: Child) -> None:
    course = child.course
    course.number += 1
    course.start = course.next_visit = child.now
    course.days = course.sachets = 0.0
    course.visits = course.good_visits = 0
    record_admission(cell, child, regimen_of(constants, child).admission_cost, 0.0)
    hand_out_food(constants, cell, child)


@rule
def hand_out_food(constants: Constants, cell: Cell, child: Child) -> None:
    """Enough until the next visit, by what was last `seen`. Less than the standard dose slows the gain."""
    ladder, regimen, course, step = constants.ladder, regimen_of(constants, child), child.course, 0
    while not meets(regimen.dose_for[step], child.body.seen):
        step += 1
    kilograms = 0.0
    if regimen.dose[step, 1] > 0 or regimen.standard_dose[1] > 0:
        kilograms = weight_of(ladder.standards[child.sex], child.now - child.born, child.height_score, child.body.whz)
    dose = regimen.dose[step, 0] + regimen.dose[step, 1] * kilograms
    share = dose / (regimen.standard_dose[0] + regimen.standard_dose[1] * kilograms)
    course.gain_rate = regimen.gain_rate * (share**ladder.dose_elasticity if share < 1 else 1.0)

    course.visits += 1
    until = min(course.visits * regimen.visit_years, regimen.longest_years)
    course.days_to_visit = until * DAYS_PER_YEAR - course.days
    course.next_visit, course.last_visit = course.start + until, until > regimen.longest_years - 1e-9
    sachets = dose * course.days_to_visit
    course.sachets += sachets * regimen.issued_per_sachet
    cost = regimen.visit_cost + sachets * regimen.sachet_cost
    record_supplies(cell, child, cost, sachets * regimen.issued_per_sachet)


@rule
def end_course(cell: Cell, child: Child, outcome: int) -> None:
    child.treatment, child.course.outcome, child.course.next_visit = Treatment.UNTREATED, outcome, math.inf
    child.in_need = False
    record_outcome(cell, child)
