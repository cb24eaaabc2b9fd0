"""Each place's admissions and food, as a table and as a workbook."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from amsim.analysis.supplies import supplies_table
from amsim.calibration.timeline import slot_years, slots_of
from amsim.inputs.places.place import NOMINAL_CHILDREN
from amsim.inputs.scenarios.scenario import Run
from amsim.labels import Array
from amsim.report.content import Answer, Section
from amsim.report.numbers import in_words
from amsim.report.orders import Allowances, write_orders
from amsim.report.periods import period_within

WORKBOOK = "supplies.xlsx"


def supplies_of(
    run: Run, places: Sequence[str], by_scenario: Mapping[str, Array], nominal: bool, allowances: Allowances
) -> Answer:
    """Each scenario's figures are by place. The last scenario is the one to supply."""
    figures = np.stack(list(by_scenario.values()), axis=1)
    table = supplies_table(run, {"place": places, "scenario": list(by_scenario)}, figures)
    years = pd.Series(slot_years(run) * 12, [year for year, _ in slots_of(run)]).groupby(level=0).sum()
    months = {year: 12.0 if abs(it - 12) < 0.03 else it for year, it in years.items()}
    notes = (
        [f"Figures are for {NOMINAL_CHILDREN:,} children in each place, as the table gives no sizes."]
        if nominal
        else []
    )
    last_first = pd.concat(table[table.scenario == name] for name in reversed(list(by_scenario)))
    write = partial(write_orders, last_first, months, allowances, notes)

    name = list(by_scenario)[-1]
    totals = table[(table.scenario == name) & (table.year == run.end.year)].groupby("programme")[
        ["admissions", "cartons"]
    ]
    sam, mam = (totals.sum().loc[f"{it}_treatment"].map(in_words) for it in ("sam", "mam"))
    said = (
        f"In {period_within(run.start, run.end, run.end.year)}, under '{name}', these places admit {sam.admissions} "
        f"children for SAM and {mam.admissions} for MAM, and hand out {sam.cartons} and {mam.cartons} cartons. "
    )
    said = "" if nominal else said
    said += (
        f"The workbook {WORKBOOK} has each place's order, with {allowances.waste:.0%} for waste and "
        f"{allowances.buffer_months:g} months of buffer stock, which you can change there."
    )
    return Answer("", [Section("Supplies", [said])], {"supplies": table}, {WORKBOOK: write})
