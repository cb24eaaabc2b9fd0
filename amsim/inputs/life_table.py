"""The life table that weighs sexes and age groups wherever a figure covers several."""

import numpy as np
from scipy.special import exprel

from amsim.labels import AGE_EDGES, FIRST_POSTNEONATAL, Array

WIDTHS = np.diff(AGE_EDGES)


def person_years(births: Array, mortality: Array) -> Array:
    """Years lived in each sex and age group, given births by sex and all-cause rates by sex and age group."""
    hazard = mortality * WIDTHS
    return births[:, None] * np.exp(hazard - hazard.cumsum(axis=1)) * WIDTHS * exprel(-hazard)


def chance_of_dying(births: Array, mortality: Array) -> float:
    """Before the fifth birthday."""
    return float(np.average(-np.expm1(-mortality @ WIDTHS), weights=births))


def with_newborns_folded_in(weights: Array) -> Array:
    """Weights for wasting, in which newborns have the prevalences of the first group that has any."""
    folded = weights.copy()
    folded[:, FIRST_POSTNEONATAL] += folded[:, :FIRST_POSTNEONATAL].sum(axis=1)
    folded[:, :FIRST_POSTNEONATAL] = 0
    return folded
