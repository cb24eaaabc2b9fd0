"""Moving between the wasting states: none, mild, MAM and SAM."""

from amsim.labels import Event, Level, Only, Treatment, Wasting
from amsim.model.child import Child, care_for
from amsim.model.eligibility import qualify_by_cure
from amsim.model.machinery.clocks import switch_clocks
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Stream, next_uniform
from amsim.model.parameters import Constants, Period
from amsim.model.registry.cell import Cell
from amsim.model.registry.episodes import record_move
from amsim.model.treatment import offer_treatment


@rule
def destination(state: int, treatment: int, event: int) -> int:
    """Where a wasting event leads: one state down or up, except that treated recovery from SAM skips MAM."""
    if event == Event.WORSEN:
        return state + 1
    if event == Event.GIVEN_CURE or treatment == Treatment.RESPONDING:
        return Wasting.MILD.value
    return state - 1


@rule
def change_wasting(constants: Constants, period: Period, cell: Cell, child: Child, event: int) -> None:
    state = destination(child.wasting, child.treatment, event)
    record_move(constants, cell, child, state)
    if event == Event.RECOVER and child.treatment == Treatment.RESPONDING:
        qualify_by_cure(constants, child, Only.AFTER_SAM_CURE if child.wasting == Wasting.SAM else Only.AFTER_MAM_CURE)
    enter_state(constants, period, cell, child, state)


@rule
def enter_state(constants: Constants, period: Period, cell: Cell, child: Child, state: int) -> None:
    """Begin a spell in a state, which ends the last spell and its treatment."""
    child.wasting, child.care = state, care_for(state)
    switch_clocks(child.luck, state)
    if state == Wasting.MAM:
        worse = next_uniform(child.luck, Stream.SUBSTATE) < constants.worse_mam_share
        child.level = Level.MAM_WORSE if worse else Level.MAM_BETTER
    else:
        child.level = Level.SAM.value if state == Wasting.SAM else state
    offer_treatment(constants, period, cell, child)
