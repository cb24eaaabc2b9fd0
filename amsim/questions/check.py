"""`amsim check`: do these files make sense?"""

from collections.abc import Sequence

import pandas as pd

from amsim.analysis.provenance import borrowing
from amsim.calibration.baseline import wasting_rates_of
from amsim.calibration.ladder.solving import Fit
from amsim.calibration.timeline import rate_index, rate_years
from amsim.calibration.world import World
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import AGE_GROUPS, FIRST_POSTNEONATAL, SEXES, TRANSITIONS, Array, words_for
from amsim.questions.preparation import prepared
from amsim.report.content import Section
from amsim.report.numbers import in_words

_CELLS = [f"{sex} {group}" for sex in SEXES for group in AGE_GROUPS[FIRST_POSTNEONATAL:]]


def _table(figures: Array, columns: Sequence[str]) -> pd.DataFrame:
    """`figures` is by sex, age group from 28 days, and column."""
    rows = zip(_CELLS, figures.reshape(len(_CELLS), -1), strict=True)
    return pd.DataFrame([[cell, *(f"{it:.3f}" for it in own)] for cell, own in rows], columns=["", *columns])


def _rates(world: World, year: int) -> tuple[pd.DataFrame, str]:
    rates = wasting_rates_of(world.rates[year, ...])
    shown = len(TRANSITIONS) - (not rates[..., -1].any())
    columns = [words_for(f"{origin}_to_{target}") for origin, target in TRANSITIONS.values()][:shown]
    words = f"The {world.method} method gives these rates a year, for a child who is well and untreated:"
    return _table(rates[:, FIRST_POSTNEONATAL:, :shown], columns), words


def _set_points(fit: Fit) -> tuple[pd.DataFrame, str]:
    words = "The growth model gives the average child these set points of weight-for-height, in z-scores:"
    return _table(fit.settings, ["Set point", "Lower by, once below -2.5"]), words


def check(scenarios: Sequence[Scenario]) -> Section:
    """Read and calibrate, and show what results."""
    compared, world = prepared(scenarios)
    first, year = compared[0], compared[0].run.start.year
    table, words = _set_points(world.fit) if world.fit else _rates(world, rate_index(rate_years(first), year))
    births = world.values.at("births", year).sum()
    said = (
        f"Ready to run: {', '.join(scenario.name for scenario in compared)}. {first.place}: {first.run.children:,} "
        f"children from {first.run.start} to {first.run.end}, standing for {in_words(births)} births a year. "
        f"{words}"
    )
    solved = [f"The survey implies {name} = {value:.3f}." for name, value in world.solved.items()]
    sam, mam = (world.values.parameters[f"{state}_treatment.coverage"] for state in ("sam", "mam"))
    solved.append(f"Today's coverage of treatment is {sam:.3g} for SAM, and {mam:.3g} for MAM.")
    return Section("Check", [said], [table], notes=[*solved, *map(str, borrowing(first))])
