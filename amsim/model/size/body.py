"""What goes with weight-for-height: a height that falters, an arm, and the risk of death."""

import math

from amsim.labels import NEONATAL_END, SCORE_CUTOFFS, SEVERE_ARM, SIX_MONTHS, WASTED_ARM, Array
from amsim.model.child import Child
from amsim.model.ladder_parameters import HEIGHT_SCORES, Arm, Ladder
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import category

LOG_SIX_MONTHS = math.log(SIX_MONTHS / 2)
RISK_KNOTS = (-0.5, -1.5, -2.5, -4.5)


@rule
def _acting_score(ladder: Ladder, child: Child) -> float:
    """Thin children die more partly for other reasons, so only a share of what treatment has added counts."""
    return child.body.whz - (1 - ladder.causal_share) * (child.body.gain_kept + child.body.gain_fading)


@rule
def grow(ladder: Ladder, child: Child) -> None:
    """Bring up to now what changes slowly. It is done only at moments that do not depend on the scenario."""
    body = child.body
    years = child.now - body.grown_at
    made_good, lost = ladder.catch_up * years / 2, ladder.faltering * _acting_score(ladder, child) * years
    body.faltering = (body.faltering * (1 - made_good) + lost) / (1 + made_good)  # the trapezoid rule
    if body.gain_fading > 0 and ladder.causal_share < 1:
        body.gain_fading *= math.exp(-years / ladder.return_years)
    body.grown_at = child.now


@rule
def log_risk(slopes: Array, score: float) -> float:
    """Of death, over that of a child above the first knot."""
    total = 0.0
    for piece in range(3):
        total += slopes[piece] * (RISK_KNOTS[piece] - min(max(score, RISK_KNOTS[piece + 1]), RISK_KNOTS[piece]))
    return total


@rule
def arm_at_two_years(arm: Arm, sex: int, whz: float, haz: float, own: float) -> float:
    return arm.at_two_years[sex] + arm.per_whz * whz + arm.per_haz * haz + own


@rule
def arm_for_age(arm: Arm, age: float) -> float:
    """Over that at two years. The bend is known only from six months."""
    log_age = math.log(age / 2)
    return arm.per_log_age * log_age + arm.per_log_age_squared * max(log_age, LOG_SIX_MONTHS) ** 2


@rule
def arm_at(arm: Arm, at_two_years: float, age: float) -> float:
    plain = at_two_years + arm_for_age(arm, age)
    return plain if plain >= WASTED_ARM else WASTED_ARM - (WASTED_ARM - plain) * arm.stretch


@rule
def _outgrows(arm: Arm, child: Child, millimetres: float) -> float:
    """When its arm would reach this, were its scores to stay as they are: the inverse of `arm_at`."""
    lacking = WASTED_ARM - (WASTED_ARM - millimetres) / arm.stretch - child.body.arm
    square = arm.per_log_age**2 + 4 * arm.per_log_age_squared * lacking
    return child.born + 2 * math.exp(2 * lacking / (arm.per_log_age + math.sqrt(square))) if square > 0 else -math.inf


@rule
def update_size(ladder: Ladder, child: Child) -> None:
    """After any change in either score. Size raises no risk in a newborn, whose birth weight does."""
    if child.age_reached < NEONATAL_END:
        return
    body = child.body
    child.height_score = haz = body.lifelong_height + body.faltering
    child.stunting = category(haz, SCORE_CUTOFFS)
    thinness = log_risk(ladder.weight_slopes, _acting_score(ladder, child))
    child.size_rr = math.exp(thinness + log_risk(ladder.height_slopes, haz))
    body.arm = arm_at_two_years(ladder.arm, child.sex, body.whz, haz, body.own_arm)
    if child.age_reached >= SIX_MONTHS:
        body.underweight = _is_underweight(ladder, child)
        body.arm_wasted_until = body.arm_severe_until = -math.inf
        if body.arm < ladder.arm.never_wasted_above[child.age_group]:
            body.arm_wasted_until = _outgrows(ladder.arm, child, WASTED_ARM)
            body.arm_severe_until = _outgrows(ladder.arm, child, SEVERE_ARM)


@rule
def _is_underweight(ladder: Ladder, child: Child) -> bool:
    """By a table of the weight-for-height below which a child of each age and height is, which is quicker."""
    month = int((child.body.grown_at - child.born) * 12 + 0.5)
    place = min(max(child.height_score + HEIGHT_SCORES // 2, 0.0), HEIGHT_SCORES - 1.001)
    below, row = ladder.standards[child.sex].underweight_below[month], int(place)
    return child.body.whz < below[row] + (place - row) * (below[row + 1] - below[row])
