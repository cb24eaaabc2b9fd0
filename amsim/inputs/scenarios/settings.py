"""The keys of a scenario file, and reading one layer of them: a file, or the overrides."""

import difflib
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import attrs

from amsim.errors import InputError, refuse, suggest
from amsim.inputs import limits
from amsim.inputs.packs.files import BUNDLED, DEFAULT_PACK, PARTS, bundled_names, default_pack
from amsim.inputs.packs.parameters import check_value
from amsim.inputs.scenarios import fields, scenario
from amsim.inputs.text import decode, key_of, read_bytes
from amsim.labels import PROGRAMMES, TREATED
from amsim.version import SCENARIO_FORMAT

Key = tuple[str, ...]
Layer = dict[Key, tuple[Any, str]]  # each value with the file that gave it
ANY_NAME = "*"
OVERRIDES = "the options given"
SECTIONS = {
    "run": scenario.Run,
    "calibration": scenario.Calibration,
    "scale_up": scenario.ScaleUp,
    "survey": scenario.Survey,
    "seasons": scenario.Seasons,
    "vulnerability": scenario.Vulnerability,
    "clinics": scenario.Clinics,
    "economics": scenario.Economics,
}


def _readers(section: type) -> dict[str, Any]:
    return {field.name: field.metadata["reader"] for field in attrs.fields(section)}


def _parameter(name: str, value: Any) -> Any:
    """A number, which is then held fixed, or a table of value, lower and upper."""
    if not isinstance(value, Mapping):
        return check_value(name, fields.any_number(value))
    if set(value) != {"value", "lower", "upper"}:
        raise ValueError("must be a number, or {value = ..., lower = ..., upper = ...}")
    return {part: _parameter(name, fields.any_number(figure)) for part, figure in value.items()}


def _path(value: Any) -> str:
    return fields.text(os.fspath(value) if isinstance(value, os.PathLike) else value)


@cache
def known_keys() -> dict[str, Any]:
    """Every key, nested as in a file, with its reader."""
    parameters: dict[str, Any] = {}
    for name in default_pack().parameters:
        subject, figure = name.split(".")
        parameters.setdefault(subject, {})[figure] = partial(_parameter, name)
    interventions = {name: _readers(scenario.Intervention) for name in PROGRAMMES}
    for name, readers in interventions.items():
        if name != "mam_treatment":
            del readers["targeted"]
        if name not in TREATED:
            del readers["efficacy"]
    return {
        **{"format": fields.whole(1, 10**6), "extends": _path, "name": fields.text, "data": _path},
        "location": lambda value: fields.text(str(value) if type(value) is int else value),
        **{name: _readers(section) for name, section in SECTIONS.items()},
        "tables": dict.fromkeys(PARTS, _path),
        "parameters": parameters,
        "interventions": interventions,
        "shocks": {ANY_NAME: _readers(scenario.Shock)},
        "groups": {ANY_NAME: fields.several(fields.choice(*PROGRAMMES))},
    }


def all_keys(tree: Mapping[str, Any], above: str = "") -> Iterator[str]:
    for name, branch in tree.items():
        yield above + name
        if isinstance(branch, dict):
            yield from all_keys(branch, f"{above}{name}.")


def _unknown(key: Key, siblings: Mapping[str, Any]) -> str:
    dotted, everything = ".".join(key), list(all_keys(known_keys()))
    if key[0] == "interventions" and f"parameters.{'.'.join(key[1:])}" in everything:
        return f"{dotted} cannot differ between scenarios. Set it under [parameters.{key[1]}]."
    elsewhere = [other for other in everything if other.endswith("." + key[-1]) or other == key[-1]]
    if elsewhere and not difflib.get_close_matches(key[-1], siblings, cutoff=0.8):
        nearest = difflib.get_close_matches(dotted, elsewhere, n=1, cutoff=0)[0]
        return f"{dotted} is not a key here. Did you mean '{nearest}'?"
    return f"{dotted} is not a key. {suggest(key[-1], siblings)}"


def _flatten(
    given: Mapping[str, Any], tree: Mapping[str, Any], above: Key, problems: list[str]
) -> Iterator[tuple[Key, Any]]:
    for typed, value in given.items():
        name = str(typed) if ANY_NAME in tree else key_of(str(typed)) or str(typed)
        if ANY_NAME not in tree and "." in str(typed):
            first, rest = str(typed).split(".", 1)
            yield from _flatten({first: {rest: value}}, tree, above, problems)
            continue
        key, branch = (*above, name), tree.get(name, tree.get(ANY_NAME))
        try:
            if branch is None:
                problems.append(_unknown(key, tree))
            elif not isinstance(branch, dict):
                yield key, branch(value)
            elif value == {} and len(key) == 2 and key[0] in ("interventions", "shocks"):
                raise ValueError(f"is empty. Give it {', '.join(branch)}, or remove it")
            elif isinstance(value, Mapping):
                yield from _flatten(_split_name(value) if ANY_NAME in branch else value, branch, key, problems)
            else:
                example = f"[{'.'.join(key)}.NAME]" if ANY_NAME in branch else f"{'.'.join(key)}.{next(iter(branch))}"
                raise ValueError(f"is a section, so it cannot be {fields.shown(value)}. Write, say, {example}")
        except ValueError as error:
            problems.append(f"{'.'.join(key)} {error}{'' if str(error).endswith(('.', '?')) else '.'}")


