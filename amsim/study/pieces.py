"""A run as pieces of work that can be done anywhere and in any order, and the sum of their outcomes.

The pieces do not depend on the number of workers, and are added in order, so neither do the results.
"""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from attrs import define, field, frozen
from threadpoolctl import ThreadpoolController

from amsim.calibration.timeline import slots_of
from amsim.calibration.world import World, world_of_draw
from amsim.engines.batches import batch_count
from amsim.engines.parties import MOST_MEMBERS
from amsim.engines.sharing import SharedLives
from amsim.errors import RunError
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import SEXES, Array
from amsim.model.machinery.cache import source_digest
from amsim.model.machinery.records import as_numbers
from amsim.model.parameters import Model
from amsim.study.totals import TOTALS, weights_of_totals

_MOST_SLOTS = 400  # years or months, times the scenarios that are in memory together
_threads = cache(ThreadpoolController)


@cache
def model_digest() -> str:
    """A hash of all the code that a piece's outcome depends on."""
    return source_digest("labels", "inputs", "model", "calibration", "engines", "study/pieces", "study/totals")


@frozen(eq=False)
class Piece:
    scenarios: tuple[Scenario, ...]
    draw: int
    batches: range
    central: World  # any other draw is calibrated where the piece is run
    counts: bool = True  # whether whole registries are wanted, or totals alone
    baseline_batches: bool = False  # whether the first scenario's are wanted for each batch, for validation
    digest: str = field(factory=model_digest)


class DrawFacts(NamedTuple):
    draw: int
    attempt: int  # how many invalid samples it replaced
    lives: int
    national_scale: float
    last_draw: int  # of the run when this one was made, which decides the spare columns

    @classmethod
    def from_numbers(cls, numbers: Array) -> "DrawFacts":
        draw, attempt, lives, national_scale, last_draw = numbers
        return cls(int(draw), int(attempt), int(lives), float(national_scale), int(last_draw))


@frozen(eq=False)
class Outcome:
    totals: Array  # national, by scenario, batch, slot and total; 0 for other pieces' batches
    shares: Array  # each batch's share of the lives
    counts: Array  # by scenario, year, sex and age group
    baseline_batches: Array  # by batch, year, sex and age group
    facts: DrawFacts


def pieces_of(
    scenarios: Sequence[Scenario], central: World, counts: bool, baseline_batches: bool = False, parts: int = 10
) -> list[Piece]:
    """A piece for each draw, or without draws a few parts of the one."""
    run, batches = scenarios[0].run, range(batch_count(scenarios[0]))
    if run.draws:
        return [Piece(tuple(scenarios), draw, batches, central, counts) for draw in run.draw_numbers]
    size = -(-len(batches) // parts)
    lots = [batches[first : first + size] for first in batches[::size]]
    return [Piece(tuple(scenarios), 0, part, central, counts, baseline_batches) for part in lots]


def working(digest: str) -> AbstractContextManager[object]:
    """Around any piece of work, with the `model_digest` of the process that sent it."""
    if digest != model_digest():
        raise RunError("A worker has another version of amsim than this process. Install the same one everywhere.")
    # Threads gain nothing on matrices this small, and would fight the other workers.
    return _threads().limit(limits=1)


def run_piece(piece: Piece) -> Outcome:
    with working(piece.digest):
        return _simulate(piece, world_of_draw(piece.scenarios, piece.draw, piece.central))


@lru_cache(maxsize=1)
def _models_in(world: World) -> Callable[[Scenario], Model]:
    """Pieces that follow one another in a process build each model once."""
    return cache(world.model)


def _simulate(piece: Piece, world: World) -> Outcome:
    first = piece.scenarios[0]
    years = np.array([year for year, _ in slots_of(first.run)])
    places, weights = weights_of_totals(first, world.values.parameters)
    totals = np.zeros((len(piece.scenarios), batch_count(first), len(years), len(TOTALS)))
    shares, counts, kept = np.zeros(batch_count(first)), list[Array](), list[Array]()

    def by_year(numbers: Array) -> Array:
        firsts = np.unique(years, return_index=True)[1]
        return np.add.reduceat(numbers, firsts) if first.run.monthly else numbers.copy()

    at_once = min(max(_MOST_SLOTS // len(years), 1), MOST_MEMBERS)
    for start in range(0, len(piece.scenarios), at_once):
        scenarios = piece.scenarios[start : start + at_once]
        needed = None if piece.counts or piece.baseline_batches else places
        shared = SharedLives(scenarios, list(map(_models_in(world), scenarios)), needed)
        numbers = as_numbers(shared.registries)[:, :-1]
        # Batches add to the same registries, and each one's part is found by difference, as clearing them is slower.
        for batch in piece.batches:
            shares[batch] = shared.add_batch(world.lives, batch) / world.lives
            for index, own in enumerate(numbers, start):
                summed = own.reshape(len(years), len(SEXES), -1).take(places, axis=-1).sum(axis=1)
                totals[index, batch] = summed @ weights * world.national_scale
            if piece.baseline_batches and start == 0:
                kept.append(by_year(numbers[0]))
        if piece.counts:
            counts += map(by_year, numbers)
    totals[:, piece.batches] = np.diff(totals[:, piece.batches], axis=1, prepend=0)
    facts = DrawFacts(world.draw, world.attempt, world.lives, world.national_scale, first.run.draw_numbers[-1])
    return Outcome(totals, shares, np.array(counts), np.diff(kept, axis=0, prepend=0) if kept else np.zeros(0), facts)


@define(eq=False)
class Tally:
    """The outcomes so far. Totals, shares and counts are summed over draws."""

    pieces: int = 0
    totals: Array = field(factory=lambda: np.zeros(()))
    shares: Array = field(factory=lambda: np.zeros(()))
    counts: Array = field(factory=lambda: np.zeros(()))
    baseline_batches: list[Array] = field(factory=list)
    by_draw: list[Array] = field(factory=list)  # each by scenario, slot and total
    facts: list[DrawFacts] = field(factory=list)

    def add(self, outcome: Outcome) -> None:
        self.pieces += 1
        self.totals, self.shares = self.totals + outcome.totals, self.shares + outcome.shares
        self.counts = self.counts + outcome.counts
        self.baseline_batches.extend(outcome.baseline_batches)
        if self.facts and self.facts[-1].draw == outcome.facts.draw:
            self.by_draw[-1] = self.totals.sum(axis=1)
        else:
            self.by_draw.append(outcome.totals.sum(axis=1))
            self.facts.append(outcome.facts)
