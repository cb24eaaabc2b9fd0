"""Fitting one year, sex and age group, so that its person-time averages equal the inputs."""

from collections.abc import Callable

import numpy as np
from attrs import frozen

from amsim.calibration import states
from amsim.calibration.cohorts import Passage, Stage
from amsim.calibration.methods import Aim, Traffic, faults, steady_traffic, wanted_rates
from amsim.errors import NoSolutionError
from amsim.labels import CAUSES, INFECTIONS, RATE_NAMES, Array, Treatment, Wasting
from amsim.model.records import FIRST_INFECTION, HAZARD_COUNT, Event, Record

TOLERANCE = 1e-5
_MOST_ROUNDS, _MEMORY = 80, 5
_SLOWEST, _FASTEST = 1e-7, 2e3
# The unknowns, in one vector.
_WASTING, _INCIDENCE, _MORTALITY, _CUTS = slice(0, 6), slice(6, 9), slice(9, 15), slice(15, 18)
_NAMES = (
    *RATE_NAMES[:6],
    *(f"the incidence of {cause}" for cause in INFECTIONS),
    *(f"the mortality of {cause}" for cause in CAUSES),
    *["a stunting cut-off"] * 3,
)


@frozen(eq=False)
class Targets:
    wasting: Aim
    incidence: Array
    mortality: Array
    stunting_cuts: Array


def traffic_of(passage: Passage, rates: Array) -> Traffic:
    responding = states.CARE == Treatment.RESPONDING
    flows = passage.flows
    onset, recovery = (
        flows[:, Event.WORSEN] @ states.IN_STATE,
        (flows[:, Event.RECOVER] * ~responding) @ states.IN_STATE,
    )
    return Traffic(
        years=passage.years @ states.IN_STATE,
        exposure=np.append(onset[: Wasting.SAM], recovery[Wasting.MILD :]) / np.maximum(rates, 1e-300),
        cures=(flows[:, Event.RECOVER] * responding + flows[:, Event.GIVEN_CURE]) @ states.IN_STATE,
        deaths=flows[:, Event.DEATH] @ states.IN_STATE,
        left=passage.left @ states.IN_STATE,
    )


def _write(rates: Record, trial: Array) -> None:
    rates.onset[: Wasting.SAM], rates.recovery[Wasting.MILD :] = trial[:3], trial[3:6]
    rates.incidence, rates.mortality, rates.stunting_cuts = trial[_INCIDENCE], trial[_MORTALITY], trial[_CUTS]


def fit(stage: Stage, rates: Array, targets: Targets, treated: tuple[bool, ...]) -> Passage:
    """Solve the one record in `rates`, and return the passage that it gives."""
    aim = targets.wasting
    steady = wanted_rates(aim, steady_traffic(aim.prevalence), np.zeros(6))
    # Where wasting is frozen for most of the group no rate can steer its prevalence, and the steady state's are used.
    solving = aim.method != "given" and stage.moving_share >= 0.5
    first = np.concatenate(
        [
            steady if aim.method == "given" else steady.clip(0.1),
            targets.incidence,
            targets.mortality,
            targets.stunting_cuts,
        ]
    )
    rates[0].given_cure = aim.rates[6] if aim.method == "given" else 0.0
    goals = np.append(targets.incidence, targets.mortality)
    floor = np.append(np.full(6, _SLOWEST * solving), np.zeros(12))
    last: list[Passage] = []
    wanted = first.copy()

    def improve(trial: Array) -> Array:
        _write(rates[0], trial)
        last[:] = [passage := stage.follow(rates)]
        cases = (passage.flows[:, FIRST_INFECTION : Event.DEATH] * (1 - states.ILL)).sum(axis=0)
        reached = np.append(cases, passage.flows[:, HAZARD_COUNT:].sum(axis=0)) / passage.years.sum()
        wanted[6:15] = trial[6:15] * goals / np.maximum(reached, 1e-300)
        if targets.stunting_cuts.any():
            below = passage.stunting_years[:0:-1].cumsum() / passage.years.sum()
            wanted[_CUTS] = trial[_CUTS] * targets.stunting_cuts / np.maximum(below, 1e-300)
        if solving:
            wanted[_WASTING] = wanted_rates(aim, traffic_of(passage, trial[_WASTING]), trial[_WASTING])
        return bounded(wanted)

    def bounded(trial: Array) -> Array:
        trial = trial.clip(floor, _FASTEST)
        trial[_CUTS] = np.maximum.accumulate(trial[_CUTS].clip(max=1))
        return trial

    gaps = _fixed_point(improve, bounded, bounded(first))
    problems = list(faults(aim, wanted[_WASTING], treated)) if solving or aim.method == "given" else []
    if not problems and (wanted.max() > _FASTEST or not gaps.max() < TOLERANCE):
        name = _NAMES[wanted.argmax() if wanted.max() > _FASTEST else gaps.argmax()]
        problems = [
            f"no value of {name} meets the inputs. A cause cannot kill without cases, nor can children be ill or "
            "wasted for more time than they have, so compare incidence, mortality, prevalence and episode lengths"
        ]
    if problems:
        raise NoSolutionError(". Also, ".join(problems))
    return last[0]


def _fixed_point(improve: Callable[[Array], Array], bounded: Callable[[Array], Array], trial: Array) -> Array:
    """Anderson's acceleration, kept within bounds, which SciPy's is not. Returns the last relative gaps."""
    results: list[Array] = []
    errors: list[Array] = []
    for _ in range(_MOST_ROUNDS):
        better = improve(trial)
        scale = np.maximum(np.maximum(better, trial), 1e-300)
        scale[_WASTING] += 0.05  # so that a rate which ends near 0 does not rule the others
        error = (better - trial) / scale
        if not np.abs(error).max() >= TOLERANCE:
            break
        # Far from the answer the steps are not linear, and their history would mislead.
        keep = _MEMORY if errors and np.abs(errors[-1]).max() < 0.3 else 1
        results, errors = [*results, better][-keep:], [*errors, error][-keep:]
        trial = better
        if len(errors) > 1:
            mix = np.linalg.lstsq(np.diff(errors, axis=0).T, error, rcond=1e-8)[0]
            trial = bounded((better - mix @ np.diff(results, axis=0)).clip(better / 2, better * 2))
    return np.abs(error)
