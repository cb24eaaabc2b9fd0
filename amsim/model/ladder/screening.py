"""Who is found to need which treatment.

From six months a child is screened whenever it steps, enters an age group or comes under new criteria, and the finding
stands until the next time. So a shorter wait admits children sooner, and does not give errors more chances to admit
them. A child has access for life, if coverage is above its percentile, and one percentile serves both treatments.
"""

import math

from amsim.labels import FIRST_PREVENTIVE, SIX_MONTHS, Care, Treatment
from amsim.model.child import Child, is_enrolled
from amsim.model.coverage import crossing, take_percentile
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Stream, Trait, trait
from amsim.model.parameters import Constants, Period
from amsim.model.size.measuring import measure, meets
from amsim.model.treatment import protocol_for

_NEITHER, _MAM, _SAM = -1, Care.MAM_TREATMENT.value, Care.SAM_TREATMENT.value
_JUST_AFTER = 1e-9  # at the crossing itself, rounding would decide whose criteria hold


@rule
def take_place_in_line(constants: Constants, child: Child) -> None:
    for care in range(FIRST_PREVENTIVE):
        take_percentile(constants, child, care, child.access_percentile)
    if constants.new_criteria:
        start, end = constants.scale_up_start, constants.scale_up_end
        time = crossing(constants.new_protocol, start, end, child.protocol_percentile) + _JUST_AFTER
        child.criteria_change = time if time > child.now else math.inf


@rule
def join_treatments(constants: Constants, child: Child) -> None:
    child.access_percentile = trait(child.luck, Trait.ACCESS)
    child.protocol_percentile = trait(child.luck, Trait.PROTOCOL)
    child.access_changes = math.inf
    take_place_in_line(constants, child)


@rule
def screen(constants: Constants, period: Period, child: Child) -> None:
    """A child in need is referred at a boundary in this same instant, until which all scenarios can share its life."""
    if is_enrolled(child) or child.age_reached < SIX_MONTHS:
        return
    care = _need_found(constants, period, child)
    if care == _NEITHER:
        child.in_need, child.treatment, child.access_changes = False, Treatment.UNTREATED, math.inf
        return
    if not child.in_need or care != child.care:
        child.in_need, child.newly_found, child.care, child.treatment = True, True, care, Treatment.UNTREATED
    if child.newly_found or constants.targeted:
        child.access_changes = child.boundary = child.now


@rule
def _need_found(constants: Constants, period: Period, child: Child) -> int:
    """One who measures severe is never for MAM's programme, even if it has nowhere else to go."""
    clear = constants.clear_of_criteria[child.age_group]
    if child.body.arm >= clear[0] and child.body.whz >= clear[1]:  # as most are, by so far that no error would do
        return _NEITHER
    measure(constants.ladder, child, child.now, Trait.SCREENING, child.luck.used[Stream.STEP + 0])
    for care in (_SAM, _MAM):
        if qualifies(constants, period, child, care):
            return care
    return _NEITHER


@rule
def qualifies(constants: Constants, period: Period, child: Child, care: int) -> bool:
    """By what was last `seen`."""
    regimen, met = constants.protocols[care, protocol_for(constants, period, child, care)].regimen, False
    for index in range(regimen.admit_count):
        met |= meets(regimen.admit[index], child.body.seen)
    return met
