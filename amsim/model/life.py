"""A life from start to end: be born, let time pass, apply an event. Engines differ only in how they move time."""

import math

from amsim.labels import AGE_EDGES, EXIT_AGE, NEONATAL_END, SIX_MONTHS, Array, Wasting
from amsim.model.birth import LOW_BIRTH_WEIGHT, be_born
from amsim.model.death import die, years_left
from amsim.model.episodes import record_fifth_birthday
from amsim.model.growth import update_growth
from amsim.model.hazards import update_illness, update_risks
from amsim.model.infection import change_infection
from amsim.model.machinery.clocks import run_down, wind, wind_first
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Trait, child_key, trait, uniform
from amsim.model.programmes import assign_coverage, update_coverage
from amsim.model.records import FIRST_INFECTION, Event, Model, Record
from amsim.model.registry import record_time
from amsim.model.treatment import offer_treatment, review_access, seek_care
from amsim.model.wasting import change_wasting, enter_state


@rule
def cell_of(model: Model, registry: Array, child: Record) -> Record:
    return registry[model.calendar[child.period].slot, child.sex, child.group]


@rule
def rates_of(model: Model, child: Record) -> Record:
    return model.rates[model.calendar[child.period].year, child.sex, child.group]


@rule
def start_life(model: Model, registry: Array, child: Record, number: int) -> None:
    """Fill a blank record with newborn `number`, at the instant of its birth."""
    rules = model.rules[0]
    child.key = child_key(rules.seed, rules.draw, number)
    along = uniform(child_key(rules.seed, 0, number), Trait.BIRTH_DATE, 0)
    child.born = child.now = along * (rules.end + EXIT_AGE) - EXIT_AGE
    _find_period(model, child)
    # In a year with fewer births than the most, some numbers are not born at all.
    year, sex = model.calendar[child.period].year, trait(child, Trait.SEX)
    girls, boys = model.births[year, 0].share, model.births[year, 1].share
    if sex < girls + boys:
        begin_life(model, registry, child, int(sex >= girls))


@rule
def begin_life(model: Model, registry: Array, child: Record, sex: int) -> None:
    """Give a record that has its key and its date of birth everything else."""
    child.alive, child.sex, child.now = True, sex, child.born
    child.episode_start = child.cured_at = -math.inf
    _find_period(model, child)
    rules, period, cell = model.rules[0], model.calendar[child.period], cell_of(model, registry, child)
    assign_coverage(rules, period, child)
    state = be_born(rules, model.births[period.year, child.sex], cell, child)
    wind_first(child)
    enter_state(rules, period, cell, child, state)
    cross_boundaries(model, registry, child)
    refresh(model, child)


@rule
def _find_period(model: Model, child: Record) -> None:
    while child.period + 1 < len(model.calendar) and child.now >= model.calendar[child.period].end:
        child.period += 1


@rule
def cross_boundaries(model: Model, registry: Array, child: Record) -> bool:
    """Pass every boundary that is due, however many share this instant. Return whether a hazard may have changed."""
    rules = model.rules[0]
    if child.now >= rules.end:
        child.alive = False
        return False
    _find_period(model, child)
    period = model.calendar[child.period]
    if child.now < min(child.own_boundary, child.access_changes) and child.period < child.settled_until:
        _set_boundary(period, child)
        return False
    while child.now >= child.born + rules.ages[child.age_index + 1]:
        child.age_index += 1
        child.age_mark = rules.ages[child.age_index]
        if child.age_mark == EXIT_AGE:
            record_fifth_birthday(cell_of(model, registry, child), child)
            child.alive = False
            return False
        child.group += child.age_mark == AGE_EDGES[child.group + 1]
        cell = cell_of(model, registry, child)
        if child.age_mark == NEONATAL_END:
            cell.survivors[int(child.grams <= LOW_BIRTH_WEIGHT), int(child.wasting >= Wasting.MAM)] += 1
        if child.age_mark == SIX_MONTHS:
            offer_treatment(rules, period, cell, child)
    for part in range(2):
        child.life_line[part] = model.life_lines[period.year, child.sex, child.age_index, part]
    review_access(rules, period, cell_of(model, registry, child), child)
    next_switch = update_coverage(rules, period, child)
    update_growth(rules, rates_of(model, child), period, child)
    child.own_boundary = min(child.born + rules.ages[child.age_index + 1], next_switch)
    child.settled_until = period.next_change
    return True


@rule
def _set_boundary(period: Record, child: Record) -> None:
    child.boundary = min(period.end, child.own_boundary, child.access_changes)


@rule
def refresh(model: Model, child: Record) -> None:
    """Bring all the hazards, and the time until which they hold, up to date with the child's state."""
    _set_boundary(model.calendar[child.period], child)
    update_risks(model.rules[0], rates_of(model, child), model.calendar[child.period], child)
    update_illness(rates_of(model, child), child)


@rule
def observe(model: Model, registry: Array, child: Record, years: float, at_risk: float) -> None:
    """Record the years that start now, if they fall in the window."""
    period = model.calendar[child.period]
    if period.slot >= 0:
        left = years_left(child, child.now - child.born + years / 2)
        record_time(model.rules[0], cell_of(model, registry, child), child, years, at_risk, left)


@rule
def pass_time(model: Model, registry: Array, child: Record, years: float) -> None:
    observe(model, registry, child, years, years)
    run_down(child, years)
    child.now += years


@rule
def apply_event(model: Model, registry: Array, child: Record, event: int) -> None:
    """Change the child's state by a hazard that has fired and been wound again."""
    rules, period, cell = model.rules[0], model.calendar[child.period], cell_of(model, registry, child)
    if event == Event.DEATH:
        die(cell, child)
    elif event >= FIRST_INFECTION:
        change_infection(rules, cell, child, event - FIRST_INFECTION)
    elif event == Event.ENROL:
        seek_care(rules, period, cell, child)
    else:
        change_wasting(rules, period, cell, child, event)


@rule
def advance(model: Model, registry: Array, child: Record, wait: float) -> None:
    """Record the wait that `next_event` returned, then apply its event."""
    pass_time(model, registry, child, wait)
    event = child.pending
    if event == Event.DIARRHEA:  # the commonest by far, so it is compiled as a case of its own
        _flip(model, registry, child, Event.DIARRHEA.value)
        return
    if event == Event.BOUNDARY:
        child.now = child.boundary
        if not cross_boundaries(model, registry, child):
            return
    else:
        wind(child, event)
        apply_event(model, registry, child, event)
    refresh(model, child)


@rule
def _flip(model: Model, registry: Array, child: Record, event: int) -> None:
    wind(child, event)
    change_infection(model.rules[0], cell_of(model, registry, child), child, event - FIRST_INFECTION)
    update_illness(rates_of(model, child), child)
