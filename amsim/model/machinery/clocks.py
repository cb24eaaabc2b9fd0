"""The next-reaction method: each hazard runs down a unit-exponential clock of its own, and the first to empty fires.

A clock keeps what it has left while its hazard is zero, so two scenarios give a child the same luck.
"""

import math

from amsim.labels import Wasting
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import next_uniform
from amsim.model.records import FIRST_INFECTION, HAZARD_COUNT, Event, Record

_COMMON = (Event.WORSEN.value, Event.RECOVER.value, Event.DIARRHEA.value)
_RARE = tuple(event for event in range(HAZARD_COUNT) if event not in _COMMON)


@rule
def _stream(child: Record, event: int) -> int:
    return HAZARD_COUNT + child.wasting * FIRST_INFECTION + event if event < FIRST_INFECTION else event


@rule
def _exponential(child: Record, event: int) -> float:
    return -math.log(next_uniform(child, _stream(child, event)))


@rule
def wind(child: Record, event: int) -> None:
    if event == Event.DIARRHEA:
        # Half of all events are these. Drawn one ahead, the next event does not have to wait for the logarithm.
        child.clock[event], child.spare_clock = child.spare_clock, _exponential(child, event)
    else:
        child.clock[event] = _exponential(child, event)


@rule
def wind_first(child: Record) -> None:
    """Wind a newborn's clocks, all but those of wasting, which wait until it enters a state."""
    child.spare_clock = _exponential(child, Event.DIARRHEA.value)
    for event in range(FIRST_INFECTION, HAZARD_COUNT):
        wind(child, event)


@rule
def switch_clocks(child: Record, state: int) -> None:
    """Move the child to a wasting state, putting the old state's clocks aside and taking up the new one's."""
    for event in range(FIRST_INFECTION):
        child.clock[_stream(child, event)] = child.clock[event]
    child.wasting = state
    for event in range(FIRST_INFECTION):
        child.clock[event] = child.clock[_stream(child, event)]
    if child.used[_stream(child, 0)] == 0:
        for event in range(FIRST_INFECTION):
            # Only MAM and SAM have the last two hazards, so below them a clock that never runs is not drawn.
            child.clock[event] = _exponential(child, event) if event <= Event.RECOVER or state >= Wasting.MAM else 1.0


@rule
def run_down(child: Record, years: float) -> None:
    for event in range(HAZARD_COUNT):
        child.clock[event] -= child.hazard[event] * years


@rule
def _first_among(child: Record, events: tuple[int, ...], wait: float, first: int) -> tuple[float, int]:
    for event in events:
        due = abs(child.clock[event]) / child.hazard[event]  # rounding can leave a clock a hair below zero
        first = event if due < wait else first
        wait = due if due < wait else wait
    return wait, first


@rule
def next_event(child: Record) -> float:
    """Note which event comes first, and return the years until it."""
    wait, first = _first_among(child, _COMMON, child.boundary - child.now, Event.BOUNDARY.value)
    sooner = False
    for event in _RARE:
        sooner |= child.clock[event] < child.hazard[event] * wait  # a quick look, with no division
    if sooner:
        wait, first = _first_among(child, _RARE, wait, first)
    child.pending = first
    return max(wait, 0.0)
