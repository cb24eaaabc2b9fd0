"""The inputs that a run used, and where each came from."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from amsim.inputs.countries.access import access_in
from amsim.inputs.countries.profile import Profile
from amsim.inputs.packs.evidence import GROWTH, is_used, states_ration
from amsim.inputs.packs.files import DEFAULT_PLACE
from amsim.inputs.packs.pack import COUNTRY, EVIDENCE, FILE, PACK, Pack
from amsim.inputs.packs.survey import MORTALITY_AGES, SIZES
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import TREATED
from amsim.notes import Note

_COLUMNS = ["table", "name", "value", "lower", "upper", "unit", "basis", "source", "layer", "year"]
_SURVEYED = {
    "wasting_prevalence": ("wasting_prevalence", "sam_prevalence"),
    "stunting_prevalence": ("stunting_prevalence",),
    "mortality": tuple(MORTALITY_AGES),
    "births": SIZES,
}
# What a country can have of its own: the indicator that dates it, its words, and the table that it rescales.
_OWN = (
    ("births", "births", "births"),
    ("under_five_mortality", "mortality", "mortality"),
    ("death_share_lri_1-59_months", "deaths from infections", "mortality"),
    ("wasting", "wasting", "wasting_prevalence"),
    ("wasting_24-59_months", "wasting by age", "wasting_prevalence"),
    ("stunting", "stunting", "stunting_prevalence"),
    ("stunting_24-59_months", "stunting by age", "stunting_prevalence"),
    ("low_birth_weight", "low birth weight", "birth_size"),
    ("exclusive_breastfeeding", "exclusive breastfeeding", "breastfeeding_prevalence"),
    ("continued_breastfeeding", "continued breastfeeding", "breastfeeding_prevalence"),
)
_TOTALS = ("births", "under_five_mortality", "wasting", "stunting")  # those of them that a survey can replace


def inputs_table(pack: Pack, profile: Profile | None, model: str) -> pd.DataFrame:
    """A row for each parameter, for each table's labels of one basis and source, and for a country's figures."""
    figures, rows = profile.figures if profile else {}, []
    for name, it in pack.parameters.items():
        by_the_dose = model == GROWTH and name.endswith(".sachets") and not states_ration(pack, name.partition(".")[0])
        if by_the_dose or not is_used(name, model):
            continue
        bounds = [it.lower, it.upper] if it.lower < it.upper else [np.nan] * 2
        year = figures[name].year if it.layer == COUNTRY and it.basis == "printed" else np.nan
        rows.append(("parameters", name, it.value, *bounds, it.unit, it.basis, it.source, it.layer, year))
    for name, table in pack.tables.items():
        by_origin: dict[tuple[str, str], list[str]] = {}
        for label, origin in table.origins.items():
            if is_used(f"{name}.{label}", model):
                by_origin.setdefault(origin, []).append(str(label))
        layer = next((layer for layer in (FILE, COUNTRY) if name in pack.given_by(layer)), PACK)
        for (basis, source), labels in by_origin.items():
            shown = ", ".join(labels) if len(labels) < 8 and name != "life_expectancy" else f"{len(labels)} figures"
            origin = (basis, source or pack.files[name][0])
            rows.append((name, shown, *[np.nan] * 3, "", *origin, EVIDENCE if basis == "fitted" else layer, np.nan))
    for name, figure in figures.items():
        if "." not in name:  # which would make it a parameter
            source, basis = "; ".join(filter(None, (figure.source, figure.note))), "printed"
            basis = "derived" if figure.layer == "region" or (profile and profile.trends) else basis
            rows.append(("country", name, figure.value, np.nan, np.nan, "", basis, source, figure.layer, figure.year))
    return pd.DataFrame(rows, columns=_COLUMNS)


def borrowing(scenario: Scenario) -> list[Note | str]:
    """In plain words, what a country and a survey set, and what was left to the pack."""
    given, own = scenario.survey.figures, scenario.settings.get("tables", {})
    notes: list[Note | str] = list(_of_a_country(scenario, scenario.profile)) if scenario.profile else []
    notes += _of_admissions(scenario)
    if not given:
        return notes
    notes.append(Note("survey_totals", totals=", ".join(f"{key} = {it:,.9g}" for key, it in given.items())))
    if not scenario.profile:
        pack = f"the data pack '{scenario.pack.name}'" + (f" (with your own {', '.join(own)})" if own else "")
        untouched = [name.replace("_", " ") for name, keys in _SURVEYED.items() if not set(keys) & set(given)]
        notes.append(
            f"Borrowed from {pack}: their pattern by age and sex, {''.join(f'{name}, ' for name in untouched)}how fast "
            "children recover, infections, causes of death, birth size, breastfeeding and relative risks, and any "
            "coverage or price that the scenario does not set."
        )
    return [*notes, *lacks_a_size(scenario)]


def _of_admissions(scenario: Scenario) -> Iterator[str]:
    """What is made of those that the country has reported, unless the user gives today's coverage."""
    country, name = scenario.profile.country if scenario.profile else None, "sam_treatment.coverage"
    access, today = access_in(country), scenario.pack.parameters[name]
    if not access.reported or access.region or today.layer not in (COUNTRY, EVIDENCE):
        return
    if "sam_treatment" in scenario.survey.sets_coverage:
        return
    reported, place = access.reported, country.name if country else DEFAULT_PLACE
    count = f"the {reported.sam:,} SAM admissions reported for {place} in {reported.year}"
    if scenario.model != GROWTH:
        yield f"The chain does not use {count}, as it cannot reach some countries' figures. The growth model does."
        return
    floor = " They are only those that UNICEF supported, so draws sample up to twice as many." if reported.floor else ""
    yield f"Today's coverage of SAM treatment, {today.value * 100:.2g}%, is that which gives {count}.{floor}"


