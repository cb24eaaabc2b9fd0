"""Treatment of MAM and SAM, from six months of age. Each spell in either state goes through it afresh:

    untreated <-> waiting -> (queued, if clinics are limited) -> responding, or not responding

A responder recovers faster, and straight to mild wasting. Nothing else differs: it can still worsen or die.
The growth model finds children in its own way, and joins this story at `begin_spell`.
"""

import math

from amsim.labels import SIX_MONTHS, Care, Level, Measure, Treatment, Wasting
from amsim.model.child import Child, is_enrolled
from amsim.model.course import begin_course
from amsim.model.coverage import is_reached, next_switch, on_ramp, take_percentile
from amsim.model.machinery.jit import rule
from amsim.model.machinery.sets import has
from amsim.model.machinery.streams import Stream, next_uniform
from amsim.model.parameters import Constants, Period
from amsim.model.registry.cell import Cell
from amsim.model.registry.counting import record_reach
from amsim.model.registry.services import record_admission

TARGET_AGE, WORSE_MAM = 2.0, -2.5  # targeted MAM treatment is for children younger than this, or thinner


@rule
def may_yet_enrol(child: Child) -> bool:
    return child.in_need and not is_enrolled(child)


@rule
def _has_access(constants: Constants, period: Period, child: Child) -> bool:
    care, better = child.care, child.level == Level.MAM_BETTER
    if constants.ladder.in_use:
        better = care == Care.MAM_TREATMENT and child.body.seen[Measure.WHZ] >= WORSE_MAM
    if constants.targeted and better and child.age_reached >= TARGET_AGE and not has(child.reached_at_baseline, care):
        return False
    return is_reached(period, child, care)


@rule
def protocol_for(constants: Constants, period: Period, child: Child, care: int) -> int:
    """A new protocol spreads with the scale-up. It sets the wait when access comes, and the course on arrival."""
    return int(child.protocol_percentile < on_ramp(constants, period, care, constants.new_protocol, child.now))


@rule
def offer_treatment(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """Give the spell that starts now its percentile. A lifelong one would pile the untreated up in SAM."""
    child.treatment, child.access_changes = Treatment.UNTREATED, math.inf
    child.in_need = child.wasting >= Wasting.MAM and child.age_reached >= SIX_MONTHS
    if child.in_need:
        child.access_percentile = next_uniform(child.luck, Stream.ACCESS + child.care)
        child.protocol_percentile = next_uniform(child.luck, Stream.PROTOCOL)
        take_percentile(constants, child, child.care, child.access_percentile)
        begin_spell(constants, period, cell, child)
        record_reach(cell, child.care, child.had_access, child.weight)


@rule
def begin_spell(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """The child has come to need a treatment, which may or may not reach it."""
    child.in_need, child.newly_found = True, False
    child.had_access = _has_access(constants, period, child)
    cell.spells[child.care, int(child.had_access)] += child.weight
    review_access(constants, period, cell, child)


@rule
def review_access(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """Until a child enrols, its access comes and goes with coverage."""
    if not may_yet_enrol(child):
        return
    care = child.care
    child.access_changes = next_switch(child, care)
    if not _has_access(constants, period, child):
        child.treatment = Treatment.UNTREATED
    elif child.treatment == Treatment.UNTREATED:
        cell.gained_access[care] += child.weight * (not child.had_access)
        child.treatment, child.had_access = Treatment.WAITING, True
        child.protocol = protocol_for(constants, period, child, child.care)
        if math.isinf(constants.protocols[care, child.protocol].enrol_rate):
            seek_care(constants, period, cell, child)


@rule
def seek_care(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """The wait is over: enrol, or where clinics are limited join the queue, from which `engines.clinic` admits."""
    cell.arrivals[child.care] += child.weight
    child.protocol = protocol_for(constants, period, child, child.care)
    if child.now >= constants.clinics_start:
        child.treatment = Treatment.QUEUED
    else:
        enrol(constants, period, cell, child)


@rule
def enrol(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """A course costs as much whether or not the child responds."""
    care = child.care
    efficacy = on_ramp(constants, period, care, constants.efficacy[care], child.now)
    responds = next_uniform(child.luck, Stream.RESPONSE + care) < efficacy
    child.treatment = Treatment.RESPONDING if responds else Treatment.NOT_RESPONDING
    child.access_changes = math.inf
    cell.responses[care] += child.weight * responds
    if constants.ladder.in_use:
        begin_course(constants, cell, child)
    else:
        protocol = constants.protocols[care, child.protocol]
        record_admission(cell, child, protocol.unit_cost, protocol.sachets)
