"""The published studies of the scorecard."""

import tomllib
from functools import cache

from attrs import field, frozen

from amsim.inputs.packs.files import BUNDLED

FIT, CHECK, CONTEXT = ROLES = ("fit", "check", "context")
NOT_GIVEN = float("nan")


@frozen(kw_only=True)
class Study:
    name: str
    title: str
    role: str
    unit: str
    source: str
    published: float = NOT_GIVEN
    lower: float = NOT_GIVEN
    upper: float = NOT_GIVEN
    bounds: str = "95% interval"
    place: str = ""  # if the figure holds for one place alone

    # How it is repeated. Each design uses a few of the rest.
    design: str
    outcome: str = ""
    months: list[float] = field(factory=list)  # the first and last age
    later_months: float = 0.0
    weeks: float = 0.0
    days: float = 0.0
    exposed: dict[str, list[str]] = field(factory=dict)
    unexposed: dict[str, list[str]] = field(factory=dict)
    arms: list[dict[str, float]] = field(factory=list)


@cache
def published_studies() -> dict[str, Study]:
    given = tomllib.loads((BUNDLED / "evidence" / "studies.toml").read_text(encoding="utf-8"))
    return {name: Study(name=name, **keys) for name, keys in given.items()}
