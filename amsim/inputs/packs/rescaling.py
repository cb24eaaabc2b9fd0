"""Rescaling the pack's pattern by age and sex so that it reproduces a survey's totals."""

from collections.abc import Callable

import numpy as np
from attrs import evolve
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from amsim.errors import NoSolutionError
from amsim.inputs import life_table
from amsim.inputs.packs.draws import Values, central
from amsim.inputs.packs.evidence import CHAIN, GROWTH, SETS_OF_EVIDENCE, bundled_under
from amsim.inputs.packs.pack import COUNTRY, FILE, Pack
from amsim.inputs.packs.survey import MORTALITY_AGES, WHZ, Survey, least_of
from amsim.labels import AGE_EDGES, AGE_GROUPS, FIRST_POSTNEONATAL, FIRST_TREATED, Array
from amsim.notes import Note

PER_10_POINTS = "place.mortality_per_10_points"
_THE_WHOLE_WITHIN = 1.25  # a place about the size of its country is that country, whose mortality is known


def as_drawn(survey: Survey, values: Values) -> Survey:
    """With one draw of the figures that have intervals."""
    drawn = {key: values.parameters[f"survey.{key}"] for key in survey.figures if f"survey.{key}" in values.parameters}
    return evolve(survey, **{key: max(figure, least_of(key)) for key, figure in drawn.items()})  # type: ignore[arg-type]


def person_years_in(values: Values, year: int) -> Array:
    """By sex and age group: the children alive, if every year were like this one."""
    return life_table.person_years(values.at("births", year)[:, 0, 0], values.at("mortality", year).sum(axis=-1))


def mortality_follows_wasting(survey: Survey, pack: Pack, year: int) -> bool:
    """Whether it is a place of its own, with wasting of its own, whose mortality is only its country's."""
    size, wasting = survey.births or survey.children_under_five, survey.wasting_prevalence or survey.sam_prevalence
    bundled = (bundled_under(evidence).tables["mortality"] for evidence in SETS_OF_EVIDENCE)
    countrys = "mortality" in pack.given_by(COUNTRY) or any(map(pack.tables["mortality"].same_figures, bundled))
    own_table = "mortality" in pack.given_by(FILE) or not countrys
    if not (size and wasting) or survey.infant_mortality or survey.under_five_mortality or own_table:
        return False
    values = central(pack)
    whole = values.at("births", year).sum() if survey.births else person_years_in(values, year).sum()
    return not 1 / _THE_WHOLE_WITHIN < size / whole < _THE_WHOLE_WITHIN


def fitted_to(survey: Survey, values: Values, year: int, model: str = CHAIN) -> Values:
    """The survey is taken to describe `year`; a trend in the pack goes on from it.

    The chain's states stand for whichever measure the survey used. The growth model's are of weight-for-height.
    """
    follows = mortality_follows_wasting(survey, values.pack, year)
    values, survey = evolve(values, tables=dict(values.tables)), as_drawn(survey, values)
    if model == GROWTH and all(by_weight := survey.by(WHZ)):
        survey = evolve(survey, wasting_prevalence=by_weight[0], sam_prevalence=by_weight[1])
    tables = values.tables
    if follows:
        factors = np.ones((len(AGE_GROUPS), 1))
        factors[FIRST_POSTNEONATAL:] = values.parameters[PER_10_POINTS] ** (10 * _extra_wasting(survey, values, year))
        tables["mortality"] = tables["mortality"] * factors
    tables["mortality"] = tables["mortality"] * _mortality_factors(survey, values, year)[:, None]
    if survey.births:
        tables["births"] = tables["births"] * survey.births / values.at("births", year).sum()
    elif survey.children_under_five:
        tables["births"] = tables["births"] * survey.children_under_five / person_years_in(values, year).sum()

    years = _years_surveyed(survey, values, year)
    if survey.stunting_prevalence:
        shift = shift_to(survey.stunting_prevalence, values.at("stunting_prevalence", year), years, "stunting")
        tables["stunting_prevalence"] = shifted(tables["stunting_prevalence"], np.full(3, shift))
    years, wasting = life_table.with_newborns_folded_in(years), values.at("wasting_prevalence", year)
    totals = {"sam": survey.sam_prevalence, "wasting": survey.wasting_prevalence}
    shifts = [shift_to(total, wasting, years, name, severe=name == "sam") for name, total in totals.items() if total]
    if shifts:
        tables["wasting_prevalence"] = shifted(
            tables["wasting_prevalence"], np.array([shifts[0], shifts[-1], shifts[-1]])
        )
        if tables["wasting_prevalence"][:, :, FIRST_POSTNEONATAL:].min() <= 0:
            raise NoSolutionError(Note("no_mam", "survey.sam_prevalence"))
    return values


