"""A life from start to end. Every engine tells this same story, and differs only in how it moves time:

conceive(...)
start_life(...)
while child.alive:
    wait = time_to_next_event(child)
    pass_time(..., wait)
    take_event(..., child.next_event)
"""

import math

from amsim.labels import FIRST_INFECTION, NEONATAL_END, Event, Step
from amsim.model.ageing import catch_up, cross_boundary, set_boundary, turn_calendar
from amsim.model.birth import be_born
from amsim.model.child import Child
from amsim.model.death import die
from amsim.model.hazards import update_for_illness, update_for_size, update_hazards
from amsim.model.infection import fall_ill_or_get_well
from amsim.model.ladder.screening import screen
from amsim.model.ladder.steps import rungs_moved, start_near_set_point, take_step
from amsim.model.machinery.clocks import (
    first_to_fire,
    run_down,
    start_clocks,
    start_ladders_clocks,
    wind,
)
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Trait, trait
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry
from amsim.model.registry.counting import record_time
from amsim.model.situation import cell_of, constants_of, period_of, rates_of
from amsim.model.size.body import update_size
from amsim.model.treatment import seek_care
from amsim.model.wasting import change_wasting, enter_state


@rule
def start_life(model: Model, registry: Registry, child: Child) -> None:
    """The instant of birth, for a record that `sampling.conceive` has filled."""
    child.unborn = False
    turn_calendar(model, child)

    # In a year with fewer births than the most, some numbers are not born at all.
    year, chance = period_of(model, child).year, trait(child.luck, Trait.SEX)
    girls, boys = model.births[year, 0].share, model.births[year, 1].share
    if chance < girls + boys:
        begin_life(model, registry, child, int(chance >= girls))


@rule
def begin_life(model: Model, registry: Registry, child: Child, sex: int) -> None:
    """Give a record that has its luck, its weight and its date of birth everything else."""
    child.alive, child.sex, child.now = True, sex, child.born
    child.episode_start = child.cured_at = -math.inf
    turn_calendar(model, child)
    constants, period, cell = constants_of(model), period_of(model, child), cell_of(model, registry, child)
    state = be_born(constants, period, model.births[period.year, child.sex], cell, child)
    start_clocks(child.luck)
    if constants.ladder.in_use:
        start_ladders_clocks(child.luck)
    else:
        enter_state(constants, period, cell, child, state)
    catch_up(model, registry, child)
    look_ahead(model, child)


@rule
def begin_at_age(model: Model, registry: Registry, child: Child, sex: int, now: float, age: float, state: int) -> None:
    """A made-up child, for teaching. A state of -1 leaves that to chance."""
    child.born, child.weight = now - age, 1.0
    begin_life(model, registry, child, sex)
    child.now = max(now, child.born + age)
    cross_boundary(model, registry, child)
    constants, period = constants_of(model), period_of(model, child)
    if not constants.ladder.in_use:
        if state >= 0:
            enter_state(constants, period, cell_of(model, registry, child), child, state)
    elif state >= 0 or child.age_reached >= NEONATAL_END:
        start_near_set_point(rates_of(model, child), child, state)
        update_size(constants.ladder, child)
        screen(constants, period, child)
    look_ahead(model, child)


@rule
def look_ahead(model: Model, child: Child) -> None:
    """Work out the child's hazards from its state, and how long they hold."""
    update_hazards(constants_of(model), rates_of(model, child), period_of(model, child), child)
    set_boundary(model, child)


@rule
def time_to_next_event(child: Child) -> float:
    """The hazards compete. Note which event comes first, and return the years until it."""
    wait, child.next_event = first_to_fire(child.luck, child.hazard, child.boundary - child.now)
    return wait


@rule
def observe(model: Model, registry: Registry, child: Child, years: float, years_at_risk: float) -> None:
    """Count the years that start now, unless they come before the run's first day.

    `years_at_risk` of death differs from `years` only in the engine that takes fixed time steps.
    """
    if period_of(model, child).slot >= 0:
        record_time(constants_of(model), cell_of(model, registry, child), child, years, years_at_risk)


@rule
def pass_time(model: Model, registry: Registry, child: Child, years: float) -> None:
    observe(model, registry, child, years, years)
    run_down(child.luck, child.hazard, years)
    child.now += years


@rule
def take_event(model: Model, registry: Registry, child: Child, event: int) -> None:
    if event == Event.BOUNDARY:
        child.now = child.boundary  # exactly, whatever rounding the sum of its waits has had
        if cross_boundary(model, registry, child):
            look_ahead(model, child)
    else:
        wind(child.luck, event)  # fresh luck, for the next event of this kind
        change_state(model, registry, child, event)


@rule
def change_state(model: Model, registry: Registry, child: Child, event: int) -> None:
    """Apply a hazard that has fired."""
    constants, period, cell = constants_of(model), period_of(model, child), cell_of(model, registry, child)
    if event == Event.DEATH:
        die(constants, cell, child)
    elif event >= FIRST_INFECTION:
        fall_ill_or_get_well(constants, cell, child, event - FIRST_INFECTION)
        update_for_illness(rates_of(model, child), child)
    else:
        if event == Event.ENROL:
            seek_care(constants, period, cell, child)
        elif not constants.ladder.in_use:
            change_wasting(constants, period, cell, child, event)
        else:
            rungs = rungs_moved(child, event)
            if rungs == 0:
                return
            level, stunting, size_rr = child.level, child.stunting, child.size_rr
            take_step(constants, rates_of(model, child), cell, child, rungs, event == Step.GAIN)
            update_size(constants.ladder, child)
            screen(constants, period, child)
            if child.level == level and child.stunting == stunting:
                update_for_size(constants, rates_of(model, child), period, child, child.size_rr / size_rr)
                return
        look_ahead(model, child)
