"""The places ranked, with their total."""

import json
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
from amsim.labels import capitalised
from amsim.notes import Note, Voice
from amsim.questions.places.budget import Offered, shared_out
from amsim.questions.places.plan import Plan
from amsim.questions.places.supplies import supplies_of
from amsim.questions.places.work import simulated
from amsim.questions.preparation import on_one_calendar
from amsim.report import place_plots
from amsim.report.content import Answer, Section, abridged
from amsim.report.headline import GLOSSARY
from amsim.report.orders import Allowances
from amsim.report.terms import (
    EFFECT_WORDS,
    PRICED,
    cost_for_each,
    definition_note,
    doubt,
    leading_tiles,
    measure_in_words,
    outcome_in_words,
    where_the_rest_are,
)
from amsim.study.schedule import ExecutionOptions
from amsim.study.totals import TOTALS

BOUGHT = "budget"  # the scenario of what a budget buys
_MOST_WARNINGS, _MOST_BARS = 6, 40


def places(
    plan: Plan,
    execution: ExecutionOptions,
    folder: Path | None = None,
    allowances: Allowances | None = None,
    ranked_by: str = "dalys",
) -> Answer:
    """Only each place's summary and supplies are held, and the running total. They rank by the cost of `ranked_by`."""
    first = plan.places[0].scenario(plan.draft)  # whose run and interventions are every place's
    compared = on_one_calendar(first)
    run, names, supplies = compared[0].run, [scenario.name for scenario in compared], []
    years, summaries, offers = time_of(run, run.end + DAY), {}, []
    total: list[Any] = [0, 0, 0]
    failures: list[Note] = []
    warnings = list(plan.warnings)
    for place, own in zip(plan.places, simulated(plan, execution, folder), strict=True):
        if isinstance(own, InputError):
            failures += own.problems
            continue
        sums = (own.by_draw, own.by_batch, own.shares)
        total = [so_far + part for so_far, part in zip(total, sums, strict=True)]
        summaries[place.name] = overall(names, *sums, run.draws > 0)
        children = own.by_draw[:, 0, TOTALS.index("person_years")].mean() / years
        offers.append(Offered(children, own.packages, own.package_names, own.coverages, own.package_supplies))
        supplies.append(own.supplies)
        warnings += [plan.account.voice.worded(Note(**json.loads(it))) for it in own.cautions]
    if failures:
        stop = InputError("\n".join(map(str, failures)), failures)
        stop.add_note(
            f'The other places are kept. Correct these, and repeat the command with --out "{folder}" --resume'
        )
        raise stop
    summaries[ALL_PLACES] = overall(names, *total, with_draws=run.draws > 0)  # type: ignore[misc]
    table = pd.concat(summaries, names=["place", None]).reset_index(level=0).reset_index(drop=True)
    if plan.nominal:  # a sum of made-up sizes is no one's total
        table.loc[table.place == ALL_PLACES, ["value", "lower", "upper", "mc_error"]] = np.nan
    parts = [Answer("", [_ranked(plan, first, table, warnings, ranked_by)], {"places": table})]
    by_scenario = dict(zip(names, np.swapaxes(supplies, 0, 1), strict=True))
    if plan.budget is not None:
        spending, by_scenario[BOUGHT if BOUGHT not in names else f"{BOUGHT}_shared"] = shared_out(
            plan, offers, plan.budget
        )
        parts.append(spending)
    parts.append(supplies_of(run, list(summaries)[:-1], by_scenario, plan.nominal, allowances or Allowances()))
    tables = {name: own for part in parts for name, own in part.tables.items()}
    tables |= {"warnings": pd.DataFrame({"warning": warnings})} if len(warnings) > _MOST_WARNINGS else {}
    sections = [section for part in parts for section in part.sections]
    return Answer(f"{first.name} in {len(plan.places):,} places", sections, tables, parts[-1].files)


def _ranked(plan: Plan, first: Scenario, table: pd.DataFrame, warnings: list[str], effect: str) -> Section:
    name, run, tiles = first.name, first.run, []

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
        by, unit = f"cost per {EFFECT_WORDS[effect]} averted", "USD, undiscounted"
        ranking, title = of(f"cost_per_{EFFECT_WORDS[effect].lower()}_averted"), capitalised(by)
        cost, averted = of("extra_cost").value, of(f"{effect}_averted").value
        order = (cost / averted).where(averted > 0).drop(ALL_PLACES).sort_values(kind="stable").index
        for each, measure in PRICED.items():
            shown[f"{capitalised(each)}s averted"], shown[f"USD per {each}"] = column(measure), cost_for_each(of, each)
        shown["Extra cost, USD"] = column("extra_cost")
        whole = {measure: of(measure).loc[ALL_PLACES] for measure in ("deaths_averted", "dalys_averted", "extra_cost")}
        total = "" if plan.nominal else f"In all, {name} {outcome_in_words(*whole.values())}."
        if plan.budget is None:
            tiles = leading_tiles(whole["deaths_averted"].value, whole["extra_cost"].value, "in all")
    rows = pd.DataFrame(shown).loc[[ALL_PLACES, *order]].rename(index={ALL_PLACES: "All places"})
    if plan.nominal:
        rows = rows.iloc[1:]
        total = (
            f"The table gives no births or children_under_five, so figures are for {NOMINAL_CHILDREN:,} children in "
            "each place, and there is no total."
        )
    count = f"{len(plan.places):,} places" if len(plan.places) > 1 else "One place"
    opening = f"{count}, {run.start} to {run.end}. {total} Places are ranked by {by}."
    lists = {"How to read this": _standing_notes(first, plan.account.voice), **plan.account.lists}
    if len(warnings) > _MOST_WARNINGS:
        lists["Every warning"] = warnings
    section = Section("Places", [opening], notes=_notes(plan, run, warnings), lists=lists, tiles=tiles)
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


def _standing_notes(scenario: Scenario, voice: Voice) -> list[str]:
    run, notes = scenario.run, [definition_note(scenario.survey.definition, scenario.model), GLOSSARY]
    if not run.draws:
        notes.append(
            f"± is one standard error from simulating {run.children:,} children in each place. It leaves out the "
            "surveys' own error, which is larger, so places that are close may be in either order."
        )
    if scenario.evidence == CURRENT and run.draws < 2 and scenario.interventions:
        notes.append(voice.worded(Note("no_verdict")))
    return notes
