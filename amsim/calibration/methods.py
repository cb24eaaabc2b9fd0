"""The six wasting rates of one sex and age group: what each method keeps, and what makes a solution valid.

With time in each state held at its target, the flows are linear in the rates. Three balances across the gaps between
the states, and three conditions from the method, then give all six.
"""

from collections.abc import Iterator

import numpy as np
from attrs import frozen

from amsim.inputs.packs.parameters import ONSET_SHARES
from amsim.labels import DAYS_PER_YEAR, RATE_NAMES, TREATED, Array, Wasting

KEEPING_RECOVERY = "recovery"
SPLIT = "split"  # of a place whose wasting is not that of the place where the rates were measured
# Places among RATE_NAMES.
ONSET, RECOVERY, SOLVED = slice(0, 3), slice(3, 6), slice(0, 6)
_MILD_RECOVERY, GIVEN_CURE = RATE_NAMES.index("rem_rate_mild"), RATE_NAMES.index("tx_rem_rate_sam")
_LEAST_ONSET = 0.1  # the flow of new cases across a gap, over that of untreated recoveries
_FASTEST_UNTREATED = 0.9  # their rate of recovery, over that of responders
_MOST_SLOWING = 10.0  # of recovery; the cohorts span about fivefold
_STATE_LEFT = np.array([0, 1, 2, 1, 2, 3])
_BALANCES = np.hstack([np.eye(3), -np.eye(3)])


@frozen(eq=False)
class WastingTarget:
    method: str
    prevalence: Array
    rates: Array  # the seven of `wasting_rates`
    parameters: dict[str, float]


@frozen(eq=False)
class Flows:
    """What a cohort did in one age group, by wasting state."""

    person_years: Array
    untreated_years: Array  # those not spent responding to treatment
    exposure: Array  # each of the six flows over its rate: person-years, weighted by relative risk
    cures: Array  # treated recoveries, all to mild
    deaths: Array
    survivors: Array  # at the end of the age group


def steady_flows(prevalence: Array) -> Flows:
    """A first guess: a steady state with no treatment."""
    return Flows(prevalence, prevalence, prevalence[_STATE_LEFT], np.zeros(4), np.zeros(4), np.zeros(4))


def wanted_rates(target: WastingTarget, flows: Flows, rates: Array) -> Array:
    """The next trial, given the flows at `rates`. It equals them once the target is met, and can be negative.

    docs/calibration.md has these equations, in the same names.
    """
    if target.method == "given":
        return target.rates[SOLVED]
    wanted_years = target.prevalence * flows.person_years.sum()
    growth = wanted_years / np.maximum(flows.person_years, 1e-300)
    exposure = np.maximum(flows.exposure * growth[_STATE_LEFT], 1e-300)
    cures, deaths = flows.cures * growth, flows.deaths * growth

    # The net flow down across each gap must also supply the change in those who die, end up or are cured beyond it.
    more_beyond = ((flows.survivors + flows.deaths) * (growth - 1))[:0:-1].cumsum()[::-1]
    more_cures = cures - flows.cures
    net_flow = _BALANCES @ (rates * flows.exposure) + more_beyond + [0, more_cures.sum(), more_cures[Wasting.SAM]]

    each_flow = np.eye(len(_STATE_LEFT))
    if target.method == "incidence":
        conditions, kept = each_flow[ONSET], target.rates[ONSET] * wanted_years[: Wasting.SAM]
    elif target.method in (KEEPING_RECOVERY, SPLIT):
        kept = target.rates[RECOVERY] * exposure[RECOVERY]
        if target.method == SPLIT:
            kept = _split(target, exposure, flows.untreated_years * growth, net_flow)
        # Where wasting falls with age faster than those rates could empty it, children must recover faster.
        conditions, kept = each_flow[RECOVERY], np.maximum(kept, -net_flow / (1 - _LEAST_ONSET))
    else:
        days = np.array([target.parameters[f"wasting.{state}_episode_days"] for state in ("mam", "sam")])
        exits = (wanted_years * DAYS_PER_YEAR)[Wasting.MAM :] / days - (cures + deaths)[Wasting.MAM :]
        conditions = np.array([each_flow[_MILD_RECOVERY], _STATE_LEFT == Wasting.MAM, _STATE_LEFT == Wasting.SAM])
        kept = np.append(target.rates[_MILD_RECOVERY] * wanted_years[Wasting.MILD], exits)
    return np.linalg.solve(np.vstack([_BALANCES, conditions]), np.append(net_flow, kept)) / exposure


