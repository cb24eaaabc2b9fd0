"""Coverage and efficacy through time: who gains access and when, and what a target means in a draw."""

import numpy as np
import pytest
from helpers import agrees, lives, load, measure, plain_world, rows_of, run, share_agrees

import amsim
from amsim.calibration.constants import constants_for
from amsim.inputs.packs.draws import random_quantiles, sample

STEP = {"scale_up.start": "2024-01-01", "scale_up.end": "2024-01-01"}


@pytest.mark.parametrize("engine", ["compiled", "timestep"])
def test_a_programme_that_opens_reaches_the_children_already_in_sam(engine):
    world = {"parameters.sam_treatment.coverage": 0, "survey": {"wasting_prevalence": 0.2, "sam_prevalence": 0.04}}
    changes = world | STEP | {"interventions.sam_treatment.coverage": 1, "run.end": "2024-06-30"}
    results = run(changes, children=20_000, engine=engine)
    own = rows_of(results, "treatment", "scenario").query("state == 'sam' and year == 2024").iloc[0]
    older = results.person_time.query("model == 'wasting' and scenario == 'baseline' and year == 2023")
    stock = 0.04 * older[older.age_group.isin(["6-11_months", "12-23_months", "2-4_years"])].person_years.sum()
    agrees(own.gained_access, stock, np.sqrt(stock))
    assert own.with_access == own.episodes + own.gained_access and own.enrolled > own.episodes + stock / 2


def test_on_a_ramp_the_share_of_children_in_sam_who_have_access_is_that_days_coverage():
    # Nobody moves or responds, so every episode dates from the child's sixth month, most of them from before the ramp.
    changes = plain_world() | {"interventions.sam_treatment.coverage": 0.8, "parameters.sam_treatment.efficacy": 0}
    _, (children, _) = lives(load(changes | {"run.end": "2024-12-31"}, children=150_000))
    sam = children[(children["wasting"] == 3) & (children["age_group"] >= 3) & (children["age_reached"] < 5)]
    share_agrees((sam["treatment"] > 0).sum(), len(sam), 0.8 * 731 / 1096)


def test_a_cut_takes_access_from_those_waiting_and_leaves_the_enrolled():
    changes = STEP | {"interventions.mam_treatment.coverage": 0}
    time = rows_of(run(changes), "person_time", "scenario").query("state == 'mam'")
    years = time.groupby(["year", "treatment"]).person_years.sum()
    assert years[2024, "waiting"] == 0 < years[2023, "waiting"] and years[2024, "responding"] > 0


def test_a_trace_says_when_access_comes():
    scenario = load(plain_world() | STEP | {"interventions.sam_treatment.coverage": 1})
    history = amsim.trace(scenario, age_months=12, wasting="sam").run().history()
    (day,) = history.date[history.description.str.contains("now has access to treatment")]
    assert str(day.date()) == "2024-01-01"


def test_efficacy_follows_its_ramp():
    changes = {"parameters.mam_treatment.efficacy": 0.1, "interventions.mam_treatment.efficacy": 0.9}
    own = rows_of(run(changes, children=40_000), "treatment", "scenario").query("state == 'mam'")
    along = np.array([0, 182.5 / 1096, 548 / 1096, 913.5 / 1096, 1])
    share_agrees(own.responded.to_numpy(), own.enrolled.to_numpy(), 0.1 + 0.8 * along)


def test_after_its_last_day_a_programme_is_todays_again():
    results = run({"scale_up.until": "2024-06-30"} | STEP, "alt5.toml", children=20_000, monthly=True)
    last = results.coverage.query("year == 2025").pivot(index="intervention", columns="scenario", values="coverage")
    assert last.alt5[["sqlns", "mms", "preventive_zinc"]].max() == 0
    share_agrees(last.alt5["mam_treatment"] * 3_000, 3_000, 0.488)
    sqlns = rows_of(results, "coverage", "alt5").query("year == 2024 and intervention == 'sqlns'").iloc[0]
    share_agrees(sqlns.coverage * sqlns.eligible, sqlns.eligible, 0.9 * 182 / 366)
    assert measure(results, "deaths_averted", "alt5", 2025).value > 0, "benefits outlast the programme"
    assert "ended after 2024-06-30" in " ".join(repr(results).split())
    with pytest.raises(amsim.InputError, match=r"scale_up\.until, 2020-01-01, is before"):
        load({"scale_up.until": "2020-01-01"})


@pytest.mark.parametrize(("figure", "central"), [("efficacy", 0.731), ("coverage", 0.488)])
@pytest.mark.parametrize("change", [-0.02, 0, 0.02])
def test_a_rise_never_lowers_a_draw_and_a_cut_never_raises_one(figure, central, change):
    scenario = load({f"interventions.mam_treatment.{figure}": central + change})
    draws = [sample(scenario.pack, random_quantiles(1, draw, 0), {}) for draw in range(1, 41)]
    constants = np.concatenate([constants_for(scenario, values, 0) for values in draws])
    ramps = (constants if figure == "efficacy" else constants["programmes"])[figure][:, 0]
    today, target = ramps["baseline"], ramps["target"]
    short = (central + change - today) * change > 0
    assert 0 < short.sum() < 40 or not change
    assert np.array_equal(target, np.where(short, central + change, today))
