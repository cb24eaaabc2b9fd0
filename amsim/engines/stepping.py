"""What all the engines compile: starting lives, one step of a life, and handing lives on to a scenario."""

from amsim.labels import Array, Event
from amsim.model.ageing import set_boundary
from amsim.model.child import Child
from amsim.model.coverage import next_switch, take_percentile
from amsim.model.ladder.screening import take_place_in_line
from amsim.model.life import pass_time, start_life, take_event, time_of_birth
from amsim.model.machinery.jit import entry, rule
from amsim.model.machinery.records import Records
from amsim.model.parameters import Model
from amsim.model.programmes import next_change_of_cover, take_lifelong_percentiles
from amsim.model.registry.cell import Registry
from amsim.model.situation import constants_of, period_of
from amsim.model.treatment import may_yet_enrol


@entry
def fill_birth_times(model: Model, numbers: Array, times: Array) -> None:
    for index in range(len(numbers)):
        times[index] = time_of_birth(constants_of(model), numbers[index])


@entry
def start_lives(model: Model, registry: Registry, children: Records[Child], numbers: Array) -> None:
    for index in range(len(children)):
        start_life(model, registry, children[index], numbers[index])


@rule
def advance(model: Model, registry: Registry, child: Child, wait: float) -> None:
    """Record the wait that `time_to_next_event` returned, then take its event."""
    pass_time(model, registry, child, wait)
    if child.next_event == Event.DIARRHEA:  # the commonest by far, so it is compiled as a case of its own
        take_event(model, registry, child, Event.DIARRHEA.value)
    else:
        take_event(model, registry, child, child.next_event)


@entry
def hand_on(model: Model, children: Records[Child]) -> None:
    """Move children who have lived at baseline, up to before any scale-up, into this scenario.

    Nothing has yet happened to them that would not have happened in it. Only what lies ahead is worked out again.
    """
    constants = constants_of(model)
    for index in range(len(children)):
        child = children[index]
        period = period_of(model, child)
        take_lifelong_percentiles(constants, child)
        if constants.ladder.in_use:
            take_place_in_line(constants, child)
        elif may_yet_enrol(child):
            take_percentile(constants, child, child.care, child.access_percentile)
            child.access_changes = next_switch(child, child.care)
        child.rates_change, child.cover_changes = period.rates_change, next_change_of_cover(constants, period, child)
        set_boundary(model, child)
