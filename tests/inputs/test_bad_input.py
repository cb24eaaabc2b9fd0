"""Bad input exits 2 with one message that names the file, the place and the remedy, and writes nothing."""

from datetime import date
from pathlib import Path

import pytest
from helpers import SCENARIOS, table

import amsim

CASES = {
    "chidlren = 5": ["chidlren"],
    "children = 5": ["run.children"],
    "[run]\nchidlren = 5": ["run.chidlren", "Did you mean 'children'"],
    "[interventions.sam_treatmnt]\ncoverage = 0.5": ["Did you mean 'sam_treatment'"],
    "[interventions.sqlns]\ncovrage = 0.5": ["interventions.sqlns.covrage", "'coverage'"],
    "[interventions.sqlns]\nunit_cost = 5": ["[parameters.sqlns]"],
    "[interventions.sqlns]": ["interventions.sqlns is empty"],
    "[interventions.sqlns]\nmonths = [5]": ["interventions.sqlns has no target"],
    "[interventions.sqlns]\ncoverage = 90": ["interventions.sqlns.coverage", "write 0.9"],
    "[interventions.sqlns]\ncoverage = true": ["must be a finite number, not true"],
    "[interventions.sqlns]\ncoverage = 90%": ["line 2", "Write 90% as 0.9"],
    "[parameters.sqlns]\nunit_cost = nan": ["parameters.sqlns.unit_cost", "not nan"],
    "[parameters.diarrhea]\nepisode_days = -4": ["parameters.diarrhea.episode_days", "from 0.5"],
    "[parameters.lri]\nweight = {value = 0.1, lower = 0.2, upper = 0.3}": ["lri.weight", "between"],
    "[run]\nstart = 2025-01-01\nend = 2024-01-01": ["run.end, 2024-01-01, is before run.start"],
    "[scale_up]\nend = 2020-01-01": ["scale_up.end"],
    "[run]\nstart = '01/02/2023'": ["day or the month first", "2023-02-01"],
    "[run]\nchildren = 1e12": ["100,000,000"],
    "[run]\nend = 2199-01-01": ["limit of 50 years"],
    "[run]\ndraws = 1_000_000": ["100,000"],
    "[run]\nengine = 'fast'": ["simpy, compiled, timestep"],
    "extends = 'bad.toml'": ["loop"],
    "extends = 'gone.toml'": ["gone.toml", "does not exist"],
    "data = 'kenya'": ["ethiopia"],
    "format = 2": ["format 2", "Upgrade"],
    "name = 'baseline'\n[interventions.sqlns]\ncoverage = 0.5": ["another name"],
    "[calibration]\nmethod = 'given'": ["tx_rem_rate_sam", "sam_treatment.coverage = 0"],
    "[calibration]\nmethod = 'duration'\n[parameters.wasting]\nsam_episode_days = 40": [
        "female, 6-11_months",
        "ux_rem_rate_sam",
        "sam_treatment.recovery_days = 48.3",
        "wasting.sam_episode_days = 40",
    ],
    "[parameters.mam_treatment]\ncoverage = 1\nefficacy = 1": ["rem_rate_mam", "mam_treatment.coverage = 1"],
    "[parameters.diarrhea]\nepisode_days = 300": ["incidence of diarrhea"],
    "[survey]\nwasting_prevalence = 12": ["survey.wasting_prevalence", "write 0.12"],
    "[survey]\nwasting_prevalence = 0.02\nsam_prevalence = 0.03": ["includes severe"],
    "[run]\nengine = 'compiled'\n[clinics]\nplaces = 5": ["each child alone", "simpy"],
    "[seasons]\nonset = [1, 2]": ["list of 12"],
    "[[shocks]]\nonset = 2": ["[shocks.NAME]"],
    "[shocks.drought]\nonset = 2": ["shocks.drought needs both start and end"],
}


def refused(cli, *arguments):
    before = set(Path().rglob("*"))
    status, said, message = cli(*arguments)
    assert (status, said) == (2, "") and message.count("Error") == 1 and "Traceback" not in message
    assert set(Path().rglob("*")) == before
    return message


