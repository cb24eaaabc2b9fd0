"""The model's vocabulary. A member's lower-case name is its label in every table."""

from enum import IntEnum
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]

DAYS_PER_YEAR = 365.25
SEXES = ("female", "male")
AGE_GROUPS = ("early_neonatal", "late_neonatal", "1-5_months", "6-11_months", "12-23_months", "2-4_years")
NEONATAL_END = 28 / DAYS_PER_YEAR
SIX_MONTHS = 0.5
EXIT_AGE = 5.0
LOW_BIRTH_WEIGHT = 2500.0  # grams, or less
CARTON, SACHET_KCAL = 150, 500.0  # sachets of therapeutic food, and the energy in each
WASTE, BUFFER_MONTHS = 0.1, 2.0  # assumed in an order, unless the user gives others
AGE_EDGES = (0.0, 7 / DAYS_PER_YEAR, NEONATAL_END, SIX_MONTHS, 1.0, 2.0, EXIT_AGE)
FIRST_POSTNEONATAL = AGE_EDGES.index(NEONATAL_END)
FIRST_TREATED = AGE_EDGES.index(SIX_MONTHS)


def names(kind: type[IntEnum]) -> tuple[str, ...]:
    return tuple(member.name.lower() for member in kind)


class Wasting(IntEnum):
    NONE = 0
    MILD = 1
    MAM = 2  # moderate acute malnutrition: a weight-for-height z-score from -3 to -2
    SAM = 3  # severe acute malnutrition: below -3


class Level(IntEnum):
    """Wasting with MAM in two parts: worse MAM is its lower half, from -3 to -2.5."""

    NONE = 0
    MILD = 1
    MAM_BETTER = 2
    MAM_WORSE = 3
    SAM = 4


STATE_OF_LEVEL = (0, 1, 2, 2, 3)
LEVELS_TO_STATES = np.eye(len(Wasting))[list(STATE_OF_LEVEL)]  # the matrix that sums them


# The growth model's ladder of weight-for-height. Levels are groups of its rungs, which are numbered from the bottom.
RUNG, LADDER_FOOT = 0.5, -5.0  # z-scores
LEVEL_OF_RUNG = (4, 4, 4, 4, 3, 2, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0)
RUNGS = len(LEVEL_OF_RUNG)
SCORE_CUTOFFS = (-3.0, -2.0, -1.0)  # below which wasting or stunting is severe, moderate and mild
SEVERE_ARM, WASTED_ARM = 115.0, 125.0  # mm


_BY_WEIGHT, _BY_ARM = np.meshgrid([0, 0, 1, 2], [0, 1, 2], indexing="ij")
# By each definition, the pairs of a wasting state and an arm's (not wasted, MAM, SAM) that are SAM, and are wasted.
CASES_BY = {
    name: (severity == 2, severity >= 1)
    for name, severity in {"whz": _BY_WEIGHT, "muac": _BY_ARM, "combined": np.maximum(_BY_WEIGHT, _BY_ARM)}.items()
}


class Measure(IntEnum):
    """What a protocol or a study can judge a child by."""

    MUAC = 0  # mid-upper arm circumference, in mm
    WHZ = 1  # z-scores of weight-for-height, weight-for-age and height-for-age
    WAZ = 2
    HAZ = 3
    AGE_MONTHS = 4
    WEIGHT_KG = 5


class Outcome(IntEnum):
    """How a course of treatment ends, in the growth model."""

    CURED = 0
    DEFAULTED = 1
    DIED = 2
    NON_RESPONSE = 3
    TRANSFERRED = 4  # from MAM's programme to SAM's


class Treatment(IntEnum):
    UNTREATED = 0
    WAITING = 1  # has access and need, but has not yet come to the clinic
    RESPONDING = 2
    NOT_RESPONDING = 3
    QUEUED = 4  # at a clinic that has no place or no food yet


class Stunting(IntEnum):
    NONE = 0
    MILD = 1
    MODERATE = 2
    SEVERE = 3


