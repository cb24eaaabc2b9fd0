"""Checks between a scenario's keys, each of which is acceptable alone."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import attrs

from amsim.inputs import limits
from amsim.inputs.packs.files import borrows_recovery
from amsim.inputs.packs.survey import MORTALITY_AGES, Survey
from amsim.inputs.scenarios.definitions import definition_problems
from amsim.inputs.scenarios.scenario import BASELINE, Scenario
from amsim.labels import DAYS_PER_YEAR, TREATED


def contradictions(scenario: Scenario) -> Iterator[str]:
    run = scenario.run
    spans: dict[str, Any] = {"run": run, "scale_up": scenario.scale_up}
    for name, span in (spans | {f"shocks.{name}": shock for name, shock in scenario.shocks.items()}).items():
        if span.end < span.start:
            yield f"{name}.end, {span.end}, is before {name}.start, {span.start}. Make it the same day or later."
    if (until := scenario.scale_up.until) and until < scenario.scale_up.start:
        yield f"scale_up.until, {until}, is before scale_up.start, {scenario.scale_up.start}. Make it later."
    if (run.end - run.start).days > limits.YEARS * DAYS_PER_YEAR:
        yield f"run.start to run.end is over the limit of {limits.YEARS} years. Shorten it."
    if run.first_draw > 1 and not run.draws:
        yield "run.first_draw needs run.draws, the number of draws from it. Set that too."
    if scenario.name == BASELINE and scenario.interventions:
        yield "name cannot be 'baseline' in a file with interventions. Choose another name."
    for name, targets in scenario.interventions.items():
        if not targets.has_target:
            yield f"interventions.{name} has no target. Give it a coverage."
    yield from definition_problems(scenario.pack)
    yield from _survey_problems(scenario.survey)
    for name, multipliers in attrs.asdict(scenario.seasons).items():
        if multipliers and not any(multipliers):
            yield f"seasons.{name} is 0 in every month. Make at least one above 0."
    terms = scenario.settings.get("economics", {})
    if terms.get("effect", "dalys") != "dalys" and "thresholds" not in terms:
        yield f"the default economics.thresholds are USD per DALY. Give your own for {terms['effect']}, as in [50_000]."
    grouped = [name for members in scenario.groups.values() for name in members]
    for name in dict.fromkeys(name for name in grouped if grouped.count(name) > 1):
        yield f"groups has {name} more than once. Keep it in one group."
    yield from _method_problems(scenario)
    yield from _clinic_problems(scenario)
    for name, table in scenario.pack.tables.items():
        if table.columns is not None and table.columns.shape[-1] < run.draw_numbers[-1]:
            count, file = table.columns.shape[-1], scenario.pack.files[name][0]
            yield f"run.draws reaches draw {run.draw_numbers[-1]}, but {file} has {count} draw columns. Ask for fewer."


def _survey_problems(survey: Survey) -> Iterator[str]:
    given = survey.figures
    if survey.wasting_prevalence and survey.sam_prevalence and survey.sam_prevalence >= survey.wasting_prevalence:
        yield "survey.sam_prevalence must be below survey.wasting_prevalence, which includes severe wasting."
    for earlier, later in pairwise(key for key in MORTALITY_AGES if key in given):
        if given[earlier] >= given[later]:
            yield f"survey.{earlier} must be below survey.{later}, which includes those deaths."
    for state in ("sam", "mam"):
        if {f"{state}_admissions", f"{state}_point_coverage"} <= set(given):
            yield f"survey.{state}_admissions and survey.{state}_point_coverage both set today's coverage. Keep one."
    if survey.births and survey.children_under_five:
        yield "survey.births and survey.children_under_five both set the size of the place. Keep one."


def _method_problems(scenario: Scenario) -> Iterator[str]:
    if scenario.calibration.method != "given":
        return
    rates = scenario.pack.tables["wasting_rates"]
    if rates.value[..., rates.labels.index("tx_rem_rate_sam")].any():
        for name in filter(scenario.offers, TREATED):
            yield (
                f"calibration.method 'given' already holds treatment in tx_rem_rate_sam, so {name} would count twice. "
                f"Set parameters.{name}.coverage = 0 and leave it out of the interventions, or set that rate to 0."
            )
    if scenario.survey.describes_wasting:
        yield "calibration.method 'given' solves no rate, so it cannot meet the survey's wasting. Use another method."
    elif borrows_recovery(scenario.pack):
        yield "calibration.method 'given' solves no rate, so it cannot meet a country's wasting. Use another method."


def _clinic_problems(scenario: Scenario) -> Iterator[str]:
    clinics, run = scenario.clinics, scenario.run
    if clinics is None:
        return
    if run.engine != "simpy":
        yield (
            f"the {run.engine} engine follows each child alone, so it cannot share the places and stock of [clinics] "
            'among them. Set run.engine = "simpy", or remove [clinics].'
        )
    if run.children % clinics.catchment:
        nearest = max(round(run.children / clinics.catchment), 1) * clinics.catchment
        yield f"run.children must be a whole number of clinics.catchment, {clinics.catchment:,}. Use {nearest:,}."
    new_rations = [targets.sachets or 0 for targets in scenario.interventions.values()]
    if (clinics.storage_sachets or 10**9) < max(clinics.sam_sachets, clinics.mam_sachets, *new_rations):
        yield "clinics.storage_sachets cannot hold one course of treatment. Raise it."
