"""A rough answer at once, for someone who is trying one target after another."""

from amsim.inputs.scenarios.scenario import Scenario
from amsim.questions.findings import findings_of
from amsim.questions.preparation import calibrated
from amsim.study.folder import Findings
from amsim.study.manifest import opening_manifest
from amsim.study.pieces import pieces_of
from amsim.study.schedule import ExecutionOptions, tally_jobs


def first_look(scenario: Scenario) -> Findings:
    """The main tables, exactly as `run` gives them."""
    compared, world = calibrated(scenario, remember=True)
    (tally,) = tally_jobs([pieces_of(compared, world, counts=True, parts=1)], ExecutionOptions(workers=1))
    return findings_of(compared, world, tally, opening_manifest(compared))
