"""The next-reaction method: each hazard runs down a unit-exponential clock of its own, and the first to empty fires.

A clock keeps what it has left while its hazard is zero, so two scenarios give a child the same luck.
"""

import math

from amsim.labels import FIRST_INFECTION, HAZARD_COUNT, Array, Event, Step, Wasting
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Luck, next_uniform

_COMMON = (Event.WORSEN.value, Event.RECOVER.value, Event.DIARRHEA.value)
_RARE = tuple(event for event in range(HAZARD_COUNT) if event not in _COMMON)


@rule
def _stream(luck: Luck, event: int) -> int:
    return HAZARD_COUNT + luck.state * FIRST_INFECTION + event if event < FIRST_INFECTION else event


@rule
def _exponential(luck: Luck, event: int) -> float:
    return -math.log(next_uniform(luck, _stream(luck, event)))


@rule
def wind(luck: Luck, event: int) -> None:
    if event == Event.DIARRHEA:
        # Half of all events are these. Drawn one ahead, the next event does not have to wait for the logarithm.
        luck.clock[event], luck.next_diarrhea_clock = luck.next_diarrhea_clock, _exponential(luck, event)
    elif event == Step.CHANCE and luck.next_chance_clock > 0:  # likewise
        luck.clock[event], luck.next_chance_clock = luck.next_chance_clock, _exponential(luck, event)
    else:
        luck.clock[event] = _exponential(luck, event)


@rule
def start_clocks(luck: Luck) -> None:
    """Wind a newborn's clocks, all but those of wasting, which wait until it enters a state."""
    luck.next_diarrhea_clock = _exponential(luck, Event.DIARRHEA.value)
    for event in range(FIRST_INFECTION, HAZARD_COUNT):
        wind(luck, event)


@rule
def start_ladders_clocks(luck: Luck) -> None:
    """The ladder has one set for life, and takes a state's that has them all."""
    switch_clocks(luck, Wasting.SAM.value)
    luck.next_chance_clock = _exponential(luck, Step.CHANCE.value)


@rule
def switch_clocks(luck: Luck, state: int) -> None:
    """Put the old wasting state's clocks aside, and take up the new one's."""
    for event in range(FIRST_INFECTION):
        luck.clock[_stream(luck, event)] = luck.clock[event]
    luck.state = state
    for event in range(FIRST_INFECTION):
        luck.clock[event] = luck.clock[_stream(luck, event)]
    if luck.used[_stream(luck, 0)] == 0:
        for event in range(FIRST_INFECTION):
            # Only MAM and SAM have the last two hazards, so below them a clock that never runs is not drawn.
            luck.clock[event] = _exponential(luck, event) if event <= Event.RECOVER or state >= Wasting.MAM else 1.0


@rule
def run_down(luck: Luck, hazard: Array, years: float) -> None:
    for event in range(HAZARD_COUNT):
        luck.clock[event] -= hazard[event] * years


@rule
def _first_among(luck: Luck, hazard: Array, events: tuple[int, ...], wait: float, first: int) -> tuple[float, int]:
    for event in events:
        due = abs(luck.clock[event]) / hazard[event]  # rounding can leave a clock a hair below zero
        first = event if due < wait else first
        wait = due if due < wait else wait
    return wait, first


@rule
def first_to_fire(luck: Luck, hazard: Array, years_to_boundary: float) -> tuple[float, int]:
    """The years until the first event, and which it is."""
    wait, first = _first_among(luck, hazard, _COMMON, years_to_boundary, Event.BOUNDARY.value)
    sooner = False
    for event in _RARE:
        sooner |= luck.clock[event] < hazard[event] * wait  # a quick look, with no division
    if sooner:
        wait, first = _first_among(luck, hazard, _RARE, wait, first)
    return max(wait, 0.0), first
