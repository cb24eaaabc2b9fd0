"""A run's counts as tables, before they are validated."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from amsim.analysis.counts import count_tables, services_table
from amsim.analysis.economics import economic_tables
from amsim.analysis.observers import observer_tables
from amsim.analysis.provenance import borrowing, inputs_table, lacks_a_size
from amsim.analysis.summary import summarise
from amsim.analysis.supplies import supply_tables
from amsim.calibration.world import World
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import Array
from amsim.model.registry.cell import as_cells
from amsim.questions.certainty import replacement_warning
from amsim.questions.preparation import calibrated
from amsim.study.folder import Findings
from amsim.study.manifest import as_json, opening_manifest
from amsim.study.pieces import Tally, pieces_of
from amsim.study.schedule import ExecutionOptions, tally_jobs


def _counts(compared: Sequence[Scenario], tally: Tally) -> tuple[Array, list[str], range]:
    run = compared[0].run
    names, years = [scenario.name for scenario in compared], range(run.start.year, run.end.year + 1)
    return as_cells(tally.counts / len(tally.facts)), names, years


def detailed_tables(compared: Sequence[Scenario], tally: Tally, draws: pd.DataFrame) -> dict[str, pd.DataFrame]:
    counts, terms = _counts(compared, tally), compared[0].economics
    tables = count_tables(*counts) | observer_tables(*counts, compared[0].pack.programme_names)
    return tables | economic_tables(draws, terms.effect, terms.discount_rate, terms.thresholds)


def first_look(scenario: Scenario) -> Findings:
    """The main tables at once, exactly as `run` gives them, for someone who is trying one target after another."""
    compared, world = calibrated(scenario, remember=True)
    (tally,) = tally_jobs([pieces_of(compared, world, counts=True, parts=1)], ExecutionOptions(workers=1))
    return findings_of(compared, world, tally, opening_manifest(compared))


def findings_of(compared: Sequence[Scenario], world: World, tally: Tally, manifest: dict[str, Any]) -> Findings:
    """With the tables that a brief and a supply plan need."""
    first = compared[0]
    tables = summarise(compared, tally) | supply_tables(compared, tally)
    tables["services"] = services_table(*_counts(compared, tally), first.pack.units)
    tables["inputs"] = inputs_table(world.pack_of(first), first.profile, first.model)
    own = {str(note): note for each in compared for note in each.cautions}
    cautions = [*own.values(), *world.cautions, *replacement_warning(tally.facts)]
    facts = {
        "national_scale": float(np.mean([draw.national_scale for draw in tally.facts])),
        "lives": float(np.mean([draw.lives for draw in tally.facts])),
        "draws_replaced": sum(draw.attempt > 0 for draw in tally.facts),
        "borrowed": list(map(str, borrowing(first))),
        "warnings": list(map(str, cautions)),
        "cautions": [as_json(note.record) for note in (*lacks_a_size(first), *cautions)],
    }
    return Findings(tables, manifest | facts)
