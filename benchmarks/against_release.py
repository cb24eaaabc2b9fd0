"""This amsim beside release 1.1.0, in one run. Usage: against_release.py [WORD...], to run only jobs with those words.

Each job runs in its own process, with each version's default model. The two take turns, and the median ratio counts.
"""

import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

RELEASE, ROUNDS = "7069579", 3
ROOT = Path(__file__).parents[1]
ALT1 = "scenarios/alt1.toml"
# One run's estimate of its error is itself out by a tenth, so the children that are needed come from many small ones.
TO_AN_ERROR = f"""
import amsim, time
def averted(children, seed=1):
    scenario = amsim.load("{ALT1}", {{"country": "Nigeria"}}, engine="compiled", children=children, seed=seed)
    row = amsim.run(scenario, workers=1).summary.query("year == 'all' and measure == 'deaths_averted'").iloc[-1]
    return row.mc_error**2, row.value
variances, values = zip(*(averted(20_000, seed) for seed in range(20)))
children = round(20_000 * sum(variances) * 20 / sum(values) ** 2 / 0.003**2)
started = time.perf_counter()
averted(children)
print(time.perf_counter() - started)
"""
# The page's first plan, for Nigeria, once the page has warmed up on its first country.
FINISHED_PAGE = """
import sys, time
sys.path.insert(0, "tests")
from browsing import answered, chromium, served, visit
with served() as address, chromium() as browser:
    page, _ = visit(browser, address)
    answered(page, "Sharper")
    started = time.perf_counter()
    page.select_option("#country", "Nigeria")
    answered(page, "A first look")
    answered(page, "Finished")
    print(time.perf_counter() - started)
"""


def seconds(source, arguments, cache=None):
    """On the clock. A script times itself."""
    with tempfile.TemporaryDirectory() as scratch:
        settings = os.environ | {"PYTHONPATH": str(source)} | ({"AMSIM_CACHE": scratch} if cache == "empty" else {})
        is_script = arguments[0] == "-c"
        job = arguments if is_script else ["-m", "amsim", *arguments, "--out", f"{scratch}/out"]
        started = time.perf_counter()
        done = subprocess.run([sys.executable, *job], cwd=source, env=settings, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(done.stderr)
        return float(done.stdout) if is_script else time.perf_counter() - started


BUDGET = ["places", ALT1, "--country", "Ethiopia", "--budget", "50000000"]
# Each job, with the ratio that it must reach.
JOBS = {
    "to an error of 0.3% in deaths averted, alt1 for Nigeria": ((["-c", TO_AN_ERROR],), 3),
    "a budget over Ethiopia's regions": ((BUDGET,), 3),
    "the page's finished answer": ((["-c", FINISHED_PAGE],), 2),
    "the main job on SimPy": (([ALT1],), 1.4),
    "a first run, with nothing compiled": (([ALT1], "empty"), 1),
    "combinations of alt5": ((["combinations", "scenarios/alt5.toml"],), None),
}


def main(words):
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(release, filter="data")
        for source in (release, ROOT):  # compile, so that no job has to
            seconds(source, [ALT1, "--children", "100", "--country", "Ethiopia", "--draws", "1"])
        for name, (job, target) in JOBS.items():
            if not words or any(word in name for word in words):
                pairs = [[seconds(source, *job) for source in (release, ROOT)] for _ in range(ROUNDS)]
                then, now = map(statistics.median, zip(*pairs, strict=True))
                ratio = statistics.median(first / second for first, second in pairs)
                verdict = f"; {target} {'met' if ratio >= target else 'NOT MET'}" if target else ""
                print(f"{name:56} {then:6.1f} s, now {now:6.1f} s: {ratio:5.2f} times{verdict}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
