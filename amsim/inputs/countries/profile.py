"""What is known of a country or one of its regions for a run: each figure with its year, and what to beware of."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from attrs import evolve, frozen

from amsim.inputs.countries.regions import regional_figures
from amsim.inputs.countries.trends import crisis_years, projected, without_crises
from amsim.inputs.published.figures import Figure, latest, series_of
from amsim.inputs.published.names import Country
from amsim.inputs.tables.schema import NEXT_TO_NONE
from amsim.labels import EXIT_AGE
from amsim.notes import Note

OLDEST_SURVEY_YEARS = 8
_OUTBREAK_SHARE = 0.1


@frozen(eq=False)
class Profile:
    country: Country
    region: str | None
    first_year: int
    trends: bool
    figures: dict[str, Figure]  # of the first year; a region's own, where it has them
    national: dict[int, dict[str, float]]  # by year, which is 0 alone if there are no trends
    regional: dict[int, dict[str, float]]  # likewise, those figures that differ in the region
    whole: "Profile | None"  # its country's, if it is a region

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.region, self.country.name)))


@lru_cache(maxsize=256)
def profile_of(country: Country, region: str | None, first_year: int, last_year: int, trends: bool) -> Profile:
    series = without_crises(series_of(country.iso3)) if trends else series_of(country.iso3)
    figures = {name: latest(own, first_year) for name, own in series.items()}
    held = {name: figure.value for name, figure in figures.items()}
    held["wasting"] = held["wasting"] or NEXT_TO_NONE["wasting_prevalence"]
    held["severe_wasting"] = held["severe_wasting"] or NEXT_TO_NONE["sam_prevalence"]
    # The children of the first day were born up to five years before it.
    years = range(first_year - int(EXIT_AGE), last_year + 1)
    national = {year: held | projected(series, first_year, year) for year in years} if trends else {0: held}
    regional = {year: regional_figures(country, region, own, first_year) for year, own in national.items() if region}

    now = first_year if trends else 0
    figures = {name: evolve(figure, value=national[now][name]) for name, figure in figures.items()}
    for name, value in regional.get(now, {}).items():
        own = series_of(country.iso3, region).get("birth_share" if name == "births" else name)
        note = f"brought to the country's level of {figures[name].year}"
        figures[name] = (
            evolve(latest(own, first_year), note=note, value=value) if own else evolve(figures[name], value=value)
        )
    whole = profile_of(country, None, first_year, last_year, trends) if region else None
    return Profile(country, region, first_year, trends, figures, national, regional, whole)


def cautions(profile: Profile) -> Iterator[Note]:
    """Each has the key of any figure that would answer it."""
    name, year, series = profile.country.name, profile.first_year, series_of(profile.country.iso3)
    surveys = {name: latest(series["wasting"], year), profile.name: profile.figures["wasting"]}
    for place, survey in surveys.items():
        if (years := year - survey.year) > OLDEST_SURVEY_YEARS:
            yield Note("old_survey", "survey.wasting_prevalence", place=place, year=survey.year, years=years)
    deaths = series["under_five_mortality"]
    used = latest(deaths, year)
    if ordinary := crisis_years(deaths).get(used.year):
        figures: dict[str, Any] = {"year": used.year, "deaths": used.value, "usual": deaths[ordinary].value}
        remedy = "crisis_left_out" if profile.trends else ""
        yield Note("crisis", "survey.under_five_mortality", remedy=remedy, place=name, ordinary=ordinary, **figures)
    if (measles := profile.figures.get("death_share_measles_1-59_months")) and measles.value > _OUTBREAK_SHARE:
        yield Note("outbreaks", place=name, share=measles.value, year=measles.year)
    if profile.trends and max(profile.national) > (last := max(series["births"])):
        yield Note("projection_ends", place=name, year=last)
