"""What the tests share: one statistical assertion, and ways to make small worlds."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import amsim
from amsim.calibration.ladder.solving import AFRESH
from amsim.engines.batches import run_children
from amsim.model.registry.cell import new_registry
from amsim.questions.preparation import prepared

ROOT = Path(__file__).parents[1]
SCENARIOS, PACK = ROOT / "scenarios", ROOT / "amsim" / "data" / "ethiopia"
SAMPLES = ROOT.parent / "shared" / "samples"
needs_samples = pytest.mark.skipif(
    not SAMPLES.is_dir(), reason="needs other people's files in ../shared/samples, which are not in the repository"
)
YEAR = 365.25
COUNT_TABLES = ("person_time", "transitions", "burden", "infections", "services")
NO_TREATMENT = {"parameters.sam_treatment.coverage": 0, "parameters.mam_treatment.coverage": 0}
STUDY, GROWTH, CHAIN = {"evidence": "study_2022"}, {"evidence": "current"}, {"evidence": "current", "model": "chain"}
FROM_THE_START = {"scale_up.start": "2010-01-01", "scale_up.end": "2010-01-01"}
STANDARD_ERRORS = 4.5  # a false alarm in 150,000 comparisons
FULL = bool(os.environ.get("AMSIM_FULL_TESTS"))  # as by `make test-full`


def sized(full, usual):
    """A sweep's children. Its tolerances are standard errors, so fewer children only make it less sharp."""
    return full if FULL else usual


def some_of(cases, every, first=0):
    return list(cases) if FULL else list(cases)[first::every]


def agrees(observed, expected, error):
    """The one statistical assertion, so that no tolerance is picked by hand."""
    gaps = np.abs(np.asarray(observed, float) - expected) / error
    assert gaps.size and np.all(gaps < STANDARD_ERRORS), f"{observed} against {expected} is {gaps} standard errors out"


def with_calibrations_error(children, years=5):
    """What a run's standard errors grow by, as the growth model is calibrated on a cohort of limited size."""
    return np.sqrt(1 + children * years / (5 * AFRESH[-1][0]))


def share_agrees(successes, trials, expected):
    agrees(successes / trials, expected, np.sqrt(expected * (1 - expected) / trials))


def rate_agrees(events, exposure, expected):
    agrees(events / exposure, expected, np.sqrt(expected / exposure))


def load(changes=None, file=None, **run):
    return amsim.load(file and SCENARIOS / file, changes, **{"engine": "compiled", "children": 2_000} | run)


def run(changes=None, file=None, **settings):
    return amsim.run(load(changes, file, **settings), workers=1)


def lives(scenario, count=None):
    """For the baseline and then the scenario: the children's last records, and the registry by year, sex and age."""
    compared, world = prepared(scenario)
    found = []
    for each in (compared[0], compared[-1]):
        model = world.model(each)
        registry = new_registry(model)
        found.append((run_children(each, model, registry, np.arange(count or world.lives)), registry[:-1]))
    return found


def table(name):
    return pd.read_csv(PACK / f"{name}.csv")


def replaced(**tables):
    """Write tables to the working folder, and return the keys that use them."""
    for name, rows in tables.items():
        rows.to_csv(f"{name}.csv", index=False)
    return {f"tables.{name}": f"{name}.csv" for name in tables}


def constant(name, column, values):
    """A table of the pack with one value for each label at every age, 0 for labels left out."""
    rows = table(name).drop(columns=["lower", "upper"])
    return rows.assign(value=rows[column].map(values).fillna(0))


def plain_world(rates=None, mortality=None, incidence=None):
    """Constant rates from birth, as given, with no risks, no feedback and no programmes."""
    tables = replaced(
        wasting_rates=constant("wasting_rates", "parameter", rates or {}),
        mortality=constant("mortality", "cause", mortality or {}),
        incidence=constant("incidence", "cause", incidence or {}),
        relative_risks=table("relative_risks").assign(value=1, lower=None, upper=None),
        birth_size=table("birth_size").assign(rr_early_neonatal=1, rr_late_neonatal=1),
    )
    feedback = [
        f"{cause}.{state}_onset_rr" for cause in ("diarrhea", "lri", "measles") for state in ("mild", "mam", "sam")
    ]
    parameters = dict.fromkeys([*feedback, "wasting.low_birth_weight_rr"], 1)
    parameters |= {"wasting.start_age_days": 0, "therapeutic_zinc.coverage": 0}
    return {
        "calibration.method": "given",
        **tables,
        **NO_TREATMENT,
        **{f"parameters.{k}": v for k, v in parameters.items()},
    }


def measure(results, name, scenario="baseline", year="all"):
    return results.summary.set_index(["scenario", "year", "measure"]).loc[scenario, str(year), name]


def rows_of(results, name, scenario):
    own = results.tables[name]
    return own[own.scenario == scenario].drop(columns="scenario").reset_index(drop=True)


def same_tables(first, second, names=(*COUNT_TABLES, "summary"), exactly=True):
    for name in names:
        tolerance = {"check_exact": True} if exactly else {"rtol": 1e-8, "atol": 1e-9}
        pd.testing.assert_frame_equal(first.tables[name], second.tables[name], **tolerance)


def validates(results):
    verdicts = results.validation
    assert verdicts[verdicts.verdict == "miss"].empty, verdicts[verdicts.verdict == "miss"].to_string()
    assert (verdicts.verdict == "pass").sum() > 200


def wasting_at_birth():
    births = table("births").set_index("sex").value
    young = (
        table("wasting_prevalence")
        .query("age_group == '1-5_months'")
        .pivot(index="sex", columns="category", values="value")
    )
    return (births @ young / births.sum())[["none", "mild", "mam", "sam"]].to_numpy()
