"""Several scenarios on the same children, with whatever they have in common lived only once.

Scenarios part on the day that the first scale-up starts. A scenario's counts are the sum of three parts:

1. Everyone's life before that day, which all scenarios share.
2. The rest of the lives of those born before it. Scenarios that differ only in what is given at birth share this.
3. The lives of those born later.
"""

import math
from collections.abc import Sequence

import numpy as np

from amsim.engines.batches import JUST_BEFORE, dealt_to, live_until, newborns
from amsim.engines.catchment import live_in_catchment
from amsim.engines.stepping import fill_birth_times, hand_on
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import Array
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry, new_registry

_AT_ONCE = 8_192  # enough that calls cost little, and few enough that memory stays level


def _after_birth(scenario: Scenario) -> tuple[object, ...]:
    """All that a scenario can do to a child who is already born."""
    by_birth = {name for name, own in scenario.pack.programmes.items() if own.priced_by == "birth"}
    later = sorted((name, own) for name, own in scenario.interventions.items() if name not in by_birth)
    return (scenario.scale_up, *later) if later else ()


class SharedLives:
    """Adds batches of children to `registries`. `parts` says which of those make up each scenario."""

    def __init__(self, scenarios: Sequence[Scenario], models: Sequence[Model], baseline: Model) -> None:
        self.scenarios, self.models, self.baseline = scenarios, models, baseline
        starts = [
            model.constants[0].scale_up_start for model, own in zip(models, scenarios, strict=True) if own.interventions
        ]
        self.parting = min(starts, default=math.inf) + JUST_BEFORE

        self.born_later = [new_registry(model) for model in models]
        self.registries, self.parts = [*self.born_later], np.eye(len(models))
        self.born_before: list[tuple[Model, Registry]] = []
        if not scenarios[0].clinics:  # with which children affect one another, and so each scenario is lived whole
            kinds = [_after_birth(scenario) for scenario in scenarios]
            distinct = list(dict.fromkeys(kinds))
            self.born_before = [
                (models[kinds.index(kind)] if kind else baseline, new_registry(baseline)) for kind in distinct
            ]
            self.common = new_registry(baseline)
            self.registries += [*(registry for _, registry in self.born_before), self.common]
            self.parts = np.hstack([self.parts, [[*(kind == each for each in distinct), True] for kind in kinds]])

    def add_batch(self, lives: int, batch: int) -> int:
        """Return how many numbers the batch held."""
        count = 0
        for clinic, numbers in dealt_to(self.scenarios[0], lives, batch):
            count += len(numbers)
            if self.scenarios[0].clinics:
                self._add_catchment(np.array(numbers, np.int64), clinic)
                continue
            for first in range(0, len(numbers), _AT_ONCE):
                some = numbers[first : first + _AT_ONCE]
                self._add_children(np.arange(some.start, some.stop, some.step, dtype=np.int64))
        return count

    def _add_catchment(self, numbers: Array, clinic: int) -> None:
        for scenario, model, registry in zip(self.scenarios, self.models, self.born_later, strict=True):
            assert scenario.clinics, "scenarios run together all have clinics, or none has"
            live_in_catchment(model, registry, numbers, scenario.clinics, clinic)

    def _add_children(self, numbers: Array) -> None:
        run, born = self.scenarios[0].run, np.empty(len(numbers))
        fill_birth_times(self.baseline, numbers, born)
        children = newborns(self.baseline, self.common, numbers[born < self.parting])
        live_until(run, self.baseline, self.common, children, self.parting)

        # As plain bytes, records are copied many times as fast as field by field.
        living = children.view(np.uint8).reshape(len(children), children.itemsize)[children["alive"]]
        for model, registry in self.born_before:
            copies = living.copy().view(children.dtype)[:, 0]
            hand_on(model, copies)
            live_until(run, model, registry, copies)
        later = numbers[born >= self.parting]
        for model, registry in zip(self.models, self.born_later, strict=True):
            live_until(run, model, registry, newborns(model, registry, later))
