"""What is known about growth and its treatment. These are parts of `Constants`, and are blank under the chain."""

from amsim.labels import AGE_GROUPS, MOST_CRITERIA, SEXES, Measure
from amsim.model.machinery.records import Floats, Record, Records, per

SHORTEST_CM, LONGEST_CM, WEEKS = 45, 120, 262
HEIGHT_SCORES = 19  # whole ones, about 0


class Criterion(Record):
    """Met if every measure is within its limits, most of which are infinite."""

    lower: Floats = per(Measure)
    upper: Floats = per(Measure)


class Regimen(Record):
    """A treatment's rules, pace and prices."""

    admit: Records[Criterion] = per(MOST_CRITERIA)  # any one admits
    admit_count: int
    discharge: Criterion
    dose_for: Records[Criterion] = per(MOST_CRITERIA)  # the first that is met holds, and the last in use always is
    dose: Floats = per(MOST_CRITERIA, 2)  # sachets a day: for any child, and for each kg
    standard_dose: Floats = per(2)
    visit_years: float
    longest_years: float
    gain_rate: float  # a responder's extra steps up, on the standard dose
    default_rate: float

    admission_cost: float
    visit_cost: float  # each time that food is handed out
    sachet_cost: float  # for each sachet of the dose
    issued_per_sachet: float  # likewise; 1 unless the user says how many sachets a course takes


class Standards(Record):
    """WHO's L, M and S for one sex. Size is length, which is 0.7 cm more than the height measured from two years."""

    length_for_age: Floats = per(WEEKS, 3)
    weight_for_age: Floats = per(WEEKS, 3)
    weight_for_length: Floats = per(LONGEST_CM - SHORTEST_CM + 1, 3)
    underweight_below: Floats = per(62, HEIGHT_SCORES)  # a weight-for-height, by month of age and height-for-age


class Arm(Record):
    """In mm."""

    at_two_years: Floats = per(SEXES)  # with both scores at 0
    per_whz: float
    per_haz: float
    per_log_age: float
    per_log_age_squared: float
    lifelong_spread: float
    never_wasted_above: Floats = per(AGE_GROUPS)  # an arm at two years, of a child who is now in each age group
    stretch: float  # of the distance below 125 mm; 1 unless a survey gives SAM by the arm


class Ladder(Record):
    """Scores are z-scores, and a spread is a standard deviation."""

    in_use: bool
    lifelong_spread: float  # of set points
    pull: float  # what a z-score of distance from the set point adds to the log of the rate of stepping back
    return_years: float
    lasting_share: float
    causal_share: float
    faltering: float  # height-for-age lost in a year, for each z-score that weight-for-height is below 0
    catch_up: float  # the rate at which that is made good
    weight_slopes: Floats = per(3)  # of the log hazard of death
    height_slopes: Floats = per(3)
    arm: Arm

    errors: Floats = per(Measure)  # the spread of each measurement; weight's follows from the scores'
    judges_weight: bool  # whether any criterion is of height, weight or weight-for-age
    review_years: float
    dose_elasticity: float
    standards: Records[Standards] = per(SEXES)
