"""Which combination is worth buying, in what order, for a budget or toward a target?"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import attrs
import pandas as pd

from amsim.analysis import economics, optimisation
from amsim.analysis.optimisation import Point, Scores
from amsim.analysis.summary import last_year, pick
from amsim.inputs.packs.evidence import CURRENT
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import words_for
from amsim.questions.packages import Packages, grid_of
from amsim.questions.preparation import fastest, prepared
from amsim.report.content import Answer, Section
from amsim.report.headline import GLOSSARY
from amsim.report.numbers import MISSING, gain_in_words, in_words, plain
from amsim.report.periods import period_within
from amsim.report.pictures import STATES, economic_pictures
from amsim.report.terms import EFFECT_WORDS, NO_VERDICT, discounting, doubt, outcome_in_words
from amsim.report.value import discount_note, standing
from amsim.study.schedule import ExecutionOptions

SHARE_TARGETS = (*(f"{state}_prevalence" for state in STATES), "low_birth_weight_share")
TARGETS = (*SHARE_TARGETS, "under_five_mortality")


def combinations(
    scenario: Scenario,
    execution: ExecutionOptions,
    levels: Sequence[float] = (),
    budget: float | None = None,
    target: tuple[str, float] | None = None,
) -> Answer:
    grid_of(scenario, len(set(levels)) or 1)  # so that a bad one is refused before any work
    offer = Packages(*prepared(fastest(scenario)), execution, levels)
    offer.simulate(offer.grid)
    outcomes, terms = offer.outcomes(), attrs.asdict(scenario.economics)
    tables = economics.economic_tables(offer.draws, **terms) | {"shares": _shares(offer, outcomes)}
    sections = [_order(offer, outcomes, tables, terms), _shares_section(tables["shares"], terms)]
    chosen = {}
    if budget is not None:
        chosen["budget"], section = _for_budget(offer, budget)
        sections.append(section)
    if target is not None:
        chosen["target"], section = _for_target(offer, *target)
        sections.append(section)
    table = offer.table()
    table["chosen_for"] = [
        " ".join(goal for goal, point in chosen.items() if point and offer.names[point] == name)
        for name in table.package
    ]
    return Answer(f"Combinations of {scenario.name}", sections, {"packages": table, "summary": offer.summary} | tables)


def _cost_and_effect(step: Any) -> tuple[str, str]:
    return gain_in_words(step.cost, opposite="saved"), gain_in_words(step.effect)


def _order(offer: Packages, outcomes: pd.DataFrame, tables: dict[str, pd.DataFrame], terms: dict) -> Section:
    frontier, unit, run = tables["frontier"], EFFECT_WORDS[terms["effect"]], offer.scenario.run
    steps = list(frontier[frontier.status.isin([economics.CHEAPEST, economics.EFFICIENT])].itertuples())
    points = {name: point for point, name in offer.names.items()}
    rows = [("0", f"start from {steps[0].strategy}", *_cost_and_effect(steps[0]), MISSING)]
    for step, (before, after) in enumerate(pairwise(steps), start=1):
        old, new = points[before.strategy], points[after.strategy]
        added = tuple(to if to not in (0, was) else 0.0 for was, to in zip(old, new, strict=True))
        dropped = tuple(0.0 if to else was for was, to in zip(old, new, strict=True))
        change = ", ".join(
            f"{verb} {offer.name(part)}" for verb, part in (("add", added), ("drop", dropped)) if any(part)
        )
        rows.append((str(step), change, *_cost_and_effect(after), plain(after.icer, most=2)))
    order = pd.DataFrame(
        rows, columns=["Step", "Change", "Extra cost so far, USD", f"{unit}s averted so far", f"USD per further {unit}"]
    )
    numbers = {step.strategy: index for index, step in enumerate(steps)}
    best = tables["net_benefit"].groupby("threshold").best.first()
    stops = [f"At {limit:,.0f} USD per {unit}, stop after step {numbers.get(name, 0)}." for limit, name in best.items()]
    said = (
        f"{offer.scenario.place}. The order in which to buy, {discounting(terms['discount_rate'])}, from "
        f"{len(frontier)} packages simulated for {run.start} to {run.end}. "
        f"{NO_VERDICT if offer.scenario.evidence == CURRENT and run.draws < 2 else ' '.join(stops)}"
    )
    others = {"Package": frontier.strategy, "Standing": [standing(row, unit) for row in frontier.itertuples()]}
    notes = [
        "Every other package is dominated: one of these, or a mix of two, does more for the money.",
        *discount_note(terms),
        GLOSSARY,
    ]
    folded = {"Every package's standing": pd.DataFrame(others)}
    return Section("Order", [said], [order], economic_pictures(outcomes, terms), notes, folded)


def _shares(offer: Packages, outcomes: pd.DataFrame) -> pd.DataFrame:
    means, count = outcomes.groupby("strategy")[["cost", "effect"]].mean(), len(offer.groups)
    table = pd.DataFrame({"group": list(offer.groups)})
    table["effect_alone"] = [
        means.effect[offer.names[tuple(float(at == own) for at in range(count))]] for own in range(count)
    ]
    for column in ("effect", "cost"):
        table[column] = optimisation.shapley_values(
            {point: means[column][name] for point, name in offer.names.items()}, count
        )
    shares = table.effect / (table.effect.sum() or float("nan"))
    return table.assign(share_of_effect=shares, discount_rate=offer.scenario.economics.discount_rate)


def _shares_section(shares: pd.DataFrame, terms: dict) -> Section:
    unit = EFFECT_WORDS[terms["effect"]]
    shown = {
        "Group": shares.group,
        f"{unit}s averted alone": shares.effect_alone.map(gain_in_words),
        "Its part of all together": shares.effect.map(gain_in_words),
        "Share, %": [plain(share * 100, most=2) for share in shares.share_of_effect],
        "Its part of the cost, USD": [gain_in_words(cost, opposite="saved") for cost in shares.cost],
    }
    title = f"Each group's share of the joint effect, {discounting(terms['discount_rate'])}"
    note = "Parts are Shapley values: a group's gain, averaged over every order of adding the groups."
    return Section(title, tables=[pd.DataFrame(shown)], notes=[note])


def _best(offer: Packages, score: Callable[[], pd.DataFrame], limit: float) -> Point | None:
    """`score` gives two columns by package: what is to be least, and what must stay within the limit."""

    def simulate(points: list[Point]) -> Scores:
        offer.simulate(points)
        found = score()
        return {point: tuple(found.loc[name]) for point, name in offer.names.items()}

    scores = simulate([])
    return optimisation.best_of(scores, limit) if offer.levels else optimisation.search(scores, limit, simulate)


def _last_period(offer: Packages) -> str:
    run = offer.scenario.run
    return period_within(run.start, run.end, run.end.year)


def _outcome(offer: Packages, point: Point) -> str:
    name, year = offer.names[point], last_year(offer.summary)

    rows = [pick(offer.summary, measure).loc[name] for measure in ("deaths_averted", "dalys_averted", "extra_cost")]
    sam = pick(offer.summary, "sam_prevalence", year).loc[name]
    return (
        f"{offer.in_words(point)}. Simulated and undiscounted, it {outcome_in_words(*rows)} "
        f"(±{in_words(rows[-1].mc_error)}), and leaves SAM at {in_words(sam.value * 100, doubt(sam) * 100)}% "
        f"in {_last_period(offer)}."
    )


def best_within(offer: Packages, budget: float) -> Point:
    """The package that does most for this much more than baseline."""

    def score() -> pd.DataFrame:
        return pd.concat(
            [-offer.outcomes().groupby("strategy").effect.mean(), pick(offer.summary, "extra_cost").value], axis=1
        )

    offer.simulate(offer.grid)
    point = _best(offer, score, budget)
    assert point is not None, "the baseline costs nothing extra, and a budget is never negative"
    return point


def _for_budget(offer: Packages, budget: float) -> tuple[Point | None, Section]:
    point = best_within(offer, budget)
    said = f"The best package for {budget:,.0f} USD more than baseline, over the whole run, is {_outcome(offer, point)}"
    terms = offer.scenario.economics
    note = f"The best averts most {EFFECT_WORDS[terms.effect]}s, {discounting(terms.discount_rate)}."
    return point, Section("For the budget", [said], notes=[f"{note} The budget is undiscounted."])


def _for_target(offer: Packages, measure: str, limit: float) -> tuple[Point | None, Section]:
    year = last_year(offer.summary)

    def score() -> pd.DataFrame:
        return pd.concat([pick(offer.summary, "extra_cost").value, pick(offer.summary, measure, year).value], axis=1)

    point, reached = _best(offer, score, limit), pick(offer.summary, measure, year)
    goal, found = f"{words_for(measure)} to {limit:g} in {_last_period(offer)}", point
    if point is None:
        point = min(offer.names, key=lambda each: reached.value[offer.names[each]])
    row = reached.loc[offer.names[point]]
    level = f"{plain(row.value, row.mc_error)} ±{plain(row.mc_error, most=1)}"
    opening = f"The cheapest package that brings {goal}" if found else f"No package brings {goal}. The nearest"
    return found, Section("For the target", [f"{opening} reaches {level}. It is {_outcome(offer, point)}"])
