"""Observing episodes of acute malnutrition: unbroken spells in MAM or SAM, from a case to a cure.

A share "within so long" counts only starts that the window and the fifth birthday leave that long to follow.
"""

from amsim.labels import DAYS_PER_YEAR, EXIT_AGE, Treatment, Wasting
from amsim.model.child import Child
from amsim.model.machinery.jit import rule
from amsim.model.parameters import Constants
from amsim.model.registry.cell import MOST_EPISODES, RECOVERY_DAYS, RELAPSE_MONTHS, Cell


@rule
def _followed(constants: Constants, child: Child, since: float, years: float) -> bool:
    return since >= 0 and since + years <= min(constants.end, child.born + EXIT_AGE)


@rule
def record_move(constants: Constants, cell: Cell, child: Child, state: int) -> None:
    """Count the move to `state`, and the start or the cure of an episode if it is one."""
    weight = child.weight
    cell.moves[child.wasting, state] += weight
    starts = state == Wasting.MAM and child.wasting == Wasting.MILD
    if not starts and not (state == Wasting.MILD and child.wasting >= Wasting.MAM):
        return
    if starts:
        child.episode_start = child.now
        child.episodes += 1
    else:
        child.cured_at = child.now
        child.cured_by_treatment = child.treatment == Treatment.RESPONDING

    for index, days in enumerate(RECOVERY_DAYS):
        years = days / DAYS_PER_YEAR
        if _followed(constants, child, child.episode_start, years):
            cell.episodes_followed[index] += weight * starts
            cell.episodes_cured[index] += weight * (not starts and child.now - child.episode_start <= years)
    treated = int(child.cured_by_treatment)
    for index, months in enumerate(RELAPSE_MONTHS):
        if _followed(constants, child, child.cured_at, months / 12):
            cell.cures_followed[treated, index] += weight * (not starts)
            cell.relapses[treated, index] += weight * (starts and child.now - child.cured_at <= months / 12)


@rule
def record_fifth_birthday(cell: Cell, child: Child) -> None:
    cell.leavers[min(child.episodes, MOST_EPISODES)] += child.weight
    cell.leavers_episodes += child.weight * child.episodes
