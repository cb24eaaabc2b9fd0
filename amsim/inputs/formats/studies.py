"""The published studies of the scorecard."""

import tomllib
from functools import cache
from typing import Any

import numpy as np
from attrs import field, fields_dict, frozen

from amsim.inputs.packs.evidence import CHAIN
from amsim.inputs.packs.files import BUNDLED
from amsim.labels import DAYS_PER_YEAR, Array

FIT, CHECK, CONTEXT = ROLES = ("fit", "check", "context")
NOT_GIVEN = float("nan")


@frozen
class Arm:
    """How the children of a study differ from the scenario's baseline."""

    coverages: tuple[tuple[str, float], ...] = ()
    dose: tuple[str, ...] = field(default=(), converter=tuple)  # SAM's, in sachets a day
    protocol: str = ""  # a bundled one
    fed: bool = False  # whether everyone is admitted to MAM treatment on the run's first day
    wasting: float = 0.0  # another place, with this prevalence and no treatment
    country: str = ""  # or a country, with its own admissions
    sam_admissions: int = 0


def _arm(keys: dict[str, Any]) -> Arm:
    """Any key that is not a field is a programme, with its coverage."""
    own = {key: it for key, it in keys.items() if key in fields_dict(Arm)}
    return Arm(tuple((key, it) for key, it in keys.items() if key not in own), **own)


@frozen(kw_only=True)
class Study:
    """studies.toml explains the keys."""

    name: str
    title: str
    role: str
    chain_role: str = ""
    unit: str
    source: str
    published: float = NOT_GIVEN
    lower: float = NOT_GIVEN
    upper: float = NOT_GIVEN
    bounds: str = "95% interval"
    place: str = ""  # if the figure holds for one place alone

    # How it is repeated. Each design uses a few of the rest.
    design: str
    figure: str = ""
    arms: tuple[Arm, ...] = (Arm(),)
    months: list[float] = field(factory=list)
    every_months: float = 1.0
    at_months: list[float] = field(factory=list)
    enrols: str = "visits"
    who: list[str] = field(factory=list)
    against: list[str] = field(factory=list)
    days: float = 0.0
    every_days: float = DAYS_PER_YEAR / 12
    outcome: list[str] = field(factory=list)
    unless: list[str] = field(factory=list)
    or_death: bool = False
    inverse: bool = False
    programme: str = "sam_treatment"

    @property
    def visit_months(self) -> Array:
        return (
            np.array(self.at_months) if self.at_months else np.arange(self.months[0], self.months[1], self.every_months)
        )

    def role_under(self, model: str) -> str:
        return self.chain_role if model == CHAIN and self.chain_role else self.role


@cache
def published_studies() -> dict[str, Study]:
    given = tomllib.loads((BUNDLED / "evidence" / "studies.toml").read_text(encoding="utf-8"))
    return {
        name: Study(name=name, arms=tuple(map(_arm, keys.pop("arms", [{}]))), **keys) for name, keys in given.items()
    }
