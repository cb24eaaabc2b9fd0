"""How long each peer needs to know deaths averted as precisely as amsim does, from the error that each really has.

The intervention halves the onset of MAM and SAM from the first day. A peer lives the same children twice, with its own
common random numbers. Children are independent, so the variance of its total is the sum of their squared deviations.
"""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from job import CHILDREN, DAYS, measured, write_job

import amsim

RATIO, SEEDS = 0.5, 30
FEWER, STEP_DAYS = 25_000, 4  # Vivarium's pair, which would take half an hour at full size and a one-day step
INTERVENTION = {
    "programmes.halving": {
        "coverage": 0,
        "unit_cost": 1,
        "effects": {"mam_onset": RATIO, "sam_onset": RATIO},
    },
    "interventions.halving.coverage": 1,
    "scale_up.start": "2022-01-01",
    "scale_up.end": "2022-01-01",
}


def on_amsim(scratch):
    """The error is the spread over seeds. The time is that of a whole run, calibration and tables included."""
    scenario, _ = write_job(scratch, CHILDREN)
    averted, seconds = [], []
    for seed in range(SEEDS):
        started = time.process_time()
        burden = amsim.run(amsim.load(scenario, INTERVENTION, engine="compiled", seed=seed), workers=1).burden
        seconds.append(time.process_time() - started)
        averted.append(-np.diff(burden.groupby("scenario", sort=False).expected_deaths.sum())[0])
    return np.mean(averted), np.std(averted, ddof=1), np.median(seconds)


def on_peer(scratch, children, script, arguments):
    """Deaths averted and their error, scaled to CHILDREN: first from counted deaths, then from expected ones."""
    job = json.loads(write_job(scratch, children)[1].read_text(encoding="utf-8"))

    def deaths(ratio):
        file, kept = Path(scratch, f"{ratio}.json"), Path(scratch, f"{ratio}.npy")
        onset = np.array(job["onset"]) * [1, ratio, ratio, 1]
        file.write_text(json.dumps(job | {"onset": onset.tolist(), "deaths_file": str(kept)}), encoding="utf-8")
        measured(script, file, *arguments(Path(scratch, f"out_{ratio}")))
        return np.load(kept)

    with ThreadPoolExecutor() as pool:
        without, with_it = pool.map(deaths, (1, RATIO))
    averted, scale = (without - with_it)[:, without[1] > 0], CHILDREN / children
    return zip(averted.sum(axis=1) * scale, averted.std(axis=1) * (averted.shape[1] * scale) ** 0.5, strict=True)


def equal_error_table(scratch, starsim_seconds, vivarium_seconds):
    """Each peer's seconds are for one scenario of CHILDREN. Error falls with the square root of the children."""
    ours = on_amsim(scratch)
    rows = {"amsim compiled": ours}
    peers = {
        "Starsim": (starsim_seconds, on_peer(scratch, CHILDREN, "peers/on_starsim.py", lambda _: [DAYS])),
        "Vivarium": (
            vivarium_seconds,
            on_peer(scratch, FEWER, "peers/on_vivarium.py", lambda out: [STEP_DAYS, 0, DAYS, out]),
        ),
    }
    for name, (seconds, found) in peers.items():
        for kind, (averted, error) in zip(("counted", "expected"), found, strict=True):
            rows[f"{name}, {kind} deaths"] = averted, error, 2 * seconds * (error / ours[1]) ** 2
    return pd.DataFrame(rows, index=["deaths averted", "error", "seconds to match"]).T
