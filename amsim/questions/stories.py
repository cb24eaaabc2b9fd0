"""Finding a child whose life tells a story."""

import numpy as np

from amsim.calibration.world import world_of_draw
from amsim.engines.batches import run_children
from amsim.errors import InputError
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import Outcome
from amsim.model.parameters import Model
from amsim.model.registry.cell import new_registry
from amsim.questions.preparation import prepared

STORIES = ("saved", "dies", "cured", "relapses")
_SEARCH_STEP, _SEARCH_LIMIT = 5_000, 2_000_000


def models_to_trace(scenario: Scenario, draw: int) -> tuple[Model, Model]:
    """The baseline's and the scenario's."""
    if scenario.clinics:
        raise InputError(f"{scenario.file}: with [clinics] a life depends on other children. Remove it to trace one.")
    compared, world = prepared(scenario, remember=True)
    world = world_of_draw(compared, draw, world)
    return world.model(compared[0]), world.model(compared[-1])


def first_with(story: str, scenario: Scenario, first: int, draw: int) -> int:
    models, compiled = models_to_trace(scenario, draw), scenario.running(engine="compiled")
    for start in range(first, first + _SEARCH_LIMIT, _SEARCH_STEP):
        numbers = np.arange(start, start + _SEARCH_STEP, dtype=np.int64)
        without, own = (run_children(compiled, model, new_registry(model), numbers) for model in models)
        cured, relapses, course = own["cured_by_treatment"], own["episodes"] > 1, own["course"]
        if models[1].constants[0].ladder.in_use:
            cured = (course["number"] > 0) & (course["outcome"] == Outcome.CURED) & (course["next_visit"] == np.inf)
            relapses = relapses & cured & (course["number"] > 1)
        fits = (without["died"] & ~own["died"], own["died"], cured, relapses)
        if (found := np.flatnonzero(fits[STORIES.index(story)])).size:
            return int(numbers[found[0]])
    raise InputError(
        f"{scenario.file}: none of {_SEARCH_LIMIT:,} children has the story '{story}'. Try another scenario."
    )
