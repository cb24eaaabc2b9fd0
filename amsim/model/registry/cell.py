"""A registry is an array of cells, by slot of the calendar, sex and age group.

Its size does not depend on the number of children. Its last slot takes what happens before the run, and is dropped.
"""

from amsim.labels import (
    AGE_GROUPS,
    CAUSES,
    FEEDING_RANKS,
    INFECTIONS,
    MOST_PROGRAMMES,
    SEXES,
    Array,
    Care,
    Level,
    Outcome,
    Stunting,
    Treatment,
    Wasting,
)
from amsim.model.machinery.records import Floats, Record, Records, as_records, blank, per
from amsim.model.parameters import Model

RECOVERY_DAYS = (30, 60, 90, 180)
RELAPSE_MONTHS = (6, 12)
MOST_EPISODES = 6  # the last count is "this many or more"
_RISKS = (Wasting, Stunting, FEEDING_RANKS)


class Cell(Record):
    # Wasting and infections
    years: Floats = per(Level, Treatment)
    moves: Floats = per(Wasting, Wasting)  # from, to
    exposed_years: Floats = per(*_RISKS)
    ill_years: Floats = per(*_RISKS, INFECTIONS)
    cases: Floats = per(*_RISKS, INFECTIONS)
    infection_deaths: Floats = per(*_RISKS, INFECTIONS)  # expected
    recoveries: Floats = per(INFECTIONS)
    height_moments: Floats = per(2, Level, 3)  # before and from 18 months: years, years x score, years x score squared

    # Burden
    deaths: Floats = per(Wasting, CAUSES)
    expected_deaths: Floats = per(Wasting, CAUSES)  # hazard x time, which has the mean of `deaths` and less noise
    ylls: Floats = per(Wasting, CAUSES)
    ylds: Floats = per(Wasting, CAUSES)

    # Programmes, each counted in spells, births, episodes or years
    eligible: Floats = per(MOST_PROGRAMMES)
    reached: Floats = per(MOST_PROGRAMMES)
    units: Floats = per(MOST_PROGRAMMES)  # of what its price is for
    cost: Floats = per(MOST_PROGRAMMES)

    # Treatment
    spells: Floats = per(Care, 2)  # of MAM and of SAM, by whether they began with access
    gained_access: Floats = per(Care)  # after the spell began
    arrivals: Floats = per(Care)
    responses: Floats = per(Care)
    sachets: Floats = per(Care)
    deaths_waiting: Floats = per(Care)  # with access, before coming to the clinic
    deaths_queued: Floats = per(Care)

    # The growth model's alone
    arm_years: Floats = per(Wasting, 3, 2)  # then by the arm's state (not wasted, MAM, SAM), and by whether in care
    underweight_years: float
    care_years: Floats = per(Care)
    exits: Floats = per(Care, Outcome)
    exit_days: Floats = per(Care, Outcome)
    exit_sachets: Floats = per(Care, Outcome)

    # Births
    births: Floats = per(2)  # to mothers who are not underweight, and who are
    birth_grams: Floats = per(2)  # likewise
    low_weight_births: float
    preterm_births: float
    rank_moments: Floats = per(5)  # sums of the percentiles of weight and of height, their squares and their product
    survivors: Floats = per(2, 2)  # to 28 days: by whether of low weight, then by whether wasted

    # Episodes
    episodes_followed: Floats = per(RECOVERY_DAYS)
    episodes_cured: Floats = per(RECOVERY_DAYS)
    cures_followed: Floats = per(2, RELAPSE_MONTHS)  # by whether treatment brought the cure
    relapses: Floats = per(2, RELAPSE_MONTHS)
    leavers: Floats = per(MOST_EPISODES + 1)  # fifth birthdays, by the number of episodes before
    leavers_episodes: float

    # Clinics
    admission_wait_years: Floats = per(Care)
    clinic_years: float
    place_years: float
    stock_out_years: float
    sachets_delivered: float
    sachets_dispensed: float


Registry = Records[Cell]


def new_registry(model: Model) -> Registry:
    return blank(Cell, (model.calendar["slot"].max() + 2, len(SEXES), len(AGE_GROUPS)))


def as_cells(numbers: Array) -> Registry:
    return as_records(Cell, numbers)
