"""A scenario's [programmes] and [parameters], laid over its pack, and the checks on what results."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
from attrs import evolve

from amsim.errors import InputError, problem_in, reading, refuse, suggest
from amsim.inputs.packs.evidence import CURRENT, current_evidence
from amsim.inputs.packs.pack import FILE, Pack, Parameter
from amsim.inputs.packs.parameters import checked, default_distribution, unset, with_usual_figures
from amsim.inputs.packs.programmes import (
    MULTIPLIERS,
    Definition,
    checked_name,
    figures_of,
    included_by,
    new_definition,
    parameter_name,
)
from amsim.inputs.scenarios.keys import Key, is_a_rule
from amsim.inputs.scenarios.layers import Layer
from amsim.inputs.tables.figures import NUMERIC
from amsim.labels import FIRST_PREVENTIVE, MOST_PROGRAMMES, TREATED
from amsim.notes import Note

_WORDS = attrs.fields_dict(Definition)
RATIONS = {f"{name[:3]}_sachets": f"{name}.sachets" for name in TREATED}  # by key of [clinics]


def with_own_figures(pack: Pack, layer: Layer) -> Pack:
    programmes = dict(pack.programmes)
    for key, (given, source) in layer.items():
        if key[0] == "programmes":
            with reading(f"programmes.{key[1]}:", source):
                name = checked_name(key[1])
            own = {key[2]: given} if key[2] in _WORDS else {}
            programmes[name] = evolve(programmes.get(name, new_definition(name)), **own)
    _require_known_names(evolve(pack, programmes=programmes), layer)

    parameters = with_usual_figures(pack.parameters, programmes)
    for key, (given, source) in layer.items():
        if name := _parameter_of(key, given, pack):
            value, lower, upper = (given[end] if isinstance(given, dict) else given for end in NUMERIC)
            words = (default_distribution(name), parameters.get(name, unset(0)).unit, "supplied", Path(source).name)
            try:
                parameters[name] = checked(name, Parameter(value, lower, upper, *words, FILE))
            except ValueError as error:
                section = "" if name.startswith(f"{key[0]}.") else f"{key[0]}."
                raise InputError(f"{source}: {section}{problem_in(error)}") from None
    return evolve(pack, programmes=programmes, parameters=parameters)


def _parameter_of(key: Key, given: Any, pack: Pack) -> str:
    """The parameter that a key sets, if any."""
    if is_a_rule(key):
        return ""
    if key[0] == "parameters" or (key[0] == "programmes" and key[2] not in _WORDS):
        return parameter_name(key[1], ".".join(key[2:]))
    if key[0] == "clinics" and key[1] in RATIONS:
        return RATIONS[key[1]]
    sampled = isinstance(given, dict) or (key[0] == "vulnerability" and ".".join(key) in pack.parameters)
    return ".".join(key) if sampled else ""


def _require_known_names(pack: Pack, layer: Layer) -> None:
    subjects = dict.fromkeys([*(name.partition(".")[0] for name in pack.parameters), *pack.programmes])
    problems: dict[str, list[str]] = {}
    for key, (given, source) in layer.items():
        known = subjects if key[0] == "parameters" else pack.programme_names
        for name in {"groups": given, "interventions": key[1:2], "parameters": key[1:2]}.get(key[0], ()):
            if name not in known and any(it.startswith(f"{name}.") for it in current_evidence().parameters):
                problems.setdefault(source, []).append(
                    f"{'.'.join(key[:2])}: '{name}' is part of the current evidence. Set evidence = \"{CURRENT}\"."
                )
            elif name not in known:
                problems.setdefault(source, []).append(
                    f"{'.'.join(key[:2])}: '{name}' is not a programme. {suggest(name, known)} "
                    f"To define a new one, add [programmes.{name}]."
                )
    for source, own in problems.items():
        refuse(source, own)


def definition_problems(pack: Pack) -> Iterator[Note | str]:
    if len(pack.programme_names) > MOST_PROGRAMMES:
        most = MOST_PROGRAMMES - FIRST_PREVENTIVE
        yield f"there are {len(pack.programmes)} preventive programmes, bundled ones included. Keep it to {most}."
    for name in pack.programmes:
        yield from _problems_of(name, pack)


def _problems_of(name: str, pack: Pack) -> Iterator[Note]:
    own, included, key = pack.programmes[name], list(included_by(name, pack.programmes)), f"programmes.{name}"
    values = {key: parameter.value for key, parameter in pack.parameters.items()}
    figures, after_cure = figures_of(name, values), own.only.startswith("after_")
    if own.includes and not included:
        advice = suggest(own.includes, pack.programmes)
        yield Note("includes_unknown", f"{key}.includes", other=own.includes, advice=advice)
    elif name in included:
        yield Note("includes_itself", f"{key}.includes")
    elif included and (pricing := pack.programmes[own.includes].priced_by) != own.priced_by:
        yield Note("priced_otherwise", key, other=own.includes, pricing=pricing)
    if figures["from_months"] >= figures["until_months"]:
        yield Note("no_ages", f"{key}.until_months")
    if after_cure != (figures["days"] > 0):
        yield Note("days_without_cure", f"{key}.days")
    if after_cure and own.priced_by == "birth":
        yield Note("cure_priced_by_birth", key)

    def has_effect(effect: str) -> bool:
        return any(parameter_name(each, f"effects.{effect}") in values for each in (name, *included))

    if has_effect("grams") and (figures["from_months"] or after_cure or own.only == "low_birth_weight"):
        yield Note("grams_too_late", key)
    acts_later = any(map(has_effect, MULTIPLIERS))
    if own.only not in ("", "malarious") and acts_later and pack.parameters[f"{name}.coverage"].upper > 0:
        yield Note("selective_today", f"parameters.{name}.coverage", name=name, only=own.only)
