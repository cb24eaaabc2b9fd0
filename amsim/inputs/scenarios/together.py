"""Several scenarios as one run: what they must share, and their baseline."""

from collections.abc import Sequence

from attrs import evolve

from amsim.errors import InputError, refuse
from amsim.inputs.scenarios.definitions import definition_problems
from amsim.inputs.scenarios.scenario import BASELINE, Scenario
from amsim.inputs.scenarios.setting import fingerprint, setting_of


def shared_by(scenario: Scenario) -> dict[str, str]:
    """The fingerprint of all that scenarios run together must share."""
    own = {"location": scenario.settings.get("location"), "evidence": scenario.evidence}
    if profile := scenario.profile:
        own |= {"country": profile.country.name, "region": profile.region, "trends": profile.trends}
    own |= {name: getattr(scenario, name) for name in ("run", "shocks", "clinics", "economics")}
    found = fingerprint(setting_of([scenario.baseline()]), **own)
    return {key: it for key, it in found.items() if key not in ("dates", "treated")}  # which follow from the rest


def _with_all_programmes(scenarios: Sequence[Scenario]) -> list[Scenario]:
    """A programme that one file defines exists in the others' world too, at today's coverage."""
    homes = {name: each.pack for each in reversed(scenarios) for name in each.pack.programmes}
    order = dict.fromkeys(name for each in scenarios for name in each.pack.programmes)
    completed = []
    for scenario in scenarios:
        pack = scenario.pack
        programmes = {name: pack.programmes.get(name, homes[name].programmes[name]) for name in order}
        lacking = {
            key: parameter
            for name in order
            for key, parameter in homes[name].parameters.items()
            if name not in pack.programmes and key.startswith(f"{name}.")
        }
        pack = evolve(pack, programmes=programmes, parameters=pack.parameters | lacking)
        refuse(scenario.file, definition_problems(pack))
        completed.append(evolve(scenario, pack=pack))
    return completed


def with_baseline(scenarios: Scenario | Sequence[Scenario]) -> tuple[Scenario, ...]:
    """The scenarios of one run: their baseline, then each of the others."""
    given = [scenarios] if isinstance(scenarios, Scenario) else scenarios
    if not isinstance(given, Sequence) or not given or not all(isinstance(each, Scenario) for each in given):
        raise InputError("A run needs a scenario, or a list of them. Make each with amsim.load(FILE).")
    given = _with_all_programmes(given)
    first, world = given[0], shared_by(given[0])
    compared = {BASELINE: first.baseline()}
    for scenario in given:
        theirs = world if scenario is first else shared_by(scenario)
        differing = [key for key in world | theirs if world.get(key) != theirs.get(key)]
        if differing:
            raise InputError(
                f"{first.file} and {scenario.file} differ in {', '.join(differing[:5])}. Files run together must agree "
                "on all but their name, scale-up and interventions. Run them apart, or extend one file."
            )
        if scenario.name != BASELINE and compared.setdefault(scenario.name, scenario) is not scenario:
            earlier = compared[scenario.name].file
            raise InputError(f"{earlier} and {scenario.file} are both named '{scenario.name}'. Give one another name.")
    return tuple(compared.values())
