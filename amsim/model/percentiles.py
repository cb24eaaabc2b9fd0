"""Stunting and breastfeeding. Neither has events: a child's lifelong percentile falls in a category at each age.

The lowest percentiles fall in the worst category, which has the highest number.
"""

from amsim.labels import NEONATAL_END, SIX_MONTHS
from amsim.model.child import Child
from amsim.model.height import NARROWEST, height_score
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import category
from amsim.model.parameters import Constants, Period, Rates


@rule
def update_feeding(rates: Rates, child: Child) -> None:
    """A programme moves children into the safest category, those nearest to it first."""
    effects = child.effects
    effect = effects.non_exclusive_feeding if child.age_reached < SIX_MONTHS else effects.discontinued_feeding
    # The percentiles below which a child is not breastfed, at most partly, and anything short of the safest.
    never, partly, suboptimal = rates.feeding_cutoffs[0], rates.feeding_cutoffs[1], rates.feeding_cutoffs[2] * effect
    child.feeding = category(child.feeding_percentile, (min(never, suboptimal), min(partly, suboptimal), suboptimal))


@rule
def update_stunting(constants: Constants, rates: Rates, period: Period, child: Child) -> None:
    """Newborns count as not stunted."""
    if child.age_reached < NEONATAL_END:
        return
    cutoffs = _own_cutoffs(constants, rates, child)
    child.stunting = category(child.stunting_percentile, cutoffs)
    if constants.ladder.in_use:
        child.body.lifelong_height = height_score(rates, child, cutoffs)
    elif period.slot >= 0:  # the score acts on nothing, so it is needed only while it is counted
        child.height_score = height_score(rates, child, cutoffs)


@rule
def _own_cutoffs(constants: Constants, rates: Rates, child: Child) -> tuple[float, float, float]:
    """Programmes, and grams gained at birth, move children from severe and moderate stunting into mild."""
    severe, stunted, mild = rates.stunting_cutoffs[0], rates.stunting_cutoffs[1], rates.stunting_cutoffs[2]
    effects = child.effects
    if child.grams_gained == 0 and effects.moderate_stunting == 1 and effects.severe_stunting == 1:
        return severe, stunted, mild
    by_weight = max(1 - constants.stunting_fall_per_gram * child.grams_gained / max(stunted, NARROWEST), 0.0)
    moderate = (stunted - severe) * by_weight * effects.moderate_stunting
    severe *= by_weight * effects.severe_stunting
    return min(severe, mild), min(severe + moderate, mild), mild
