"""Write amsim/data/world/access.csv: the access at which the growth model gives each country's admissions.

Run it after any change to the model, its figures or the countries'. It takes about ten minutes.
"""

from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from amsim.calibration.world import world_of_draw
from amsim.errors import NoSolutionError
from amsim.inputs.countries.access import BUNDLED_PACK
from amsim.inputs.packs.files import DEFAULT_PLACE
from amsim.inputs.published.admissions import MAM_FOR_EACH_SAM, reported_by
from amsim.inputs.published.figures import FOLDER
from amsim.inputs.published.names import bundled_countries, country_named
from amsim.inputs.scenarios.loading import draft_of
from amsim.inputs.scenarios.scenario import Intervention, Scenario
from amsim.labels import TREATED, Array
from amsim.study.pieces import pieces_of
from amsim.study.schedule import ExecutionOptions, tally_jobs
from amsim.study.totals import TOTALS

NEARLY_ALL, NEAR, MOST_ROUNDS = 0.99, 0.025, 5
FLOOR_UP_TO = 2  # times its figure


def baseline_of(place: str, year: int, keys: Mapping[str, object]) -> Scenario:
    own = {"evidence": "current", "model": "growth"} | ({} if place == BUNDLED_PACK else {"country": place})
    run = {"start": f"{year}-01-01", "end": f"{year + 4}-12-31", "engine": "compiled", "seed": 0}
    return draft_of(None, {**own, **keys}, run).built()


def solved(place: str, year: int, admissions: Array) -> Array:
    """By Care."""
    keys = {f"survey.{name[:3]}_admissions": round(it) for name, it in zip(TREATED, admissions, strict=True)}
    found = world_of_draw([baseline_of(place, year, keys)], 0).solved
    return np.array([found[f"{name}.coverage"] for name in TREATED])


def admitted(place: str, year: int, access: Array) -> Array:
    """By Care, at an access that is held. Children with each set of treatments are simulated apart, for less error."""
    keys = {f"parameters.{name}.coverage": float(it) for name, it in zip(TREATED, access, strict=True)}
    baseline, sets = baseline_of(place, year, keys), [(1, 1), tuple(access == access.max())]
    arms = [
        baseline.settled({name: Intervention(coverage=float(own[at])) for at, name in enumerate(TREATED)})
        for own in sets
    ]
    (tally,) = tally_jobs([pieces_of(arms, world_of_draw([baseline], 0), counts=False)], ExecutionOptions(workers=1))
    totals = tally.by_draw[0].mean(axis=1)[:, [TOTALS.index(f"{name[:3]}_enrolments") for name in TREATED]]
    return np.asarray([access.min(), np.ptp(access)] @ totals)


def row_of(place: str) -> dict[str, str]:
    reported = reported_by(country_named(DEFAULT_PLACE).iso3 if place == BUNDLED_PACK else place)
    assert reported
    year, wanted = reported.year, np.array([reported.mam or reported.sam * MAM_FOR_EACH_SAM, reported.sam])
    # Calibration's cohort has an error of a few percent in admissions, which further solutions take out.
    aim = wanted
    for attempt in range(MOST_ROUNDS):
        shortfall = wanted / admitted(place, year, np.array([float(f"{it:.3g}") for it in solved(place, year, aim)]))
        if attempt and np.abs(shortfall - 1).max() < NEAR:
            break
        aim = aim * shortfall ** (0.5 if attempt else 1)
    lower, upper = reported.bounds or (reported.sam, reported.sam * (FLOOR_UP_TO if reported.floor else 1))
    at = {count: solved(place, year, aim * count / reported.sam) for count in {lower, reported.sam}}
    try:
        at[upper] = at[upper] if upper in at else solved(place, year, aim * upper / reported.sam).clip(0, NEARLY_ALL)
    except NoSolutionError:  # twice the floor is about all that there can be, or more
        at[upper] = np.full(len(TREATED), NEARLY_ALL)
        print(f"{place}: {upper:,} admissions are out of reach, so the upper bound is {NEARLY_ALL}.")
    shares = {
        "sam": at[reported.sam][1],
        "sam_lower": at[lower][1],
        "sam_upper": at[upper][1],
        "mam": at[reported.sam][0],
    }
    return {"iso3": place} | {name: f"{share:.3g}" for name, share in shares.items()}


def main() -> None:
    places = sorted(country.iso3 for country in bundled_countries() if reported_by(country.iso3))
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(row_of, [*places, BUNDLED_PACK]))
    pd.DataFrame(rows).to_csv(FOLDER / "access.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
