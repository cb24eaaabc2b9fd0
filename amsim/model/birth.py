"""A newborn's size, its lifelong traits and its first wasting state."""

import math
from typing import Any

from scipy.special import ndtri

from amsim.model.machinery.jit import rule
from amsim.model.machinery.streams import Trait, category, correlated_quantile, trait
from amsim.model.pregnancy import grams_gained, record_pregnancy
from amsim.model.records import Record
from amsim.model.registry import record_birth

LOW_BIRTH_WEIGHT = 2500.0
FULL_TERM_WEEKS, FULL_SIZE_GRAMS = 38.0, 3500.0


@rule
def _count_up_to(knots: Any, value: float) -> int:
    """How many of the ascending knots are at or below the value. Their number is a power of two, the last above it."""
    count, step = 0, len(knots) // 2
    while step:
        count += step * (knots[count + step - 1] <= value)
        step //= 2
    return count


@rule
def _locate(knots: Any, value: float) -> tuple[int, float]:
    """The knot at or below a value and the fraction of the way to the next, held level beyond the ends."""
    index = max(_count_up_to(knots, value) - 1, 0)
    return index, max(value - knots[index], 0.0) / (knots[index + 1] - knots[index])


@rule
def weight_rank(births: Record, grams: float) -> float:
    index, fraction = _locate(births.rank_grams, grams)
    return min(max(births.rank[index] + fraction * (births.rank[index + 1] - births.rank[index]), 1e-12), 1 - 1e-12)


@rule
def birth_size_risks(births: Record, weeks: float, grams: float) -> tuple[float, float]:
    """The early and late neonatal relative risks, their logs interpolated between cell midpoints."""
    if weeks >= FULL_TERM_WEEKS and grams >= FULL_SIZE_GRAMS:
        return 1.0, 1.0
    row, down = _locate(births.risk_weeks, weeks)
    column, across = _locate(births.risk_grams, grams)
    early = late = 0.0
    for lower in range(2):
        for right in range(2):
            weight = (down if lower else 1 - down) * (across if right else 1 - across)
            early += weight * births.log_risk[row + lower, column + right, 0]
            late += weight * births.log_risk[row + lower, column + right, 1]
    return math.exp(early), math.exp(late)


@rule
def onset_risk(rules: Record, low_weight: bool, vulnerability: float) -> float:
    """The lifelong multiplier of the worsening rates. Vulnerability is log-normal with mean 1."""
    spread = rules.vulnerability_spread
    return math.exp(spread * vulnerability - spread**2 / 2) * (rules.low_weight_onset_rr if low_weight else 1.0)


@rule
def be_born(rules: Record, births: Record, cell: Record, child: Record) -> int:
    """Draw a newborn's traits, and return its wasting state."""
    bounds = births.cell_bounds[_count_up_to(births.cell_cuts, trait(child, Trait.BIRTH_CELL))]
    child.weeks = bounds[0] + (bounds[1] - bounds[0]) * trait(child, Trait.WEEKS)
    table_grams = bounds[2] + (bounds[3] - bounds[2]) * trait(child, Trait.GRAMS)
    rank = weight_rank(births, table_grams)
    quantile = ndtri(rank)

    # The mother is drawn given the baby, which leaves the distribution of weights as the table has it.
    mother = correlated_quantile(child, Trait.MOTHER, quantile, births.underweight_copula)
    underweight = mother < rules.underweight_quantile
    malarious = trait(child, Trait.MALARIA) < rules.malarious_share
    child.grams_gained = grams_gained(rules, child, underweight, malarious)
    child.grams = table_grams + child.grams_gained
    low_weight = child.grams <= LOW_BIRTH_WEIGHT
    child.birth_risk[0], child.birth_risk[1] = birth_size_risks(births, child.weeks, child.grams)

    child.stunting_quantile = correlated_quantile(child, Trait.STUNTING, quantile, rules.stunting_copula)
    child.stunting_percentile = math.erfc(-child.stunting_quantile / math.sqrt(2)) / 2
    child.feeding_percentile = trait(child, Trait.FEEDING)
    vulnerability = 0.0
    if rules.vulnerability_spread > 0:
        shortness = -child.stunting_quantile
        vulnerability = correlated_quantile(child, Trait.VULNERABILITY, shortness, rules.vulnerability_copula)
    child.onset_risk = onset_risk(rules, low_weight, vulnerability)

    record_birth(cell, child, low_weight, underweight, rank)
    record_pregnancy(rules, cell, child, underweight, malarious)
    return category(trait(child, Trait.WASTING), births.wasting_cuts[int(low_weight)])
