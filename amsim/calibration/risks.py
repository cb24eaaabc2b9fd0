"""The parts of a year's rates that are read from the inputs and not solved for."""

import numpy as np

from amsim.inputs.packs.draws import Values
from amsim.labels import (
    AGE_GROUPS,
    DAYS_PER_YEAR,
    EFFECTS,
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
from amsim.model.records import RATES, blank


def feeding_shares(values: Values, year: int) -> Array:
    """By sex, age group and rank."""
    table = values.at("breastfeeding_prevalence", year)
    shares = np.zeros((len(SEXES), len(AGE_GROUPS), FEEDING_RANKS))
    for group, categories in enumerate(FEEDING_BY_AGE):
        for rank, category in enumerate(categories):
            shares[:, group, rank] = table[:, group, FEEDING.index(category)] if category in FEEDING else 1
    return shares


def unsolved_rates(values: Values, year: int) -> Array:
    """By sex and age group, with relative risks, episode lengths and feeding in place."""
    rates = blank((len(SEXES), len(AGE_GROUPS)), RATES)
    rates["cure"] = [DAYS_PER_YEAR / values.parameters[f"{cause}.episode_days"] for cause in INFECTIONS]
    rates["feeding_cuts"] = feeding_shares(values, year)[..., :0:-1].cumsum(axis=-1)[:, :, None]
    rates["wasting_rr"] = rates["stunting_rr"] = rates["feeding_rr"] = 1

    labels = values.pack.tables["relative_risks"].labels
    ratios = dict(zip(labels, np.moveaxis(values.at("relative_risks", year), -1, 0), strict=True))
    for label, ratio in ratios.items():
        risk, category, cause, effect = label.split(".")
        place = (EFFECTS.index(effect), INFECTIONS.index(cause))
        if risk == "stunting":
            rates["stunting_rr"][:, :, STUNTING.index(category), *place] = ratio
        elif risk == "breastfeeding":
            for group, categories in enumerate(FEEDING_BY_AGE):
                if category in categories:
                    rates["feeding_rr"][:, group, categories.index(category), *place] = ratio[:, group]
        elif category in LEVELS:
            rates["wasting_rr"][:, :, LEVELS.index(category), *place] = ratio

    worse = values.parameters["wasting.worse_mam_share"]
    for effect, cause in np.ndindex(len(EFFECTS), len(INFECTIONS)):
        ending = f"{INFECTIONS[cause]}.{EFFECTS[effect]}"
        if f"wasting.mam_worse.{ending}" not in ratios:
            own = rates["wasting_rr"][..., effect, cause]
            # The sub-states' midpoints are half a z-score apart, and mild's and SAM's are two.
            step = (own[..., Level.SAM] / own[..., Level.MILD]) ** 0.25
            own[..., Level.MAM_BETTER] = ratios.get(f"wasting.mam.{ending}", 1) / (1 - worse + worse * step)
            own[..., Level.MAM_WORSE] = own[..., Level.MAM_BETTER] * step
    return rates
