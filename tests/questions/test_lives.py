"""The event log of many children."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import SCENARIOS, YEAR, load, plain_world, rows_of

import amsim
from amsim.engines import event_log

COLUMNS = "child sex birth_grams time age event wasting substate treatment stunting alive cumulative_death_hazard"


@pytest.mark.parametrize("file", ["alt5.toml", "current/child_survival.toml", "seasons.toml"])
@pytest.mark.rounding
def test_it_has_the_runs_person_time_transitions_and_deaths(file):
    scenario = load(file=file, children=3_000, oversample=False)
    log, results = amsim.lives(scenario), amsim.run(scenario, workers=1)
    following = log.groupby("child").shift(-1)
    log["years"] = following.time.clip(0) - log.time.clip(0)
    time, moves, burden = (rows_of(results, name, scenario.name) for name in ("person_time", "transitions", "burden"))
    for model, columns in (("wasting", ["substate", "treatment"]), ("stunting", [])):
        counted = time.query("model == @model").groupby(["sex", "state", *columns]).person_years.sum()
        logged = log.groupby(["sex", model, *columns], observed=True).years.sum().to_dict()
        assert [logged.get(key, 0) for key in counted.index] == pytest.approx(list(counted))
    moved = (following.event == "wasting") & (following.time >= 0)
    counted = moves.query("model == 'wasting' and count > 0").groupby(["from_state", "to_state"])["count"].sum()
    assert log[moved].groupby([log.wasting, following.wasting], observed=True).size().to_dict() == counted.to_dict()
    assert (
        len(log.query("event == 'diarrhea' and time >= 0"))
        == moves.query("model == 'diarrhea' and to_state == 'ill'")["count"].sum()
    )
    assert len(log.query("not alive and time >= 0")) == burden.deaths.sum()
    hazard = (following.cumulative_death_hazard - log.cumulative_death_hazard) / (following.time - log.time)
    assert (hazard * log.years).sum() == pytest.approx(burden.expected_deaths.sum())


@pytest.mark.rounding
def test_a_life_runs_from_birth_to_death_the_fifth_birthday_or_the_end():
    log = amsim.lives(load(plain_world(mortality={"all": 0.1})), children=500)
    assert list(log) == COLUMNS.split() and list(log.child.unique()) == list(range(500))
    first, last = log.groupby("child").head(1), log.groupby("child").tail(1)
    assert (first.event == "birth").all() and (first.age == 0).all()
    assert list(log.index[~log.alive]) == list(last.index[last.event == "death"])
    assert ((last.age == 5) | np.isclose(last.time, 1826 / YEAR))[last.alive].all()
    assert log.cumulative_death_hazard.to_numpy() == pytest.approx(0.1 * log.age.to_numpy())


def test_it_is_the_traced_child_however_little_room_there_is(monkeypatch):
    scenario = load(file="alt1.toml")
    roomy = amsim.lives(scenario, 40, draw=2)
    monkeypatch.setattr(event_log, "_ROWS_A_LIFE", 1)
    monkeypatch.setattr(event_log, "_AT_ONCE", 7)
    pd.testing.assert_frame_equal(amsim.lives(scenario, 40, draw=2), roomy)
    story, own = amsim.trace(scenario, 9, draw=2).run().history(), roomy.query("child == 9")
    assert list(own.age[own.event == "diarrhea"]) == pytest.approx(
        list(story.age_years[story.description.str.contains("ill with diarrhea")])
    )


@pytest.mark.parametrize("name", ["log.csv", "log.parquet"])
def test_the_command_streams_the_same_rows_and_never_overwrites(cli, monkeypatch, name):
    monkeypatch.setattr(event_log, "_AT_ONCE", 100)
    job = ["lives", SCENARIOS / "alt1.toml", "--children", "150", "--out", name]
    assert cli(*job)[0] == 0
    written = pd.read_parquet(name) if name.endswith("parquet") else pd.read_csv(name, keep_default_na=False)
    expected = amsim.lives(load(file="alt1.toml", children=150))
    pd.testing.assert_frame_equal(written.astype(expected.dtypes), expected)
    assert cli(*job)[0] == cli(*job[:-1], "log.xlsx")[0] == 2 and [path.name for path in Path().iterdir()] == [name]


@pytest.mark.parametrize(
    ("scenario", "children", "words"),
    [
        ({"file": "clinics.toml", "engine": "simpy"}, 5, "other children"),
        ({"engine": "timestep"}, 5, "not steps"),
        ({}, 0, "children must be"),
    ],
)
def test_what_has_no_log_is_refused(scenario, children, words):
    with pytest.raises(amsim.InputError, match=words):
        amsim.lives(load(**scenario), children)
