"""amsim beside Starsim and Vivarium, and beside itself at other sizes, all in one run. Each job has its own process."""

import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from equal_error import equal_error_table
from job import CHILDREN, DAYS, HERE, measured, write_job

VIVARIUM_DAYS = 60  # its whole run would take many minutes, so its steps are timed and scaled up
ROUNDS = 3  # the median counts, as the fastest would favour short jobs on a machine whose speed varies
BASELINE, ALT5, SIX = (HERE.parent / "scenarios" / name for name in ("baseline.toml", "alt5.toml", "alt?.toml"))
GROWING = {it: it.parent / "current" / it.name for it in (BASELINE, ALT5, SIX)}  # the same, in the growth model


def ours(scenario, engine, children=CHILDREN, draws=0, workers=1):
    return "on_amsim.py", scenario, engine, children, draws, workers


def in_turns(jobs):
    """The jobs take turns, so that a busy spell on the machine cannot fall on all of one job's rounds."""
    rounds = [{name: measured(*job) for name, job in jobs.items()} for _ in range(ROUNDS)]
    return pd.concat(pd.DataFrame(own).T for own in rounds).groupby(level=0, sort=False).median()


def side_by_side(scratch):
    reduced, rates = write_job(scratch, CHILDREN)
    table = in_turns(
        {
            "chain compiled, six scenarios": ours(SIX, "compiled"),
            "chain compiled, alt5": ours(ALT5, "compiled"),
            "chain simpy, alt5": ours(ALT5, "simpy"),
            "chain compiled, baseline": ours(BASELINE, "compiled"),
            "chain simpy, baseline": ours(BASELINE, "simpy"),
            "growth compiled, six scenarios": ours(GROWING[SIX], "compiled"),
            "growth compiled, alt5": ours(GROWING[ALT5], "compiled"),
            "growth compiled, baseline": ours(GROWING[BASELINE], "compiled"),
            "growth simpy, baseline": ours(GROWING[BASELINE], "simpy"),
            "chain timestep, peers' job": ours(reduced, "timestep"),
            "Starsim": ("peers/on_starsim.py", rates, DAYS),
            "Vivarium (extrapolated)": ("peers/on_vivarium.py", rates, 1, 0, VIVARIUM_DAYS, Path(scratch, "out")),
        }
    )
    table.loc["Vivarium (extrapolated)", "seconds"] *= DAYS / VIVARIUM_DAYS
    return table


def check_agreement(table):
    """At one step, the three stepped models must agree. Starting from the inputs gives the peers 2% of their own."""
    reference = table.loc["chain timestep, peers' job"]
    for name in table.index[-2:]:
        for count in ("wasting", "diarrhea", "deaths"):
            own = table.loc[name]
            gap = own[count] / own.years / (reference[count] / reference.years) - 1
            if abs(gap) > 0.02 + 4 * (2 / own[count] + 2 / reference[count]) ** 0.5:
                raise SystemExit(f"{name} is {gap:+.1%} off in {count}, so it is not doing the same job.")


def scaling(file):
    drawn = {"children": CHILDREN // 5, "draws": 80}
    sizes = [{}, {"children": 10 * CHILDREN}, drawn | {"draws": 8}, drawn, drawn | {"workers": 2}]
    scaled = in_turns({index: ours(file, "compiled", **size) for index, size in enumerate(sizes)})
    one, tenfold, few, many, shared = (row for _, row in scaled.iterrows())
    return {
        "calibrating a draw, as a share of one compiled scenario": one.calibration / one.seconds,
        "two workers against one, 80 draws": many["wall"] / shared["wall"],
        "ten times the children: time": tenfold["seconds"] / one.seconds,
        "ten times the children: memory": tenfold["megabytes"] / one.megabytes,
        "ten times the draws: time": many["seconds"] / few["seconds"],
        "ten times the draws: memory": many["megabytes"] / few["megabytes"],
    }


def main():
    versions = ", ".join(
        f"{name} {version(name)}" for name in ("amsim", "numba", "simpy", "starsim", "vivarium-engine")
    )
    print(f"Python {platform.python_version()} on {platform.machine()}; {versions}\n")
    with tempfile.TemporaryDirectory() as scratch:
        table = side_by_side(scratch)
    per_year = table[["wasting", "diarrhea", "deaths"]].div(table.years, axis=0).add_suffix(" a person-year")
    print(table[["seconds", "megabytes"]].round(2).join(per_year.round(4)).to_string(), "\n")
    check_agreement(table)

    seconds = table.seconds
    with tempfile.TemporaryDirectory() as scratch:
        matched = equal_error_table(scratch, seconds["Starsim"], seconds["Vivarium (extrapolated)"])
    print(matched.round(2).to_string(), "\n", flush=True)

    against = {peer: seconds[peer] / seconds for peer in ("Starsim", "Vivarium (extrapolated)")}
    ratios = pd.DataFrame(against).filter(regex="compiled|simpy", axis=0)
    print(ratios.mul([6 if "six" in job else 1 for job in ratios.index], axis=0).round(2).to_string(), "\n", flush=True)
    print(pd.DataFrame({"chain": scaling(BASELINE), "growth": scaling(GROWING[BASELINE])}).round(2).to_string())


if __name__ == "__main__":
    main()
