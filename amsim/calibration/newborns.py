"""Birth size in the calibration: who survives the first 28 days, and what they bring with them."""

from typing import Any

import numpy as np
from attrs import frozen
from scipy.optimize import brentq
from scipy.special import exprel, ndtr, ndtri

from amsim.calibration.coverage import Classes, CoverageToday
from amsim.errors import NoSolutionError
from amsim.inputs.life_table import WIDTHS
from amsim.inputs.packs.draws import Values
from amsim.labels import FIRST_POSTNEONATAL, INFECTION_COUNT, LOW_BIRTH_WEIGHT, SEXES, Array, Wasting
from amsim.model.birth import birth_size_rr, onset_rr, recovery_rr
from amsim.model.hazards import DIRECT_CAUSES
from amsim.model.height import NARROWEST
from amsim.model.machinery.jit import entry
from amsim.model.machinery.records import Records, as_records
from amsim.model.parameters import Births, Constants, Effects, SizeClass
from amsim.notes import Note

FEWEST_WEEKS = 20.0
# Two Gauss points in each half of a cell, since the risk surface bends at the midpoint.
_NODES = (np.array([0.25, 0.75])[:, None] + np.array([-0.25, 0.25]) / np.sqrt(3)).ravel()
_QUANTILES = np.linspace(-5, 5, 81)
PERCENTILES = np.concatenate([[0], ndtr(_QUANTILES), [1]])
_VULNERABILITIES = np.linspace(-4, 4.4, 13)
_RANKS = (np.arange(500) + 0.5) / 500


@frozen(eq=False)
class Newborns:
    """One sex and year. A stratum is a class of lifelong traits: birth weight, vulnerability and today's cover."""

    risk_scale: Array  # turns a neonatal group's average direct hazard into that of a baby with no risk
    onset_rr: Array  # by stratum
    recovery_rr: Array  # by stratum
    coverage_class: Array  # by stratum
    effects: Records[Effects]  # by coverage class and age group, over the mean effect
    wasting: Array  # the share of all 28-day survivors, by stratum and state
    below: Array  # by stratum, its share below each of PERCENTILES of stunting

    def shares_below(self, percentiles: Array) -> Array:
        """By stratum."""
        place = np.interp(percentiles, PERCENTILES, np.arange(len(PERCENTILES)))
        before = np.minimum(place.astype(int), len(PERCENTILES) - 2)
        return self.below[:, before] + (place - before) * (self.below[:, before + 1] - self.below[:, before])


def cell_bounds(values: Values) -> Array:
    bounds = np.array(values.pack.tables["birth_size"].labels)
    bounds[:, 0] = np.maximum(bounds[:, 0], FEWEST_WEEKS)
    return bounds


def describe_births(
    holder: Records[Births], constants: Constants, coverage: CoverageToday, values: Values, year: int, sex: int
) -> Newborns:
    """Fill the one record, all but its share, and return what the cohort equations need."""
    births, bounds, table = holder[0], cell_bounds(values), values.at("birth_size", year)[sex]
    _set_distribution(births, bounds, table[0])
    _set_risks(births, bounds, table[1:])
    births.mother_correlation = _mother_correlation(births, constants, values.parameters)

    weeks, grams = (bounds[:, [at]] + np.diff(bounds[:, at : at + 2]) * _NODES for at in (0, 2))
    risks = np.empty((len(bounds), len(_NODES), len(_NODES), 2))
    _risks_at(holder, weeks, grams, risks)
    # The frailest babies' hazards are so high that deaths are not linear in them, so classes of cover are kept apart.
    classes = coverage.classes(_on_direct_causes)
    alive = np.broadcast_to(
        np.outer(classes.shares, table[0])[..., None, None], (len(classes.shares), *risks.shape[:3])
    )
    scales = np.ones(FIRST_POSTNEONATAL)
    for group, mortality in enumerate(values.at("mortality", year)[sex, :FIRST_POSTNEONATAL][:, DIRECT_CAUSES]):
        by_class = np.average(_on_direct_causes(classes.effects)[:, group], axis=-1, weights=mortality + 1e-300)
        risk = np.multiply.outer(by_class, risks[..., group])
        hazard = risk * mortality.sum() * WIDTHS[group]
        scales[group] = _risk_scale(alive, risk, hazard)
        alive = alive * np.exp(-scales[group] * hazard)

    survivors = alive.sum(axis=(0, 2)) / alive.sum()
    births.low_weight_survivors = survivors[grams <= LOW_BIRTH_WEIGHT].sum()
    states = set_birth_states(births, values, year, sex)
    return _strata(births, constants, grams, survivors, states, scales, coverage.classes(lambda own: own["onset"]))


def _on_direct_causes(effects: Records[Effects]) -> Array:
    """By class, neonatal age group and direct cause."""
    on_deaths = effects["mortality"][:, :FIRST_POSTNEONATAL].copy()
    on_deaths[..., :INFECTION_COUNT] *= effects["incidence"][:, :FIRST_POSTNEONATAL]
    return on_deaths[..., DIRECT_CAUSES]


@entry
def _risks_at(holder: Records[Births], weeks: Array, grams: Array, risks: Array) -> None:
    for cell, row, column in np.ndindex(risks.shape[:3]):
        early, late = birth_size_rr(holder[0], float(weeks[cell, row]), float(grams[cell, column]))
        risks[cell, row, column, 0], risks[cell, row, column, 1] = early, late


def _put(knots: Array, given: Any, unused: float = np.inf) -> None:
    knots[:] = unused
    knots[: len(given)] = given


