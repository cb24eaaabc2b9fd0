"""The scenarios of a run as plans, and the party that any set of them makes."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from amsim.engines.parting import Party, Plan
from amsim.labels import FIRST_PREVENTIVE, Array
from amsim.model.machinery.records import blank
from amsim.model.machinery.sets import members_of, set_of
from amsim.model.parameters import Model

MOST_MEMBERS = 62  # as a set of them is one integer


def _numbered(keys: Sequence[Hashable]) -> list[int]:
    return [keys.index(key) for key in keys]


def _kinds(model: Model, by_event: bool) -> tuple[Hashable, Hashable]:
    """What plans must share to treat a child alike, and to be alike in all else but coverage and efficacy."""
    rest = np.frombuffer(bytearray(model.constants.tobytes()), model.constants.dtype)
    constants, protocols = rest[0], rest[0].protocols
    dates = (constants.scale_up_start, constants.scale_up_end)
    today, new = (protocols[:, which].tobytes() for which in range(2))
    courses = (new, bool(constants.targeted), new != today and dates)
    criteria: tuple[Hashable, ...] = (protocols["regimen"]["admit"].tobytes(), bool(constants.new_criteria) and dates)
    if not by_event:
        criteria += (courses, dates, constants.efficacy.tobytes(), constants.programmes[:FIRST_PREVENTIVE].tobytes())

    protocols[:, 1] = protocols[:, 0]
    constants.programmes["coverage"]["target"] = constants.efficacy["target"] = 0
    constants.scale_up_start = constants.scale_up_end = constants.targeted = False
    running = model.calendar["scaling_up"]
    by_season = running & ~np.bitwise_and.reduce(running)
    return courses, (criteria, rest.tobytes(), model.calendar["end"].tobytes(), by_season.tobytes())


def plans_of(models: Sequence[Model], by_event: bool = True) -> Party:
    """Unless lives go `by_event`, there is no looking one event ahead, and treatment parts them on its first day."""
    plans, constants = blank(Plan, len(models)), [model.constants[0] for model in models]
    plans["member"] = 1 << np.arange(len(models))
    for plan, model, own in zip(plans, models, constants, strict=True):
        changes = model.calendar["scaling_up"].any()
        plan.start, plan.end = (own.scale_up_start, own.scale_up_end) if changes else (math.inf, math.inf)
        plan.coverage, plan.efficacy = own.programmes["coverage"], own.efficacy
    courses, others = zip(*(_kinds(model, by_event) for model in models), strict=True)
    plans["protocols"], plans["kind"] = _numbered(courses), _numbered(others)
    return plans


def party_of(plans: Party, members: int) -> Party:
    party: Party = plans[members_of(members)]
    party["first_day"] = party["start"].min() if len(party) > 1 else math.inf
    ramps: Array = party["coverage"]
    # Where the scale-ups have the same dates, so has a ramp that they share.
    same_dates = len({(plan.start, plan.end) for plan in party}) == 1
    differing = (ramps["target"] != (ramps["target"][0] if same_dates else ramps["baseline"])).any(axis=0)
    party["differing"] = set_of([index for index in np.flatnonzero(differing).tolist() if index >= FIRST_PREVENTIVE])
    return party


def alone() -> Party:
    """For a life in one scenario, which never parts."""
    party = blank(Plan, 1)
    party["first_day"] = math.inf
    return party