@pytest.mark.parametrize("text", CASES)
def test_a_bad_scenario_file(cli, text):
    Path("bad.toml").write_text(text)
    message = refused(cli, "bad.toml")
    assert all(words in message for words in ["bad.toml", *CASES[text]]), message


def test_all_of_a_tables_problems_are_listed_by_row(cli):
    rows = table("wasting_rates").astype({"value": object})
    rows.loc[0, "value"], rows.loc[3, "value"], rows.loc[5, "sex"], rows.loc[7, "age_group"] = (
        -1,
        "NaN",
        "mail",
        "11-Jun",
    )
    rows.to_csv("rates.csv", index=False)
    message = refused(cli, SCENARIOS / "alt1.toml", "--set", "tables.wasting_rates=rates.csv")
    for words in ("rates.csv has 4 problems", "row 2: -1", "row 5:", "row 7: 'mail'", "'male'", "row 9:", "Excel"):
        assert words in message


@pytest.mark.parametrize(
    "name", ["mortality", "wasting_prevalence", "wasting_rates", "births", "birth_size", "parameters"]
)
def test_a_missing_cell_is_named(cli, name):
    table(name).drop(1).to_csv("short.csv", index=False)
    assert "short.csv: there is no row for" in refused(
        cli, SCENARIOS / "alt1.toml", "--set", f"tables.{name}=short.csv"
    )


def test_files_run_together_must_agree(cli):
    assert "differ in parameters.mam_treatment.coverage" in refused(
        cli, SCENARIOS / "alt1.toml", SCENARIOS / "mam_coverage_15/alt2.toml"
    )
    Path("alt1.toml").write_text("[interventions.sqlns]\ncoverage = 0.5")
    assert "both named 'alt1'" in refused(cli, SCENARIOS / "alt1.toml", "alt1.toml")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "coverage"], "KEY=VALUE"),
        (["--children", "many"], "run.children"),
        (["--workers", "0"], "workers"),
        (["--resume"], "--out"),
        (["--out", "."], "never overwrites"),
        (["--out", "mine.txt/run"], "not a folder"),
    ],
)
def test_bad_options(cli, arguments, words):
    Path("mine.txt").write_text("keep")
    assert words in refused(cli, SCENARIOS / "alt1.toml", *arguments)


def test_a_misspelt_command_and_a_folder_that_is_no_run(cli):
    assert "Did you mean 'validate'" in refused(cli, "valdate")
    assert "not a run folder" in refused(cli, "validate", ".")


@pytest.mark.parametrize(
    "typed", ["2023-01-31", "31/01/2023", "1/31/2023", "31 Jan 2023", "January 31, 2023", "2023/01/31"]
)
def test_dates_typed_as_text(typed):
    assert amsim.load(set={"run.start": typed}).run.start == date(2023, 1, 31)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_scenario_file_as_windows_saves_it(encoding):
    text = 'Name = "Région"\r\n[Interventions.SQLNS]\r\n  Coverage = "90%"\r\n[run]\r\nchildren = "20,000"\r\n'
    Path("own.toml").write_bytes(text.encode(encoding))
    scenario = amsim.load("own.toml")
    assert (scenario.name, scenario.interventions["sqlns"].coverage, scenario.run.children) == ("Région", 0.9, 20_000)


def test_paths_are_relative_to_the_file_that_names_them():
    Path("a/b").mkdir(parents=True)
    table("births").assign(value=[10, 30], lower=None, upper=None).to_csv("a/own.csv", index=False)
    Path("a/parent.toml").write_text('name = "parent"\n[tables]\nbirths = "own.csv"')
    Path("a/b/child.toml").write_text("extends = '..\\parent.toml'\n[interventions.sqlns]\ncoverage = 0.5")
    scenario = amsim.load("a/b/child.toml")
    assert scenario.name == "child" and scenario.pack.tables["births"].value.sum() == 40


@pytest.mark.parametrize("path", sorted(SCENARIOS.rglob("*.toml")), ids=lambda path: f"{path.parent.name}/{path.stem}")
@pytest.mark.slow
def test_every_shipped_scenario_checks(cli, path):
    status, said, _ = cli("check", path)
    assert status == 0 and "Ready to run: baseline" in said
