"""What a user may settle about a survey, how it was read, and what is still in doubt."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from amsim.errors import InputError

ROLES = {
    "sex": "sex",
    "age": "age in months",
    "age_days": "age in days",
    "age_years": "age in years",
    "birth_date": "date of birth",
    "survey_date": "date of the survey",
    "weight": "weight",
    "height": "height or length",
    "position": "lying or standing",
    "muac": "MUAC",
    "oedema": "oedema",
    "oedema_confirm": "oedema confirmed",
    "cluster": "cluster",
    "stratum": "stratum",
    "area": "area sampled apart",
    "sampling_weight": "sampling weight",
    "resident": "slept in the household",
}
# What one of each unit is in the first, which is the one that amsim works in.
UNITS = {
    "weight": {"kilograms": 1.0, "grams": 0.001, "hectograms": 0.1, "pounds": 0.45359237},
    "height": {"centimetres": 1.0, "millimetres": 0.1, "metres": 100.0, "inches": 2.54},
}
MISSING, MEASURED = "missing", "measured"
# These stand in for a value: an empty cell, a column's unit, and all that is not otherwise understood.
BLANK, UNIT, OTHERS = "(blank)", "unit", "others"
MEANINGS: dict[str, tuple[str, ...]] = {
    "sex": ("male", "female", MISSING),
    "position": ("lying", "standing", MISSING),
    **dict.fromkeys(("oedema", "oedema_confirm", "resident"), ("yes", "no", MISSING)),
    **dict.fromkeys(("birth_date", "survey_date"), (MISSING, "day_first", "month_first")),
    **dict.fromkeys(("age", "age_days", "age_years", "muac", "sampling_weight"), (MISSING, MEASURED)),
    **{role: (MISSING, MEASURED, *units) for role, units in UNITS.items()},
}
FLAGS = {"who": "WHO's", "smart": "SMART's"}


@frozen
class Choices:
    columns: Mapping[str, str] = field(factory=dict)  # the header of a role, or "" for none
    codes: Mapping[str, Mapping[str, str]] = field(factory=dict)  # by role, the meaning of a value
    flags: str = "who"


NO_CHOICES = Choices()


@frozen
class Code:
    value: str
    meaning: str | None  # None if it is not understood
    count: int


@frozen
class Reading:
    headers: list[str]
    columns: dict[str, str]
    codes: dict[str, list[Code]]


@frozen
class Doubt:
    """Settled by a meaning for the value if it has one, and otherwise by a column for the role."""

    role: str
    text: str
    value: str | None = None


class UnsettledError(InputError):
    def __init__(self, source: str, reading: Reading, doubts: list[Doubt]) -> None:
        super().__init__(f"{source}: {' '.join(doubt.text for doubt in doubts)}")
        self.source, self.reading, self.doubts = source, reading, doubts

    def __reduce__(self) -> tuple[Any, ...]:
        """The page reads uploads in another process."""
        return type(self), (self.source, self.reading, self.doubts)


def meanings_for(role: str, value: str) -> list[str]:
    """Those of a role's meanings that suit this value."""
    return [meaning for meaning in MEANINGS[role] if (meaning in UNITS.get(role, ())) == (value == UNIT)]
