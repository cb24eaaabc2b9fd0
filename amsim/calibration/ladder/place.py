"""The growth model's rates for a place, in every year."""

import numpy as np
from attrs import evolve

from amsim.calibration.baseline import Calibrator, Solution
from amsim.calibration.ladder.sketch import MOVING
from amsim.calibration.ladder.solving import Fit, solve, solve_others
from amsim.calibration.ladder.trial import Year, with_place
from amsim.calibration.timeline import rate_index, rate_years
from amsim.inputs.life_table import person_years
from amsim.inputs.packs.draws import Values
from amsim.inputs.packs.evidence import CHAIN
from amsim.inputs.scenarios.setting import Setting
from amsim.labels import FIRST_POSTNEONATAL, TREATED


def calibrate_ladder(setting: Setting, values: Values, draw: int, nearby: Fit | None) -> tuple[Values, Solution, Fit]:
    """The values gain what is solved for the whole place. The solution's rates are of a child with no programme."""
    # Until 28 days nobody steps, so the chain's equations hold.
    newborns = Calibrator(evolve(setting, model=CHAIN), values, "given", groups=FIRST_POSTNEONATAL)
    solution, years = newborns.solve(), rate_years(setting.baseline)
    rates, births = solution.rates, solution.births
    newborns.coverage.take_out(rates)

    each = [
        Year(setting.baseline, values, it, rates[at : at + 1], births[at : at + 1], draw) for at, it in enumerate(years)
    ]
    first = rate_index(years, setting.dates[0].year)
    fit = solve(setting, each[first], nearby)
    for others in (each[first + 1 :], each[:first][::-1]):
        solve_others(each[first], fit, others)
    if len(each) > 1:
        _lead(each)

    for at, year in enumerate(years):
        lived = person_years(births["share"][at], values.at("mortality", year).sum(axis=-1))[:, MOVING, None]
        solution.years[at, :, MOVING] = lived * fit.years / fit.years.sum(axis=-1, keepdims=True)
    coverage = {f"{name}.coverage": float(share) for name, share in zip(TREATED, fit.place.coverage, strict=True)}
    values = with_place(values, fit.place)
    return evolve(values, parameters=values.parameters | fit.courses | coverage), solution, fit


def _lead(each: list[Year]) -> None:
    """Children take a time to return to their set points, so a level that changes by year must run that far ahead."""
    settings = np.array([year.settings for year in each])
    for year, change in zip(each, np.gradient(settings, axis=0), strict=True):
        year.set_steps(year.settings + change * year.sketch.return_years[:, None])
