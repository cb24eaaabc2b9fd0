"""What is doubtful in a solution that is valid."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from amsim.calibration.baseline import wasting_rates_of
from amsim.calibration.methods import ONSET, RECOVERY
from amsim.calibration.world import World
from amsim.inputs import plausible
from amsim.inputs.packs.evidence import CHAIN
from amsim.inputs.scenarios.scenario import Intervention, Scenario
from amsim.labels import (
    AGE_GROUPS,
    FIRST_POSTNEONATAL,
    LEVELS_TO_STATES,
    SEXES,
    TRANSITIONS,
    Wasting,
)
from amsim.notes import Note


def doubts_about(compared: Sequence[Scenario], world: World) -> Iterator[Note]:
    first = compared[0]
    if first.model == CHAIN:
        yield from _implausible_rates(first, world)
    for name, figure in first.survey.sets_coverage.items():
        today, key = world.solved[f"{name}.coverage"], f"survey.{figure}"
        if plausible.plausible_range(f"parameters.{name}.coverage").doubt(today):
            yield Note("little_access", key, first.file, today=today)
        for scenario in compared:
            if (target := scenario.interventions.get(name, Intervention()).coverage) is not None and target < today:
                said: dict[str, Any] = {"target": target, "today": today, "other": key}
                yield Note("implied_cut", f"interventions.{name}.coverage", scenario.file, remedy="cut", **said)


def _implausible_rates(scenario: Scenario, world: World) -> Iterator[Note]:
    """The solved rate of each kind that is furthest outside its plausible range."""
    solution = world.solution
    rates = wasting_rates_of(solution.rates)
    # Each is judged as a cohort would show it. Where children differ, those in a state are not of average risk.
    years = solution.years @ LEVELS_TO_STATES
    rates[..., ONSET] = solution.moves.diagonal(1, -2, -1) / np.maximum(years[..., : Wasting.SAM], 1e-300)
    rates[..., RECOVERY] = solution.moves.diagonal(-1, -2, -1) / np.maximum(years[..., Wasting.MILD :], 1e-300)
    rates = rates[:, :, FIRST_POSTNEONATAL:]
    for at, (name, (origin, target)) in enumerate(list(TRANSITIONS.items())[:6]):
        usual, own = plausible.ONSET if at < 3 else plausible.RECOVERY, rates[..., at]
        cell = np.unravel_index(own.argmax() if own.max() > usual.high else own.argmin(), own.shape)
        if world.method != "given" and (doubt := usual.doubt(own[cell])):
            where = f"{origin} to {target}; {SEXES[cell[1]]}, {AGE_GROUPS[FIRST_POSTNEONATAL + cell[2]]}"
            yield Note("implausible_rate", source=scenario.file, rate=name, cell=where, **doubt.values)