class Cause(IntEnum):
    DIARRHEA = 0
    LRI = 1  # lower respiratory infection
    MEASLES = 2
    PEM = 3  # protein-energy malnutrition
    BIRTH_RELATED = 4
    OTHER = 5


class Event(IntEnum):
    """What can happen to a child next. Those before BOUNDARY are competing hazards."""

    WORSEN = 0
    RECOVER = 1
    GIVEN_CURE = 2  # SAM to mild at a published rate. It stands for treatment when rates are used uncalibrated
    ENROL = 3
    DIARRHEA = 4  # falling ill or getting well, whichever the child can do
    LRI = 5
    MEASLES = 6
    DEATH = 7
    BOUNDARY = 8  # no chance in it: an age limit, a new month, or a change of coverage


class Step(IntEnum):
    """What the first three events are on the ladder. `model/ladder/steps.py` says why."""

    CHANCE = 0  # to step down or up
    EXTRA_CHANCE = 1
    GAIN = 2  # a step up that is owed to treatment


class Care(IntEnum):
    """The two treatments. They are also the first two programmes of every run."""

    MAM_TREATMENT = 0
    SAM_TREATMENT = 1


class Pricing(IntEnum):
    """What a preventive programme's unit cost is for."""

    CHILD_YEAR = 0
    CHILD = 1
    BIRTH = 2
    COURSE = 3
    DIARRHEA_EPISODE = 4
    LRI_EPISODE = 5
    MEASLES_EPISODE = 6


class Only(IntEnum):
    """Whom a preventive programme is for, besides being of its ages."""

    ANYONE = 0
    LOW_BIRTH_WEIGHT = 1
    UNDERWEIGHT_MOTHER = 2
    MALARIOUS = 3
    AFTER_MAM_CURE = 4
    AFTER_SAM_CURE = 5


WASTING, LEVELS, TREATMENTS, STUNTING = names(Wasting), names(Level), names(Treatment), names(Stunting)
CAUSES, TREATED, PRICINGS, CONDITIONS = names(Cause), names(Care), names(Pricing), names(Only)[1:]
MEASURES, OUTCOMES, MOST_CRITERIA = names(Measure), names(Outcome), 6
INFECTIONS = CAUSES[: Cause.PEM]
INFECTION_COUNT, CAUSE_COUNT = len(INFECTIONS), len(CAUSES)
HAZARD_COUNT, FIRST_INFECTION = int(Event.BOUNDARY), int(Event.DIARRHEA)
FIRST_PREVENTIVE, MOST_PROGRAMMES = len(TREATED), 50
ACTS_ON = ("incidence", "mortality")  # what a relative risk can multiply

# A child's feeding is a rank, 0 being the safest. What a rank is called depends on the age group.
_YOUNG, _OLDER = ("exclusive", "predominant", "partial", "none"), ("continued", "discontinued")
FEEDING_BY_AGE = (("not_applicable",), _YOUNG, _YOUNG, _OLDER, _OLDER, ("not_applicable",))
FEEDING = _YOUNG + _OLDER
FEEDING_RANKS = len(_YOUNG)

# The onset rates in the order of the state left, then the untreated recoveries likewise, then the treated arrow.
TRANSITIONS = {
    "inc_rate_mild": ("none", "mild"),
    "inc_rate_mam": ("mild", "mam"),
    "inc_rate_sam": ("mam", "sam"),
    "rem_rate_mild": ("mild", "none"),
    "rem_rate_mam": ("mam", "mild"),
    "ux_rem_rate_sam": ("sam", "mam"),
    "tx_rem_rate_sam": ("sam", "mild"),
}
RATE_NAMES = tuple(TRANSITIONS)

# What seasons and shocks can multiply.
SEASONAL = (*INFECTIONS, "onset")


_WORDS = {"sam": "SAM", "mam": "MAM", "lri": "LRI", "pem": "PEM"}


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, this leaves SAM and USD as they are."""
    return words[:1].upper() + words[1:]


def words_for(label: str) -> str:
    return " ".join(_WORDS.get(word, word) for word in label.split("_"))
