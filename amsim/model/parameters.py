"""What is known about a child's world. `calibration` fills these in from the inputs, and no life changes them."""

from typing import NamedTuple

from amsim.labels import (
    AGE_GROUPS,
    CAUSES,
    FEEDING_RANKS,
    FIRST_POSTNEONATAL,
    INFECTION_COUNT,
    INFECTIONS,
    MOST_PROGRAMMES,
    RUNGS,
    Care,
    Cause,
    Level,
    Only,
    Pricing,
    Stunting,
    Wasting,
)
from amsim.model.ladder_parameters import Ladder, Regimen
from amsim.model.machinery.records import Category, Floats, Integers, Key, Record, Records, per
from amsim.model.machinery.sets import ProgrammeSet

MOST_AGE_LIMITS = 32 + 2 * MOST_PROGRAMMES
MOST_BIRTH_CELLS, MOST_BIRTH_KNOTS = 128, 64


class Ramp(Record):
    """A share that the scale-up moves in a straight line."""

    baseline: float
    target: float


class Effects(Record):
    """Multipliers, from preventive programmes. 1 is no effect."""

    onset: Floats = per(Wasting)  # on the rate of worsening out of each state
    incidence: Floats = per(INFECTIONS)
    recovery: Floats = per(INFECTIONS)  # on the rate of getting well, so 2 halves an episode
    mortality: Floats = per(CAUSES)
    non_exclusive_feeding: float  # on the share not exclusively breastfed, under 6 months
    discontinued_feeding: float  # on the share no longer breastfed, at 6-23 months
    moderate_stunting: float  # on its prevalence
    severe_stunting: float


class Programme(Record):
    """A treatment has only a coverage here."""

    coverage: Ramp
    unit_cost: float
    stream: int  # the random number that gives a child its percentile; shared with the programme that it includes
    from_age: float
    until_age: float
    only: Category  # an Only
    years_eligible: float  # after meeting that condition; longer than childhood unless the condition is a cure
    includes: ProgrammeSet  # directly, or through another
    effects: Effects
    grams: float  # added to birth weight
    share_of_year: float  # under 1 if the scale-up runs in some months only


class Protocol(Record):
    """How a course of one of the two treatments goes."""

    enrol_rate: float  # for a child with access; infinite if there is no wait
    recovery_rate: float  # of responders, unless a child would do better untreated
    unit_cost: float
    sachets: float  # of therapeutic food
    regimen: Regimen  # on the ladder, where the two above are those of the standard regimen's mean course


class Constants(Record):
    """What holds for every child at every time."""

    seed: Key
    draw: Key
    end: float  # of the run
    age_limits: Floats = per(MOST_AGE_LIMITS)  # every age at which some rule changes, in order

    wasting_start_age: float  # until then a child stays in the state of its birth
    worse_mam_share: float
    feedback: Floats = per(INFECTIONS, Wasting)  # what an infection multiplies worsening out of each state by
    disability: Floats = per(Wasting, 2**INFECTION_COUNT, Cause.PEM + 1)  # see `registry.disability`

    low_weight_onset_rr: float
    vulnerability_spread: float  # the standard deviation of the log of a child's own risk of worsening
    vulnerability_correlation: float  # of that log with being short
    vulnerability_slows_recovery: bool
    stunting_correlation: float  # of height with birth weight, on the normal scale
    stunting_fall_per_gram: float  # in the prevalence of stunting, for a gram gained at birth
    underweight_quantile: float  # the share of mothers who are underweight, on the normal scale
    malarious_share: float  # of births

    ladder: Ladder
    clear_of_criteria: Floats = per(AGE_GROUPS, 2)  # a `Body.arm` and a `whz` above which no error could admit a child

    scale_up_start: float
    scale_up_end: float
    efficacy: Records[Ramp] = per(Care)  # the share of those enrolled who respond
    protocols: Records[Protocol] = per(Care, 2)  # today's, and the one that the scale-up brings in
    new_protocol: Ramp  # the share of spells that follow that one: from none to all
    new_criteria: bool  # whether that one admits other children
    targeted: bool  # whether added MAM treatment goes only to the young and the worse
    clinics_start: float  # from when clinics have limited places and food; infinite if never

    preventive: ProgrammeSet  # all the programmes but the two treatments
    adding_grams: ProgrammeSet  # those that add birth weight, themselves or by one that they include
    multiplying: ProgrammeSet  # likewise, those with any other effect
    after_birth: ProgrammeSet  # those that still act or cost after the day of birth
    priced_by: Integers = per(Pricing)  # the set of those priced each way
    only_for: Integers = per(Only)  # the set of those with each condition
    programmes: Records[Programme] = per(MOST_PROGRAMMES)


