"""Taking baseline coverage out of average rates, which leaves those of a child whom no programme reaches."""

import numpy as np
from scipy.special import ndtri

from amsim.errors import NoSolutionError
from amsim.inputs.life_table import WIDTHS
from amsim.labels import (
    AGE_EDGES,
    DAYS_PER_YEAR,
    EXIT_AGE,
    FIRST_POSTNEONATAL,
    FIRST_TREATED,
    SIX_MONTHS,
    Array,
    Cause,
    Programme,
    Wasting,
)
from amsim.model.growth import NARROWEST
from amsim.model.records import Record

_SHORTEST_EPISODE_DAYS = 0.1


def _reach(coverage: float, first_age: float, last_age: float = EXIT_AGE) -> Array:
    """The covered share of each age group's time."""
    return coverage * np.diff(np.clip(AGE_EDGES, first_age, last_age)) / WIDTHS


def _mean_effect(reach: Array | float, ratio: float, name: str) -> Array:
    effect = np.asarray(1 - reach + reach * ratio)
    if effect.min() <= 0:
        raise NoSolutionError(f"{name} is 0 and its baseline coverage is 1, which leaves no cases. Change either.")
    return effect


def take_out_coverage(rates: Array, rules: Record, parameters: dict[str, float]) -> None:
    """`rates` is by year, sex and age group."""
    coverage = rules.coverage[:, 0]
    sqlns = _reach(coverage[Programme.SQLNS], *rules.sqlns_ages)
    rates["onset"][..., Wasting.MILD] /= _mean_effect(sqlns, rules.sqlns_onset_rr, "sqlns.mam_onset_rr")
    ever, cuts = _reach(coverage[Programme.SQLNS], rules.sqlns_ages[0]), rates["stunting_cuts"]
    moderate = (cuts[..., 1] - cuts[..., 0]) / _mean_effect(
        ever, rules.sqlns_stunting_rr[1], "sqlns.moderate_stunting_rr"
    )
    cuts[..., 0] /= _mean_effect(ever, rules.sqlns_stunting_rr[0], "sqlns.severe_stunting_rr")
    cuts[..., 1] = cuts[..., 0] + moderate
    if (cuts[..., 1] > cuts[..., 2] + 1e-12).any():
        raise NoSolutionError("sqlns.coverage at baseline would have made more mild stunting than there is. Lower it.")
    rates["stunting_quantiles"][:, :, FIRST_POSTNEONATAL:] = ndtri(
        cuts[:, :, FIRST_POSTNEONATAL:].clip(NARROWEST, 1 - NARROWEST)
    )

    zinc = _reach(coverage[Programme.PREVENTIVE_ZINC], SIX_MONTHS)
    rates["incidence"][..., Cause.DIARRHEA] /= _mean_effect(zinc, rules.zinc_rr, "preventive_zinc.diarrhea_rr")
    shorter = parameters["therapeutic_zinc.hours_shorter"] / 24
    days = parameters["diarrhea.episode_days"] + _reach(coverage[Programme.THERAPEUTIC_ZINC], SIX_MONTHS) * shorter
    treated = days[-1] - shorter
    if min(days.min(), treated) < _SHORTEST_EPISODE_DAYS:
        raise NoSolutionError(
            "therapeutic_zinc.hours_shorter leaves nothing of diarrhea.episode_days. Make it smaller."
        )
    rates["cure"][..., Cause.DIARRHEA], rates["cure_with_zinc"] = DAYS_PER_YEAR / days, DAYS_PER_YEAR / treated

    for ages, name in ((slice(FIRST_TREATED), "non_exclusive_rr"), (slice(FIRST_TREATED, None), "discontinued_rr")):
        key = f"breastfeeding_promotion.{name}"
        _split_feeding(
            rates["feeding_cuts"][:, :, ages], coverage[Programme.BREASTFEEDING_PROMOTION], parameters[key], key
        )


def _split_feeding(cuts: Array, coverage: float, ratio: float, name: str) -> None:
    """Cut-offs without and with promotion, which moves the top one and so draws first on the next-best category."""
    average = cuts[..., 0, :].copy()
    at_risk = average[..., -1:] / _mean_effect(coverage, ratio, name)
    promoted = at_risk * ratio
    if coverage and max(at_risk.max(), promoted.max()) > 1:
        raise NoSolutionError(f"{name} and its baseline coverage imply a share over 1. Lower that coverage.")
    plain = average
    if coverage < 1:
        plain = np.maximum(average, (average - coverage * promoted) / (1 - coverage))
    cuts[..., 0, :], cuts[..., 1, :] = np.minimum(plain, at_risk), np.minimum(plain, promoted)
    cuts[..., 0, -1:], cuts[..., 1, -1:] = at_risk, promoted
