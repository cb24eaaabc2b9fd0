"""What all the engines compile: conceiving lives, taking them into a party, and one step of a life."""

from amsim.engines.parting import Party, join_party
from amsim.labels import Array, Event
from amsim.model.ageing import set_boundary
from amsim.model.child import Child
from amsim.model.coverage import next_switch, take_percentile
from amsim.model.ladder.screening import take_place_in_line
from amsim.model.life import pass_time, start_life, take_event
from amsim.model.machinery.jit import entry, rule
from amsim.model.machinery.records import Records
from amsim.model.parameters import Model
from amsim.model.programmes import next_change_of_cover, take_lifelong_percentiles
from amsim.model.registry.cell import Registry
from amsim.model.sampling import conceive
from amsim.model.situation import constants_of, period_of
from amsim.model.treatment import may_yet_enrol


@entry
def conceive_all(model: Model, children: Records[Child], numbers: Array, oversampling: bool) -> None:
    for index in range(len(numbers)):
        conceive(constants_of(model), children[index], numbers[index], oversampling)


@entry
def go_on_in(model: Model, registry: Registry, party: Party, children: Records[Child], rows: Array) -> None:
    """Take these rows' lives into a party, under the model of any of its scenarios.

    The unborn are born, unless the party would part before that.
    """
    for row in rows:
        child = children[row]
        join_party(constants_of(model), party, child)
        if not child.unborn:
            _hand_on(model, child)
        elif child.born < child.parts_at:
            start_life(model, registry, child)
        else:
            child.paused_before = child.born


@rule
def _hand_on(model: Model, child: Child) -> None:
    """Nothing has yet happened that would not have in this scenario. Only what lies ahead is worked out again."""
    constants, period = constants_of(model), period_of(model, child)
    take_lifelong_percentiles(constants, child)
    if constants.ladder.in_use:
        take_place_in_line(constants, child)
    elif may_yet_enrol(child):
        take_percentile(constants, child, child.care, child.access_percentile)
    # What is due in this very instant stays due.
    if may_yet_enrol(child) and child.access_changes > child.now:
        child.access_changes = next_switch(child, child.care)
    if child.cover_changes > child.now:
        child.cover_changes = next_change_of_cover(constants, period, child)
    child.rates_change = period.rates_change
    set_boundary(model, child)


@rule
def advance(model: Model, registry: Registry, child: Child, wait: float) -> None:
    """Record the wait that `time_to_next_event` returned, then take its event."""
    pass_time(model, registry, child, wait)
    if child.next_event == Event.DIARRHEA:  # the commonest by far, so it is compiled as a case of its own
        take_event(model, registry, child, Event.DIARRHEA.value)
    else:
        take_event(model, registry, child, child.next_event + 0)  # of the same type, so its rules are compiled once
