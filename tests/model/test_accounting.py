"""Nothing is lost, and nothing is counted twice."""

from collections import Counter

import numpy as np
import pytest
from helpers import YEAR, lives, load, rows_of

import amsim

CELL = ["scenario", "year", "sex", "age_group"]
END = 1826 / YEAR


def test_each_models_person_time_sums_to_the_time_alive(either_evidence):
    by_model = either_evidence.person_time.pivot_table("person_years", CELL, "model", "sum")
    assert set(by_model) == {"wasting", "stunting", "breastfeeding", "diarrhea", "lri", "measles"}
    assert np.allclose(by_model, by_model[["wasting"]], rtol=1e-10)
    infections = either_evidence.infections.assign(years=lambda rows: rows.susceptible_years + rows.ill_years)
    assert np.allclose(infections.pivot_table("years", CELL, "cause", "sum"), by_model[["wasting"]], rtol=1e-10)


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
@pytest.mark.parametrize("file", ["alt5.toml", "current/child_survival.toml"])
@pytest.mark.rounding
def test_only_time_alive_and_in_the_window_is_recorded(engine, file):
    for children, cells in lives(load(file=file, engine=engine)):
        assert cells["years"].sum() == pytest.approx(
            (children["now"].clip(0, END) - children["born"].clip(0, END)).sum()
        )
        assert cells["deaths"].sum() == (children["died"] * (children["now"] >= 0)).sum() > 0
        assert cells["births"].sum() == (children["born"] >= 0).sum()
        assert children["now"].max() <= END and (children["now"] - children["born"]).max() <= 5 + 1e-12


@pytest.mark.slow
def test_entries_less_exits_equal_the_change_in_occupancy_and_a_spanning_episode_is_no_case():
    scenario = load(file="alt5.toml")
    _, (_, cells) = lives(scenario, count=150)
    change, cases, spanning = Counter(), 0, 0
    for child in range(150):
        history = amsim.trace(scenario, child).run().history()
        inside = history.date >= "2022-01-01"
        if inside.any():
            first = history[~inside].iloc[-1] if not inside.all() else history.iloc[0]
            spanning += not inside.all() and first.wasting in ("mam", "sam")
            for model in ("wasting", "diarrhea"):
                change[model, history[model].iloc[-1]] += 1
                change[model, first[model]] -= 1
            cases += history.description[inside].str.contains("worsens from mild").sum()
    moves = cells["moves"].sum(axis=(0, 1, 2))
    assert list(moves.sum(axis=0) - moves.sum(axis=1)) == [change["wasting", s] for s in ("none", "mild", "mam", "sam")]
    assert cells["cases"][..., 0].sum() - cells["recoveries"][..., 0].sum() == change["diarrhea", "ill"]
    assert spanning and moves[1, 2] == cases


def test_nobody_is_treated_under_six_months_or_moves_before_28_days(either_evidence):
    young = ["early_neonatal", "late_neonatal", "1-5_months"]
    time, moves = either_evidence.person_time, either_evidence.transitions
    assert time[time.age_group.isin(young) & ~time.treatment.isin(["", "untreated"])].person_years.sum() == 0
    assert moves[moves.age_group.isin(young) & (moves.model == "treatment")]["count"].sum() == 0
    assert moves[moves.age_group.isin(young[:2]) & (moves.model == "wasting")]["count"].sum() == 0


def test_the_summary_is_the_count_tables_scaled_to_the_nation(either_evidence):
    burden, services, moves = (rows_of(either_evidence, name, "alt5") for name in ("burden", "services", "transitions"))
    summary = rows_of(either_evidence, "summary", "alt5").query("year == 'all'").set_index("measure").value
    counted = {
        "deaths": burden.expected_deaths.sum(),
        "dalys": (burden.ylls + burden.ylds).sum(),
        "cost": services.cost.sum(),
        "sam_cases": moves.query("from_state == 'mam' and to_state == 'sam'")["count"].sum(),
        "mam_cases": moves.query("from_state == 'mild' and to_state == 'mam'")["count"].sum(),
    }
    for name, count in counted.items():
        assert summary[name] == pytest.approx(count * either_evidence.manifest["national_scale"])
    assert moves.query("model == 'treatment'")["count"].sum() == services.query("unit == 'enrolment'").units.sum()


def test_boundaries_on_one_instant_are_all_crossed():
    same_ages = {"parameters.wasting.start_age_days": YEAR / 2, "parameters.sqlns.until_months": 24}
    step = {"scale_up.start": "2024-01-01", "scale_up.end": "2024-01-01"}
    _, (children, cells) = lives(load(same_ages | step, "alt5.toml", monthly=True))
    assert cells["years"].sum() == pytest.approx((children["now"].clip(0, END) - children["born"].clip(0, END)).sum())
    assert cells["units"][:24, ..., 2].sum() == 0 < cells["units"][24, ..., 2].sum()


def test_a_run_of_one_day_or_one_child_works():
    one_day = amsim.run(load(start="2022-03-05", end="2022-03-05", children=5_000))
    assert one_day.person_time.query("model == 'wasting'").person_years.sum() == pytest.approx(5_000 / YEAR, rel=0.02)
    alone = amsim.run(load(file="alt1.toml", children=1))
    assert alone.summary.mc_error.isna().all() and "<html" in alone.report()
