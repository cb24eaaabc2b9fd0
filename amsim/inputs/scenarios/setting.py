"""A place as it is today, apart from any plan or run, and the one fingerprint by which it is known again."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, TypeVar

import attrs
import numpy as np
from attrs import frozen

from amsim.inputs.packs.pack import COUNTRY, EVIDENCE, FILE, PACK, Pack
from amsim.inputs.packs.survey import Survey
from amsim.inputs.scenarios.scenario import BASELINE, Calibration, Rules, Run, Scenario, Seasons, Vulnerability
from amsim.labels import TREATED

Done = TypeVar("Done")


@frozen(eq=False)
class Setting:
    """All that calibration reads."""

    evidence: str
    model: str
    rules: dict[str, Rules]
    dates: tuple[date, date]
    calibration: Calibration
    survey: Survey
    seasons: Seasons
    vulnerability: Vulnerability
    pack: Pack
    treated: tuple[bool, ...]  # whether anyone is offered MAM treatment, and SAM treatment

    @property
    def baseline(self) -> Scenario:
        run = Run(start=self.dates[0], end=self.dates[1])
        return Scenario(
            BASELINE, self.evidence, self.pack, run, self.seasons, self.vulnerability, self.model, self.rules
        )


def setting_of(scenarios: Sequence[Scenario]) -> Setting:
    it, treated = scenarios[0], tuple(any(each.offers(name) for each in scenarios) for name in TREATED)
    dates = (it.run.start, it.run.end)
    sections = (it.calibration, it.survey, it.seasons, it.vulnerability)
    return Setting(it.evidence, it.model, it.rules, dates, *sections, it.pack, treated)


def fingerprint(setting: Setting, **more: Any) -> dict[str, str]:
    """A hash of each figure of the setting, and of any `more`, by the key to name if it differs."""
    found: dict[str, list[Any]] = {}
    for name, whole in (more | attrs.asdict(setting, recurse=False)).items():
        for key, part in _parts(name, whole):
            found.setdefault(key, []).append(part)
    return {key: digest(parts) for key, parts in found.items()}


def _parts(name: str, whole: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(whole, Pack):
        yield from _tables(whole)
        yield from ((f"programmes.{name}", it) for name, it in whole.programmes.items())
        beneath = whole.up_to(EVIDENCE).parameters
        for name, it in whole.parameters.items():
            yield f"parameters.{name}", (it.figures, it.distribution, it.layer == COUNTRY, beneath.get(name, it).value)
    elif name == "rules":
        yield from (part for treatment, own in whole.items() for part in _parts(f"parameters.{treatment}", own))
    elif attrs.has(type(whole)):
        yield from ((f"{name}.{key}", it) for key, it in attrs.asdict(whole).items())
    else:
        yield name, whole


def _tables(pack: Pack) -> Iterator[tuple[str, Any]]:
    if pack.beneath:
        yield from _tables(pack.beneath)
    for name, table in pack.tables.items():
        if not pack.beneath or table is not pack.beneath.tables[name]:
            yield f"tables.{name}" if pack.layer in (PACK, FILE) else pack.layer, table


def digest(thing: Any) -> str:
    return hashlib.sha256(repr(_plain(thing)).encode()).hexdigest()[:16]


def _plain(thing: Any) -> Any:
    if isinstance(thing, np.ndarray):  # in single precision, as machines differ in a rescaled table's last digits
        return thing.shape, hashlib.sha256(thing.astype(np.float32).tobytes()).digest()
    if attrs.has(type(thing)):
        thing = attrs.astuple(thing, recurse=False)
    if isinstance(thing, Mapping):
        thing = list(thing.items())
    return list(map(_plain, thing)) if isinstance(thing, list | tuple) else thing


def remembered(work: Callable[[], Done], setting: Setting, **more: Any) -> Done:
    """What `work` gave for the same fingerprint, if that was lately."""
    if not (kept := _shelf(digest(fingerprint(setting, **more)))):
        kept.append(work())
    return kept[0]


@lru_cache(maxsize=160)
def _shelf(key: str) -> list[Any]:
    return []
