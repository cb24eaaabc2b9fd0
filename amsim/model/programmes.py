"""Who is covered by a programme, and when."""

import math
from typing import Any

from amsim.labels import PROGRAMME_WORDS, PROGRAMMES, SIX_MONTHS, Programme
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Trait, trait
from amsim.model.records import PROGRAMME_COUNT, Record


def _priced_by(*units: str) -> tuple[int, ...]:
    return tuple(index for index, name in enumerate(PROGRAMMES) if PROGRAMME_WORDS[name][1] in units)


# Programmes that follow a child through life, as against those that act at birth or on one episode of wasting.
ONGOING, BY_THE_YEAR = _priced_by("child_year", "episode"), _priced_by("child_year")
FIRST_PREVENTIVE = Programme.SQLNS.value


@rule
def scaled(rules: Record, period: Record, programme: int, ends: Any, time: float) -> float:
    """An efficacy on its straight line from baseline, `ends[0]`, to target, `ends[1]`."""
    if time < rules.scale_up_start or not period.scaled_up[programme]:
        return ends[0]
    if time >= rules.scale_up_end:
        return ends[1]
    return ends[0] + (ends[1] - ends[0]) * (time - rules.scale_up_start) / (rules.scale_up_end - rules.scale_up_start)


@rule
def place_in_line(rules: Record, child: Record, programme: int, percentile: float) -> None:
    """Note whether today's coverage includes this percentile, and when the scale-up passes it."""
    baseline, target = rules.coverage[programme, 0], rules.coverage[programme, 1]
    child.covered_at_baseline[programme] = percentile < baseline
    child.switch_time[programme] = math.inf
    if (percentile < baseline) != (percentile < target):
        along = (percentile - baseline) / (target - baseline)
        child.switch_time[programme] = rules.scale_up_start + along * (rules.scale_up_end - rules.scale_up_start)


@rule
def in_reach(period: Record, child: Record, programme: int) -> bool:
    switched = period.scaled_up[programme] and child.now >= child.switch_time[programme]
    return child.covered_at_baseline[programme] != switched


@rule
def assign_coverage(rules: Record, period: Record, child: Record) -> None:
    """Give a newborn its lifelong percentile in each preventive programme."""
    for programme in range(FIRST_PREVENTIVE, PROGRAMME_COUNT):
        shared = Programme.IFA.value if Programme.IFA <= programme <= Programme.BEP else programme
        place_in_line(rules, child, programme, trait(child, Trait.PROGRAMME + shared))
        child.covered[programme] = in_reach(period, child, programme)


@rule
def of_age(rules: Record, child: Record, programme: int) -> bool:
    if programme == Programme.SQLNS:
        return rules.sqlns_ages[0] <= child.age_mark < rules.sqlns_ages[1]
    return child.age_mark >= SIX_MONTHS


@rule
def update_coverage(rules: Record, period: Record, child: Record) -> float:
    """Bring the ongoing programmes up to date, and return when the scale-up next reaches this child."""
    upcoming = math.inf
    for programme in ONGOING:
        child.covered[programme] = of_age(rules, child, programme) and in_reach(period, child, programme)
        if child.switch_time[programme] > child.now:
            upcoming = min(upcoming, child.switch_time[programme])
    if child.covered[Programme.SQLNS]:
        # The effect on stunting outlasts the supplements. Those given for part of each year have that part of it.
        child.sqlns_dose = 1.0 if child.covered_at_baseline[Programme.SQLNS] else rules.sqlns_share_of_year
    return upcoming
