"""What every question starts from: scenarios beside their baseline, calibrated."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from attrs import evolve
from dateutil.relativedelta import relativedelta

from amsim.calibration.doubts import doubts_about
from amsim.calibration.timeline import needs_months
from amsim.calibration.world import World, world_of_draw
from amsim.errors import InputError, NoSolutionError
from amsim.inputs.packs.evidence import GROWTH
from amsim.inputs.scenarios.loading import as_the_chain
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.scenarios.setting import remembered, setting_of
from amsim.inputs.scenarios.together import with_baseline
from amsim.labels import EXIT_AGE
from amsim.notes import Note


def on_one_calendar(scenarios: Scenario | Sequence[Scenario]) -> tuple[Scenario, ...]:
    """A run's scenarios, baseline first, all by month if any needs to be."""
    compared = with_baseline(scenarios)
    monthly = any(map(needs_months, compared))
    return tuple(scenario.running(monthly=monthly) for scenario in compared)


def calibrated(scenarios: Scenario | Sequence[Scenario], remember: bool = False) -> tuple[tuple[Scenario, ...], World]:
    """A run's scenarios, and their world at the central values. `remember` suits one plan after another."""
    compared = on_one_calendar(scenarios)
    try:
        world = _world_of(compared, remember)
    except NoSolutionError as error:
        # A file that ran before there was a growth model must still run.
        if compared[0].model == GROWTH and not any("model" in each.settings for each in compared):
            with suppress(InputError):
                compared, world = calibrated([as_the_chain(each) for each in compared], remember)
                beyond = Note("beyond_growth", source=compared[0].file, problem=error.problems[0].at(source=""))
                return compared, evolve(world, cautions=(beyond, *world.cautions))
        raise
    return compared, evolve(world, cautions=tuple(doubts_about(compared, world)))


def _world_of(compared: Sequence[Scenario], remember: bool) -> World:
    solve = partial(world_of_draw, compared, 0)
    return remembered(solve, setting_of(compared)).sized(compared[0]) if remember else solve()


def prepared(scenarios: Scenario | Sequence[Scenario], remember: bool = False) -> tuple[tuple[Scenario, ...], World]:
    """Calibrated, with any cautions told before the work starts."""
    compared, world = calibrated(scenarios, remember)
    for caution in world.cautions:
        logging.getLogger("amsim").warning(str(caution))
    return compared, world


def fastest(scenario: Scenario) -> Scenario:
    """The same lives on the compiled engine, wherever that gives them."""
    return scenario.running(engine="compiled") if scenario.run.engine == "simpy" and not scenario.clinics else scenario


def for_studies(scenario: Scenario, world: World | None = None) -> tuple[Scenario, World]:
    """A baseline on which to repeat published studies: long enough to follow children, with no shock or clinic.

    A `world` that is already calibrated is kept, unless the run has to be lengthened.
    """
    run = scenario.run
    end = max(run.end, run.start + relativedelta(years=int(EXIT_AGE), days=-1))
    baseline = evolve(scenario.baseline(), shocks={}, clinics=None).running(end=end, monthly=False, draws=0)
    (baseline,) = on_one_calendar(baseline)
    return baseline, world if world and end == run.end else world_of_draw([baseline], 0)
