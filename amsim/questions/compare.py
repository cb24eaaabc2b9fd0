"""What does a time step cost in accuracy?"""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd
from attrs import evolve

from amsim.analysis import comparison
from amsim.errors import InputError
from amsim.inputs.formats.timestep_results import read_timestep_results
from amsim.inputs.scenarios.scenario import Scenario
from amsim.questions.preparation import prepared
from amsim.report import step_plots
from amsim.report.content import Answer, Section
from amsim.report.numbers import MISSING, in_words, with_error
from amsim.report.pictures import Pictures
from amsim.report.terms import settings_of
from amsim.study.folder import Findings
from amsim.study.pieces import pieces_of
from amsim.study.schedule import ExecutionOptions, compile_first, tally_jobs


def _bias(bias: float, error: float) -> str:
    return MISSING if pd.isna(bias) else f"{'+' if bias > 0 else ''}{with_error(bias * 100, error * 100)}%"


def compare_steps(scenario: Scenario, steps: Sequence[float], execution: ExecutionOptions) -> Answer:
    if scenario.clinics:
        raise InputError(f"{scenario.file}: the timestep engine cannot share [clinics] among children. Remove it.")
    compared, world = prepared(scenario.running(draws=0))
    found, seconds, steps = [], [], sorted(set(steps))
    for step in (None, *steps):
        engine = {"engine": "timestep", "step_days": step} if step else {"engine": "compiled"}
        own = [each.running(**engine) for each in compared]
        compile_first(own[0], world)
        started = time.perf_counter()
        # One worker count throughout, or the times could not be compared.
        (tally,) = tally_jobs([pieces_of(own, world, False, True)], evolve(execution, workers=execution.workers or 1))
        seconds.append(time.perf_counter() - started)
        found.append(comparison.step_measures(tally))
    parts = [comparison.step_bias(found[0], stepped) for stepped in found[1:]]
    timed = list(zip(parts, steps, seconds[1:], strict=True))
    table = pd.concat([part.assign(step_days=step, seconds=taken) for part, step, taken in timed])

    columns = {
        "": [*parts[0].measure, "Run time, seconds"],
        "events": [*map(in_words, parts[0].event_model), f"{seconds[0]:.1f}"],
    }
    for part, step, taken in timed:
        columns[f"{step:g}-day step"] = [*map(_bias, part.bias, part.bias_error), f"{taken:.1f}"]
    rule = "rate x dt" if scenario.run.step_rule == "linear" else "1 - exp(-rate x dt)"
    said = (
        f"Each step's bias against the event model, for the same {scenario.run.children:,} children. "
        f"The chance of a move is {rule}."
    )
    note = "± is one standard error. All rows but DALYs averted are of the baseline."
    section = Section(
        "Steps", [said], [pd.DataFrame(columns)], {"bias": partial(step_plots.bias_by_step, table)}, [note]
    )
    return Answer("Events against time steps", [section], {"comparison": table.reset_index(drop=True)})


def compare_with(findings: Findings, folder: Path) -> Answer:
    theirs, unread = read_timestep_results(folder)
    table, unmatched = comparison.against(findings.tables, settings_of(findings)["run"]["draws"], theirs)
    missed = list(dict.fromkeys(unread + unmatched))
    if table.empty:
        raise InputError(
            f"Nothing in {folder} matches the run: {'; '.join(missed[:6])}. Run the same years and scenarios."
        )
    sections: list[Section] = []
    for name, own in table.groupby("scenario", sort=False):
        shown = {
            "": own.measure,
            "amsim": own.event_model.map(in_words),
            "yours": own.time_step.map(in_words),
            "difference": list(map(_bias, own.bias, own.bias_error)),
        }
        said = f"Your {name} against amsim's, at your mix of years, sexes and ages."
        figures: Pictures = {f"differences_{len(sections) + 1}": partial(step_plots.gaps, own)}
        sections.append(Section(str(name), [said], [pd.DataFrame(shown)], figures))
    note = (
        "± is one standard error, roughly, from the numbers of events on both sides. Episodes are time over moves out."
    )
    sections.append(Section("Not matched", notes=[*(f"- {line}" for line in missed), note]))
    tables = {"comparison": table, "unmatched": pd.DataFrame({"unmatched": missed})}
    return Answer("Your time-step results against amsim", sections, tables)
