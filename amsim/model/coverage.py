"""Coverage through time, for treatment and prevention alike.

A child has a percentile in each programme, and is reached whenever coverage is above it. The scale-up moves coverage in
a straight line, so it crosses a percentile at most once, at a time that is known in advance.
"""

import math

from amsim.model.child import Child
from amsim.model.machinery.jit import rule
from amsim.model.machinery.sets import has, just, just_if
from amsim.model.parameters import Constants, Period, Ramp


@rule
def take_percentile(constants: Constants, child: Child, programme: int, percentile: float) -> None:
    """Note whether today's coverage reaches this percentile, and when the scale-up crosses it."""
    coverage = constants.programmes[programme].coverage
    child.reached_at_baseline &= ~just(programme)
    child.reached_at_baseline |= just_if(programme, percentile < coverage.baseline)
    child.switch_time[programme] = crossing(coverage, constants.scale_up_start, constants.scale_up_end, percentile)


@rule
def crossing(share: Ramp, start: float, end: float, percentile: float) -> float:
    """When a scale-up between these times takes a share past a percentile; infinite if it never does."""
    if (percentile < share.baseline) == (percentile < share.target):
        return math.inf
    return start + (percentile - share.baseline) / (share.target - share.baseline) * (end - start)


@rule
def is_reached(period: Period, child: Child, programme: int) -> bool:
    """Once the scale-up crosses its percentile, a rise has added the child or a cut has dropped it."""
    at_baseline = has(child.reached_at_baseline, programme)
    crossed = has(period.scaling_up, programme) and child.now >= child.switch_time[programme]
    return not at_baseline if crossed else at_baseline


@rule
def next_switch(child: Child, programme: int) -> float:
    return child.switch_time[programme] if child.switch_time[programme] > child.now else math.inf


@rule
def on_ramp(constants: Constants, period: Period, programme: int, share: Ramp, time: float) -> float:
    """Where the scale-up has brought a share by this time."""
    start, end = constants.scale_up_start, constants.scale_up_end
    if time < start or not has(period.scaling_up, programme):
        return share.baseline
    if time >= end:
        return share.target
    return share.baseline + (share.target - share.baseline) * (time - start) / (end - start)
