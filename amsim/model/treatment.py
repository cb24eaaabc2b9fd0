"""Access, enrolment and response, drawn afresh for each episode of MAM or SAM."""

import math

from amsim.labels import SIX_MONTHS, Level, Treatment, Wasting
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Stream, next_uniform
from amsim.model.programmes import in_reach, place_in_line, scaled
from amsim.model.records import Record
from amsim.model.registry import record_reach, record_service

TARGET_AGE = 2.0  # targeted MAM treatment is for children younger than this, or in worse MAM


@rule
def programme_of(child: Record) -> int:
    return int(child.wasting == Wasting.SAM)


@rule
def _treatable(child: Record) -> bool:
    return child.wasting >= Wasting.MAM and child.age_mark >= SIX_MONTHS


@rule
def _has_access(rules: Record, period: Record, child: Record) -> bool:
    programme = programme_of(child)
    passed_over = rules.targeted and child.level == Level.MAM_BETTER and child.age_mark >= TARGET_AGE
    if passed_over and not child.covered_at_baseline[programme]:
        return False
    return in_reach(period, child, programme)


@rule
def offer_treatment(rules: Record, period: Record, cell: Record, child: Record) -> None:
    """Give the episode that starts now its percentile. It has access whenever coverage is above that."""
    child.treatment, child.access_changes = Treatment.UNTREATED, math.inf
    if _treatable(child):
        programme = programme_of(child)
        place_in_line(rules, child, programme, next_uniform(child, Stream.ACCESS + programme))
        child.had_access = _has_access(rules, period, child)
        record_reach(cell, programme, child.had_access, 1.0)
        review_access(rules, period, cell, child)


@rule
def review_access(rules: Record, period: Record, cell: Record, child: Record) -> None:
    """Until a child enrols, its access comes and goes with coverage."""
    if not _treatable(child) or child.treatment == Treatment.RESPONDING or child.treatment == Treatment.NOT_RESPONDING:
        return
    programme = programme_of(child)
    child.access_changes = child.switch_time[programme] if child.switch_time[programme] > child.now else math.inf
    if not _has_access(rules, period, child):
        child.treatment = Treatment.UNTREATED
    elif child.treatment == Treatment.UNTREATED:
        cell.gained_access[programme] += not child.had_access
        child.treatment, child.had_access = Treatment.WAITING, True
        if math.isinf(rules.enrol_rate[programme]):
            seek_care(rules, period, cell, child)


@rule
def seek_care(rules: Record, period: Record, cell: Record, child: Record) -> None:
    """The wait is over: enrol, or join the queue where clinics are limited."""
    cell.arrivals[programme_of(child)] += 1
    if child.now >= rules.clinics_start:
        child.treatment = Treatment.QUEUED
    else:
        enrol(rules, period, cell, child)


@rule
def enrol(rules: Record, period: Record, cell: Record, child: Record) -> None:
    programme = programme_of(child)
    efficacy = scaled(rules, period, programme, rules.efficacy[programme], child.now)
    responds = next_uniform(child, Stream.RESPONSE + programme) < efficacy
    child.treatment = Treatment.RESPONDING if responds else Treatment.NOT_RESPONDING
    child.access_changes = math.inf
    cell.responses[programme] += responds
    record_service(rules, cell, programme, 1.0)
