"""Simulating the places. Each is a piece of work, kept on disk once it is done."""

import json
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, partial
from pathlib import Path

import attrs
import numpy as np
from attrs import evolve, frozen

from amsim.analysis.summary import measures
from amsim.analysis.supplies import supply_figures
from amsim.calibration.world import World
from amsim.errors import InputError
from amsim.files import write_text, writing
from amsim.inputs.scenarios.loading import load
from amsim.inputs.scenarios.scenario import Intervention, Scenario
from amsim.inputs.scenarios.setting import digest
from amsim.labels import Array
from amsim.questions.certainty import replacement_warning
from amsim.questions.packages import AT_ONCE
from amsim.questions.places.offer import Offer
from amsim.questions.places.plan import Budget, Plan
from amsim.questions.preparation import calibrated, on_one_calendar
from amsim.study.checkpoint import Checkpoint, read_arrays
from amsim.study.executors import available_cores, open_pool
from amsim.study.manifest import fingerprint_of, opening_manifest, require_unchanged
from amsim.study.pieces import Tally, model_digest, pieces_of, working
from amsim.study.schedule import ExecutionOptions, compile_first, in_order, tally_jobs

RECORD = "places.json"
PACKAGE_MEASURES = ("extra_cost", "dalys_averted", "deaths_averted", "sam_cases_averted")
_LIVES_A_PART = 300_000  # a few seconds' work, after which progress is told
_HERE = ExecutionOptions(workers=1)


@frozen(eq=False)
class _Piece:
    scenario: Scenario
    budget: Budget | None
    digest: str


@frozen(eq=False)
class Simulated:
    """One place, over all the run's years."""

    by_draw: Array  # by draw, scenario and total
    by_batch: Array  # likewise by batch, as the mean of the draws
    shares: Array  # each batch's share of the lives
    packages: Array  # by package, then each of PACKAGE_MEASURES
    package_names: Array
    coverages: Array  # by package and group
    supplies: Array  # by scenario, as `supply_figures` gives them
    package_supplies: Array  # likewise
    cautions: Array  # each one's record, as JSON


def _simulate(piece: _Piece, here: ExecutionOptions = _HERE) -> Simulated | InputError:
    """A place that cannot be calibrated does not stop the others."""
    with working(piece.digest):
        try:
            compared, world = calibrated(piece.scenario)
            offer = Offer(compared, world, piece.budget) if piece.budget else None
            grid = [offer.interventions(it) for it in offer.grid] if offer else []
            tally, packages, supplies = _tallied(compared, world, grid, here)
        except InputError as error:
            return error
    cautions = [*world.cautions, *(it.at(source=piece.scenario.file) for it in replacement_warning(tally.facts))]
    return Simulated(
        by_draw=np.sum(tally.by_draw, axis=2)[:, : len(compared)],
        by_batch=tally.totals[: len(compared)].sum(axis=2).swapaxes(0, 1) / len(tally.by_draw),
        shares=tally.shares,
        packages=packages,
        package_names=np.array([offer.name(point) for point in offer.grid] if offer else [], str),
        coverages=np.array([offer.coverages(point) for point in offer.grid] if offer else []),
        supplies=supply_figures(compared[0].run, np.mean(tally.by_draw, axis=0)[: len(compared)]),
        package_supplies=supplies.astype(np.float32),  # all are held to the end
        cautions=np.array([json.dumps(it.record, default=str) for it in cautions], str),
    )


def _tallied(
    compared: Sequence[Scenario], world: World, packages: Sequence[dict[str, Intervention]], here: ExecutionOptions
) -> tuple[Tally, Array, Array]:
    """A tally that starts with `compared`, and each package's measures and supplies. What is alike is lived once."""
    keys = [frozenset(own.items()) for own in (*(it.interventions for it in compared), *packages)]
    new = [key for key in dict.fromkeys(keys) if key not in keys[: len(compared)]]
    # Each lot has the baseline to compare with, and the whole package, which decides what draws are valid.
    lots = [[*keys[: len(compared)], *new[first : first + AT_ONCE]] for first in range(0, len(new) or 1, AT_ONCE)]
    scenarios = {key: compared[-1].offering("", dict(sorted(key))) for key in new}
    scenarios |= dict(zip(keys, compared, strict=False))
    parts = 1 + compared[0].run.children * len(lots[0]) // _LIVES_A_PART
    jobs = [pieces_of([scenarios[key] for key in lot], world, counts=False, parts=parts) for lot in lots]
    tallies, found, supplies = tally_jobs(jobs, here), dict[object, Array](), dict[object, Array]()
    for lot, tally in zip(lots, tallies, strict=True):
        own = measures(np.sum(tally.by_draw, axis=2, keepdims=True))
        found |= zip(lot, np.hstack([own[name].mean(axis=0) for name in PACKAGE_MEASURES]), strict=True)
        supplies |= zip(lot, supply_figures(compared[0].run, np.mean(tally.by_draw, axis=0)), strict=True)
    wanted = keys[len(compared) :]
    return tallies[0], np.array([found[key] for key in wanted]), np.array([supplies[key] for key in wanted])


def _open_folder(folder: Path, plan: Plan) -> None:
    """Its record is of the file as it stands."""
    compared = on_one_calendar(plan.draft.built())
    if (folder / RECORD).exists():
        try:
            stored = dict(json.loads((folder / RECORD).read_text(encoding="utf-8-sig")))
        except (ValueError, TypeError) as error:
            raise InputError(f"{folder / RECORD} is damaged ({error}). Restore it, or name a new folder.") from error
        require_unchanged(folder, stored, compared)
    record = {key: it for key, it in opening_manifest(compared).items() if key not in ("complete", "notes")}
    record |= {"warnings": [*plan.account.cautions, *plan.warnings], "read": plan.account.read}
    write_text(folder / RECORD, json.dumps(record, indent=2, ensure_ascii=False) + "\n")


def simulated(plan: Plan, execution: ExecutionOptions, folder: Path | None) -> Iterator[Simulated | InputError]:
    """In the plan's order. A place is known by its figures, so after a row is corrected only that one is run again."""
    if folder:
        _open_folder(folder, plan)

    @lru_cache(maxsize=1)
    def piece(index: int) -> _Piece:
        return _Piece(plan.places[index].scenario(plan.draft), plan.budget, model_digest())

    @cache
    def path_of(index: int) -> Path:
        assert folder
        own, packages = piece(index).scenario, plan.budget and evolve(plan.budget, usd=0, effect="")
        return Checkpoint(folder).folder / f"place-{digest((fingerprint_of([own]), own.run.draws, packages))}.npz"

    def stored(index: int) -> Simulated | InputError | None:
        return Simulated(**arrays) if folder and (arrays := read_arrays(path_of(index))) else None

    def store(index: int, done: Simulated | InputError) -> None:
        if folder and isinstance(done, Simulated):
            with writing(path_of(index)) as path:
                np.savez(path, **attrs.asdict(done, recurse=False))

    count, report = len(plan.places), execution.progress or (lambda done, total: None)
    compared, world = calibrated(load(engine=piece(0).scenario.run.engine))
    compile_first(compared[0], world)
    workers, finished = min(execution.workers or available_cores(), count), 0

    def within_a_place(done: int, total: int) -> None:
        report(finished * total + done, count * total)

    here = evolve(_HERE, progress=within_a_place) if workers == 1 and not execution.scheduler else _HERE
    with open_pool(workers, execution.scheduler) as pool:
        report(0, count)
        for done in in_order(pool, partial(_simulate, here=here), piece, count, stored, store):
            finished += 1
            report(finished, count)
            yield done
