"""A visit to the clinic, at which a course goes on or ends."""

import math

from amsim.labels import DAYS_PER_YEAR, Care, Only, Outcome, Treatment
from amsim.model.child import Child
from amsim.model.course import end_course, hand_out_food, regimen_of
from amsim.model.coverage import is_reached, on_ramp
from amsim.model.eligibility import qualify_by_cure
from amsim.model.ladder.screening import qualifies
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Stream, Trait, next_uniform
from amsim.model.parameters import Constants, Period
from amsim.model.registry.cell import Cell
from amsim.model.size.measuring import measure, meets
from amsim.model.treatment import begin_spell, seek_care

GOOD_VISITS = 2  # running, for a cure
_SAM = Care.SAM_TREATMENT.value


@rule
def visit(constants: Constants, period: Period, cell: Cell, child: Child) -> bool:
    """Return whether its hazards have changed."""
    treatment, gain_rate = child.treatment, child.course.gain_rate
    _attend(constants, period, cell, child)
    return child.treatment != treatment or child.course.gain_rate != gain_rate


@rule
def _attend(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    regimen, course = regimen_of(constants, child), child.course
    course.days += course.days_to_visit
    if next_uniform(child.luck, Stream.VISIT) > math.exp(-regimen.default_rate * course.days_to_visit / DAYS_PER_YEAR):
        end_course(cell, child, Outcome.DEFAULTED.value)
        return

    measure(constants.ladder, child, child.now, Trait.VISITS, child.luck.used[Stream.VISIT + 0])
    course.good_visits = course.good_visits + 1 if meets(regimen.discharge, child.body.seen) else 0
    if child.care != _SAM and is_reached(period, child, _SAM) and qualifies(constants, period, child, _SAM):
        end_course(cell, child, Outcome.TRANSFERRED.value)
        child.care = _SAM
        begin_spell(constants, period, cell, child)
        seek_care(constants, period, cell, child)
    elif course.good_visits >= GOOD_VISITS:
        end_course(cell, child, Outcome.CURED.value)
        qualify_by_cure(constants, child, Only.AFTER_SAM_CURE if child.care == _SAM else Only.AFTER_MAM_CURE)
    elif course.last_visit:
        end_course(cell, child, Outcome.NON_RESPONSE.value)
    else:
        if child.treatment == Treatment.NOT_RESPONDING:
            _review(constants, period, child)
        hand_out_food(constants, cell, child)


@rule
def chance_of_review(constants: Constants, child: Child) -> float:
    """At the visit that is due."""
    return min(child.course.days_to_visit / DAYS_PER_YEAR / constants.ladder.review_years, 1.0)


@rule
def _review(constants: Constants, period: Period, child: Child) -> None:
    """Now and then a clinic looks into why a child is not gaining, and it has the same chance again to respond."""
    efficacy = on_ramp(constants, period, child.care, constants.efficacy[child.care], child.now)
    if next_uniform(child.luck, Stream.REVIEW) < efficacy * chance_of_review(constants, child):
        child.treatment = Treatment.RESPONDING
