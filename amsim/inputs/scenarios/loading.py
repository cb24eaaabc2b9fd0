"""From a file and overrides to a checked scenario."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
from attrs import evolve, frozen

from amsim.errors import InputError, refuse
from amsim.inputs.countries.access import with_access
from amsim.inputs.countries.layer import with_country
from amsim.inputs.countries.profile import Profile
from amsim.inputs.countries.thresholds import affordability_of
from amsim.inputs.packs.evidence import (
    CHAIN,
    CURRENT,
    DEFAULTS,
    GROWTH,
    STUDY,
    for_growth,
    with_current_risks,
    with_evidence,
)
from amsim.inputs.packs.files import DEFAULT_PACK, read_pack, with_tables
from amsim.inputs.packs.pack import FILE, PACK, Pack
from amsim.inputs.packs.survey import without_zeros
from amsim.inputs.scenarios.consistency import contradictions
from amsim.inputs.scenarios.definitions import RATIONS, with_own_figures
from amsim.inputs.scenarios.doubts import doubts
from amsim.inputs.scenarios.keys import SECTIONS
from amsim.inputs.scenarios.layers import OVERRIDES, Layer, overlaid, read_file, read_layer
from amsim.inputs.scenarios.models import model_of, only_in
from amsim.inputs.scenarios.place import place_of, profile_in
from amsim.inputs.scenarios.scenario import (
    BASELINE,
    RULES,
    STANDARD,
    Intervention,
    Rules,
    Run,
    Scenario,
    Shock,
    Vulnerability,
)
from amsim.inputs.tables.schema import TABLE_NAMES
from amsim.notes import Note


def load(path: str | os.PathLike[str] | None = None, set: Mapping[str, Any] | None = None, **run: Any) -> Scenario:
    """Read and check a scenario file; with no file, every key has its default.

    `set` overrides any key, dotted or nested, as in {"interventions.sam_treatment.coverage": 0.5}. Other keywords
    override keys of [run], as in children=20_000.
    """
    return told(draft_of(path, set, run).built())


def told(scenario: Scenario) -> Scenario:
    for note in (*scenario.pack.notes, *scenario.warnings):
        logging.getLogger("amsim").warning(str(note))
    return scenario


@frozen(eq=False)
class Draft:
    """A file's keys, each checked alone. More can be laid over them before they are built into a scenario."""

    layer: Layer
    path: Path | None
    notes: tuple[str, ...]

    def under(self, keys: Mapping[str, Any], source: str = OVERRIDES) -> "Draft":
        layer = overlaid(self.layer, read_layer(keys, source, Path()))
        if ("extends",) in layer:
            raise InputError(f"{source}: extends can be set only in a file.")
        return evolve(self, layer=layer)

    def built(self, source: str | None = None) -> Scenario:
        """`source` is what its messages call it."""
        return _build(self.layer, self.path, source or str(self.path or OVERRIDES), list(self.notes))


def draft_of(path: str | os.PathLike[str] | None, keys: Mapping[str, Any] | None, run: Mapping[str, Any]) -> Draft:
    notes: list[str] = []
    file = None if path is None else Path(path)
    draft = Draft(read_file(file, notes) if file else {}, file, tuple(notes))
    return draft.under(keys or {}).under({"run": {name: value for name, value in run.items() if value is not None}})


