"""Sets of evidence. The 2022 study's is the pack as it stands, and a later one is a layer over it.

A layer changes only figures that are still the bundled pack's. One that a user has changed is theirs.
"""

from functools import cache

import numpy as np
from attrs import evolve, frozen

from amsim.inputs.packs.age_pattern import RATIOS, split_where_bundled
from amsim.inputs.packs.files import BUNDLED, default_pack, sheet_for
from amsim.inputs.packs.pack import EVIDENCE, Pack, Parameter
from amsim.inputs.packs.parameters import read_parameters
from amsim.inputs.packs.programmes import Definition, read_programmes
from amsim.inputs.tables.by_age import read_table
from amsim.inputs.tables.schema import SCHEMAS
from amsim.inputs.tables.table import Table

STUDY, CURRENT = SETS_OF_EVIDENCE = ("study_2022", "current")
FOLDER = BUNDLED / "evidence" / CURRENT
# Keys of a scenario file whose defaults differ.
DEFAULTS: dict[str, dict[str, dict[str, object]]] = {
    STUDY: {},
    CURRENT: {"economics": {"discount_rate": 0.03}, "vulnerability": {"slows_recovery": True}},
}


@frozen(eq=False)
class Evidence:
    parameters: dict[str, Parameter]
    programmes: dict[str, Definition]
    relative_risks: Table
    files: dict[str, tuple[str, str]]


@cache
def current_evidence() -> Evidence:
    sheets = {
        name: sheet_for(name, FOLDER / f"{name}.csv", []) for name in ("parameters", "programmes", "relative_risks")
    }
    programmes = read_programmes(sheets["programmes"])
    parameters = read_parameters(sheets["parameters"], {}, (), [])
    return Evidence(
        {name: evolve(own, layer=EVIDENCE) for name, own in parameters.items()},
        programmes,
        read_table(sheets["relative_risks"], SCHEMAS["relative_risks"], default_pack().tables, None, []),
        {f"evidence.{name}": (f"amsim/data/evidence/{CURRENT}/{name}.csv", own.digest) for name, own in sheets.items()},
    )


def with_evidence(pack: Pack, evidence: str) -> Pack:
    if evidence == STUDY:
        return pack
    layer, bundled = current_evidence(), default_pack().parameters
    theirs = {
        name: own
        for name, own in pack.parameters.items()
        if name not in bundled or own.figures != bundled[name].figures
    }
    ratios = {name: layer.parameters[name].value for name in RATIOS}
    layered = pack.under(
        EVIDENCE,
        {"mortality": split_where_bundled(pack.tables["mortality"], default_pack().tables["mortality"], ratios)},
        parameters=pack.parameters | layer.parameters | theirs,
        programmes=pack.programmes | {name: pack.programmes.get(name, own) for name, own in layer.programmes.items()},
        files=pack.files | layer.files,
        age_pattern=ratios,
    )
    return with_current_risks(layered)


def with_current_risks(pack: Pack) -> Pack:
    """Those of wasting, for each cause that the pack's table has none for."""
    own, bundled = pack.tables["relative_risks"], default_pack().tables["relative_risks"]
    added = current_evidence().relative_risks
    named = {label.split(".")[2] for label in own.labels if label.startswith("wasting.")}
    new = [at for at, label in enumerate(added.labels) if label.split(".")[2] not in named]

    def joined(part: str) -> np.ndarray:
        first, second = getattr(own, part), getattr(added, part)
        return np.concatenate([first, np.broadcast_to(second[..., new], (*first.shape[:3], len(new)))], axis=3)

    def on_wasting(table: Table) -> dict[str, list[float]]:
        return {
            it: table.value[..., at].ravel().tolist() for at, it in enumerate(table.labels) if it.startswith("wasting.")
        }

    origins = {added.labels[at]: added.origins[added.labels[at]] for at in new}
    table = evolve(own, labels=(*own.labels, *origins), origins=own.origins | origins)
    table = evolve(table, value=joined("value"), lower=joined("lower"), upper=joined("upper"))
    if own.columns is not None:
        widths = [(0, 0), (0, 0), (0, 0), (0, len(new)), (0, 0)]
        table = evolve(table, columns=np.pad(own.columns, widths, constant_values=np.nan))
    if new and on_wasting(own) != on_wasting(bundled):
        note = (
            f"{pack.files['relative_risks'][0]} has its own risks of wasting, but the current evidence's for other "
            "causes and PEM, which are added to them, were fitted beside the bundled ones. Check the total with "
            "`amsim scorecard`."
        )
        pack = evolve(pack, notes=(*pack.notes, note))
    return evolve(pack, tables=pack.tables | {"relative_risks": table})


@cache
def bundled_under(evidence: str) -> Pack:
    return with_evidence(default_pack(), evidence)
