"""Countries and regions by the names that people type. A name that could mean two places is never guessed."""

import re
from difflib import get_close_matches
from functools import cache

from attrs import frozen

from amsim.inputs.published.figures import rows_of, series_of
from amsim.inputs.text import key_of

# Publishers mean the first of these, and people may mean either.
AMBIGUOUS = {"congo": ("COG", "COD")}
_IDLE_WORDS = {"the", "and", "of", "region", "regional", "state", "province"}


@frozen
class Country:
    iso3: str
    name: str


def name_key(text: str) -> str:
    """For matching: 'St. Lucia' is 'Saint Lucia', and 'Kano State' is 'Kano'."""
    words = re.sub(r"(^|_)st(?=_)", r"\1saint", key_of(text)).split("_")
    return "".join(word for word in words if word not in _IDLE_WORDS) or "".join(words)


@cache
def _countries() -> dict[str, Country]:
    return {
        name_key(name): Country(row["iso3"], row["name"])
        for row in rows_of("countries")
        for name in filter(None, (row["iso3"], row["iso2"], row["name"], *row["aliases"].split("|")))
    }


def known_country(text: str) -> Country | None:
    return _countries().get(name_key(text))


def published_as(name: str) -> Country | None:
    """The country that a publisher means by this name."""
    return known_country(AMBIGUOUS.get(name_key(name), [name])[0])


def bundled_countries() -> list[Country]:
    having = {row["iso3"] for row in rows_of("indicators")}
    return sorted({it for it in _countries().values() if it.iso3 in having}, key=lambda it: key_of(it.name))


def either_of(text: str) -> str:
    """The remedy for an ambiguous name; empty for any other."""
    names = [repr(_countries()[iso3.lower()].name) for iso3 in AMBIGUOUS.get(name_key(text), ())]
    return f"Write {' or '.join(names)}." if names else ""


def country_named(text: str) -> Country:
    """Raises ValueError with the remedy."""
    country, wanted = known_country(text), name_key(text)
    if country and series_of(country.iso3):
        return country
    otherwise = "For a place that is not bundled, leave out the country and give a [survey]."
    if country:
        raise ValueError(f"cannot be {country.name}, for which too few figures are published. {otherwise}")
    if remedy := either_of(text):
        raise ValueError(f"cannot be '{text}', which is the name of two countries. {remedy}")
    names = [key for key in _countries() if len(key) > 3]
    near = [
        *get_close_matches(wanted, names, cutoff=0.75),
        *(key for key in names if len(wanted) > 3 and wanted in key),
    ]
    choices = list(dict.fromkeys(repr(_countries()[key].name) for key in near))[:3]
    remedy = f"Did you mean {' or '.join(choices)}?" if choices else otherwise
    raise ValueError(f"cannot be '{text}', which is not a bundled country. {remedy}")


def regions_of(country: Country) -> list[str]:
    return [row["region"] for row in rows_of("regions") if row["iso3"] == country.iso3]


def known_region(country: Country, text: str, column: str = "aliases") -> str | None:
    for row in rows_of("regions"):
        names = filter(None, (row["region"], *row[column].split("|")))
        if row["iso3"] == country.iso3 and name_key(text) in map(name_key, names):
            return row["region"]
    return None


def no_regions(country: Country) -> str:
    having = dict.fromkeys(_countries()[row["iso3"].lower()].name for row in rows_of("regions"))
    return f"{country.name}'s regions are not bundled, only those of {', '.join(having)}."


def region_named(country: Country, text: str) -> str:
    """Raises ValueError with the remedy."""
    if region := known_region(country, text):
        return region
    regions = regions_of(country)
    if not regions:
        raise ValueError(f"cannot be used: {no_regions(country)} Describe yours in a [survey].")
    if whole := known_region(country, text, "includes"):
        raise ValueError(f"cannot be '{text}', which the figures count within '{whole}'. Use that, or give a [survey].")
    near = get_close_matches(text.title(), regions, n=1)
    remedy = f"Did you mean '{near[0]}'?" if near else f"Use one of: {', '.join(regions)}."
    raise ValueError(f"cannot be '{text}', which is not a region of {country.name}. {remedy}")
