"""How deadly untreated SAM must be for its treatment to be worth its cost."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from attrs import evolve

from amsim.analysis.studies.designs import design_of, extra_cost_and_dalys
from amsim.analysis.studies.repeating import Repeat, repeat
from amsim.calibration.world import World
from amsim.inputs.formats.studies import Arm, published_studies
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import Array

UNTREATED, TREATMENT = "untreated_sam_died_in_a_year", "sam_treatment_usd_per_daly"
PER_DEATH, PER_100 = "sam_usd_per_death_averted", "deaths_averted_per_100_treated"
PER_100_LOST = "osendarp_deaths_per_100_untreated"
_MOST_LIVES = 100_000


def _break_even(threshold: float, untreated: Array, treated: Array, none: Array) -> float:
    """Were every risk of death k times the model's, the untreated risk and the years of life saved would be too."""
    cost, ylls, ylds = extra_cost_and_dalys(treated, none)
    if not (ylls > 0 and threshold > 0 and untreated[1] > 0):
        return np.nan
    return float(untreated[0] / untreated[1] * max(cost / threshold - ylds, 0) / ylls)


def break_even_table(baseline: Scenario, world: World, thresholds: Sequence[float]) -> pd.DataFrame:
    """At the central values, for access to SAM treatment for all against none, with DALYs discounted at 3%."""
    studies = published_studies()
    for_all = evolve(studies[TREATMENT], arms=tuple(Arm((("sam_treatment", it),)) for it in (1, 0)))
    designs = {UNTREATED: design_of(studies[UNTREATED]), TREATMENT: design_of(for_all)}
    found = repeat(designs, baseline, world.with_at_most(_MOST_LIVES))
    together = Repeat(designs[TREATMENT], [*found[UNTREATED].sums, *found[TREATMENT].sums])
    rows = [
        ("untreated_death_risk", np.nan, *np.divide(found[UNTREATED].estimated(), 100)),
        ("cost_per_daly_averted", np.nan, *found[TREATMENT].estimated()),
        ("cost_per_death_averted", np.nan, *found[TREATMENT].estimated(design_of(studies[PER_DEATH]).estimate)),
        ("deaths_averted_per_100", np.nan, *found[TREATMENT].estimated(design_of(studies[PER_100]).estimate)),
        *(("break_even_risk", limit, *together.estimated(partial(_break_even, limit))) for limit in thresholds),
    ]
    return pd.DataFrame(rows, columns=["measure", "threshold", "value", "mc_error"])
