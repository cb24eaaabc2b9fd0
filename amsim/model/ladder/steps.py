"""Weight-for-height steps down and up the ladder, more readily toward the child's set point than away from it.

Chances to step come at a fixed rate, each with a random mark. The mark takes a step if it falls within that step's
rate. So a treated child and its untreated self have the same chances and marks, and move together once they meet.
When the two rates add up to more than the fixed one, as in an illness, extra chances make up the difference.
"""

import math

from scipy.special import ndtri

from amsim.labels import LADDER_FOOT, LEVEL_OF_RUNG, NEONATAL_END, RUNG, RUNGS, STATE_OF_LEVEL, Array, Step
from amsim.model.child import Child
from amsim.model.height import score_among
from amsim.model.ladder_parameters import Ladder
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Stream, Trait, next_uniform, trait
from amsim.model.parameters import Constants, Rates
from amsim.model.registry.cell import Cell
from amsim.model.registry.episodes import record_move
from amsim.model.size.body import grow


@rule
def join_ladder(ladder: Ladder, child: Child, vulnerability: float, wasting_quantiles: Array) -> None:
    """A newborn's rung is within the state that the chain would give it, and owes nothing to its set point."""
    body, luck = child.body, child.luck
    body.own_level = -ladder.lifelong_spread * vulnerability
    body.own_arm = ladder.arm.lifelong_spread * ndtri(trait(luck, Trait.ARM))
    body.offset = RUNG * trait(luck, Trait.WITHIN_RUNG)
    body.grown_at = child.born + NEONATAL_END
    body.arm_wasted_until = body.arm_severe_until = -math.inf
    quantile = ndtri(trait(luck, Trait.WASTING))
    stand_on(child, rung_of(score_among(quantile, wasting_quantiles[0], wasting_quantiles[1], wasting_quantiles[2])))


@rule
def rung_of(score: float) -> int:
    return int(min(max((score - LADDER_FOOT) / RUNG, 0.0), RUNGS - 1.0))


@rule
def stand_on(child: Child, rung: int) -> None:
    child.body.rung, child.body.whz = rung, LADDER_FOOT + rung * RUNG + child.body.offset
    child.level = LEVEL_OF_RUNG[rung]
    child.wasting = STATE_OF_LEVEL[child.level]


@rule
def start_near_set_point(rates: Rates, child: Child, state: int) -> None:
    """For a made-up child: on the rung to which it is drawn, or the nearest to that in a state. -1 is any state."""
    rung = 0
    while rates.steps_up[rung] * child.body.lift > rates.steps_down[rung] / child.body.lift:
        rung += 1
    while state >= 0 and STATE_OF_LEVEL[LEVEL_OF_RUNG[rung]] != state:
        rung += 1 if STATE_OF_LEVEL[LEVEL_OF_RUNG[rung]] > state else -1
    stand_on(child, rung)


@rule
def update_set_point(ladder: Ladder, rates: Rates, child: Child) -> None:
    """The rates of the place are for a child whose set point is its level. `lift` moves them to the child's own."""
    child.body.lift = math.exp(ladder.pull * (rates.own_level_share * child.body.own_level + child.body.gain_kept))


@rule
def rungs_moved(child: Child, event: int) -> int:
    if event == Step.GAIN:
        return 1
    body = child.body
    mark = next_uniform(child.luck, Stream.STEP if event == Step.CHANCE else Stream.EXTRA_STEP)
    whole = max(child.hazard[Step.CHANCE], body.falling + body.rising)
    return int((1 - mark) * whole < body.rising) - int(mark * whole < body.falling)


@rule
def take_step(constants: Constants, rates: Rates, cell: Cell, child: Child, rungs: int, in_care: bool) -> None:
    """`in_care` says that the step is treatment's doing."""
    ladder, body, rung = constants.ladder, child.body, child.body.rung + rungs
    grow(ladder, child)
    if in_care:
        body.gain_kept += RUNG * ladder.lasting_share
        body.gain_fading += RUNG * (1 - ladder.lasting_share)
        update_set_point(ladder, rates, child)
    state = STATE_OF_LEVEL[LEVEL_OF_RUNG[rung]]
    if state != child.wasting:
        record_move(constants, cell, child, state)
    stand_on(child, rung)
