"""Causes of death where wasting is not the pack's.

The pack's deaths by cause arose under the pack's wasting. Kept as they are, the deaths of many wasted children would be
heaped on a few, or the reverse. So each cause moves with the mean relative risk of the children who are there, and all
are then scaled together to the same total. That keeps a wasted child's risk, relative to a well one's.
"""

import numpy as np
from attrs import evolve

from amsim.inputs.life_table import WIDTHS
from amsim.inputs.packs.draws import Values
from amsim.inputs.packs.pack import FILE
from amsim.inputs.tables.table import BORROWED
from amsim.labels import AGE_EDGES, CAUSES, DAYS_PER_YEAR, FIRST_POSTNEONATAL, WASTING, Array, Cause, Wasting


def following_wasting(values: Values, in_the_pack: Values, years: range) -> Values:
    """`values` with its mortality, year by year, moved from the wasting of `in_the_pack` to its own."""
    table = values.pack.tables["mortality"]
    # A cause that the scenario's own table names describes the place already.
    own = "mortality" in values.pack.given_by(FILE)
    free = np.array([not own or table.origins.get(cause, BORROWED) == BORROWED for cause in CAUSES])
    moved = []
    for year in years:
        rates = values.at("mortality", year)
        shifted = rates * free * _mean_risk(values, values, year) / _mean_risk(values, in_the_pack, year)
        scale = (rates * free).sum(axis=-1, keepdims=True) / np.maximum(shifted.sum(axis=-1, keepdims=True), 1e-300)
        moved.append(np.where(free, shifted * scale, rates))
    pack = evolve(values.pack, tables=values.pack.tables | {"mortality": evolve(table, years=tuple(years))})
    return evolve(values, pack=pack, tables=values.tables | {"mortality": np.array(moved)})


def _mean_risk(values: Values, wasting: Values, year: int) -> Array:
    """By sex, age group and cause."""
    prevalence = wasting.at("wasting_prevalence", year)[:, np.maximum(np.arange(len(WIDTHS)), FIRST_POSTNEONATAL)]
    start = values.parameters["wasting.start_age_days"] / DAYS_PER_YEAR
    acting = ((np.array(AGE_EDGES[1:]) - start) / WIDTHS).clip(0, 1)[:, None, None]
    risks = 1 + acting * (_risks_of_death(values, year) - 1)
    risks[..., : Wasting.MAM, Cause.PEM] = 0
    return np.einsum("saw,sawc->sac", prevalence, risks)


def _risks_of_death(values: Values, year: int) -> Array:
    """By sex, age group, wasting state and cause: through falling ill and through dying of it, together."""
    table, worse = values.at("relative_risks", year), values.parameters["wasting.worse_mam_share"]
    risks = np.ones((*table.shape[:2], len(WASTING) + 2, len(CAUSES)))
    labels, categories = values.pack.tables["relative_risks"].labels, (*WASTING, "mam_better", "mam_worse")
    for at, (risk, category, cause, acts_on) in enumerate(label.split(".") for label in labels):
        halved = category == "mam" and f"wasting.mam_worse.{cause}.{acts_on}" in labels
        if risk == "wasting" and not halved:
            risks[..., categories.index(category), CAUSES.index(cause)] *= table[..., at]
    risks[..., Wasting.MAM, :] *= (1 - worse) * risks[..., -2, :] + worse * risks[..., -1, :]
    return risks[..., : len(WASTING), :]
