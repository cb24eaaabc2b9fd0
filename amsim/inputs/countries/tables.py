"""A country's tables: the bundled pack's, rescaled until they give its published figures."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from attrs import evolve

from amsim.inputs.countries.profile import Profile
from amsim.inputs.life_table import with_newborns_folded_in
from amsim.inputs.packs.causes_of_death import following_wasting
from amsim.inputs.packs.draws import Values, central
from amsim.inputs.packs.evidence import bundled_under
from amsim.inputs.packs.rescaling import fitted_to, person_years_in, shift_to, shifted
from amsim.inputs.packs.survey import MORTALITY_AGES, Survey
from amsim.inputs.tables.table import Table
from amsim.labels import (
    AGE_GROUPS,
    FEEDING,
    FIRST_POSTNEONATAL,
    FIRST_TREATED,
    INFECTIONS,
    LOW_BIRTH_WEIGHT,
    Array,
    Cause,
)

Figures = Mapping[str, float]
TABLES = (
    *("births", "mortality", "incidence", "birth_size"),
    *("wasting_prevalence", "stunting_prevalence", "breastfeeding_prevalence"),
)
# The age groups of each band that figures are published for.
_BANDS = {
    "0-27_days": np.s_[:FIRST_POSTNEONATAL],
    "1-59_months": np.s_[FIRST_POSTNEONATAL:],
    "0-5_months": np.s_[FIRST_POSTNEONATAL:FIRST_TREATED],
    "6-11_months": np.s_[FIRST_TREATED : FIRST_TREATED + 1],
    "12-23_months": np.s_[-2:-1],
    "0-23_months": np.s_[FIRST_POSTNEONATAL:-1],
    "24-59_months": np.s_[-1:],
}
_FEWEST_IN_A_BAND = 0.005  # below this, a band's prevalence is a child or two, and says nothing of the pattern
_LEAST_OTHER_DEATHS, _LEAST_MEASLES, _ROUNDS = 0.05, 0.02, 100


@lru_cache(maxsize=8)
def tables_of(profile: Profile, evidence: str) -> dict[str, Table]:
    """Each keeps the bundled table's intervals, in proportion."""
    bundled = central(bundled_under(evidence))
    by_year = [_described(bundled, own, profile.regional.get(year)).tables for year, own in profile.national.items()]
    tables = {}
    for name in TABLES:
        table, value = bundled.pack.tables[name], np.concatenate([each[name] for each in by_year])
        if name == "mortality":  # from the model's causes back to `all` and the named ones
            value = np.concatenate([value.sum(axis=-1, keepdims=True), value[..., : Cause.OTHER]], axis=-1)
        factor = np.divide(value, table.value, out=np.zeros_like(value), where=table.value > 0)
        most = 1 if name.endswith("_prevalence") else np.inf
        tables[name] = evolve(
            table,
            years=tuple(profile.national),
            value=value,
            lower=np.minimum(table.lower * factor, value),
            upper=(table.upper * factor).clip(value, most),
            origins=dict.fromkeys(table.labels, ("derived", f"the pack's, rescaled to {profile.name}")),
        )
    return tables


def _described(bundled: Values, national: Figures, regional: Figures | None) -> Values:
    girls = 1 / (1 + national["sex_ratio_at_birth"])
    values = _with(bundled, births=np.array([girls, 1 - girls]).reshape(-1, 1, 1) * (bundled.tables["births"] > 0))
    values = _with(values, **{f"{it}_prevalence": _by_age(values, it, national) for it in ("wasting", "stunting")})
    values = _with_death_shares(_surveyed(values, bundled, national), bundled, national)
    values = _with(values, stunting_prevalence=_with_severe_share(values, national))
    if regional:
        values = _surveyed(values, values, regional)
    feeding = _feeding(values.tables["breastfeeding_prevalence"], {**national, **(regional or {})})
    return _with(values, breastfeeding_prevalence=feeding, birth_size=_birth_size(values, national["low_birth_weight"]))


def _with(values: Values, **tables: Array) -> Values:
    return evolve(values, tables=values.tables | tables)


def _surveyed(values: Values, before: Values, figures: Figures) -> Values:
    """Exactly as a [survey] would set these totals, with causes of death following the change in wasting."""
    survey = Survey(
        ages="0-59",
        wasting_prevalence=figures["wasting"],
        sam_prevalence=figures["severe_wasting"],
        stunting_prevalence=figures["stunting"],
        births=figures["births"],
        **{name: figures[name] for name in MORTALITY_AGES},  # type: ignore[arg-type]
    )
    return following_wasting(fitted_to(survey, values, 0), before, range(1))


