"""One layer of a scenario's settings, a file or the overrides, and laying one over another."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from amsim.errors import InputError, problem_in, refuse
from amsim.inputs import limits
from amsim.inputs.packs.files import BUNDLED, DEFAULT_PACK, bundled_names
from amsim.inputs.scenarios.keys import Key, flatten, is_a_rule, known_keys
from amsim.inputs.scenarios.scenario import DOSES
from amsim.inputs.text import decode, read_bytes
from amsim.notes import Note, as_note
from amsim.version import SCENARIO_FORMAT

Layer = dict[Key, tuple[Any, str]]  # each value with the file that gave it
OVERRIDES = "the options given"


def read_layer(given: Mapping[str, Any], source: str, folder: Path) -> Layer:
    """Check every key and value, and resolve paths against `folder`."""
    version = given.get("format")
    if type(version) is int and version > SCENARIO_FORMAT:
        raise InputError(
            f"{source} is in format {version}, and this amsim reads up to {SCENARIO_FORMAT}. Upgrade amsim."
        )
    problems: list[Note | str] = []
    layer: Layer = {}
    for key, value in flatten(given, known_keys(), (), problems):
        if key in layer:
            problems.append(as_note("is given twice. Keep one.", key=".".join(key)))
        try:
            layer[key] = (_resolved(key, value, folder), source)
        except ValueError as error:
            problems.append(problem_in(error, key=".".join(key)))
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
    return overlaid(inherited, layer)


def overlaid(below: Layer, above: Layer) -> Layer:
    """Two keys can name one figure, as under [parameters] and [programmes], or a dose in two units. The later holds."""
    outdated = {key for key in above if key[0] in ("parameters", "programmes", "clinics")}
    outdated |= {(*key[:2], dose) for key in above if is_a_rule(key) and key[2] in DOSES for dose in DOSES}
    return {key: it for key, it in below.items() if key not in outdated} | above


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
        raise InputError(f"--set {assignment}: write KEY=VALUE, such as interventions.sam_treatment.coverage=0.5.")
    if name.strip() in ("name", "data", "location", "country", "region") and not value.startswith(('"', "'")):
        return name.strip(), value
    try:
        return name.strip(), tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return name.strip(), value
