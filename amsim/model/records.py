"""The layout of a child and of the calibrated model. Times are years from the run's first day; rates are per year."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from amsim.labels import CAUSE_COUNT, FEEDING_RANKS, INFECTION_COUNT, LEVELS, PROGRAMMES, SEASONAL, Array

# One element of a record array. A type checker cannot see its fields, so the name is for the reader.
Record = Any


class Event(IntEnum):
    """What can happen next. Those before BOUNDARY are competing hazards."""

    WORSEN = 0
    RECOVER = 1
    GIVEN_CURE = 2  # the plain SAM-to-mild arrow of the `given` method
    ENROL = 3
    DIARRHEA = 4  # falling ill or getting well, whichever the child can do
    LRI = 5
    MEASLES = 6
    DEATH = 7
    BOUNDARY = 8


HAZARD_COUNT = int(Event.BOUNDARY)
FIRST_INFECTION = int(Event.DIARRHEA)
CLOCK_COUNT = HAZARD_COUNT + 4 * FIRST_INFECTION  # the wasting hazards have a clock for each state
STREAM_COUNT = CLOCK_COUNT + 8
PROGRAMME_COUNT = len(PROGRAMMES)
ONSET = SEASONAL.index("onset")
FLAG = "u1"  # Numba has no arrays of booleans inside records
MOST_AGE_LIMITS = 32
MOST_BIRTH_CELLS, MOST_BIRTH_KNOTS = 128, 64


def layout(kind: str, **fields: int | tuple[int, ...]) -> list[tuple[Any, ...]]:
    """Fields of one type, each with its shape; () is a single value."""
    return [(name, kind, shape) for name, shape in fields.items()]


def record_type(fields: list[tuple[Any, ...]]) -> np.dtype[Any]:
    """A type whose elements have their fields as attributes in Python, as they do in compiled code."""
    return np.dtype((np.record, np.dtype(fields, align=True)))


def blank(shape: int | tuple[int, ...], dtype: np.dtype[Any]) -> Any:
    return np.zeros(shape, dtype)


CHILD = record_type(
    layout("f8", hazard=HAZARD_COUNT, clock=CLOCK_COUNT, spare_clock=(), death_rate=CAUSE_COUNT)
    # Its rates in its present wasting state. For each infection they are a pair: while well, and while ill.
    + layout("f8", onset=(), flip=(INFECTION_COUNT, 2), fatality=(INFECTION_COUNT, 2), feedback=(INFECTION_COUNT, 2))
    # `age_mark` is the last age limit passed, so comparing it with a limit is exact.
    + layout("f8", born=(), now=(), boundary=(), own_boundary=(), age_mark=(), life_line=2)
    + layout("f8", weeks=(), grams=(), grams_gained=(), birth_risk=2, onset_risk=())
    + layout("f8", stunting_quantile=(), stunting_percentile=(), height_score=(), feeding_percentile=())
    + layout("f8", switch_time=PROGRAMME_COUNT, access_changes=(), sqlns_dose=(), episode_start=(), cured_at=())
    + layout("u8", key=())
    + layout("u4", used=STREAM_COUNT, period=(), settled_until=(), age_index=(), episodes=())
    + layout("u1", pending=(), sex=(), group=(), wasting=(), level=(), treatment=(), stunting=(), feeding=(), cause=())
    + layout(FLAG, alive=(), died=(), ill=INFECTION_COUNT, zinc_course=(), had_access=(), cured_by_treatment=())
    + layout(FLAG, covered=PROGRAMME_COUNT, covered_at_baseline=PROGRAMME_COUNT),
)

# What holds for every child at every time. Pairs of treatment figures are (MAM, SAM).
RULES = record_type(
    layout("u8", seed=(), draw=())
    + layout("f8", end=(), ages=MOST_AGE_LIMITS, wasting_start=(), worse_share=(), low_weight_onset_rr=())
    + layout("f8", feedback=(INFECTION_COUNT, 4), disability=(4, 2**INFECTION_COUNT, 4))
    + layout("f8", scale_up_start=(), scale_up_end=(), coverage=(PROGRAMME_COUNT, 2), efficacy=(2, 2))
    + layout("f8", price=PROGRAMME_COUNT, grams=PROGRAMME_COUNT, enrol_rate=2, response_rate=2, clinics_start=())
    + layout("f8", sqlns_ages=2, sqlns_onset_rr=(), sqlns_stunting_rr=2, sqlns_share_of_year=(), zinc_rr=())
    + layout("f8", stunting_fall_per_gram=(), stunting_copula=(), underweight_quantile=(), malarious_share=())
    + layout("f8", vulnerability_spread=(), vulnerability_copula=())
    + layout(FLAG, targeted=()),
)

# A stretch of the calendar in which nothing changes. `slot` is its row of the registry, or -1 before the window.
# `next_change` is the first later period whose rates, multipliers or programmes differ, or that opens the window.
PERIOD = record_type(
    layout("f8", end=(), multiplier=len(SEASONAL))
    + layout("i8", slot=(), year=(), next_change=())
    + layout(FLAG, scaled_up=PROGRAMME_COUNT),
)

# One year, sex and age group, for a child with no risk and no programme. Cut-offs run from the worst category.
RATES = record_type(
    layout("f8", onset=4, recovery=4, given_cure=(), mortality=CAUSE_COUNT)
    + layout("f8", incidence=INFECTION_COUNT, cure=INFECTION_COUNT, cure_with_zinc=())
    + layout("f8", wasting_rr=(len(LEVELS), 2, INFECTION_COUNT), stunting_rr=(4, 2, INFECTION_COUNT))
    + layout("f8", feeding_rr=(FEEDING_RANKS, 2, INFECTION_COUNT))
    + layout("f8", stunting_cuts=3, stunting_quantiles=3, feeding_cuts=(2, FEEDING_RANKS - 1))
)

# One year and sex. `share` is of the most births that any year has; unused knots are infinite.
BIRTHS = record_type(
    layout("f8", share=(), underweight_copula=(), wasting_cuts=(2, 3))
    + layout("f8", cell_cuts=MOST_BIRTH_CELLS, cell_bounds=(MOST_BIRTH_CELLS, 4))
    + layout("f8", rank_grams=MOST_BIRTH_KNOTS, rank=MOST_BIRTH_KNOTS)
    + layout("f8", risk_weeks=MOST_BIRTH_KNOTS, risk_grams=MOST_BIRTH_KNOTS)
    + layout("f8", log_risk=(MOST_BIRTH_KNOTS, MOST_BIRTH_KNOTS, 2))
)


class Model(NamedTuple):
    """Everything a life depends on, for one scenario and one draw."""

    rules: Array  # one RULES
    calendar: Array  # PERIOD, in order
    rates: Array  # RATES by year, sex and age group
    births: Array  # BIRTHS by year and sex
    life_lines: Array  # life expectancy's intercept and slope, by year, sex and age limit
