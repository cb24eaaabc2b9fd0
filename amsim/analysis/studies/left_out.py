"""Who would be at risk were nobody treated, and which of them each protocol's criteria admit."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from amsim.analysis.statistics import ratio
from amsim.analysis.studies.designs import Design, Sample
from amsim.analysis.studies.repeating import repeat
from amsim.calibration.world import World
from amsim.inputs.criteria import meets
from amsim.inputs.formats.studies import Arm
from amsim.inputs.scenarios.protocols import Protocol
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import SIX_MONTHS, TREATED, Array, Care, Measure

_CONDITIONS = {  # a child has the first that it meets
    "SAM by MUAC": ["muac < 115"],
    "SAM by WHZ alone": ["whz < -3"],
    "MAM with WAZ < -3": ["muac < 125 and waz < -3", "whz < -2 and waz < -3"],
    "other MAM": ["muac < 125", "whz < -2"],
    "WAZ < -3 alone": ["waz < -3"],
}
_GROUPS = [((1, 6), "wasted", ["whz < -2"])]
_GROUPS += [(ages, *condition) for ages in ((6, 24), (24, 60)) for condition in _CONDITIONS.items()]
_EDGES = np.array([1, *range(2, 24, 2), *range(24, 61, 6)])  # in months; children are seen midway between each two
_FOLLOWED, _MOST_LIVES = 1 / 12, 60_000


def _sums(admitting: Sequence[Sequence[Sequence[str]]], sample: Sample) -> Array:
    """By group: its years, its deaths, and then the years in which each protocol's MAM and SAM criteria are met."""
    cohort, spans = sample.cohort, np.diff(_EDGES)
    visits = cohort.visits(_EDGES[:-1] + spans / 2)
    stands_for = spans[np.searchsorted(_EDGES, visits.age * 12) - 1] / 12
    seen = cohort.measured(visits, weighs=True, errors=False)
    hazard = np.nan_to_num(ratio(cohort.expected_deaths(visits, _FOLLOWED), cohort.years_lived(visits, _FOLLOWED)))
    columns, months = [stands_for, stands_for * hazard], seen[:, Measure.AGE_MONTHS]
    for criteria in admitting:
        mam, sam = (meets(seen, own) & (months >= 12 * SIX_MONTHS) for own in criteria)
        columns += [stands_for * (mam & ~sam), stands_for * sam]
    within = [(first <= months) & (months < last) & meets(seen, lines) for (first, last), _, lines in _GROUPS]
    group = np.select(within, range(len(_GROUPS)), len(_GROUPS))
    return np.transpose([np.bincount(group, it, len(_GROUPS) + 1)[:-1] for it in columns]) * sample.to_national_year


def children_at_risk(baseline: Scenario, world: World, protocols: Sequence[Protocol]) -> Array:
    """At the central values, and by true measurements."""
    admitting = [
        [baseline.rules[name].changed_by(own).admit or () for name, own in zip(TREATED, it.treatments, strict=True)]
        for it in protocols
    ]
    nobody = Arm(tuple((name, 0) for name in TREATED))
    design = Design((nobody,), partial(_sums, admitting), np.sum, needs_lives=True)
    return np.asarray(repeat({"": design}, baseline, world.with_at_most(_MOST_LIVES))[""].sums[0][0])


def left_out_table(at_risk: Array, protocols: Mapping[str, Protocol], coverages: pd.Series) -> pd.DataFrame:
    children, deaths = at_risk[:, :2].T
    eligible, parts = at_risk[:, 2:].reshape(len(_GROUPS), len(protocols), len(Care)), []
    for at, protocol in enumerate(protocols.values()):
        ceilings, coverage = np.array(protocol.ceilings), coverages[protocol.name]
        offered, reached = (eligible[:, at] @ shares for shares in (ceilings > 0, np.minimum(ceilings, coverage)))
        part = {
            "protocol": protocol.name,
            "age_group": [f"{first}-{last - 1}_months" for (first, last), _, _ in _GROUPS],
            "condition": [condition for _, condition, _ in _GROUPS],
            "children": children,
            "untreated_death_rate": ratio(deaths, children),
            "share_not_eligible": 1 - ratio(offered, children),
            "share_left_out": 1 - ratio(reached, children),
        }
        parts.append(pd.DataFrame(part))
    return pd.concat(parts, ignore_index=True)
