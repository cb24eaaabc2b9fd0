"""The terms of a run, as every part of a report states them: its place, period, settings and units."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from amsim.analysis.summary import pick
from amsim.inputs.countries.thresholds import Affordability, affordability_of
from amsim.inputs.packs.evidence import CHAIN, CURRENT, GROWTH
from amsim.inputs.packs.files import DEFAULT_PACK, DEFAULT_PLACE, default_pack
from amsim.inputs.packs.survey import COMBINED, MUAC, WHZ
from amsim.inputs.scenarios.place import country_of
from amsim.inputs.scenarios.scenario import BASELINE
from amsim.notes import Note, as_note
from amsim.report.numbers import gain_in_words, in_words, interval, plain, with_error
from amsim.study.folder import Findings

NO_VERDICT = str(Note("no_verdict"))
MODEL_WORDS = {CHAIN: "the chain of four states", GROWTH: "the growth model"}
PRICED = {"death": "deaths_averted", "DALY": "dalys_averted"}
EFFECT_WORDS = {"dalys": "DALY", "deaths": "death", "sam_cases": "SAM case"}


def settings_of(findings: Findings) -> dict[str, Any]:
    """What all of a run's scenarios share."""
    return dict(findings.manifest["scenarios"][0])


def cautions_in(findings: Findings) -> list[Note]:
    """Those that are this run's own. Versions 1.0.0 and 1.1.0 recorded only their words."""
    if "cautions" in findings.manifest:
        return [Note(**record) for record in findings.manifest["cautions"]]
    return list(map(as_note, findings.manifest.get("warnings", [])))


def span_of(findings: Findings) -> str:
    run = settings_of(findings)["run"]
    if (run["start"][5:], run["end"][5:]) != ("01-01", "12-31"):
        return f"{run['start']} to {run['end']}"
    return "-".join(dict.fromkeys((run["start"][:4], run["end"][:4])))


def where_the_rest_are(draws: int) -> str:
    """The last line of a printed answer."""
    spread = f"Brackets hold 95% of {draws:,} draws" if draws else "± is simulation error alone"
    return f"Totals are undiscounted. {spread}. The report has the usual cautions."


def discounting(rate: float) -> str:
    return f"discounted at {rate * 100:.3g}%" if rate else "undiscounted"


def doubt(row: Any) -> float:
    """What limits a summary row's digits: its simulation error or, with draws, a twentieth of its interval."""
    return float(np.fmax(row.mc_error, (row.upper - row.lower) / 20))


def estimate(row: Any, scale: float = 1.0) -> str:
    """The value with its interval, or without draws with its simulation error."""
    value, error = row.value / scale, doubt(row) / scale
    bounds = interval(row.lower / scale, row.upper / scale, error)
    return f"{plain(value, error)}\n({bounds})" if bounds and error else with_error(value, error)


def measure_in_words(measure: str, value: float, error: float) -> str:
    return gain_in_words(value, error, "saved" if measure == "extra_cost" else "added")


