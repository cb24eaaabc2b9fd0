"""`amsim protocols`: with this much food or money, which children should be admitted, and on what dose?"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from attrs import evolve

from amsim.analysis.rationing import NOBODY, Limit, Tried, Yearly, rationed
from amsim.analysis.studies.left_out import children_at_risk, left_out_table
from amsim.analysis.summary import measures
from amsim.calibration.timeline import DAY, time_of
from amsim.inputs.scenarios.protocols import Protocol
from amsim.inputs.scenarios.scenario import Intervention, Scenario
from amsim.labels import TREATED
from amsim.notes import Voice
from amsim.questions.certainty import replacement_warning
from amsim.questions.preparation import calibrated, fastest
from amsim.report.content import Answer
from amsim.report.protocols import protocol_sections
from amsim.study.pieces import pieces_of
from amsim.study.schedule import ExecutionOptions, tally_jobs


def _kinds(protocol: Protocol) -> list[tuple[float, tuple[Intervention, ...]]]:
    """As its coverage rises, each further share of children and what they get. A treatment stops at its ceiling."""
    pairs = list(zip(protocol.treatments, protocol.ceilings, strict=True))
    return [
        (high - low, tuple(evolve(own, coverage=float(ceiling >= high)) for own, ceiling in pairs))
        for low, high in pairwise(sorted({0.0, *protocol.ceilings}))
    ]


def tried(baseline: Scenario, protocols: Sequence[Protocol], execution: ExecutionOptions) -> Tried:
    (baseline,), world = calibrated(fastest(baseline), remember=True)
    nobody = (Intervention(coverage=0),) * len(TREATED)
    kinds = list(dict.fromkeys([nobody, *(kind for it in protocols for _, kind in _kinds(it))]))
    settled = [baseline.settled(dict(zip(TREATED, kind, strict=True))) for kind in kinds]
    (tally,) = tally_jobs([pieces_of([baseline, *settled], world, counts=False)], execution)
    years = time_of(baseline.run, baseline.run.end + DAY)
    a_year = np.mean(tally.by_draw, axis=0).sum(axis=1) / years
    return Tried(
        baseline=baseline,
        protocols={it.name: it for it in protocols},
        reaches={it.name: [(share, NOBODY + kinds.index(kind)) for share, kind in _kinds(it)] for it in protocols},
        yearly=Yearly.of(tally, years),
        parameters=world.values.parameters,
        measures={name: it[0, :, 0] for name, it in measures(a_year[None, :, None]).items()},
        at_risk=children_at_risk(baseline, world, protocols),
        cautions=[*baseline.cautions, *world.cautions, *replacement_warning(tally.facts)],
    )


def ranked(found: Tried, limit: Limit, voice: Voice | None = None) -> Answer:
    table = rationed(found, limit)
    left_out = left_out_table(found.at_risk, found.protocols, table.set_index("protocol").coverage)
    sections = protocol_sections(found, limit, table, left_out, voice or Voice())
    return Answer(f"Whom to treat in {found.baseline.place}", sections, {"protocols": table, "left_out": left_out})


def protocols(baseline: Scenario, compared: Sequence[Protocol], limit: Limit, execution: ExecutionOptions) -> Answer:
    return ranked(tried(baseline, compared, execution), limit)
