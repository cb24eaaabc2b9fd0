"""Who is sent to which treatment.

A child has access for life, if coverage is above its percentile, and one percentile serves both treatments. It is
screened whenever it steps, enters an age group or gains access. If it then measures within a criterion, it comes to the
clinic after the wait. So a shorter wait admits children sooner, and does not give errors more chances to admit them.
"""

import math

from amsim.labels import SIX_MONTHS, Care, Measure, Treatment
from amsim.model.child import Child, is_enrolled
from amsim.model.coverage import is_reached, next_switch, take_percentile
from amsim.model.machinery.jit import rule
from amsim.model.machinery.sets import has, just_if
from amsim.model.machinery.streams import Stream, Trait, trait
from amsim.model.parameters import Constants, Period
from amsim.model.registry.cell import Cell
from amsim.model.registry.episodes import record_access_gained, record_spell
from amsim.model.size.measuring import add_errors, look_at, meets
from amsim.model.treatment import TARGET_AGE, protocol_for

NEITHER = -1
_MAM, _SAM = Care.MAM_TREATMENT.value, Care.SAM_TREATMENT.value
_WORSE_MAM = -2.5


@rule
def take_place_in_line(constants: Constants, child: Child) -> None:
    for care in range(2):
        take_percentile(constants, child, care, child.access_percentile)
    if child.age_reached >= SIX_MONTHS:
        child.access_changes = min(next_switch(child, _MAM), next_switch(child, _SAM))


@rule
def join_treatments(constants: Constants, child: Child) -> None:
    child.access_percentile = trait(child.luck, Trait.ACCESS)
    child.protocol_percentile = trait(child.luck, Trait.PROTOCOL)
    child.access_changes = math.inf
    take_place_in_line(constants, child)


@rule
def review_screening(constants: Constants, period: Period, cell: Cell, child: Child, older: bool) -> None:
    """`older` says that it has just entered an age group."""
    if child.age_reached < SIX_MONTHS:
        return
    before = child.access
    child.access = just_if(_MAM, is_reached(period, child, _MAM)) | just_if(_SAM, is_reached(period, child, _SAM))
    child.access_changes = min(next_switch(child, _MAM), next_switch(child, _SAM))
    if older and child.age_reached == SIX_MONTHS:
        record_spell(cell, child, child.wasting)
    record_access_gained(cell, child)
    if older or child.access != before:
        screen(constants, period, child)


@rule
def screen(constants: Constants, period: Period, child: Child) -> None:
    if is_enrolled(child):
        return
    care = NEITHER
    if child.access and _may_qualify(constants, child):
        look_at(constants.ladder, child)
        add_errors(constants.ladder, child, Trait.SCREENING, child.luck.used[Stream.STEP + 0])
        care = treatment_for(constants, period, child)
    if care == NEITHER:
        child.treatment = Treatment.UNTREATED
    elif child.treatment == Treatment.UNTREATED or care != child.care:
        child.treatment, child.care = Treatment.WAITING, care
        child.protocol = protocol_for(constants, period, child, care)


@rule
def _may_qualify(constants: Constants, child: Child) -> bool:
    """Most children are so far from any criterion that they need not be measured."""
    clear = constants.clear_of_criteria[child.age_group]
    return child.body.arm < clear[0] or child.body.whz < clear[1]


@rule
def treatment_for(constants: Constants, period: Period, child: Child) -> int:
    """By what was last `seen`. MAM's programme refers a child who measures severe, even if it has nowhere to go."""
    if _qualifies(constants, period, child, _SAM):
        return _SAM if has(child.access, _SAM) else NEITHER
    outside_target = child.body.seen[Measure.WHZ] >= _WORSE_MAM and child.age_reached >= TARGET_AGE
    if constants.targeted and outside_target and not has(child.reached_at_baseline, _MAM):
        return NEITHER
    return _MAM if has(child.access, _MAM) and _qualifies(constants, period, child, _MAM) else NEITHER


@rule
def _qualifies(constants: Constants, period: Period, child: Child, care: int) -> bool:
    regimen, met = constants.protocols[care, protocol_for(constants, period, child, care)].regimen, False
    for index in range(regimen.admit_count):
        met |= meets(regimen.admit[index], child.body.seen)
    return met
