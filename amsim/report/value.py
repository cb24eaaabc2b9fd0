"""Each option's standing by cost and effect."""

from typing import Any

import pandas as pd

from amsim.analysis import economics
from amsim.report.content import Section
from amsim.report.numbers import gain_in_words, plain
from amsim.report.pictures import outcomes_of
from amsim.report.terms import EFFECT_WORDS, discounting, settings_of
from amsim.study.folder import Findings


def standing(row: Any, unit: str) -> str:
    return {
        economics.CHEAPEST: "the cheapest",
        economics.EFFICIENT: f"{plain(row.icer, most=2)} USD for each further {unit} averted over {row.compared_with}",
        economics.DOMINATED: f"dominated: {row.compared_with} does as much or more, and costs no more",
        economics.EXTENDEDLY_DOMINATED: f"extendedly dominated: part of the way to {row.compared_with} buys more",
        economics.TIED: f"the same as {row.compared_with}",
    }[row.status]


def discount_note(terms: dict[str, Any]) -> list[str]:
    rate = terms["discount_rate"]
    note = f"Costs and effects here are {discounting(rate)} a year, to the first year, so they differ from the totals."
    return [note] if rate else []


def economics_section(findings: Findings) -> Section:
    table, terms = outcomes_of(findings), settings_of(findings)["economics"]
    unit = EFFECT_WORDS[terms["effect"]]
    rows = [
        (row.strategy, gain_in_words(row.cost, opposite="saved"), gain_in_words(row.effect), standing(row, unit))
        for row in economics.frontier(table).itertuples()
    ]
    shown = pd.DataFrame(rows, columns=["Scenario", "Extra cost, USD", f"{unit}s averted", "Standing"])
    notes = discount_note(terms)
    if table.draw.nunique() == 1:
        notes.append("With draws, this section also shows how sure the choice is.")
    return Section(f"Cost-effectiveness, {discounting(terms['discount_rate'])}", tables=[shown], notes=notes)
