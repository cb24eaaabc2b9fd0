"""A run's answer in words, as a health economist's abstract gives it: setting, effect, cost and thresholds."""

import pandas as pd

from amsim.analysis import economics
from amsim.analysis.summary import ALL_YEARS, last_year, pick
from amsim.inputs.packs.files import DEFAULT_PLACE, OPPORTUNITY_COST_2015, OPPORTUNITY_COST_2025
from amsim.inputs.scenarios.scenario import BASELINE, Economics
from amsim.report.numbers import in_words, plain
from amsim.report.terms import EFFECT_WORDS, NO_VERDICT, doubt, is_current, place_of, settings_of, span_of
from amsim.study.folder import Findings


def abstract(findings: Findings) -> list[str]:
    """Paragraphs."""
    averted = pick(findings.tables["summary"], "dalys_averted").value.drop(BASELINE)
    if averted.empty:
        cost = _figure(findings, "cost", BASELINE)
        return [f"{_setting(findings)} Those programmes cost {cost} USD. Add interventions to see what more would do."]
    largest = str(averted.idxmax())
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
        f"malnutrition (SAM) in {year}."
    )


def _effect(findings: Findings, scenario: str, subject: str) -> str:
    summary = findings.tables["summary"]

    deaths, dalys = (pick(summary, f"{name}_averted").value[scenario] for name in ("deaths", "dalys"))

    def change(value: float, unit: str) -> str:
        amount = _figure(findings, f"{unit.lower()}_averted", scenario)
        return f"{'averts' if value > 0 else 'adds'} {amount} {unit}" if value else f"changes no {unit}"

    health = [change(deaths, "deaths"), change(dalys, "DALYs")]
    if deaths * dalys > 0:
        health[1] = health[1].partition(" ")[2]  # one verb serves both
    money = "for an extra" if pick(summary, "extra_cost").value[scenario] >= 0 else "and saves"
    return (
        f"{subject} leaves SAM at {_figure(findings, 'sam_prevalence', scenario, last_year(summary), 100)}% and "
        f"{' and '.join(health)}, {money} {_figure(findings, 'extra_cost', scenario)} USD."
    )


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
            ratios.append(f"{plain(ratio, doubt(row) * ratio / (row.value or 1))} discounted at {rate * 100:.3g}%")
    undiscounted = f"That is {plain(row.value, doubt(row))} USD per DALY averted undiscounted"
    return [", or ".join([undiscounted, *ratios]) + "."]


def _listed(thresholds: pd.Index | list[float], joint: str) -> str:
    return f" {joint} ".join(f"{limit:,.0f}" for limit in thresholds)


def _thresholds(findings: Findings) -> str:
    terms, ours = settings_of(findings)["economics"], place_of(findings).endswith(DEFAULT_PLACE)
    words = f"Thresholds: {_listed(terms['thresholds'], 'and')} USD per {EFFECT_WORDS[terms['effect']]} averted"
    if tuple(terms["thresholds"]) != Economics().thresholds:
        return f"{words}, as the scenario sets them."
    words += f", one and three times {DEFAULT_PLACE}'s GDP per head."
    if ours:
        cost = "{}-{} USD of 2015".format(*OPPORTUNITY_COST_2015)
        cost += ", or {:.0f}-{:.0f} of 2025".format(*OPPORTUNITY_COST_2025) * is_current(findings)
        return f"{words} They are generous: its health system buys a DALY for {cost} (Ochalek 2018)."
    return f"{words} Set economics.thresholds to this place's own."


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
    discounting = f"discounted at {rate * 100:.3g}%" if rate else "undiscounted"
    chances = findings.tables["net_benefit"].query("strategy == best").chance_best.dropna()
    sure = " and ".join(f"{chance:.0%}" for chance in chances)
    if not sure:
        return f"Of those run, and {discounting}, the best buy is {picks}."
    return f"Of those run, and {discounting}, the best buy on average is {picks}. That is so in {sure} of the draws."
