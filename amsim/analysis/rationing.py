"""What a protocol gives at the coverage that a year's food or money allows.

Access is for life and owes nothing to a child's risk. So a place at any coverage is a mix of children with access and
children without, and each kind need be simulated only once.
"""

import numpy as np
import pandas as pd
from attrs import frozen

from amsim.analysis.statistics import difference, jackknife_error, ratio
from amsim.analysis.summary import samples_of
from amsim.inputs import fields
from amsim.inputs.scenarios.protocols import Protocol
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import CARTON, Array
from amsim.notes import Note
from amsim.study.pieces import Tally
from amsim.study.totals import TOTALS

TODAY, NOBODY = 0, 1  # the first two scenarios of a tally: today's treatment, and none
_SUMS: dict[str, dict[str, float]] = {
    "admissions": {"sam_enrolments": 1, "mam_enrolments": 1},
    "cartons": {"sam_sachets": 1 / CARTON, "mam_sachets": 1 / CARTON},
    "cost": {"sam_cost": 1, "mam_cost": 1},
    "lives_saved": {"deaths": -1},
    "sam_admissions": {"sam_enrolments": 1},
}
FIGURES = (*_SUMS, "coverage")
CARTONS, COST, SAVED = map(FIGURES.index, ("cartons", "cost", "lives_saved"))
# A lead must be three errors, as the best is picked from several, and more than calibration's own error could make.
_CLEAR_ERRORS, _CLEAR_SHARE, _LEAST_CHANCE = 3.0, 0.01, 0.025

Reach = list[tuple[float, int]]  # as a protocol's coverage rises: each further share of children, with its scenario


@frozen
class Limit:
    figure: int = CARTONS  # or COST
    amount: float = 1.0
    of_today: bool = True  # whether the amount is a share of what today's programmes use

    @property
    def typed(self) -> str:
        return f"{self.amount * 100:g}%" if self.of_today else f"{self.amount:.15g}"

    @property
    def unit(self) -> str:
        return "cartons" if self.figure == CARTONS else "USD"


def limit_of(figure: int, typed: str) -> Limit:
    """A number, or a share of today's such as 60%. Raises ValueError with the remedy."""
    if typed.strip().endswith("%"):
        return Limit(figure, fields.number(0, 10_000)(typed.strip().removesuffix("%")) / 100)
    return Limit(figure, fields.dollars(typed), of_today=False)


@frozen(eq=False)
class Yearly:
    """Each scenario's figures for a year, over those with no treatment. They are by sample, scenario and figure."""

    draws: Array
    left_out: Array  # the draws' mean, with each batch left out

    @classmethod
    def of(cls, tally: Tally, years: float) -> "Yearly":
        weights = np.array([[own.get(total, 0) for own in _SUMS.values()] for total in TOTALS]) / years
        samples = (totals.sum(axis=2) @ weights for totals in samples_of(tally))
        return cls(*(np.dstack([difference(it, it[:, [NOBODY]]), np.ones(it.shape[:2])]) for it in samples))

    @property
    def today(self) -> Array:
        return np.asarray(self.draws[:, TODAY].mean(axis=0))

    def allowed(self, limit: Limit) -> float:
        return limit.amount * (float(self.today[limit.figure]) if limit.of_today else 1)

    def corners(self, reach: Reach) -> Array:
        """The mean figures at no coverage, and then with each further share."""
        steps = [share * self.draws[:, at].mean(axis=0) for share, at in reach]
        return np.cumsum([np.zeros(len(FIGURES)), *steps], axis=0)


@frozen(eq=False)
class Tried:
    """Protocols as simulated in one place, from which the answer at any limit follows at once."""

    baseline: Scenario
    protocols: dict[str, Protocol]
    reaches: dict[str, Reach]
    yearly: Yearly
    parameters: dict[str, float]  # at the central values
    measures: dict[str, Array]  # those of a summary, for a year, by scenario
    at_risk: Array  # see `left_out`
    cautions: list[Note]


def _within(samples: Array, reach: Reach, limit: Limit) -> Array:
    """By sample and figure."""
    left = limit.amount * (samples[:, TODAY, limit.figure] if limit.of_today else np.ones(len(samples)))
    total = np.zeros((len(samples), len(FIGURES)))
    for most, at in reach:
        share = np.fmin(ratio(left, samples[:, at, limit.figure]), most)
        total += share[:, None] * samples[:, at]
        left = np.maximum(left - share * samples[:, at, limit.figure], 0)
    return total


def rationed(tried: Tried, limit: Limit) -> pd.DataFrame:
    """A row for each protocol, the best first. With draws, coverage is solved in each, and figures are their means."""
    yearly = tried.yearly
    draws, left_out = (
        np.stack([_within(samples, reach, limit) for reach in tried.reaches.values()], axis=1)
        for samples in (yearly.draws, yearly.left_out)
    )
    averted = difference(draws[..., SAVED], yearly.draws[:, [TODAY], SAVED])
    errors = jackknife_error(left_out[..., SAVED] - yearly.left_out[:, [TODAY], SAVED])
    means, best = dict(zip(FIGURES, draws.mean(axis=0).T, strict=True)), averted.mean(axis=0).argmax()
    lead, lead_error = averted[:, [best]] - averted, jackknife_error(left_out[:, [best], SAVED] - left_out[..., SAVED])
    first = averted == averted.max(axis=1, keepdims=True)
    chance = (first / first.sum(axis=1, keepdims=True)).mean(axis=0)
    clear = np.maximum(_CLEAR_ERRORS * lead_error, _CLEAR_SHARE * means["lives_saved"][best])
    behind = (lead.mean(axis=0) > clear) & (chance < _LEAST_CHANCE)
    lower, upper = np.quantile(averted, [0.025, 0.975], axis=0)
    by_draws = {"lower": lower, "upper": upper, "chance_best": chance}
    table = {
        "protocol": list(tried.reaches),
        **{name: means[name] for name in ("coverage", "admissions", "cartons", "cost")},
        "deaths_averted": averted.mean(axis=0),
        "mc_error": errors,
        **(by_draws if tried.baseline.run.draws else dict.fromkeys(by_draws, np.nan)),
        "could_be_best": ~behind,
        "sam_admissions": means["sam_admissions"],
        "deaths_averted_against_none": means["lives_saved"],
        "cost_per_death_against_none": ratio(means["cost"], np.maximum(means["lives_saved"], 0)),
    }
    return pd.DataFrame(table).sort_values("deaths_averted", ascending=False, kind="stable", ignore_index=True)
