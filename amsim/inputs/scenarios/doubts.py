"""What a scenario may not mean as it stands: implausible figures, and keys that do nothing."""

from collections.abc import Iterator, Mapping

import numpy as np

from amsim.inputs.countries.profile import cautions
from amsim.inputs.packs.files import DEFAULT_PLACE, default_pack
from amsim.inputs.packs.pack import COUNTRY, FILE, PACK, Pack
from amsim.inputs.packs.parameters import unset
from amsim.inputs.packs.rescaling import PER_10_POINTS, mortality_follows_wasting
from amsim.inputs.packs.survey import WHZ
from amsim.inputs.plausible import plausible_range
from amsim.inputs.scenarios.layers import OVERRIDES, Layer
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.tables.table import Table
from amsim.inputs.text import key_of
from amsim.labels import AGE_GROUPS, SEXES, TREATED


def doubts(scenario: Scenario, layer: Layer) -> Iterator[str]:
    yield from _figures(layer)
    yield from _pack_figures(scenario.pack)
    yield from _scale_up(scenario, layer)
    yield from _location(scenario, layer)
    yield from (f"{scenario.file}: {doubt}" for doubt in _country(scenario))
    if (survey := scenario.survey).definition != WHZ and not (survey.wasting_prevalence and survey.sam_prevalence):
        yield (
            f"{scenario.file}: survey.definition is {survey.definition}, but figures that the survey lacks are by "
            "weight-for-height. Give both wasting_prevalence and sam_prevalence."
        )
    if mortality_follows_wasting(survey, scenario.pack, scenario.run.start.year):
        lender = scenario.profile.name if scenario.profile else DEFAULT_PLACE
        yield (
            f"{scenario.file}: no mortality is given, so deaths at 1-59 months are taken to be {lender}'s, times "
            f"{scenario.pack.parameters[PER_10_POINTS].value:g} for each 10 points of wasting above {lender}'s, and "
            "less likewise below. That predicts one place poorly, so give survey.under_five_mortality if you know it."
        )
    for name, key in survey.sets_coverage.items():
        if ("parameters", name, "coverage") in layer:
            yield f"{scenario.file}: survey.{key} sets today's coverage, so parameters.{name}.coverage is not used."
        if scenario.clinics:
            yield f"{scenario.file}: survey.{key} is met as if clinics had no limits. With [clinics], fewer may enrol."
    for name in scenario.interventions:
        if scenario.pack.parameters[f"{name}.unit_cost"] == unset(0):
            yield f"{scenario.file}: programmes.{name} has no unit_cost, so it is counted as free. Give its price."


def _figures(layer: Layer) -> Iterator[str]:
    for key, (given, source) in layer.items():
        figures = [given["value"]] if isinstance(given, Mapping) else given if isinstance(given, tuple) else [given]
        if len(key) == 1 or key[-1] == "months" or type(figures[0]) not in (int, float):
            continue
        if key[0] == "seasons":
            figures = [max(figures) / np.mean(figures)]
        name = ".".join(key)
        for doubt in filter(None, map(plausible_range(name).doubt, figures)):
            yield f"{source}: {name} {doubt}"


def _pack_figures(pack: Pack) -> Iterator[str]:
    """Those that are not the bundled pack's."""
    bundled = default_pack()
    for name, given in pack.parameters.items():
        own = given.layer == PACK and given.value != bundled.parameters.get(name, unset(0)).value
        if own and (doubt := plausible_range(f"parameters.{name}").doubt(given.value)):
            yield f"{pack.files['parameters'][0]}: {name} {doubt}"
    for name, table in pack.tables.items():
        if table is not bundled.tables[name] and (name in pack.given_by(FILE) or name not in pack.given_by(COUNTRY)):
            found: dict[str, str] = {}  # the first cell of each label is enough
            for label, cell, value in _cells(name, table):
                if label not in found and (doubt := plausible_range(f"{name}.{label}.{cell[-1]}").doubt(value)):
                    found[label] = f"{pack.files[name][0]}: {label} ({', '.join(filter(None, cell))}) {doubt}"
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


def _scale_up(scenario: Scenario, layer: Layer) -> Iterator[str]:
    run, dates = scenario.run, scenario.scale_up
    if not scenario.interventions:
        return
    # Dates given beside the run's own, or after them, are meant.
    source, run_source = (layer.get((section, "start"), (None, None))[1] for section in ("scale_up", "run"))
    meant = source is not None and (
        source in (run_source, OVERRIDES) or (source == scenario.file and run_source != OVERRIDES)
    )
    remedy = "Set scale_up.start and scale_up.end."
    span = f"{scenario.file}: the scale-up, from {dates.start} to {dates.end},"
    if dates.start > run.end:
        yield f"{span} starts after the run ends, so the interventions do nothing. {remedy}"
    elif dates.until and dates.until < run.start:
        yield f"{scenario.file}: scale_up.until, {dates.until}, is before the run starts, so no cost of it is counted."
    elif dates.start < run.start and not meant:
        level = "at full coverage" if dates.end <= run.start else "part of the way up"
        yield (
            f"{span} is {'inherited' if source else 'the default'} and starts before the run "
            f"does. So the run starts {level}, with the benefit of years whose cost is not counted. {remedy}"
        )


def _location(scenario: Scenario, layer: Layer) -> Iterator[str]:
    if ("location",) not in layer or any(table.location for table in scenario.pack.tables.values()):
        return
    location, source = layer["location",]
    opening = f"{source}: location = '{location}' selected nothing, because no table has a column of locations."
    if scenario.place != DEFAULT_PLACE:
        yield f"{opening} It only names the place."
    elif key_of(location) not in (key_of(DEFAULT_PLACE), "eth", "179"):
        yield f"{opening} The results are {DEFAULT_PLACE}'s. For another place, set country or give a [survey]."


def _country(scenario: Scenario) -> Iterator[str]:
    profile, pack = scenario.profile, scenario.pack
    if not profile:
        return
    yield from (caution for key, caution in cautions(profile) if key not in scenario.survey.figures)
    today = {name: pack.parameters[f"{name}.coverage"] for name in pack.programme_names}
    today = {
        name: it for name, it in today.items() if it.layer == COUNTRY and name not in scenario.survey.sets_coverage
    }
    if assumed := [name for name in TREATED if name in today and today[name].basis == "assumed"]:
        own = today[assumed[0]]
        yield (
            f"today's coverage of {' and '.join(pack.titles[name] for name in assumed)} in {profile.country.name} is "
            f"not known. It is assumed to be {own.value:.0%}, and draws sample {own.lower:.0%} to {own.upper:.0%}. "
            f"Give a year's admissions as {' and '.join(f'survey.{name[:3]}_admissions' for name in assumed)}, or set "
            f"{' and '.join(f'parameters.{name}.coverage' for name in assumed)}."
        )
    for name, targets in scenario.interventions.items():
        if name in today and targets.coverage is not None and targets.coverage < today[name].value:
            yield (
                f"interventions.{name}.coverage, {targets.coverage:.0%}, is below today's {today[name].value:.0%} in "
                f"{profile.country.name}, so it is a cut. If you mean none, raise it or remove it."
            )
