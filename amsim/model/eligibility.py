"""Whom a preventive programme is for: children of its ages who meet its condition, if it has one."""

from amsim.labels import Only, Pricing
from amsim.model.child import Child
from amsim.model.machinery.jit import rule
from amsim.model.machinery.sets import NO_PROGRAMMES, ProgrammeSet, just_if, pop
from amsim.model.parameters import Constants, Programme


@rule
def qualify_at_birth(child: Child, condition: int, met: bool) -> None:
    if met:
        child.qualified_on[condition] = child.born


@rule
def qualify_by_cure(constants: Constants, child: Child, condition: int) -> None:
    """Each cure by treatment starts a new course of any programme that follows such a cure, at once."""
    if constants.only_for[condition]:
        child.qualified_on[condition] = child.cover_changes = child.now
        courses = constants.only_for[condition] & constants.priced_by[Pricing.COURSE]
        child.charged &= ~courses  # so they are to be paid for again


@rule
def qualified_until(programme: Programme, child: Child) -> float:
    return child.qualified_on[programme.only] + programme.years_eligible


@rule
def qualified_among(constants: Constants, child: Child, programmes: ProgrammeSet) -> ProgrammeSet:
    """Those whose condition it meets now."""
    qualified, left = programmes & constants.only_for[Only.ANYONE], programmes & ~constants.only_for[Only.ANYONE]
    while left:
        index, left = pop(left)
        qualified |= just_if(index, child.now < qualified_until(constants.programmes[index], child))
    return qualified


@rule
def eligible_among(constants: Constants, child: Child, programmes: ProgrammeSet) -> ProgrammeSet:
    """Those whose condition it meets now, and whose ages it is within."""
    eligible, left = NO_PROGRAMMES, qualified_among(constants, child, programmes)
    while left:
        index, left = pop(left)
        programme = constants.programmes[index]
        eligible |= just_if(index, programme.from_age <= child.age_reached < programme.until_age)
    return eligible