def _split(target: WastingTarget, exposure: Array, untreated_years: Array, net_flow: Array) -> Array:
    """The flows of recovery, once each gap's log(onset / recovery) has changed by enough to give its net flow."""
    shares = np.array([target.parameters[name] for name in ONSET_SHARES])
    onset, recovery = (target.rates[part] * exposure[part] for part in (ONSET, RECOVERY))
    change = np.zeros(len(shares))
    for _ in range(50):  # Newton's method, in short steps
        down, up = onset * np.exp(shares * change), recovery * np.exp((shares - 1) * change)
        step = (net_flow - down + up) / np.maximum(shares * down + (1 - shares) * up, 1e-300)
        if not np.abs(step).max() > 1e-9:
            break
        change += step.clip(-1, 1)
    # A survey with hardly any SAM must not make the untreated outpace responders, nor one whose wasting is mostly
    # severe leave them unable to recover. Onset takes the rest.
    responders = DAYS_PER_YEAR / np.array([target.parameters[f"{name}.recovery_days"] for name in TREATED])
    fastest = np.append(np.inf, _FASTEST_UNTREATED * responders * untreated_years[Wasting.MAM :])
    return up.clip(recovery / _MOST_SLOWING, np.maximum(recovery, fastest))


def faults(target: WastingTarget, rates: Array, treated: tuple[bool, ...]) -> Iterator[str]:
    """Why these rates are no solution, naming the inputs at odds. `treated` says, for MAM and then SAM, whether
    responders must outpace the untreated.
    """
    for name, offered, rate_name, rate in zip(TREATED, treated, RATE_NAMES[4:], rates[4:], strict=False):
        days = target.parameters[f"{name}.recovery_days"]
        if offered and rate >= DAYS_PER_YEAR / days:
            yield (
                f"{rate_name} would be {rate:.3g} a year, so the untreated would recover in {DAYS_PER_YEAR / rate:.0f} "
                f"days, no slower than responders ({name}.recovery_days = {days:.4g}). It follows from "
                f"{_inputs_behind(target, rate_name)}"
            )
    for name, rate in zip(RATE_NAMES, rates, strict=False):
        if rate <= 0 and target.method != "given":
            yield f"{name} would be {rate:.3g} a year, which is not positive, given {_inputs_behind(target, name)}"


def _inputs_behind(target: WastingTarget, rate_name: str) -> str:
    index = RATE_NAMES.index(rate_name)
    if target.method == "given":
        return "wasting_rates"
    named = []
    if target.method == "incidence":
        named.append(f"{RATE_NAMES[index % 3]} = {target.rates[index % 3]:.3g} in wasting_rates")
    elif target.method in (KEEPING_RECOVERY, SPLIT):
        named.append("the pack's recovery rates, any survey")
    keys = [f"wasting.{state}_episode_days" for state in ("sam", "mam") if target.method == "duration" and index % 3]
    keys += [
        f"{name}.{figure}" for name in TREATED[index % 3 - 1 :] for figure in ("coverage", "efficacy") if index % 3
    ]
    named += [f"{key} = {target.parameters[key]:.3g}" for key in keys]
    return f"{', '.join(named)} and wasting_prevalence" if named else "wasting_rates and wasting_prevalence"
