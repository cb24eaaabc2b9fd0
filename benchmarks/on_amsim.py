"""One timed amsim job. Usage: on_amsim.py SCENARIO ENGINE CHILDREN DRAWS WORKERS. Prints JSON.

`seconds` is for simulating the one scenario, observers included. As for the peers, imports and set-up are left out.
A pattern that matches several files runs them all, with their baseline.
"""

import json
import sys
import time
from pathlib import Path

import amsim
from amsim.calibration.world import world_of_draw
from amsim.model.registry.cell import as_cells
from amsim.questions.preparation import prepared
from amsim.study.pieces import pieces_of
from amsim.study.schedule import ExecutionOptions, compile_first, tally_jobs


def main(path, engine, children, draws, workers):
    files = sorted(path.parent.glob(path.name))
    compared, world = prepared([amsim.load(file, engine=engine, children=children, draws=draws) for file in files])
    timed = compared if len(files) > 1 else compared[-1:]
    compile_first(compared[-1], world)
    started = time.process_time()
    for draw in range(1, 5):
        world_of_draw(compared, draw, world)
    calibration = (time.process_time() - started) / 4

    started, wall = time.process_time(), time.perf_counter()
    (tally,) = tally_jobs([pieces_of(timed, world, counts=True)], ExecutionOptions(workers))
    found = {"seconds": time.process_time() - started, "wall": time.perf_counter() - wall, "calibration": calibration}
    cells = as_cells(tally.counts)
    counts = {
        "years": cells["years"],
        "wasting": cells["moves"],
        "diarrhea": cells["cases"][..., 0],
        "deaths": cells["deaths"],
    }
    print(json.dumps(found | {name: count.sum() for name, count in counts.items()}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], *map(int, sys.argv[3:]))
