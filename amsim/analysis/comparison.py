"""A time-step model's results against the event model's."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from amsim.analysis.counts import exits_by_state, years_by_state
from amsim.analysis.observers import summed
from amsim.analysis.statistics import jackknife_error, ratio, whole_and_left_out
from amsim.analysis.summary import measures
from amsim.inputs.formats.timestep_results import KEYS
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.labels import (
    AGE_GROUPS,
    DAYS_PER_YEAR,
    INFECTIONS,
    TRANSITIONS,
    WASTING,
    Array,
    Cause,
    Wasting,
    capitalised,
    words_for,
)
from amsim.model.registry.cell import as_cells
from amsim.study.pieces import Tally

COLUMNS = ["measure", "event_model", "time_step", "bias", "bias_error"]


def step_measures(tally: Tally) -> dict[str, Array]:
    """Each measure for the whole run, then with each batch left out."""
    samples = partial(whole_and_left_out, shares=tally.shares)
    national = measures(samples(tally.totals.sum(axis=2, keepdims=True).swapaxes(0, 1)))
    cells = summed(as_cells(samples(np.array(tally.baseline_batches).sum(axis=(1, 2)))), 1)
    days = years_by_state(cells) * DAYS_PER_YEAR
    exits = exits_by_state(cells)
    ill_days = cells["ill_years"][..., Cause.DIARRHEA].sum(axis=(1, 2, 3)) * DAYS_PER_YEAR
    found = {
        "SAM prevalence, %": national["sam_prevalence"][:, 0, 0] * 100,
        "MAM prevalence, %": national["mam_prevalence"][:, 0, 0] * 100,
        "SAM episode, days": ratio(days[:, Wasting.SAM], exits[:, Wasting.SAM]),
        "Diarrhea episode, days": ratio(ill_days, cells["recoveries"][:, Cause.DIARRHEA]),
        "Deaths": national["deaths"][:, 0, 0],
    }
    if len(tally.totals) > 1:
        found["DALYs averted"] = national["dalys_averted"][:, 1, 0]
    return found


def step_bias(events: dict[str, Array], stepped: dict[str, Array]) -> pd.DataFrame:
    """The runs share their children, so the error is that of the paired ratio."""
    rows = []
    for name, exact in events.items():
        bias = ratio(stepped[name], exact) - 1
        rows.append((name, exact[0], stepped[name][0], bias[0], float(jackknife_error(bias[1:]))))
    return pd.DataFrame(rows, columns=COLUMNS)


def _quantities(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A run's counts under the names that other models' results are read into."""
    time, moves, burden = tables["person_time"], tables["transitions"], tables["burden"]
    cause = burden.cause.replace("birth_related", "other")
    parts = [
        time.assign(quantity="years." + time.model + "." + time.state, value=time.person_years),
        moves.assign(
            quantity="moves." + moves.model + "." + moves.from_state + "." + moves.to_state, value=moves["count"]
        ),
        *(
            burden.assign(quantity=f"{kind}." + cause, value=burden[column])
            for kind, column in (("deaths", "expected_deaths"), ("ylls", "ylls"), ("ylds", "ylds"))
        ),
    ]
    table = pd.concat(parts).astype({"year": str})
    return table.pivot_table("value", ["scenario", "year", "sex", "age_group"], "quantity", "sum", fill_value=0)


def _standardised(ours: pd.DataFrame, theirs: pd.DataFrame, unmatched: list[str]) -> pd.DataFrame:
    """Sums by scenario and quantity. Ours are scaled, cell by cell, to their person-time, so the mix of ages agrees."""
    cells = ours.index.to_frame(index=False)
    cells["group"] = cells.age_group.map(AGE_GROUPS.index)
    time = [f"years.wasting.{state}" for state in WASTING]
    rows = []
    spelt = {name.casefold(): name for name in cells.scenario.unique()}
    for (typed, year, sex, age), own in theirs.groupby(KEYS):
        scenario = typed if typed in spelt.values() else spelt.get(typed.casefold(), typed)
        values = own.groupby("quantity").value.sum()
        chosen = (cells.scenario == scenario) & cells.group.between(age[0], age[1] - 1)
        chosen &= ((cells.year == year) | (not year)) & ((cells.sex == sex) | (not sex))
        counts, years = ours[chosen.to_numpy()].sum(), values.reindex(time).sum()
        if years > 0 and counts[time].sum() > 0:
            weight = years / counts[time].sum()
            rows += [
                (scenario, name, value, counts[name] * weight, counts[name] * weight**2)
                for name, value in values.reindex(theirs.quantity.unique(), fill_value=0).items()
            ]
        elif values.any():
            known = scenario in set(cells.scenario)
            reason = (
                "is not in the run" if years > 0 else "has counts with no person-time in the same year, sex and age"
            )
            unmatched.append(f"year {year or 'all'} {reason}" if known else f"scenario '{scenario}' is not in the run")
    table = pd.DataFrame(rows, columns=["scenario", "quantity", "theirs", "ours", "variance"])
    return table.groupby(["scenario", "quantity"]).sum()


