"""`amsim places` on 100 and on 1,000 made-up districts: time should be linear, and memory level."""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from job import HERE, measured

from amsim.cli.main import commands

CHILDREN = 10_000


def one_job(count):
    luck = np.random.default_rng(1)
    wasting = luck.uniform(0.03, 0.2, count)
    table = {
        "place": [f"District {number}" for number in range(count)],
        "wasting_prevalence": wasting.round(4),
        "sam_prevalence": (wasting * luck.uniform(0.1, 0.3, count)).round(4),
        "under_five_mortality": luck.integers(30, 130, count),
        "births": luck.integers(1_000, 9_000, count),
    }
    with tempfile.TemporaryDirectory() as scratch:
        pd.DataFrame(table).to_csv(path := Path(scratch, "districts.csv"), index=False)
        job = ["places", HERE.parent / "scenarios" / "alt1.toml", path, "--children", CHILDREN, "--workers", 1]
        started = time.process_time()
        commands.main([*map(str, job), "--out", f"{scratch}/out"], standalone_mode=False)
    print(json.dumps({"seconds": time.process_time() - started}))


def main():
    measured("districts.py", 2)  # which compiles
    table = pd.DataFrame({count: measured("districts.py", count) for count in (100, 1_000)})
    print(table.assign(ratio=table[1_000] / table[100]).round(2).to_string())


if __name__ == "__main__":
    one_job(int(sys.argv[1])) if sys.argv[1:] else main()
