"""Whom to treat with a short supply."""

import filecmp
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import FROM_THE_START, GROWTH, SCENARIOS, agrees, measure, rows_of, run

from amsim.analysis.rationing import CARTONS, COST, Limit
from amsim.inputs.packs.files import BUNDLED
from amsim.inputs.scenarios.loading import draft_of
from amsim.inputs.scenarios.protocols import TITLES, bundled_drafts, bundled_keys, to_compare
from amsim.questions.protocols import ranked, tried
from amsim.study.schedule import ExecutionOptions

PROTOCOLS, NIGER = SCENARIOS / "protocols", {"country": "Niger"}
SMALL = ("--children", 3_000, "--workers", 1)


def compared(keys=NIGER, others=(), **run):
    drafts = [draft_of(path, {}, {}) for path in others]
    return tried(*to_compare(draft_of(None, keys, run), drafts, bundled_drafts()), ExecutionOptions(workers=1))


@pytest.fixture(scope="module")
def niger():
    return compared(children=20_000)


def table_at(found, *limit):
    return ranked(found, Limit(*limit)).tables["protocols"].set_index("protocol")


def written(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def test_the_example_files_are_the_bundled_protocols():
    names = [f"{name}.toml" for name in TITLES]
    assert sorted(path.name for path in PROTOCOLS.iterdir()) == sorted(names)
    assert filecmp.cmpfiles(PROTOCOLS, BUNDLED / "protocols", names, shallow=False)[0] == names


def test_the_standard_protocol_as_keys_is_exactly_the_default():
    results = run(file="protocols/standard.toml")
    for name in ("person_time", "services", "outcomes"):
        pd.testing.assert_frame_equal(rows_of(results, name, "standard"), rows_of(results, name, "baseline"))
    unstated = written("unstated.toml", "[interventions.sam_treatment]\ncoverage = 1")
    found = table_at(compared(GROWTH, [PROTOCOLS / "standard.toml", unstated], children=2_000))
    assert found.loc["standard"].equals(found.loc["unstated"].rename("standard")) and found.could_be_best.all()


@pytest.mark.parametrize(("figure", "column"), [(CARTONS, "cartons"), (COST, "cost")])
def test_more_supply_never_averts_fewer_deaths_and_no_limit_is_passed(niger, figure, column):
    amounts = np.linspace(0, 2.5, 11) * niger.yearly.today[figure]
    tables = [table_at(niger, figure, amount, False).loc[list(TITLES)] for amount in amounts]
    averted = np.array([it.deaths_averted for it in tables])
    assert (np.diff(averted, axis=0) >= 0).all() and (averted[-1] > 0).all() and np.ptp(averted[0]) == 0
    for amount, found in zip(amounts, tables, strict=True):
        assert np.allclose(found[column][found.coverage < 1], amount) and (found[column] <= amount * (1 + 1e-9)).all()
    assert (tables[-1].coverage == 1).all()


def test_a_row_is_what_a_run_at_that_coverage_gives(niger):
    row = table_at(niger, CARTONS, 0.6).loc["compas"]
    keys = {f"interventions.{it}_treatment.coverage": row.coverage for it in ("sam", "mam")}
    results = run(NIGER | FROM_THE_START | bundled_keys("compas") | keys, children=20_000, seed=2)
    averted, admitted = (measure(results, name, "scenario") for name in ("deaths_averted", "mam_enrolments"))
    agrees(averted.value / 5, row.deaths_averted, np.hypot(averted.mc_error / 5, row.mc_error))
    supplies, spread = rows_of(results, "supplies", "scenario"), 2 * admitted.mc_error / admitted.value
    for name in ("admissions", "cartons", "cost"):
        agrees(supplies[name].sum() / 5, row[name], row[name] * spread)


def test_a_coverage_in_a_file_is_a_ceiling_and_what_it_saves_goes_to_the_other_treatment():
    capped = written("capped.toml", "[interventions.mam_treatment]\ncoverage = 0.1")
    found = compared(NIGER, [capped, PROTOCOLS / "standard.toml", PROTOCOLS / "sam_alone.toml"], children=3_000)
    short, ample = table_at(found, CARTONS, 0.05), table_at(found, CARTONS, 9)
    assert short.coverage["capped"] == pytest.approx(short.coverage["standard"])
    assert ample.cartons["capped"] == pytest.approx(0.1 * ample.cartons["standard"] + 0.9 * ample.cartons["sam_alone"])


def test_a_short_supply_favours_narrow_criteria_and_an_ample_one_wide(niger):
    short, ample = ranked(niger, Limit(CARTONS, 0.6)), table_at(niger, CARTONS, 5)
    first = short.tables["protocols"].iloc[0]
    assert first.protocol == "muac_alone" and first.deaths_averted < 0 and ample.index[-1] == "muac_alone"
    assert "The best protocol is muac_alone" in short.sections[0].paragraphs[0]
    assert "more deaths a year than today" in short.sections[0].paragraphs[0]


def test_no_winner_is_named_among_protocols_that_are_within_error():
    near = written("near.toml", "[interventions.sam_treatment]\nlongest_days = 113")
    answer = ranked(compared(NIGER, [near, PROTOCOLS / "standard.toml"], children=3_000), Limit())
    said = answer.sections[0].paragraphs[0]
    assert "No protocol is clearly best" in said and "The best protocol" not in said


def test_who_is_left_out_follows_the_criteria_and_the_coverage(niger):
    answer = ranked(niger, Limit(CARTONS, 0.6))
    coverage = answer.tables["protocols"].set_index("protocol").coverage
    found = answer.tables["left_out"].set_index(["protocol", "age_group", "condition"]).sort_index()
    assert (found.xs("1-5_months", level="age_group").share_left_out == 1).all()
    young = found.xs("6-23_months", level="age_group")
    assert young.share_not_eligible["muac_alone", "SAM by WHZ alone"] == 1
    assert young.share_left_out["sam_alone", "SAM by WHZ alone"] == pytest.approx(1 - coverage["sam_alone"])
    assert young.share_not_eligible["muac_or_underweight", "WAZ < -3 alone"] == pytest.approx(0, abs=1e-9)
    assert found.share_not_eligible["high_risk_mam", "24-59_months", "other MAM"] > 0.9
    risks = young.untreated_death_rate["standard"]
    assert risks["SAM by MUAC"] > risks["MAM with WAZ < -3"] > risks["other MAM"]

    nobody = {f"interventions.{it}_treatment.coverage": 0 for it in ("sam", "mam")}
    results = run(NIGER | FROM_THE_START | nobody, children=20_000)
    share, years = measure(results, "sam_prevalence_muac", "scenario"), rows_of(results, "caseload_formula", "scenario")
    counted = found.children["standard", :, "SAM by MUAC"].sum() / years.children.mean()
    agrees(counted, share.value, share.mc_error * np.sqrt(2))


def test_draws_give_each_ones_chance_of_being_best():
    files = [PROTOCOLS / f"{name}.toml" for name in ("muac_alone", "standard")]
    found = table_at(compared(NIGER, files, children=3_000, draws=3), CARTONS, 100_000, False)
    assert found.chance_best.to_dict() == {"muac_alone": 1, "standard": 0} and (found.lower < found.upper).all()
    assert np.allclose(found.cartons, 100_000)


def test_the_command_compares_the_bundled_protocols_in_the_files_place(cli):
    status, said, _ = cli("protocols", SCENARIOS / "alt1.toml", "--cartons", "300,000", "--out", "out", *SMALL)
    found = pd.read_csv("out/protocols.csv")
    assert status == 0 and set(found.protocol) == set(TITLES) and found.deaths_averted.is_monotonic_decreasing
    assert list(found)[:7] == ["protocol", "coverage", "admissions", "cartons", "cost", "deaths_averted", "mc_error"]
    assert "Ethiopia, with 300,000 cartons" in said and "interventions.sam_treatment" in said.partition("not used")[2]
    assert {"protocols.png", "left_out.csv", "report.html"} <= {path.name for path in Path("out").iterdir()}


def test_with_no_limit_it_is_todays_cartons_and_another_files_place_is_not_used(cli):
    far = written("far.toml", 'country = "Chad"\n[interventions.sam_treatment]\nsachets_a_day = 2')
    status, said, _ = cli("protocols", written("here.toml", 'country = "Mali"'), far, "--out", "out", *SMALL)
    said = " ".join(said.split())
    assert status == 0 and said.startswith("Mali") and "100% of today's" in said and "not used in comparing" in said
    assert list(pd.read_csv("out/protocols.csv").protocol) == ["far"]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ('[interventions.sam_treatment]\nadmit = ["muac < 11.5"]', (), "in millimetres"),
        ("[interventions.sam_treatment]\nadmit = [\"__import__('os') < 1\"]", (), "is not a measure"),
        ("[interventions.mam_treatment]\ncoverage = 0.5\ntargeted = true", (), "use admit"),
        ("[interventions.sqlns]\ncoverage = 0.5", (), "it is no protocol"),
        ('name = "standard"\n[interventions.sam_treatment]\nvisit_days = 14', (), "two protocols are named"),
        ("[interventions.sam_treatment]\nvisit_days = 14", ("--model", "chain"), "cannot compare protocols"),
        ("[interventions.sam_treatment]\nvisit_days = 14", ("--cartons", "5", "--budget", "5"), "not both"),
        ("[interventions.sam_treatment]\nvisit_days = 14", ("--set", "vulnerability.spread=1"), "Remove the key."),
        ("[interventions.sam_treatment]\nvisit_days = 14", ("--cartons", "-5"), "--cartons must be"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(cli, text, options, words):
    status, _, message = cli("protocols", PROTOCOLS / "standard.toml", written("own.toml", text), *options, *SMALL)
    assert status == 2 and words in message and not Path("runs").exists()


def test_the_report_sets_the_cost_per_death_beside_other_analyses(current):
    found = current.break_even.set_index("measure").value
    assert found["cost_per_death_averted"] * found["deaths_averted_per_100"] / 100 == pytest.approx(150, rel=0.15)
    report = current.report()
    assert all(words in report for words in ("Beside other analyses", "1,925 to 13,246", "Osendarp", "Why they differ"))