def _set_distribution(births: Births, bounds: Array, shares: Array) -> None:
    births.sizes[: len(bounds)] = as_records(SizeClass, bounds)
    _put(births.size_cutoffs, shares.cumsum()[:-1])
    edges = np.unique(bounds[:, 2:])
    _put(births.rank_grams, edges)
    _put(births.rank, np.clip((edges[:, None] - bounds[:, 2]) / (bounds[:, 3] - bounds[:, 2]), 0, 1) @ shares, unused=1)


def _set_risks(births: Births, bounds: Array, risks: Array) -> None:
    """A full grid of midpoints. Where a gestation has no cell of some weight, its nearest weight's risk holds."""
    weeks, grams = bounds[:, :2].mean(axis=1), bounds[:, 2:].mean(axis=1)
    rows, columns = np.unique(weeks), np.unique(grams)
    _put(births.risk_weeks, rows)
    _put(births.risk_grams, columns)
    for row, gestation in enumerate(rows):
        cells = np.flatnonzero(weeks == gestation)
        cells = cells[grams[cells].argsort()]
        for group, risk in enumerate(risks):
            births.log_rr[row, : len(columns), group] = np.interp(columns, grams[cells], np.log(risk[cells]))


def _mother_correlation(births: Births, constants: Constants, parameters: dict[str, float]) -> float:
    share, wanted = parameters["mother.underweight_share"], parameters["mother.underweight_grams"]
    if not 1e-4 < share < 1 - 1e-4:
        return 0.0
    used = np.isfinite(births.rank_grams)
    grams, quantiles = np.interp(_RANKS, births.rank[used], births.rank_grams[used]), ndtri(_RANKS)

    def gap(correlation: float) -> float:
        chance = ndtr((constants.underweight_quantile - correlation * quantiles) / np.sqrt(1 - correlation**2))
        return float(grams @ chance / chance.sum() - grams @ (1 - chance) / (1 - chance).sum() - wanted)

    if gap(-0.99) * gap(0.99) > 0:
        raise NoSolutionError(
            "mother.underweight_grams is wider than the weights in birth_size allow. Make it smaller."
        )
    return float(brentq(gap, -0.99, 0.99, xtol=1e-7))


def _risk_scale(alive: Array, risk: Array, hazard: Array) -> float:
    """The scale at which risk averages 1 over the time lived, in which the frailest count least as they die first."""

    def gap(log_scale: float) -> float:
        time = alive * exprel(-np.exp(log_scale) * hazard)
        return float(log_scale + np.log((time * risk).sum() / time.sum()))

    return float(np.exp(brentq(gap, -np.log(risk.max()) - 1, -np.log(risk[risk > 0].min()) + 5, xtol=1e-9)))


def set_birth_states(births: Births, values: Values, year: int, sex: int) -> Array:
    """Return the chances of each wasting state, for a heavier baby and for one of low weight."""
    prevalence, low_share = values.at("wasting_prevalence", year)[sex, FIRST_POSTNEONATAL], births.low_weight_survivors
    ratio = values.parameters["wasting.low_birth_weight_rr"]
    wasted = np.outer([1, ratio], prevalence[Wasting.MAM :]) / max(ratio * low_share + 1 - low_share, 1e-12)
    left = 1 - wasted.sum(axis=1, keepdims=True)
    if left.min() < 0:
        raise NoSolutionError(Note("too_wasted_at_birth", sex=SEXES[sex], ratio=ratio))
    states = np.hstack([left * prevalence[: Wasting.MAM] / prevalence[: Wasting.MAM].sum(), wasted])
    births.wasting_cutoffs = states[:, :0:-1].cumsum(axis=1)
    births.wasting_quantiles = ndtri(births.wasting_cutoffs.clip(NARROWEST, 1 - NARROWEST))
    return states


def _strata(
    births: Births, constants: Constants, grams: Array, survivors: Array, states: Array, scales: Array, classes: Classes
) -> Newborns:
    weights, where = np.unique(grams, return_inverse=True)
    shares = np.bincount(where.ravel(), survivors.ravel())
    used = np.isfinite(births.rank_grams)
    size = ndtri(np.interp(weights, births.rank_grams[used], births.rank[used]).clip(1e-12, 1 - 1e-12))
    correlation = constants.stunting_correlation
    bands = np.diff(ndtr((_QUANTILES - correlation * size[:, None]) / np.sqrt(1 - correlation**2)), prepend=0, append=1)
    low = weights <= LOW_BIRTH_WEIGHT
    joint = np.stack([(shares * ~low) @ bands, (shares * low) @ bands])

    nodes, correlation = (
        _VULNERABILITIES if constants.vulnerability_spread > 0 else np.zeros(1),
        constants.vulnerability_correlation,
    )
    shortness = -(np.append(_QUANTILES[0], _QUANTILES) + np.append(_QUANTILES, _QUANTILES[-1])) / 2
    density = np.exp(-((nodes[:, None] - correlation * shortness) ** 2) / (2 * (1 - correlation**2)))
    strata = (joint[:, None] * (density / density.sum(axis=0))).reshape(-1, joint.shape[1]) + 1e-300
    total = strata.sum(axis=1, keepdims=True)
    risks = np.array([onset_rr(constants, is_low, node) for is_low in (False, True) for node in nodes])
    count = len(classes.shares)  # cover is independent of the other traits, so each class has all of those strata
    return Newborns(
        risk_scale=scales,
        onset_rr=np.tile(risks, count),
        recovery_rr=np.tile([recovery_rr(constants, node) for node in nodes], 2 * count),
        coverage_class=np.repeat(np.arange(count), len(risks)),
        effects=classes.effects,
        wasting=np.kron(classes.shares[:, None], total * np.repeat(states, len(nodes), axis=0)),
        below=np.tile(np.hstack([np.zeros_like(total), strata.cumsum(axis=1) / total]), (count, 1)),
    )