def _definitions(names: set[str]) -> Iterator[tuple[str, list[str], list[str], float, list[str], float]]:
    """Each measure's words, numerator, denominator and scale; then the count behind its error, and its weight."""

    def having(prefix: str) -> list[str]:
        return sorted(name for name in names if name.startswith(prefix))

    alive = having("years.wasting.")
    for state in ("sam", "mam", "mild"):
        years, exits = having(f"years.wasting.{state}"), having(f"moves.wasting.{state}.")
        # A share of time varies with both the number of episodes and their lengths.
        yield f"{state.upper() if state != 'mild' else 'Mild wasting'} prevalence, %", years, alive, 100, exits, 2
        if state != "mild":
            yield f"{state.upper()} episode, days", years, exits, DAYS_PER_YEAR, exits, 1
    for origin, target in TRANSITIONS.values():
        moves = having(f"moves.wasting.{origin}.{target}")
        yield f"{origin} to {target}, per 100 person-years", moves, alive, 100, moves, 2
    for cause in INFECTIONS:
        cases, cures = having(f"moves.{cause}.susceptible"), having(f"moves.{cause}.ill")
        words = capitalised(words_for(cause))
        yield f"{words} cases per 100 person-years", cases, alive, 100, cases, 2 if cause == "diarrhea" else 1
        yield f"{words} episode, days", having(f"years.{cause}.ill"), cures, DAYS_PER_YEAR, cures, 1
    yield "Deaths per 1,000 person-years", having("deaths."), alive, 1000, having("deaths."), 1
    for cause in (*INFECTIONS, "pem"):
        yield f"of which {cause}", having(f"deaths.{cause}"), alive, 1000, having(f"deaths.{cause}"), 1
    yield "YLLs per 1,000 person-years", having("ylls."), alive, 1000, having("deaths."), 1


def against(tables: dict[str, pd.DataFrame], draws: int, theirs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The comparison by scenario, and what could not be matched. Errors are approximate, from the counts of events."""
    unmatched: list[str] = []
    sums = _standardised(_quantities(tables), theirs, unmatched)
    rows, dalys = [], {}
    for scenario in sums.index.unique("scenario"):
        own = sums.loc[scenario]
        for words, top, bottom, scale, events, weight in _definitions(set(own.index)):
            above, below, counted = (own.loc[names].sum() for names in (top, bottom, events))
            if not top or not bottom:
                unmatched.append(f"your results cannot give '{words}'")
                continue
            ours, other = (float(ratio(above[side], below[side])) * scale for side in ("ours", "theirs"))
            error = np.sqrt(weight * ratio(counted.ours + counted.variance / max(draws, 1), counted.ours**2))
            rows.append((scenario, words, ours, other, float(ratio(other, ours)) - 1, float(error)))
        lost = own[own.index.str.match("yl[ld]s")]
        if lost.index.str[:4].nunique() == 2:
            dalys[scenario] = lost.sum() / own[own.index.str.startswith("years.wasting")].theirs.sum() * 1000
    for scenario in dalys.keys() - {BASELINE} if BASELINE in dalys else ():
        averted = dalys[BASELINE] - dalys[scenario]
        bias = float(ratio(averted.theirs, averted.ours)) - 1
        rows.append((scenario, "DALYs averted per 1,000 person-years", averted.ours, averted.theirs, bias, np.nan))
    if len(dalys) < 2 or BASELINE not in dalys:
        unmatched.append("DALYs averted need YLLs and YLDs for baseline and for a scenario named as in the run")
    return pd.DataFrame(rows, columns=["scenario", *COLUMNS]), unmatched
