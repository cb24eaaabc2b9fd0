"""`amsim run`, the main question: what do these scenarios cost and achieve?"""

import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from attrs import evolve

from amsim.analysis.validation import validation_table
from amsim.calibration.world import World
from amsim.errors import InputError, RunError
from amsim.files import claimed
from amsim.inputs.scenarios.scenario import Scenario
from amsim.questions.certainty import certainty_tables, replacement_warning
from amsim.questions.findings import detailed_tables, findings_of
from amsim.questions.preparation import prepared
from amsim.questions.results import REPORT, Results, read
from amsim.study.checkpoint import Checkpoint
from amsim.study.folder import MANIFEST, describe_tables, write_folder, write_manifest
from amsim.study.manifest import check_resumable, opening_manifest
from amsim.study.pieces import Tally, pieces_of
from amsim.study.schedule import ExecutionOptions, compile_first, tally_jobs

NEW_OR_RESUME = "Name a new folder, or add --resume to go on with a run that is in it."
HOW_TO_RESUME = 'Finished work is kept. To go on, repeat the command with --out "{}" --resume'


def run(
    scenarios: Scenario | Sequence[Scenario],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Run scenarios beside their baseline.

    `workers` defaults to every core once the job is worth it, and `scheduler` is a Dask address; neither changes a
    result. With `out`, work is kept in that folder as it finishes, and `resume` goes on from it. `progress` is called
    with the pieces done and their total.
    """
    require_folder_to_resume(resume, out)
    execution = ExecutionOptions(workers, scheduler, progress)
    return carry_out(*prepared(scenarios), execution, None if out is None else Path(out), resume)


def require_folder_to_resume(resume: bool, out: object) -> None:
    if resume and out is None:
        raise InputError("To resume, name the run's folder with --out.")


def carry_out(
    compared: Sequence[Scenario], world: World, execution: ExecutionOptions, folder: Path | None, resume: bool
) -> Results:
    with claimed(folder, NEW_OR_RESUME, may_hold=MANIFEST if resume else None) if folder else nullcontext():
        return _simulated(compared, world, execution, folder)


def _simulated(compared: Sequence[Scenario], world: World, execution: ExecutionOptions, folder: Path | None) -> Results:
    manifest, first = opening_manifest(compared), compared[0]
    stored = check_resumable(folder, compared) if folder and (folder / MANIFEST).exists() else None
    if folder and stored and stored["complete"] and stored["scenarios"] == manifest["scenarios"]:
        return read(folder)

    started = time.perf_counter()
    apart = bool(first.run.draws or first.shocks)
    jobs = [pieces_of(compared, world, counts=True, baseline_batches=not apart)]
    if apart:
        jobs.append(pieces_of([evolve(first, shocks={}).running(draws=0)], world, counts=False, baseline_batches=True))
    compile_first(first, world)
    with _kept_in(folder, None if stored else manifest) as checkpoint:
        tallies = tally_jobs(jobs, execution, checkpoint)
        manifest |= {"validated_apart": apart, "timings": {"simulation_seconds": time.perf_counter() - started}}
        results = _results(compared, world, tallies, manifest)
        results.manifest["timings"]["total_seconds"] = time.perf_counter() - started
        if folder and checkpoint:
            write_folder(folder, results, {REPORT: results.report()})
            checkpoint.tidy()
    return results


@contextmanager
def _kept_in(folder: Path | None, opening: dict[str, Any] | None) -> Iterator[Checkpoint | None]:
    """If the run stops, say how to go on; or, if it had nothing to keep, leave nothing behind."""
    if folder is None:
        yield None
        return
    checkpoint = Checkpoint(folder)
    try:
        if opening:
            write_manifest(folder, opening)
        yield checkpoint
    except (KeyboardInterrupt, RunError, InputError) as stop:
        if opening and not isinstance(stop, KeyboardInterrupt) and not any(checkpoint.folder.glob("[!.]*.npz")):
            with suppress(OSError):
                checkpoint.tidy()
                (folder / MANIFEST).unlink(missing_ok=True)
        elif not isinstance(stop, InputError):
            stop.add_note(HOW_TO_RESUME.format(folder))
        raise


def _results(compared: Sequence[Scenario], world: World, tallies: list[Tally], manifest: dict[str, Any]) -> Results:
    found = findings_of(compared, world, tallies[0], manifest)
    tables = found.tables | detailed_tables(compared, tallies[0], found.tables["draws"])
    tables |= certainty_tables(compared, world, tables["draws"], tallies[0].facts)
    tables["validation"] = validation_table(compared[0], world, tallies[-1])
    for warning in replacement_warning(tallies[0].facts):
        logging.getLogger("amsim").warning(str(warning))
    return Results(tables, found.manifest | {"complete": True, "tables": describe_tables(tables)})
