"""From a file and overrides to a checked scenario, and from several scenarios to one run."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
from attrs import evolve

from amsim.errors import InputError, refuse
from amsim.inputs.consistency import contradictions
from amsim.inputs.doubts import doubts
from amsim.inputs.pack import Pack
from amsim.inputs.pack_files import DEFAULT_PACK, read_pack
from amsim.inputs.parameters import checked, default_distribution
from amsim.inputs.place import place_of
from amsim.inputs.scenario import BASELINE, Intervention, Scenario, Shock
from amsim.inputs.settings import OVERRIDES, SECTIONS, Layer, read_file, read_layer
from amsim.inputs.survey import without_zeros

_SHARED = ("run", "calibration", "survey", "seasons", "shocks", "vulnerability", "clinics", "economics")


def load(path: str | os.PathLike[str] | None = None, set: Mapping[str, Any] | None = None, **run: Any) -> Scenario:
    """Read and check a scenario file; with no file, every key has its default.

    `set` overrides any key, dotted or nested, as in {"interventions.sqlns.coverage": 0.5}. Other keywords override
    keys of [run], as in children=20_000.
    """
    notes: list[str] = []
    layer = read_file(Path(path), notes) if path is not None else {}
    for overrides in (set or {}, {"run": {name: value for name, value in run.items() if value is not None}}):
        layer |= read_layer(overrides, OVERRIDES, Path())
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
    pack = read_pack(settings.get("data", DEFAULT_PACK), settings.get("tables", {}), settings.get("location"))
    interventions = {name: Intervention(**keys) for name, keys in settings.get("interventions", {}).items()}
    sections = {name: section(**settings.get(name, {})) for name, section in SECTIONS.items()}
    if "clinics" not in settings:
        sections["clinics"] = None
    sections["survey"] = without_zeros(sections["survey"], file, notes)
    # Unless it is given a name, a file that adds nothing is the baseline, and one that adds something is not.
    stem = path.stem if path and path.stem != BASELINE else "scenario"
    scenario = Scenario(
        name=settings.get("name", stem if interventions else BASELINE),
        file=file,
        pack=_with_parameters(evolve(pack, notes=(*notes, *pack.notes)), layer),
        settings=settings,
        interventions=interventions,
        shocks={name: Shock(**keys) for name, keys in shocks.items()},
        groups=settings.get("groups", {}),
        place=place_of(pack, sections["survey"], settings.get("location")),
        **sections,
    )
    refuse(file, list(contradictions(scenario)))
    return evolve(scenario, warnings=tuple(doubts(scenario, layer)))


def _with_parameters(pack: Pack, layer: Layer) -> Pack:
    parameters = dict(pack.parameters)
    for key, (given, source) in layer.items():
        if key[0] == "parameters":
            name = ".".join(key[1:])
            figures = given if isinstance(given, dict) else dict.fromkeys(("value", "lower", "upper"), given)
            changes: dict[str, Any] = {
                "distribution": default_distribution(name),
                "basis": "supplied",
                "source": Path(source).name,
            }
            try:
                parameters[name] = checked(name, evolve(parameters[name], **figures, **changes))
            except ValueError as error:
                raise InputError(f"{source}: parameters.{error}.") from None
    replaced = {name: own for name, own in pack.parameters.items() if parameters[name] is not own}
    return evolve(pack, parameters=parameters, replaced=replaced)


def world_of(scenario: Scenario) -> dict[str, Any]:
    """Everything that scenarios run together must share, as plain values by dotted key."""
    world: dict[str, Any] = {"location": scenario.settings.get("location")}
    for name in _SHARED:
        section = getattr(scenario, name)
        if attrs.has(type(section)):
            world |= {f"{name}.{key}": value for key, value in attrs.asdict(section).items()}
        else:
            world[name] = section and {key: attrs.asdict(shock) for key, shock in section.items()}
    world |= {f"tables.{name}": digest for name, (_, digest) in scenario.pack.files.items()}
    return world | {f"parameters.{name}": attrs.astuple(it)[:4] for name, it in scenario.pack.parameters.items()}


def lined_up(scenarios: Scenario | Sequence[Scenario]) -> tuple[Scenario, ...]:
    """The scenarios of one run: their baseline, then each of the others."""
    given = [scenarios] if isinstance(scenarios, Scenario) else scenarios
    if not isinstance(given, Sequence) or not given or not all(isinstance(each, Scenario) for each in given):
        raise InputError("A run needs a scenario, or a list of them. Make each with amsim.load(FILE).")
    first, world = given[0], world_of(given[0])
    lineup = {BASELINE: first.baseline()}
    for scenario in given:
        theirs = world_of(scenario)
        differing = [key for key in world | theirs if world.get(key) != theirs.get(key)]
        if differing:
            raise InputError(
                f"{first.file} and {scenario.file} differ in {', '.join(differing[:5])}. Files run together must agree "
                "on all but their name, scale-up and interventions. Run them apart, or extend one file."
            )
        if scenario.name != BASELINE and lineup.setdefault(scenario.name, scenario) is not scenario:
            earlier = lineup[scenario.name].file
            raise InputError(f"{earlier} and {scenario.file} are both named '{scenario.name}'. Give one another name.")
    return tuple(lineup.values())


def resolved(scenario: Scenario) -> dict[str, Any]:
    """The scenario as a file would give it with nothing inherited, for the manifest."""

    def plain(section: Any) -> dict[str, Any]:
        return {key: value for key, value in attrs.asdict(section).items() if value is not None}

    given: dict[str, Any] = {
        key: scenario.settings[key]
        for key in ("location", "tables", "parameters", "groups")
        if key in scenario.settings
    }
    return {
        "name": scenario.name,
        "data": scenario.settings.get("data", DEFAULT_PACK),
        **given,
        **{name: plain(section) for name in SECTIONS if (section := getattr(scenario, name)) is not None},
        "shocks": {name: plain(shock) for name, shock in scenario.shocks.items()},
        "interventions": {
            name: {key: value for key, value in plain(targets).items() if value is not False}
            for name, targets in scenario.interventions.items()
        },
    }