def _build(layer: Layer, path: Path | None, file: str, notes: list[Note | str]) -> Scenario:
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
    profile = profile_in(settings, layer, Run(**settings.get("run", {})))
    evidence = settings.get("evidence", CURRENT if profile else STUDY)
    pack = _own_pack(settings)
    model, cautions = model_of(settings, layer, evidence, pack, file)
    pack = with_own_figures(_layered(pack, settings, evidence, model, profile), layer)
    today = {name: settings.get("parameters", {}).get(name, {}) for name in STANDARD}
    rules = {name: Rules(**{key: own[key] for key in RULES if key in own}) for name, own in today.items()}
    interventions = {name: Intervention(**keys) for name, keys in settings.get("interventions", {}).items()}
    sections = {
        name: section(**DEFAULTS[evidence].get(name, {}) | _central(settings.get(name, {})))
        for name, section in SECTIONS.items()
    }
    sampled = {key: f"vulnerability.{key}" for key in attrs.fields_dict(Vulnerability)}
    central = {key: pack.parameters[name].value for key, name in sampled.items() if name in pack.parameters}
    sections["vulnerability"] = evolve(sections["vulnerability"], **central)
    if profile and "thresholds" not in settings.get("economics", {}):
        own = affordability_of(profile.country).thresholds
        sections["economics"] = evolve(sections["economics"], thresholds=own or sections["economics"].thresholds)
    rations = {key: pack.parameters[name].value for key, name in RATIONS.items()}
    sections["clinics"] = evolve(sections["clinics"], **rations) if "clinics" in settings else None
    sections["survey"] = without_zeros(sections["survey"], file, notes)
    # Unless it is given a name, a file that adds nothing is the baseline, and one that adds something is not.
    stem = path.stem if path and path.stem != BASELINE else "scenario"
    scenario = Scenario(
        name=settings.get("name", stem if interventions else BASELINE),
        file=file,
        evidence=evidence,
        model=model,
        rules={name: STANDARD[name].changed_by(own) for name, own in rules.items()},
        pack=evolve(pack, notes=(*notes, *pack.notes)),
        settings=settings,
        interventions=interventions,
        shocks={name: Shock(**keys) for name, keys in shocks.items()},
        groups=settings.get("groups", {}),
        place=place_of(pack, sections["survey"], settings.get("location"), profile),
        profile=profile,
        **sections,
    )
    refuse(file, contradictions(scenario))
    return evolve(scenario, cautions=(*cautions, *doubts(scenario, layer)))


def _own_pack(settings: Mapping[str, Any]) -> Pack:
    """With any of the file's parameters and programmes that stand for the pack's own."""
    parts = {name: path for name, path in settings.get("tables", {}).items() if name not in TABLE_NAMES}
    location = settings.get("location")
    return with_tables(read_pack(settings.get("data", DEFAULT_PACK), location), parts, location)


def _layered(pack: Pack, settings: Mapping[str, Any], evidence: str, model: str, profile: Profile | None) -> Pack:
    """Every layer, up to the file's own tables. A coarse figure in those rescales the pattern beneath them."""
    location = settings.get("location")
    tables = {name: path for name, path in settings.get("tables", {}).items() if name in TABLE_NAMES}
    pack = with_evidence(pack, evidence)
    pack = with_access(for_growth(pack, evidence), None) if model == GROWTH else pack
    pack = with_country(pack, profile, evidence, model) if profile else pack
    own_risks = "relative_risks" in tables
    # The file's risks take the place of the pack's alone, and the evidence then adds to them likewise.
    risks = {"relative_risks": pack.up_to(PACK).tables["relative_risks"]} if own_risks else {}
    pack = evolve(with_tables(pack.under(FILE, risks), tables, location), gives=tuple(tables))
    return with_current_risks(pack) if own_risks and evidence == CURRENT else pack


def _central(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: given["value"] if isinstance(given, dict) else given for key, given in keys.items()}


def as_the_chain(scenario: Scenario) -> Scenario:
    """The same scenario in the other model. Raises InputError if it has a key that the chain lacks."""
    own = draft_of(None, scenario.settings | {"model": CHAIN}, {}).built(scenario.file)
    return evolve(scenario, model=CHAIN, pack=own.pack, vulnerability=own.vulnerability)


def resolved(scenario: Scenario) -> dict[str, Any]:
    """The scenario as a file would give it with nothing inherited, for the manifest."""

    def plain(section: Any, name: str = "") -> dict[str, Any]:
        given = {key: value for key, value in attrs.asdict(section).items() if value is not None}
        return {key: value for key, value in given.items() if only_in((name, key)) in ("", scenario.model)}

    surveyed = scenario.settings.get("survey", {})
    given: dict[str, Any] = {
        key: scenario.settings[key]
        for key in ("country", "region", "trends", "location", "tables", "parameters", "programmes", "groups")
        if key in scenario.settings
    }
    return {
        "name": scenario.name,
        "data": scenario.settings.get("data", DEFAULT_PACK),
        "evidence": scenario.evidence,
        "model": scenario.model,
        **given,
        **{name: plain(section, name) for name in SECTIONS if (section := getattr(scenario, name)) is not None},
        "survey": plain(scenario.survey) | {key: it for key, it in surveyed.items() if isinstance(it, dict)},
        "shocks": {name: plain(shock) for name, shock in scenario.shocks.items()},
        "interventions": {name: targets.given for name, targets in scenario.interventions.items()},
    }
