"""What a scenario may not mean as it stands: implausible figures, and keys that do nothing."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from amsim.inputs.countries.access import access_in
from amsim.inputs.countries.profile import cautions
from amsim.inputs.packs.evidence import CHAIN
from amsim.inputs.packs.files import DEFAULT_PLACE, default_pack
from amsim.inputs.packs.pack import COUNTRY, FILE, PACK, Pack, Parameter
from amsim.inputs.packs.parameters import unset
from amsim.inputs.packs.rescaling import PER_10_POINTS, mortality_follows_wasting
from amsim.inputs.packs.survey import WHZ
from amsim.inputs.plausible import plausible_range
from amsim.inputs.published.admissions import MAM_FOR_EACH_SAM
from amsim.inputs.published.names import Country
from amsim.inputs.scenarios.layers import OVERRIDES, Layer
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.tables.figures import NUMERIC
from amsim.inputs.tables.table import Table
from amsim.inputs.text import key_of
from amsim.labels import AGE_GROUPS, SEXES, TREATED
from amsim.notes import Note


def doubts(scenario: Scenario, layer: Layer) -> list[Note]:
    found = [*_figures(layer), *_pack_figures(scenario.pack), *_scale_up(scenario, layer), *_location(scenario, layer)]
    found += [*_country(scenario), *_survey(scenario, layer)]
    for name in scenario.interventions:
        if scenario.pack.parameters[f"{name}.unit_cost"] == unset(0):
            found.append(Note("free", f"programmes.{name}"))
    return [note.at(source=note.source or scenario.file) for note in found]


def _survey(scenario: Scenario, layer: Layer) -> Iterator[Note]:
    survey, lender = scenario.survey, scenario.profile.name if scenario.profile else DEFAULT_PLACE
    if survey.definition != WHZ and not (survey.wasting_prevalence and survey.sam_prevalence):
        yield Note("half_defined", "survey.definition", definition=survey.definition)
    if mortality_follows_wasting(survey, scenario.pack, scenario.run.start.year):
        ratio = scenario.pack.parameters[PER_10_POINTS].value
        yield Note("mortality_inferred", "survey.under_five_mortality", lender=lender, ratio=ratio)
    for name, key in survey.sets_coverage.items():
        if ("parameters", name, "coverage") in layer:
            yield Note("coverage_unused", f"survey.{key}", name=name)
        if scenario.clinics:
            yield Note("met_without_limits", f"survey.{key}")


def _figures(layer: Layer) -> Iterator[Note]:
    for key, (given, source) in layer.items():
        figures = [given["value"]] if isinstance(given, Mapping) else given if isinstance(given, tuple) else [given]
        if len(key) == 1 or key[-1] == "months" or type(figures[0]) not in (int, float):
            continue
        if key[0] == "seasons":
            figures = [max(figures) / np.mean(figures)]
        name = ".".join(key)
        yield from filter(None, (plausible_range(name).doubt(figure, name, source) for figure in figures))


def _pack_figures(pack: Pack) -> Iterator[Note]:
    """Those that are not the bundled pack's."""
    bundled = default_pack()
    for name, given in pack.parameters.items():
        own = given.layer == PACK and given.value != bundled.parameters.get(name, unset(0)).value
        if own and (doubt := plausible_range(f"parameters.{name}").doubt(given.value)):
            yield doubt.at(key=name, source=pack.files["parameters"][0])
    for name, table in pack.tables.items():
        if table is not bundled.tables[name] and (name in pack.given_by(FILE) or name not in pack.given_by(COUNTRY)):
            found: dict[str, Note] = {}  # the first cell of each label is enough
            for label, cell, value in _cells(name, table):
                if label not in found and (doubt := plausible_range(f"{name}.{label}.{cell[-1]}").doubt(value)):
                    found[label] = doubt.at(
                        key=f"{label} ({', '.join(filter(None, cell))})", source=pack.files[name][0]
                    )
            yield from list(found.values())[:3]


