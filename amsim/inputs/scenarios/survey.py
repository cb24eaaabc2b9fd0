"""Rescaling the pack's pattern by age and sex so that it reproduces a survey's totals."""

from collections.abc import Callable

import numpy as np
from attrs import evolve
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from amsim.errors import NoSolutionError
from amsim.inputs import life_table
from amsim.inputs.packs.draws import Values
from amsim.inputs.scenarios.scenario import Survey
from amsim.inputs.tables.schema import NEXT_TO_NONE
from amsim.labels import FIRST_POSTNEONATAL, FIRST_TREATED, Array


def without_zeros(survey: Survey, file: str, notes: list[str]) -> Survey:
    for key, least in NEXT_TO_NONE.items():
        if getattr(survey, key) == 0:
            share = min(least, (survey.wasting_prevalence or 1) / 3) if key == "sam_prevalence" else least
            survey = evolve(survey, **{key: share})  # type: ignore[arg-type]
            notes.append(f"{file}: no rate can hold a prevalence of 0, so survey.{key} = 0 is read as {share:g}.")
    return survey


def fitted_to(survey: Survey, values: Values, year: int) -> Values:
    """The survey is taken to describe `year`; a trend in the pack goes on from it."""
    values = evolve(values, tables=dict(values.tables))
    tables = values.tables
    if survey.births:
        tables["births"] = tables["births"] * survey.births / values.at("births", year).sum()
    births = values.at("births", year)[:, 0, 0]
    if survey.under_five_mortality:
        rates, chance = values.at("mortality", year).sum(axis=-1), survey.under_five_mortality / 1000
        factor = _solve(
            lambda log: life_table.chance_of_dying(births, rates * np.exp(log)) - chance, "under_five_mortality"
        )
        tables["mortality"] = tables["mortality"] * np.exp(factor)

    years = life_table.person_years(births, values.at("mortality", year).sum(axis=-1))
    years[:, : FIRST_TREATED if survey.ages == "6-59" else 0] = 0
    if survey.stunting_prevalence:
        shift = _shift(
            values.at("stunting_prevalence", year), years, 1, survey.stunting_prevalence, "stunting_prevalence"
        )
        tables["stunting_prevalence"] = _shifted(tables["stunting_prevalence"], np.full(3, shift))
    years, wasting = life_table.with_newborns_folded_in(years), values.at("wasting_prevalence", year)
    totals = {"sam_prevalence": survey.sam_prevalence, "wasting_prevalence": survey.wasting_prevalence}
    shifts = [_shift(wasting, years, cut, total, key) for cut, (key, total) in enumerate(totals.items()) if total]
    if shifts:
        tables["wasting_prevalence"] = _shifted(
            tables["wasting_prevalence"], np.array([shifts[0], shifts[-1], shifts[-1]])
        )
        if tables["wasting_prevalence"][:, :, FIRST_POSTNEONATAL:].min() <= 0:
            raise NoSolutionError(
                "survey.sam_prevalence is so large a part of survey.wasting_prevalence that some ages would have no "
                "MAM. Check that wasting_prevalence includes severe wasting."
            )
    return values


def cuts_of(prevalence: Array) -> Array:
    """Cumulative shares from the worst of four categories, which are given from the best."""
    return np.minimum(prevalence[..., :0:-1].cumsum(axis=-1), 1)


def _shift(prevalence: Array, years: Array, cut: int, total: float, key: str) -> float:
    quantiles = ndtri(cuts_of(prevalence)[..., cut])
    return _solve(lambda shift: float(np.average(ndtr(quantiles + shift), weights=years)) - total, key)


def _shifted(prevalence: Array, shifts: Array) -> Array:
    """Move each cut-off on the probit scale."""
    shifted = np.diff(ndtr(ndtri(cuts_of(prevalence)) + shifts), prepend=0, append=1)[..., ::-1]
    return shifted * prevalence.any(axis=-1, keepdims=True)


def _solve(gap: Callable[[float], float], key: str) -> float:
    if gap(-12) * gap(12) > 0:
        raise NoSolutionError(f"survey.{key} cannot be reached by rescaling the pack's table. Supply your own table.")
    return float(brentq(gap, -12, 12, xtol=1e-12))
