"""The few sums that every summary measure is made from. They are kept for each batch and each draw."""

from collections.abc import Mapping

import numpy as np

from amsim.labels import AGE_GROUPS, FIRST_TREATED, Array, Care, Level, Stunting, Treatment, Wasting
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
TOTALS = (*_SUMS, "kwashiorkor_years")


def weights_of_totals(parameters: Mapping[str, float]) -> tuple[Array, Array]:
    """Which of one slot's numbers, by age group, are needed, and the matrix that turns those into TOTALS."""
    weights: Array = blank(Cell, (len(TOTALS), len(AGE_GROUPS)))
    for row, (field, ages, part) in zip(weights, _SUMS.values(), strict=False):
        row[field][(ages, *part) if isinstance(part, tuple) else (ages, part)] = 1
    weights[-1]["years"][_OLDER, _MAM] = parameters["wasting.mam_oedema_share"]
    weights[-1]["years"][_OLDER, Level.SAM] = parameters["wasting.sam_oedema_share"]
    matrix = as_numbers(weights).reshape(len(TOTALS), -1)
    places = np.flatnonzero(matrix.any(axis=0))
    return places, matrix[:, places].T
