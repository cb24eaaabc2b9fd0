"""Sets of evidence. The 2022 study's is the pack as it stands, and a later one is a layer over it.

A layer changes only figures that are still the bundled pack's. One that a user has changed is theirs.
"""

from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from amsim.inputs.packs.age_pattern import RATIOS, split_where_bundled
from amsim.inputs.packs.draws import BEYOND_INFECTIONS
from amsim.inputs.packs.files import BUNDLED, default_pack, sheet_for
from amsim.inputs.packs.pack import EVIDENCE, FILE, Pack, Parameter
from amsim.inputs.packs.parameters import read_parameters, unset
from amsim.inputs.packs.programmes import Definition, read_programmes
from amsim.inputs.tables.by_age import read_table
from amsim.inputs.tables.schema import SCHEMAS
from amsim.inputs.tables.table import Table

STUDY, CURRENT = SETS_OF_EVIDENCE = ("study_2022", "current")
CHAIN, GROWTH = MODELS = ("chain", "growth")
FOLDER, GROWTH_FOLDER = BUNDLED / "evidence" / CURRENT, BUNDLED / "evidence" / GROWTH
_THE_CHAINS = (
    *("vulnerability.*", "place.onset_share.*", "*_treatment.recovery_days"),
    *("wasting.*_episode_days", "wasting.worse_mam_share", "wasting.start_age_days"),
    *("wasting_rates.*", "relative_risks.wasting.*.mortality", "relative_risks.stunting.*.mortality"),
    BEYOND_INFECTIONS,
)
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


class GrowthEvidence(NamedTuple):
    parameters: dict[str, Parameter]
    files: dict[str, tuple[str, str]]


@cache
def growth_evidence(with_current: bool) -> GrowthEvidence:
    """The growth model's own figures, and those of the current evidence that are fitted to it afresh."""
    parameters: dict[str, Parameter] = {}
    files = {}
    for name in ("parameters", "with_current") if with_current else ("parameters",):
        sheet = sheet_for("parameters", GROWTH_FOLDER / f"{name}.csv", [])
        parameters |= {key: evolve(it, layer=EVIDENCE) for key, it in read_parameters(sheet, {}, (), []).items()}
        files[f"growth.{name}"] = (f"amsim/data/evidence/{GROWTH}/{name}.csv", sheet.digest)
    return GrowthEvidence(parameters, files)


def is_the_chains(name: str) -> bool:
    """Whether the growth model has no use for a parameter, or for a table's label."""
    return any(fnmatchcase(name, pattern) for pattern in _THE_CHAINS)


def is_used(name: str, model: str) -> bool:
    return model == CHAIN or not is_the_chains(name)


def states_ration(pack: Pack, treatment: str) -> bool:
    """Whether the sachets in a course are the user's own figure. If not, the growth model counts the doses."""
    own = pack.parameters[name := f"{treatment}.sachets"]
    return own.layer == FILE or own.figures != default_pack().parameters[name].figures


def for_growth(pack: Pack, evidence: str) -> Pack:
    """`pack` has its evidence. The chain's own figures stay, at the bundled values, as newborns are solved by it."""
    layer, bundled = growth_evidence(evidence == CURRENT), bundled_under(evidence).parameters
    own = {name: it for name, it in layer.parameters.items() if pack.parameters.get(name, it).layer == EVIDENCE}
    held = {name: unset(it.value) for name, it in bundled.items() if is_the_chains(name)}
    return evolve(pack, parameters=pack.parameters | own | held, files=pack.files | layer.files)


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
