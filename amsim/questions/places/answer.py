"""The places ranked, with their total."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from amsim.analysis.summary import overall
from amsim.calibration.timeline import DAY, time_of
from amsim.errors import InputError
from amsim.inputs.packs.evidence import CURRENT
from amsim.inputs.places.place import ALL_PLACES, NOMINAL_CHILDREN
from amsim.inputs.scenarios.scenario import BASELINE, Run, Scenario
from amsim.inputs.scenarios.together import with_baseline
from amsim.questions.places.budget import Offered, shared_out
from amsim.questions.places.plan import Plan
from amsim.questions.places.work import simulated
from amsim.report import place_plots
from amsim.report.content import Answer, Section, abridged
from amsim.report.headline import GLOSSARY
from amsim.report.terms import (
    NO_VERDICT,
    definition_note,
    doubt,
    estimate,
    measure_in_words,
    outcome_in_words,
    value_for_money,
    where_the_rest_are,
)
from amsim.study.schedule import ExecutionOptions
from amsim.study.totals import TOTALS

_MOST_WARNINGS, _MOST_BARS = 6, 40


def places(plan: Plan, execution: ExecutionOptions, folder: Path | None = None) -> Answer:
    """Only each place's summary is held, and the running total."""
    first = plan.places[0].scenario(plan.draft)  # whose run and interventions are every place's
    run, names = first.run, [scenario.name for scenario in with_baseline(first)]
    years, summaries, offers = time_of(run, run.end + DAY), {}, []
    total: list[Any] = [0, 0, 0]
    failures, warnings = [], list(plan.warnings)
    for place, own in zip(plan.places, simulated(plan, execution, folder), strict=True):
        if isinstance(own, InputError):
            failures.append(str(own))
            continue
        sums = (own.by_draw, own.by_batch, own.shares)
        total = [so_far + part for so_far, part in zip(total, sums, strict=True)]
        summaries[place.name] = overall(names, *sums, run.draws > 0)
        children = own.by_draw[:, 0, TOTALS.index("person_years")].mean() / years
        offers.append(Offered(children, own.packages, own.package_names, own.coverages))
        warnings += own.warnings.tolist()
    if failures:
        stop = InputError("\n".join(failures))
        stop.add_note(
            f'The other places are kept. Correct these, and repeat the command with --out "{folder}" --resume'
        )
        raise stop
    summaries[ALL_PLACES] = overall(names, *total, with_draws=run.draws > 0)  # type: ignore[misc]
    table = pd.concat(summaries, names=["place", None]).reset_index(level=0).reset_index(drop=True)
    if plan.nominal:  # a sum of made-up sizes is no one's total
        table.loc[table.place == ALL_PLACES, ["value", "lower", "upper", "mc_error"]] = np.nan
    ranked = _ranked(plan, first, table, warnings)
    spending = Answer("", [], {}) if plan.budget is None else shared_out(plan, offers, plan.budget)
    title = f"{first.name} in {len(plan.places):,} places"
    listed = {"warnings": pd.DataFrame({"warning": warnings})} if len(warnings) > _MOST_WARNINGS else {}
    return Answer(title, [ranked, *spending.sections], {"places": table} | spending.tables | listed)


def _ranked(plan: Plan, first: Scenario, table: pd.DataFrame, warnings: list[str]) -> Section:
    name, run = first.name, first.run

    def of(measure: str, scenario: str = name) -> pd.DataFrame:
        return table[(table.scenario == scenario) & (table.measure == measure)].set_index("place")

    def column(measure: str, scenario: str = name, scale: float = 1) -> pd.Series:
        rows = of(measure, scenario)
        return pd.Series(
            [measure_in_words(measure, row.value * scale, doubt(row) * scale) for row in rows.itertuples()], rows.index
        )

    shown = {
        "SAM today, %": column("sam_prevalence", BASELINE, 100),
        "Deaths per 1,000": column("under_five_mortality", BASELINE),
    }
    if name == BASELINE:
        ranking = of("sam_prevalence")[["value", "lower", "upper", "mc_error"]] * 100
        title, unit = "SAM today", "Children aged 6-59 months, %"
        order = ranking.value.drop(ALL_PLACES).sort_values(ascending=False, kind="stable").index
        shown |= {"SAM cases": column("sam_cases"), "Deaths": column("deaths"), "Cost, USD": column("cost")}
        total, by = f"Today's programmes cost {shown['Cost, USD'][ALL_PLACES]} USD in all.", "SAM"
    else:
        ranking, title, unit = of("cost_per_daly_averted"), "Cost per DALY averted", "USD, undiscounted"
        cost, dalys = of("extra_cost").value, of("dalys_averted").value
        order = (cost / dalys).where(dalys > 0).drop(ALL_PLACES).sort_values(kind="stable").index
        shown |= {
            "Deaths averted": column("deaths_averted"),
            "DALYs averted": column("dalys_averted"),
            "Extra cost, USD": column("extra_cost"),
        }
        ratios = [value_for_money(cost[row.Index], dalys[row.Index]) or estimate(row) for row in ranking.itertuples()]
        shown["USD per DALY"] = pd.Series(ratios, ranking.index)
        whole = {measure: of(measure).loc[ALL_PLACES] for measure in ("deaths_averted", "dalys_averted", "extra_cost")}
        total = "" if plan.nominal else f"In all, {name} {outcome_in_words(*whole.values())}."
        by = "cost per DALY averted"
    rows = pd.DataFrame(shown).loc[[ALL_PLACES, *order]].rename(index={ALL_PLACES: "All places"})
    if plan.nominal:
        rows = rows.iloc[1:]
        total = (
            f"The table gives no births or children_under_five, so figures are for {NOMINAL_CHILDREN:,} children in "
            "each place, and there is no total."
        )
    opening = f"{len(plan.places):,} places, {run.start} to {run.end}. {total} Places are ranked by {by}."
    lists = {"How to read this": _standing_notes(first), **plan.account.lists}
    if len(warnings) > _MOST_WARNINGS:
        lists["Every warning"] = warnings
    section = Section("Places", [opening], notes=_notes(plan, run, warnings), lists=lists)
    ranking = ranking.loc[order].dropna(subset="value")
    if plan.areas and len(ranking):
        section.figures["map"] = partial(place_plots.map_of, plan.areas, ranking.value.to_dict(), title, unit)
    if len(ranking) > 1:
        section.figures["ranking"] = partial(place_plots.ranking, ranking.head(_MOST_BARS), title, unit)
    return abridged(section, rows.reset_index(names="Place"), "Every place")


def _notes(plan: Plan, run: Run, warnings: list[str]) -> list[str]:
    """Those that are this run's own. What the readers doubted is never cut short."""
    notes = list(plan.account.read)
    notes += [f"Take care: {warning}" for warning in (*plan.account.cautions, *warnings[:_MOST_WARNINGS])]
    if len(warnings) > _MOST_WARNINGS:
        notes.append(f"There are {len(warnings) - _MOST_WARNINGS:,} more warnings in warnings.csv.")
    return [*notes, where_the_rest_are(run.draws)]


def _standing_notes(scenario: Scenario) -> list[str]:
    run, notes = scenario.run, [definition_note(scenario.survey.definition, scenario.model), GLOSSARY]
    if not run.draws:
        notes.append(
            f"± is one standard error from simulating {run.children:,} children in each place. It leaves out the "
            "surveys' own error, which is larger, so places that are close may be in either order."
        )
    if scenario.evidence == CURRENT and run.draws < 2 and scenario.interventions:
        notes.append(NO_VERDICT)
    return notes
