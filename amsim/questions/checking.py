"""Do these files make sense, and did a run reproduce its inputs?"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from attrs import evolve

from amsim.analysis.provenance import borrowing
from amsim.analysis.validation import MISS, PASS, revalidated
from amsim.calibration.baseline import wasting_rates_of
from amsim.calibration.timeline import rate_index, rate_years
from amsim.inputs.scenario import Scenario
from amsim.labels import AGE_GROUPS, FIRST_POSTNEONATAL, SEXES, TRANSITIONS
from amsim.questions.running import prepared
from amsim.report.content import Section
from amsim.report.health_plots import words_for
from amsim.report.numbers import in_words
from amsim.report.sections import cells_in_words, validation_section
from amsim.study.folder import Findings


def check(scenarios: Sequence[Scenario]) -> Section:
    """Read and calibrate, and show the wasting rates that result."""
    lineup, world = prepared(scenarios)
    first, year = lineup[0], lineup[0].run.start.year
    rates = wasting_rates_of(world.rates[rate_index(rate_years(first), year)])
    shown = len(TRANSITIONS) - (not rates[..., -1].any())
    rows = [
        [f"{SEXES[sex]} {AGE_GROUPS[group]}", *(f"{rate:.3f}" for rate in rates[sex, group, :shown])]
        for sex, group in np.ndindex(rates.shape[:2])
        if group >= FIRST_POSTNEONATAL
    ]
    columns = ["", *(words_for(f"{origin}_to_{target}") for origin, target in TRANSITIONS.values())][: shown + 1]
    births = world.values.at("births", year).sum()
    said = (
        f"Ready to run: {', '.join(scenario.name for scenario in lineup)}. {first.place}: {first.run.children:,} "
        f"children from {first.run.start} to {first.run.end}, standing for {in_words(births)} births a year. "
        f"The {world.method} method gives these rates a year, for a child who is well and untreated:"
    )
    return Section("Check", [said], [pd.DataFrame(rows, columns=columns)], notes=borrowing(first))


def validate(findings: Findings, every_cell: bool) -> tuple[Section, bool]:
    """The verdict in words, and whether it is a pass. A run too small to judge at all does not pass."""
    table = findings.tables["validation"] if findings.manifest["validated_apart"] else revalidated(findings.tables)
    section = validation_section(Findings(findings.tables | {"validation": table}, findings.manifest))
    if every_cell:
        section = evolve(section, tables=[cells_in_words(table), *section.tables])
    return section, (table.verdict == PASS).any() and not (table.verdict == MISS).any()
