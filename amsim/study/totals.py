"""The few sums that every summary measure is made from. They are kept for each batch and each draw."""

from collections.abc import Mapping

import numpy as np

from amsim.inputs.packs.evidence import GROWTH
from amsim.inputs.packs.survey import DEFINITIONS
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import AGE_GROUPS, CASES_BY, FIRST_TREATED, Array, Care, Level, Stunting, Treatment, Wasting
from amsim.model.machinery.records import as_numbers, blank
from amsim.model.registry.cell import Cell

_ALL, _OLDER = np.s_[:], np.s_[FIRST_TREATED:]
_MAM = np.s_[Level.MAM_BETTER : Level.SAM]
_ENROLLED = np.s_[Treatment.RESPONDING : Treatment.NOT_RESPONDING + 1]

# Each total's field of the registry, its age groups, and the part of the field.
_SUMS: dict[str, tuple[str, slice, object]] = {
    "person_years": ("years", _ALL, ...),
    "older_years": ("years", _OLDER, ...),
    "sam_years": ("years", _OLDER, Level.SAM),
    "mam_years": ("years", _OLDER, _MAM),
    "sam_enrolled_years": ("years", _OLDER, (Level.SAM, _ENROLLED)),
    "mam_enrolled_years": ("years", _OLDER, (_MAM, _ENROLLED)),
    "stunted_years": ("exposed_years", _OLDER, np.s_[:, Stunting.MODERATE :]),
    "wasted_and_stunted_years": ("exposed_years", _OLDER, np.s_[Wasting.MAM :, Stunting.MODERATE :]),
    "height_years": ("height_moments", _OLDER, np.s_[:, :, 1]),
    "births": ("births", _ALL, ...),
    "birth_grams": ("birth_grams", _ALL, ...),
    "low_weight_births": ("low_weight_births", _ALL, ...),
    "mam_cases": ("moves", _ALL, (Wasting.MILD, Wasting.MAM)),
    "sam_cases": ("moves", _ALL, (Wasting.MAM, Wasting.SAM)),
    "mam_enrolments": ("units", _ALL, Care.MAM_TREATMENT),
    "sam_enrolments": ("units", _ALL, Care.SAM_TREATMENT),
    "deaths": ("expected_deaths", _ALL, ...),
    "ylls": ("ylls", _ALL, ...),
    "ylds": ("ylds", _ALL, ...),
    "cost": ("cost", _ALL, ...),
    **{
        f"{state}_{name}": (field, _ALL, care)
        for state, care in zip(("mam", "sam"), Care, strict=True)
        for name, field in {
            "cost": "cost",
            "sachets": "sachets",
            "spells": "eligible",
            "with_access": "reached",
        }.items()
    },
    **{f"years_{name}": ("years", np.s_[at : at + 1], ...) for at, name in enumerate(AGE_GROUPS)},
    **{f"deaths_{name}": ("expected_deaths", np.s_[at : at + 1], ...) for at, name in enumerate(AGE_GROUPS)},
}
_BY_MEASURE = [
    f"{years}_{definition}" for definition in DEFINITIONS for years in ("older_years", "sam_years", "wasted_years")
]
_IN_CARE = ("mam_care_years", "sam_care_years")
TOTALS = (*_SUMS, "kwashiorkor_years", *_BY_MEASURE, *_IN_CARE, "weighed_years", "underweight_years")


def weights_of_totals(scenario: Scenario, parameters: Mapping[str, float]) -> tuple[Array, Array]:
    """Which of one slot's numbers, by age group, are needed, and the matrix that turns those into TOTALS."""
    weights: Array = blank(Cell, (len(TOTALS), len(AGE_GROUPS)))
    rows, definition = dict(zip(TOTALS, weights, strict=True)), scenario.survey.definition
    for name, (field, ages, part) in _SUMS.items():
        rows[name][field][(ages, *part) if isinstance(part, tuple) else (ages, part)] = 1
    rows["kwashiorkor_years"]["years"][_OLDER, _MAM] = parameters["wasting.mam_oedema_share"]
    rows["kwashiorkor_years"]["years"][_OLDER, Level.SAM] = parameters["wasting.sam_oedema_share"]
    (_by_each_measure if scenario.model == GROWTH else _by_one_measure)(rows, definition)
    matrix = as_numbers(weights).reshape(len(TOTALS), -1)
    places = np.flatnonzero(matrix.any(axis=0))
    return places, matrix[:, places].T


def _by_one_measure(rows: dict[str, Array], definition: str) -> None:
    """The chain's states stand for the survey's measure, and it knows nothing of the others."""
    for name in ("older_years", "sam_years"):
        rows[f"{name}_{definition}"][:] = rows[name]
    rows[f"wasted_years_{definition}"]["years"][_OLDER, Level.MAM_BETTER :] = 1
    for name in _IN_CARE:
        rows[name][:] = rows[name.replace("care", "enrolled")]


def _by_each_measure(rows: dict[str, Array], surveys: str) -> None:
    """SAM and MAM are by the survey's measure, and a case counts as enrolled in whichever treatment it is."""
    for definition, (severe, wasted) in CASES_BY.items():
        rows[f"older_years_{definition}"][:] = rows["older_years"]
        rows[f"sam_years_{definition}"]["arm_years"][_OLDER, severe] = 1
        rows[f"wasted_years_{definition}"]["arm_years"][_OLDER, wasted] = 1
    severe, wasted = CASES_BY[surveys]
    for care, (state, cases) in enumerate({"mam": wasted & ~severe, "sam": severe}.items()):
        rows[f"{state}_years"]["years"] = rows[f"{state}_enrolled_years"]["years"] = 0
        rows[f"{state}_years"]["arm_years"][_OLDER, cases] = 1
        rows[f"{state}_enrolled_years"]["arm_years"][_OLDER, cases, 1] = 1
        rows[f"{state}_care_years"]["care_years"][:, care] = 1
    rows["weighed_years"][:] = rows["older_years"]
    rows["underweight_years"]["underweight_years"][_OLDER] = 1
