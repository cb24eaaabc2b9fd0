"""One child's life, and fixed steps."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import (
    SAMPLES,
    SCENARIOS,
    YEAR,
    agrees,
    lives,
    load,
    needs_samples,
    plain_world,
    rate_agrees,
    run,
    share_agrees,
)

import amsim
from amsim.cli.main import commands


def test_a_traced_life_is_that_childs_life_in_a_run():
    scenario = load(file="alt5.toml", children=20)
    results = amsim.run(scenario)
    histories = [amsim.trace(scenario, child).run().history() for child in range(int(results.manifest["lives"]))]
    spells = pd.concat(
        own.assign(years=own.age_years.diff().shift(-1), next=own.wasting.shift(-1)) for own in histories
    )
    spells = spells[spells.date >= "2022-01-01"].dropna(subset="next")
    for model in ("wasting", "stunting", "diarrhea", "breastfeeding"):
        counted = (
            results.person_time.query("scenario == 'alt5' and model == @model").groupby("state").person_years.sum()
        )
        assert spells.groupby(model).years.sum().reindex(counted.index, fill_value=0).to_numpy() == pytest.approx(
            counted.to_numpy()
        )
    moves = results.transitions.query("scenario == 'alt5' and model == 'wasting'")["count"].sum()
    assert (spells.wasting != spells.next).sum() == moves > 0


def test_a_teacher_sets_the_start_and_sees_what_the_rates_are_made_of():
    life = amsim.trace(load(), sex="female", age_months=8, wasting="sam")
    first = life.history().iloc[0]
    assert (first.wasting, first.age_years * 12, str(first.date.date())) == ("sam", pytest.approx(8), "2022-01-01")
    rates = life.rates().set_index("event")
    assert rates.chance_first.sum() == pytest.approx(1)
    assert "x 10 (SAM)" in rates.made_of["fall ill with LRI"]
    assert "She " in life.step() and len(life.history()) == 2
    assert life.run().step() == "This life has no more events." and life.rates().empty
    assert life.plot(life.under(load(file="alt1.toml")).run())._repr_png_().startswith(b"\x89PNG")


@pytest.mark.slow
def test_each_hazard_comes_first_as_often_as_it_says():
    world = plain_world({"inc_rate_sam": 30, "rem_rate_mam": 60}, incidence={"diarrhea": 20})
    scenario = load(world)
    first_events = []
    for child in range(120):
        life = amsim.trace(scenario, child, age_months=30, wasting="mam")
        chance = life.rates().set_index("event").chance_first["recover to mild wasting"]
        first_events.append("recovers" in life.step())
    assert chance == pytest.approx(60 / (90 + 20 / (1 - 20 * 4.3 / YEAR)), rel=1e-3)
    share_agrees(sum(first_events), 120, chance)


def test_the_first_child_whom_alt1_saves(cli):
    scenario = load(file="alt1.toml")
    life = amsim.trace(scenario, story="saved").run()
    (without, _), (treated, _) = lives(scenario, count=life.child + 1)
    assert np.flatnonzero(without["died"] & ~treated["died"]).tolist() == [life.child]
    assert (
        life.history().event.iloc[-1] == "exit"
        and life.under(scenario.baseline()).run().history().event.iloc[-1] == "death"
    )
    status, said, _ = cli("trace", SCENARIOS / "alt1.toml", "--child", life.child, "--plot", "life.png")
    assert status == 0 and life.history().description.iloc[1] in said and Path("life.png").exists()


@pytest.mark.parametrize(("step", "rule"), [(0.5, "exponential"), (4, "exponential"), (1, "linear"), (7, "linear")])
def test_a_step_lengthens_diarrhea_by_the_known_amount(step, rule):
    (_, cells), _ = lives(
        load(plain_world(incidence={"diarrhea": 6}), engine="timestep", step_days=step, step_rule=rule, children=3_000)
    )
    days = step / (1 - np.exp(-step / 4.3)) if rule == "exponential" else max(4.3, step)
    assert step != 0.5 or round(days, 2) == 4.55
    rate_agrees(cells["recoveries"][..., 0].sum(), cells["ill_years"][..., 0].sum(), YEAR / days)


@pytest.mark.slow
def test_steps_converge_on_the_event_model(cli):
    assert cli("compare", SCENARIOS / "alt1.toml", "--steps", "1,4,16", "--children", "8000", "--out", "steps")[0] == 0
    found = pd.read_csv("steps/comparison.csv").set_index(["measure", "step_days"])
    for name in ("Deaths", "MAM prevalence, %"):
        bias, error = found.bias[name], found.bias_error[name]
        assert 0 < bias[1] < bias[4] < bias[16]
        agrees((4 * bias[1] - bias[4]) / 3, 0, np.hypot(4 * error[1], error[4]) / 3)  # extrapolated to a step of 0
    assert Path("steps/bias.png").exists()


STATES = {
    "none": "susceptible_to_child_wasting",
    "mild": "mild_child_wasting",
    "mam": "moderate_acute_malnutrition",
    "sam": "severe_acute_malnutrition",
}


@pytest.mark.parametrize("layout", ["vivarium", "count_data"])
@pytest.mark.slow
def test_results_in_either_layout_are_compared_per_person_year(cli, layout):
    results = run(children=5_000)
    results.save("run")
    ages = {"12-23_months": "12_to_23_months", "2-4_years": "2_to_4"}
    time, moves = (
        own.query("model == 'wasting' and year == 2023").replace(ages)
        for own in (results.person_time, results.transitions)
    )
    time = time.assign(label=time.state.map(STATES), value=time.person_years * 7)
    doubled = np.where(moves.to_state == "sam", 2, 1)
    moves = moves.assign(
        label=moves.from_state.map(STATES) + "_to_" + moves.to_state.map(STATES), value=moves["count"] * 7 * doubled
    )
    time = pd.concat([time, time[:1].assign(label="oedema"), time[:1].assign(year=1999)])
    Path("theirs/count_data").mkdir(parents=True)
    for own, names in (
        (time, ("person_time_child_wasting", "wasting_state_person_time")),
        (moves, ("transition_count_child_wasting", "wasting_transition_count")),
    ):
        if layout == "vivarium":
            own.assign(sex=own.sex.str.title(), current_year=own.year.astype(str), sub_entity=own.label)[
                ["sex", "age_group", "current_year", "sub_entity", "value"]
            ].to_parquet(f"theirs/count_data/{names[0]}.parquet")
        else:
            labels = (
                {"cause": own.label, "measure": "state_person_time"}
                if own is time
                else {"measure": own.label + "_event_count"}
            )
            own[["sex", "year", "scenario", "value"]].assign(age=own.age_group, input_draw=29, **labels).to_csv(
                f"theirs/count_data/{names[1]}.csv"
            )
    status, said, _ = cli("compare", "run", "--with", "theirs", "--out", "found")
    bias = pd.read_csv("found/comparison.csv").set_index("measure").bias
    assert status == 0 and "'oedema'" in said and "year 1999 is not in the run" in said
    assert bias["mam to sam, per 100 person-years"] == pytest.approx(1)
    assert bias[["SAM prevalence, %", "none to mild, per 100 person-years"]].to_numpy() == pytest.approx(0, abs=1e-9)


@needs_samples
@pytest.mark.slow
def test_vivariums_own_output(cli):
    assert cli("compare", run().save("run"), "--with", SAMPLES / "vivarium_results", "--out", "found")[0] == 0
    time = (
        pd.read_parquet(SAMPLES / "vivarium_results/person_time_child_wasting.parquet")
        .groupby("sub_entity")
        .value.sum()
    )
    found = pd.read_csv("found/comparison.csv").set_index("measure").time_step
    assert found["SAM prevalence, %"] == pytest.approx(100 * time[STATES["sam"]] / time.sum()) and len(found) == 24


def test_a_trace_skips_what_changes_nothing_and_a_saved_childs_says_how_it_died_at_baseline(cli):
    scenario = load(file="alt1.toml", monthly=True)
    life = amsim.trace(scenario, story="saved")
    death = life.under(scenario.baseline()).run().history().iloc[-1]
    assert death.event == "death" and f"At baseline, the same child {death.description[3:-1].strip()}" in repr(life)
    assert f"on {death.date:%Y-%m-%d}" in repr(life)
    boundaries = life.run().history().query("event == 'boundary'").description
    assert len(boundaries) < 12 and boundaries.str.contains("new age group").any()
    seasonal = amsim.trace(load(file="seasons.toml"), age_months=13).run().history().description
    assert seasonal.str.contains("new season").sum() > 12


def test_help_groups_every_command_by_task(cli):
    listed = cli("--help")[1].partition("Start:")[2]
    assert all(f"\n  {name} " in listed for name in commands.commands) and "Teach and study:" in listed
