"""What a budget can buy in one place."""

from collections.abc import Sequence

from attrs import evolve

from amsim.analysis.optimisation import Point
from amsim.calibration.world import World
from amsim.inputs.scenarios.scenario import Intervention, Scenario
from amsim.questions.packages import Packages
from amsim.questions.places.plan import FLOORED, Budget
from amsim.study.schedule import ExecutionOptions


class Offer(Packages):
    """Packages that never lower a coverage, nor leave SAM's below `floor`. The first is the floor alone."""

    def __init__(self, compared: Sequence[Scenario], world: World, budget: Budget) -> None:
        super().__init__(compared, world, ExecutionOptions(workers=1), budget.levels, budget.steps)
        self.floor = budget.floor

    def interventions(self, point: Point) -> dict[str, Intervention]:
        raised = {}
        for name, targets in ({FLOORED: Intervention()} | super().interventions(point)).items():
            wanted = max(targets.coverage or 0, self.floor if name == FLOORED else 0)
            raised[name] = evolve(targets, coverage=wanted if wanted > self.today[f"{name}.coverage"].value else None)
        return {name: targets for name, targets in raised.items() if targets.has_target}

    def name(self, point: Point) -> str:
        if not self.floor:
            return super().name(point)
        return f"floor + {super().name(point)}" if any(point) else "floor"
