"""Which children are simulated, and how many each counts for.

In a plain sample each counts for one. In the growth model a few very thin children carry most of the deaths that
treatment averts, so a run draws half of its children from among them, and weighs every child to make up for it. The
weights add up to the number of children, on average, and none is over 2.
"""

import math

from scipy.special import ndtri

from amsim.labels import EXIT_AGE, SIX_MONTHS
from amsim.model.child import Child
from amsim.model.height import percentile_of
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Trait, child_key, uniform
from amsim.model.parameters import Constants

# How far that half is moved in each trait, in standard deviations. These give nearly the least variance of deaths
# averted by treatment, from 7% to 12% of wasting. Any others would give the same means.
_TRAITS, _MOVED = (Trait.VULNERABILITY.value, Trait.STUNTING.value, Trait.WASTING.value), (1.4, -0.8, -0.25)
_GRAIN = 2.0**-24  # weights are whole numbers of this, so that counts add up exactly in any order
_FIRST_BORN = -1.0  # it is also born in time to be young, and old enough for treatment, during the run


@rule
def conceive(constants: Constants, child: Child, number: int, oversampling: bool) -> None:
    """Births are spread evenly from five years before the run, so that its first day has children of every age."""
    in_every_draw = child_key(constants.seed, 0, number)
    along = uniform(in_every_draw, Trait.BIRTH_DATE, 0)
    child.luck.key, child.unborn, child.weight = child_key(constants.seed, constants.draw, number), True, 1.0
    child.born = along * (constants.end + EXIT_AGE) - EXIT_AGE
    if oversampling:
        _oversample(constants, child, along, uniform(in_every_draw, Trait.OVERSAMPLED, 0) < 0.5)
    child.now = child.born


@rule
def _oversample(constants: Constants, child: Child, along: float, moved: bool) -> None:
    """A weight is the density of such a child in the population, over that in the two halves together."""
    years, log_ratio = constants.end - SIX_MONTHS - _FIRST_BORN, 0.0
    if moved:
        child.born = _FIRST_BORN + along * years
    if not _FIRST_BORN <= child.born <= _FIRST_BORN + years:
        child.weight = 2.0
        return
    for index, purpose in enumerate(_TRAITS):
        quantile = ndtri(uniform(child.luck.key, purpose, 0)) + moved * _MOVED[index]
        log_ratio += _MOVED[index] * (quantile - _MOVED[index] / 2)
        if moved:
            child.luck.chosen[purpose - Trait.STUNTING] = min(percentile_of(quantile), 1 - 1e-15)
    weight = 2 / (1 + math.exp(log_ratio) * (constants.end + EXIT_AGE) / years)
    child.weight = int(weight / _GRAIN + 0.5) * _GRAIN
