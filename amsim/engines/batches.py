"""Dealing children into batches, and taking some through time on whichever engine a scenario names."""

import math
from collections.abc import Iterator

import numpy as np

from amsim.engines.compiled import live_in_turn
from amsim.engines.parties import alone
from amsim.engines.parting import Party
from amsim.engines.process import live_as_processes
from amsim.engines.stepping import conceive_all, go_on_in
from amsim.engines.timestep import live_in_steps
from amsim.inputs.scenarios.scenario import Run, Scenario
from amsim.labels import Array
from amsim.model.child import Child
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry

BATCHES = 50  # their spread gives the simulation error
_JUST_BEFORE = -1e-9  # the run's first day, so that no rounding lets an event at that very time slip before it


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
    """A plain sample, in one scenario."""
    children = blank(Child, len(numbers))
    conceive_all(model, children, numbers, False)
    go_on_in(model, registry, alone(), children, np.arange(len(children)))
    return children


def live_together(
    run: Run, model: Model, registry: Registry, party: Party, children: Records[Child], rows: Array
) -> None:
    """Take the children in these rows, who do not meet, to the ends of their lives or to where the party parts."""
    if run.engine == "timestep":
        live_in_steps(model, registry, children, rows, float(run.step_days), run.step_rule == "linear")
    elif run.engine == "compiled":
        live_in_turn(model, registry, party, children, rows, math.inf)
    else:
        # The years before the run's first day only bring children to their ages, and need no scheduler.
        live_in_turn(model, registry, party, children, rows, _JUST_BEFORE)
        live_as_processes(model, registry, party, children, rows)


def run_children(scenario: Scenario, model: Model, registry: Registry, numbers: Array) -> Records[Child]:
    """Whole lives of a plain sample in one scenario, sharing nothing. Return their records as they ended."""
    children = newborns(model, registry, numbers)
    live_together(scenario.run, model, registry, alone(), children, np.arange(len(children)))
    return children
