"""How many places, and how much food, does a clinic need for a target coverage?"""

import math
from collections.abc import Callable
from functools import cache

import pandas as pd
from attrs import evolve

from amsim.analysis.observers import observer_tables
from amsim.errors import InputError
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import DAYS_PER_YEAR
from amsim.model.registry.cell import as_cells
from amsim.questions.preparation import prepared
from amsim.report.content import Answer, Section
from amsim.report.numbers import plain
from amsim.study.pieces import pieces_of
from amsim.study.schedule import ExecutionOptions, tally_jobs

_PRECISION = 0.03  # of a figure found; simulation error makes finer steps meaningless
_MOST_RAISES = 12


def _least(enough: Callable[[int], bool], high: int) -> int:
    low = 0
    while high - low > max(1, _PRECISION * high):
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def capacity(scenario: Scenario, target: float, execution: ExecutionOptions) -> Answer:
    """The target is the share of all MAM and SAM episodes that are enrolled, in the run's last year."""
    plan = scenario.clinics
    if plan is None:
        raise InputError(f"{scenario.file} has no [clinics]. Add it, with at least a catchment.")
    compared, world = prepared(scenario.running(draws=0))
    years, tried = range(scenario.run.start.year, scenario.run.end.year + 1), []

    @cache
    def outcome(places: int | None, sachets: int | None) -> pd.Series:
        own = evolve(compared[-1], clinics=evolve(plan, places=places, delivery_sachets=sachets))
        (tally,) = tally_jobs([pieces_of([own], world, counts=True)], execution)
        last = observer_tables(as_cells(tally.counts), [own.name], years, own.pack.programme_names)["clinics"].iloc[-1]
        tried.append({"places": places, "delivery_sachets": sachets, **last})
        return last

    def enough(places: int | None, sachets: int | None) -> bool:
        return bool(outcome(places, sachets).coverage_achieved >= target)

    ample = outcome(None, None)
    goal = f"{target * 100:g}% of MAM and SAM episodes in {years[-1]}"
    said = (
        f"No clinic can enrol {goal}: with no limits it enrols {plain(ample.coverage_achieved * 100)}%, as the other "
        "children have no access or leave the state before they come. Raise coverage or shorten wait_days."
    )
    if enough(None, None):
        used = ample.sachets_dispensed * plan.delivery_days / DAYS_PER_YEAR / max(1 - plan.missed_share, 0.05)
        places = _least(lambda count: enough(count, None), math.ceil(2 * ample.places_in_use) + 10)
        sachets = _least(lambda count: enough(None, count), math.ceil(3 * used + plan.sam_sachets))
        # Each is the least when the other is unlimited, so together they may fall short.
        for _ in range(_MOST_RAISES):
            if enough(places, sachets):
                break
            places, sachets = (math.ceil(figure * (1 + 2 * _PRECISION)) for figure in (places, sachets))
        reached = plain(outcome(places, sachets).coverage_achieved * 100)
        need = f"{places:,} places and {sachets:,} sachets every {plan.delivery_days:g} days"
        said = (
            f"To enrol {goal}, a clinic for {plan.catchment:,} children needs {need}. Simulated: {reached}% enrol."
            if enough(places, sachets)
            else f"Even {need} enrol only {reached}%, not {goal}. Raise storage_sachets, or miss fewer deliveries."
        )
    table = pd.DataFrame(tried)
    ends = table.iloc[sorted({0, len(table) - 1})]
    shown = {
        words: ["no limit" if pd.isna(limit) else f"{limit:,.0f}" for limit in ends[column]]
        for column, words in {"places": "Places", "delivery_sachets": "Sachets a delivery"}.items()
    }
    shown["Enrolled, %"] = list(map(plain, ends.coverage_achieved * 100))
    for state in ("sam", "mam"):
        shown[f"{state.upper()} wait, days"] = [plain(days, most=2) for days in ends[f"{state}_wait_days"]]
    section = Section("Capacity", [said], [pd.DataFrame(shown)])
    return Answer(f"Clinic capacity for {scenario.name}", [section], {"capacity": table})
