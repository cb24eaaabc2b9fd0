"""A place's extra wasting is partly faster onset and partly slower recovery, and comes with more deaths."""

from pathlib import Path

import numpy as np
import pytest
from helpers import NO_TREATMENT, agrees, load, measure, replaced, run, table

import amsim
from amsim.calibration.baseline import wasting_rates_of
from amsim.calibration.world import world_of_draw
from amsim.inputs.packs.rescaling import person_years_in

SHARES = [0.61, 0.32, 0.15]
HIGH = {"survey": {"wasting_prevalence": 0.18, "sam_prevalence": 0.035}}
DISTRICT = {"country": "Mali", "evidence": "study_2022", "survey.children_under_five": 40_000}


def rates(changes, draw=0):
    """By sex, the age groups from six months, and the three onsets and three recoveries."""
    return wasting_rates_of(world_of_draw([load(changes, draws=draw)], draw).solution.rates)[0, :, 3:, :6]


def onset_shares(here, there):
    change = np.log(here / there)
    return change[..., :3] / (change[..., :3] - change[..., 3:])


def own_table():
    Path("own.csv").write_text("category,value\nsam,0.035\nmam,0.145\nmild,0.32\nnone,0.5")
    return {"tables.wasting_prevalence": "own.csv"}


def edited_pack():
    amsim.cli.main.commands.main(["init", "mine"], standalone_mode=False)
    own_table()
    Path("own.csv").replace("mine/data/wasting_prevalence.csv")
    return {"data": "mine/data"}


@pytest.mark.parametrize("evidence", ["study_2022", "current"])
@pytest.mark.parametrize(
    "place", [lambda: HIGH, own_table, edited_pack, lambda: {"country": "Ethiopia", "region": "Somali"}]
)
def test_each_gaps_change_is_split_as_in_the_cohorts(place, evidence):
    here, there = (rates(changes | {"evidence": evidence, "model": "chain"}) for changes in (place(), {}))
    change = np.log(here / there)
    assert change[..., :3] == pytest.approx(SHARES * (change[..., :3] - change[..., 3:]), abs=2e-3)
    assert np.abs(change).max() > 0.3


def test_the_shares_can_be_set_and_draws_sample_them():
    own = {f"parameters.place.onset_share.{state}": 0.5 for state in ("mild", "mam", "sam")}
    assert onset_shares(rates(HIGH | own), rates({})) == pytest.approx(0.5, abs=0.01)
    world = world_of_draw([load(HIGH, draws=1)], 1)
    drawn = [world.values.parameters[f"place.onset_share.{state}"] for state in ("mild", "mam", "sam")]
    assert abs(drawn[0] - SHARES[0]) > 0.05
    assert onset_shares(rates(HIGH, 1), rates({}, 1))[:, -1, 0] == pytest.approx(drawn[0], abs=0.01)


def test_the_method_that_keeps_recovery_still_does_and_todays_coverage_never_alters_the_untreated():
    assert rates(HIGH | {"calibration.method": "recovery"})[..., 3:] == pytest.approx(rates({})[..., 3:], rel=1e-3)
    assert rates(HIGH | NO_TREATMENT)[..., 3:] == pytest.approx(rates(HIGH)[..., 3:], rel=1e-3)


def test_a_table_that_comes_with_its_own_rates_keeps_them():
    own = table("wasting_rates").assign(value=lambda it: it.value * 2, lower=None, upper=None)
    assert world_of_draw([load(own_table() | replaced(wasting_rates=own))], 0).method == "incidence"


@pytest.mark.parametrize(("wasting", "sam"), [(0.15, 0), (0.02, 0.012)])
def test_at_either_extreme_of_sam_the_untreated_recover_but_slower_than_responders(wasting, sam):
    recovery = rates({"survey": {"wasting_prevalence": wasting, "sam_prevalence": sam}})[..., 5]
    assert (recovery > rates({})[..., 5] / 10.01).all() and recovery.max() < 365.25 / 48.3


def test_admissions_that_only_faster_onset_could_give_are_refused_with_the_way_to_have_it():
    changes = {"country": "South Sudan", "evidence": "study_2022", "survey.sam_admissions": 400_000}
    with pytest.raises(amsim.InputError, match=r'at most.*calibration\.method = "recovery"'):
        world_of_draw([load(changes)], 0)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["chain", "growth"])
def test_a_life_costs_about_as_much_to_save_where_wasting_is_high(model):
    def cost(country, region="", **survey):
        keys = {"country": country, "region": region, "survey": survey, "model": model}
        results = run(keys, "alt1.toml", children=30_000 if model == "chain" else 8_000)
        return measure(results, "cost_per_daly_averted", "alt1").value

    def district(wasting):
        return cost("Mali", wasting_prevalence=wasting, sam_prevalence=wasting / 5, children_under_five=40_000)

    # With onset alone these are 3, 7 and 8.
    assert cost("Ethiopia", "Somali") < 1.5 * cost("Ethiopia")
    assert cost("South Sudan") < 2 * cost("Chad") and district(0.22) < 1.5 * district(0.04)


def deaths_and_wasting(changes):
    values = world_of_draw([load(changes)], 0).values
    years = person_years_in(values, 2022)[:, 3:]
    wasted = np.average(values.at("wasting_prevalence", 2022)[:, 3:, 2:].sum(axis=-1), weights=years)
    return values.at("mortality", 2022).sum(axis=-1), wasted


@pytest.mark.parametrize(
    "survey", [{"wasting_prevalence": 0.22}, {"wasting_prevalence": 0.04}, {"sam_prevalence": 0.05}]
)
def test_a_district_with_no_mortality_takes_its_countrys_times_the_ratio_and_says_so(survey):
    changes = DISTRICT | {"survey": survey}
    (here, wasted), (country, usual) = deaths_and_wasting(changes), deaths_and_wasting(DISTRICT)
    assert here[:, :2] == pytest.approx(country[:, :2])
    assert here[:, 2:] / country[:, 2:] == pytest.approx(1.2 ** (10 * (wasted - usual)), rel=1e-3)
    assert "Mali's, times 1.2 for each 10 points" in " ".join(load(changes).warnings)


def test_the_simulated_district_has_those_deaths():
    def after_the_first_month(results):
        older = ~results.burden.age_group.str.endswith("neonatal")
        years = results.person_time.query("model == 'wasting' and not age_group.str.endswith('neonatal')")
        return results.burden[older].expected_deaths.sum() / years.person_years.sum()

    high, low = (run(DISTRICT | {"survey.wasting_prevalence": it}, children=20_000) for it in (0.25, 0.05))
    error = np.hypot(*(measure(it, "deaths").mc_error / measure(it, "deaths").value for it in (high, low)))
    agrees(np.log(after_the_first_month(high) / after_the_first_month(low)), 2 * np.log(1.2), error)


@pytest.mark.parametrize(
    "changes",
    [
        {"country": "Mali", "evidence": "study_2022"},
        DISTRICT | {"survey.under_five_mortality": 90},
        DISTRICT | {"survey.children_under_five": 4_200_000},
        DISTRICT | {"tables.mortality": "deaths.csv"},
    ],
    ids=["no size", "its own mortality", "the size of the country", "its own table"],
)
def test_mortality_that_is_known_stands(changes):
    Path("deaths.csv").write_text("cause,value\nall,0.02")
    wasted = changes | {"survey.wasting_prevalence": 0.22}
    assert deaths_and_wasting(wasted)[0] == pytest.approx(deaths_and_wasting(changes)[0])
    assert "10 points" not in " ".join(load(wasted).warnings)
