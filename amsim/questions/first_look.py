"""A rough answer at once, for someone who is trying one target after another."""

from functools import lru_cache

from attrs import field, frozen

from amsim.calibration.world import World, world_of_draw
from amsim.inputs.scenarios.consistency import offers
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.scenarios.together import world_of
from amsim.labels import TREATED
from amsim.questions.findings import findings_of
from amsim.questions.preparation import on_one_calendar
from amsim.study.folder import Findings
from amsim.study.manifest import opening_manifest
from amsim.study.pieces import pieces_of
from amsim.study.schedule import ExecutionOptions, tally_jobs


@frozen
class _Calibrating:
    """Equal to another whose calibration would be the same."""

    key: str
    compared: tuple[Scenario, ...] = field(eq=False)


@lru_cache(maxsize=32)
def _world(calibrating: _Calibrating) -> World:
    return world_of_draw(calibrating.compared, 0)


def calibrated(scenario: Scenario) -> tuple[tuple[Scenario, ...], World]:
    """As `prepared` gives them, but remembered: a target does not change the baseline."""
    compared = on_one_calendar(scenario)
    key = repr((world_of(compared[0].running(children=1, draws=0)), [offers(scenario, name) for name in TREATED]))
    return compared, _world(_Calibrating(key, compared)).sized(compared[0])


def first_look(scenario: Scenario) -> Findings:
    """The main tables, exactly as `run` gives them."""
    compared, world = calibrated(scenario)
    (tally,) = tally_jobs([pieces_of(compared, world, counts=True, parts=1)], ExecutionOptions(workers=1))
    return findings_of(compared, world, tally, opening_manifest(compared))
