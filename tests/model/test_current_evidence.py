"""What the current evidence adds to the model: children who differ in recovery, and risks on every cause of death."""

import numpy as np
import pandas as pd
import pytest
from helpers import FROM_THE_START, YEAR, agrees, lives, load, measure, replaced, run, sized, table, validates

import amsim
from amsim.calibration.world import world_of_draw
from amsim.questions.preparation import prepared

CURRENT = {"evidence": "current", "model": "chain"}
either_model = pytest.mark.parametrize("model", [{"model": "chain"}, {"model": "growth"}], ids=["chain", "growth"])


def test_the_baseline_meets_its_inputs(current, current_chain):
    validates(current)
    validates(current_chain)
    assert current_chain.validation.query("verdict == 'pass'").label.str.contains(r"\.(?:other|pem)\.").sum() == 4 * 8


@pytest.mark.slow
@pytest.mark.parametrize(
    "survey", [{}, {"wasting_prevalence": 0.22, "sam_prevalence": 0.06, "under_five_mortality": 110}]
)
@either_model
def test_many_children_meet_every_input(survey, model):
    validates(run(CURRENT | model | {"survey": survey}, children=sized(1_000_000, 200_000)))


def test_vulnerability_divides_recovery_only_where_it_is_asked_to():
    (children, _), _ = lives(load(CURRENT | {"vulnerability.spread": 1.4}))
    assert children["recovery_rr"] == pytest.approx(np.minimum(1 / children["onset_rr"], 20))
    agrees(np.log(children["onset_rr"]).std(), 1.4, 1.4 / np.sqrt(2 * len(children)))
    (released, _), _ = lives(load(file="relapse.toml"))
    assert (released["recovery_rr"] == 1).all()


@pytest.mark.slow
def test_a_responder_never_recovers_more_slowly_than_it_would_untreated():
    always = {"interventions.sam_treatment": {"coverage": 1, "efficacy": 1}, "parameters.sam_treatment.wait_days": 0}
    _, (children, _) = lives(load(CURRENT | always | FROM_THE_START, children=20_000))
    responding = children[(children["treatment"] == 2) & (children["wasting"] == 3) & (children["age_group"] == 4)]
    untreated = (
        prepared(load(CURRENT | always))[1].rates["recovery"][0, responding["sex"], 4, 3] * responding["recovery_rr"]
    )
    assert responding["hazard"][:, 1] == pytest.approx(np.maximum(YEAR / 48.3, untreated))
    slow = {"parameters.sam_treatment.recovery_days": 170}
    assert np.isfinite(prepared(load(CURRENT | slow))[1].national_scale)
    with pytest.raises(amsim.InputError, match="no slower than responders"):
        prepared(load(slow))


def test_wasting_can_raise_other_and_malnutrition_deaths_with_their_totals_kept():
    ratios = {("mild", "other"): 2, ("mam", "other"): 3, ("sam", "other"): 9, ("sam", "pem"): 4}
    rows = pd.DataFrame([(*key, value) for key, value in ratios.items()], columns=["category", "cause", "value"])
    rows = pd.concat(
        [table("relative_risks"), rows.assign(risk="wasting", acts_on="mortality", age_group="0-59 months")]
    )
    results = run(replaced(relative_risks=rows) | {"parameters.wasting.worse_mam_share": 0}, children=50_000)
    cell = "sex == 'male' and age_group == '2-4_years'"
    years = results.person_time.query(f"{cell} and model == 'wasting'").groupby("state").person_years.sum()
    rates = results.burden.query(cell).groupby(["cause", "wasting"]).expected_deaths.sum().unstack() / years
    assert list(rates.loc["other", ["mild", "mam", "sam"]] / rates.loc["other", "none"]) == pytest.approx([2, 3, 9])
    assert list(rates.loc["pem", ["mild", "sam"]] / rates.loc["pem", "mam"]) == pytest.approx([0, 4])
    validates(results)


@pytest.mark.slow
@either_model
def test_each_added_programme_saves_lives_where_it_should(model):
    targets = {
        "vitamin_a": "diarrhea",
        "ors": "diarrhea",
        "measles_vaccine": "measles",
        "kangaroo_care": "birth_related",
    }
    changes = [
        CURRENT | model | {"name": name, f"interventions.{name}.coverage": 1} for name in (*targets, "cash_after_cure")
    ]
    results = amsim.run([load(own, children=20_000) for own in changes], workers=1)
    deaths = results.burden.groupby(["scenario", "cause"]).expected_deaths.sum().unstack()
    assert (deaths.loc["baseline"] - deaths.loc[list(targets)]).idxmax(axis=1).to_dict() == targets
    assert measure(results, "mam_cases_averted", "cash_after_cure").value > 0
    reach = results.coverage.query("scenario == 'kangaroo_care' and intervention == 'kangaroo_care'").eligible.sum()
    births = results.births.query("scenario == 'kangaroo_care'")
    assert 0.8 < reach * YEAR / 28 / (births.births @ births.low_birth_weight_share) < 1


@pytest.mark.slow
@either_model
def test_under_a_quarter_of_draws_are_replaced(model):
    compared, centre = prepared(load(CURRENT | model, "alt1.toml"))
    draws = range(1, sized(61, 25))
    assert sum(world_of_draw(compared, draw, centre).attempt > 0 for draw in draws) < len(draws) / 4


@pytest.mark.slow
def test_a_run_warns_when_more_than_a_quarter_are(caplog):
    results = run({"parameters.mam_treatment.coverage": 0.72}, children=100, draws=12)
    assert results.manifest["draws_replaced"] > 3 and "over 25%" in caplog.text and "over 25%" in results.report()
