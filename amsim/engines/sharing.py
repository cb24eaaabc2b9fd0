"""Several scenarios on the same children, with each distinct stretch of a life lived only once.

A child starts in the party of all the scenarios. It is lived until they would differ for it, as `parting` decides, and
a copy then goes on in each smaller party. What is counted in a party is added to the registry of each of its members.
"""

from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise

import numpy as np

from amsim.engines.access import mean_coverage
from amsim.engines.batches import dealt_to, live_together
from amsim.engines.catchment import live_in_catchment
from amsim.engines.parties import party_of, plans_of
from amsim.engines.parting import break_up
from amsim.engines.stepping import conceive_all, go_on_in
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import FIRST_PREVENTIVE, Array
from amsim.model.child import Child
from amsim.model.machinery.jit import entry
from amsim.model.machinery.records import as_numbers, blank
from amsim.model.machinery.sets import pop
from amsim.model.parameters import Model
from amsim.model.registry.cell import Cell, new_registry

_AT_ONCE = 5_000  # enough that calls cost little, and few enough that memory stays level
_STRETCH = 8  # numbers of a registry that are looked at together, most being 0


@entry
def _share_out(counted: Array, registries: Array, members: int, stretches: Array) -> None:
    """Move a party's counts to its members. Each registry is one row of numbers, of which these stretches matter."""
    for first in stretches:
        found = False
        for place in range(_STRETCH):
            found |= counted[first + np.uint64(place)] != 0
        if not found:
            continue
        left = members
        while left:
            member, left = pop(left)
            for place in range(_STRETCH):
                registries[member, first + np.uint64(place)] += counted[first + np.uint64(place)]
        for place in range(_STRETCH):
            counted[first + np.uint64(place)] = 0


class SharedLives:
    """Adds batches of children to `registries`, which has one for each scenario."""

    def __init__(self, scenarios: Sequence[Scenario], models: Sequence[Model], needed: Array | None = None) -> None:
        """`needed` names the only numbers that must be right, among those of one slot and sex."""
        self.scenarios, self.models, self.run = scenarios, models, scenarios[0].run
        self.party_of = cache(partial(party_of, plans_of(models, by_event=self.run.engine != "timestep")))
        self.on_the_ladder = bool(models[0].constants[0].ladder.in_use)
        self.coverage = np.array([mean_coverage(model) for model in models])[:, :, None, None]

        self.in_common = new_registry(models[0])
        self.registries: Array = blank(Cell, (len(models), *self.in_common.shape))
        counted = as_numbers(self.in_common)
        self.numbers = counted.ravel(), as_numbers(self.registries).reshape(len(models), -1)
        places = np.arange(counted[:-1].size).reshape(-1, counted[0, 0].size)[:, np.s_[:] if needed is None else needed]
        self.stretches = (np.flatnonzero(np.bincount(places.ravel() // _STRETCH)) * _STRETCH).astype(np.uint64)

        # Room for every child to part from itself in every scenario. What is never used takes no memory.
        self.children = blank(Child, _AT_ONCE * len(models))
        self.parts = np.empty((len(self.children), 3), np.int64)

    def add_batch(self, lives: int, batch: int) -> int:
        """Return how many numbers the batch held."""
        count = 0
        for clinic, numbers in dealt_to(self.scenarios[0], lives, batch):
            count += len(numbers)
            if self.scenarios[0].clinics:  # with which children affect one another, and so each scenario is lived whole
                self._add_catchment(np.array(numbers, np.int64), clinic)
                continue
            for first in range(0, len(numbers), _AT_ONCE):
                some = numbers[first : first + _AT_ONCE]
                self._add_children(np.arange(some.start, some.stop, some.step, dtype=np.int64))
        if self.on_the_ladder:
            eligible, reached = (self.registries[it][:, :-1, ..., :FIRST_PREVENTIVE] for it in ("eligible", "reached"))
            reached[:] = eligible * self.coverage
        return count

    def _add_catchment(self, numbers: Array, clinic: int) -> None:
        for scenario, model, registry in zip(self.scenarios, self.models, self.registries, strict=True):
            assert scenario.clinics, "scenarios run together all have clinics, or none has"
            live_in_catchment(model, registry, numbers, scenario.clinics, clinic)

    def _add_children(self, numbers: Array) -> None:
        children, used = self.children, len(numbers)
        children[:used].view(np.uint8).fill(0)
        conceive_all(self.models[0], children, numbers, self.on_the_ladder and self.run.oversample)
        waiting = {(1 << len(self.models)) - 1: [np.arange(used)]}  # the rows of those who are to go on in each party
        while waiting:
            members = max(waiting)  # a set is a larger number than any part of it, so no more can come to this party
            rows, party, (first, others) = np.concatenate(waiting.pop(members)), self.party_of(members), pop(members)
            model, registry = self.models[first], self.in_common if others else self.registries[first]
            go_on_in(model, registry, party, children, rows)
            live_together(self.run, model, registry, party, children, rows)
            if others:
                _share_out(*self.numbers, members, self.stretches)
                parts = self.parts[: break_up(model, party, children, rows, used, self.parts)]
                used = max(used, int(parts[:, 0].max(initial=0)) + 1)
                for smaller, own in _by_party(parts):
                    waiting.setdefault(smaller, []).append(own)


def _by_party(parts: Array) -> list[tuple[int, Array]]:
    order = parts[:, 1].argsort(kind="stable")
    rows, parties = parts[order, 0], parts[order, 1]
    edges = [0, *((parties[1:] != parties[:-1]).nonzero()[0] + 1).tolist(), len(parts)]
    return [(int(parties[first]), rows[first:last]) for first, last in pairwise(edges) if last]
