"""The parts of a year's rates that are read from the inputs and not solved for."""

from itertools import product

import numpy as np

from amsim.inputs.packs.draws import Values
from amsim.labels import (
    ACTS_ON,
    AGE_GROUPS,
    CAUSES,
    DAYS_PER_YEAR,
    FEEDING,
    FEEDING_BY_AGE,
    FEEDING_RANKS,
    INFECTIONS,
    LEVELS,
    SEXES,
    STUNTING,
    Array,
    Level,
)
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Rates


def feeding_shares(values: Values, year: int) -> Array:
    """By sex, age group and rank."""
    table = values.at("breastfeeding_prevalence", year)
    shares = np.zeros((len(SEXES), len(AGE_GROUPS), FEEDING_RANKS))
    for group, categories in enumerate(FEEDING_BY_AGE):
        for rank, category in enumerate(categories):
            shares[:, group, rank] = table[:, group, FEEDING.index(category)] if category in FEEDING else 1
    return shares


def unsolved_rates(values: Values, year: int) -> Records[Rates]:
    """By sex and age group, with relative risks, episode lengths and feeding in place."""
    rates = blank(Rates, (len(SEXES), len(AGE_GROUPS)))
    rates["infection_recovery"] = [DAYS_PER_YEAR / values.parameters[f"{cause}.episode_days"] for cause in INFECTIONS]
    rates["feeding_cutoffs"] = feeding_shares(values, year)[..., :0:-1].cumsum(axis=-1)
    labels = values.pack.tables["relative_risks"].labels
    ratios = dict(zip(labels, np.moveaxis(values.at("relative_risks", year), -1, 0), strict=True))
    for acts_on, (cause, name) in product(ACTS_ON, enumerate(CAUSES)):
        ending = f".{name}.{acts_on}"
        own = {label.removesuffix(ending): ratio for label, ratio in ratios.items() if label.endswith(ending)}
        _set_risks(rates[f"{acts_on}_rr"], cause, own, values.parameters["wasting.worse_mam_share"])
    return rates


def _set_risks(risks: Array, cause: int, ratios: dict[str, Array], worse_share: float) -> None:
    """`ratios` is by risk and category, as in 'wasting.sam'. One that is absent is 1."""
    ones = np.ones(risks.shape)
    wasting, stunting, feeding = (risks[name][..., cause] for name in ("wasting", "stunting", "feeding"))
    wasting[:] = np.stack([ratios.get(f"wasting.{level}", ones) for level in LEVELS], axis=-1)
    stunting[:] = np.stack([ratios.get(f"stunting.{category}", ones) for category in STUNTING], axis=-1)
    feeding[:] = 1
    for group, categories in enumerate(FEEDING_BY_AGE):
        for rank, category in enumerate(categories):
            feeding[:, group, rank] = ratios.get(f"breastfeeding.{category}", ones)[:, group]
    if "wasting.mam_worse" not in ratios:
        # The sub-states' midpoints are half a z-score apart, and mild's and SAM's are two.
        step = (wasting[..., Level.SAM] / wasting[..., Level.MILD]) ** 0.25
        wasting[..., Level.MAM_BETTER] = ratios.get("wasting.mam", ones) / (1 - worse_share + worse_share * step)
        wasting[..., Level.MAM_WORSE] = wasting[..., Level.MAM_BETTER] * step
