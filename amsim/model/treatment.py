"""Treatment of MAM and SAM, from six months of age. Each spell in either state goes through it afresh:

    untreated <-> waiting -> (queued, if clinics are limited) -> responding, or not responding

A responder recovers faster, and straight to mild wasting. Nothing else differs: it can still worsen or die.
The growth model finds children in its own way, and joins this story at `seek_care`.
"""

import math

from amsim.labels import SIX_MONTHS, Level, Treatment, Wasting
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

TARGET_AGE = 2.0  # targeted MAM treatment is for children younger than this, or in worse MAM


@rule
def _is_treatable(child: Child) -> bool:
    return child.wasting >= Wasting.MAM and child.age_reached >= SIX_MONTHS


@rule
def may_yet_enrol(child: Child) -> bool:
    return _is_treatable(child) and not is_enrolled(child)


@rule
def _has_access(constants: Constants, period: Period, child: Child) -> bool:
    care = child.care
    outside_target = constants.targeted and child.level == Level.MAM_BETTER and child.age_reached >= TARGET_AGE
    if outside_target and not has(child.reached_at_baseline, care):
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
    if _is_treatable(child):
        care = child.care
        child.access_percentile = next_uniform(child.luck, Stream.ACCESS + care)
        child.protocol_percentile = next_uniform(child.luck, Stream.PROTOCOL)
        take_percentile(constants, child, care, child.access_percentile)
        child.had_access = _has_access(constants, period, child)
        record_reach(cell, care, child.had_access, 1.0)
        cell.spells[care, int(child.had_access)] += 1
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
        cell.gained_access[care] += not child.had_access
        child.treatment, child.had_access = Treatment.WAITING, True
        child.protocol = protocol_for(constants, period, child, child.care)
        if math.isinf(constants.protocols[care, child.protocol].enrol_rate):
            seek_care(constants, period, cell, child)


@rule
def seek_care(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """The wait is over: enrol, or where clinics are limited join the queue, from which `engines.clinic` admits."""
    cell.arrivals[child.care] += 1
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
    cell.responses[care] += responds
    if constants.ladder.in_use:
        begin_course(constants, cell, child)
    else:
        protocol = constants.protocols[care, child.protocol]
        child.access_changes = math.inf
        record_admission(cell, care, protocol.unit_cost, protocol.sachets)
