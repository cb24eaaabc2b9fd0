"""The growth model against the chain, under the current evidence: a compiled life, and calibration."""

import statistics
import time
from pathlib import Path

import numpy as np

import amsim
from amsim.calibration.ladder.place import calibrate_ladder
from amsim.calibration.world import world_of_draw
from amsim.engines.batches import run_children
from amsim.inputs.packs.draws import central
from amsim.inputs.scenarios.setting import setting_of
from amsim.model.registry.cell import new_registry
from amsim.questions.preparation import prepared

ALT1, ROUNDS, AT_ONCE = Path(__file__).parents[1] / "scenarios" / "current" / "alt1.toml", 7, 4_096


def living(scenario, world):
    """A job that lives the children of a run of 100,000."""
    model = world.model(scenario)
    registry, lots = new_registry(model), np.array_split(np.arange(world.lives), world.lives // AT_ONCE)
    return lambda: all(len(run_children(scenario, model, registry, lot)) for lot in lots)


def seconds(job):
    started = time.process_time()
    job()
    return time.process_time() - started


def main():
    jobs = {}
    for model in ("chain", "growth"):
        compared, world = prepared(amsim.load(ALT1, {"model": model}, engine="compiled"))
        jobs |= {f"{model}, {scenario.name}": living(scenario, world) for scenario in compared}
    setting = setting_of(compared)
    jobs["calibration"] = lambda: calibrate_ladder(setting, central(setting.pack), 0, None)
    jobs["calibrating a draw"] = lambda: world_of_draw(compared, 1, world)

    rounds = [{name: seconds(job) for name, job in jobs.items()} for _ in range(ROUNDS + 1)][1:]  # the first compiles
    against = {f"growth, {name}": f"chain, {name}" for name in ("baseline", "alt1")}
    against |= dict.fromkeys(("calibration", "calibrating a draw"), "growth, baseline")
    for name, other in against.items():
        own, ratio = (statistics.median(it[name] / (it[other] if over else 1) for it in rounds) for over in (0, 1))
        print(f"{name}: {own:.2f} s, which is {ratio:.2f} times {other}")


if __name__ == "__main__":
    main()
