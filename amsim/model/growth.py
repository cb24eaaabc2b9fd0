"""Stunting, height-for-age and breastfeeding: where a child's lifelong percentiles fall at its present age."""

from scipy.special import ndtri

from amsim.labels import NEONATAL_END, Programme, Stunting
from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import category
from amsim.model.records import Record

SCORE_LIMIT = 7.0
NARROWEST = 1e-9  # keeps quantiles finite and apart when a category is empty


@rule
def _own_cuts(rules: Record, rates: Record, child: Record) -> tuple[float, float, float]:
    """The cut-offs for this child. Interventions move severe and moderate stunting into mild."""
    severe, stunted, mild = rates.stunting_cuts[0], rates.stunting_cuts[1], rates.stunting_cuts[2]
    if child.grams_gained == 0 and child.sqlns_dose == 0:
        return severe, stunted, mild
    left = max(1 - rules.stunting_fall_per_gram * child.grams_gained / max(stunted, NARROWEST), 0.0)
    moderate = (stunted - severe) * left * (1 + child.sqlns_dose * (rules.sqlns_stunting_rr[1] - 1))
    severe *= left * (1 + child.sqlns_dose * (rules.sqlns_stunting_rr[0] - 1))
    return min(severe, mild), min(severe + moderate, mild), mild


@rule
def _height_score(rates: Record, child: Record, cuts: tuple[float, float, float]) -> float:
    """Piecewise linear in the normal quantile through -3, -2 and -1; the tails keep the baseline's slopes."""
    base = rates.stunting_quantiles
    knot = min(Stunting.SEVERE - child.stunting, 2)  # the cut-off just above the child, or the top one
    upper = base[knot] if cuts[knot] == rates.stunting_cuts[knot] else ndtri(max(cuts[knot], NARROWEST))
    if child.stunting == Stunting.NONE:
        width = base[2] - base[1]
    elif child.stunting == Stunting.SEVERE:
        width = base[1] - base[0]
    elif cuts[knot - 1] == rates.stunting_cuts[knot - 1]:
        width = upper - base[knot - 1]
    else:
        width = upper - ndtri(max(cuts[knot - 1], NARROWEST))
    score = knot - 3 + (child.stunting_quantile - upper) / max(width, NARROWEST)
    return min(max(score, -SCORE_LIMIT), SCORE_LIMIT)


@rule
def update_growth(rules: Record, rates: Record, period: Record, child: Record) -> None:
    promoted = int(child.covered[Programme.BREASTFEEDING_PROMOTION])
    child.feeding = category(child.feeding_percentile, rates.feeding_cuts[promoted])
    if child.age_mark >= NEONATAL_END:
        cuts = _own_cuts(rules, rates, child)
        child.stunting = category(child.stunting_percentile, cuts)
        if period.slot >= 0:  # the score acts on nothing, so it is needed only while it is recorded
            child.height_score = _height_score(rates, child, cuts)
