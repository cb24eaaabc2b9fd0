"""The places ranked, with their total."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from amsim.analysis.summary import overall
from amsim.calibration.timeline import DAY, time_of
from amsim.errors import InputError
from amsim.inputs.packs.evidence import CURRENT
from amsim.inputs.packs.files import DEFAULT_PLACE
from amsim.inputs.scenarios.places import ALL_PLACES
from amsim.inputs.scenarios.scenario import BASELINE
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
)
from amsim.study.schedule import ExecutionOptions
from amsim.study.totals import TOTALS

_MOST_WARNINGS, _MOST_BARS = 12, 40
_ONE_MORTALITY = (
    "Do not rely on these ranks, or on a budget shared by them. Every place has the same mortality, so those with more "
    "wasting are taken to have less risk for each wasted child, and rank too low. Add a column under_five_mortality."
)
_RANKING = (
    "The most wasted place need not rank first. Where wasting is high and mortality is not, each wasted child's risk "
    "must be lower, and cured children relapse sooner. So check its mortality, and try both sets of evidence."
)


def places(plan: Plan, execution: ExecutionOptions, folder: Path | None = None) -> Answer:
    """Only each place's summary is held, and the running total."""
    run, names = plan.shared.run, [scenario.name for scenario in with_baseline(plan.shared)]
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
    ranked = _ranked(plan, table, names[-1], warnings)
    spending = Answer("", [], {}) if plan.budget is None else shared_out(plan, offers, plan.budget)
    title = f"{plan.shared.name} in {len(plan.places):,} places"
    listed = {"warnings": pd.DataFrame({"warning": warnings})} if len(warnings) > _MOST_WARNINGS else {}
    return Answer(title, [ranked, *spending.sections], {"places": table} | spending.tables | listed)


def _ranked(plan: Plan, table: pd.DataFrame, name: str, warnings: list[str]) -> Section:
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
        ranking, title, unit = (
            of("sam_prevalence")[["value", "lower", "upper", "mc_error"]] * 100,
            "SAM today",
            "Children aged 6-59 months, %",
        )
        order = ranking.value.drop(ALL_PLACES).sort_values(ascending=False, kind="stable").index
        shown |= {"SAM cases": column("sam_cases"), "Deaths": column("deaths"), "Cost, USD": column("cost")}
        said = f"Today's programmes cost {shown['Cost, USD'][ALL_PLACES]} USD in all. Places are ranked by SAM."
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
        said = f"In all, {name} {outcome_in_words(*whole.values())}. Places are ranked by cost per DALY averted."
    rows = pd.DataFrame(shown).loc[[ALL_PLACES, *order]].rename(index={ALL_PLACES: "All places"})
    run = plan.shared.run
    opening = f"{len(plan.places):,} places, {run.start} to {run.end}. {said}"
    section = Section(
        "Places",
        [opening, *[_ONE_MORTALITY] * (plan.share_one_mortality and name != BASELINE)],
        notes=_notes(plan, warnings),
    )
    ranking = ranking.loc[order].dropna(subset="value")
    if plan.areas and len(ranking):
        section.figures["map"] = partial(place_plots.map_of, plan.areas, ranking.value.to_dict(), title, unit)
    if len(ranking) > 1:
        section.figures["ranking"] = partial(place_plots.ranking, ranking.head(_MOST_BARS), title, unit)
    return abridged(section, rows.reset_index(names="Place"), "Every place")


def _notes(plan: Plan, warnings: list[str]) -> list[str]:
    shared, run = plan.shared, plan.shared.run
    error = (
        f"Brackets hold 95% of {run.draws:,} draws of the inputs."
        if run.draws
        else f"± is one standard error from simulating {run.children:,} children in each place. It leaves out the "
        "surveys' own error, which is larger, so places that are close may be in either order."
    )
    first = plan.places[0].scenario(plan.draft)
    lender = first.profile.country.name if first.profile else DEFAULT_PLACE
    more = [f"There are {len(warnings) - _MOST_WARNINGS:,} more warnings in warnings.csv."] * (
        len(warnings) > _MOST_WARNINGS
    )
    return [
        f"Totals are undiscounted. {error}",
        *[_RANKING] * bool(shared.interventions),
        *[NO_VERDICT] * (shared.evidence == CURRENT and run.draws < 2 and bool(shared.interventions)),
        f"What a place has no figure for is {lender}'s, or borrowed as it is for {lender}. `amsim check` says what."
        if len({place.keys.get("country") for place in plan.places}) == 1
        else "What a place has no figure for is its country's.",
        definition_note(first.survey.definition),
        GLOSSARY,
        *(f"Take care: {warning}" for warning in warnings[:_MOST_WARNINGS]),
        *more,
    ]
