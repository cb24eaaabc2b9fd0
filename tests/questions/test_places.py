"""Many places, and a budget among them."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import SCENARIOS, agrees, measure, run

from amsim.inputs.scenarios.loading import draft_of
from amsim.questions.places import work
from amsim.questions.places.plan import planned

TABLE = """place,wasting_prevalence,sam_prevalence,under_five_mortality,births
North,0.15,0.03,110,9000
=Côte Est,0.06,0.01,40,20000
South,0.1,0.02,70,4000
"""


@pytest.fixture
def places(cli):
    def call(table=TABLE, *options, out="out"):
        if isinstance(table, str):
            Path("places.csv").write_text(table, encoding="utf-8")
        path = [] if table is None else [table if isinstance(table, Path) else "places.csv"]
        small = ["--children", "3000", "--workers", "1", "--out", out]
        status, said, error = cli("places", SCENARIOS / "alt1.toml", *path, *small, *options)
        return status, " ".join((said + error).split())

    return call


def results(folder="out", scenario="alt1"):
    table = pd.read_csv(f"{folder}/places.csv").query("scenario == @scenario")
    return table.set_index(["measure", "place"]).sort_index()


def test_each_place_is_its_own_run_and_the_total_is_their_sum(places):
    status, said = places()
    found = results()
    survey = {"wasting_prevalence": 0.15, "sam_prevalence": 0.03, "under_five_mortality": 110, "births": 9000}
    alone = run({"survey": survey}, file="alt1.toml", children=3_000)
    for name in ("deaths_averted", "extra_cost", "sam_prevalence"):
        assert found.loc[name, "North"][["value", "mc_error"]].tolist() == pytest.approx(
            measure(alone, name, "alt1")[["value", "mc_error"]].tolist()
        )
    for name in ("births", "deaths_averted", "extra_cost"):
        assert found.value[name].drop("all").sum() == pytest.approx(found.value[name, "all"])
    assert status == 0 and sorted(["North", "South", "=Côte Est"], key=said.index) == list(
        found.value["cost_per_daly_averted"].drop("all").sort_values().index.str.lstrip("'")
    )
    assert list(pd.read_csv("out/places.csv")) == [
        "place",
        "scenario",
        "measure",
        "value",
        "lower",
        "upper",
        "mc_error",
    ]
    assert "'=Côte Est" in Path("out/places.csv").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_table_as_people_keep_it_gives_the_same_results(places):
    places()
    rows = [["North", 15, 3, 110, 9000, "dry"], ["=Côte Est", 6, 1, 40, 20000, ""], ["South", 10, 2, 70, 4000.2, ""]]
    header = ["Woreda", "GAM (%)", "SAM %", "U5MR", "Births", "Remarks"]
    table = pd.DataFrame([*rows, ["Total", None, None, None, 33000, ""]], columns=header)
    table.to_csv("theirs.csv", sep=";", decimal=",", encoding="utf-16", index=False)
    status, said = places(Path("theirs.csv"), out="theirs")
    assert status == 0 and "not used: Remarks" in said
    pd.testing.assert_frame_equal(results("theirs"), results())


def test_a_table_with_no_sizes_is_for_10_000_children_each_and_has_no_total(places):
    status, said = places("place,wasting_prevalence\nA,0.2\nB,0.05\n")
    assert status == 0 and "for 10,000 children in each place" in said
    assert "In all" not in said and "All places" not in said
    assert results().value["person_years", "A"] == pytest.approx(50_000, rel=0.1)
    assert results().value[:, "all"].isna().all()
    assert "a budget needs each place's size" in places(Path("places.csv"), "--budget", "9000", out="other")[1]


def test_rows_with_and_without_a_country_are_under_one_evidence_which_the_folder_records(cli):
    Path("plan.toml").write_text("[interventions.sam_treatment]\ncoverage = 0.9\n")
    Path("places.csv").write_text("place,country,births\nNamed,Ethiopia,9000\nBlank,,9000\nKenya,Kenya,9000\n")
    job = planned(draft_of("plan.toml", {}, {}), Path("places.csv"))
    assert [place.scenario(job.draft).evidence for place in job.places] == ["current"] * 3
    command = ("places", "plan.toml", "places.csv", "--children", "500", "--workers", "1", "--out", "out")
    assert cli(*command)[0] == 0
    assert json.loads(Path("out/places.json").read_text())["scenarios"][0]["evidence"] == "current"
    status, _, error = cli(*command, "--resume", "--evidence", "study_2022")
    assert status == 2 and "a change in evidence" in error


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--floor", "0.3"], "Add --budget"),
        (["--floor", "30", "--budget", "9"], "write 0.3"),
        (["--column", "place"], "each role once with its header"),
        (["--column", "plaice=births"], "Did you mean 'place'?"),
        (["--column", "births=Birth"], "Did you mean 'births'?"),
    ],
)
def test_a_mistaken_option_is_refused_with_its_remedy(places, options, words):
    status, said = places(TABLE, *options)
    assert status == 2 and words in said


def test_every_bad_row_is_reported_before_any_work(places, monkeypatch):
    monkeypatch.setattr(work, "_simulate", None)
    bad = "West,12,0.02,70,4000\nEast,0.05,0.06,70,4000\nnorth,0.1,0.02,70,10\nHill,0.1,0.02,70,\nLake,a,0.02,70,900\n"
    status, said = places(TABLE + bad)
    assert status == 2 and "has 5 problems" in said and not Path("out").exists()
    for words in (
        "row 5 (West)",
        "write 0.12",
        "row 6 (East)",
        "row 2 is also named",
        "(Hill): it has no size",
        "row 9",
    ):
        assert words in said


@pytest.mark.parametrize("evidence", [{}, {"evidence": "current"}])
def test_regions_keep_their_files_evidence_and_no_other_is_claimed(evidence):
    job = planned(draft_of(SCENARIOS / "alt1.toml", evidence, {}))
    used = {place.scenario(job.draft).evidence for place in job.places}
    assert used == {job.draft.built().evidence} == {evidence.get("evidence", "study_2022")}
    assert job.areas and job.account.read == ["What a place has no figure for is Ethiopia's."]


def test_a_stopped_job_resumes_and_a_corrected_row_alone_is_run_again(places, monkeypatch):
    places(out="whole")
    done, simulate = [], work._simulate

    def noting(piece, here):
        done.append(piece.scenario.survey.place)
        if len(done) == 3:
            raise KeyboardInterrupt
        return simulate(piece, here)

    monkeypatch.setattr(work, "_simulate", noting)
    status, said = places()
    assert status == 130 and "--resume" in said and places()[0] == 2
    assert places(TABLE, "--resume")[0] == 0 and done[3:] == ["South"]
    pd.testing.assert_frame_equal(results(), results("whole"))
    assert places(TABLE.replace("9000", "9500"), "--resume")[0] == 0 and done[4:] == ["North"]
    assert "a change in run.seed" in places(TABLE, "--resume", "--seed", "2")[1]


@pytest.mark.slow
def test_ethiopias_regions_on_two_workers_add_up_to_ethiopia_and_are_mapped(places):
    assert places(None, "--children", "20000", "--workers", "2")[0] == 0
    whole = run({"country": "Ethiopia", "evidence": "study_2022"}, children=100_000, seed=2)
    found = results(scenario="baseline")
    for name in ("births", "deaths", "wasting_prevalence", "sam_prevalence", "stunting_prevalence"):
        own, total = measure(whole, name), found.loc[name, "all"]
        agrees(total.value, own.value, np.hypot(own.mc_error, total.mc_error))
    assert found.value["sam_prevalence"].idxmax() == "Somali" and Path("out/map.png").exists()


def test_any_geojson_is_matched_by_its_best_column_and_the_rest_are_listed(places):
    def feature(name, x):
        ring = [[x, 0, 5], [x + 1, 0, 5], [x + 1, 1, 5], [x, 0, 5]]
        return {
            "properties": {"ADM1": "North", "ADM2": name},
            "geometry": {"type": "MultiPolygon", "coordinates": [[ring]]},
        }

    features = [feature(name, x) for x, name in enumerate(["NORTH", "cote-est", "Lake"])]
    Path("own.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    status, said = places(TABLE, "--map", "own.geojson")
    assert (
        status == 0 and "no area named: South." in said and "are grey: Lake." in said and Path("out/map.png").exists()
    )
    for text, words in {
        "[1]": "not a GeoJSON",
        json.dumps({"type": "x", "features": features[2:]}).replace("North", ""): "none of the",
    }.items():
        Path("own.geojson").write_text(text)
        assert words in places(TABLE, "--map", "own.geojson", out="other")[1]


def test_a_budget_goes_to_simulated_packages_and_its_rows_add_up(places):
    status, said = places(TABLE, "--budget", "250,000", "--levels", "0.7,0.9")
    packages, allocation = pd.read_csv("out/packages.csv"), pd.read_csv("out/allocation.csv")
    options = [own[["extra_cost", "dalys_averted"]].to_numpy() for _, own in packages.groupby("place")]
    every = np.array([np.sum(choice, axis=0) for choice in product(*options)])
    assert status == 0 and len(every) == 9**3 and "Spent evenly" in said
    assert allocation.dalys_averted.sum() == pytest.approx(every[every[:, 0] <= 250_000, 1].max())
    assert 0 < allocation.extra_cost.sum() <= 250_000 and set(allocation.coverage) <= {0.488, 0.7, 0.9}
    whole = packages[packages.package.str.count("90%") == 2].set_index("place")
    assert whole.dalys_averted["North"] == pytest.approx(results().value["dalys_averted", "North"])
