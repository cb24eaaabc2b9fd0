"""Whole lives as rows, one for each event, at compiled speed."""

import math
from collections.abc import Iterator

import numpy as np

from amsim.engines.stepping import advance
from amsim.labels import FIRST_INFECTION, INFECTIONS, Array, Event, Outcome, Treatment
from amsim.model.child import Child
from amsim.model.life import start_life, time_to_next_event
from amsim.model.machinery.jit import entry, rule
from amsim.model.machinery.records import Category, Count, Record, Records, blank
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry
from amsim.model.sampling import conceive
from amsim.model.situation import constants_of

EVENTS = (
    "birth",
    "wasting",
    "treatment",
    "boundary",
    "death",
    "exit",
    *INFECTIONS,
    *(f"{it}_ends" for it in INFECTIONS),
)
LADDER_EVENTS = (*EVENTS, "step", "admission", "cure", "default", "non_response")  # a step is within a wasting state
STEP, ADMISSION, CURE, DEFAULT, NON_RESPONSE = range(len(EVENTS), len(LADDER_EVENTS))
BIRTH, WASTING_CHANGE, TREATMENT, BOUNDARY, DEATH, EXIT, FIRST_ILLNESS = range(7)
_FIRST_END = FIRST_ILLNESS + len(INFECTIONS)
_AT_ONCE, _ROWS_A_LIFE = 5_000, 75


class Row(Record):
    """An event, with the state that it leaves the child in."""

    child: int
    birth_grams: float
    time: float
    age: float
    cumulative_death_hazard: float
    height_score: float  # from the run's first day
    whz: float  # this and the next are the ladder's
    arm: float
    event: Category  # a place in LADDER_EVENTS
    care: Category
    courses: Count
    sex: Category
    age_group: Category
    wasting: Category
    level: Category
    treatment: Category
    stunting: Category


Log = Records[Row]


@rule
def _event_of(child: Child, last: Row) -> int:
    event = child.next_event
    if not child.alive:
        return DEATH if child.died else EXIT
    if child.course.number > last.courses:
        return ADMISSION
    in_care = child.course.number > 0 and last.treatment >= Treatment.RESPONDING
    if in_care and child.course.next_visit == math.inf:
        outcome = child.course.outcome
        return CURE if outcome == Outcome.CURED else DEFAULT if outcome == Outcome.DEFAULTED else NON_RESPONSE
    if in_care and child.treatment != last.treatment:
        return TREATMENT
    if event < Event.ENROL and child.wasting == last.wasting:
        return STEP if child.body.whz != last.whz else BOUNDARY  # a chance that is not taken changes nothing
    if event == Event.BOUNDARY:
        return BOUNDARY
    if event >= FIRST_INFECTION:
        cause = event - FIRST_INFECTION
        return (FIRST_ILLNESS if child.ill[cause] else _FIRST_END) + cause
    return TREATMENT if event == Event.ENROL else WASTING_CHANGE


@rule
def _write(row: Row, child: Child, number: int, event: int, cumulative_death_hazard: float) -> None:
    row.child, row.event, row.cumulative_death_hazard = number, event, cumulative_death_hazard
    row.sex, row.birth_grams, row.height_score = child.sex, child.grams, child.height_score
    row.time, row.age, row.age_group = child.now, child.now - child.born, child.age_group
    if child.now == child.born + child.age_reached:
        row.age = child.age_reached  # exactly, so that a user's own cut at six months falls on the right side
    row.whz, row.arm, row.care, row.courses = child.body.whz, child.body.arm, child.care, child.course.number
    row.wasting, row.level, row.treatment, row.stunting = child.wasting, child.level, child.treatment, child.stunting


@rule
def _differs(row: Row, child: Child) -> bool:
    changed = row.treatment != child.treatment or row.stunting != child.stunting or row.age_group != child.age_group
    return changed or row.height_score != child.height_score


@entry
def _log_all(model: Model, registry: Registry, children: Records[Child], numbers: Array, rows: Log) -> int:
    """Return the number of rows, or -1 if there is no room for them."""
    count = 0
    for index in range(len(children)):
        child, event, cumulative, worth_a_row = children[index], BIRTH, 0.0, True
        conceive(constants_of(model), child, numbers[index], False)
        start_life(model, registry, child)
        while child.alive or event != BIRTH:
            if worth_a_row:
                if count == len(rows):
                    return -1
                _write(rows[count], child, numbers[index], event, cumulative)
                count += 1
            if not child.alive:
                break
            wait, dying = time_to_next_event(child), child.hazard[Event.DEATH]
            cumulative, referring = cumulative + dying * wait, child.newly_found
            advance(model, registry, child, wait)
            if not referring:  # a referral shares the row of the screening that led to it
                event = _event_of(child, rows[count - 1])
            changed = event != BOUNDARY or dying != child.hazard[Event.DEATH] or _differs(rows[count - 1], child)
            worth_a_row = (changed or referring) and not child.newly_found
    return count


def log_lives(model: Model, registry: Registry, numbers: Array) -> Log:
    """These children's lives, which are also added to the registry."""
    room, before = _ROWS_A_LIFE * (len(numbers) + 20), registry.copy()
    while (count := _log_all(model, registry, blank(Child, len(numbers)), numbers, rows := blank(Row, room))) < 0:
        room, registry[:] = 2 * room, before
    return rows[:count]


def in_lots(count: int) -> Iterator[Array]:
    """Children's numbers, few enough at a time for memory to stay level."""
    return (np.arange(first, min(first + _AT_ONCE, count), dtype=np.int64) for first in range(0, count, _AT_ONCE))
