"""Preventive programmes. One rule serves them all, whatever their definitions:

A child is covered while it is eligible and coverage reaches it. It then has the programme's effects, and those of any
that the programme includes, and the effects of different programmes multiply.
"""

import math

from amsim.labels import CAUSE_COUNT, INFECTION_COUNT, WASTING, Only, Pricing
from amsim.model.child import Child
from amsim.model.coverage import is_reached, next_switch, take_percentile
from amsim.model.eligibility import eligible_among, qualified_among, qualified_until, qualify_at_birth
from amsim.model.machinery.jit import rule
from amsim.model.machinery.sets import NO_PROGRAMMES, ProgrammeSet, has, just_if, pop
from amsim.model.machinery.streams import trait
from amsim.model.parameters import Constants, Effects, Period
from amsim.model.registry.cell import Cell
from amsim.model.registry.counting import record_programmes

_STATE_COUNT = len(WASTING)


@rule
def review_cover(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """Bring the child's programmes up to date."""
    by_birth, by_child = constants.priced_by[Pricing.BIRTH], constants.priced_by[Pricing.CHILD]
    child.eligible = eligible_among(constants, child, constants.after_birth)
    # What is priced by the birth was settled on that day. What is priced by the child, such as a vaccine, is kept.
    reached = _reached_among(period, child, child.eligible & ~by_birth)
    child.kept |= reached & by_child
    take_up(constants, child, reached | (child.kept & child.eligible))

    _charge_on_starting(constants, cell, child)
    child.cover_changes = next_change_of_cover(constants, period, child)


@rule
def _charge_on_starting(constants: Constants, cell: Cell, child: Child) -> None:
    """A price by the child falls due once in a life, and a price by the course once for each spell of cover."""
    by_child, by_course = constants.priced_by[Pricing.CHILD], constants.priced_by[Pricing.COURSE]
    ended = by_course & ~child.covered
    due = child.paid_for & (by_child | by_course) & ~child.charged
    record_programmes(constants, cell, NO_PROGRAMMES, NO_PROGRAMMES, due, child.weight)
    child.charged = (child.charged | due) & ~ended


@rule
def take_up(constants: Constants, child: Child, programmes: ProgrammeSet) -> None:
    """Cover the child with these programmes and no others. One that another includes is not paid for again."""
    included = _included_in(constants, programmes)
    child.paid_for = programmes & ~included
    if programmes | included != child.covered:
        child.covered = programmes | included
        child.ever_covered |= child.covered
        combine_effects(constants, child)


@rule
def combine_effects(constants: Constants, child: Child) -> None:
    """Effects on stunting last for life. The others last while the child is covered."""
    effects, left = child.effects, child.ever_covered
    at_baseline = child.reached_at_baseline | _included_in(constants, child.reached_at_baseline & left)
    clear_effects(effects)
    while left:
        index, left = pop(left)
        programme = constants.programmes[index]
        if has(child.covered, index):
            _multiply(effects, programme.effects)
        # Given for part of each year, a programme has that part of its effect on stunting.
        dose = 1.0 if has(at_baseline, index) else programme.share_of_year
        effects.moderate_stunting *= 1 + dose * (programme.effects.moderate_stunting - 1)
        effects.severe_stunting *= 1 + dose * (programme.effects.severe_stunting - 1)


@rule
def clear_effects(effects: Effects) -> None:
    for state in range(_STATE_COUNT):
        effects.onset[state] = 1.0
    for cause in range(INFECTION_COUNT):
        effects.incidence[cause] = effects.recovery[cause] = 1.0
    for cause in range(CAUSE_COUNT):
        effects.mortality[cause] = 1.0
    effects.non_exclusive_feeding = effects.discontinued_feeding = 1.0
    effects.moderate_stunting = effects.severe_stunting = 1.0


@rule
def _multiply(effects: Effects, by: Effects) -> None:
    for state in range(_STATE_COUNT):
        effects.onset[state] *= by.onset[state]
    for cause in range(INFECTION_COUNT):
        effects.incidence[cause] *= by.incidence[cause]
        effects.recovery[cause] *= by.recovery[cause]
    for cause in range(CAUSE_COUNT):
        effects.mortality[cause] *= by.mortality[cause]
    effects.non_exclusive_feeding *= by.non_exclusive_feeding
    effects.discontinued_feeding *= by.discontinued_feeding


@rule
def _included_in(constants: Constants, programmes: ProgrammeSet) -> ProgrammeSet:
    included = NO_PROGRAMMES
    while programmes:
        index, programmes = pop(programmes)
        included |= constants.programmes[index].includes
    return included


@rule
def _reached_among(period: Period, child: Child, programmes: ProgrammeSet) -> ProgrammeSet:
    reached = NO_PROGRAMMES
    while programmes:
        index, programmes = pop(programmes)
        reached |= just_if(index, is_reached(period, child, index))
    return reached


@rule
def next_change_of_cover(constants: Constants, period: Period, child: Child) -> float:
    soonest, left = period.programmes_change, constants.after_birth
    while left:
        index, left = pop(left)
        programme = constants.programmes[index]
        if child.age_reached < programme.from_age:
            soonest = min(soonest, child.born + programme.from_age)
        elif has(child.eligible, index):
            soonest = min(soonest, child.born + programme.until_age, qualified_until(programme, child))
            if not has(constants.priced_by[Pricing.BIRTH], index):
                soonest = min(soonest, next_switch(child, index))
    return soonest


@rule
def take_lifelong_percentiles(constants: Constants, child: Child) -> None:
    left = constants.preventive
    while left:
        index, left = pop(left)
        take_percentile(constants, child, index, trait(child.luck, constants.programmes[index].stream))


@rule
def join_programmes(constants: Constants, child: Child) -> None:
    """Give a newborn its place in each programme. As yet it meets no condition, and has no cover."""
    take_lifelong_percentiles(constants, child)
    child.qualified_on[:] = -math.inf
    qualify_at_birth(child, Only.ANYONE, True)
    child.cover_changes = child.born
    clear_effects(child.effects)


@rule
def grams_gained(constants: Constants, period: Period, child: Child) -> float:
    """The table of birth weights already holds today's programmes, so only a change from them moves a weight."""
    if child.now < constants.scale_up_start:
        return 0.0
    eligible = eligible_among(constants, child, constants.adding_grams)
    reached, reached_at_baseline = _reached_among(period, child, eligible), eligible & child.reached_at_baseline
    return (
        _grams(constants, reached) - _grams(constants, reached_at_baseline) if reached != reached_at_baseline else 0.0
    )


@rule
def _grams(constants: Constants, programmes: ProgrammeSet) -> float:
    grams, left = 0.0, programmes | _included_in(constants, programmes)
    while left:
        index, left = pop(left)
        grams += constants.programmes[index].grams
    return grams


@rule
def give_at_birth(constants: Constants, period: Period, cell: Cell, child: Child) -> None:
    """Programmes priced by the birth are given, or not, on this day, whatever the ages at which they act."""
    qualified = qualified_among(constants, child, constants.priced_by[Pricing.BIRTH])
    child.kept = _reached_among(period, child, qualified)
    included = _included_in(constants, child.kept)
    record_programmes(constants, cell, qualified, child.kept | included, child.kept & ~included, child.weight)
