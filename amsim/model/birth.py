"""A newborn's size, its lifelong traits and its first wasting state."""

import math

from scipy.special import ndtri

from amsim.labels import LOW_BIRTH_WEIGHT, Only
from amsim.model.child import Child
from amsim.model.eligibility import qualify_at_birth
from amsim.model.height import percentile_of
from amsim.model.ladder.screening import join_treatments
from amsim.model.ladder.steps import join_ladder
from amsim.model.machinery.jit import rule
from amsim.model.machinery.lookup import count_up_to, locate
from amsim.model.machinery.streams import Trait, category, correlated_quantile, trait
from amsim.model.parameters import Births, Constants, Period
from amsim.model.programmes import give_at_birth, grams_gained, join_programmes
from amsim.model.registry.cell import Cell
from amsim.model.registry.counting import record_birth

FULL_TERM_WEEKS, FULL_SIZE_GRAMS = 38.0, 3500.0
MOST_RECOVERY_RR = 20.0  # keeps the hardiest children's spells at a few days, and not hours


@rule
def be_born(constants: Constants, period: Period, births: Births, cell: Cell, child: Child) -> int:
    """Draw a newborn's traits, and return its wasting state."""
    luck = child.luck

    # Its size under today's programmes: a class of the table, and a point spread evenly within it.
    size = births.sizes[count_up_to(births.size_cutoffs, trait(luck, Trait.BIRTH_CELL))]
    child.weeks = size.weeks_start + (size.weeks_end - size.weeks_start) * trait(luck, Trait.WEEKS)
    baseline_grams = size.grams_start + (size.grams_end - size.grams_start) * trait(luck, Trait.GRAMS)
    weight_percentile = _weight_percentile(births, baseline_grams)
    weight_quantile = ndtri(weight_percentile)

    # Its mother. She is drawn given the baby, which leaves the distribution of weights as the table has it.
    body_mass = correlated_quantile(luck, Trait.MOTHER, weight_quantile, births.mother_correlation)
    underweight = body_mass < constants.underweight_quantile
    join_programmes(constants, child)
    qualify_at_birth(child, Only.UNDERWEIGHT_MOTHER, underweight)
    qualify_at_birth(child, Only.MALARIOUS, trait(luck, Trait.MALARIA) < constants.malarious_share)

    # Its size in this scenario, and what follows from it.
    child.grams_gained = grams_gained(constants, period, child)
    child.grams = baseline_grams + child.grams_gained
    low_weight = child.grams <= LOW_BIRTH_WEIGHT
    qualify_at_birth(child, Only.LOW_BIRTH_WEIGHT, low_weight)
    give_at_birth(constants, period, cell, child)
    early, late = birth_size_rr(births, child.weeks, child.grams)
    child.birth_size_rr[0], child.birth_size_rr[1] = early, late

    # Light babies tend to be short children, and short children may be more prone to wasting.
    child.stunting_quantile = correlated_quantile(luck, Trait.STUNTING, weight_quantile, constants.stunting_correlation)
    child.stunting_percentile = percentile_of(child.stunting_quantile)
    child.feeding_percentile = trait(luck, Trait.FEEDING)
    vulnerability, child.size_rr = 0.0, 1.0
    child.course.next_visit = child.criteria_change = math.inf
    if constants.vulnerability_spread > 0 or constants.ladder.in_use:
        shortness = -child.stunting_quantile
        vulnerability = correlated_quantile(luck, Trait.VULNERABILITY, shortness, constants.vulnerability_correlation)
    child.onset_rr = onset_rr(constants, low_weight, vulnerability)
    child.recovery_rr = recovery_rr(constants, vulnerability)

    record_birth(cell, child, underweight, weight_percentile)
    if constants.ladder.in_use:
        join_ladder(constants.ladder, child, vulnerability, births.wasting_quantiles[int(low_weight)])
        join_treatments(constants, child)
    # `category` puts the lowest percentiles in the worst category, which here is SAM.
    return category(trait(luck, Trait.WASTING), births.wasting_cutoffs[int(low_weight)])


@rule
def onset_rr(constants: Constants, low_weight: bool, vulnerability: float) -> float:
    """The lifelong multiplier of the worsening rates. `vulnerability` is standard normal, and its part has mean 1."""
    spread = constants.vulnerability_spread
    return math.exp(spread * vulnerability - spread**2 / 2) * (constants.low_weight_onset_rr if low_weight else 1.0)


@rule
def recovery_rr(constants: Constants, vulnerability: float) -> float:
    """Where vulnerability also slows recovery, it divides that by as much as it multiplies onset."""
    if not constants.vulnerability_slows_recovery:
        return 1.0
    return min(1 / onset_rr(constants, False, vulnerability), MOST_RECOVERY_RR)


@rule
def birth_size_rr(births: Births, weeks: float, grams: float) -> tuple[float, float]:
    """The early and late neonatal relative risks, their logs interpolated between the four nearest classes."""
    if weeks >= FULL_TERM_WEEKS and grams >= FULL_SIZE_GRAMS:
        return 1.0, 1.0
    row, down = locate(births.risk_weeks, weeks)
    column, across = locate(births.risk_grams, grams)
    early = late = 0.0
    for lower in range(2):
        for right in range(2):
            weight = (down if lower else 1 - down) * (across if right else 1 - across)
            log_rr = births.log_rr[row + lower, column + right]
            early, late = early + weight * log_rr[0], late + weight * log_rr[1]
    return math.exp(early), math.exp(late)


@rule
def _weight_percentile(births: Births, grams: float) -> float:
    """Kept off 0 and 1, which have no normal quantile."""
    index, fraction = locate(births.rank_grams, grams)
    return min(max(births.rank[index] + fraction * (births.rank[index + 1] - births.rank[index]), 1e-12), 1 - 1e-12)
