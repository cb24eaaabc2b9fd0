"""The keys of a scenario file, each with its reader."""

import difflib
import os
from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any

import attrs

from amsim.errors import problem_in, suggest
from amsim.inputs import fields
from amsim.inputs.packs.evidence import CURRENT, MODELS, SETS_OF_EVIDENCE, bundled_under, growth_evidence
from amsim.inputs.packs.files import PARTS
from amsim.inputs.packs.parameters import check_value
from amsim.inputs.packs.programmes import FIGURES, parameter_name
from amsim.inputs.published.names import country_named
from amsim.inputs.scenarios import scenario
from amsim.inputs.text import key_of
from amsim.labels import CONDITIONS, PRICINGS, TREATED
from amsim.notes import Note

Key = tuple[str, ...]
ANY_NAME = "*"  # kept as typed
ANY_PROGRAMME = "NAME"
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


def is_a_rule(key: Key) -> bool:
    return key[0] in ("parameters", "interventions") and key[1] in TREATED and key[2] in scenario.RULES


def _readers(section: type) -> dict[str, Any]:
    return {field.name: field.metadata["reader"] for field in attrs.fields(section)}


def _parameter(name: str, value: Any) -> Any:
    """A plain number is held fixed in draws."""
    return fields.with_interval(partial(_fixed, name))(value)


def _fixed(name: str, value: Any) -> float:
    return check_value(name, fields.any_number(value))


def _path(value: Any) -> str:
    return fields.text(os.fspath(value) if isinstance(value, os.PathLike) else value)


def _figure_readers(programme: str) -> dict[str, Any]:
    readers: dict[str, Any] = {"effects": {}}
    for figure in FIGURES:
        section, _, name = figure.rpartition(".")
        readers.get(section, readers)[name] = partial(_parameter, parameter_name(programme, figure))
    return readers


@cache
def known_keys() -> dict[str, Any]:
    """Every key, nested as in a file, with its reader.

    A programme may be defined in any layer or in the pack, so which names are programmes is checked once all are read.
    """
    pack = bundled_under(CURRENT)  # which has every name of the study's too
    parameters = {name: _figure_readers(name) for name in (*pack.programmes, ANY_PROGRAMME)}
    for name in TREATED:
        parameters[name] = _readers(scenario.Rules)
    for name in (*pack.parameters, *growth_evidence(with_current=False).parameters):
        *sections, figure = name.split(".")
        branch: dict[str, Any] = parameters
        for section in sections:
            branch = branch.setdefault(section, {})
        branch[figure] = partial(_parameter, name)
    interventions = {name: _readers(scenario.Intervention) for name in (*pack.programme_names, ANY_PROGRAMME)}
    for name, readers in interventions.items():
        if name == "sam_treatment":
            del readers["targeted"]
        if name in TREATED:
            readers |= {figure: partial(_fixed, f"{name}.{figure}") for figure in scenario.PROTOCOL}
        else:
            interventions[name] = {key: readers[key] for key in ("coverage", "months")}
    words = {
        "title": fields.text,
        "priced_by": fields.choice(*PRICINGS),
        "only": fields.or_nothing(fields.choice(*CONDITIONS)),
        "includes": fields.or_nothing(fields.name),
    }
    return {
        **{"format": fields.whole(1, 10**6), "extends": _path, "name": fields.text, "data": _path},
        "evidence": fields.choice(*SETS_OF_EVIDENCE),
        "model": fields.choice(*MODELS),
        "country": lambda value: country_named(fields.text(value)).name,
        "region": fields.or_nothing(fields.text),
        "trends": fields.flag,
        "location": lambda value: fields.text(str(value) if type(value) is int else value),
        **{name: _readers(section) for name, section in SECTIONS.items()},
        "tables": dict.fromkeys(PARTS, _path),
        "parameters": parameters,
        "programmes": {ANY_PROGRAMME: words | _figure_readers(ANY_PROGRAMME)},
        "interventions": interventions,
        "shocks": {ANY_NAME: _readers(scenario.Shock)},
        "groups": {ANY_NAME: fields.several(fields.name)},
    }


def all_keys(tree: Mapping[str, Any], above: str = "") -> Iterator[str]:
    for name, branch in tree.items():
        yield above + name
        if isinstance(branch, dict):
            yield from all_keys(branch, f"{above}{name}.")


def _unknown(key: Key, siblings: Mapping[str, Any]) -> str:
    dotted, everything = ".".join(key), list(all_keys(known_keys()))
    if key[0] == "interventions" and len(key) > 2:
        parameters = known_keys()["parameters"]
        if key[2] in parameters.get(key[1], parameters[ANY_PROGRAMME]):
            return f"{dotted} cannot differ between scenarios. Set it under [parameters.{key[1]}]."
    choices = [name for name in siblings if name != ANY_PROGRAMME]
    if key[0] in ("programmes", "parameters") and len(key) > 2:
        everything = [other.replace(ANY_PROGRAMME, key[1]) for other in everything]
    elsewhere = [other for other in everything if other.endswith("." + key[-1]) or other == key[-1]]
    if elsewhere and key[-2:-1] != ("effects",) and not difflib.get_close_matches(key[-1], choices, cutoff=0.8):
        nearest = difflib.get_close_matches(dotted, elsewhere, n=1, cutoff=0)[0]
        return f"{dotted} is not a key here. Did you mean '{nearest}'?"
    return f"{dotted} is not a key. {suggest(key[-1], choices)}"


def _branch(tree: Mapping[str, Any], name: str, value: Any) -> Any:
    """None for an unknown key. A name that is near a known one, with keys that no programme has, is a misspelling."""
    if name in tree or ANY_PROGRAMME not in tree:
        return tree.get(name, tree.get(ANY_NAME))
    keys = {key_of(str(key).partition(".")[0]) for key in value} if isinstance(value, Mapping) else set()
    near = difflib.get_close_matches(name, tree, n=1, cutoff=0.8)
    return None if near and keys - set(tree[ANY_PROGRAMME]) else tree[ANY_PROGRAMME]


def flatten(
    given: Mapping[str, Any], tree: Mapping[str, Any], above: Key, problems: list[Note | str]
) -> Iterator[tuple[Key, Any]]:
    for typed, value in given.items():
        name = str(typed) if ANY_NAME in tree else key_of(str(typed)) or str(typed)
        if ANY_NAME not in tree and "." in str(typed):
            first, rest = str(typed).split(".", 1)
            yield from flatten({first: {rest: value}}, tree, above, problems)
            continue
        key, branch = (*above, name), _branch(tree, name, value)
        try:
            if branch is None:
                problems.append(_unknown(key, tree))
            elif not isinstance(branch, dict):
                yield key, branch(value)
            elif value == {} and len(key) == 2 and key[0] in ("interventions", "shocks", "programmes"):
                raise ValueError(f"is empty. Give it {', '.join(branch)}, or remove it")
            elif isinstance(value, Mapping):
                yield from flatten(_split_name(value) if ANY_NAME in branch else value, branch, key, problems)
            else:
                first = next(iter(branch))
                named = first in (ANY_NAME, ANY_PROGRAMME)
                example = f"[{'.'.join(key)}.NAME]" if named else f"{'.'.join(key)}.{first}"
                raise ValueError(f"is a section, so it cannot be {fields.shown(value)}. Write, say, {example}")
        except ValueError as error:
            problems.append(problem_in(error, key=".".join(key)))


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
