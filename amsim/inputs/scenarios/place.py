"""Which place a scenario's results are for."""

from collections.abc import Mapping
from typing import Any

from amsim.errors import InputError, reading
from amsim.inputs.countries.profile import Profile, profile_of
from amsim.inputs.packs.evidence import CURRENT, STUDY, bundled_under
from amsim.inputs.packs.files import DEFAULT_PLACE
from amsim.inputs.packs.pack import Pack
from amsim.inputs.packs.survey import Survey
from amsim.inputs.published.names import Country, country_named, known_country, region_named
from amsim.inputs.scenarios.layers import Layer
from amsim.inputs.scenarios.scenario import Run

_DESCRIBING = ("births", "mortality", "incidence", "wasting_prevalence", "stunting_prevalence")


def profile_in(settings: Mapping[str, Any], layer: Layer, run: Run) -> Profile | None:
    if "country" not in settings:
        for key in (key for key in ("region", "trends") if settings.get(key)):
            raise InputError(f'{layer[key,][1]}: {key} needs a country. Add, say, country = "{DEFAULT_PLACE}".')
        return None
    country, region = country_named(settings["country"]), settings.get("region")
    if region:
        with reading("region", layer["region",][1]):
            region = region_named(country, region)
    return profile_of(country, region or None, run.start.year, run.end.year, settings.get("trends", False))


def place_of(pack: Pack, survey: Survey, location: str | None, profile: Profile | None) -> str:
    """A name alone does not make the figures another place's."""
    if profile:
        own_name = survey.place and survey.figures and survey.place not in (profile.region, profile.country.name)
        return f"{survey.place}, {profile.name}" if own_name else profile.name
    bundled = bundled_under(CURRENT if pack.age_pattern else STUDY)
    own = [name for name in _DESCRIBING if not pack.tables[name].same_figures(bundled.tables[name])]
    if not own and not survey.figures:
        return DEFAULT_PLACE
    in_tables = [name for table in own if (name := pack.tables[table].location) and not name.isdigit()]
    unnamed = "The surveyed place" if survey.figures else "The place in your tables"
    name = survey.place or next(iter(in_tables), location) or unnamed
    if len(own) == len(_DESCRIBING) or name.endswith(DEFAULT_PLACE):
        return name
    return f"{name} (with {DEFAULT_PLACE}'s figures where it has none)"


def country_of(profile: Profile | None, place: str) -> Country | None:
    """With no `country`, results can still be the bundled pack's country's."""
    if profile:
        return profile.country
    return known_country(DEFAULT_PLACE) if place.endswith(DEFAULT_PLACE) else None
