"""Access, enrolment and response, drawn afresh for each episode of MAM or SAM."""

import math

from amsim.labels import SIX_MONTHS, Level, Treatment, Wasting
from amsim.model.jit import rule
from amsim.model.programmes import scaled
from amsim.model.records import Record
from amsim.model.registry import record_reach, record_service
from amsim.model.streams import Stream, next_uniform

TARGET_AGE = 2.0  # targeted MAM treatment is for children younger than this, or in worse MAM


@rule
def programme_of(child: Record) -> int:
    return int(child.wasting == Wasting.SAM)


@rule
def offer_treatment(rules: Record, period: Record, cell: Record, child: Record) -> None:
    """Decide whether the episode that starts now has access."""
    child.treatment = Treatment.UNTREATED
    if child.wasting < Wasting.MAM or child.age_mark < SIX_MONTHS:
        return
    programme = programme_of(child)
    coverage = scaled(rules, period, programme, rules.coverage[programme], child.now)
    if rules.targeted and child.level == Level.MAM_BETTER and child.age_mark >= TARGET_AGE:
        coverage = min(coverage, rules.coverage[programme, 0])
    access = next_uniform(child, Stream.ACCESS + programme) < coverage
    record_reach(cell, programme, access, 1.0)
    if access:
        child.treatment = Treatment.WAITING
        child.needs_place = child.now >= rules.clinics_start
        if math.isinf(rules.enrol_rate[programme]):
            seek_care(rules, period, cell, child)


@rule
def seek_care(rules: Record, period: Record, cell: Record, child: Record) -> None:
    """The wait is over: enrol, or join the queue where clinics are limited."""
    cell.arrivals[programme_of(child)] += 1
    if child.needs_place:
        child.treatment = Treatment.QUEUED
    else:
        enrol(rules, period, cell, child)


@rule
def enrol(rules: Record, period: Record, cell: Record, child: Record) -> None:
    programme = programme_of(child)
    efficacy = scaled(rules, period, programme, rules.efficacy[programme], child.now)
    responds = next_uniform(child, Stream.RESPONSE + programme) < efficacy
    child.treatment = Treatment.RESPONDING if responds else Treatment.NOT_RESPONDING
    cell.responses[programme] += responds
    record_service(rules, cell, programme, 1.0)
