"""Which model a file gets, and the keys of a protocol."""

import re
from pathlib import Path

import numpy as np
import pytest
from helpers import CHAIN, GROWTH, load, replaced, table

import amsim
from amsim.inputs.criteria import meets
from amsim.inputs.scenarios.loading import resolved


@pytest.mark.parametrize(
    ("keys", "model"),
    [
        ({}, "chain"),
        (GROWTH, "growth"),
        ({"country": "Chad"}, "growth"),
        (CHAIN, "chain"),
        ({"model": "Growth"}, "growth"),
    ],
)
def test_growth_is_the_default_under_the_current_evidence(keys, model):
    scenario = load(keys, "alt1.toml")
    assert scenario.model == model and not any("chain" in warning for warning in scenario.warnings)
    again = amsim.load(set=resolved(scenario))
    assert again.model == model and again.interventions == scenario.interventions


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("calibration.method", "recovery"),
        ("vulnerability.spread", 1),
        ("parameters.vulnerability.spread", 1),
        ("parameters.sam_treatment.recovery_days", 60),
        ("interventions.mam_treatment.recovery_days", 30),
        ("parameters.wasting.worse_mam_share", 0.3),
        ("parameters.place.onset_share.sam", 0.3),
        ("clinics.discharge_days", 60),
    ],
)
def test_a_key_that_only_the_chain_has_gets_the_chain_with_a_note_or_is_refused_by_the_growth_model(key, value):
    scenario = load(GROWTH | {key: value}, engine="simpy")
    assert scenario.model == "chain" and f"no use for {key}, so this runs the chain" in scenario.warnings[0]
    with pytest.raises(amsim.InputError, match=re.escape(f'only model = "chain" has {key}')):
        load(GROWTH | {key: value, "model": "growth"}, engine="simpy")


def test_ones_own_risks_get_the_chain_and_the_growth_model_says_what_it_leaves_of_them():
    keys = GROWTH | replaced(relative_risks=table("relative_risks"))
    assert load(keys).model == "chain"
    assert "does not use your risks of death" in load(keys | {"model": "growth"}).warnings[0]


@pytest.mark.parametrize("key", ["interventions.sam_treatment.visit_days", "parameters.whz.return_months"])
def test_a_key_that_only_the_growth_model_has_is_refused_by_the_chain(key):
    with pytest.raises(amsim.InputError, match=r'only model = "growth" has .*set model = "growth"'):
        load({key: 14})


def test_files_of_two_models_do_not_run_together():
    with pytest.raises(amsim.InputError, match=r"differ in .*model"):
        amsim.run([load(GROWTH, "alt1.toml"), load(CHAIN, "alt2.toml")])


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("admit", ["muac < 11.5"], "muac is in millimetres, from 70 to 220, as in muac < 115"),
        ("admit", ["whz < -30"], "whz is a z-score"),
        ("admit", ["mauc < 115"], "Did you mean 'muac'"),
        ("admit", ["muac < 115 or whz < -3"], "List each alternative apart"),
        ("admit", ["__import__('os').mkdir('made')"], "not a measure, a sign and a number"),
        ("admit", ["muac < 115 and muac > 125"], "no child can meet"),
        ("admit", [], "one or more values"),
        ("admit", ["muac < 115"] * 7, "Keep it to 6"),
        ("discharge", ["muac >= 125", "muac < 120"], "no child can meet"),
        ("sachets_a_day", ["2 if muac < 115"], "must end with one amount"),
        ("sachets_a_day", ["200 if muac < 115", 1], "must be from 0.1 to 20"),
        ("kcal_per_kg", 0, "must be from 10 to 500"),
    ],
)
@pytest.mark.parametrize("section", ["parameters", "interventions"])
def test_a_wrong_rule_is_refused_with_its_key_and_the_remedy(section, key, value, words):
    with pytest.raises(amsim.InputError) as error:
        load(GROWTH | {f"{section}.sam_treatment.{key}": value})
    assert f"{section}.sam_treatment.{key}" in str(error.value) and words in str(error.value)
    assert not Path("made").exists()


def test_a_dose_has_one_unit_and_a_later_file_may_change_it():
    with pytest.raises(amsim.InputError, match="both set the dose"):
        load(GROWTH | {"parameters.sam_treatment.kcal_per_kg": 150, "parameters.sam_treatment.sachets_a_day": 2})
    Path("first.toml").write_text('evidence = "current"\n[parameters.sam_treatment]\nkcal_per_kg = 150\n')
    rules = amsim.load("first.toml", {"parameters.sam_treatment.sachets_a_day": 2}).rules["sam_treatment"]
    assert (rules.kcal_per_kg, rules.sachets_a_day, rules.visit_days) == (None, 2, 7)


def test_an_arm_is_read_in_whole_millimetres_and_a_missing_measure_meets_nothing():
    children = np.array([[124.9, -1, np.nan, 0, 23.9, 9], [125.5, -3.1, -3.5, 0, 24, 9]])
    expected = {"muac <= 124": [1, 0], "muac > 125": [0, 0], "MUAC ≥ 125": [0, 1], "waz < 0": [0, 1]}
    expected |= {"whz < −3 and age_months <= 23": [0, 0], "age_months <= 23": [1, 0]}
    assert {it: list(meets(children, [it])) for it in expected} == expected


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({"wasting_prevalence_whz": 0.1}, "whose second measure is muac"),
        ({"wasting_prevalence_muac": 0.1}, "needs wasting and SAM by both measures"),
        ({"wasting_prevalence_muac": 0.1, "sam_prevalence_muac": 0.2}, "sam_prevalence_muac must be below"),
        ({"definition": "combined", "wasting_prevalence_whz": 0.2, "sam_prevalence_whz": 0.01}, "must be below"),
    ],
)
def test_a_second_measure_must_be_whole_and_possible(figures, words):
    with pytest.raises(amsim.InputError, match=words):
        load(GROWTH | {"survey": {"wasting_prevalence": 0.1, "sam_prevalence": 0.02} | figures})
