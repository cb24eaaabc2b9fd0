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
AGE_EDGES = (0.0, 7 / DAYS_PER_YEAR, NEONATAL_END, SIX_MONTHS, 1.0, 2.0, EXIT_AGE)
FIRST_POSTNEONATAL = AGE_EDGES.index(NEONATAL_END)
FIRST_TREATED = AGE_EDGES.index(SIX_MONTHS)


def names(kind: type[IntEnum]) -> tuple[str, ...]:
    return tuple(member.name.lower() for member in kind)


class Wasting(IntEnum):
    NONE = 0
    MILD = 1
    MAM = 2
    SAM = 3


class Level(IntEnum):
    """Wasting with MAM's two sub-states apart."""

    NONE = 0
    MILD = 1
    MAM_BETTER = 2
    MAM_WORSE = 3
    SAM = 4


STATE_OF_LEVEL = (0, 1, 2, 2, 3)


class Treatment(IntEnum):
    UNTREATED = 0
    WAITING = 1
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
    LRI = 1
    MEASLES = 2
    PEM = 3
    BIRTH_RELATED = 4
    OTHER = 5


class Effect(IntEnum):
    """What a relative risk acts on."""

    INCIDENCE = 0
    MORTALITY = 1


class Programme(IntEnum):
    MAM_TREATMENT = 0
    SAM_TREATMENT = 1
    SQLNS = 2
    IFA = 3
    MMS = 4
    BEP = 5
    BED_NETS = 6
    BREASTFEEDING_PROMOTION = 7
    PREVENTIVE_ZINC = 8
    THERAPEUTIC_ZINC = 9


WASTING, LEVELS, TREATMENTS, STUNTING = names(Wasting), names(Level), names(Treatment), names(Stunting)
CAUSES, EFFECTS, PROGRAMMES = names(Cause), names(Effect), names(Programme)
INFECTIONS = CAUSES[: Cause.PEM]
TREATED = PROGRAMMES[: Programme.SQLNS]
INFECTION_COUNT, CAUSE_COUNT = len(INFECTIONS), len(CAUSES)

# Each programme's name in words, and the unit that its price is for.
PROGRAMME_WORDS = {
    "mam_treatment": ("MAM treatment", "enrolment"),
    "sam_treatment": ("SAM treatment", "enrolment"),
    "sqlns": ("SQ-LNS", "child_year"),
    "ifa": ("iron-folate", "birth"),
    "mms": ("multiple micronutrients", "birth"),
    "bep": ("balanced energy-protein", "birth"),
    "bed_nets": ("bed nets", "birth"),
    "breastfeeding_promotion": ("breastfeeding promotion", "birth"),
    "preventive_zinc": ("preventive zinc", "child_year"),
    "therapeutic_zinc": ("therapeutic zinc", "episode"),
}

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
