"""The answer to a run: three sentences and one table."""

from typing import Any

import numpy as np
import pandas as pd

from amsim.analysis import economics
from amsim.analysis.summary import ALL_YEARS, last_year, pick
from amsim.inputs.scenario import BASELINE
from amsim.labels import PROGRAMME_WORDS
from amsim.report.content import Section
from amsim.report.numbers import MISSING, in_words, interval, plain, scale_of, with_error
from amsim.study.folder import Findings

EFFECT_WORDS = {"dalys": "DALY", "deaths": "death", "sam_cases": "SAM case"}
_PREVALENCES = {"sam_prevalence": "SAM", "mam_prevalence": "MAM", "stunting_prevalence": "Stunting"}
_TOTALS = {
    "sam_cases": "SAM cases",
    "mam_cases": "MAM cases",
    "deaths": "Deaths under five",
    "dalys": "DALYs",
    "cost": "Cost, USD",
}
_AGAINST_BASELINE = {
    "sam_cases_averted": "SAM cases averted",
    "deaths_averted": "Deaths averted",
    "dalys_averted": "DALYs averted",
    "extra_cost": "Extra cost, USD",
}
GLOSSARY = (
    "SAM and MAM are severe and moderate acute malnutrition; prevalences are at 6-59 months. "
    "A DALY is a year of healthy life lost."
)


def settings_of(findings: Findings) -> dict[str, Any]:
    """What all of a run's scenarios share."""
    return dict(findings.manifest["scenarios"][0])


def span_of(findings: Findings) -> str:
    run = settings_of(findings)["run"]
    if (run["start"][5:], run["end"][5:]) != ("01-01", "12-31"):
        return f"{run['start']} to {run['end']}"
    return "-".join(dict.fromkeys((run["start"][:4], run["end"][:4])))


def doubt(row: Any) -> float:
    """What limits a summary row's digits: its simulation error or, with draws, a twentieth of its interval."""
    return float(np.fmax(row.mc_error, (row.upper - row.lower) / 20))


def estimate(row: Any, scale: float = 1.0) -> str:
    """The value with its interval, or without draws with its simulation error."""
    value, error = row.value / scale, doubt(row) / scale
    bounds = interval(row.lower / scale, row.upper / scale, error)
    return f"{plain(value, error)}\n({bounds})" if bounds and error else with_error(value, error)


def value_for_money(cost: float, effect: float) -> str:
    """Words for the cases in which a ratio would mislead; empty where it would not."""
    if effect > 0:
        return "saves money" if cost < 0 else ""
    if effect == 0:
        return "no effect"
    return "cheaper, but worse" if cost < 0 else "worse"


def headline_table(findings: Findings) -> pd.DataFrame:
    summary, year = findings.tables["summary"], last_year(findings.tables["summary"])
    names = list(summary.scenario.unique())
    rows = [
        [f"{words} in {year}, %", *(estimate(row, 0.01) for row in pick(summary, measure, year).itertuples())]
        for measure, words in _PREVALENCES.items()
    ]
    for measure, words in (_TOTALS | (_AGAINST_BASELINE if len(names) > 1 else {})).items():
        found = pick(summary, measure)
        size, unit = scale_of(found.value.abs().max())
        cells = [estimate(row, size) for row in found.itertuples()]
        rows.append(
            [
                f"{words}{f' ({unit}s)' if unit else ''}",
                *([MISSING, *cells[1:]] if measure in _AGAINST_BASELINE else cells),
            ]
        )
    if len(names) > 1:
        cost, dalys, ratios = (pick(summary, name) for name in ("extra_cost", "dalys_averted", "cost_per_daly_averted"))
        cells = [
            value_for_money(cost.value[name], dalys.value[name]) or estimate(ratios.loc[name]) for name in names[1:]
        ]
        rows.append(["USD per DALY averted", MISSING, *cells])
    return pd.DataFrame(rows, columns=["", *names])


