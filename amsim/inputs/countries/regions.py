"""A region's figures. Surveys say how regions differ, and the country's figures set the level, so that they add up."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from amsim.inputs.packs.rescaling import probit_gap
from amsim.inputs.packs.survey import MORTALITY_AGES
from amsim.inputs.published.figures import latest, series_of
from amsim.inputs.published.names import Country, regions_of
from amsim.labels import EXIT_AGE, NEONATAL_END, Array

# A region's survey finds only a handful of children in SAM, so its severe share of wasting is held this near the mean.
_SEVERE_SHARE_WITHIN = 2.0
_MEAN_AGES_AT_DEATH = np.array([NEONATAL_END / 6, 0.4, 2.3])  # in each band; it only weighs the regions


def regional_figures(country: Country, region: str, national: Mapping[str, float], year: int) -> dict[str, float]:
    """From the latest regional surveys up to `year`. A region that a survey left out is taken to be average."""
    regions = regions_of(country)
    surveys = [series_of(country.iso3, each) for each in regions]

    def given(name: str, dated_as: str | None = None) -> Array:
        return np.array(
            [own[name][latest(own[dated_as or name], year).year].value if name in own else np.nan for own in surveys]
        )

    births = given("birth_share") / given("birth_share").sum()
    # Only one survey has all three chances of dying, so a later one updates newborns' deaths alone.
    bands = np.diff([given(name, "under_five_mortality") for name in MORTALITY_AGES], axis=0, prepend=0)
    bands[0] = given("neonatal_mortality")
    wanted = np.diff([national[name] for name in MORTALITY_AGES], prepend=0)
    bands = np.array([_scaled(own, births, total) for own, total in zip(bands, wanted, strict=True)])
    children = births * (EXIT_AGE - (EXIT_AGE - _MEAN_AGES_AT_DEATH) @ bands / 1000)

    found = dict(zip(MORTALITY_AGES, bands.cumsum(axis=0), strict=True)) | {"births": births * national["births"]}
    for name, weights in {"wasting": children, "stunting": children, "exclusive_breastfeeding": births}.items():
        if name in surveys[0] | surveys[-1]:
            shares = _filled(given(name), weights)
            found[name] = ndtr(ndtri(shares) + brentq(probit_gap(national[name], shares, weights), -6, 6))
    wasted = children * found["wasting"]
    severe = _scaled(given("severe_wasting") / given("wasting", "severe_wasting"), wasted, 1)
    severe = severe.clip(1 / _SEVERE_SHARE_WITHIN, _SEVERE_SHARE_WITHIN)
    found["severe_wasting"] = _scaled(severe * found["wasting"], children, national["severe_wasting"])
    return {name: float(values[regions.index(region)]) for name, values in found.items()}


def _filled(values: Array, weights: Array) -> Array:
    known = ~np.isnan(values)
    return np.where(known, values, np.average(values[known], weights=weights[known]))


def _scaled(values: Array, weights: Array, mean: float) -> Array:
    values = _filled(values, weights)
    return values * mean / np.average(values, weights=weights)
