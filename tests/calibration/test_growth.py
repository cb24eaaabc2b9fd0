"""The growth model meets a place's figures, however they are given."""

import numpy as np
import pandas as pd
import pytest
from helpers import GROWTH, SAMPLES, agrees, load, measure, needs_samples, replaced, run, sized, table, validates

import amsim
from amsim.calibration.ladder.place import calibrate_ladder
from amsim.calibration.world import world_of_draw
from amsim.inputs.packs.draws import central
from amsim.inputs.scenarios.setting import setting_of


def survey(**figures):
    return GROWTH | {f"survey.{key}": value for key, value in figures.items()}


def meets(results, children, year="all", **figures):
    """The cohort that calibration lives has an error of its own, as a run of 128,000 children would."""
    for name, value in figures.items():
        found = measure(results, name, year=year)
        agrees(found.value, value, found.mc_error * np.sqrt(1 + children / 128_000))


def test_calibration_is_the_same_every_time_and_whatever_the_seed():
    settings = [setting_of([load(GROWTH, seed=seed, children=seed)]) for seed in (1, 7)]
    first, second = (calibrate_ladder(it, central(it.pack), 0, None)[1].rates for it in settings)
    assert first.tobytes() == second.tobytes()


@pytest.mark.parametrize(
    ("definition", "pairs"),
    [
        ("whz", {"": (0.3, 0.1)}),
        ("muac", {"": (0.1, 0.005)}),
        ("muac", {"": (0.03, 0.012)}),
        ("combined", {"": (0.2, 0.06)}),
        ("whz", {"": (0.05, 0.015), "_muac": (0.11, 0.01)}),
        ("muac", {"": (0.03, 0.003), "_whz": (0.17, 0.03)}),
        ("combined", {"": (0.085, 0.014), "_whz": (0.067, 0.012)}),
    ],
)
def test_a_survey_is_met_by_its_own_measure_and_by_any_second(definition, pairs):
    figures = {
        f"{name}_prevalence{measure}": share
        for measure, pair in pairs.items()
        for name, share in zip(("wasting", "sam"), pair, strict=True)
    }
    results = run(survey(definition=definition, stunting_prevalence=0.25, **figures), children=60_000)
    meets(results, 60_000, stunting_prevalence=0.25, **figures)
    assert measure(results, f"sam_prevalence_{definition}").value == measure(results, "sam_prevalence").value
    validates(results)


@needs_samples
def test_an_imported_survey_of_children_is_met_on_both_measures(cli):
    assert cli("import", SAMPLES / "surveys" / "kabul_smart.csv", "--country", "Afghanistan", "--out", "own")[0] == 0
    results = amsim.run(amsim.load("own/scenario.toml", engine="compiled"), workers=1)
    by_weight = {"wasting_prevalence_whz": 0.0504, "sam_prevalence_whz": 0.0149}
    meets(results, 100_000, **by_weight, wasting_prevalence_muac=0.1088, sam_prevalence_muac=0.0103)


def test_nigers_admissions_and_a_point_coverage_are_met():
    results = run(survey(sam_admissions=395_000, mam_point_coverage=0.1) | {"country": "Niger"}, children=60_000)
    assert results.manifest["scenarios"][0]["model"] == "growth"
    meets(results, 60_000, year=2022, sam_enrolments=395_000, mam_point_coverage=0.1)
    validates(results)


def test_figures_beyond_the_growth_model_are_refused_if_it_is_named_and_otherwise_get_the_chain():
    with pytest.raises(amsim.InputError, match=r"even with access for every child.*Give a year's admissions"):
        run(survey(sam_point_coverage=0.7) | {"model": "growth"})
    results = run(survey(sam_point_coverage=0.7))
    assert results.manifest["scenarios"][0]["model"] == "chain" and "so this runs the chain" in " ".join(
        repr(results).split()
    )
    with pytest.raises(amsim.InputError, match="even access for every child would give at most"):
        run(survey(sam_admissions=30_000_000))


