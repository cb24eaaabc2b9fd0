"""Running one batch of children on whichever engine a scenario names."""

import numpy as np

from amsim.engines.catchment import live_in_catchment
from amsim.engines.compiled import live_all
from amsim.engines.process import live_together
from amsim.engines.timestep import step_all
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import Array
from amsim.model.child import Child
from amsim.model.machinery.records import blank
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry

BATCHES = 50  # their spread gives the simulation error
_AT_ONCE = 256  # their records stay in the cache, memory stays level and Ctrl-C is prompt


def _shares(scenario: Scenario) -> int:
    """Children are dealt out in turn to clinics, or else straight to batches."""
    children = scenario.run.children
    return children // scenario.clinics.catchment if scenario.clinics else min(BATCHES, children)


def batch_count(scenario: Scenario) -> int:
    return min(BATCHES, _shares(scenario))


def run_batch(scenario: Scenario, model: Model, registry: Registry, lives: int, batch: int) -> int:
    """Add the batch's children to the registry, and return how many numbers it held."""
    shares, count = _shares(scenario), 0
    for share in range(batch, shares, batch_count(scenario)):
        numbers = range(share, lives, shares)
        count += len(numbers)
        if scenario.clinics:
            live_in_catchment(model, registry, np.array(numbers, np.int64), scenario.clinics, share)
            continue
        for first in range(0, len(numbers), _AT_ONCE):
            some = numbers[first : first + _AT_ONCE]
            run_children(scenario, model, registry, np.arange(some.start, some.stop, some.step, dtype=np.int64))
    return count


def run_children(scenario: Scenario, model: Model, registry: Registry, numbers: Array) -> Array:
    """Run children who share nothing, and return their records as they ended."""
    run = scenario.run
    if run.engine == "simpy":
        return live_together(model, registry, numbers)
    records = blank(Child, len(numbers))
    if run.engine == "compiled":
        live_all(model, registry, records, numbers)
    else:
        step_all(model, registry, records, numbers, float(run.step_days), run.step_rule == "linear")
    return records
