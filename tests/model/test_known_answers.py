"""The simulation against closed forms and matrix exponentials that share no code with it."""

import numpy as np
import pytest
from helpers import (
    YEAR,
    agrees,
    lives,
    load,
    measure,
    plain_world,
    rate_agrees,
    replaced,
    run,
    share_agrees,
    table,
    wasting_at_birth,
)
from scipy.integrate import quad_vec
from scipy.linalg import expm

import amsim

RATES = {
    "inc_rate_mild": 1.0,
    "inc_rate_mam": 1.5,
    "inc_rate_sam": 0.8,
    "rem_rate_mild": 3.0,
    "rem_rate_mam": 2.5,
    "ux_rem_rate_sam": 2.0,
}


def test_a_constant_chain_has_the_prevalences_and_episode_lengths_of_its_matrix():
    results = run(plain_world(RATES | {"tx_rem_rate_sam": 1.2}), children=100_000)
    chain = np.array([[-1, 1, 0, 0], [3, -4.5, 1.5, 0], [0, 2.5, -3.3, 0.8], [0, 1.2, 2, -3.2]])
    start = wasting_at_birth()
    shares = quad_vec(lambda age: start @ expm(chain * age), 0.5, 5)[0] / 4.5
    for state, share, exit_rate in (("mam", shares[2], 3.3), ("sam", shares[3], 3.2)):
        found = measure(results, f"{state}_prevalence")
        agrees(found.value, share, found.mc_error)
        days = results.episodes.set_index("measure").loc[f"{state}_days"]
        agrees(days.value, YEAR / exit_rate, days.value / np.sqrt(days.out_of))


def test_survival_is_exponential_and_children_is_the_number_alive():
    scenario = load(plain_world(mortality={"all": 0.1}), children=50_000)
    (children, cells), _ = lives(scenario)
    whole_lives = children[children["born"] < -0.01]
    share_agrees(whole_lives["died"].sum(), len(whole_lives), 1 - np.exp(-0.5))
    rate_agrees(cells["deaths"].sum(), cells["years"].sum(), 0.1)
    assert cells["expected_deaths"].sum() == pytest.approx(0.1 * cells["years"].sum())
    agrees(((children["born"] < 0) & (children["now"] > 0)).sum(), 50_000, np.sqrt(50_000))


@pytest.mark.parametrize("wait_days", [0, 14])
def test_the_shares_of_episodes_that_have_access_enrol_and_respond(wait_days):
    treatment = {"coverage": 0.6, "efficacy": 0.7, "wait_days": wait_days}
    changes = plain_world(RATES) | {"parameters.sam_treatment": treatment, "parameters.mam_treatment": treatment}
    for name in ("sam", "mam"):
        del changes[f"parameters.{name}_treatment.coverage"]
    counts = run(changes, children=60_000).treatment.groupby("state").sum(numeric_only=True)
    for state, other_exits in (("mam", 3.3), ("sam", 2.0)):
        own, enrolling = counts.loc[state], 1.0
        if wait_days:
            # An episode's wait is also cut short by the fifth birthday, which is a uniform time away.
            total = YEAR / wait_days + other_exits
            enrolling = YEAR / wait_days / total * (1 - 1 / (total * 4.8))
        share_agrees(own.with_access, own.episodes, 0.6)
        share_agrees(own.enrolled, own.episodes, 0.6 * enrolling)
        share_agrees(own.responded, own.enrolled, 0.7)


def traced(changes, **start):
    """One made-up child's life, and what the registry counted of it."""
    life = amsim.trace(load(changes), **start)
    return life, life._registry[:-1]


def test_a_death_costs_the_life_expectancy_at_its_age():
    bent = table("life_expectancy").assign(value=[80, 70, 69, 60, 59, 40])
    changes = plain_world(mortality={"all": 0.9}) | replaced(life_expectancy=bent)
    life, cells = next(
        pair
        for n in range(50)
        if (pair := traced(changes, child=n, age_months=30))[0].run().history().age_years.iloc[-1] > 4
        and pair[1]["deaths"].any()
    )
    ages = np.linspace(2.5, life.history().age_years.iloc[-1], 200_001)
    mean_left = np.interp(ages, bent.age_years, bent.value).mean()
    assert cells["deaths"].sum() == 1
    assert cells["ylls"].sum() / cells["expected_deaths"].sum() == pytest.approx(mean_left, rel=1e-6)


def test_a_child_with_sam_and_diarrhea_shares_one_combined_weight_between_them():
    changes = plain_world(incidence={"diarrhea": 30})
    life, cells = traced(changes, age_months=48, wasting="sam")
    history = life.run().history()
    ill = history.age_years.diff().shift(-1)[history.diarrhea == "ill"].sum()
    sam = 0.9 * 0.128 + 0.1 * (1 - (1 - 0.128) * (1 - 0.051))
    both = 1 - (1 - sam) * (1 - 0.119)
    ylds = cells["ylds"].sum(axis=(0, 1, 2, 3))
    assert ill > 0.1
    assert ylds[0] == pytest.approx(ill * both * 0.119 / (sam + 0.119))
    assert ylds[3] == pytest.approx((1 - ill) * sam + ill * both * sam / (sam + 0.119))


def test_recovery_and_relapse_within_a_time_follow_the_chain():
    episodes = run(plain_world(RATES), children=60_000).episodes.set_index("measure")
    wasted, well = np.array([[-3.3, 0.8], [2, -2]]), np.array([[-1, 1], [3, -4.5]])
    for days in (30, 60, 90):
        own = episodes.loc[f"recovered_within_{days}_days"]
        share_agrees(own.value * own.out_of, own.out_of, 1 - expm(wasted * days / YEAR)[0].sum())
    for months in (6, 12):
        own = episodes.loc[f"relapsed_within_{months}_months"]
        share_agrees(own.value * own.out_of, own.out_of, 1 - expm(well * months / 12)[1].sum())


def test_kwashiorkor_and_marasmus_come_from_the_oedema_shares(everything):
    mam, sam = (measure(everything, f"{state}_prevalence").value for state in ("mam", "sam"))
    assert measure(everything, "kwashiorkor_prevalence").value == pytest.approx(0.02 * mam + 0.1 * sam)
    assert measure(everything, "marasmus_prevalence").value == pytest.approx(sam)


def test_national_births_and_child_mortality_are_the_packs(everything):
    births = table("births").set_index("sex").value
    found = measure(everything, "births")
    agrees(found.value, births.sum() * 1826 / YEAR, found.mc_error)
    widths = np.diff([0, 7 / YEAR, 28 / YEAR, 0.5, 1, 2, 5])
    hazards = table("mortality").query("cause == 'all'").value.to_numpy().reshape(2, 6) * widths
    for name, groups in (("neonatal_mortality", 2), ("under_five_mortality", 6)):
        found = measure(everything, name)
        agrees(
            found.value, 1000 * np.average(1 - np.exp(-hazards[:, :groups].sum(axis=1)), weights=births), found.mc_error
        )


@pytest.mark.slow
def test_the_simulation_error_is_the_spread_over_seeds():
    found = [measure(run(file="alt1.toml", children=4_000, seed=seed), "dalys_averted", "alt1") for seed in range(24)]
    values, errors = np.array([(each.value, each.mc_error) for each in found]).T
    agrees(values.std(ddof=1) / np.sqrt(np.mean(errors**2)), 1, 1 / np.sqrt(2 * 23))
