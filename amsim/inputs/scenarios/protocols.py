"""Protocols to compare in one place. Each is a scenario file, of which only the treatments' keys are used."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from attrs import evolve, frozen

from amsim.errors import InputError, refuse
from amsim.inputs.packs.evidence import CHAIN, CURRENT, GROWTH
from amsim.inputs.packs.files import BUNDLED
from amsim.inputs.scenarios.keys import Key
from amsim.inputs.scenarios.layers import Layer, read_file
from amsim.inputs.scenarios.loading import Draft, draft_of
from amsim.inputs.scenarios.models import only_in
from amsim.inputs.scenarios.scenario import PROTOCOL, RULES, Intervention, Scenario
from amsim.labels import TREATED
from amsim.notes import Note

TITLES = {
    "standard": "Standard",
    "sam_alone": "SAM alone",
    "muac_alone": "SAM by the arm",
    "muac_or_underweight": "Arm or underweight",
    "compas": "ComPAS",
    "optima": "OptiMA",
    "high_risk_mam": "SAM and high-risk MAM",
}
_OF_NO_PLACE = ("format", "name", "scale_up", "groups")


@frozen
class Protocol:
    name: str
    treatments: tuple[Intervention, ...]  # by Care

    @property
    def ceilings(self) -> list[float]:
        """The most coverage that each treatment may have. At 0 it is not offered."""
        return [1.0 if it.coverage is None else it.coverage for it in self.treatments]


def _is_a_treatments(key: Key) -> bool:
    return key[0] == "interventions" and key[1] in TREATED


def _treatments(layer: Layer) -> Layer:
    return {key: it for key, it in layer.items() if _is_a_treatments(key)}


@cache
def bundled_draft(name: str) -> Draft:
    path = BUNDLED / "protocols" / f"{name}.toml"
    return Draft(_treatments(read_file(path, [])), path, ())


def bundled_keys(name: str) -> dict[str, Any]:
    """Dotted."""
    return {".".join(key): value for key, (value, _) in bundled_draft(name).layer.items()}


def bundled_protocol(name: str) -> Protocol:
    return protocol_in(bundled_draft(name), draft_of(None, {"evidence": CURRENT}, {}))


def protocol_in(draft: Draft, place: Draft) -> Protocol:
    source = str(draft.path)
    if not (own := _treatments(draft.layer)):
        raise InputError(Note("no_protocol", source=source))
    refuse(source, [Note("not_for_protocols", ".".join(key)) for key, it in own.items() if _varies_access(key, it[0])])
    named = {key: it for key, it in draft.layer.items() if key == ("name",)}
    scenario = Draft(place.layer | own | named, draft.path, ()).built()
    return Protocol(scenario.name, tuple(scenario.interventions.get(name, Intervention()) for name in TREATED))


def _varies_access(key: Key, value: Any) -> bool:
    """With these, what a child gets depends on today's coverage too."""
    return key[2] in ("targeted", "months") and bool(value)


def to_compare(first: Draft, others: Sequence[Draft], bundled: Mapping[str, Draft]) -> tuple[Scenario, list[Protocol]]:
    """The first file's baseline, and the files' protocols. With no others, they are `bundled` and any of its own."""
    left = ("interventions", "name", "groups", "clinics")
    place = evolve(first, layer={key: it for key, it in first.layer.items() if key[0] not in left})
    refuse(first.path, [Note("chains_key", ".".join(key)) for key in place.layer if only_in(key) == CHAIN])
    if ("evidence",) not in place.layer:
        place = place.under({"evidence": CURRENT})
    place = place if ("model",) in place.layer else place.under({"model": GROWTH})
    baseline = place.built()
    if baseline.model != GROWTH:
        raise InputError(Note("protocols_need_growth", "model", baseline.file))

    keys = _treatments(first.layer)
    own = [first] if keys and (others or any(key[2] in (*RULES, *PROTOCOL) for key in keys)) else []
    found = [protocol_in(draft, place) for draft in (*own, *others)]
    names = [it.name for it in found]
    refuse(baseline.file, [Note("protocol_twice", name=name) for name in names if names.count(name) > 1])
    if not others:
        found += [protocol_in(draft, place) for name, draft in bundled.items() if name not in names]
    unused = list(_unused(first, others, place, baseline, bool(own)))
    return evolve(baseline, cautions=(*baseline.cautions, *unused)), found


def _unused(first: Draft, others: Sequence[Draft], place: Draft, baseline: Scenario, has_own: bool) -> Iterator[Note]:
    given = {key: value for key, (value, _) in place.layer.items()}
    for draft in (first, *others):
        keys = [
            ".".join(key[:2])
            for key, (value, _) in draft.layer.items()
            if key[0] not in _OF_NO_PLACE
            and given.get(key) != value
            and not (_is_a_treatments(key) and (has_own or draft is not first))
        ]
        if keys:
            yield Note(
                "protocol_keys_unused", source=str(draft.path), keys=list(dict.fromkeys(keys)), file=baseline.file
            )


def bundled_drafts(names: Sequence[str] = tuple(TITLES)) -> dict[str, Draft]:
    return {name: bundled_draft(name) for name in names}