def sentences(findings: Findings) -> list[str]:
    summary, year, span = findings.tables["summary"], last_year(findings.tables["summary"]), span_of(findings)

    def figure(measure: str, name: str, when: str = ALL_YEARS, scale: float = 1.0) -> str:
        row = pick(summary, measure, when).loc[name]
        return in_words(abs(row.value) * scale, doubt(row) * scale)

    today = (
        f"With today's programmes, {figure('sam_prevalence', BASELINE, year, 100)}% of children aged 6-59 months have "
        f"severe acute malnutrition (SAM) in {year}, and {figure('deaths', BASELINE)} children under five "
        f"die in {span}."
    )
    averted = pick(summary, "dalys_averted").value.drop(BASELINE)
    if averted.empty:
        return [
            today,
            f"Those programmes cost {figure('cost', BASELINE)} USD.",
            "Add interventions to see what more would do.",
        ]
    best = str(averted.idxmax())
    deaths, cost = (pick(summary, measure).value[best] for measure in ("deaths_averted", "extra_cost"))
    lives = (
        "changes no deaths"
        if deaths == 0
        else f"{'averts' if deaths > 0 else 'adds'} {figure('deaths_averted', best)} deaths"
    )
    money = f"{'for an extra' if cost >= 0 else 'and saves'} {figure('extra_cost', best)} USD"
    subject = "The scenario" if best == "scenario" else f"Scenario {best}"
    subject += ", which does most," if len(averted) > 1 and averted.max() > 0 else ""
    return [
        today,
        f"{subject} leaves SAM at {figure('sam_prevalence', best, year, 100)}% and {lives}, {money}.",
        verdict(findings),
    ]


def verdict(findings: Findings) -> str:
    """Which scenario is worth buying, at each threshold."""
    terms, frontier = settings_of(findings)["economics"], findings.tables["frontier"].set_index("strategy")
    unit = EFFECT_WORDS[terms["effect"]]
    best = findings.tables["net_benefit"].groupby("threshold").best.first()

    def choice(name: str, limits: pd.Index) -> str:
        step, worth = frontier.loc[name], " or ".join(f"{limit:,.0f}" for limit in limits)
        price = f"it averts each {unit} beyond {step.compared_with}'s for {plain(step.icer, most=2)} USD"
        priced = step.status == economics.EFFICIENT and name != BASELINE
        return f"{name} if a {unit} averted is worth {worth} USD{f' ({price})' * priced}"

    picks = [choice(str(name), own.index) for name, own in best.groupby(best, sort=False)]
    return f"The best buy is {', and '.join(picks)}."


def what_each_adds(findings: Findings) -> list[str]:
    lines, earlier = [], ("", dict[str, Any](), dict[str, Any]())
    for scenario in findings.manifest["scenarios"][1:]:
        own, dates = scenario["interventions"], scenario["scale_up"]
        builds_on = (
            bool(earlier[1])
            and dates == earlier[2]
            and earlier[1] != own
            and all(own.get(name) == it for name, it in earlier[1].items())
        )
        parts = [programme_words(name, it) for name, it in own.items() if not (builds_on and name in earlier[1])]
        when = "" if builds_on or not own else f", scaled up from {dates['start']} to {dates['end']}"
        when += f" and ended after {dates['until']}" if when and "until" in dates else ""
        lines.append(
            f"{scenario['name']}: {f'{earlier[0]} plus ' if builds_on else ''}{'; '.join(parts) or 'no change'}{when}."
        )
        earlier = (scenario["name"], own, dates)
    return lines


def programme_words(name: str, targets: dict[str, Any]) -> str:
    figures = " and ".join(
        f"{targets[key] * 100:.3g}% {key}" for key in ("coverage", "efficacy") if targets.get(key) is not None
    )
    months = f" in months {', '.join(map(str, targets['months']))}" if targets.get("months") else ""
    return f"{'targeted ' * bool(targets.get('targeted'))}{PROGRAMME_WORDS[name][0]} at {figures}{months}"


def headline(findings: Findings) -> Section:
    run, replaced = settings_of(findings)["run"], findings.manifest["draws_replaced"]
    faster = " --engine compiled" if run["engine"] == "simpy" and "clinics" not in findings.tables else ""
    error = (
        f"Figures are means of {run['draws']:,} draws of the inputs, and brackets hold 95% of them. "
        f"{replaced} had no valid solution and were replaced. summary.csv has the simulation error."
        if run["draws"]
        else f"± is one standard error from simulating {run['children']:,} children. It leaves out doubt about the "
        f"inputs, which is larger: for that, add --draws 100{faster}."
    )
    notes = [
        *what_each_adds(findings),
        f"Totals are for the whole population over {span_of(findings)}, undiscounted. {error}",
        GLOSSARY,
        *findings.manifest["borrowed"],
    ]
    misses = (findings.tables["validation"].verdict == "miss").sum()
    if misses:
        notes.append(f"Take care: the baseline misses its inputs in {misses} cells. `amsim validate` lists them.")
    return Section("The answer", [" ".join(sentences(findings))], [headline_table(findings)], notes=notes)
