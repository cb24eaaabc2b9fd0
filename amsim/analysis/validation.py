"""Setting a baseline's results beside what they should be, cell by cell."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from amsim.analysis.counts import cells_from
from amsim.analysis.expected import INFORMATION, INPUT, expectations
from amsim.analysis.observers import summed
from amsim.analysis.realised import drift, realised
from amsim.analysis.statistics import jackknife_error, whole_and_left_out
from amsim.analysis.summary import ALL_YEARS
from amsim.calibration.timeline import rate_years, season_table
from amsim.calibration.world import World
from amsim.inputs.scenarios.scenario import BASELINE, Scenario
from amsim.labels import AGE_GROUPS, EXIT_AGE, FEEDING_BY_AGE, SEXES, Array
from amsim.model.registry.cell import as_cells
from amsim.study.pieces import Tally

TOLERANCE = 0.02
FALSE_ALARM = 0.01  # the chance that simulation error alone fails any cell of a correct run
FEWEST_EVENTS = 20  # below this a standard error cannot be trusted
PASS, MISS, TOO_FEW, SHOWN = "pass", "miss", "too_few_events", "shown"
_KEY = ["check", "label", "year", "sex", "age_group"]


def validation_table(scenario: Scenario, world: World, tally: Tally) -> pd.DataFrame:
    """`tally` holds the central baseline's counts for each batch."""
    run, batches = scenario.run, tally.baseline_batches
    years, trend = list(range(run.start.year, run.end.year + 1)), len(rate_years(scenario)) > 1
    # Years are pooled first wherever they can be, which keeps the samples small.
    by_cell = np.array([batch if trend else batch.sum(axis=0, keepdims=True) for batch in batches])
    by_year = np.array([batch.sum(axis=(1, 2), keepdims=True) for batch in batches])
    pooled, samples = (as_cells(whole_and_left_out(part, tally.shares)) for part in (by_cell, by_year))
    # Inputs are averages over a year, which part of a seasonal year need not meet.
    whole = (run.start.month, run.start.day, run.end.month, run.end.day) == (1, 1, 12, 31)
    comparable = whole or not np.ptp(season_table(scenario))

    rows = []
    seen = realised(pooled)
    for when, year in enumerate(years if trend else years[:1]):
        for check, label, held_to, value, ages in expectations(scenario, world, year):
            figure, expected = seen[check, label], np.broadcast_to(value, (len(SEXES), len(AGE_GROUPS)))
            observed, errors = figure.value[0, when], jackknife_error(figure.value[1:, when])
            events = figure.base[0, when] * (expected if figure.counted else 1)
            judged = np.broadcast_to(ages, expected.shape) & ((expected != 0) | (observed > 0))
            for cell in map(tuple, np.argwhere(judged)):
                key = _key(check, label, str(year) if trend else ALL_YEARS, *cell)
                figures = (part[cell] for part in (expected, observed, errors, events))
                rows.append((*key, held_to if comparable else INFORMATION, *figures))
    if not trend and comparable and len(years) > 1:
        events = samples["births"][0].sum(axis=(1, 2, 3)) / 100
        for label, level in drift(samples).items():
            for when, year in enumerate(years):
                error = jackknife_error(level[1:, when])
                rows.append(("drift", label, str(year), "", "", INPUT, 1.0, level[0, when], float(error), events[when]))
    table = pd.DataFrame(rows, columns=[*_KEY, "held_to", "expected", "observed", "mc_error", "events"])
    # Calibration on a cohort has a simulation error of its own, which more children in the run do not lessen.
    child_years = samples["years"][0].sum() / (len(years) if trend else 1)
    widening = np.sqrt(1 + child_years / (EXIT_AGE * world.fit.children)) if world.fit else 1
    return _judged(_with_allowance(table, len(batches), widening))


def _key(check: str, label: str, year: str, sex: int, group: int) -> tuple[str, ...]:
    """A feeding rank gets its name here, where the age group is known."""
    names = FEEDING_BY_AGE[group]
    label = ".".join(
        names[int(part)] if part.isdigit() and int(part) < len(names) else part for part in label.split(".")
    )
    return check, label, year, SEXES[sex], "" if check == "births" else AGE_GROUPS[group]


def _with_allowance(table: pd.DataFrame, batches: int, widening: float) -> pd.DataFrame:
    enough = (table.pop("events") >= FEWEST_EVENTS) | (table.expected == 0)
    judged = (table.held_to != INFORMATION) & enough & table.mc_error.notna()
    multiple = stdtrit(max(batches - 1, 1), 1 - FALSE_ALARM / 2 / max(judged.sum(), 1))
    # A count that came out low by chance also looks too precise, so its error is taken at the expected level.
    shortfall = (table.expected / table.observed.where(table.observed != 0)).abs().clip(1, 4).fillna(1)
    allowed = TOLERANCE * table.expected.abs() + multiple * widening * table.mc_error * np.sqrt(shortfall)
    return table.assign(allowed=allowed.where(judged))


def _judged(table: pd.DataFrame) -> pd.DataFrame:
    within = (table.observed - table.expected).abs() <= table.allowed
    verdicts = np.select([table.held_to == INFORMATION, table.allowed.isna(), within], [SHOWN, TOO_FEW, PASS], MISS)
    return table.assign(verdict=verdicts)


def revalidated(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The validation table with its observations taken afresh from the count tables, wherever those hold them."""
    table, cells = tables["validation"], cells_from(tables, BASELINE)[None]
    years = [str(year) for year in sorted(tables["burden"].year.unique())]
    pooled = ALL_YEARS in set(table.year)
    fresh = dict(_observations(summed(cells, 1, keepdims=True) if pooled else cells, [ALL_YEARS] if pooled else years))
    for label, figure in drift(cells).items():
        fresh |= {("drift", label, year, "", ""): value for year, value in zip(years, figure[0], strict=True)}
    keys = table[_KEY].itertuples(index=False, name=None)
    return _judged(table.assign(observed=[fresh.get(key, old) for key, old in zip(keys, table.observed, strict=True)]))


def _observations(cells: Array, years: list[str]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for (check, label), figure in realised(cells).items():
        if check not in ("births", "growth"):
            for (when, sex, group), value in np.ndenumerate(figure.value[0]):
                yield _key(check, label, years[when], sex, group), value
