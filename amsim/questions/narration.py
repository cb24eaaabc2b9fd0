"""A child's record in words: its state, what just changed, and what its hazards are made of."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from amsim.labels import (
    DAYS_PER_YEAR,
    EXIT_AGE,
    FEEDING_BY_AGE,
    INFECTIONS,
    LEVELS,
    PROGRAMME_WORDS,
    PROGRAMMES,
    SIX_MONTHS,
    STUNTING,
    TREATMENTS,
    WASTING,
    Array,
    Level,
    Treatment,
    Wasting,
)
from amsim.model.life import refresh
from amsim.model.programmes import ONGOING
from amsim.model.records import FIRST_INFECTION, HAZARD_COUNT, Event, Model, Record
from amsim.model.wasting import destination

_STATES = ("no wasting", "mild wasting", "MAM", "SAM")
_CAUSES = ("diarrhea", "LRI", "measles", "malnutrition (PEM)", "a birth-related cause", "another cause")
_CARE = {
    Treatment.UNTREATED: "has no access to treatment",
    Treatment.WAITING: "has access to treatment, and waits to enrol",
    Treatment.RESPONDING: "enrols in treatment, and is responding",
    Treatment.NOT_RESPONDING: "enrols in treatment, but is not responding",
}


def state_of(child: Record) -> dict[str, str]:
    return {
        "wasting": WASTING[child.wasting],
        "substate": LEVELS[child.level].partition("_")[2],
        "treatment": TREATMENTS[child.treatment] if child.wasting >= Wasting.MAM else "",
        **{cause: "ill" if ill else "susceptible" for cause, ill in zip(INFECTIONS, child.ill, strict=True)},
        "stunting": STUNTING[child.stunting],
        "breastfeeding": FEEDING_BY_AGE[child.group][child.feeding],
    }


def age_in_words(years: float) -> str:
    return f"{years * DAYS_PER_YEAR:.1f} days" if years < 1 / 6 else f"{years * 12:.1f} months"


def condition(child: Record) -> str:
    parts = [_STATES[child.wasting] + (f" ({LEVELS[child.level][4:]})" if child.wasting == Wasting.MAM else "")]
    parts += [TREATMENTS[child.treatment].replace("_", " ")] * bool(child.treatment)
    parts += [f"{STUNTING[child.stunting]} stunting"] * bool(child.stunting)
    return ", ".join(parts + [_CAUSES[cause] for cause in np.flatnonzero(child.ill)])


def happening(before: Record, after: Record) -> tuple[str, str]:
    """The kind of event that came between two copies of a record, and its story."""
    event, offered = Event(before.pending), after.wasting >= Wasting.MAM and after.age_mark >= SIX_MONTHS
    if event == Event.DEATH:
        return "death", f"dies of {_CAUSES[after.cause]}"
    if event == Event.ENROL:
        return "treatment", _CARE[after.treatment]
    if event < FIRST_INFECTION:
        how = (
            "worsens"
            if event == Event.WORSEN
            else "recovers with treatment"
            if before.treatment == Treatment.RESPONDING
            else "recovers"
        )
        words = f"{how} from {_STATES[before.wasting]} to {condition(after).split(',')[0]}"
        return "wasting", words + (f"; {_CARE[after.treatment]}" if offered else "")
    if event != Event.BOUNDARY:
        cause = event - FIRST_INFECTION
        zinc = ", and is given zinc" * bool(cause == 0 and after.zinc_course)
        return INFECTIONS[cause], f"falls ill with {_CAUSES[cause]}{zinc}" if after.ill[
            cause
        ] else f"gets over {_CAUSES[cause]}"
    if not after.alive:
        return "exit", "turns five, and leaves the model" if after.age_mark == EXIT_AGE else "is alive as the run ends"
    changes = list(_boundary_changes(before, after))
    if offered and before.age_mark < SIX_MONTHS:
        changes.append(_CARE[after.treatment])
    elif after.treatment != before.treatment:
        changes.append(f"{'now ' + _CARE[after.treatment] if after.treatment else 'loses access to treatment'}")
    return "boundary", "; ".join(changes) or "goes on as before, though the scale-up has passed its percentile"


def _boundary_changes(before: Record, after: Record) -> Iterator[str]:
    if after.age_mark != before.age_mark:
        yield "enters a new age group" if after.group != before.group else "passes an age limit"
    if after.period != before.period:
        yield "enters a new calendar period"
    was, now = state_of(before), state_of(after)
    for risk in ("stunting", "breastfeeding"):
        if was[risk] != now[risk] and now[risk] != "not_applicable":
            yield f"{risk} is now {now[risk]}"
    for programme in ONGOING:
        if before.covered[programme] != after.covered[programme]:
            name = PROGRAMME_WORDS[PROGRAMMES[programme]][0]
            yield f"is {'now' if after.covered[programme] else 'no longer'} covered by {name}"


def _hazards(model: Model, records: Array, change: Callable[[Model, Record], None]) -> Array:
    """The hazards, then death by cause, of a copy of the child with one thing changed."""
    model, child = model._replace(calendar=model.calendar.copy()), records.copy()[0]
    change(model, child)
    refresh(model, child)
    return np.append(child.hazard, child.death_rate)


def _setting(field: str, value: float, index: Any = None) -> Callable[[Model, Record], None]:
    def change(model: Model, child: Record) -> None:
        if index is None:
            child[field] = value
        else:
            child[field][index] = value

    return change


def _out_of_season(model: Model, child: Record) -> None:
    model.calendar["multiplier"] = 1


def competing(model: Model, records: Array) -> pd.DataFrame:
    """Each multiplier is found by taking its cause away and asking the model again, so no rule is restated here."""
    child = records[0]
    removals = {
        _STATES[child.wasting]: _setting("level", Level.NONE),
        f"{STUNTING[child.stunting]} stunting": _setting("stunting", 0),
        f"breastfeeding: {state_of(child)['breastfeeding']}": _setting("feeding", 0),
        "birth size": _setting("birth_risk", 1, np.s_[:]),
        "own vulnerability": _setting("onset_risk", 1),
        "season or shock": _out_of_season,
        **{PROGRAMME_WORDS[PROGRAMMES[each]][0]: _setting("covered", 0, each) for each in ONGOING},
        "zinc": _setting("zinc_course", 0),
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


def _event_words(child: Record, column: Any) -> str:
    if column >= HAZARD_COUNT:
        return f"die of {_CAUSES[column - HAZARD_COUNT]}"
    if column >= FIRST_INFECTION:
        cause = column - FIRST_INFECTION
        return f"{'get over' if child.ill[cause] else 'fall ill with'} {_CAUSES[cause]}"
    if column == Event.ENROL:
        return "enrol in treatment"
    state = _STATES[destination(int(child.wasting), child.treatment, column)]
    return f"{'worsen' if column == Event.WORSEN else 'recover'} to {state}"
