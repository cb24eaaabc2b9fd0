"""From a file and overrides to a checked scenario."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
from attrs import evolve

from amsim.errors import InputError, refuse
from amsim.inputs.packs.evidence import DEFAULTS, STUDY, with_age_pattern, with_evidence
from amsim.inputs.packs.files import DEFAULT_PACK, read_pack, with_tables
from amsim.inputs.scenarios.consistency import contradictions
from amsim.inputs.scenarios.definitions import with_own_figures
from amsim.inputs.scenarios.doubts import doubts
from amsim.inputs.scenarios.keys import SECTIONS
from amsim.inputs.scenarios.layers import OVERRIDES, Layer, overlaid, read_file, read_layer
from amsim.inputs.scenarios.place import place_of
from amsim.inputs.scenarios.scenario import BASELINE, Intervention, Scenario, Shock, Vulnerability
from amsim.inputs.scenarios.survey import without_zeros


def load(path: str | os.PathLike[str] | None = None, set: Mapping[str, Any] | None = None, **run: Any) -> Scenario:
    """Read and check a scenario file; with no file, every key has its default.

    `set` overrides any key, dotted or nested, as in {"interventions.sam_treatment.coverage": 0.5}. Other keywords
    override keys of [run], as in children=20_000.
    """
    notes: list[str] = []
    layer = read_file(Path(path), notes) if path is not None else {}
    for overrides in (set or {}, {"run": {name: value for name, value in run.items() if value is not None}}):
        layer = overlaid(layer, read_layer(overrides, OVERRIDES, Path()))
    if ("extends",) in layer:
        raise InputError(f"{OVERRIDES}: extends can be set only in a file.")
    scenario = _build(layer, Path(path) if path is not None else None, notes)
    for note in (*scenario.pack.notes, *scenario.warnings):
        logging.getLogger("amsim").warning(note)
    return scenario


def _build(layer: Layer, path: Path | None, notes: list[str]) -> Scenario:
    file = str(path or OVERRIDES)
    settings: dict[str, Any] = {}
    for key, (value, _) in layer.items():
        section = settings
        for name in key[:-1]:
            section = section.setdefault(name, {})
        section[key[-1]] = value

    shocks = settings.get("shocks", {})
    refuse(
        file, [f"shocks.{name} needs both start and end." for name in shocks if not {"start", "end"} <= {*shocks[name]}]
    )
    evidence, location = settings.get("evidence", STUDY), settings.get("location")
    pack = with_age_pattern(read_pack(settings.get("data", DEFAULT_PACK), location), evidence)
    pack = with_evidence(with_tables(pack, settings.get("tables", {}), location), evidence)
    pack = with_own_figures(pack, layer)
    interventions = {name: Intervention(**keys) for name, keys in settings.get("interventions", {}).items()}
    sections = {
        name: section(**DEFAULTS[evidence].get(name, {}) | settings.get(name, {})) for name, section in SECTIONS.items()
    }
    sampled = {key: f"vulnerability.{key}" for key in attrs.fields_dict(Vulnerability)}
    central = {key: pack.parameters[name].value for key, name in sampled.items() if name in pack.parameters}
    sections["vulnerability"] = evolve(sections["vulnerability"], **central)
    if "clinics" not in settings:
        sections["clinics"] = None
    sections["survey"] = without_zeros(sections["survey"], file, notes)
    # Unless it is given a name, a file that adds nothing is the baseline, and one that adds something is not.
    stem = path.stem if path and path.stem != BASELINE else "scenario"
    scenario = Scenario(
        name=settings.get("name", stem if interventions else BASELINE),
        file=file,
        evidence=evidence,
        pack=evolve(pack, notes=(*notes, *pack.notes)),
        settings=settings,
        interventions=interventions,
        shocks={name: Shock(**keys) for name, keys in shocks.items()},
        groups=settings.get("groups", {}),
        place=place_of(pack, sections["survey"], location),
        **sections,
    )
    refuse(file, list(contradictions(scenario)))
    return evolve(scenario, warnings=tuple(doubts(scenario, layer)))


def resolved(scenario: Scenario) -> dict[str, Any]:
    """The scenario as a file would give it with nothing inherited, for the manifest."""

    def plain(section: Any) -> dict[str, Any]:
        return {key: value for key, value in attrs.asdict(section).items() if value is not None}

    given: dict[str, Any] = {
        key: scenario.settings[key]
        for key in ("location", "tables", "parameters", "programmes", "groups")
        if key in scenario.settings
    }
    return {
        "name": scenario.name,
        "data": scenario.settings.get("data", DEFAULT_PACK),
        "evidence": scenario.evidence,
        **given,
        **{name: plain(section) for name in SECTIONS if (section := getattr(scenario, name)) is not None},
        "shocks": {name: plain(shock) for name, shock in scenario.shocks.items()},
        "interventions": {
            name: {key: value for key, value in plain(targets).items() if value is not False}
            for name, targets in scenario.interventions.items()
        },
    }
