"""A child's record in words: its state, and what just changed."""

from collections.abc import Iterator, Sequence

import numpy as np

from amsim.labels import (
    DAYS_PER_YEAR,
    EXIT_AGE,
    FEEDING_BY_AGE,
    FIRST_INFECTION,
    INFECTIONS,
    LEVELS,
    SIX_MONTHS,
    STUNTING,
    TREATMENTS,
    WASTING,
    Event,
    Pricing,
    Step,
    Treatment,
    Wasting,
)
from amsim.model.child import Child
from amsim.model.machinery.sets import just, members_of
from amsim.model.parameters import Model
from amsim.questions.sizing import in_care

STATE_WORDS = ("no wasting", "mild wasting", "MAM", "SAM")
CAUSE_WORDS = ("diarrhea", "LRI", "measles", "malnutrition (PEM)", "a birth-related cause", "another cause")
_CARE = {
    Treatment.UNTREATED: "has no access to treatment",
    Treatment.WAITING: "has access to treatment, and waits to enrol",
    Treatment.RESPONDING: "enrols in treatment, and is responding",
    Treatment.NOT_RESPONDING: "enrols in treatment, but is not responding",
}


def state_of(child: Child) -> dict[str, str]:
    return {
        "wasting": WASTING[child.wasting],
        "substate": LEVELS[child.level].partition("_")[2],
        "treatment": TREATMENTS[child.treatment] if child.wasting >= Wasting.MAM or child.treatment else "",
        **{cause: "ill" if ill else "susceptible" for cause, ill in zip(INFECTIONS, child.ill, strict=True)},
        "stunting": STUNTING[child.stunting],
        "breastfeeding": FEEDING_BY_AGE[child.age_group][child.feeding],
    }


def age_in_words(years: float) -> str:
    return f"{years * DAYS_PER_YEAR:.1f} days" if years < 1 / 6 else f"{years * 12:.1f} months"


def _wasting_of(child: Child) -> str:
    return STATE_WORDS[child.wasting] + (f" ({LEVELS[child.level][4:]})" if child.wasting == Wasting.MAM else "")


def condition(child: Child) -> str:
    parts = [_wasting_of(child)]
    if child.treatment:
        parts.append(TREATMENTS[child.treatment].replace("_", " "))
    if child.stunting:
        parts.append(f"{STUNTING[child.stunting]} stunting")
    return ", ".join(parts + [CAUSE_WORDS[cause] for cause in np.flatnonzero(child.ill)])


def happening(before: Child, after: Child, model: Model, titles: Sequence[str]) -> tuple[str, str]:
    """The kind of event that came between two copies of a record, and its story; empty if nothing changed."""
    event, offered = Event(before.next_event), after.wasting >= Wasting.MAM and after.age_reached >= SIX_MONTHS
    if event == Event.DEATH:
        return "death", f"dies of {CAUSE_WORDS[after.cause_of_death]}"
    on_the_ladder = bool(model.constants[0].ladder.in_use)
    kind, cared_for = in_care(before, after) if on_the_ladder else ("", "")
    if on_the_ladder and event < FIRST_INFECTION:
        return (kind, cared_for) if event == Event.ENROL else _step(before, after, cared_for)
    if event == Event.ENROL:
        return "treatment", _CARE[Treatment(after.treatment)]
    if event < FIRST_INFECTION:
        recovers = "recovers with treatment" if before.treatment == Treatment.RESPONDING else "recovers"
        verb = "worsens" if event == Event.WORSEN else recovers
        words = f"{verb} from {STATE_WORDS[before.wasting]} to {_wasting_of(after)}"
        return "wasting", words + (f"; {_CARE[Treatment(after.treatment)]}" if offered else "")
    if event != Event.BOUNDARY:
        cause = event - FIRST_INFECTION
        if not after.ill[cause]:
            return INFECTIONS[cause], f"gets over {CAUSE_WORDS[cause]}"
        given = members_of(after.paid_for & model.constants[0].priced_by[Pricing.DIARRHEA_EPISODE + cause])
        care = f", and is given {' and '.join(titles[each] for each in given)}" if given else ""
        return INFECTIONS[cause], f"falls ill with {CAUSE_WORDS[cause]}{care}"
    if not after.alive:
        turns_five = after.age_reached == EXIT_AGE
        return "exit", "turns five, and leaves the model" if turns_five else "is alive as the run ends"
    changes = list(_boundary_changes(before, after, titles))
    if on_the_ladder:
        if cared_for or not changes:
            return kind, "; ".join([*changes, cared_for])
    elif offered and before.age_reached < SIX_MONTHS:
        changes.append(_CARE[Treatment(after.treatment)])
    elif after.treatment != before.treatment:
        changes.append(f"now {_CARE[Treatment(after.treatment)]}" if after.treatment else "loses access to treatment")
    if not changes and not np.array_equal(before.hazard, after.hazard):
        older = after.period == before.period
        changes.append("is old enough for other risks" if older else "meets a new season's or year's risks")
    return "boundary", "; ".join(changes)


def _step(before: Child, after: Child, cared_for: str) -> tuple[str, str]:
    if after.body.rung == before.body.rung:
        return "", ""
    verb = "gains weight" if after.body.rung > before.body.rung else "loses weight"
    helped = " with treatment" if before.next_event == Step.GAIN else ""
    crossed = f", which is {STATE_WORDS[after.wasting]}" if after.wasting != before.wasting else ""
    words = f"{verb}{helped}, to a weight-for-height of {after.body.whz:.1f}{crossed}"
    return "step" if after.wasting == before.wasting else "wasting", "; ".join(filter(None, (words, cared_for)))


def _boundary_changes(before: Child, after: Child, titles: Sequence[str]) -> Iterator[str]:
    if after.age_group != before.age_group:
        yield "enters a new age group"
    if before.now < 0 <= after.now:
        yield "is counted from today, the run's first day"
    was, now = state_of(before), state_of(after)
    for risk in ("stunting", "breastfeeding"):
        if was[risk] != now[risk] and now[risk] != "not_applicable":
            yield f"now has {'no' if now[risk] == 'none' else now[risk]} {risk}"
    for programme in members_of(before.covered ^ after.covered):
        yield f"is {'now' if after.covered & just(programme) else 'no longer'} covered by {titles[programme]}"
