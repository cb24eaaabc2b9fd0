"""Which model a scenario runs, and the keys that only one of the two has."""

from collections.abc import Iterator, Mapping
from typing import Any

from amsim.errors import refuse
from amsim.inputs.packs.evidence import CHAIN, CURRENT, GROWTH, growth_evidence, is_the_chains
from amsim.inputs.packs.files import default_pack, has_bundled
from amsim.inputs.packs.pack import Pack
from amsim.inputs.scenarios.keys import Key, is_a_rule
from amsim.inputs.scenarios.layers import Layer
from amsim.notes import Note

_CHAIN_KEYS = (("tables", "wasting_rates"), ("clinics", "discharge_days"))
_CHAIN_SECTIONS = ("calibration", "vulnerability")


def only_in(key: Key) -> str:
    """The one model that has this key, or nothing if both do."""
    name = ".".join(key[1:]) if key[0] in ("parameters", "interventions") else ""
    if key[0] in _CHAIN_SECTIONS or key in _CHAIN_KEYS or is_the_chains(name):
        return CHAIN
    return GROWTH if is_a_rule(key) or name in growth_evidence(with_current=False).parameters else ""


def model_of(settings: Mapping[str, Any], layer: Layer, evidence: str, pack: Pack, file: str) -> tuple[str, list[Note]]:
    """With any caution about the choice. `pack` is the scenario's own, beneath the evidence."""
    keys = {model: [".".join(key) for key in layer if only_in(key) == model] for model in (CHAIN, GROWTH)}
    figures, model, cautions = list(_the_chains_figures(settings, pack)), settings.get("model"), []
    if model == GROWTH and figures:
        cautions.append(Note("figures_unused", source=file, figures=", ".join(figures)))
    elif not model:
        model = GROWTH if evidence == CURRENT else CHAIN
        if model == GROWTH and (reasons := keys[CHAIN] + figures):
            model = CHAIN
            cautions.append(Note("gets_the_chain", source=file, figure=reasons[0]))
    other = CHAIN if model == GROWTH else GROWTH
    refuse(file, [Note("other_models_key", key, model=model, other=other) for key in keys[other]])
    return model, cautions


def _the_chains_figures(settings: Mapping[str, Any], pack: Pack) -> Iterator[str]:
    """The user's own figures that the growth model would pass over."""
    if not has_bundled(pack, "wasting_rates"):
        yield "the pack's wasting_rates"
    if "relative_risks" in settings.get("tables", {}) or not has_bundled(pack, "relative_risks"):
        yield "your risks of death by wasting and stunting"
    for name, bundled in default_pack().parameters.items():
        if is_the_chains(name) and pack.parameters[name].figures != bundled.figures:
            yield f"the pack's {name}"
