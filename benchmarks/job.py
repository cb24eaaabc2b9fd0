"""The job that the peers run: the pack cut down to wasting, infections and deaths, and its calibrated rates."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import amsim
from amsim.inputs.packs.files import BUNDLED
from amsim.questions.preparation import prepared

HERE = Path(__file__).parent
CHILDREN, DAYS = 100_000, 1826
_SCENARIO = """
[tables]
relative_risks = "relative_risks.csv"
birth_size = "birth_size.csv"

[parameters]
sam_treatment.coverage = 0
mam_treatment.coverage = 0
therapeutic_zinc.coverage = 0
wasting.worse_mam_share = 0
"""


def write_job(folder, children):
    """Write the scenario and the peers' rates, and return the two paths."""
    pack, folder = BUNDLED / "ethiopia", Path(folder)
    pd.read_csv(pack / "relative_risks.csv").query("risk == 'wasting'").to_csv(
        folder / "relative_risks.csv", index=False
    )
    pd.read_csv(pack / "birth_size.csv").assign(rr_early_neonatal=1, rr_late_neonatal=1).to_csv(
        folder / "birth_size.csv", index=False
    )
    scenario, rates = folder / "baseline.toml", folder / "job.json"
    scenario.write_text(_SCENARIO, encoding="utf-8")

    (baseline,), world = prepared(amsim.load(scenario, children=children))
    years, own = world.solution.years[0].sum(axis=(0, 2)), world.rates[0]
    risks = np.stack([own["incidence_rr"]["wasting"], own["mortality_rr"]["wasting"]], axis=3)[..., :3]
    job = {name: own[name] for name in ("onset", "recovery", "incidence", "mortality")} | {
        "cure": own["infection_recovery"],
        "wasting_rr": risks[:, :, [0, 1, 2, 4]],
        "feedback": world.model(baseline).constants[0].feedback,
        "prevalence": world.values.at("wasting_prevalence", 0),
        "age_shares": np.append(0, years.cumsum() / years.sum()),
        "male_share": world.solution.births[0, 1].share,
        "births": children / years.sum(),
        "children": children,
    }
    rates.write_text(json.dumps({name: np.asarray(value).tolist() for name, value in job.items()}), encoding="utf-8")
    return scenario, rates


def measured(script, *arguments):
    """Run a script alone in a new process, and return the JSON that it prints last, with its peak memory."""
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen([sys.executable, HERE / script, *map(str, arguments)], stdout=output)
        peak = 0
        while True:
            try:
                peak = max(peak, process.memory_info().rss)
                code = process.wait(0.02)
                break
            except psutil.TimeoutExpired:
                continue
        if code:
            raise subprocess.CalledProcessError(code, script)
        output.seek(0)
        return json.loads(output.read().splitlines()[-1]) | {"megabytes": peak / 1e6}
