"""Does the timestep engine agree with Vivarium itself? Run both at one step, then `compare --with`.

Usage: vivarium_check.py [STEP_DAYS [OBSERVED_YEARS]]. Exits 1 if they differ by more than simulation error allows.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from job import CHILDREN, measured, write_job
from scipy.stats import norm

WARM_UP_DAYS = 600  # Vivarium starts from the inputs, and needs this long to reach the step's own steady state


def main(step_days=4.0, years=5.0):
    with tempfile.TemporaryDirectory() as scratch:
        scenario, rates = write_job(scratch, CHILDREN)
        theirs, ours, found = (Path(scratch, name) for name in ("vivarium", "amsim", "comparison"))
        measured("peers/on_vivarium.py", rates, step_days, WARM_UP_DAYS, int(years * 365), theirs)
        amsim = [sys.executable, "-m", "amsim"]
        stepped = ["--engine", "timestep", "--set", f"run.step_days={step_days}", "--children", str(3 * CHILDREN)]
        subprocess.run([*amsim, scenario, *stepped, "--out", ours], check=True, stdout=subprocess.DEVNULL)
        subprocess.run([*amsim, "compare", ours, "--with", theirs, "--out", found], check=True)
        table = pd.read_csv(found / "comparison.csv").dropna()
    worst, allowed = (table.bias / table.bias_error).abs().max(), norm.isf(0.01 / 2 / len(table))
    print(f"The largest of {len(table)} differences is {worst:.1f} standard errors; chance allows {allowed:.1f}.")
    return int(worst > allowed)


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
