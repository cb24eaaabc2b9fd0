"""The next-reaction method: each hazard runs down a unit-exponential clock of its own, and the first to empty fires.

A clock keeps what it has left while its hazard is zero, so two scenarios give a child the same luck.
"""

import math

from amsim.model.jit import rule
from amsim.model.records import FIRST_INFECTION, HAZARD_COUNT, Event, Record
from amsim.model.streams import next_uniform


@rule
def _stream(child: Record, event: int) -> int:
    return HAZARD_COUNT + child.wasting * FIRST_INFECTION + event if event < FIRST_INFECTION else event


@rule
def wind(child: Record, event: int) -> None:
    child.clock[event] = -math.log(next_uniform(child, _stream(child, event)))


@rule
def wind_all(child: Record) -> None:
    for event in range(HAZARD_COUNT):
        wind(child, event)


@rule
def switch_clocks(child: Record, state: int) -> None:
    """Move the child to a wasting state, putting the old state's clocks aside and taking up the new one's."""
    for event in range(FIRST_INFECTION):
        child.clock[_stream(child, event)] = child.clock[event]
    child.wasting = state
    for event in range(FIRST_INFECTION):
        child.clock[event] = child.clock[_stream(child, event)]
        if child.used[_stream(child, event)] == 0:
            wind(child, event)


@rule
def run_down(child: Record, years: float) -> None:
    for event in range(HAZARD_COUNT):
        child.clock[event] -= child.hazard[event] * years


@rule
def next_event(child: Record) -> float:
    """Note which event comes first, and return the years until it."""
    wait, first = child.boundary - child.now, Event.BOUNDARY.value
    for event in range(HAZARD_COUNT):
        due = abs(child.clock[event]) / child.hazard[event]  # rounding can leave a clock a hair below zero
        first = event if due < wait else first
        wait = due if due < wait else wait
    child.pending = first
    return max(wait, 0.0)
