"""A child's record in words: its state, what just changed, and what its hazards are made of."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from amsim.labels import (
    DAYS_PER_YEAR,
    EXIT_AGE,
    FEEDING_BY_AGE,
    FIRST_INFECTION,
    HAZARD_COUNT,
    INFECTIONS,
    LEVELS,
    SIX_MONTHS,
    STUNTING,
    TREATMENTS,
    WASTING,
    Array,
    Event,
    Level,
    Pricing,
    Treatment,
    Wasting,
)
from amsim.model.child import Child
from amsim.model.life import look_ahead
from amsim.model.machinery.records import Records
from amsim.model.machinery.sets import just, members_of
from amsim.model.parameters import Model
from amsim.model.programmes import combine_effects
from amsim.model.wasting import destination

_STATES = ("no wasting", "mild wasting", "MAM", "SAM")
_CAUSES = ("diarrhea", "LRI", "measles", "malnutrition (PEM)", "a birth-related cause", "another cause")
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
        "treatment": TREATMENTS[child.treatment] if child.wasting >= Wasting.MAM else "",
        **{cause: "ill" if ill else "susceptible" for cause, ill in zip(INFECTIONS, child.ill, strict=True)},
        "stunting": STUNTING[child.stunting],
        "breastfeeding": FEEDING_BY_AGE[child.age_group][child.feeding],
    }


def age_in_words(years: float) -> str:
    return f"{years * DAYS_PER_YEAR:.1f} days" if years < 1 / 6 else f"{years * 12:.1f} months"


def _wasting_of(child: Child) -> str:
    return _STATES[child.wasting] + (f" ({LEVELS[child.level][4:]})" if child.wasting == Wasting.MAM else "")


def condition(child: Child) -> str:
    parts = [_wasting_of(child)]
    if child.treatment:
        parts.append(TREATMENTS[child.treatment].replace("_", " "))
    if child.stunting:
        parts.append(f"{STUNTING[child.stunting]} stunting")
    return ", ".join(parts + [_CAUSES[cause] for cause in np.flatnonzero(child.ill)])


def happening(before: Child, after: Child, model: Model, titles: Sequence[str]) -> tuple[str, str]:
    """The kind of event that came between two copies of a record, and its story; empty if nothing changed."""
    event, offered = Event(before.next_event), after.wasting >= Wasting.MAM and after.age_reached >= SIX_MONTHS
    if event == Event.DEATH:
        return "death", f"dies of {_CAUSES[after.cause_of_death]}"
    if event == Event.ENROL:
        return "treatment", _CARE[Treatment(after.treatment)]
    if event < FIRST_INFECTION:
        recovers = "recovers with treatment" if before.treatment == Treatment.RESPONDING else "recovers"
        words = (
            f"{'worsens' if event == Event.WORSEN else recovers} from {_STATES[before.wasting]} to {_wasting_of(after)}"
        )
        return "wasting", words + (f"; {_CARE[Treatment(after.treatment)]}" if offered else "")
    if event != Event.BOUNDARY:
        cause = event - FIRST_INFECTION
        if not after.ill[cause]:
            return INFECTIONS[cause], f"gets over {_CAUSES[cause]}"
        given = members_of(after.paid_for & model.constants[0].priced_by[Pricing.DIARRHEA_EPISODE + cause])
        care = f", and is given {' and '.join(titles[each] for each in given)}" if given else ""
        return INFECTIONS[cause], f"falls ill with {_CAUSES[cause]}{care}"
    if not after.alive:
        turns_five = after.age_reached == EXIT_AGE
        return "exit", "turns five, and leaves the model" if turns_five else "is alive as the run ends"
    changes = list(_boundary_changes(before, after, titles))
    if offered and before.age_reached < SIX_MONTHS:
        changes.append(_CARE[Treatment(after.treatment)])
    elif after.treatment != before.treatment:
        changes.append(f"now {_CARE[Treatment(after.treatment)]}" if after.treatment else "loses access to treatment")
    if not changes and not np.array_equal(before.hazard, after.hazard):
        older = after.period == before.period
        changes.append("is old enough for other risks" if older else "meets a new season's or year's risks")
    return "boundary", "; ".join(changes)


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


def _hazards(model: Model, records: Records[Child], change: Callable[[Model, Child], None]) -> Array:
    """The hazards, then death by cause, of a copy of the child with one thing changed."""
    model, child = model._replace(calendar=model.calendar.copy()), records.copy()[0]
    change(model, child)
    look_ahead(model, child)
    return np.append(child.hazard, child.death_rate)


def _setting(field: str, value: float, index: Any = None) -> Callable[[Model, Child], None]:
    def change(model: Model, child: Child) -> None:
        if index is None:
            setattr(child, field, value)
        else:
            getattr(child, field)[index] = value

    return change


def _without(programme: int) -> Callable[[Model, Child], None]:
    def change(model: Model, child: Child) -> None:
        # An illness that began before the child was covered has no part of the programme in its length.
        shortened, effects = child.recovery_in_episode == child.effects.recovery, child.effects
        child.covered &= ~just(programme)
        combine_effects(model.constants[0], child)
        child.recovery_in_episode[shortened] = effects.recovery[shortened]

    return change


def _out_of_season(model: Model, child: Child) -> None:
    model.calendar["onset_rr"] = model.calendar["incidence_rr"] = 1


def competing(model: Model, records: Records[Child], titles: Sequence[str]) -> pd.DataFrame:
    """Each multiplier is found by taking its cause away and asking the model again, so no rule is restated here."""
    child = records[0]
    removals = {
        _STATES[child.wasting]: _setting("level", Level.NONE),
        f"{STUNTING[child.stunting]} stunting": _setting("stunting", 0),
        f"breastfeeding: {state_of(child)['breastfeeding']}": _setting("feeding", 0),
        "birth size": _setting("birth_size_rr", 1, np.s_[:]),
        "own vulnerability": _setting("onset_rr", 1),
        "season or shock": _out_of_season,
        **{titles[each]: _without(each) for each in members_of(child.covered)},
    }
    illnesses = {_CAUSES[cause]: _setting("ill", 0, cause) for cause in range(len(INFECTIONS))}
    rates = _hazards(model, records, lambda model, child: None)
    without = {name: _hazards(model, records, change) for name, change in (removals | illnesses).items()}

    rows = []
    for column in np.flatnonzero(rates * child.alive):
        if column != Event.DEATH:
            causes = (removals | illnesses) if column == Event.WORSEN else removals
            factors = {
                name: rates[column] / without[name][column] for name in causes if without[name][column] != rates[column]
            }
            base = rates[column] / np.prod(list(factors.values()))
            made_of = "".join(f" x {factor:.3g} ({name})" for name, factor in factors.items())
            rows.append((_event_words(child, column), rates[column], base, f"{base:.3g}{made_of}"))
    table = pd.DataFrame(rows, columns=["event", "rate_per_year", "base_rate", "made_of"])
    table.insert(2, "chance_first", table.rate_per_year / table.rate_per_year.sum())
    return table.sort_values("rate_per_year", ascending=False, ignore_index=True)


def _event_words(child: Child, column: Any) -> str:
    if column >= HAZARD_COUNT:
        return f"die of {_CAUSES[column - HAZARD_COUNT]}"
    if column >= FIRST_INFECTION:
        cause = column - FIRST_INFECTION
        return f"{'get over' if child.ill[cause] else 'fall ill with'} {_CAUSES[cause]}"
    if column == Event.ENROL:
        return "enrol in treatment"
    state = _STATES[destination(int(child.wasting), child.treatment, column)]
    return f"{'worsen' if column == Event.WORSEN else 'recover'} to {state}"