def lacks_a_size(scenario: Scenario) -> Iterator[Note]:
    survey, profile = scenario.survey, scenario.profile
    sized = {*SIZES} & {*survey.figures, *scenario.pack.given_by(FILE)}
    if survey.figures and not sized and (survey.place or not profile):
        yield Note("no_size", "survey.children_under_five", whose=profile.name if profile else "the pack")


def _not_the_users(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The figures that the scenario leaves to the country or the pack, each with its words."""
    pack, surveyed = scenario.pack, set(scenario.survey.figures)
    for name, words, table in _OWN:
        replaced = table in pack.given_by(FILE) or (name in _TOTALS and surveyed & set(_SURVEYED[table]))
        if table in pack.given_by(COUNTRY) and not replaced:
            yield name, words
    coverages = {f"{name}.coverage": f"coverage of {title}" for name, title in pack.titles.items()}
    for name, words in {"mother.underweight_share": "underweight mothers", **coverages}.items():
        given = pack.parameters[name]
        solved = name.removesuffix(".coverage") in scenario.survey.sets_coverage
        solved |= name.removesuffix(".coverage") in TREATED and scenario.model == GROWTH
        if not solved and given.basis not in ("assumed", "supplied") and (given.layer == COUNTRY or given.value):
            yield name, words


def _of_a_country(scenario: Scenario, profile: Profile) -> Iterator[str]:
    own: dict[str, list[str]] = {"country": [], "region": []}
    borrowed = []
    for name, words in _not_the_users(scenario):
        if figure := profile.figures.get(name):
            note = f", {figure.note}" if figure.note and figure.layer == "country" else ""
            own[figure.layer].append(f"{words} ({figure.year}{note})")
        else:
            borrowed.append(words)
    if own["region"]:
        yield f"{profile.region}'s own, brought to the national level: {'; '.join(own['region'])}."
    yield f"{profile.country.name}'s own: {'; '.join(own['country'])}."
    if profile.trends:
        yield "Births follow the UN's projection, and mortality and stunting their long-run fall. Wasting is held."
    yield (
        f"Borrowed from {DEFAULT_PLACE}'s data pack and from trials, unless the scenario sets them: "
        f"{''.join(f'{words}; ' for words in borrowed)}how fast children recover; how often they fall ill; the risks "
        "of wasting; and all prices."
    )
