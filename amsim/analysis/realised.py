"""What a baseline's counts show, in the terms of its inputs. Cells are by sample, year, sex and age group."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from amsim.analysis.counts import exits_by_state, years_by_state
from amsim.analysis.observers import birth_figures, growth_figures, summed
from amsim.analysis.statistics import ratio
from amsim.inputs.life_table import WIDTHS
from amsim.labels import (
    AGE_GROUPS,
    CAUSES,
    DAYS_PER_YEAR,
    FEEDING_RANKS,
    FIRST_POSTNEONATAL,
    INFECTIONS,
    LEVELS,
    STUNTING,
    TRANSITIONS,
    WASTING,
    Array,
    Cause,
    Level,
    Stunting,
    Wasting,
)

RISKS = {"wasting": WASTING, "stunting": STUNTING, "breastfeeding": tuple(map(str, range(FEEDING_RANKS)))}
# The causes besides infections that wasting can raise, and the state against which it does.
REFERENCES = {Cause.OTHER: Wasting.NONE, Cause.PEM: Wasting.MAM}
_NEWBORN = np.arange(len(AGE_GROUPS)) < FIRST_POSTNEONATAL


class Seen(NamedTuple):
    """A figure, and roughly how many independent events it rests on: `base`, times its expected value if `counted`."""

    value: Array
    base: Array
    counted: bool = True


Found = Iterator[tuple[tuple[str, str], Seen]]


def realised(cells: Array) -> dict[tuple[str, str], Seen]:
    """By check and label."""
    kinds = (_prevalences, _wasting_flows, _causes, _relative_risks, _other_risks, _births)
    return {key: seen for kind in kinds for key, seen in kind(cells)}


def _prevalences(cells: Array) -> Found:
    exposed, levels, states = cells["exposed_years"], cells["years"].sum(axis=-1), years_by_state(cells)
    parts = {("wasting_prevalence", name): states[..., at] for at, name in enumerate(WASTING)}
    parts |= {("wasting_prevalence", LEVELS[at]): levels[..., at] for at in (Level.MAM_BETTER, Level.MAM_WORSE)}
    parts |= {("stunting_prevalence", name): exposed[..., at, :].sum(axis=(-1, -2)) for at, name in enumerate(STUNTING)}
    parts |= {("breastfeeding_prevalence", str(at)): exposed[..., at].sum(axis=(-1, -2)) for at in range(FEEDING_RANKS)}
    years = states.sum(axis=-1)
    for key, part in parts.items():
        yield key, Seen(ratio(part, years), years / WIDTHS)
    for name, figure in list(growth_figures(cells["height_moments"].sum(axis=-3)).items())[1:]:
        yield ("growth", name), Seen(np.where(_NEWBORN, np.nan, figure), years, counted=False)


def _wasting_flows(cells: Array) -> Found:
    years = years_by_state(cells)
    for name, (origin, target) in TRANSITIONS.items():
        at_risk = years[..., WASTING.index(origin)]
        moves = cells["moves"][..., WASTING.index(origin), WASTING.index(target)]
        yield ("wasting_rates", name), Seen(ratio(moves, at_risk), at_risk)
    exits = exits_by_state(cells)
    for state in (Wasting.MAM, Wasting.SAM):
        days = ratio(years[..., state], exits[..., state]) * DAYS_PER_YEAR
        yield ("episode_days", WASTING[state]), Seen(days, exits[..., state], counted=False)


def _causes(cells: Array) -> Found:
    years, cases = cells["years"].sum(axis=(-1, -2)), cells["cases"].sum(axis=(-2, -3, -4))
    deaths, children = cells["expected_deaths"].sum(axis=-2), years / WIDTHS
    # Expected deaths are ruled by a few children: the frailest hundredth of newborns, and the wasted among the ill.
    few = children / np.where(_NEWBORN, 100, 20)
    for at, cause in enumerate(CAUSES):
        base = np.where(_NEWBORN, few, cases[..., at] / 8) if cause in INFECTIONS else few
        yield ("mortality", cause), Seen(ratio(deaths[..., at], years), base, counted=False)
    yield ("mortality", "all"), Seen(ratio(deaths.sum(axis=-1), years), few, counted=False)
    yield ("mortality", "all_counted"), Seen(ratio(cells["deaths"].sum(axis=(-1, -2)), years), years)
    for at, cause in enumerate(INFECTIONS):
        yield ("incidence", cause), Seen(ratio(cases[..., at], years), years)


def _relative_risks(cells: Array) -> Found:
    """Mantel-Haenszel rate ratios against the best category, within the categories of the other two risks."""
    ill = cells["ill_years"]
    effects = {
        "incidence": (cells["cases"], cells["exposed_years"][..., None] - ill),
        "mortality": (cells["infection_deaths"], ill),
    }
    for effect, (events, time) in effects.items():
        for axis, (risk, categories) in enumerate(RISKS.items()):
            own_events, own_time, cases = (np.moveaxis(part, axis - 4, 0) for part in (events, time, cells["cases"]))
            for at in range(1, len(categories)):
                share = np.nan_to_num(ratio(own_time[at], own_time[at] + own_time[0]))
                top, bottom = (
                    part.sum(axis=(-2, -3)) for part in (own_events[at] * (1 - share), own_events[0] * share)
                )
                fewest = np.minimum(cases[at].sum(axis=(-2, -3)), cases[0].sum(axis=(-2, -3)))
                for index, cause in enumerate(INFECTIONS):
                    counted = effect == "incidence"
                    base = bottom[..., index] * (fewest[..., index] > 0) if counted else fewest[..., index] / 4
                    seen = Seen(ratio(top[..., index], bottom[..., index]), base, counted)
                    yield ("relative_risks", f"{risk}.{categories[at]}.{cause}.{effect}"), seen


def _other_risks(cells: Array) -> Found:
    years, exits = years_by_state(cells), exits_by_state(cells)
    for cause, reference in REFERENCES.items():
        rates = ratio(cells["expected_deaths"][..., cause], years)
        for state in range(reference + 1, len(WASTING)):
            seen = Seen(ratio(rates[..., state], rates[..., reference]), exits[..., state], counted=False)
            yield ("relative_risks", f"wasting.{WASTING[state]}.{CAUSES[cause]}.mortality"), seen


def _births(cells: Array) -> Found:
    """These belong to no age group, and are put in the first."""
    figures = birth_figures(summed(cells, cells.ndim - 1))
    births = figures.pop("births")
    figures["neonatal_mortality"] = 1000 * ratio(
        cells["expected_deaths"][..., _NEWBORN, :, :].sum(axis=(-1, -2, -3)), births
    )
    first = np.arange(len(AGE_GROUPS)) == 0
    for name, figure in figures.items():
        value = np.where(first, figure[..., None], np.nan)
        yield ("births", name), Seen(value, births[..., None] * first / 100, counted=False)


def drift(cells: Array) -> dict[str, Array]:
    """Each year's figure over that of all the years, by sample and year."""
    yearly = summed(cells, (2, 3))
    states = years_by_state(yearly)
    parts = {
        "sam_prevalence": states[..., Wasting.SAM],
        "mam_prevalence": states[..., Wasting.MAM],
        "stunting_prevalence": yearly["exposed_years"][..., Stunting.MODERATE :, :].sum(axis=(-1, -2, -3)),
        "mortality": yearly["expected_deaths"].sum(axis=(-1, -2)),
    }
    share = ratio(states.sum(axis=-1), states.sum(axis=(1, 2))[:, None])
    return {name: ratio(part, share * part.sum(axis=1, keepdims=True)) for name, part in parts.items()}
