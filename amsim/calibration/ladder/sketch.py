"""The ladder alone, with no care, illness or death, as forward equations.

It is quick, and answers to a place's level much as the whole model does. So it says which level would close a gap that
the cohort has shown.
"""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr, ndtri

from amsim.inputs.life_table import WIDTHS
from amsim.labels import FIRST_POSTNEONATAL, LADDER_FOOT, RUNG, RUNGS, SCORE_CUTOFFS, Array
from amsim.model.ladder_parameters import Ladder

MOVING = np.s_[FIRST_POSTNEONATAL:]  # the age groups
_EDGES = LADDER_FOOT + RUNG * np.arange(1, RUNGS)
_SEVERE_EDGES = _EDGES <= -2.5
_BELOW = (LADDER_FOOT + RUNG * np.arange(RUNGS)[:, None]) < SCORE_CUTOFFS[:2]  # by rung: whether in SAM, and wasted
_CHANCES_PER_STEP = 2.5  # enough for a child within two standard deviations of its set point
_NODES, _WEIGHTS = hermegauss(7)
_SUBSTEPS, _NUDGE, _FURTHEST = 10, 0.01, 8.0


class Sketch:
    """A setting is a level and a severe term: how much lower the set point is, for the steps below -2.5."""

    def __init__(self, ladder: Ladder, parameters: Mapping[str, float]) -> None:
        self.ladder, widths = ladder, WIDTHS[MOVING]
        infant = np.arange(len(widths)) == 0
        months = np.where(infant, parameters["whz.infant_return_months"], parameters["whz.return_months"])
        self.return_years = years = months / 12
        self.step_rates = parameters["whz.moving_variance"] / (years * RUNG**2)
        self.chance_rates = _CHANCES_PER_STEP * self.step_rates
        self.own_level_shares = np.where(infant, -1 / np.expm1(-widths / years), 1)

    def steps(self, settings: Array, rate: Array) -> tuple[Array, Array]:
        """The rates of stepping down from each rung and up from it, for a child whose set point is the level."""
        set_point = settings[..., :1] - settings[..., 1:] * _SEVERE_EDGES
        away, none = np.exp(self.ladder.pull * (_EDGES - set_point)), np.zeros_like(settings[..., :1])
        return np.concatenate([none, rate * away], axis=-1), np.concatenate([rate / away, none], axis=-1)

    def _through(self, group: int, settings: Array, entering: Array) -> tuple[Array, Array]:
        """The normal quantiles of SAM and of wasting over a group, and who leaves it, by implicit Euler steps."""
        lift = np.exp(self.ladder.pull * self.own_level_shares[group] * self.ladder.lifelong_spread * _NODES)[:, None]
        down, up = self.steps(settings[..., None, :], self.step_rates[group] * WIDTHS[MOVING][group] / _SUBSTEPS)
        down, up = (down / lift)[..., None], (up * lift)[..., None]
        step = np.linalg.inv(np.eye(RUNGS) * (1 + down + up) - np.eye(RUNGS, k=-1) * down - np.eye(RUNGS, k=1) * up)
        now, lived = entering[..., None, :], entering[..., None, :] / 2
        for _ in range(_SUBSTEPS):
            now = now @ step
            lived = lived + now
        shares = _WEIGHTS / _WEIGHTS.sum() @ (lived - now / 2)[..., 0, :] @ _BELOW / _SUBSTEPS
        return ndtri(shares.clip(1e-12, 1 - 1e-12)), now[..., 0, :]

    def settings_for(self, aims: Array, at_birth: Array, start: Array) -> Array:
        """By sex and age group. `aims` has the normal quantiles of SAM and wasting, and `at_birth` of mild too."""
        found, widths = start.copy(), np.diff(at_birth)
        below = ndtr(at_birth[:, 1:2] + (_EDGES + 2) * np.where(_EDGES < -2, widths[:, :1], widths[:, 1:]))
        entering = np.diff(below, prepend=0, append=1)[:, None]
        nudges = _NUDGE * np.eye(3, 2, k=-1)[:, None]
        for group in range(aims.shape[1]):
            for _ in range(30):  # Newton's method, in short steps
                reached, leaving = self._through(group, found[:, group] + nudges, entering)
                slopes = np.moveaxis(reached[1:] - reached[0], 0, -1) / _NUDGE
                step = (np.linalg.pinv(slopes) @ (aims[:, group] - reached[0])[..., None])[..., 0]
                step /= np.maximum(np.abs(step).max(axis=-1, keepdims=True), 1)
                before, found[:, group] = found[:, group].copy(), (found[:, group] + step).clip(-_FURTHEST, _FURTHEST)
                if np.abs(found[:, group] - before).max() < 2e-3:
                    break
            entering = leaving[0]
        return found
