"""What is known about one child."""

from amsim.labels import (
    CAUSES,
    FIRST_POSTNEONATAL,
    HAZARD_COUNT,
    INFECTIONS,
    MOST_PROGRAMMES,
    Care,
    Measure,
    Only,
    Treatment,
    Wasting,
)
from amsim.model.machinery.jit import rule
from amsim.model.machinery.records import Category, Count, Flags, Floats, Record, per
from amsim.model.machinery.sets import ProgrammeSet
from amsim.model.machinery.streams import Luck
from amsim.model.parameters import Effects, LifeLine


class Body(Record):
    """Its size, in the growth model. Scores are z-scores."""

    rung: Category
    whz: float  # weight-for-height: the foot of its rung, and its lifelong offset
    offset: float
    own_level: float  # its lifelong part of its set point
    gain_kept: float  # treatment's part
    gain_fading: float  # the rest of what treatment has added, which it is expected still to have
    lift: float  # what its set point multiplies steps up by, and divides steps down by
    falling: float  # its rates of stepping now
    rising: float

    lifelong_height: float  # height-for-age, as the chain would have it
    faltering: float  # what weight-for-height has added to that
    grown_at: float  # when `faltering` and `gain_fading` were brought up to date
    own_arm: float  # its lifelong part of its arm, in mm
    arm: float  # what its arm would be at two years, with its present scores
    seen: Floats = per(Measure)  # when it was last measured, with the errors

    # Kept for the registry
    arm_wasted_until: float
    arm_severe_until: float
    underweight: bool


class Course(Record):
    """Its latest course of treatment, in the growth model."""

    number: Count  # of admissions so far
    start: float
    days: float  # from then to its last visit
    days_to_visit: float  # from that to the next
    next_visit: float  # infinite if it is not in care
    last_visit: bool  # whether the next is at the longest stay
    visits: Count  # at which it was given food
    good_visits: Count  # running, at which it met the criterion for discharge
    sachets: float
    gain_rate: float  # if it responds
    outcome: Category  # an Outcome, once it has ended


class Child(Record):
    # Its state now
    alive: bool  # alive and still followed: false too once it turns five, or the run is over
    died: bool  # which tells those cases apart
    cause_of_death: Category  # a Cause
    wasting: Category  # a Wasting: none, mild, MAM or SAM
    level: Category  # a Level: the same, but with MAM split into better and worse
    treatment: Category  # a Treatment: where it stands with care for this spell of MAM or SAM
    care: Category  # a Care: which treatment that is of
    in_need: bool  # of it: by its state under the chain, and in the growth model by its last screening
    newly_found: bool  # that screening was this instant, and the child has yet to be referred
    protocol: Category  # by which this spell is treated: 0 for today's, and 1 for the scenario's
    ill: Flags = per(INFECTIONS)
    stunting: Category  # a Stunting
    feeding: Category  # breastfeeding, from 0 (the safest) to 3; FEEDING_BY_AGE has the names
    size_rr: float  # its relative risk of death from its weight and height; 1 under the chain

    # Its age, and its place in the calendar
    now: float
    born: float
    age_limits_passed: Count
    age_reached: float  # the last of `Constants.age_limits` passed: unlike `now - born`, rounding cannot blur it
    age_group: Category  # a place in AGE_GROUPS
    period: Count  # a place in Model.calendar
    life_expectancy: LifeLine

    # What comes next
    next_event: Category  # an Event
    boundary: float  # when the next Event.BOUNDARY falls, if nothing happens sooner
    rates_change: float  # when a season, a shock or a trend next changes the rates around it
    access_changes: float  # when the scale-up will give or take its access to treatment; infinite if never
    criteria_change: float  # when new criteria for admission reach it, in the growth model; likewise
    cover_changes: float  # when its preventive programmes may next change

    # Its hazards now, which follow from all the rest
    hazard: Floats = per(HAZARD_COUNT)  # of each Event
    death_rate: Floats = per(CAUSES)  # these sum to the hazard of Event.DEATH
    worsening: float  # that hazard, were it free of infection
    feedback: Floats = per(INFECTIONS)  # what each infection multiplies `worsening` by, while ill
    incidence: Floats = per(INFECTIONS)  # the hazard of falling ill, while well
    mortality_while_ill: Floats = per(INFECTIONS)
    mortality_while_well: Floats = per(INFECTIONS)  # 0 except in newborns
    recovery_in_episode: Floats = per(INFECTIONS)  # `effects.recovery` as it was when this illness began

    # Traits fixed at birth
    luck: Luck
    sex: Category  # a place in SEXES
    weeks: float  # of gestation
    grams: float  # its birth weight
    grams_gained: float  # the part of that which is due to a change from today's programmes
    birth_size_rr: Floats = per(FIRST_POSTNEONATAL)  # its relative risk of death in each neonatal age group
    onset_rr: float  # its relative risk of worsening, from low birth weight and vulnerability
    recovery_rr: float  # likewise of recovering without treatment
    stunting_percentile: float  # low is short
    stunting_quantile: float  # the same on the standard normal scale
    feeding_percentile: float  # low is least breastfed

    # Preventive programmes
    qualified_on: Floats = per(Only)  # when it last met each condition, such as a cure; minus infinity if never
    eligible: ProgrammeSet  # it is of their ages, and meets their conditions
    kept: ProgrammeSet  # given once, as a vaccine is, and so not lost if coverage falls
    covered: ProgrammeSet  # their effects act on it now
    ever_covered: ProgrammeSet
    effects: Effects  # of all its programmes together

    # What they cost
    paid_for: ProgrammeSet  # `covered`, less those that another of them includes
    charged: ProgrammeSet  # priced by the child or by the course, and that price has been counted

    # Its place in the line for each programme, treatments included
    reached_at_baseline: ProgrammeSet  # today's coverage is above its percentile
    access_percentile: float  # for treatment: in this spell, or in the growth model for life
    protocol_percentile: float  # likewise, for a new protocol
    switch_time: Floats = per(MOST_PROGRAMMES)  # when the scale-up crosses that percentile; infinite if never

    height_score: float  # its height-for-age z-score, which under the chain acts on nothing

    # Kept for the registry, and acting on nothing
    weight: float  # how many children it counts for; see `sampling`
    years_uncounted: float  # since its time in programmes was last counted, times its weight
    had_access: bool  # to treatment, at some time in this spell
    episodes: Count  # of acute malnutrition, so far
    episode_start: float
    cured_by_treatment: bool
    cured_at: float

    # Kept for the engines, where scenarios share a life
    unborn: bool  # it has its luck and its date of birth, and nothing else yet
    parts_at: float  # when prevention first differs among them, if treatment has not by then
    parts_by: ProgrammeSet  # the programmes that will differ for it
    paused_before: float  # the time of the event that they would not all take alike

    # The growth model's alone
    course: Course
    body: Body


@rule
def care_for(state: int) -> int:
    """The treatment that goes with MAM or SAM."""
    return Care.SAM_TREATMENT.value if state == Wasting.SAM else Care.MAM_TREATMENT.value


@rule
def is_enrolled(child: Child) -> bool:
    return child.treatment == Treatment.RESPONDING or child.treatment == Treatment.NOT_RESPONDING
