"""The hazards that a child now runs, and what each is made of."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from amsim.labels import (
    FIRST_INFECTION,
    HAZARD_COUNT,
    INFECTIONS,
    STUNTING,
    Array,
    Event,
    Level,
)
from amsim.model.child import Child
from amsim.model.life import look_ahead
from amsim.model.machinery.records import Records
from amsim.model.machinery.sets import just, members_of
from amsim.model.parameters import Model
from amsim.model.programmes import combine_effects
from amsim.model.wasting import destination
from amsim.questions.narration import CAUSE_WORDS, STATE_WORDS, state_of


def _hazards(model: Model, records: Records[Child], change: Callable[[Model, Child], None]) -> Array:
    """The hazards, then death by cause, of a copy of the child with one thing changed."""
    model, child = model._replace(calendar=model.calendar.copy()), records.copy()[0]
    change(model, child)
    look_ahead(model, child)
    if model.constants[0].ladder.in_use:  # the steps themselves, and not the chances to take them
        child.hazard[[Event.WORSEN, Event.RECOVER]] = child.body.falling, child.body.rising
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


def _average_set_point(model: Model, child: Child) -> None:
    child.body.lift = 1


def _out_of_season(model: Model, child: Child) -> None:
    model.calendar["onset_rr"] = model.calendar["incidence_rr"] = 1


def competing(model: Model, records: Records[Child], titles: Sequence[str]) -> pd.DataFrame:
    """Each multiplier is found by taking its cause away and asking the model again, so no rule is restated here."""
    child = records[0]
    removals = {
        STATE_WORDS[child.wasting]: _setting("level", Level.NONE),
        f"{STUNTING[child.stunting]} stunting": _setting("stunting", 0),
        f"breastfeeding: {state_of(child)['breastfeeding']}": _setting("feeding", 0),
        "birth size": _setting("birth_size_rr", 1, np.s_[:]),
        "own vulnerability": _setting("onset_rr", 1),
        "own set point": _average_set_point,
        "weight and height": _setting("size_rr", 1),
        "season or shock": _out_of_season,
        **{titles[each]: _without(each) for each in members_of(child.covered)},
    }
    illnesses = {CAUSE_WORDS[cause]: _setting("ill", 0, cause) for cause in range(len(INFECTIONS))}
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
            rows.append((_event_words(model, child, column), rates[column], base, f"{base:.3g}{made_of}"))
    table = pd.DataFrame(rows, columns=["event", "rate_per_year", "base_rate", "made_of"])
    table.insert(2, "chance_first", table.rate_per_year / table.rate_per_year.sum())
    return table.sort_values("rate_per_year", ascending=False, ignore_index=True)


def _event_words(model: Model, child: Child, column: Any) -> str:
    if column >= HAZARD_COUNT:
        return f"die of {CAUSE_WORDS[column - HAZARD_COUNT]}"
    if column >= FIRST_INFECTION:
        cause = column - FIRST_INFECTION
        return f"{'get over' if child.ill[cause] else 'fall ill with'} {CAUSE_WORDS[cause]}"
    if column == Event.ENROL:
        return "enrol in treatment"
    if model.constants[0].ladder.in_use:
        return ("lose half a z-score", "gain half a z-score", "gain half a z-score with treatment")[column]
    state = STATE_WORDS[destination(int(child.wasting), child.treatment, column)]
    return f"{'worsen' if column == Event.WORSEN else 'recover'} to {state}"
