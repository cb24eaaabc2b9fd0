"""Checks between a scenario's keys, each of which is acceptable alone."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import attrs

from amsim.inputs import limits
from amsim.inputs.packs.files import borrows_recovery
from amsim.inputs.packs.survey import COMBINED, MORTALITY_AGES, MUAC, SECOND_MEASURE, SIZES, WHZ, Survey
from amsim.inputs.scenarios.definitions import definition_problems
from amsim.inputs.scenarios.scenario import BASELINE, DOSES, Clinics, Scenario
from amsim.labels import DAYS_PER_YEAR, TREATED
from amsim.notes import Note


def contradictions(scenario: Scenario) -> Iterator[Note | str]:
    run, dates = scenario.run, scenario.scale_up
    spans: dict[str, Any] = {"run": run, "scale_up": dates}
    for name, span in (spans | {f"shocks.{name}": shock for name, shock in scenario.shocks.items()}).items():
        if span.end < span.start:
            yield Note("ends_first", f"{name}.end", span=name, start=span.start, end=span.end)
    if dates.until and dates.until < dates.start:
        yield Note("stops_first", "scale_up.until", start=dates.start, until=dates.until)
    if (run.end - run.start).days > limits.YEARS * DAYS_PER_YEAR:
        yield Note("too_long", "run.end", years=limits.YEARS)
    if run.first_draw > 1 and not run.draws:
        yield Note("no_draws", "run.first_draw")
    if scenario.name == BASELINE and scenario.interventions:
        yield Note("named_baseline", "name")
    for name, targets in scenario.interventions.items():
        if not targets.has_target:
            yield Note("no_target", f"interventions.{name}")
    for section, name in product(("parameters", "interventions"), TREATED):
        if set(DOSES) <= set(scenario.settings.get(section, {}).get(name, ())):
            one, other = (f"{section}.{name}.{dose}" for dose in DOSES)
            yield Note("set_twice", one, other=other, what="the dose")
    yield from definition_problems(scenario.pack)
    yield from _survey_problems(scenario.survey)
    for name, multipliers in attrs.asdict(scenario.seasons).items():
        if multipliers and not any(multipliers):
            yield Note("no_season", f"seasons.{name}")
    terms = scenario.settings.get("economics", {})
    if terms.get("effect", "dalys") != "dalys" and "thresholds" not in terms:
        yield Note("no_thresholds", "economics.thresholds", effect=terms["effect"])
    grouped = [name for members in scenario.groups.values() for name in members]
    yield from (Note("grouped_twice", "groups", name=name) for name in grouped if grouped.count(name) > 1)
    if scenario.calibration.method == "given":
        yield from _problems_with_given_rates(scenario)
    if scenario.clinics:
        yield from _clinic_problems(scenario, scenario.clinics)
    for name, table in scenario.pack.tables.items():
        if table.columns is not None and (columns := table.columns.shape[-1]) < (last := run.draw_numbers[-1]):
            yield Note("too_many_draws", "run.draws", last=last, file=scenario.pack.files[name][0], columns=columns)


def _survey_problems(survey: Survey) -> Iterator[Note]:
    given = survey.figures
    for ending in ("", f"_{WHZ}", f"_{MUAC}"):
        wasting, sam = f"wasting_prevalence{ending}", f"sam_prevalence{ending}"
        if given.get(sam, 0) >= given.get(wasting, 1):
            yield Note("not_below", f"survey.{sam}", whole=f"survey.{wasting}", part="severe wasting")
        second = SECOND_MEASURE[survey.definition]
        for key in (key for key in (wasting, sam) if ending and key in given):
            if ending != f"_{second}":
                yield Note("not_the_second", f"survey.{key}", definition=survey.definition, second=second)
            elif not {wasting, sam, "wasting_prevalence", "sam_prevalence"} <= set(given):
                yield Note("second_alone", f"survey.{key}", second=second)
            elif survey.definition == COMBINED and given[key] > given[main := key.removesuffix(ending)]:
                yield Note("not_below", f"survey.{key}", whole=f"survey.{main}", part="those children")
    for earlier, later in pairwise(key for key in MORTALITY_AGES if key in given):
        if given[earlier] >= given[later]:
            yield Note("not_below", f"survey.{earlier}", whole=f"survey.{later}", part="those deaths")
    pairs = {(f"{state}_admissions", f"{state}_point_coverage"): "today's coverage" for state in ("sam", "mam")}
    for (one, other), what in (pairs | {SIZES: "the size of the place"}).items():
        if one in given and other in given:
            yield Note("set_twice", f"survey.{one}", other=f"survey.{other}", what=what)


def _problems_with_given_rates(scenario: Scenario) -> Iterator[Note]:
    rates, key = scenario.pack.tables["wasting_rates"], "calibration.method"
    if rates.value[..., rates.labels.index("tx_rem_rate_sam")].any():
        yield from (Note("treated_twice", key, name=name) for name in filter(scenario.offers, TREATED))
    if scenario.survey.describes_wasting or borrows_recovery(scenario.pack):
        yield Note("rates_given", key, whose="the survey's" if scenario.survey.describes_wasting else "a country's")


def _clinic_problems(scenario: Scenario, clinics: Clinics) -> Iterator[Note]:
    run = scenario.run
    if run.engine != "simpy":
        yield Note("lives_apart", "run.engine", engine=run.engine)
    if run.children % clinics.catchment:
        nearest = max(round(run.children / clinics.catchment), 1) * clinics.catchment
        yield Note("part_of_a_clinic", "run.children", catchment=clinics.catchment, nearest=nearest)
    new_rations = [targets.sachets or 0 for targets in scenario.interventions.values()]
    if (clinics.storage_sachets or 10**9) < max(clinics.sam_sachets, clinics.mam_sachets, *new_rations):
        yield Note("small_store", "clinics.storage_sachets")
