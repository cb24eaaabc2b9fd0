"""A fixed cohort, lived from birth to five by the model's own rules, and what it shows.

Its children are spread evenly over their traits, and half of them are drawn from among the thin and short, with weights
to match. It is the same on every run, so calibration is deterministic.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from amsim.labels import (
    AGE_GROUPS,
    CAUSE_COUNT,
    CAUSES,
    FIRST_PREVENTIVE,
    INFECTION_COUNT,
    INFECTIONS,
    SEXES,
    Array,
    Care,
    Level,
    Stunting,
    Wasting,
)
from amsim.model.child import Child
from amsim.model.life import begin_life, pass_time, take_event, time_to_next_event
from amsim.model.machinery.jit import entry, rule
from amsim.model.machinery.records import Floats, Record, Records, as_numbers, blank, per
from amsim.model.machinery.streams import Trait, child_key
from amsim.model.parameters import Model, Rates
from amsim.model.registry.cell import Registry, new_registry
from amsim.model.registry.counting import add_time_by_arm
from amsim.model.situation import rates_of

_SEED = 10**15 + 1  # which no run can have
_AT_ONCE = 4_096
_TRAITS = np.array([Trait.VULNERABILITY, Trait.STUNTING, Trait.WASTING, Trait.FEEDING]) - Trait.STUNTING
_THINNER = np.array([1.5, -0.5, -0.4, 0])  # how far the second half is moved in each, in standard deviations
_STRIDES = np.sqrt([2, 3, 5, 7]) % 1  # of all but the first trait, and of the date of birth


class Shown(Record):
    """By one sex and age group, for each birth. Cases and deaths are expected ones."""

    years: Floats = per(Level)
    arm_years: Floats = per(Wasting, 3, 2)  # as in the registry
    stunting_years: Floats = per(Stunting)
    cases: Floats = per(Wasting, INFECTIONS)
    deaths: Floats = per(Wasting, CAUSES)
    admissions: Floats = per(Care)
    visits: Floats = per(Care)
    sachets: Floats = per(Care)


@rule
def _note_time(shown: Shown, rates: Rates, child: Child, years: float) -> None:
    """An illness is counted by its chance of starting, with its chance of killing, as rare ones would be noisy."""
    amount = years * child.weight
    shown.years[child.level] += amount
    shown.stunting_years[child.stunting] += amount
    add_time_by_arm(shown.arm_years, child, years)
    for cause in range(INFECTION_COUNT):
        if not child.ill[cause]:
            cases, dying = child.incidence[cause] * amount, child.mortality_while_ill[cause]
            recovering = rates.infection_recovery[cause] * child.effects.recovery[cause]
            shown.cases[child.wasting, cause] += cases
            shown.deaths[child.wasting, cause] += cases * dying / (dying + recovering)
    for cause in range(INFECTION_COUNT, CAUSE_COUNT):
        shown.deaths[child.wasting, cause] += child.death_rate[cause] * amount


@entry
def _live(model: Model, registry: Registry, children: Records[Child], first: int, shown: Records[Shown]) -> None:
    for index in range(len(children)):
        child = children[index]
        child.luck.key = child_key(_SEED, model.constants[0].draw, first + index)
        begin_life(model, registry, child, index % 2)
        while child.alive:
            wait = time_to_next_event(child)
            _note_time(shown[child.sex, child.age_group], rates_of(model, child), child, wait)
            pass_time(model, registry, child, wait)
            take_event(model, registry, child, child.next_event + 0)


def _members(count: int, draw: int) -> tuple[Array, Array, Array]:
    """Percentiles of the traits, dates of birth and weights. They come in fours: each sex in each half."""
    place = np.arange(count) // 4
    points = np.column_stack([(place + 0.5) / (count // 4), (place[:, None] + 0.5 + 1e4 * draw) * _STRIDES % 1])
    quantiles = ndtri(points[:, :-1].clip(1e-9, 1 - 1e-9)) + np.outer(np.arange(count) // 2 % 2, _THINNER)
    weights = 1 / (1 + np.exp(quantiles @ _THINNER - _THINNER @ _THINNER / 2))
    return ndtr(quantiles), points[:, -1], weights * len(SEXES) / weights.sum()


def shown_by(model: Model, count: int, access: int) -> Array:
    """The numbers of `Shown`, by sex and age group, for children who all have this set of treatments within reach."""
    model = model._replace(constants=model.constants.copy())
    constants, count = model.constants[0], max(count // 4, 1) * 4
    for care in Care:
        constants.programmes[care].coverage.baseline = constants.programmes[care].coverage.target = access >> care & 1
    if not access:
        constants.clear_of_criteria[:] = -np.inf  # so no time goes on screening
    regimens = constants.protocols["regimen"]
    regimens["admission_cost"], regimens["sachet_cost"] = 0, 0
    regimens["visit_cost"], regimens["issued_per_sachet"] = 1, 1

    percentiles, born, weights = _members(count, int(constants.draw))
    registry, shown = new_registry(model), blank(Shown, (len(SEXES), len(AGE_GROUPS)))
    for first in range(0, count, _AT_ONCE):
        some = np.s_[first : first + _AT_ONCE]
        children = blank(Child, len(born[some]))
        children["born"], children["luck"]["chosen"][:, _TRAITS] = born[some], percentiles[some]
        children["weight"] = weights[some]
        _live(model, registry, children, (access << 32) + first, shown)
    for name, counted in {"admissions": "units", "visits": "cost", "sachets": "sachets"}.items():  # a visit has cost 1
        shown[name] = registry[counted][-1, ..., :FIRST_PREVENTIVE]
    return as_numbers(shown)
