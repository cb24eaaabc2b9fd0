"""Z-scores from where a child stands among the cut-offs for -3, -2 and -1."""

import math

from scipy.special import ndtri

from amsim.labels import Stunting
from amsim.model.child import Child
from amsim.model.machinery.jit import rule
from amsim.model.parameters import Rates

SCORE_LIMIT = 7.0
NARROWEST = 1e-9  # keeps quantiles finite and apart when a category is empty


@rule
def percentile_of(quantile: float) -> float:
    return math.erfc(-quantile / math.sqrt(2)) / 2


@rule
def score_among(quantile: float, severe: float, moderate: float, mild: float) -> float:
    """Piecewise linear in the normal quantile, through -3, -2 and -1 at these."""
    width = moderate - severe if quantile < moderate else mild - moderate
    return -2 + (quantile - moderate) / max(width, NARROWEST)


@rule
def height_score(rates: Rates, child: Child, cutoffs: tuple[float, float, float]) -> float:
    """Piecewise linear in the normal quantile, through -3, -2 and -1 at the child's own cut-offs.

    The tails keep the baseline's slopes.
    """
    base = rates.stunting_quantiles
    knot = min(Stunting.SEVERE - child.stunting, 2)  # the cut-off just above the child, or the top one
    upper = base[knot] if cutoffs[knot] == rates.stunting_cutoffs[knot] else ndtri(max(cutoffs[knot], NARROWEST))
    if child.stunting == Stunting.NONE:
        width = base[2] - base[1]
    elif child.stunting == Stunting.SEVERE:
        width = base[1] - base[0]
    elif cutoffs[knot - 1] == rates.stunting_cutoffs[knot - 1]:
        width = upper - base[knot - 1]
    else:
        width = upper - ndtri(max(cutoffs[knot - 1], NARROWEST))
    score = knot - 3 + (child.stunting_quantile - upper) / max(width, NARROWEST)
    return min(max(score, -SCORE_LIMIT), SCORE_LIMIT)
