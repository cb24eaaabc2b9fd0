"""Fitting one year, sex and age group, so that its person-time averages equal the inputs."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from attrs import frozen

from amsim.calibration import states
from amsim.calibration.cohorts import FollowUp, Stage
from amsim.calibration.methods import (
    GIVEN_CURE,
    ONSET,
    RECOVERY,
    SOLVED,
    Flows,
    WastingTarget,
    faults,
    steady_flows,
    wanted_rates,
)
from amsim.errors import NoSolutionError
from amsim.labels import (
    CAUSES,
    FIRST_INFECTION,
    FIRST_POSTNEONATAL,
    HAZARD_COUNT,
    INFECTIONS,
    RATE_NAMES,
    Array,
    Event,
    Treatment,
    Wasting,
)
from amsim.model.machinery.records import Records
from amsim.model.parameters import Rates

TOLERANCE = 1e-5
# From a nearby solution each step gains a digit or so, so the one that follows a gap this small needs no checking.
_LAST_STEP = 2e-4
_MOST_ROUNDS, _MEMORY = 80, 5
_SLOWEST, _FASTEST = 1e-7, 2e3


class Unknowns(NamedTuple):
    """Parts of the one vector that the solver sees."""

    wasting: Array
    incidence: Array
    mortality: Array
    stunting_cutoffs: Array


_PARTS = [slice(*ends) for ends in pairwise(np.cumsum([0, len(RATE_NAMES[SOLVED]), len(INFECTIONS), len(CAUSES), 3]))]
_NAMES = (
    *RATE_NAMES[SOLVED],
    *(f"the incidence of {cause}" for cause in INFECTIONS),
    *(f"the mortality of {cause}" for cause in CAUSES),
    *["a stunting cut-off"] * 3,
)
UNKNOWN_COUNT = len(_NAMES)


def _named(vector: Array) -> Unknowns:
    """The same memory."""
    return Unknowns(*[vector[part] for part in _PARTS])


@frozen(eq=False)
class Targets:
    wasting: WastingTarget
    incidence: Array
    mortality: Array
    stunting_cutoffs: Array


def flows_of(follow_up: FollowUp, rates: Array) -> Flows:
    responding, events = states.CARE == Treatment.RESPONDING, follow_up.events
    onset = events[:, Event.WORSEN] @ states.IN_STATE
    recovery = (events[:, Event.RECOVER] * ~responding) @ states.IN_STATE
    return Flows(
        person_years=follow_up.person_years @ states.IN_STATE,
        untreated_years=(follow_up.person_years * ~responding) @ states.IN_STATE,
        exposure=np.append(onset[: Wasting.SAM], recovery[Wasting.MILD :]) / np.maximum(rates, 1e-300),
        cures=(events[:, Event.RECOVER] * responding + events[:, Event.GIVEN_CURE]) @ states.IN_STATE,
        deaths=events[:, Event.DEATH] @ states.IN_STATE,
        survivors=follow_up.survivors @ states.IN_STATE,
    )


def _write(rates: Rates, trial: Unknowns) -> None:
    rates.onset[: Wasting.SAM], rates.recovery[Wasting.MILD :] = trial.wasting[ONSET], trial.wasting[RECOVERY]
    rates.incidence, rates.mortality, rates.stunting_cutoffs = trial.incidence, trial.mortality, trial.stunting_cutoffs


def _rescaled(trial: Array, target: Array, reached: Array) -> Array:
    return trial * target / np.maximum(reached, 1e-300)


def fit(
    stage: Stage, rates: Records[Rates], targets: Targets, treated: tuple[bool, ...], nearby: Array | None
) -> tuple[FollowUp, Array]:
    """Solve the one record in `rates`. Return what the cohorts do at the solution, and its corrections.

    Those are the solution over the first guess. They change little between draws or years, so a `nearby` solution's
    make a good start.
    """
    target, given = targets.wasting, targets.wasting.method == "given"
    steady = wanted_rates(target, steady_flows(target.prevalence), np.zeros(len(RATE_NAMES[SOLVED])))
    # Where wasting is frozen for most of the group no rate can steer its prevalence, and the steady state's are used.
    solving = not given and stage.moving_share >= 0.5
    first = [steady if given else steady.clip(0.1), targets.incidence, targets.mortality, targets.stunting_cutoffs]
    rates[0].given_cure = target.rates[GIVEN_CURE] if given else 0.0
    guess, floor = np.concatenate(first), np.zeros(UNKNOWN_COUNT)
    latest, tolerance = (guess.copy(), TOLERANCE) if nearby is None else (guess * nearby, _LAST_STEP)
    wanted = _named(latest)
    _named(floor).wasting[:] = _SLOWEST * solving
    last: list[FollowUp] = []

    def improve(vector: Array) -> Array:
        _write(rates[0], trial := _named(vector))
        last[:] = [follow_up := stage.follow(rates)]
        years = follow_up.person_years.sum()
        cases = (follow_up.events[:, FIRST_INFECTION : Event.DEATH] * (1 - states.ILL)).sum(axis=0)
        deaths = follow_up.events[:, HAZARD_COUNT:].sum(axis=0)
        wanted.incidence[:] = _rescaled(trial.incidence, targets.incidence, cases / years)
        wanted.mortality[:] = _rescaled(trial.mortality, targets.mortality, deaths / years)
        if nearby is not None and stage.group >= FIRST_POSTNEONATAL:
            # Deaths will move with cases. A start from afar does without this, and so gives the lives it always has.
            moved = np.divide(
                trial.incidence, wanted.incidence, out=np.ones(len(INFECTIONS)), where=wanted.incidence > 0
            )
            wanted.mortality[: len(INFECTIONS)] *= moved
        stunted = follow_up.stunting_years[:0:-1].cumsum()
        wanted.stunting_cutoffs[:] = _rescaled(trial.stunting_cutoffs, targets.stunting_cutoffs, stunted / years)
        if solving:
            wanted.wasting[:] = wanted_rates(target, flows_of(follow_up, trial.wasting), trial.wasting)
        return bounded(latest)

    def bounded(vector: Array) -> Array:
        trial = _named(vector := vector.clip(floor, _FASTEST))
        trial.stunting_cutoffs[:] = np.maximum.accumulate(trial.stunting_cutoffs.clip(max=1))
        return vector

    gaps = _fixed_point(improve, bounded, bounded(latest), tolerance)
    if nearby is not None:
        _write(rates[0], _named(bounded(latest)))
    problems = list(faults(target, wanted.wasting, treated)) if solving or given else []
    if not problems and (latest.max() > _FASTEST or not gaps.max() < tolerance):
        name = _NAMES[latest.argmax() if latest.max() > _FASTEST else gaps.argmax()]
        problems = [
            f"no value of {name} meets the inputs. A cause cannot kill without cases, nor can children be ill or "
            "wasted for more time than they have, so compare incidence, mortality, prevalence and episode lengths"
        ]
    if problems:
        raise NoSolutionError(". Also, ".join(problems))
    return last[0], np.divide(latest, guess, out=np.ones_like(guess), where=(guess > 0) & (latest > 0))


def _fixed_point(
    improve: Callable[[Array], Array], bounded: Callable[[Array], Array], trial: Array, tolerance: float
) -> Array:
    """Anderson's acceleration, kept within bounds, which SciPy's is not. Returns the last relative gaps."""
    results: list[Array] = []
    errors: list[Array] = []
    for _ in range(_MOST_ROUNDS):
        better = improve(trial)
        scale = np.maximum(np.maximum(better, trial), 1e-300)
        _named(scale).wasting[:] += 0.05  # so that a rate which ends near 0 does not rule the others
        error = (better - trial) / scale
        if not np.abs(error).max() >= tolerance:
            break
        # Far from the answer the steps are not linear, and their history would mislead.
        keep = _MEMORY if errors and np.abs(errors[-1]).max() < 0.3 else 1
        results, errors = [*results, better][-keep:], [*errors, error][-keep:]
        trial = better
        if len(errors) > 1:
            mix = np.linalg.lstsq(np.diff(errors, axis=0).T, error, rcond=1e-8)[0]
            trial = bounded((better - mix @ np.diff(results, axis=0)).clip(better / 2, better * 2))
    return np.abs(error)
