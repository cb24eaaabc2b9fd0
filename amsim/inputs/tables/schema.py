"""What each table holds: its columns, its labels, the cells that it must fill and the values that they can take."""

from collections.abc import Mapping

import numpy as np
from attrs import field, frozen

from amsim.inputs import limits
from amsim.inputs.tables import spellings
from amsim.labels import (
    AGE_GROUPS,
    CAUSES,
    FEEDING,
    FEEDING_BY_AGE,
    FIRST_POSTNEONATAL,
    INFECTIONS,
    RATE_NAMES,
    STUNTING,
    WASTING,
    Array,
    Cause,
)

PROPORTION, RATE, RATIO, COUNT = "proportion", "rate", "ratio", "count"
# A survey's 0.0% is under 0.05%, and no rate can hold a prevalence of exactly 0.
NEXT_TO_NONE = {"wasting_prevalence": 0.0003, "sam_prevalence": 0.0001, "stunting_prevalence": 0.0003}
NAMED_CAUSES = CAUSES[: Cause.OTHER]


@frozen
class Schema:
    name: str
    kind: str
    limit: float
    labels: tuple[str, ...]  # empty where the file chooses them
    label_columns: Mapping[str, tuple[str, ...]] = field(factory=dict)  # each with its other names
    label_spellings: Mapping[str, str] = field(factory=dict)

    def ages_of(self, label: str) -> Array:
        """Which age groups a label has a figure for."""
        risk, category = label.split(".")[:2] if self.kind == RATIO else (self.name.removesuffix("_prevalence"), label)
        groups = np.arange(len(AGE_GROUPS))
        if risk == "breastfeeding":
            return np.array([category in categories for categories in FEEDING_BY_AGE])
        if self.kind == COUNT:
            return groups == 0
        from_birth = self.name in ("incidence", "mortality") or (self.kind == RATIO and risk == "wasting")
        return groups >= (0 if from_birth else FIRST_POSTNEONATAL)


_CATEGORY = {"category": ("parameter", "state")}
_CAUSE = {"cause": ("cause_name", "affected_entity", "disease", "cause_id")}
_RISK = {"risk": ("rei_name", "risk_factor"), **_CATEGORY, **_CAUSE, "acts_on": ("affected_measure",)}
_AT_RISK = {spelling: cause for spelling, cause in spellings.CAUSE.items() if cause not in ("all", "birth_related")}
_AT_RISK |= dict.fromkeys(("other", "other_causes"), "other")
_INFECTION = {spelling: cause for spelling, cause in spellings.CAUSE.items() if cause in INFECTIONS}

# Those that weigh the others come first: person-time needs births and mortality, and a rate's weight is prevalence.
SCHEMAS = {
    schema.name: schema
    for schema in (
        Schema("births", COUNT, 2e8, ("births",)),
        Schema("mortality", RATE, limits.NEONATAL_MORTALITY, ("all", *NAMED_CAUSES), _CAUSE, spellings.CAUSE),
        Schema("incidence", RATE, limits.INCIDENCE, INFECTIONS, _CAUSE, _INFECTION),
        Schema("wasting_prevalence", PROPORTION, 1, WASTING, _CATEGORY, spellings.WASTING),
        Schema("stunting_prevalence", PROPORTION, 1, STUNTING, _CATEGORY, spellings.STUNTING),
        Schema("breastfeeding_prevalence", PROPORTION, 1, FEEDING, _CATEGORY, spellings.FEEDING),
        Schema("wasting_rates", RATE, limits.WASTING_RATE, RATE_NAMES, {"parameter": ("transition",)}, spellings.RATE),
        Schema("relative_risks", RATIO, limits.RELATIVE_RISK, (), _RISK, _AT_RISK),
    )
}
TABLE_NAMES = (*SCHEMAS, "life_expectancy", "birth_size")
