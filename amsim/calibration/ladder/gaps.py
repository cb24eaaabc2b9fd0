"""How far a cohort is from one year's inputs, in each sex and age group, on the scales on which they are corrected."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from amsim.calibration.ladder.cohort import Shown
from amsim.inputs.packs.rescaling import cuts_of
from amsim.labels import CAUSES, INFECTION_COUNT, LEVELS_TO_STATES, Array
from amsim.model.height import NARROWEST
from amsim.model.machinery.records import Records

_FEWEST_CASES = 8.0  # a cell with this many children in a state is judged half by itself, and half by all the cells
_LONGEST_STEP, _LEAST_SWING = 1.5, 0.03
_MOST, _NEARLY_ALL = 0.75, 0.9  # coverages


class Figures(NamedTuple):
    """Each by sex and by age group from 28 days. Wasting and stunting are cumulative shares from the worst."""

    wasting: Array  # SAM, and wasting
    stunting: Array
    incidence: Array
    mortality: Array


_PARTS = [np.s_[..., first:last] for first, last in pairwise(np.cumsum([0, 2, 3, INFECTION_COUNT, len(CAUSES)]))]
FIGURE_COUNT = _PARTS[-1][1].stop


def named(corrections: Array) -> Figures:
    """The same memory."""
    return Figures(*(corrections[part] for part in _PARTS))


def probit(shares: Array) -> Array:
    return ndtri(np.clip(shares, NARROWEST, 1 - NARROWEST))


def _share_gaps(wanted: Array, reached: Array, years: Array, children: float) -> Array:
    """On the probit scale. A state too rare to be counted in one cell borrows from the others."""
    rare = _FEWEST_CASES / children
    mean_wanted, mean_reached = ((shares * years).sum(axis=(0, 1)) / years.sum() for shares in (wanted, reached))
    pooled = probit(mean_wanted) - probit(mean_wanted * (mean_reached + rare / 16) / (mean_wanted + rare / 16))
    own = probit(wanted) - probit(np.maximum(reached, wanted / 10))
    trust = wanted / (wanted + rare)
    return trust * own + (1 - trust) * pooled


def gaps_to(wanted: Figures, shown: Records[Shown], children: float) -> Array:
    """`children` is how many of each sex the cohort had."""
    by_state = shown["years"] @ LEVELS_TO_STATES
    years = by_state.sum(axis=-1, keepdims=True)
    wasting = _share_gaps(wanted.wasting, cuts_of(by_state / years)[..., :2], years, children)
    stunting = _share_gaps(wanted.stunting, cuts_of(shown["stunting_years"] / years), years, children)

    # Cases and deaths are taken as they will be once wasting is right.
    spans = np.diff(wanted.wasting, prepend=0, append=1)[..., ::-1]
    now = np.concatenate([by_state[..., :2].sum(axis=-1, keepdims=True), by_state[..., 2:]], axis=-1) / years
    rare = _FEWEST_CASES / children
    change = ((spans + rare) / (now + rare))[..., [0, 0, 1, 2], None]
    rates = []
    for target, events in ((wanted.incidence, shown["cases"]), (wanted.mortality, shown["deaths"])):
        reached = (events * change).sum(axis=-2) / years
        rates.append(np.log(np.divide(target, reached, out=np.ones_like(target), where=(reached > 0) & (target > 0))))
    rates[1][..., :INFECTION_COUNT] -= rates[0]  # deaths will move with cases
    return np.concatenate([wasting.clip(-_LONGEST_STEP, _LONGEST_STEP), stunting, *rates], axis=-1)


class Pace:
    """Where most are treated, a whole step can overshoot. So a cell whose wasting swings takes half steps after."""

    def __init__(self) -> None:
        self.last, self.swung = np.zeros(1), np.zeros(1, bool)

    def step_for(self, gaps: Array, coverage: float) -> Array:
        step, now = gaps.copy(), named(gaps).wasting[..., 1:]
        if coverage > _MOST:  # elsewhere a swing is only chance
            self.swung = self.swung | (
                (now * self.last < 0) & (abs(now) > np.maximum(abs(self.last) / 2, _LEAST_SWING))
            )
        self.last = now
        last_step = coverage > _NEARLY_ALL and self.is_settled(coverage)  # which nothing would check
        named(step).wasting[:] *= np.where(self.swung | last_step, 0.5, 1)
        return step

    def is_settled(self, coverage: float) -> bool:
        return coverage <= _NEARLY_ALL or bool(np.abs(self.last).max() < _LEAST_SWING)
