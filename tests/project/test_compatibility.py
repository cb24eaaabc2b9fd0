"""What has been released keeps working. Add to `stored/`, and never change what is there."""

import inspect
import json
import shutil
from pathlib import Path

import click
import pandas as pd
import pytest
from helpers import ROOT

import amsim
from amsim.cli.main import commands
from amsim.inputs.scenarios.keys import all_keys, known_keys
from amsim.questions.results import Results
from amsim.questions.trace import Life

STORED = ROOT / "tests" / "stored"
FORMAT_1 = STORED / "format_1"
FIRST, SECOND, THIRD = (
    json.loads((STORED / it / "interface.json").read_text(encoding="utf-8"))
    for it in (".", "release_1_1", "release_1_2")
)
each_release = pytest.mark.parametrize("released", [FIRST, SECOND, THIRD], ids=["1.0.0", "1.1.0", "1.2.0"])
OWNERS = {"amsim": amsim, "Results": Results, "Life": Life}


def arguments_of(function):
    return [
        str(each.replace(annotation=each.empty)) + "|" + each.kind.name
        for each in inspect.signature(function).parameters.values()
    ]


def flags_of(command):
    return [name for each in command.params for name in (each.opts if isinstance(each, click.Option) else [each.name])]


@each_release
def test_the_public_names_are_few_and_all_there(released):
    assert set(released["names"]) <= set(amsim.__all__) and all(hasattr(amsim, name) for name in amsim.__all__)
    assert issubclass(amsim.InputError, ValueError) and issubclass(amsim.RunError, RuntimeError)


@pytest.mark.parametrize(("name", "then"), [pair for it in (FIRST, SECOND, THIRD) for pair in it["arguments"].items()])
def test_functions_keep_their_arguments_defaults_and_order(name, then):
    owner, member = name.split(".")
    now = arguments_of(getattr(OWNERS[owner], member))
    positional = [each for each in then if each.endswith("POSITIONAL_OR_KEYWORD")]
    assert now[: len(positional)] == positional and set(then) <= set(now)
    assert all("=" in each or "*" in each for each in set(now) - set(then)), "a new argument needs a default"


@each_release
def test_commands_keep_their_flags_and_scenarios_their_keys(released):
    for name, flags in released["flags"].items():
        assert set(flags) <= set(flags_of(commands.commands[name]))
    assert set(released["keys"]) <= set(all_keys(known_keys()))


def test_a_trace_keeps_its_columns():
    life = amsim.trace(amsim.load())
    assert set(FIRST["rates"]) <= set(life.rates()) and set(FIRST["history"]) <= set(life.history()) and life.alive


@pytest.mark.parametrize("stored", ["format_1/run", "release_1_1/run.zip", "release_1_2/run.zip"])
def test_a_stored_run_opens_whole(cli, stored):
    (shutil.unpack_archive if stored.endswith(".zip") else shutil.copytree)(STORED / stored, folder := Path("run"))
    results = amsim.read(folder)
    assert set(results.tables) == {path.stem for path in folder.glob("*.csv")}
    for name, table in results.tables.items():
        numbers = pd.read_csv(folder / f"{name}.csv").select_dtypes("number").dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(table[list(numbers)], numbers)
    assert set(FIRST["plots"] if stored == "format_1/run" else ["sam", "costs"]) <= set(results.plots)
    assert cli("report", folder)[0] == cli("validate", folder)[0] == 0


def test_a_stored_scenario_and_pack_mean_what_they_did_and_give_the_same_columns():
    then, now = amsim.read(FORMAT_1 / "run"), amsim.run(amsim.load(FORMAT_1 / "scenario.toml"), workers=1)
    for before, after in zip(then.manifest["scenarios"], now.manifest["scenarios"], strict=True):
        for key in set(before) - {"data", "tables"}:
            assert after[key] == before[key] or (
                isinstance(before[key], dict) and after[key] | before[key] == after[key]
            )
    assert set(then.manifest) <= set(now.manifest) and set(then.summary.measure) <= set(now.summary.measure)
    for name, table in then.tables.items():
        assert list(now.tables[name])[: table.shape[1]] == list(table)
    given = [own.inputs.query("table == 'parameters'").set_index("name").value for own in (then, now)]
    pd.testing.assert_series_equal(given[1][given[0].index], given[0])


def test_a_scenario_and_a_table_of_places_of_release_1_1_give_its_columns_and_measures(cli):
    scenario, table = STORED / "release_1_1" / "scenario.toml", STORED / "release_1_1" / "places.csv"
    assert cli(scenario, "--out", "run")[0] == cli("lives", scenario, "--first", "3", "--out", "run/lives.csv")[0] == 0
    assert (
        cli("places", scenario, table, "--budget", "9000", "--levels", "0.9", "--workers", "1", "--out", "places")[0]
        == 0
    )
    for path, columns in SECOND["columns"].items():
        assert list(pd.read_csv(path))[: len(columns)] == columns, path
    results = amsim.read("run")
    assert set(SECOND["measures"]) <= set(results.summary.measure) and set(SECOND["manifest"]) <= set(results.manifest)
    assert results.manifest["place"] == "Dala, Kano, Nigeria"


def test_the_chain_gives_the_answer_that_release_1_1_stored():
    shutil.unpack_archive(STORED / "release_1_1" / "run.zip", "then")
    scenario = amsim.load(ROOT / "scenarios" / "alt5.toml", children=3_000, end="2024-12-31", engine="compiled")
    then, now = (
        it.summary.set_index(["scenario", "year", "measure"]) for it in (amsim.read("then"), amsim.run(scenario))
    )
    then = then[then.mc_error > 0]
    # These are the same children, so they differ only if another processor's rounding changes a few lives.
    assert len(then) > 100 and ((now.value[then.index] - then.value).abs() <= then.mc_error / 2).all()


def test_the_files_of_release_1_2_give_its_columns_measures_and_events(cli):
    scenario, table = STORED / "release_1_2" / "scenario.toml", STORED / "release_1_1" / "places.csv"
    assert cli(scenario, "--out", "run")[0] == cli("lives", scenario, "--out", "run/lives.csv")[0] == 0
    assert cli("protocols", scenario, "--cartons", "60%", "--out", "protocols")[0] == 0
    assert (
        cli("places", scenario, table, "--budget", "9e6", "--floor", "0.3", "--levels", "0.9", "--out", "places")[0]
        == 0
    )
    for path, columns in THIRD["columns"].items():
        assert list(pd.read_csv(path))[: len(columns)] == columns, path
    results, life = amsim.read("run"), amsim.trace(amsim.load(scenario))
    assert set(THIRD["measures"]) <= set(results.summary.measure) and set(THIRD["manifest"]) <= set(results.manifest)
    assert set(THIRD["events"]) <= set(pd.read_csv("run/lives.csv").event) and set(THIRD["history"]) <= set(
        life.history()
    )
    assert set(THIRD["protocols"]) <= set(pd.read_csv("protocols/protocols.csv").protocol)
