"""`amsim check`: do these files make sense?"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from amsim.analysis.provenance import borrowing
from amsim.calibration.baseline import wasting_rates_of
from amsim.calibration.timeline import rate_index, rate_years
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import AGE_GROUPS, FIRST_POSTNEONATAL, SEXES, TRANSITIONS, words_for
from amsim.questions.preparation import prepared
from amsim.report.content import Section
from amsim.report.numbers import in_words


def check(scenarios: Sequence[Scenario]) -> Section:
    """Read and calibrate, and show the wasting rates that result."""
    compared, world = prepared(scenarios)
    first, year = compared[0], compared[0].run.start.year
    rates = wasting_rates_of(world.rates[rate_index(rate_years(first), year), ...])
    shown = len(TRANSITIONS) - (not rates[..., -1].any())
    rows = [
        [f"{SEXES[sex]} {AGE_GROUPS[group]}", *(f"{rate:.3f}" for rate in rates[sex, group, :shown])]
        for sex, group in np.ndindex(rates.shape[:2])
        if group >= FIRST_POSTNEONATAL
    ]
    columns = ["", *(words_for(f"{origin}_to_{target}") for origin, target in TRANSITIONS.values())][: shown + 1]
    births = world.values.at("births", year).sum()
    said = (
        f"Ready to run: {', '.join(scenario.name for scenario in compared)}. {first.place}: {first.run.children:,} "
        f"children from {first.run.start} to {first.run.end}, standing for {in_words(births)} births a year. "
        f"The {world.method} method gives these rates a year, for a child who is well and untreated:"
    )
    solved = [f"The survey implies {name} = {value:.3f}." for name, value in world.solved.items()]
    return Section("Check", [said], [pd.DataFrame(rows, columns=columns)], notes=[*solved, *map(str, borrowing(first))])
