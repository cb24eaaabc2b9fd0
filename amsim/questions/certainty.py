"""The tables of a run that say how sure its answer is."""

from collections.abc import Iterator, Sequence

import pandas as pd

from amsim.analysis import economics, information
from amsim.analysis.studies.break_even import break_even_table
from amsim.calibration.world import World
from amsim.inputs.countries.thresholds import affordability_of
from amsim.inputs.packs.draws import uncertain_quantities
from amsim.inputs.packs.evidence import CURRENT, is_used
from amsim.inputs.scenarios.place import country_of
from amsim.inputs.scenarios.scenario import Economics, Scenario
from amsim.notes import Note
from amsim.questions.preparation import for_studies
from amsim.study.pieces import DrawFacts

MOST_REPLACED = 0.25


def certainty_tables(
    compared: Sequence[Scenario], world: World, draws: pd.DataFrame, facts: Sequence[DrawFacts]
) -> dict[str, pd.DataFrame]:
    first, terms, tables = compared[0], compared[0].economics, {}
    if len(compared) > 1 and first.evidence == CURRENT and first.calibration.method != "given":
        thresholds = {*(terms.thresholds if terms.effect == "dalys" else Economics().thresholds)}
        if country := country_of(first.profile, first.place):
            thresholds |= {*affordability_of(country).opportunity_cost_2025}
        break_even = break_even_table(*for_studies(first, world), sorted(thresholds))
        tables["break_even"] = break_even.assign(discount_rate=economics.USUAL_DISCOUNT_RATE)
    if len(compared) > 1 and len(facts) >= information.FEWEST_DRAWS and (names := uncertain_quantities(first.pack)):
        # A table with draws of its own takes no quantile, so its inputs cannot be told apart.
        own = tuple(name for name, table in first.pack.tables.items() if table.columns is not None)
        names = [name for name in names if name.partition(".")[0] not in own or name in first.pack.parameters]
        names = [name for name in names if is_used(name, first.model)]
        quantiles = {each.draw: map(first.quantiles(each.draw, each.attempt), names) for each in facts}
        inputs = pd.DataFrame([list(row) for row in quantiles.values()], index=list(quantiles), columns=names)
        outcomes = economics.outcomes(draws, terms.effect, terms.discount_rate)
        worth = information.value_by_input(outcomes, inputs, terms.thresholds)
        tables["information"] = worth.assign(discount_rate=terms.discount_rate)
    return tables


def replacement_warning(facts: Sequence[DrawFacts]) -> Iterator[Note]:
    if (replaced := sum(each.attempt > 0 for each in facts)) > MOST_REPLACED * len(facts):
        yield Note("draws_replaced", replaced=replaced, draws=len(facts), most=MOST_REPLACED)
