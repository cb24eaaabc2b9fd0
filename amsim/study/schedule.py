"""Handing pieces to a pool, and giving their outcomes back in order."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

import numpy as np
from attrs import frozen

from amsim.calibration.world import World
from amsim.engines.batches import batch_count
from amsim.engines.sharing import SharedLives
from amsim.errors import InputError, RunError
from amsim.inputs.packs.evidence import CHAIN, GROWTH
from amsim.inputs.scenarios.scenario import Scenario
from amsim.study.checkpoint import Checkpoint
from amsim.study.executors import MOST_WORKERS, Pool, available_cores, open_pool
from amsim.study.pieces import Outcome, Piece, Tally, run_piece

Work = TypeVar("Work")
Done = TypeVar("Done")
# Rough seconds for a child of one scenario, used only to tell whether starting workers would pay.
_SECONDS = {"simpy": 6e-5, "compiled": 3e-6, "timestep": 4e-5}
_SLOWER = {CHAIN: 1, GROWTH: 3}
_WORTH_WORKERS_SECONDS = 3


@frozen
class ExecutionOptions:
    """How to compute. None of it changes a result."""

    workers: int | None = None
    scheduler: str | None = None
    progress: Callable[[int, int], None] | None = None  # told the pieces done, and of how many

    def __attrs_post_init__(self) -> None:
        if self.workers is not None and (type(self.workers) is not int or not 1 <= self.workers <= MOST_WORKERS):
            raise InputError(f"workers must be a whole number from 1 to {MOST_WORKERS}, not {self.workers!r}.")


def compile_first(scenario: Scenario, world: World) -> None:
    """Compile here, once, so that workers find the code on disk."""
    SharedLives([scenario] * 2, [world.model(scenario)] * 2).add_batch(lives=1, batch=0)


def _workers_for(pieces: Sequence[Piece], execution: ExecutionOptions) -> int:
    seconds = 0.0
    for piece in pieces:
        run = piece.scenarios[0].run
        share = 1 if run.draws else len(piece.batches) / batch_count(piece.scenarios[0])
        own = _SECONDS[run.engine] * run.children * len(piece.scenarios) * share + 0.04 * (piece.draw > 0)
        seconds += own * _SLOWER[piece.scenarios[0].model]
    return max(min(execution.workers or (available_cores() if seconds > _WORTH_WORKERS_SECONDS else 1), len(pieces)), 1)


def tally_jobs(
    jobs: Sequence[Sequence[Piece]], execution: ExecutionOptions, checkpoint: Checkpoint | None = None
) -> list[Tally]:
    """Run several lists of pieces on one pool. The checkpoint keeps, and may already hold, some of the first list."""
    tallies = [checkpoint.tally() if checkpoint and index == 0 else Tally() for index in range(len(jobs))]
    todo = [(job, at) for job, pieces in enumerate(jobs) for at in range(tallies[job].pieces, len(pieces))]
    total, pieces = sum(map(len, jobs)), [jobs[job][at] for job, at in todo]

    def stored(place: int) -> Outcome | None:
        return checkpoint.outcome(todo[place][1]) if checkpoint and todo[place][0] == 0 else None

    def store(place: int, outcome: Outcome) -> None:
        if checkpoint and todo[place][0] == 0:
            checkpoint.keep(todo[place][1], outcome)

    report = execution.progress or (lambda done, total: None)
    if (workers := _workers_for(pieces, execution)) > 1:
        compile_first(pieces[0].scenarios[0], pieces[0].central)
    with open_pool(workers, execution.scheduler) as pool:
        report(total - len(todo), total)
        for place, outcome in enumerate(in_order(pool, run_piece, pieces.__getitem__, len(pieces), stored, store)):
            job = todo[place][0]
            tallies[job].add(outcome)
            if checkpoint and job == 0:
                checkpoint.fold(tallies[0], last=tallies[0].pieces == len(jobs[0]))
            report(total - len(todo) + place + 1, total)
    return tallies


def in_order(
    pool: Pool,
    do: Callable[[Work], Done],
    piece: Callable[[int], Work],
    count: int,
    stored: Callable[[int], Done | None],
    store: Callable[[int, Done], None],
) -> Iterator[Done]:
    """Only a few pieces are ever ahead of the next one due, which keeps memory level."""
    running: dict[Future[Done], int] = {}
    ready: dict[int, Done] = {}
    submitted, ahead, checked = 0, 1, -np.inf
    for due in range(count):
        while due not in ready:
            if time.monotonic() - checked > 1:
                ahead, checked = 3 * pool.size() + 1, time.monotonic()
            try:
                for place in range(submitted, min(due + ahead, count)):
                    submitted += 1
                    if (outcome := stored(place)) is not None:
                        ready[place] = outcome
                    else:
                        running[pool.executor.submit(do, piece(place))] = place
                for future in wait(running, timeout=0 if due in ready else 0.5, return_when=FIRST_COMPLETED).done:
                    place = running.pop(future)
                    ready[place] = future.result()
                    store(place, ready[place])
            except pool.failures as error:
                pool.size()
                raise RunError("A worker died, perhaps for lack of memory. Try fewer workers.") from error
        yield ready.pop(due)
