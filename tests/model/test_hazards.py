"""Each input reaches the hazards at its stated size, read here from the pack's files and not from the model."""

import numpy as np
import pytest
from helpers import FROM_THE_START, agrees, lives, load, measure, plain_world, rate_agrees, share_agrees, table
from scipy.stats import spearmanr

import amsim
from amsim.analysis.statistics import jackknife_error, leaving_each_out
from amsim.model.birth import birth_size_rr
from amsim.questions.preparation import prepared

RATES = {
    "inc_rate_mild": 2,
    "inc_rate_mam": 2,
    "inc_rate_sam": 2,
    "rem_rate_mild": 4,
    "rem_rate_mam": 4,
    "ux_rem_rate_sam": 4,
}


@pytest.mark.parametrize(("index", "cause"), list(enumerate(["diarrhea", "lri", "measles"])))
def test_an_infection_multiplies_worsening_while_it_lasts(index, cause):
    ratios = np.array([3, 5, 8])
    feedback = {
        f"parameters.{cause}.{state}_onset_rr": it for state, it in zip(("mild", "mam", "sam"), ratios, strict=True)
    }
    (_, cells), _ = lives(load(plain_world(RATES, incidence={cause: 8}) | feedback, children=3_000))
    years, ill = (
        cells["exposed_years"].sum(axis=(0, 1, 2, 4, 5)),
        cells["ill_years"][..., index].sum(axis=(0, 1, 2, 4, 5)),
    )
    rate_agrees(np.diag(cells["moves"].sum(axis=(0, 1, 2)), 1), years[:3] + (ratios - 1) * ill[:3], 2)


def test_worse_mam_is_a_quarter_of_the_way_from_mild_to_sam_above_better_mam():
    better, worse = prepared(load())[1].rates["mortality_rr"]["wasting"][0, 0, 5, 2:4, 0]
    assert worse / better == pytest.approx((12.6 / 1.6) ** 0.25)
    assert 0.285148 * worse + (1 - 0.285148) * better == pytest.approx(3.5)


def test_wasting_raises_no_infections_risk_until_it_starts():
    def made_of(start_age_days):
        life = amsim.trace(load({"parameters.wasting.start_age_days": start_age_days}), age_months=3, wasting="sam")
        return life.rates().set_index("event").made_of["fall ill with LRI"]

    assert "x 10.1 (SAM)" in made_of(28) and "SAM" not in made_of(182)


def test_birth_size_has_the_tables_risks_at_each_midpoint():
    births, rows = (
        prepared(load())[1].solution.births[0, 0],
        table("birth_size").query("sex == 'female' and weeks_start > 20"),
    )
    for row in rows.query("weeks_start < 38 or grams_start < 3500").itertuples():
        found = birth_size_rr(births, (row.weeks_start + row.weeks_end) / 2, (row.grams_start + row.grams_end) / 2)
        assert found == pytest.approx((row.rr_early_neonatal, row.rr_late_neonatal))


@pytest.mark.slow
def test_lifelong_risks_of_onset_and_the_link_from_weight_to_height():
    changes = {
        "parameters.wasting.low_birth_weight_onset_rr": 1.7,
        "vulnerability.spread": 0.5,
        "run.end": "2022-01-01",
    }
    (children, _), _ = lives(load(changes | plain_world()), count=300_000)
    low = children["grams"] <= 2500
    for own, mean in ((children["onset_rr"][low], 1.7), (children["onset_rr"][~low], 1)):
        agrees(own.mean(), mean, own.std() / np.sqrt(len(own)))
    girls = children[children["sex"] == 0]
    agrees(
        spearmanr(girls["grams"], girls["stunting_percentile"]).statistic, 0.296, (1 - 0.296**2) / np.sqrt(len(girls))
    )


def test_deaths_by_cause_are_as_expected(everything):
    deaths = everything.burden.query("scenario == 'baseline'").groupby("cause")[["deaths", "expected_deaths"]].sum()
    agrees(deaths.deaths, deaths.expected_deaths, np.sqrt(deaths.expected_deaths))


def test_a_programme_given_for_a_quarter_of_the_year_has_a_quarter_of_its_effect_on_stunting():
    changes = {"interventions.sqlns": {"coverage": 1, "months": [1, 2, 3]}, "parameters.sqlns.severe_stunting_rr": 0.2}
    _, (children, _) = lives(load(plain_world() | FROM_THE_START | changes, children=20_000))
    girls = children[(children["age_group"] == 5) & (children["sex"] == 0)]
    share_agrees((girls["stunting"] == 3).sum(), len(girls), 0.19656 * (1 - 0.8 / 4))


def test_a_shock_lasts_from_its_first_day_to_the_end_of_its_last():
    shock = {"shocks.flood": {"start": "2023-03-10", "end": "2023-03-19", "onset": 2}}
    scenario = load(plain_world(RATES) | shock)
    lives_on = [amsim.trace(scenario, age_months=30, wasting="mild", on=f"2023-03-{day:02}") for day in (9, 10, 19, 20)]
    assert [life.rates().set_index("event").rate_per_year["worsen to MAM"] for life in lives_on] == pytest.approx(
        [2, 4, 4, 2]
    )


def test_wasted_and_stunted_is_the_time_in_both(everything):
    rows = everything.infections.query("scenario == 'baseline' and cause == 'lri'")
    rows = rows[~rows.age_group.str.contains("neonatal|1-5")]
    years = rows.susceptible_years + rows.ill_years
    both = years[rows.wasting.isin(["mam", "sam"]) & rows.stunting.isin(["moderate", "severe"])].sum()
    assert measure(everything, "wasted_and_stunted_prevalence").value == pytest.approx(both / years.sum())


def test_the_jackknife_of_a_total_is_the_usual_standard_error():
    batches = np.random.default_rng(1).normal(size=50)
    assert jackknife_error(leaving_each_out(batches, np.ones(50))) == pytest.approx(batches.std(ddof=1) * np.sqrt(50))
