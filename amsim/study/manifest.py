"""What a run records of itself, and whether a stored run is the same one."""

import json
import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import attrs

from amsim.errors import InputError
from amsim.inputs.countries.thresholds import affordability_of
from amsim.inputs.packs.draws import columns_for
from amsim.inputs.scenarios.loading import resolved
from amsim.inputs.scenarios.place import country_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.scenarios.setting import digest
from amsim.inputs.scenarios.together import shared_by
from amsim.study.checkpoint import Checkpoint
from amsim.study.folder import read_manifest
from amsim.study.pieces import model_digest
from amsim.version import RUN_FORMAT, SCENARIO_FORMAT, VERSION

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "simpy")


def as_json(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str))


def fingerprint_of(scenarios: Sequence[Scenario]) -> dict[str, str]:
    """Of each thing that the pieces depend on, by the name to give if it changes. Draws can be added."""
    first = scenarios[0]
    groups: dict[str, list[Any]] = {"amsim's model": [model_digest()]}
    for key, part in shared_by(first.running(draws=min(first.run.draws, 1))).items():
        if not key.startswith("economics."):
            groups.setdefault("parameters" if key.startswith("parameters.") else key, []).append((key, part))
    groups["the scenarios' names, scale-ups or interventions"] = [
        (each.name, each.interventions and each.scale_up, sorted(each.interventions.items())) for each in scenarios
    ]
    return {name: digest(parts) for name, parts in groups.items()}


def opening_manifest(scenarios: Sequence[Scenario]) -> dict[str, Any]:
    pack, country = scenarios[0].pack, country_of(scenarios[0].profile, scenarios[0].place)
    manifest = {
        "format_version": RUN_FORMAT,
        "complete": False,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {
            "amsim": VERSION,
            "python": platform.python_version(),
            **{name: version(name) for name in _LIBRARIES},
        },
        "scenarios": [{"format": SCENARIO_FORMAT, **resolved(scenario)} for scenario in scenarios],
        "files": {scenario.name: scenario.file for scenario in scenarios},
        "place": scenarios[0].place,
        "affordability": attrs.asdict(affordability_of(country)) if country else None,
        "pack": pack.name,
        "programmes": {name: attrs.asdict(own) | {"title": pack.titles[name]} for name, own in pack.programmes.items()},
        "inputs": {name: {"file": file, "sha256": own} for name, (file, own) in pack.files.items()},
        "notes": pack.notes,
        "fingerprint": fingerprint_of(scenarios),
    }
    return dict(as_json(manifest))


def require_unchanged(folder: Path, stored: dict[str, Any], scenarios: Sequence[Scenario]) -> None:
    then = stored.get("fingerprint", {})
    if changed := [name for name, now in fingerprint_of(scenarios).items() if then.get(name) != now]:
        raise InputError(
            f"Cannot resume {folder}, because of a change in {', '.join(changed)}. Restore that, or name a new folder."
        )


def check_resumable(folder: Path, scenarios: Sequence[Scenario]) -> dict[str, Any]:
    """Return the stored manifest, if these scenarios finish or extend its run."""
    stored, first = read_manifest(folder), scenarios[0]
    require_unchanged(folder, stored, scenarios)
    facts = Checkpoint(folder).stored_facts()
    done = stored["scenarios"][0]["run"]["draws"] if stored["complete"] else 0
    done = max([done, *(each.draw - first.run.first_draw + 1 for each in facts)])
    if first.run.draws < done:
        raise InputError(f"{folder} already has {done} draws. Ask for that many or more.")
    for each in facts:
        then, now = (
            columns_for(first.pack, each.draw, each.attempt, last)
            for last in (each.last_draw, first.run.draw_numbers[-1])
        )
        if then != now:
            raise InputError(
                f"Cannot extend {folder}: the new draws need columns it used as spares. Name a new folder."
            )
    return stored
