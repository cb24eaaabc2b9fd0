"""A run's answer in words, as a health economist's abstract gives it: setting, effect, cost and thresholds."""

import pandas as pd

from amsim.analysis import economics
from amsim.analysis.summary import ALL_YEARS, last_year, pick
from amsim.inputs.packs.files import DEFAULT_PLACE
from amsim.inputs.scenarios.scenario import BASELINE, Economics
from amsim.report.numbers import in_words, plain
from amsim.report.periods import period_of
from amsim.report.terms import (
    EFFECT_WORDS,
    NO_VERDICT,
    affordability_in,
    discounting,
    doubt,
    featured,
    is_current,
    outcome_in_words,
    place_of,
    settings_of,
    span_of,
)
from amsim.study.folder import Findings


def abstract(findings: Findings) -> list[str]:
    """Paragraphs."""
    averted = pick(findings.tables["summary"], "dalys_averted").value.drop(BASELINE)
    if averted.empty:
        cost = _figure(findings, "cost", BASELINE)
        return [f"{_setting(findings)} Those programmes cost {cost} USD. Add interventions to see what more would do."]
    largest = featured(findings)
    subject = _called(largest) + (", which does most," if len(averted) > 1 and averted.max() > 0 else "")
    return [
        " ".join([_setting(findings), _effect(findings, largest, subject), *_cost_per_daly(findings, largest)]),
        f"{_thresholds(findings)} {_verdict(findings)}",
    ]


def _called(name: str) -> str:
    return "The scenario" if name == "scenario" else f"Scenario {name}"


def _figure(findings: Findings, measure: str, name: str, when: str = ALL_YEARS, scale: float = 1.0) -> str:
    row = pick(findings.tables["summary"], measure, when).loc[name]
    return in_words(abs(row.value) * scale, doubt(row) * scale)


def _setting(findings: Findings) -> str:
    year = last_year(findings.tables["summary"])
    return (
        f"{place_of(findings)}, {span_of(findings)}. With today's programmes, "
        f"{_figure(findings, 'deaths', BASELINE)} children under five die in this period, and "
        f"{_figure(findings, 'sam_prevalence', BASELINE, year, 100)}% of those aged 6-59 months have severe acute "
        f"malnutrition (SAM) in {period_of(findings, year)}."
    )


def _effect(findings: Findings, scenario: str, subject: str) -> str:
    summary = findings.tables["summary"]
    rows = (pick(summary, measure).loc[scenario] for measure in ("deaths_averted", "dalys_averted", "extra_cost"))
    sam = _figure(findings, "sam_prevalence", scenario, last_year(summary), 100)
    return f"{subject} leaves SAM at {sam}% and {outcome_in_words(*rows)}."


def _cost_per_daly(findings: Findings, name: str) -> list[str]:
    """Nothing for a saving or a harm, where a ratio would mislead."""
    row = pick(findings.tables["summary"], "cost_per_daly_averted").loc[name]
    if pd.isna(row.value):
        return []
    ratios = []
    for rate in sorted({economics.USUAL_DISCOUNT_RATE, settings_of(findings)["economics"]["discount_rate"]} - {0}):
        own = economics.outcomes(findings.tables["draws"], "dalys", rate).query("strategy == @name")
        if own.effect.mean() > 0 and own.cost.mean() >= 0:
            ratio = own.cost.mean() / own.effect.mean()
            ratios.append(f"{plain(ratio, doubt(row) * ratio / (row.value or 1))} {discounting(rate)}")
    undiscounted = f"That is {plain(row.value, doubt(row))} USD per DALY averted undiscounted"
    return [", or ".join([undiscounted, *ratios]) + "."]


def _listed(thresholds: pd.Index | list[float], joint: str) -> str:
    return f" {joint} ".join(f"{limit:,.0f}" for limit in thresholds)


def _thresholds(findings: Findings) -> str:
    terms, own = settings_of(findings)["economics"], affordability_in(findings)
    words = f"Thresholds: {_listed(terms['thresholds'], 'and')} USD per {EFFECT_WORDS[terms['effect']]} averted"
    whose = {Economics().thresholds: DEFAULT_PLACE} | ({own.thresholds: own.country} if own else {})
    if not (country := whose.get(tuple(terms["thresholds"]))):
        return f"{words}, as the scenario sets them."
    words += f", one and three times {country}'s GDP per head."
    if not own or own.country != country:
        return f"{words} Set economics.thresholds to this place's own."
    if own.opportunity_cost_2015:
        cost = "{:,.0f}-{:,.0f} USD of 2015".format(*own.opportunity_cost_2015)
        if is_current(findings):
            cost += ", or {:,.0f}-{:,.0f} of 2025".format(*own.opportunity_cost_2025)
        generous = "They are generous: its" if own.opportunity_cost_2025[1] < terms["thresholds"][0] else "Its"
        return f"{words} {generous} health system buys a DALY for {cost} (Ochalek 2018)."
    if own.per_qaly:
        words += " Its health spending implies {:,.0f}-{:,.0f} USD per QALY (Pichon-Riviere 2023).".format(
            *own.per_qaly
        )
    return words


def _verdict(findings: Findings) -> str:
    """Which scenario has the greatest net benefit, at each threshold."""
    draws = settings_of(findings)["run"]["draws"]
    if is_current(findings) and draws < 2:
        return NO_VERDICT
    terms, frontier = settings_of(findings)["economics"], findings.tables["frontier"].set_index("strategy")
    unit, rate = EFFECT_WORDS[terms["effect"]], terms["discount_rate"]
    best = findings.tables["net_benefit"].groupby("threshold").best.first()

    def choice(name: str, limits: pd.Index) -> str:
        step, words = frontier.loc[name], f"{name} at {_listed(limits, 'or')} USD"
        if step.status == economics.EFFICIENT and BASELINE not in (name, step.compared_with):
            return f"{words} ({plain(step.icer, most=2)} USD for each {unit} beyond {step.compared_with}'s)"
        return words

    picks = ", and ".join(choice(str(name), own.index) for name, own in best.groupby(best, sort=False))
    chances = findings.tables["net_benefit"].query("strategy == best").chance_best.dropna()
    sure = " and ".join(f"{chance:.0%}" for chance in chances)
    opening = f"Of those run, and {discounting(rate)}, the best buy"
    return f"{opening} on average is {picks}. That is so in {sure} of the draws." if sure else f"{opening} is {picks}."
