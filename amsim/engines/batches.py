"""Dealing children into batches, and taking some through time on whichever engine a scenario names."""

import math
from collections.abc import Iterator

from amsim.engines.compiled import live_in_turn
from amsim.engines.process import live_as_processes
from amsim.engines.stepping import start_lives
from amsim.engines.timestep import live_in_steps
from amsim.inputs.scenarios.scenario import Run, Scenario
from amsim.labels import Array
from amsim.model.child import Child
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry

BATCHES = 50  # their spread gives the simulation error
JUST_BEFORE = -1e-9  # added to a time, so that no rounding lets an event at that very time slip before it


def _hands(scenario: Scenario) -> int:
    """Children are dealt out in turn to clinics, or else straight to batches."""
    children = scenario.run.children
    return children // scenario.clinics.catchment if scenario.clinics else min(BATCHES, children)


def batch_count(scenario: Scenario) -> int:
    return min(BATCHES, _hands(scenario))


def dealt_to(scenario: Scenario, lives: int, batch: int) -> Iterator[tuple[int, range]]:
    """The numbers of a batch's children: all of them, or those of each of its clinics with that clinic's number."""
    hands = _hands(scenario)
    return ((hand, range(hand, lives, hands)) for hand in range(batch, hands, batch_count(scenario)))


def newborns(model: Model, registry: Registry, numbers: Array) -> Records[Child]:
    children = blank(Child, len(numbers))
    start_lives(model, registry, children, numbers)
    return children


def live_until(run: Run, model: Model, registry: Registry, children: Records[Child], until: float = math.inf) -> None:
    """For children who share nothing."""
    if run.engine == "timestep":
        live_in_steps(model, registry, children, until, float(run.step_days), run.step_rule == "linear")
    elif run.engine == "compiled":
        live_in_turn(model, registry, children, until)
    else:
        # The years before the run's first day only bring children to their ages, and need no scheduler.
        live_in_turn(model, registry, children, min(until, JUST_BEFORE))
        if until > 0:
            live_as_processes(model, registry, children, until)


def run_children(scenario: Scenario, model: Model, registry: Registry, numbers: Array) -> Records[Child]:
    """Whole lives in one scenario, sharing nothing. Return their records as they ended."""
    children = newborns(model, registry, numbers)
    live_until(scenario.run, model, registry, children)
    return children
