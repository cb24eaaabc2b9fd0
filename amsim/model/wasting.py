"""Moving between the wasting states."""

from amsim.labels import Level, Treatment, Wasting
from amsim.model.episodes import record_episode_change
from amsim.model.machinery.clocks import switch_clocks
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Stream, next_uniform
from amsim.model.records import Event, Record
from amsim.model.treatment import offer_treatment


@rule
def destination(state: int, treatment: int, event: int) -> int:
    """Where a wasting event leads. Treated recovery from SAM skips MAM."""
    if event == Event.WORSEN:
        return state + 1
    if event == Event.GIVEN_CURE or treatment == Treatment.RESPONDING:
        return Wasting.MILD.value
    return state - 1


@rule
def enter_state(rules: Record, period: Record, cell: Record, child: Record, state: int) -> None:
    """Begin an episode of a state, which ends the last one and its treatment."""
    switch_clocks(child, state)
    child.level = Level.SAM.value if state == Wasting.SAM else state
    if state == Wasting.MAM and next_uniform(child, Stream.SUBSTATE) < rules.worse_share:
        child.level = Level.MAM_WORSE
    offer_treatment(rules, period, cell, child)


@rule
def change_wasting(rules: Record, period: Record, cell: Record, child: Record, event: int) -> None:
    state = destination(child.wasting, child.treatment, event)
    cell.moves[child.wasting, state] += 1
    record_episode_change(rules, cell, child, state)
    enter_state(rules, period, cell, child, state)
