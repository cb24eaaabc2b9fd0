"""Treatment of MAM and SAM, from six months of age. Each spell in either state goes through it afresh:

    untreated <-> waiting -> (queued, if clinics are limited) -> responding, or not responding

A responder recovers faster, and straight to mild wasting. Nothing else differs: it can still worsen or die.
"""

import math

from amsim.labels import SIX_MONTHS, Level, Treatment, Wasting
from amsim.model.child import Child, care_of
from amsim.model.coverage import is_reached, next_switch, on_ramp, take_percentile
from amsim.model.machinery.jit import rule
from amsim.model.machinery.sets import has
from amsim.model.machinery.streams import Stream, next_uniform
from amsim.model.parameters import Constants, Period
from amsim.model.registry.cell import Cell
from amsim.model.registry.counting import record_admission, record_reach

TARGET_AGE = 2.0  # targeted MAM treatment is for children younger than this, or in worse MAM


@rule
def _is_treatable(child: Child) -> bool:
    return child.wasting >= Wasting.MAM and child.age_reached >= SIX_MONTHS


@rule
def may_yet_enrol(child: Child) -> bool:
    enrolled = child.treatment == Treatment.RESPONDING or child.treatment == Treatment.NOT_RESPONDING
    return _is_treatable(child) and not enrolled


@rule
def _has_access(constants: Constants, period: Period, child: Child) -> bool:
    care = care_of(child)
    outside_target = constants.targeted and child.level == Level.MAM_BETTER and child.age_reached >= TARGET_AGE
    if outside_target and not has(child.reached_at_baseline, care):
        return False
    return is_reached(period, child, care)


@rule
def _take_protocol(constants: Constants, period: Period, child: Child) -> None:
    """A new protocol spreads with the scale-up. It sets the wait when access comes, and the course on arrival."""
    share = on_ramp(constants, period, care_of(child), constants.new_protocol, child.now)
    child.protocol = int(child.protocol_percentile < share)


@rule
def offer_treatment(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """Give the spell that starts now its percentile. A lifelong one would pile the untreated up in SAM."""
    child.treatment, child.access_changes = Treatment.UNTREATED, math.inf
    if _is_treatable(child):
        care = care_of(child)
        child.access_percentile = next_uniform(child.luck, Stream.ACCESS + care)
        child.protocol_percentile = next_uniform(child.luck, Stream.PROTOCOL)
        take_percentile(constants, child, care, child.access_percentile)
        child.had_access = _has_access(constants, period, child)
        record_reach(cell, care, child.had_access, 1.0)
        review_access(constants, period, cell, child)


@rule
def review_access(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """Until a child enrols, its access comes and goes with coverage."""
    if not may_yet_enrol(child):
        return
    care = care_of(child)
    child.access_changes = next_switch(child, care)
    if not _has_access(constants, period, child):
        child.treatment = Treatment.UNTREATED
    elif child.treatment == Treatment.UNTREATED:
        cell.gained_access[care] += not child.had_access
        child.treatment, child.had_access = Treatment.WAITING, True
        _take_protocol(constants, period, child)
        if math.isinf(constants.protocols[care, child.protocol].enrol_rate):
            seek_care(constants, period, cell, child)


@rule
def seek_care(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """The wait is over: enrol, or where clinics are limited join the queue, from which `engines.clinic` admits."""
    cell.arrivals[care_of(child)] += 1
    _take_protocol(constants, period, child)
    if child.now >= constants.clinics_start:
        child.treatment = Treatment.QUEUED
    else:
        enrol(constants, period, cell, child)


@rule
def enrol(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """The cost falls now, whether or not the child responds."""
    care = care_of(child)
    efficacy = on_ramp(constants, period, care, constants.efficacy[care], child.now)
    responds = next_uniform(child.luck, Stream.RESPONSE + care) < efficacy
    child.treatment = Treatment.RESPONDING if responds else Treatment.NOT_RESPONDING
    child.access_changes = math.inf
    cell.responses[care] += responds
    record_admission(cell, care, constants.protocols[care, child.protocol])