def _by_age(values: Values, name: str, figures: Figures) -> Array:
    """The pattern, which may be from an older survey. Ages that it lacks move with the nearest that it has."""
    prevalence, years = values.at(f"{name}_prevalence", 0), person_years_in(values, 0)
    shifts: dict[int, float] = {}
    years = with_newborns_folded_in(years) if name == "wasting" else years
    for band, ages in _BANDS.items():
        if (share := figures.get(f"{name}_{band}")) is not None:
            shift = shift_to(max(share, _FEWEST_IN_A_BAND), prevalence[:, ages], years[:, ages], name)
            shifts |= dict.fromkeys(range(len(AGE_GROUPS))[ages], shift)
    groups = sorted(shifts) or [0]
    by_group = np.interp(range(len(AGE_GROUPS)), groups, [shifts.get(group, 0.0) for group in groups])
    return shifted(prevalence, by_group[:, None])[None]


def _with_severe_share(values: Values, figures: Figures) -> Array:
    table = values.tables["stunting_prevalence"]
    if not (share := figures.get("severe_share_of_stunting")):
        return table
    shift = shift_to(share * figures["stunting"], table[0], person_years_in(values, 0), "stunting", severe=True)
    return shifted(table, np.array([shift, 0, 0]))


def _with_death_shares(values: Values, bundled: Values, figures: Figures) -> Values:
    """Each infection takes its published share of deaths, by raking. Totals and malnutrition deaths stay."""
    rates, years = values.at("mortality", 0).copy(), person_years_in(values, 0)[..., None]
    free = np.arange(rates.shape[-1]) != Cause.PEM
    for band, ages in _BANDS.items():
        shares = np.array([figures.get(f"death_share_{cause}_{band}", np.nan) for cause in INFECTIONS])
        given, own = np.flatnonzero(~np.isnan(shares)), rates[:, ages]
        if not given.size:
            continue
        totals, deaths = own[..., free].sum(axis=-1, keepdims=True), (own * years[:, ages]).sum(axis=(0, 1))
        wanted = shares[given] * deaths.sum()
        wanted *= min(1, (1 - _LEAST_OTHER_DEATHS) * deaths[free].sum() / max(wanted.sum(), 1e-300))
        for _ in range(_ROUNDS):
            own[..., given] *= wanted / np.maximum((own * years[:, ages]).sum(axis=(0, 1))[given], 1e-300)
            own[..., free] *= totals / own[..., free].sum(axis=-1, keepdims=True)

    # Vaccination, far more than care, sets measles deaths, so its cases move with its share of them.
    def measles_share(rates: Array) -> float:
        deaths = (rates * years)[:, FIRST_POSTNEONATAL:]
        return float(deaths[..., Cause.MEASLES].sum() / deaths.sum())

    incidence = values.tables["incidence"].copy()
    incidence[..., Cause.MEASLES] *= max(
        measles_share(rates) / measles_share(bundled.at("mortality", 0)), _LEAST_MEASLES
    )
    return _with(values, mortality=rates[None], incidence=incidence)


def _with_share(shares: Array, part: Array, wanted: Array | float) -> Array:
    """`part` of the last axis comes to `wanted`, and the shares within it and within the rest keep their ratios."""
    now = shares[..., part].sum(axis=-1, keepdims=True)
    return shares * np.where(part, wanted / now, (1 - wanted) / (1 - now))


def _feeding(table: Array, figures: Figures) -> Array:
    table, categories = table.copy(), np.array(FEEDING)
    if (share := figures.get("exclusive_breastfeeding")) is not None:
        table[:, :, 1:FIRST_TREATED] = _with_share(table[:, :, 1:FIRST_TREATED], categories == "exclusive", share)
    if (share := figures.get("continued_breastfeeding")) is not None:
        # It is published for 12-23 months. At 6-11 the odds of it move alike.
        older, continued = table[:, :, FIRST_TREATED:-1], categories == "continued"
        odds = older[..., continued] / (1 - older[..., continued])
        odds = odds / odds[:, :, -1:] * share / (1 - share)
        older[:] = _with_share(older, continued, odds / (1 + odds))
    return table


def _birth_size(values: Values, low_share: float) -> Array:
    table, births = values.tables["birth_size"].copy(), values.at("births", 0)[:, 0, 0]
    low = np.array(values.pack.tables["birth_size"].labels)[:, -1] <= LOW_BIRTH_WEIGHT
    by_sex = table[0, :, 0][:, low].sum(axis=-1, keepdims=True)
    table[0, :, 0] = _with_share(table[0, :, 0], low, by_sex * low_share / np.average(by_sex[:, 0], weights=births))
    return table
