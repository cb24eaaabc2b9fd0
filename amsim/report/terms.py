"""The terms of a run, as every part of a report states them: its place, period, settings and units."""

from typing import Any

import numpy as np

from amsim.inputs.packs.evidence import CURRENT
from amsim.inputs.packs.files import DEFAULT_PACK, DEFAULT_PLACE, default_pack
from amsim.study.folder import Findings

NO_VERDICT = (
    "One run at the central values cannot say what is worth buying: under this evidence the risk of death and the "
    "prices are both uncertain severalfold. Add --draws 100 before deciding."
)
EFFECT_WORDS = {"dalys": "DALY", "deaths": "death", "sam_cases": "SAM case"}


def settings_of(findings: Findings) -> dict[str, Any]:
    """What all of a run's scenarios share."""
    return dict(findings.manifest["scenarios"][0])


def span_of(findings: Findings) -> str:
    run = settings_of(findings)["run"]
    if (run["start"][5:], run["end"][5:]) != ("01-01", "12-31"):
        return f"{run['start']} to {run['end']}"
    return "-".join(dict.fromkeys((run["start"][:4], run["end"][:4])))


def doubt(row: Any) -> float:
    """What limits a summary row's digits: its simulation error or, with draws, a twentieth of its interval."""
    return float(np.fmax(row.mc_error, (row.upper - row.lower) / 20))


def value_for_money(cost: float, effect: float) -> str:
    """Words for the cases in which a ratio would mislead; empty where it would not."""
    if effect > 0:
        return "saves money" if cost < 0 else ""
    if effect == 0:
        return "no effect"
    return "cheaper, but worse" if cost < 0 else "worse"


def place_of(findings: Findings) -> str:
    if "place" in findings.manifest:
        return str(findings.manifest["place"])
    # Version 1.0.0 did not record it.
    bundled = findings.manifest["pack"] == DEFAULT_PACK and "tables" not in settings_of(findings)
    return DEFAULT_PLACE if bundled and not findings.manifest["borrowed"] else "The place in your data"


def titles_of(findings: Findings) -> dict[str, str]:
    """Each programme's. Version 1.0.0 did not record them, and had only the bundled ones."""
    return default_pack().titles | {name: own["title"] for name, own in findings.manifest.get("programmes", {}).items()}


def is_current(findings: Findings) -> bool:
    """Whether it ran under the current evidence. Version 1.0.0 had only the study's."""
    return settings_of(findings).get("evidence") == CURRENT