@pytest.mark.parametrize(
    "today",
    [
        {"parameters.sam_treatment.coverage": 0.95, "parameters.mam_treatment.coverage": 0},
        {"parameters.sqlns.coverage": 0.6, "parameters.breastfeeding_promotion.coverage": 0.5},
        {"parameters.sam_treatment.admit": "muac < 120", "parameters.sam_treatment.sachets_a_day": 2},
        {"evidence": "study_2022", "model": "growth"},
    ],
)
def test_whatever_is_done_today_the_baseline_validates(today):
    validates(run(GROWTH | today, children=60_000))


def test_seasons_keep_the_years_means_and_a_shock_adds_to_them():
    seasons = GROWTH | {"seasons.onset": [0.5] * 6 + [1.5] * 6, "seasons.diarrhea": [2] * 3 + [1] * 9}
    results = run(
        seasons | {"shocks.drought": {"start": "2026-01-01", "end": "2026-06-30", "onset": 3}}, children=50_000
    )
    validates(results)
    sam = results.monthly.query("measure == 'sam_prevalence'").pivot(index="month", columns="year", values="value")
    usual = sam.loc[:, :2025].mean(axis=1)
    assert usual[12] > 1.3 * usual[6] and sam.loc[6, 2026] > 2 * usual[6]


@pytest.mark.slow
def test_wasting_that_falls_by_the_year_is_met_in_each():
    rows = table("wasting_prevalence").drop(columns=["lower", "upper"], errors="ignore")
    years = []
    for year in range(2016, 2027):
        own = rows.assign(
            year=year, value=rows.value * np.where(rows.category.isin(["sam", "mam"]), 0.9 ** (year - 2021), 1)
        )
        years.append(own.assign(value=own.value / own.groupby(["sex", "age_group"]).value.transform("sum")))
    validates(run(GROWTH | replaced(wasting_prevalence=pd.concat(years)), children=sized(200_000, 100_000)))


def test_draws_sample_what_is_unknown_about_growth_and_each_meets_the_prevalence():
    scenario = load(GROWTH, "alt1.toml", draws=6, children=20_000)
    names = [
        "whz.return_months",
        "treatment.lasting_share",
        "sam_treatment.gain",
        "death.whz_steepness",
        "death.causal_share",
    ]
    centre = world_of_draw([scenario], 0)
    drawn = pd.DataFrame([world_of_draw([scenario], draw, centre).values.parameters for draw in range(1, 7)])
    assert (drawn[names].nunique() > 1).all() and drawn["vulnerability.spread"].nunique() == 1
    wasting = amsim.run(scenario, workers=1).draws.query("scenario == 'baseline' and year == 'all'").wasting_prevalence
    central_run = measure(run(GROWTH, children=20_000), "wasting_prevalence")
    agrees(wasting, central_run.value, central_run.mc_error * np.sqrt(3))  # two runs, and a draw's cohort of 24,000


@pytest.mark.slow
def test_value_of_information_weighs_the_growth_models_inputs_and_not_the_chains():
    wide = {
        "parameters.death.causal_share": {"value": 0.5, "lower": 0.01, "upper": 0.99},
        "economics.thresholds": [900],
    }
    fixed = {f"parameters.{name}_treatment.unit_cost": price for name, price in (("sam", 150), ("mam", 50))}
    information = run(GROWTH | wide | fixed, "alt1.toml", draws=sized(60, 40), children=3_000).information
    assert information.input[0] == "death.causal_share" and "treatment.lasting_share" in set(information.input)
    assert not information.input.str.contains("vulnerability|wasting_rates|recovery_days|other_and_pem").any()


def test_at_equal_mortality_a_death_averted_costs_under_twice_as_much_at_22_percent_wasting_as_at_4():
    costs = [
        measure(
            run(
                survey(wasting_prevalence=it, sam_prevalence=it / 5, under_five_mortality=60),
                "alt1.toml",
                children=50_000,
            ),
            "cost_per_death_averted",
            "alt1",
        ).value
        for it in (0.04, 0.22)
    ]
    assert 0.5 < costs[1] / costs[0] < 2


def test_deaths_averted_by_alt1_carry_under_three_percent_error(current):
    found = measure(current, "deaths_averted", "alt1")
    assert current.manifest["scenarios"][0]["model"] == "growth" and 0 < found.mc_error < 0.03 * found.value
