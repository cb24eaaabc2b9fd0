"""The totals that a survey gives for a place."""

from typing import Any

from attrs import asdict, evolve, frozen

from amsim.inputs import fields, limits
from amsim.inputs.fields import Reader, key, number, proportion, whole
from amsim.inputs.tables.schema import NEXT_TO_NONE
from amsim.labels import EXIT_AGE, NEONATAL_END
from amsim.notes import Note

# What counts as wasted: by weight-for-height z-score, by mid-upper arm circumference, or by either.
WHZ, MUAC, COMBINED = DEFINITIONS = ("whz", "muac", "combined")
# Each chance of dying, with the age by which.
MORTALITY_AGES = {"neonatal_mortality": NEONATAL_END, "infant_mortality": 1.0, "under_five_mortality": EXIT_AGE}
SIZES = ("births", "children_under_five")
COUNTS = (*SIZES, "sam_admissions", "mam_admissions")
SECOND_MEASURE = {WHZ: MUAC, MUAC: WHZ, COMBINED: WHZ}  # that a survey of each definition may also give
_WASTING, _SAM = fields.zero_or(number(0.0001, 0.9)), fields.zero_or(number(0.00001, 0.9))


def figure(reader: Reader) -> Any:
    """A key that may have an interval. The field holds its central value, and a parameter the interval."""
    return key(fields.with_interval(reader), None)


@frozen
class Survey:
    wasting_prevalence: float | None = figure(_WASTING)
    sam_prevalence: float | None = figure(_SAM)
    stunting_prevalence: float | None = figure(fields.zero_or(number(0.0001, 0.95)))
    ages: str = key(fields.choice("6-59", "0-59"), "6-59")
    under_five_mortality: float | None = figure(fields.deaths_per_1000)
    births: float | None = figure(whole(1, limits.BIRTHS))
    place: str | None = key(fields.text, None)
    definition: str = key(fields.choice(*DEFINITIONS), WHZ)
    neonatal_mortality: float | None = figure(fields.chance_per_1000)
    infant_mortality: float | None = figure(fields.chance_per_1000)
    children_under_five: float | None = figure(whole(1, 5 * limits.BIRTHS))
    sam_admissions: float | None = figure(whole(0, limits.BIRTHS))  # a year
    mam_admissions: float | None = figure(whole(0, limits.BIRTHS))
    sam_point_coverage: float | None = figure(proportion)
    mam_point_coverage: float | None = figure(proportion)
    # The same children by a second measure, which the growth model meets too.
    wasting_prevalence_whz: float | None = figure(_WASTING)
    sam_prevalence_whz: float | None = figure(_SAM)
    wasting_prevalence_muac: float | None = figure(_WASTING)
    sam_prevalence_muac: float | None = figure(_SAM)

    def by(self, definition: str) -> tuple[float | None, float | None]:
        """Wasting and SAM, as far as they are given."""
        if definition == self.definition:
            return self.wasting_prevalence, self.sam_prevalence
        return getattr(self, f"wasting_prevalence_{definition}", None), getattr(
            self, f"sam_prevalence_{definition}", None
        )

    @property
    def describes_wasting(self) -> bool:
        return bool(self.wasting_prevalence or self.sam_prevalence or self.sets_coverage)

    @property
    def sets_coverage(self) -> dict[str, str]:
        """Each treatment whose coverage is to be solved for, with the key that gives it."""
        keys = [key for key in self.figures if key.endswith(("_admissions", "_point_coverage"))]
        return {f"{key[:3]}_treatment": key for key in keys}

    @property
    def figures(self) -> dict[str, float]:
        """Those that are given."""
        return {name: value for name, value in asdict(self).items() if isinstance(value, int | float)}


def least_of(key: str) -> float:
    """No rate can hold a prevalence of 0, by any measure."""
    return NEXT_TO_NONE.get(key.removesuffix(f"_{WHZ}").removesuffix(f"_{MUAC}"), 0)


def without_zeros(survey: Survey, file: str, notes: list[Note | str]) -> Survey:
    for name, given in survey.figures.items():
        if given == 0 and (share := least_of(name)):
            if name.startswith("sam"):
                share = min(share, (getattr(survey, name.replace("sam", "wasting")) or 1) / 3)
            survey = evolve(survey, **{name: share})  # type: ignore[arg-type]
            notes.append(Note("zero_prevalence", f"survey.{name}", file, share=share))
    return survey
