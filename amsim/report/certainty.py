"""The sections that say how sure the answer is."""

from collections.abc import Iterator

import pandas as pd

from amsim.analysis.economics import USUAL_DISCOUNT_RATE
from amsim.analysis.studies.break_even import PER_100, PER_100_LOST, PER_DEATH, TREATMENT, UNTREATED
from amsim.inputs.formats.studies import published_studies
from amsim.inputs.packs.evidence import GROWTH
from amsim.report.content import Section
from amsim.report.numbers import MISSING, in_words, plain, with_error
from amsim.report.terms import EFFECT_WORDS, affordability_in, discounting, model_in, settings_of
from amsim.study.folder import Findings

_INPUTS_SHOWN = 5
_REASONS = (
    "The risk of the untreated. Others assume one. amsim shares out the place's own deaths by the risks seen in "
    "cohorts, so where few children die, treatment averts few deaths.",
    "Who is counted. amsim counts every admission, and a child who relapses is admitted again. Many of those admitted "
    "are just at a threshold, and at lower risk than a survey's average case.",
    "What a cure does. Here a cured child drifts back, and can still die. How much of a cure lasts is unmeasured.",
    "What is priced. amsim takes one full price for a course, food and delivery, in every country unless you give your "
    "own. Others use a year, a place and a share of the costs of their own.",
)
_THE_CHAINS = "The model. The chain of four states averts far fewer deaths by treatment than the growth model does."


def certainty_sections(findings: Findings) -> list[Section]:
    makers = {"break_even": _break_even, "information": _information}
    found = [make(findings) for name, make in makers.items() if name in findings.tables]
    return [*_other_analyses(findings), *found]


def _other_analyses(findings: Findings) -> Iterator[Section]:
    table, studies = findings.tables.get("break_even"), published_studies()
    if table is None or "cost_per_death_averted" not in set(table.measure):  # as in a run of version 1.1.0
        return
    own = {row.measure: with_error(row.value, row.mc_error) for row in table.itertuples()}
    price, treated, lost = (studies[name] for name in (PER_DEATH, PER_100, PER_100_LOST))
    rows = [
        (
            "amsim, here: SAM treatment for all, against none",
            own["cost_per_death_averted"],
            own["deaths_averted_per_100"],
        ),
        (f"{price.source}: sub-Saharan Africa, in {price.unit}", f"{price.lower:,g} to {price.upper:,g}", MISSING),
        (f"{treated.source}; {treated.bounds}", MISSING, f"{treated.lower:g} to {treated.upper:g}"),
        (f"{lost.source}: the world, for the aid cuts of 2025", MISSING, f"{lost.published:g}"),
    ]
    shown = pd.DataFrame(
        rows, columns=["Analysis", "USD per death averted, undiscounted", "Deaths averted per 100 admitted"]
    )
    reasons = [*_REASONS, *([] if model_in(findings) == GROWTH else [_THE_CHAINS])]
    yield Section("Beside other analyses", tables=[shown], lists={"Why they differ": reasons})


def _break_even(findings: Findings) -> Section:
    table, (assumed, priced) = findings.tables["break_even"], (published_studies()[it] for it in (UNTREATED, TREATMENT))
    risk, cost = (
        next(table[table.measure == it].itertuples()) for it in ("untreated_death_risk", "cost_per_daly_averted")
    )
    discounted = discounting(USUAL_DISCOUNT_RATE)
    said = (
        f"Here {plain(risk.value * 100, most=2)}% of children who fall into SAM with no access to treatment die within "
        f"a year, and treating SAM costs {plain(cost.value, cost.mc_error)} USD per DALY averted, {discounted}. "
        f"Published analyses assume that {assumed.lower:g}-{assumed.upper:.0f}% die, and so find "
        f"{priced.lower:g}-{priced.upper:g} USD. Treatment is worth its cost if the true risk is above the "
        "figure in this table."
    )
    opportunity_cost = own.opportunity_cost_2025 if (own := affordability_in(findings)) else ()
    risks, marks = table[table.measure == "break_even_risk"], dict.fromkeys(opportunity_cost, " (the health system)")
    shown = {
        "Worth of a DALY averted, USD": [f"{limit:,.0f}{marks.get(limit, '')}" for limit in risks.threshold],
        "Break-even risk of death in a year, %": list(map(with_error, risks.value * 100, risks.mc_error * 100)),
    }
    note = (
        f"At the central values, for access for all against none, with DALYs {discounted}. The risk is uncertain, "
        "as untreated children cannot ethically be followed. One central run is no reason to stop treating children."
    )
    return Section("How deadly is untreated SAM?", [said], [pd.DataFrame(shown)], notes=[note])


def _information(findings: Findings) -> Section:
    table, terms = findings.tables["information"], settings_of(findings)["economics"]
    unit, title = EFFECT_WORDS[terms["effect"]], f"What the choice turns on, {discounting(terms['discount_rate'])}"
    whole, said, rows = findings.tables["net_benefit"].groupby("threshold").evpi.first(), [], []
    for threshold, own in table.groupby("threshold"):
        clear = own[own.evppi > own.noise].head(_INPUTS_SHOWN)
        rows += [(f"{threshold:,.0f}", row.input, in_words(row.evppi, row.evppi / 5)) for row in clear.itertuples()]
        at, worth = f"At {threshold:,.0f} USD per {unit}", whole[threshold]
        said.append(
            f"{at}, knowing every input before choosing would be worth {in_words(worth, worth / 10)} USD"
            f"{'.' if len(clear) else ', but no one input stands out from the noise of so few draws.'}"
            if worth > 0
            else f"{at}, every draw leads to the same choice."
        )
    shown = pd.DataFrame(rows, columns=[f"USD per {unit}", "Input", "Worth of knowing it, USD"])
    note = (
        "These are expected values of perfect information, by regression on the draws. information.csv has every input."
    )
    return Section(title, [" ".join(said)], [shown] if rows else [], notes=[note])
