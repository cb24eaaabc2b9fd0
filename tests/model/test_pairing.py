"""A child is the same child in every scenario, engine, population and worker."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import CHAIN, COUNT_TABLES, GROWTH, SCENARIOS, lives, load, measure, rows_of, run, same_tables

import amsim

NO_EFFECT = {f"parameters.sqlns.{name}_rr": 1 for name in ("mam_onset", "severe_stunting", "moderate_stunting")}
MAM_COVERAGES = ("parameters.mam_treatment.coverage", "interventions.mam_treatment.coverage")
both_sets_of_evidence = pytest.mark.parametrize("evidence", [{}, CHAIN, GROWTH], ids=["study", "chain", "growth"])


@pytest.mark.parametrize(
    "changes",
    [
        {"interventions.sam_treatment.coverage": 0.488},
        {"interventions.sqlns.coverage": 0.9, **NO_EFFECT},
        {"interventions.mms.coverage": 0.5, "parameters.mms.grams": 0},
        GROWTH
        | {
            "programmes.talk": {"priced_by": "child_year", "from_months": 7},
            "interventions.talk": {"coverage": 0.9, "months": [3, 4]},
        },
        GROWTH | {"interventions.ors.coverage": 0.295} | dict.fromkeys(MAM_COVERAGES, 0.3),
    ],
)
def test_an_intervention_that_changes_nothing_averts_exactly_nothing(changes):
    summary = run(changes).summary
    assert (summary[summary.measure.isin(["deaths_averted", "dalys_averted", "sam_cases_averted"])].value == 0).all()
    assert summary[summary.measure == "cost_per_daly_averted"].value.isna().all()


def test_no_coverage_and_next_to_none_give_the_same_lives():
    names = ("sam_treatment", "sqlns", "mms", "preventive_zinc", "breastfeeding_promotion")
    first, second = (run({f"interventions.{name}.coverage": level for name in names}) for level in (0, 1e-12))
    same_tables(first, second, ["transitions"])
    same_tables(first, second, COUNT_TABLES, exactly=False)


@pytest.mark.parametrize("scenario", ["alt1", "alt5"])
def test_the_year_before_the_scale_up_is_identical(either_evidence, scenario):
    for name in COUNT_TABLES:
        ours, theirs = (rows_of(either_evidence, name, each).query("year == 2022") for each in ("baseline", scenario))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


@both_sets_of_evidence
def test_more_children_change_no_existing_child(evidence):
    (_, (few, _)), (_, (many, _)) = (lives(load(evidence, "alt5.toml", children=count)) for count in (300, 3_000))
    assert few.tobytes() == many[: len(few)].tobytes()


@both_sets_of_evidence
@pytest.mark.rounding
def test_both_engines_give_the_same_lives_event_for_event(evidence):
    (_, (scheduled, _)), (_, (compiled, _)) = (
        lives(load(evidence, "alt5.toml", engine=name)) for name in ("simpy", "compiled")
    )
    assert scheduled.tobytes() == compiled.tobytes()
    first, second = (run(evidence, "alt5.toml", engine=name) for name in ("simpy", "compiled"))
    same_tables(first, second, ["transitions"])
    same_tables(first, second, exactly=False)


@pytest.mark.slow
def test_workers_and_the_hash_seed_change_nothing(tmp_path):
    here = run(file="alt5.toml", draws=2)
    for hash_seed, workers in (("1", "1"), ("2", "3")):
        options = [
            "--engine",
            "compiled",
            "--children",
            "2000",
            "--draws",
            "2",
            "--workers",
            workers,
            "--out",
            hash_seed,
        ]
        command = [sys.executable, "-m", "amsim", SCENARIOS / "alt5.toml", *options]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": hash_seed}, check=True, capture_output=True)
        same_tables(here, amsim.read(hash_seed))
    same_tables(run(file="alt5.toml"), amsim.run(load(file="alt5.toml"), workers=2))


def test_a_birth_date_depends_on_the_number_and_the_seed_alone():
    def births(draw, **settings):
        return [amsim.trace(load(**settings), child, draw=draw).history().date[0] for child in range(3)]

    assert births(0) == births(4, children=77) != births(0, seed=2)


@pytest.mark.parametrize("scenario", ["alt1", "alt5"])
def test_deaths_averted_carry_under_five_percent_error(either_evidence, scenario):
    found = measure(either_evidence, "deaths_averted", scenario)
    assert 0 < found.mc_error < 0.05 * found.value


def test_a_child_cured_before_its_death_was_due_does_not_die_of_it():
    (without, _), (treated, _) = lives(load(file="alt1.toml", children=100_000))
    saved = (without["died"] & ~treated["died"]).sum()
    assert saved > 3 * (without["died"] < treated["died"]).sum()
    assert np.array_equal(without["grams"], treated["grams"])
