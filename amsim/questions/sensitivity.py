"""Which inputs move the answer most?"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from amsim.analysis.summary import pick, summarise
from amsim.calibration.world import calibrate
from amsim.errors import InputError, NoSolutionError
from amsim.inputs.packs.draws import BOUND, Values, central, sample, uncertain_quantities
from amsim.inputs.packs.evidence import is_used
from amsim.inputs.packs.parameters import range_of
from amsim.inputs.packs.programmes import included_by
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.scenarios.setting import setting_of
from amsim.questions.preparation import fastest, on_one_calendar
from amsim.report import money_plots
from amsim.report.content import Answer, Section
from amsim.report.terms import measure_in_words, value_for_money
from amsim.study.pieces import pieces_of
from amsim.study.schedule import ExecutionOptions, tally_jobs

MEASURES = {
    "deaths_averted": "Deaths averted",
    "dalys_averted": "DALYs averted",
    "extra_cost": "Extra cost, USD",
    "cost_per_daly_averted": "USD per DALY averted",
}
_SIDES = (("low", -1), ("high", 1))
_ROWS_SHOWN = 12


@frozen(eq=False)
class Case:
    input: str
    side: str
    setting: str
    scenario: Scenario
    values: Values


def _standard_cases(scenario: Scenario) -> Iterator[Case]:
    """Uncertain inputs at their bounds; prices and assumed figures at half and at one and a half times."""
    pack = scenario.pack
    used = {name for name in pack.programme_names if scenario.offers(name)}
    used |= {other for name in used & set(pack.programmes) for other in included_by(name, pack.programmes)}
    unused = set(pack.programme_names) - used
    for name, given in pack.parameters.items():
        ranges = {name: (given.lower, given.upper)}
        if given.basis == "assumed" or name.endswith("unit_cost"):
            ranges[f"{name} ±50%"] = tuple(np.clip([given.value * 0.5, given.value * 1.5], *range_of(name)))
        for label, ends in ranges.items():
            for (side, _), value in zip(_SIDES, ends, strict=True):
                if value != given.value and name.split(".")[0] not in unused and is_used(name, scenario.model):
                    fixed = evolve(given, value=value, lower=value, upper=value)
                    values = central(evolve(pack, parameters=pack.parameters | {name: fixed}))
                    yield Case(label, side, f"{value:.4g}", scenario, values)
    for quantity in (
        name for name in uncertain_quantities(pack) if name not in pack.parameters and is_used(name, scenario.model)
    ):
        for side, sign in _SIDES:
            values = sample(pack, lambda asked, own=quantity, at=sign * BOUND: at * (asked == own), {})  # type: ignore[misc]
            yield Case(quantity, side, "lower bound" if sign < 0 else "upper bound", scenario, values)
    for name, table in pack.tables.items():
        for label in (
            label
            for label, (basis, _) in table.origins.items()
            if basis == "assumed" and is_used(f"{name}.{label}", scenario.model)
        ):
            for side, sign in _SIDES:
                scaled = table.value * np.where([each == label for each in table.labels], 1 + sign / 2, 1)
                changed = evolve(
                    pack, tables=pack.tables | {name: evolve(table, value=scaled, lower=scaled, upper=scaled)}
                )
                yield Case(f"{name}.{label} ±50%", side, f"x {1 + sign / 2}", scenario, central(changed))


def sensitivity(
    scenario: Scenario, varied: Mapping[str, Mapping[str, Scenario]], execution: ExecutionOptions
) -> Answer:
    """`varied` holds, by key and then by value, the scenario with that key changed. If empty, the standard cases."""
    if not scenario.interventions:
        raise InputError(f"{scenario.file} has no interventions, so it has no answer to move. Try scenarios/alt1.toml.")
    cases = [Case("central values", "", "", scenario, central(scenario.pack))]
    for key, settings in varied.items():
        sides = ["low", *["between"] * (len(settings) - 2), "high"][: len(settings)]
        cases += [
            Case(key, side, value, own, central(own.pack))
            for side, (value, own) in zip(sides, settings.items(), strict=True)
        ]
    table = _simulated(cases if varied else [*cases, *_standard_cases(scenario)], execution)

    middle, others = table.iloc[0], table.iloc[1:]
    swings = {name: (others[name] / middle[name] - 1).abs() for name in ("cost_per_daly_averted", "dalys_averted")}
    swing = swings["cost_per_daly_averted"].fillna(swings["dalys_averted"]).groupby(others.input).max()
    order = others.input.unique() if varied else swing.sort_values(ascending=False).index[:_ROWS_SHOWN]
    shown = pd.concat([table.iloc[:1], *(others[others.input == name] for name in order)])
    rows = [[row.input, row.setting, *_in_words(row)] for row in shown.itertuples()]
    figures = {
        f"tornado_{name}": partial(money_plots.tornado, others, name, MEASURES[name], middle[name])
        for name in ("cost_per_daly_averted", "dalys_averted")
        if np.isfinite(middle[name])
    }
    said = (
        f"{scenario.place}: {scenario.name} against baseline, with one input changed at a time and the baseline "
        "calibrated again. Figures are undiscounted."
    )
    notes = [f"{row.input} at {row.setting}: {row.problem}" for row in others.itertuples() if row.problem]
    if not varied:
        most = f"These {len(order)} of {others.input.nunique()} inputs move the cost per DALY most"
        notes.insert(0, f"{most}; sensitivity.csv has all.")
    cells = pd.DataFrame(rows, columns=["Input", "Set to", *MEASURES.values()])
    section = Section("Sensitivity", [said], [cells], dict(figures), notes)
    return Answer(f"Sensitivity of {scenario.name}", [section], {"sensitivity": table})


def _in_words(row: Any) -> list[str]:
    *totals, ratio = (measure_in_words(it, getattr(row, it), getattr(row, f"{it}_mc_error")) for it in MEASURES)
    return [
        *totals,
        "no valid solution" if row.problem else value_for_money(row.extra_cost, row.dalys_averted) or ratio,
    ]


def _simulated(cases: list[Case], execution: ExecutionOptions) -> pd.DataFrame:
    rows, runs, jobs = [], {}, []
    for index, case in enumerate(cases):
        rows.append({"input": case.input, "side": case.side, "setting": case.setting, "problem": ""})
        compared = on_one_calendar(fastest(case.scenario).running(draws=0))
        try:
            world = calibrate(setting_of(compared), case.values).sized(compared[0])
        except NoSolutionError as error:
            if index == 0:
                raise InputError(f"{case.scenario.file}: {error}") from None
            rows[-1]["problem"] = str(error)
            continue
        runs[index] = compared
        jobs.append(pieces_of(compared, world, counts=False, parts=1 if len(cases) > 20 else 10))
    for (index, compared), tally in zip(runs.items(), tally_jobs(jobs, execution), strict=True):
        summary = summarise(compared, tally)["summary"]
        for name in MEASURES:
            found = pick(summary, name).iloc[-1]
            rows[index] |= {name: found.value, f"{name}_mc_error": found.mc_error}
    return pd.DataFrame(rows)
