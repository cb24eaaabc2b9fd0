"""The six wasting rates of one sex and age group: what each method keeps, and what makes a solution valid.

With time in each state held at its target, the flows are linear in the rates. Three balances across the gaps between
the states, and three conditions from the method, then give all six.
"""

from collections.abc import Iterator

import numpy as np
from attrs import frozen

from amsim.labels import DAYS_PER_YEAR, RATE_NAMES, TREATED, Array, Wasting

KEEPING_RECOVERY = "recovery"  # onset is solved, as it is behind any survey of wasting
_STATE_LEFT = np.array([0, 1, 2, 1, 2, 3])
_BALANCES = np.hstack([np.eye(3), -np.eye(3)])


@frozen(eq=False)
class Aim:
    method: str
    prevalence: Array
    rates: Array  # the seven of `wasting_rates`
    parameters: dict[str, float]


@frozen(eq=False)
class Traffic:
    """A cohort's passage by wasting state."""

    years: Array
    exposure: Array  # each of the six flows over its rate
    cures: Array  # treated recoveries, all to mild
    deaths: Array
    left: Array


def steady_traffic(prevalence: Array) -> Traffic:
    """A first guess: a steady state with no treatment."""
    return Traffic(prevalence, prevalence[_STATE_LEFT], np.zeros(4), np.zeros(4), np.zeros(4))


def wanted_rates(aim: Aim, traffic: Traffic, rates: Array) -> Array:
    """The next trial, given the traffic at `rates`. It equals them once the aim is met, and can be negative."""
    if aim.method == "given":
        return aim.rates[:6]
    years = aim.prevalence * traffic.years.sum()
    growth = years / np.maximum(traffic.years, 1e-300)
    exposure = np.maximum(traffic.exposure * growth[_STATE_LEFT], 1e-300)
    cures, deaths = traffic.cures * growth, traffic.deaths * growth

    # The net flow across each gap must also supply the change in those who die or end up beyond it.
    beyond = ((traffic.left + traffic.deaths) * (growth - 1))[:0:-1].cumsum()[::-1]
    more_cures = cures - traffic.cures
    net = _BALANCES @ (rates * traffic.exposure) + beyond + [0, more_cures.sum(), more_cures[Wasting.SAM]]

    if aim.method == "incidence":
        conditions, kept = np.eye(6)[:3], aim.rates[:3] * years[:3]
    elif aim.method == KEEPING_RECOVERY:
        conditions, kept = np.eye(6)[3:], aim.rates[3:6] * exposure[3:]
    else:
        days = np.array([aim.parameters[f"wasting.{state}_episode_days"] for state in ("mam", "sam")])
        exits = (years * DAYS_PER_YEAR)[Wasting.MAM :] / days - (cures + deaths)[Wasting.MAM :]
        conditions = np.array([np.eye(6)[3], _STATE_LEFT == Wasting.MAM, _STATE_LEFT == Wasting.SAM])
        kept = np.append(aim.rates[3] * years[Wasting.MILD], exits)
    return np.linalg.solve(np.vstack([_BALANCES, conditions]), np.append(net, kept)) / exposure


def faults(aim: Aim, rates: Array, treated: tuple[bool, ...]) -> Iterator[str]:
    """Why these rates are no solution, naming the inputs at odds. `treated` is for MAM, then SAM."""
    for name, offered, rate_name, rate in zip(TREATED, treated, RATE_NAMES[4:], rates[4:], strict=False):
        days = aim.parameters[f"{name}.recovery_days"]
        if offered and rate >= DAYS_PER_YEAR / days:
            yield (
                f"{rate_name} would be {rate:.3g} a year, so the untreated would recover in {DAYS_PER_YEAR / rate:.0f} "
                f"days, no slower than responders ({name}.recovery_days = {days:.4g}). It follows from "
                f"{_inputs_behind(aim, rate_name)}"
            )
    for name, rate in zip(RATE_NAMES, rates, strict=False):
        if rate <= 0 and aim.method != "given":
            yield f"{name} would be {rate:.3g} a year, which is not positive, given {_inputs_behind(aim, name)}"


def _inputs_behind(aim: Aim, rate_name: str) -> str:
    index = RATE_NAMES.index(rate_name)
    if aim.method == "given":
        return "wasting_rates"
    named = []
    if aim.method == "incidence":
        named.append(f"{RATE_NAMES[index % 3]} = {aim.rates[index % 3]:.3g} in wasting_rates")
    elif aim.method == KEEPING_RECOVERY:
        named.append("the pack's recovery rates, any survey")
    keys = [f"wasting.{state}_episode_days" for state in ("sam", "mam") if aim.method == "duration" and index % 3]
    keys += [
        f"{name}.{figure}" for name in TREATED[index % 3 - 1 :] for figure in ("coverage", "efficacy") if index % 3
    ]
    named += [f"{key} = {aim.parameters[key]:.3g}" for key in keys]
    return f"{', '.join(named)} and wasting_prevalence" if named else "wasting_rates and wasting_prevalence"
