"""What is doubtful in a solution that is valid."""

from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve

from amsim.calibration.baseline import wasting_rates_of
from amsim.calibration.methods import ONSET, RECOVERY
from amsim.calibration.world import World
from amsim.inputs import plausible
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import (
    AGE_GROUPS,
    FIRST_POSTNEONATAL,
    SEXES,
    STATE_OF_LEVEL,
    TRANSITIONS,
    Wasting,
)


def doubts_about(compared: Sequence[Scenario], world: World) -> list[str]:
    return [*implausible_rates(compared[0], world), *_solved_coverage(compared, world)]


def _solved_coverage(compared: Sequence[Scenario], world: World) -> Iterator[str]:
    for name, key in compared[0].survey.sets_coverage.items():
        today = world.solved[f"{name}.coverage"]
        if plausible.plausible_range(f"parameters.{name}.coverage").doubt(today):
            yield (
                f"{compared[0].file}: survey.{key} implies that only {today:.2%} of episodes have access. Check that "
                "births or children_under_five is that of the same place."
            )
        for scenario in compared:
            if (targets := scenario.interventions.get(name)) and (targets.coverage or 1) < today:
                yield (
                    f"{scenario.file}: interventions.{name}.coverage, {targets.coverage:.0%}, is below the {today:.0%} "
                    f"that survey.{key} implies today, so it is a cut. If you mean none, raise it or remove it."
                )


def implausible_rates(scenario: Scenario, world: World) -> list[str]:
    """The solved rate of each kind that is furthest outside its plausible range."""
    solution, found = world.solution, []
    rates = wasting_rates_of(solution.rates)
    # Each is judged as a cohort would show it. Where children differ, those in a state are not of average risk.
    years = solution.years @ np.eye(len(Wasting))[list(STATE_OF_LEVEL)]
    rates[..., ONSET] = solution.moves.diagonal(1, -2, -1) / np.maximum(years[..., : Wasting.SAM], 1e-300)
    rates[..., RECOVERY] = solution.moves.diagonal(-1, -2, -1) / np.maximum(years[..., Wasting.MILD :], 1e-300)
    rates = rates[:, :, FIRST_POSTNEONATAL:]
    for at, (name, (origin, target)) in enumerate(list(TRANSITIONS.items())[:6]):
        usual, own = evolve(plausible.ONSET if at < 3 else plausible.RECOVERY, slips=(), advice=""), rates[..., at]
        cell = np.unravel_index(own.argmax() if own.max() > usual.high else own.argmin(), own.shape)
        if world.method != "given" and (doubt := usual.doubt(own[cell])):
            found.append(
                f"{scenario.file}: to meet the prevalences, {name} ({origin} to {target}; {SEXES[cell[1]]}, "
                f"{AGE_GROUPS[FIRST_POSTNEONATAL + cell[2]]}) {doubt}Cases and costs will be as doubtful. Check the "
                "share of wasting that is severe, which poor measurement inflates, and today's coverage."
            )
    return found