def _cells(name: str, table: Table) -> Iterator[tuple[str, tuple[str, str], float]]:
    if name == "birth_size":
        for (_, sex), grams in np.ndenumerate(table.value[:, :, 0] @ np.array(table.labels)[:, 2:].mean(axis=1)):
            yield "mean weight", (SEXES[sex], ""), grams
        return
    by_age = name not in ("births", "life_expectancy")
    for (_, sex, group, at), value in np.ndenumerate(table.value):
        label = table.labels[at]
        if name != "life_expectancy" or label == 0:
            yield str(label or "at birth"), (SEXES[sex], AGE_GROUPS[group] if by_age else ""), value


def _scale_up(scenario: Scenario, layer: Layer) -> Iterator[Note]:
    run, dates = scenario.run, scenario.scale_up
    if not scenario.interventions:
        return
    # Dates given beside the run's own, or after them, are meant.
    source, run_source = (layer.get((section, "start"), (None, None))[1] for section in ("scale_up", "run"))
    meant = source is not None and (
        source in (run_source, OVERRIDES) or (source == scenario.file and run_source != OVERRIDES)
    )
    span: dict[str, Any] = {"key": "scale_up.start", "start": dates.start, "end": dates.end}
    if dates.start > run.end:
        yield Note("scale_up_late", **span)
    elif dates.until and dates.until < run.start:
        yield Note("scale_up_over", "scale_up.until", until=dates.until)
    elif dates.start < run.start and not meant:
        level = "at full coverage" if dates.end <= run.start else "part of the way up"
        whose = "inherited" if source else "the default"
        yield Note("scale_up_early", remedy="scale_up_late", whose=whose, level=level, **span)


def _location(scenario: Scenario, layer: Layer) -> Iterator[Note]:
    if ("location",) not in layer or any(table.location for table in scenario.pack.tables.values()):
        return
    location, source = layer["location",]
    if scenario.place != DEFAULT_PLACE:
        yield Note("idle_location", "location", source, remedy="only_a_name", location=location)
    elif key_of(location) not in (key_of(DEFAULT_PLACE), "eth", "179"):
        yield Note("idle_location", "location", source, location=location, place=DEFAULT_PLACE)


def _country(scenario: Scenario) -> Iterator[Note]:
    profile, pack, survey = scenario.profile, scenario.pack, scenario.survey
    if not profile:
        return
    yield from (note for note in cautions(profile) if note.key.removeprefix("survey.") not in survey.figures)
    today = {name: pack.parameters[f"{name}.coverage"] for name in pack.programme_names}
    today = {name: it for name, it in today.items() if it.layer == COUNTRY and name not in survey.sets_coverage}
    place = profile.country.name
    if assumed := {name: today[name] for name in TREATED if name in today and today[name].basis == "assumed"}:
        yield _assumed_coverage(scenario, profile.country, assumed)
    for name, targets in scenario.interventions.items():
        if name in today and (target := targets.coverage) is not None and target < today[name].value:
            yield Note("cut", f"interventions.{name}.coverage", target=target, today=today[name].value, place=place)


def _assumed_coverage(scenario: Scenario, country: Country, assumed: Mapping[str, Parameter]) -> Note:
    titles, access = scenario.pack.titles, access_in(country)
    said: dict[str, Any] = {"place": country.name, "admissions": [f"survey.{name[:3]}_admissions" for name in assumed]}
    said |= {"key": said["admissions"][-1], "coverages": [f"parameters.{name}.coverage" for name in assumed]}
    if scenario.model == CHAIN:
        said |= dict(zip(NUMERIC, next(iter(assumed.values())).figures, strict=True))
        return Note("coverage_assumed", titles=" and ".join(titles[name] for name in assumed), **said)
    said["shares"] = " and ".join(f"{it.value * 100:.2g}% for {titles[name]}" for name, it in [*assumed.items()][::-1])
    if not access.region:
        return Note("mam_admissions_assumed", times=MAM_FOR_EACH_SAM, **said)
    if access.reported:
        return Note("too_few_reported", region=access.region, count=access.reported.sam, **said)
    return Note("regions_coverage", region=access.region, **said)