def negated(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of a summary, so that a harm or a saving can be shown as a positive figure."""
    return rows.assign(value=-rows.value, lower=-rows.upper, upper=-rows.lower)


def featured(findings: Findings) -> str:
    """The scenario that words are spent on: the one that averts most. The baseline, if it is alone."""
    averted = pick(findings.tables["summary"], "dalys_averted").value.drop(BASELINE)
    return BASELINE if averted.empty else str(averted.idxmax())


def outcome_in_words(deaths: Any, dalys: Any, cost: Any) -> str:
    """From the summary's rows of deaths averted, DALYs averted and extra cost. A harm or a saving is worded as one."""

    def amount(row: Any) -> str:
        return in_words(abs(row.value), doubt(row))

    def change(row: Any, unit: str) -> str:
        return f"{'averts' if row.value > 0 else 'adds'} {amount(row)} {unit}" if row.value else f"changes no {unit}"

    health = f"{change(deaths, 'deaths')} and {change(dalys, 'DALYs')}"
    if not deaths.value and not dalys.value:
        health = "changes no deaths or DALYs"
    elif deaths.value * dalys.value > 0:  # one verb serves both
        health = f"{change(deaths, 'deaths')} and {amount(dalys)} DALYs"
    return f"{health}, {'for an extra' if cost.value >= 0 else 'and saves'} {amount(cost)} USD"


def leading_tiles(deaths: float, cost: float, whose: str) -> list[tuple[str, str]]:
    """None unless lives are saved at a cost."""
    if not (deaths > 0 and cost > 0):
        return []
    return [
        (in_words(deaths), f"deaths averted {whose}"),
        (plain(cost / deaths, most=2), "USD for each death averted, undiscounted"),
        (in_words(cost), "USD of extra cost"),
    ]


def cost_for_each(rows_of: Callable[[str], pd.DataFrame], unit: str) -> pd.Series:
    """Cells for the cost of each of `PRICED` that is averted. `rows_of` gives a measure's rows of a summary."""
    cost, averted = rows_of("extra_cost").value, rows_of(PRICED[unit]).value
    ratios = rows_of(f"cost_per_{unit.lower()}_averted")
    cells = [value_for_money(cost[row.Index], averted[row.Index]) or estimate(row) for row in ratios.itertuples()]
    return pd.Series(cells, ratios.index)


def value_for_money(cost: float, effect: float) -> str:
    """Words for the cases in which a ratio would mislead; empty where it would not."""
    if effect > 0:
        return "saves money" if cost < 0 else ""
    if effect == 0:
        return "no effect"
    return "cheaper, but worse" if cost < 0 else "worse"


def place_of(findings: Findings) -> str:
    if "place" in findings.manifest:
        return str(findings.manifest["place"])
    # Version 1.0.0 did not record it.
    bundled = findings.manifest["pack"] == DEFAULT_PACK and "tables" not in settings_of(findings)
    return DEFAULT_PLACE if bundled and not findings.manifest["borrowed"] else "The place in your data"


def affordability_in(findings: Findings) -> Affordability | None:
    """None if the run is not of a known country. Version 1.0.0 did not record it."""
    if recorded := findings.manifest.get("affordability"):
        return Affordability(**recorded)
    country = country_of(None, place_of(findings))
    return affordability_of(country) if country else None


def titles_of(findings: Findings) -> dict[str, str]:
    """Each programme's. Version 1.0.0 did not record them, and had only the bundled ones."""
    return default_pack().titles | {name: own["title"] for name, own in findings.manifest.get("programmes", {}).items()}


def is_current(findings: Findings) -> bool:
    """Whether it ran under the current evidence. Version 1.0.0 had only the study's."""
    return settings_of(findings).get("evidence") == CURRENT


def model_in(findings: Findings) -> str:
    """Versions 1.0.0 and 1.1.0 had only the chain."""
    return str(settings_of(findings).get("model", CHAIN))


def definition_note(definition: str, model: str) -> str:
    """The ratios are this project's, from 14 public surveys of 19,342 children."""
    if model == GROWTH:
        measure = {WHZ: "weight-for-height", MUAC: "arm circumference", COMBINED: "either measure"}[definition]
        return (
            f"Prevalences of MAM and SAM are by {measure}, and new cases by weight-for-height. Admissions follow each "
            "programme's own criteria, on measurements with error, so they can outnumber the cases."
        )
    borrowed = "Recovery rates and risks of death are still those measured for weight-for-height."
    return {
        WHZ: "MAM and SAM are by weight-for-height. Programmes also admit by arm circumference and oedema, so real "
        "caseloads are larger: typically 1.5 times for wasting, and 1.7 times for SAM.",
        MUAC: "MAM and SAM are by arm circumference. Programmes that also admit by weight-for-height have larger "
        f"caseloads. {borrowed}",
        COMBINED: f"MAM and SAM are by weight-for-height or arm circumference, as programmes admit. {borrowed}",
    }[definition]
