"""What changes with no chance in it: a child's age, the calendar, coverage, and the day of a visit.

Hazards are constant between these moments, which are called boundaries.
"""

import math

from amsim.labels import AGE_EDGES, EXIT_AGE, NEONATAL_END, SIX_MONTHS
from amsim.model.child import Child
from amsim.model.ladder.screening import screen
from amsim.model.ladder.steps import update_set_point
from amsim.model.ladder.visits import visit
from amsim.model.machinery.jit import rule
from amsim.model.parameters import Model
from amsim.model.percentiles import update_feeding, update_stunting
from amsim.model.programmes import review_cover
from amsim.model.registry.cell import Registry
from amsim.model.registry.counting import record_cover, record_survivor
from amsim.model.registry.episodes import record_fifth_birthday
from amsim.model.situation import cell_of, constants_of, period_of, rates_of
from amsim.model.size.body import grow, update_size
from amsim.model.treatment import begin_spell, offer_treatment, review_access


@rule
def _next_age_limit(model: Model, child: Child) -> float:
    return constants_of(model).age_limits[child.age_limits_passed + 1]


@rule
def _next_change(model: Model, child: Child) -> float:
    """When the child's hazards may next change."""
    next_age = child.born + _next_age_limit(model, child)
    return min(next_age, child.rates_change, child.access_changes, child.criteria_change, child.cover_changes)


@rule
def set_boundary(model: Model, child: Child) -> None:
    """The end of a period is a boundary even if nothing changes, because time is counted by period."""
    child.boundary = min(_next_change(model, child), period_of(model, child).end, child.course.next_visit)


@rule
def turn_calendar(model: Model, child: Child) -> None:
    while child.period + 1 < len(model.calendar) and child.now >= period_of(model, child).end:
        child.period += 1


@rule
def cross_boundary(model: Model, registry: Registry, child: Child) -> bool:
    """Return whether the child's hazards need working out again."""
    if child.newly_found:
        begin_spell(constants_of(model), period_of(model, child), cell_of(model, registry, child), child)
        return True
    record_cover(constants_of(model), cell_of(model, registry, child), child)
    if child.now >= constants_of(model).end:
        child.alive = False
        return False
    turn_calendar(model, child)
    changed = False
    if child.now >= child.course.next_visit:
        changed = visit(constants_of(model), period_of(model, child), cell_of(model, registry, child), child)
    if child.now >= _next_change(model, child):
        catch_up(model, registry, child)
    elif not changed:
        set_boundary(model, child)
        return False
    return child.alive


@rule
def catch_up(model: Model, registry: Registry, child: Child) -> None:
    """Make every change that is due, however many share this instant."""
    age_group = child.age_group
    while child.alive and child.now >= child.born + _next_age_limit(model, child):
        _pass_age_limit(model, registry, child)
    if not child.alive:
        return
    constants, period, cell = constants_of(model), period_of(model, child), cell_of(model, registry, child)
    child.rates_change = period.rates_change
    child.life_expectancy = model.life_lines[period.year, child.sex, child.age_limits_passed]
    review_access(constants, period, cell, child)
    if child.now >= child.cover_changes:
        review_cover(constants, period, cell, child)
    update_feeding(rates_of(model, child), child)
    update_stunting(constants, rates_of(model, child), period, child)
    if constants.ladder.in_use:
        older = child.age_group > age_group
        if older and child.age_reached > NEONATAL_END:
            grow(constants.ladder, child)
        update_set_point(constants.ladder, rates_of(model, child), child)
        update_size(constants.ladder, child)
        if older or child.now >= child.criteria_change:
            screen(constants, period, child)
        if child.now >= child.criteria_change:
            child.criteria_change = math.inf


@rule
def _pass_age_limit(model: Model, registry: Registry, child: Child) -> None:
    child.age_reached = _next_age_limit(model, child)
    child.age_limits_passed += 1
    if child.age_reached == EXIT_AGE:
        record_fifth_birthday(cell_of(model, registry, child), child)
        child.alive = False
        return
    if child.age_reached == AGE_EDGES[child.age_group + 1]:
        child.age_group += 1
    if child.age_reached == NEONATAL_END:
        record_survivor(cell_of(model, registry, child), child)
    if child.age_reached == SIX_MONTHS and not constants_of(model).ladder.in_use:
        offer_treatment(constants_of(model), period_of(model, child), cell_of(model, registry, child), child)
