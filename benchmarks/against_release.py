"""This amsim beside release 1.0.0, in one run. Usage: against_release.py [WORD...], to run only jobs with those words.

Each job runs in its own process, the two versions take turns, and the median ratio of their CPU times is given.
"""

import io
import os
import resource
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import pandas as pd

RELEASE, ROUNDS = "0aa3d07", 3
ROOT = Path(__file__).parents[1]
SIX = """
scenarios = [amsim.load(f"scenarios/alt{n}.toml", engine="compiled") for n in range(1, 6)]
amsim.run([amsim.load("scenarios/alt1.toml", engine="compiled", children=100)], workers=1)
timed(lambda: amsim.run(scenarios, workers=1))
"""
# The release calibrates each draw afresh, and has no place for the central solution.
CALIBRATION = """
from amsim.calibration.world import world_of_draw
world_of_draw([amsim.load()], 0)
scenarios, draws = [amsim.load("scenarios/{file}.toml", {changes}).baseline()], {draws}
centre = [world_of_draw(scenarios, 0)] if 0 not in draws and world_of_draw.__code__.co_argcount > 2 else []
timed(lambda: [world_of_draw(scenarios, draw, *centre) for draw in draws])
"""
TIMER = """
import amsim, time
def timed(job):
    started = time.process_time()
    job()
    print(time.process_time() - started)
"""
VULNERABLE = {"vulnerability": {"spread": 0.7, "stunting_correlation": 0.9}}


def script(text):
    return ["-c", TIMER + text]


def calibration(file, changes, draws=(0,)):
    return script(CALIBRATION.format(file=file, changes=changes, draws=draws))


def command(*arguments):
    return ["-m", "amsim", *arguments]


# Each job, with the ratio that it must reach.
JOBS = {
    "six scenarios, compiled": (script(SIX), 1.5),
    "combinations of alt5": (command("combinations", "scenarios/alt5.toml"), 1.7),
    "the main job on simpy": (command("scenarios/alt1.toml"), 1.5),
    "calibration: vulnerability, further draws": (calibration("relapse", {}, range(1, 9)), 5),
    "calibration: seasons and vulnerability": (calibration("seasons", VULNERABLE), 10),
    "calibration: a trend": (calibration("baseline", {"tables.mortality": "trend.csv"}), 10),
    "check": (command("check", "scenarios/alt1.toml"), 1.4),
    "a run of 1,000 children": (command("scenarios/alt1.toml", "--children", "1000"), 1.4),
}


def seconds(arguments, source, folder):
    """A script times itself. A command is timed whole, with its workers."""
    settings = os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=settings, capture_output=True, text=True, check=True
    )
    return (
        float(done.stdout) if arguments[0] == "-c" else sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    )


def main(words):
    with tempfile.TemporaryDirectory() as scratch:
        release, folder = Path(scratch, "release"), Path(scratch, "work")
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(release, filter="data")
        folder.mkdir()
        (release / "scenarios").rename(folder / "scenarios")
        rows = pd.read_csv(release / "amsim/data/ethiopia/mortality.csv").drop(columns=["lower", "upper"])
        pd.concat([rows.assign(year=2021), rows.assign(year=2026, value=rows.value * 0.7)]).to_csv(folder / "trend.csv")
        for source in (release, ROOT):  # compile, so that no job has to
            for engine in ("simpy", "compiled"):
                seconds(command("scenarios/alt1.toml", "--children", "100", "--engine", engine), source, folder)
        for name, (arguments, target) in JOBS.items():
            if not words or any(word in name for word in words):
                pairs = [[seconds(arguments, source, folder) for source in (release, ROOT)] for _ in range(ROUNDS)]
                then, now = map(statistics.median, zip(*pairs, strict=True))
                ratio = statistics.median(first / second for first, second in pairs)
                verdict = "met" if ratio >= target else "NOT MET"
                print(f"{name:42} {then:6.2f} s, now {now:6.2f} s: {ratio:5.2f} times; {target} {verdict}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