def _split_name(section: Mapping[str, Any]) -> dict[str, Any]:
    """Open `drought.onset = 2`, as an override writes it, into a named table."""
    opened: dict[str, Any] = {}
    for name, value in section.items():
        first, dot, rest = str(name).partition(".")
        if dot and not isinstance(value, Mapping | list):
            opened.setdefault(first, {})[rest] = value
        else:
            opened[name] = value
    return opened


def read_layer(given: Mapping[str, Any], source: str, folder: Path) -> Layer:
    """Check every key and value, and resolve paths against `folder`."""
    version = given.get("format")
    if type(version) is int and version > SCENARIO_FORMAT:
        raise InputError(
            f"{source} is in format {version}, and this amsim reads up to {SCENARIO_FORMAT}. Upgrade amsim."
        )
    problems: list[str] = []
    layer: Layer = {}
    for key, value in _flatten(given, known_keys(), (), problems):
        if key in layer:
            problems.append(f"{'.'.join(key)} is given twice. Keep one.")
        try:
            layer[key] = (_resolved(key, value, folder), source)
        except ValueError as error:
            problems.append(f"{'.'.join(key)} {error}")
    refuse(source, problems)
    return layer


def _resolved(key: Key, value: Any, folder: Path) -> Any:
    if key[0] not in ("extends", "data", "tables"):
        return value
    if key == ("data",) and value.lower() in bundled_names():
        return value.lower()
    name = value.replace("\\", "/")
    # A table that is not beside the file may be one of the bundled pack's extra ones.
    for path in (folder / name, *([BUNDLED / DEFAULT_PACK / name] if key[0] == "tables" else [])):
        if os.path.exists(path):  # noqa: PTH110 - unlike Path.exists, false for a name that is too long
            return path
    packs = f", or name a bundled pack: {', '.join(bundled_names())}" if key == ("data",) else ""
    raise ValueError(f"names {folder / name}, which does not exist. Paths are relative to this file{packs}.")


def read_file(path: Path, notes: list[str], children: tuple[Path, ...] = ()) -> Layer:
    """A file's settings over those of the files that it extends."""
    if path.resolve() in (child.resolve() for child in children) or len(children) > 50:
        chain = " -> ".join(str(link) for link in (*children, path))
        raise InputError(f"{children[-1]}: extends makes a loop ({chain}). Remove one of these extends.")
    text = decode(read_bytes(path, limits.SCENARIO_BYTES), path, notes)
    if not text.strip():
        notes.append(f"{path} is empty, so every key has its default.")
    try:
        layer = read_layer(tomllib.loads(text.replace("\xa0", " ")), str(path), path.parent)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. {_toml_advice(text, str(error))}") from error
    if ("extends",) not in layer:
        return layer
    inherited = read_file(layer.pop(("extends",))[0], notes, (*children, path))
    inherited.pop(("name",), None)
    return inherited | layer


def _toml_advice(text: str, error: str) -> str:
    place = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    for pattern, advice in (
        ("[“”‘’]", 'Use straight quotes, ".'),
        (r"\\", "In paths, write / for \\."),
        (r"=.*\d *%", "Write 90% as 0.9."),
        (r"=[^\[]*\d,\d", "Write numbers as 0.9 and 100_000, without commas."),
        (r"=.*\d+[/.-]\d+[/.-]\d+", "Write a real day as 2023-01-31."),
    ):
        if re.search(pattern, line):
            return advice
    return 'Write each key once, as key = value, with text in "quotes".'


def parse_override(assignment: str) -> tuple[str, Any]:
    """`KEY=VALUE` from the command line. The value is TOML if it can be, and otherwise text."""
    name, equals, value = assignment.partition("=")
    if not equals or not name.strip():
        raise InputError(f"--set {assignment}: write KEY=VALUE, such as interventions.sqlns.coverage=0.5.")
    if name.strip() in ("name", "data", "location") and not value.startswith(('"', "'")):
        return name.strip(), value
    try:
        return name.strip(), tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return name.strip(), value