def _years_surveyed(survey: Survey, values: Values, year: int) -> Array:
    years = person_years_in(values, year)
    years[:, : FIRST_TREATED if survey.ages == "6-59" else 0] = 0
    return years


def _extra_wasting(survey: Survey, values: Values, year: int) -> float:
    """The survey's prevalence less the tables', at the survey's ages."""
    years = life_table.with_newborns_folded_in(_years_surveyed(survey, values, year))
    before = values.at("wasting_prevalence", year)
    total = survey.wasting_prevalence or survey.sam_prevalence or 0
    severe = not survey.wasting_prevalence
    after = shifted(before, np.full(3, shift_to(total, before, years, "sam" if severe else "wasting", severe)))
    return float(np.average((cuts_of(after) - cuts_of(before))[..., 1], weights=years))


def _mortality_factors(survey: Survey, values: Values, year: int) -> Array:
    """By age group. Each chance of dying that is given scales the ages since the one before it."""
    births, rates = values.at("births", year)[:, 0, 0], values.at("mortality", year).sum(axis=-1)
    factors, first = np.ones(len(AGE_GROUPS)), 0
    for key, age in MORTALITY_AGES.items():
        if per_1000 := getattr(survey, key):
            last = AGE_EDGES.index(age)

            def gap(log: float, first: int = first, last: int = last, chance: float = per_1000 / 1000) -> float:
                factors[first:last] = np.exp(log)
                return life_table.chance_of_dying(births, rates * factors * (np.arange(len(factors)) < last)) - chance

            factors[first:last], first = np.exp(_solve(gap, key)), last
    return factors


def cuts_of(prevalence: Array) -> Array:
    """Cumulative shares from the worst of four categories, which are given from the best."""
    return np.minimum(prevalence[..., :0:-1].cumsum(axis=-1), 1)


def shift_to(total: float, prevalence: Array, years: Array, name: str, severe: bool = False) -> float:
    """On the probit scale, for the share who are wasted or stunted, or else severely so, to average `total`."""
    return _solve(probit_gap(total, cuts_of(prevalence)[..., 0 if severe else 1], years), f"{name}_prevalence")


def probit_gap(total: float, shares: Array, weights: Array) -> Callable[[float], float]:
    """How far their mean is from `total` after any shift on that scale, which keeps each a share."""
    quantiles = ndtri(shares)
    return lambda shift: float(np.average(ndtr(quantiles + shift), weights=weights)) - total


def shifted(prevalence: Array, shifts: Array) -> Array:
    """Move each cut-off on the probit scale."""
    moved = np.diff(ndtr(ndtri(cuts_of(prevalence)) + shifts), prepend=0, append=1)[..., ::-1]
    return moved * prevalence.any(axis=-1, keepdims=True)


def _solve(gap: Callable[[float], float], key: str) -> float:
    if gap(-12) * gap(12) > 0:
        raise NoSolutionError(Note("out_of_scale", f"survey.{key}"))
    return float(brentq(gap, -12, 12, xtol=1e-12))
