"""Fixed steps over the same hazards, as Vivarium takes them.

Rates are read at the start of a step, the whole step is counted in that state, and each state machine moves at most
once. Moves are drawn from the event model's own clocks, so the two stay paired and a step's bias shows through noise.
"""

import math

from amsim.labels import DAYS_PER_YEAR, FIRST_INFECTION, HAZARD_COUNT, Array, Event
from amsim.model.ageing import cross_boundary
from amsim.model.child import Child
from amsim.model.life import change_state, look_ahead, observe
from amsim.model.machinery.clocks import wind
from amsim.model.machinery.jit import entry, rule
from amsim.model.machinery.records import Records
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry

_CERTAIN = 1 - 1e-12
_ROUNDING = 1e-9  # of a step


@rule
def _exposure(total_hazard: float, years: float, linear: bool) -> float:
    """The time at this hazard that gives the step's chance of moving: 1 - exp(-rate x dt), or rate x dt."""
    if linear and total_hazard > 0:
        return -math.log1p(-min(total_hazard * years, _CERTAIN)) / total_hazard
    return years


@rule
def _move_of(child: Child, first: int, last: int, years: float, linear: bool) -> int:
    """Run one machine's clocks through a step, and return a bit for the event that fires, or 0."""
    total = 0.0
    for event in range(first, last):
        total += child.hazard[event]
    elapsed, fired = _exposure(total, years, linear), -1
    for event in range(first, last):
        if child.luck.clock[event] < child.hazard[event] * elapsed:
            elapsed, fired = child.luck.clock[event] / child.hazard[event], event
    for event in range(first, last):
        child.luck.clock[event] = max(child.luck.clock[event] - child.hazard[event] * elapsed, 0.0)
    if fired < 0:
        return 0
    wind(child.luck, fired)
    return 1 << fired


@rule
def _take_step(model: Model, registry: Registry, child: Child, until: float, linear: bool) -> None:
    years, dying = until - child.now, child.hazard[Event.DEATH]
    at_risk = -math.expm1(-dying * _exposure(dying, years, linear)) / dying if dying > 0 else years
    observe(model, registry, child, years, at_risk)
    moves = _move_of(child, 0, FIRST_INFECTION, years, linear)
    for event in range(FIRST_INFECTION, HAZARD_COUNT):
        moves |= _move_of(child, event, event + 1, years, linear)
    child.now = until
    if moves:
        # Death comes first and wasting last, so that each is counted in the state in which the step began.
        for event in range(HAZARD_COUNT - 1, -1, -1):
            if moves >> event & 1 and child.alive:
                change_state(model, registry, child, event)


@entry
def live_in_steps(
    model: Model, registry: Registry, children: Records[Child], rows: Array, step_days: float, linear: bool
) -> None:
    """Take every step that ends before a child's scenarios part."""
    for row in rows:
        child = children[row]
        if not child.alive:
            continue
        step = math.ceil(child.now * DAYS_PER_YEAR / step_days - _ROUNDING)  # a newborn joins at the next step
        child.paused_before = step * step_days / DAYS_PER_YEAR
        if child.paused_before >= child.parts_at:
            continue
        child.now = step * step_days / DAYS_PER_YEAR
        while child.alive:
            if child.now >= child.boundary:
                if cross_boundary(model, registry, child):
                    look_ahead(model, child)
                continue
            step += 1
            child.paused_before = min(step * step_days / DAYS_PER_YEAR, model.constants[0].end)
            if child.paused_before >= child.parts_at:
                break
            _take_step(model, registry, child, child.paused_before, linear)