class Period(Record):
    """A stretch of the calendar, usually a year or a month, in which nothing changes."""

    end: float
    rates_change: float  # the start of the next period that differs in more than where it is counted
    programmes_change: float  # the start of the next one with another `scaling_up`
    slot: int  # its row of the registry, or -1 before the run's first day
    year: int  # its place in Model.rates
    onset_rr: float  # what seasons and shocks multiply worsening by
    incidence_rr: Floats = per(INFECTIONS)  # and each infection
    scaling_up: ProgrammeSet  # the others are at today's coverage: out of their months, or after `scale_up.until`


class RelativeRisks(Record):
    wasting: Floats = per(Level, CAUSES)
    stunting: Floats = per(Stunting, CAUSES)
    feeding: Floats = per(FEEDING_RANKS, CAUSES)


class Rates(Record):
    """Of one year, sex and age group, for a child with no risk factor and no programme."""

    onset: Floats = per(Wasting)  # worsening out of each state
    recovery: Floats = per(Wasting)  # out of each state to the next better one, untreated
    given_cure: float  # see Event.GIVEN_CURE
    steps_down: Floats = per(RUNGS)  # the ladder's, in place of those three
    steps_up: Floats = per(RUNGS)
    chance_rate: float  # see `ladder.steps`
    own_level_share: float  # over 1 in infants, so that a child's set point shows in full by six months
    incidence: Floats = per(INFECTIONS)  # while well
    infection_recovery: Floats = per(INFECTIONS)
    mortality: Floats = per(CAUSES)  # an infection's while ill (but see DIRECT_CAUSES); PEM's while wasted
    incidence_rr: RelativeRisks
    mortality_rr: RelativeRisks
    stunting_cutoffs: Floats = per(3)  # the percentiles below which a child is severely, moderately, mildly stunted
    stunting_quantiles: Floats = per(3)  # the same on the normal scale
    feeding_cutoffs: Floats = per(FEEDING_RANKS - 1)  # likewise, from the least breastfed


class SizeClass(Record):
    """One row of the table of gestation by birth weight."""

    weeks_start: float
    weeks_end: float
    grams_start: float
    grams_end: float


class Births(Record):
    """Of one year and sex. Knots that are not in use are infinite."""

    share: float  # these births, over those of both sexes in the year with the most
    sizes: Records[SizeClass] = per(MOST_BIRTH_CELLS)
    size_cutoffs: Floats = per(MOST_BIRTH_CELLS)  # cumulative shares of births
    rank_grams: Floats = per(MOST_BIRTH_KNOTS)
    rank: Floats = per(MOST_BIRTH_KNOTS)  # the share of babies lighter than each of `rank_grams`
    mother_correlation: float  # of her body mass with her baby's weight, on the normal scale
    low_weight_survivors: float  # their share of those who reach 28 days
    wasting_cutoffs: Floats = per(2, 3)  # cumulative shares from SAM: of heavier babies, and of low-weight ones
    wasting_quantiles: Floats = per(2, 3)  # the same on the normal scale
    risk_weeks: Floats = per(MOST_BIRTH_KNOTS)
    risk_grams: Floats = per(MOST_BIRTH_KNOTS)
    log_rr: Floats = per(MOST_BIRTH_KNOTS, MOST_BIRTH_KNOTS, FIRST_POSTNEONATAL)  # at those, by neonatal age group


class LifeLine(Record):
    """Life expectancy between two age limits: intercept + slope x age."""

    intercept: float
    slope: float


class Model(NamedTuple):
    """Everything a life depends on, for one scenario and one draw."""

    constants: Records[Constants]  # just one, since compiled code takes arrays faster than single records
    calendar: Records[Period]  # in order
    rates: Records[Rates]  # by year, sex and age group
    births: Records[Births]  # by year and sex
    life_lines: Records[LifeLine]  # by year, sex and age limit
