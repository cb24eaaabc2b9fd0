"""Tables beyond the five of counts: births, growth, coverage, treatment, episodes and clinics."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from amsim.analysis.counts import Axes, exits_by_state, years_by_state
from amsim.analysis.statistics import correlation, ratio
from amsim.analysis.summary import long_table
from amsim.labels import (
    DAYS_PER_YEAR,
    FIRST_POSTNEONATAL,
    FIRST_PREVENTIVE,
    OUTCOMES,
    SEXES,
    TREATED,
    Array,
    Stunting,
    Treatment,
    Wasting,
)
from amsim.model.machinery.records import as_numbers
from amsim.model.registry.cell import MOST_EPISODES, RECOVERY_DAYS, RELAPSE_MONTHS, as_cells

WEIGHT_SCORES = np.array([0, -1.5, -2.25, -2.75, -3.5])  # each level's midpoint of weight-for-height
# Each band's age group, and its half of it: before 18 months, or after.
_BANDS = {
    "1-5_months": (2, 0),
    "6-11_months": (3, 0),
    "12-17_months": (4, 0),
    "18-23_months": (4, 1),
    "2-4_years": (5, 1),
}
_ACUTE = ("mam", "sam")


def summed(cells: Array, axis: int | tuple[int, ...], keepdims: bool = False) -> Array:
    return as_cells(as_numbers(cells).sum(axis=axis, keepdims=keepdims))


def observer_tables(
    cells: Array, names: Sequence[str], years: Sequence[int], programmes: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """Cells are by scenario, year, sex and age group."""
    axes: Axes = {"scenario": names, "year": years}
    yearly = summed(cells, (2, 3))
    moments = summed(cells, (1, 2))["height_moments"]
    bands = np.stack([moments[:, group, half] for group, half in _BANDS.values()], axis=1)
    reach = {name: yearly[name][..., : len(programmes)] for name in ("eligible", "reached")}
    reach["coverage"] = ratio(reach["reached"], reach["eligible"])
    tables = {
        "births": long_table(axes | {"sex": SEXES}, birth_figures(summed(cells, 3))),
        "growth": long_table({"scenario": names, "ages": list(_BANDS)}, growth_figures(bands)),
        "coverage": long_table(axes | {"intervention": programmes}, reach),
        "treatment": long_table(axes | {"state": _ACUTE}, _treatment(yearly)),
    }
    episodes = _episodes(summed(cells, (1, 2)))
    stacked = {
        name: np.stack([pair[at] for pair in episodes.values()], axis=-1) for at, name in enumerate(("value", "out_of"))
    }
    tables["episodes"] = long_table({"scenario": names, "measure": list(episodes)}, stacked)
    if cells["arm_years"].any():
        tables["outcomes"] = long_table(axes | {"programme": TREATED, "outcome": OUTCOMES}, _outcomes(yearly))
    if cells["clinic_years"].any():
        tables["clinics"] = long_table(axes, _clinics(yearly))
    return tables


def birth_figures(cells: Array) -> dict[str, Array]:
    births, grams, ranks = cells["births"].sum(axis=-1), cells["birth_grams"], np.moveaxis(cells["rank_moments"], -1, 0)
    wasted = ratio(cells["survivors"][..., 1], cells["survivors"].sum(axis=-1))
    return {
        "births": births,
        "mean_birth_weight": ratio(grams.sum(axis=-1), births),
        "low_birth_weight_share": ratio(cells["low_weight_births"], births),
        "preterm_share": ratio(cells["preterm_births"], births),
        "underweight_mother_share": ratio(cells["births"][..., 1], births),
        "underweight_mother_grams": np.diff(ratio(grams, cells["births"]))[..., 0],
        "stunting_correlation": correlation(births, ranks[0], ranks[1], (ranks[2], ranks[3]), ranks[4]),
        "low_birth_weight_wasting_rr": ratio(wasted[..., 1], wasted[..., 0]),
    }


def growth_figures(moments: Array) -> dict[str, Array]:
    """From time, and time by height-for-age and by its square, at each level of wasting."""
    years, height, squares = np.moveaxis(moments, -1, 0)
    total, weight = years.sum(axis=-1), years @ WEIGHT_SCORES
    spreads = (years @ WEIGHT_SCORES**2, squares.sum(axis=-1))
    return {
        "person_years": total,
        "mean_height_for_age": ratio(height.sum(axis=-1), total),
        "mean_weight_for_height": ratio(weight, total),
        "wasting_stunting_correlation": correlation(
            total, weight, height.sum(axis=-1), spreads, height @ WEIGHT_SCORES
        ),
    }


def _treatment(cells: Array) -> dict[str, Array]:
    return {
        "episodes": cells["spells"].sum(axis=-1),
        "with_access": cells["spells"][..., 1] + cells["gained_access"],
        "enrolled": cells["units"][..., :FIRST_PREVENTIVE],
        "responded": cells["responses"],
        "deaths_waiting": cells["deaths_waiting"] + cells["deaths_queued"],
        "gained_access": cells["gained_access"],
    }


def _outcomes(cells: Array) -> dict[str, Array]:
    """Of the courses that ended in the year."""
    exits = cells["exits"]
    return {
        "share": ratio(exits, exits.sum(axis=-1, keepdims=True)),
        "mean_days": ratio(cells["exit_days"], exits),
        "mean_sachets": ratio(cells["exit_sachets"], exits),
        "exits": exits,
    }


def _episodes(by_age: Array) -> dict[str, tuple[Array, Array]]:
    """Each measure by scenario, with the number that it is out of. Lengths are time over exits, from 28 days of age."""
    cells = summed(by_age[:, FIRST_POSTNEONATAL:].copy(), 1)
    days, deaths = years_by_state(cells) * DAYS_PER_YEAR, cells["deaths"].sum(axis=-1)
    exits, leavers, exposed = exits_by_state(cells), cells["leavers"], cells["exposed_years"]
    ends = (cells["moves"][..., Wasting.MILD] + deaths)[:, Wasting.MAM :].sum(axis=-1)
    cells = summed(by_age, 1)
    parts = {"episodes_per_child": (cells["leavers_episodes"], leavers.sum(axis=-1))}
    for count, words in enumerate([*range(MOST_EPISODES), f"{MOST_EPISODES}_or_more"]):
        parts[f"share_with_{words}_episodes"] = (leavers[:, count], leavers.sum(axis=-1))
    both = exposed[:, Wasting.MAM :, Stunting.MODERATE :]
    parts |= {
        "episode_days": (days[:, Wasting.MAM :].sum(axis=-1), ends),
        "mam_days": (days[:, Wasting.MAM], exits[:, Wasting.MAM]),
        "sam_days": (days[:, Wasting.SAM], exits[:, Wasting.SAM]),
        "wasted_and_stunted": (both.sum(axis=(1, 2, 3)), exposed.sum(axis=(1, 2, 3))),
    }
    for at, limit in enumerate(RECOVERY_DAYS):
        parts[f"recovered_within_{limit}_days"] = (cells["episodes_cured"][:, at], cells["episodes_followed"][:, at])
    for at, limit in enumerate(RELAPSE_MONTHS):
        relapses, cures = cells["relapses"][..., at], cells["cures_followed"][..., at]
        parts[f"relapsed_within_{limit}_months"] = (relapses.sum(axis=-1), cures.sum(axis=-1))
        parts[f"relapsed_within_{limit}_months_of_treatment"] = (relapses[:, 1], cures[:, 1])
    return {name: (ratio(top, bottom), bottom) for name, (top, bottom) in parts.items()}


def _clinics(cells: Array) -> dict[str, Array]:
    """For the average clinic, except for the deaths and the episodes, which are of all the simulated children."""
    enrolled, episodes = cells["units"][..., :FIRST_PREVENTIVE], cells["spells"].sum(axis=-1)
    if cells["arm_years"].any():  # on the ladder, need is what would come to the clinic if every child had access
        access = ratio(cells["reached"], cells["eligible"])[..., :FIRST_PREVENTIVE]
        episodes = np.where(access > 0, ratio(cells["arrivals"], access), episodes)
    open_years = cells["clinic_years"]
    waits, achieved = ratio(cells["admission_wait_years"], enrolled) * DAYS_PER_YEAR, ratio(enrolled, episodes)
    return {
        **{f"{state}_wait_days": waits[..., at] for at, state in enumerate(_ACUTE)},
        "queue_length": ratio(cells["years"][..., Treatment.QUEUED].sum(axis=-1), open_years),
        "places_in_use": ratio(cells["place_years"], open_years),
        "stock_out_days": ratio(cells["stock_out_years"], open_years) * DAYS_PER_YEAR,
        "sachets_delivered": ratio(cells["sachets_delivered"], open_years),
        "sachets_dispensed": ratio(cells["sachets_dispensed"], open_years),
        **{f"{state}_coverage_achieved": achieved[..., at] for at, state in enumerate(_ACUTE)},
        "coverage_achieved": ratio(enrolled.sum(axis=-1), episodes.sum(axis=-1)),
        "share_admitted": ratio(enrolled.sum(axis=-1), cells["arrivals"].sum(axis=-1)),
        "deaths_in_queue": cells["deaths_queued"].sum(axis=-1),
    }
