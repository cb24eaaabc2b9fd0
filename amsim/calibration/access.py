"""Today's access to treatment, solved from what planners know: a year's admissions, or a survey's point coverage."""

from collections.abc import Callable

import numpy as np
from attrs import evolve

from amsim.calibration.baseline import Solution
from amsim.calibration.timeline import rate_index, rate_years
from amsim.errors import NoSolutionError
from amsim.inputs.packs.draws import Values
from amsim.inputs.packs.evidence import GROWTH
from amsim.inputs.packs.parameters import SHORTEST_WAIT_DAYS
from amsim.inputs.packs.rescaling import as_drawn
from amsim.inputs.packs.survey import COMBINED
from amsim.inputs.scenarios.setting import Setting
from amsim.labels import FIRST_TREATED, STATE_OF_LEVEL, TREATED, Array, Wasting
from amsim.notes import Note

_TOLERANCE, _MOST_ROUNDS, _START = 5e-4, 25, 0.4


def solved_coverage(
    setting: Setting, values: Values, solve: Callable[[Values, Solution | None], Solution], start: dict[str, float]
) -> dict[str, float]:
    """Parameters, by name. Prevalence is held, so more access means more cases, and each trial is calibrated afresh.

    Either figure is nearly a power of coverage, so the secant method on logs settles in a few rounds.
    """
    keys, drawn = setting.survey.sets_coverage, as_drawn(setting.survey, values).figures
    found = {f"{name}.coverage": 0.0 for name, key in keys.items() if not drawn[key]}
    keys = {name: key for name, key in keys.items() if drawn[key]}
    names, wanted = [f"{name}.coverage" for name in keys], np.array([drawn[key] for key in keys.values()])
    # Admissions are counted at the end of the wait, so there must be one.
    waits = {f"{name}.wait_days": max(values.parameters[f"{name}.wait_days"], SHORTEST_WAIT_DAYS) for name in keys}
    coverage, power = np.array([start.get(name) or _START for name in names]), np.ones(len(names))
    last: tuple[Array, Array] | None = None
    solution = None
    for _ in range(_MOST_ROUNDS if keys else 0):
        trial = found | dict(zip(names, coverage.tolist(), strict=True))
        solution = solve(evolve(values, parameters=values.parameters | waits | trial), solution)
        reached = np.array([_predicted(setting, values, solution, name, key) for name, key in keys.items()])
        gap = np.log(wanted / np.maximum(reached, 1e-300))
        short = (coverage == 1) & (gap > _TOLERANCE)
        if (short | (np.abs(gap) <= _TOLERANCE)).all():
            if short.any():
                at = int(short.argmax())
                raise NoSolutionError(out_of_reach(setting, list(keys)[at], wanted[at], reached[at]))
            return trial
        if last:
            moved = np.abs(step := np.log(coverage / last[0])) > 0.01
            power = np.where(moved, np.log(reached / last[1]) / np.where(moved, step, 1), power).clip(0.5, 5)
        last, coverage = (coverage, reached), np.exp(np.minimum(np.log(coverage) + gap / power, 0))
    if keys:
        raise NoSolutionError(Note("no_coverage", keys=[f"survey.{key}" for key in keys.values()]))
    return found


def _predicted(setting: Setting, values: Values, solution: Solution, name: str, key: str) -> float:
    """In the run's first year."""
    years, care = rate_years(setting.baseline), TREATED.index(name)
    first = rate_index(years, setting.dates[0].year)
    if key.endswith("admissions"):
        return float(solution.admissions[first, ..., care].sum() * max(values.at("births", it).sum() for it in years))
    in_state = solution.years[first, :, FIRST_TREATED:][..., np.array(STATE_OF_LEVEL) == Wasting.MAM + care]
    return float(solution.enrolled_years[first, ..., care].sum() / in_state.sum())


def out_of_reach(setting: Setting, name: str, wanted: float, most: float) -> Note:
    key = f"survey.{setting.survey.sets_coverage[name]}"
    if not key.endswith("admissions"):
        remedy = "give_admissions" if setting.model == GROWTH else ""
        return Note("too_many_enrolled", key, remedy=remedy, name=name, wanted=wanted, most=most)
    remedy = "whole_catchment" if setting.survey.definition == COMBINED or setting.model == GROWTH else ""
    return Note("too_many_admitted", key, remedy=remedy, wanted=wanted, most=most)
