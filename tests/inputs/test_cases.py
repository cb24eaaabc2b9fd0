"""Ordinary input, as real reports and downloads give it."""

from pathlib import Path

import numpy as np
import pytest
from helpers import YEAR, agrees, load, measure, replaced, run, table, validates

import amsim
from amsim.inputs.packs.files import default_pack
from amsim.questions.preparation import prepared


def risks_of_death(results):
    """At 2-4 years, in MAM and SAM against no wasting, with standard errors from the cases behind them."""
    older = "scenario == 'baseline' and age_group == '2-4_years'"
    years = results.person_time.query(f"{older} and model == 'wasting'").groupby("state").person_years.sum()
    rates = results.burden.query(older).groupby("wasting").expected_deaths.sum() / years
    cases = results.infections.query(f"{older} and cause == 'lri'").groupby("wasting").cases.sum()
    ratios = rates[["mam", "sam"]] / rates["none"]
    return ratios, ratios / np.sqrt(cases[["mam", "sam"]]) / 2  # under half of these deaths come by infections


@pytest.mark.parametrize(("wasting", "sam"), [(0.004, 0.001), (0.3, 0.08)])
@pytest.mark.parametrize("given_as", ["survey", "table"])
@pytest.mark.slow
def test_a_wasted_childs_relative_risk_of_death_stays_the_packs(everything, wasting, sam, given_as):
    changes = {"survey": {"wasting_prevalence": wasting, "sam_prevalence": sam, "under_five_mortality": 50}}
    if given_as == "table":
        Path("own.csv").write_text(f"category,value\nsam,{sam}\nmam,{wasting - sam}\nmild,0.2\nnone,{0.8 - wasting}")
        changes = {"tables.wasting_prevalence": "own.csv", "calibration.method": "recovery"}
    results = run(changes, children=100_000)
    (found, error), (expected, its_error) = risks_of_death(results), risks_of_death(everything)
    agrees(found, expected.to_numpy(), np.hypot(error, its_error))
    validates(results)
    total = measure(results, "under_five_mortality")
    agrees(total.value, 50 if given_as == "survey" else measure(everything, total.name[2]).value, total.mc_error)


def test_causes_of_death_that_the_scenario_gives_are_not_moved_by_its_survey():
    Path("own.csv").write_text("cause,value\nall,0.02\npem,0.0004")
    scenario = load({"tables.mortality": "own.csv", "survey.wasting_prevalence": 0.25})
    given, used = scenario.pack.tables["mortality"].value[0], prepared(scenario)[1].values.at("mortality", 2022)
    assert used[..., 3] == pytest.approx(given[..., 4]) and used.sum(axis=-1) == pytest.approx(given[..., 0])
    assert (used[:, 2:, 0] > given[:, 2:, 1]).all(), "borrowed diarrhea deaths rise with wasting"


@pytest.mark.parametrize("given_in", ["scenario", "copy of the pack"])
@pytest.mark.slow
def test_coverage_that_onset_cannot_feed_names_a_method_that_works(given_in):
    changes = {f"parameters.{state}_treatment.coverage": 0.8 for state in ("mam", "sam")}
    if given_in != "scenario":
        rows = table("parameters")
        rows.loc[rows.name.str.endswith("treatment.coverage"), ["value", "lower", "upper"]] = 0.8
        changes = replaced(parameters=rows)
    with pytest.raises(amsim.InputError, match=r'rem_rate_mam.*calibration\.method = "recovery"'):
        prepared(load(changes))
    scenario = load(changes | {"calibration.method": "recovery"}, children=50_000)
    assert prepared(scenario)[1].rates["recovery"] == pytest.approx(prepared(load())[1].rates["recovery"], rel=1e-3)
    validates(amsim.run(scenario, workers=1))


def test_a_survey_that_found_none_is_read_as_next_to_none(caplog):
    survey = load({"survey": {"wasting_prevalence": 0.031, "sam_prevalence": 0, "stunting_prevalence": "0.0%"}}).survey
    assert (survey.sam_prevalence, survey.stunting_prevalence) == (0.0001, 0.0003) and "read as 0.0001" in caplog.text
    Path("own.csv").write_text("category,value\nsam,0\nmam,0.03\nmild,0.17\nnone,0.8")
    assert load({"tables.wasting_prevalence": "own.csv"}).pack.tables["wasting_prevalence"].value[0, 0, 5, 3] == 0.0001


def sam_by_age(bands, header="age_group"):
    rows = [
        f"{band},{sex},{category},{share}"
        for sex in ("female", "male")
        for band, sam in bands.items()
        for category, share in (("severe", sam), ("moderate", 0.1), ("mild", 0.2), ("normal", 0.7 - sam))
    ]
    Path("own.csv").write_text("\n".join([header + ",sex,category,value", *rows]))
    pack = load({"tables.wasting_prevalence": "own.csv"}).pack
    return pack.tables["wasting_prevalence"].value[0, 0, 2:, 3], " ".join(pack.notes)


@pytest.mark.parametrize(
    ("header", "bands"),
    [
        ("age_group", [f"{ages} months" for ages in ("0-5", "6-11", "12-23", "24-35", "36-47", "48-59")]),
        ("age_group", ["0-5", "6-11", "12-23", "24-35", "36-47", "48-59"]),
        ("age_group", ["0-6 m", "6-12 m", "1-2 years", "2-3 years", "3-4 years", "4-5 years"]),
        ("age_start,age_end", ["0,0.5", "0.5,1", "1,2", "2,3", "3,4", "4,5"]),
    ],
)
def test_bands_within_an_age_group_are_pooled_by_person_time(header, bands):
    found, _ = sam_by_age(dict(zip(bands, [0.05, 0.04, 0.03, 0.03, 0.02, 0.001], strict=True)), header=header)
    alive = np.exp(-default_pack().tables["mortality"].value[0, :, 5, 0].mean() * np.arange(3))
    assert found == pytest.approx([0.05, 0.04, 0.03, np.average([0.03, 0.02, 0.001], weights=alive)], rel=1e-6)


def test_a_smart_surveys_bands_are_shared_out_by_overlap():
    found, notes = sam_by_age({"6-17": 0.06, "18-29": 0.03, "30-41": 0.02, "42-53": 0.01, "54-59": 0.004})
    assert found[1:] == pytest.approx([0.06, 0.045, (6 * 0.03 + 12 * 0.02 + 12 * 0.01 + 6 * 0.004) / 36], rel=3e-3)
    assert found[0] == pytest.approx(0.06 * 0.023488 / 0.02433, rel=0.01)
    assert "shared out by overlap" in notes and "starts at 6 months" in notes
    with pytest.raises(amsim.InputError, match="cover 2-4_years once, with no gap"):
        sam_by_age({"6-17": 0.06, "18-29": 0.03, "42-59": 0.01})


def test_five_year_bands_are_not_taken_for_months():
    assert sam_by_age({"0-4": 0.02, "5-9": 0.2, "10-14": 0.3})[0] == pytest.approx(sam_by_age({"0-4": 0.02})[0])


@pytest.mark.parametrize(
    ("unit", "value"),
    [
        ("per 1,000", 12),
        ("per 1000", 12),
        ("deaths per 1 000 person-years", 12),
        ("per 1,000 children per year", 12),
        ("per 100k", 1200),
        ("per 100 child-years", 1.2),
        ("/10,000/day", 120 / YEAR),
        ("per 10,000 children per day", 120 / YEAR),
    ],
)
def test_units_of_a_rate(unit, value):
    Path("own.csv").write_text(f'age_group,cause,value,unit\n0-59 months,all,{value},"{unit}"')
    Path("plain.csv").write_text("cause,value\nall,0.012")
    own, plain = (load({"tables.mortality": name}).pack.tables["mortality"].value for name in ("own.csv", "plain.csv"))
    assert own == pytest.approx(plain)


WITH_IDS = "measure_id,measure_name,location_id,location_name,sex_id,sex_name,age_id,age_name,cause_id,cause_name,"
WITH_IDS += "metric_id,metric_name,year,val\n"
NAMES_ALONE = "measure_name,location_name,age_name,cause_name,metric_name,year,val\n"
NIGER = "1,Deaths,{},Niger,3,Both,1,<5 years,294,All causes,3,Rate,2021,{}\n"


def imported(cli, text, location, *options):
    Path("gbd.csv").write_text(text, encoding="utf-8")
    status, said, message = cli("import", "gbd.csv", "--location", location, "--out", "own", *options)
    if status:
        return message
    assert cli("check", "own/scenario.toml")[0] == 0
    return float(Path("own/mortality.csv").read_text(encoding="utf-8").splitlines()[1].split(",")[5]), said


def test_places_of_one_name_are_told_apart_by_id(cli):
    both = WITH_IDS + NIGER.format(213, 2400) + NIGER.format(25344, 1300)
    assert "Niger (id 213); Niger (id 25344)" in imported(cli, both, "Niger")
    unnumbered = NAMES_ALONE + "Deaths,Niger,<5 years,All causes,Rate,2021,{}\n" * 2
    assert "with ids" in imported(cli, unnumbered.format(2400, 1300), "Niger")
    assert imported(cli, both, "213")[0] == 0.024 and amsim.load("own/scenario.toml").place.startswith("Niger (with")
    Path("own.csv").write_text("location_id,location_name,sex,value\n213,Niger,both,1000\n25344,Niger,both,600")
    assert load({"tables.births": "own.csv", "location": 213}).pack.tables["births"].value.sum() == pytest.approx(1000)
    with pytest.raises(amsim.InputError, match="holds 2 locations"):
        load({"tables.births": "own.csv"})


def test_a_translated_download_or_table_is_read_by_its_ids(cli):
    row = "1,Décès,213,Niger,3,Les deux,1,<5 ans,294,Toutes causes,3,Taux,2021,2000"
    assert imported(cli, WITH_IDS + row, "213")[0] == 0.02
    header = "sex_id,sex_name,age_id,age_name,cause_id,cause_name,val\n"
    Path("own.csv").write_text(header + "3,Les deux,1,<5 ans,294,Toutes causes,0.02", encoding="utf-8")
    tables = (load({"tables.mortality": name}).pack.tables["mortality"] for name in ("own.csv", "own/mortality.csv"))
    assert next(tables).value == pytest.approx(next(tables).value)


@pytest.mark.parametrize("options", [[], ["--year", "2020"]])
def test_a_download_with_no_year_is_undated(cli, options):
    text = NAMES_ALONE.replace("year,", "") + "Deaths,Kenya,<5 years,All causes,Rate,800"
    assert imported(cli, text, "Kenya", *options)[0] == 0.008


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Deaths,Kenya,Under 5,All causes,Rate,2017,0.009", "per 100,000"),
        ("Deaths,Kenya,Under 5,All causes,Rate,2017,9", "per 100,000"),
        ("Incidence,Kenya,Under 5,Diarrheal diseases,Rate,2017,1.8", "per 100,000"),
        ("Deaths,Kenya,Under 5,Diarrheal diseases,Rate,2017,980", 'Download "All causes" too'),
    ],
)
def test_a_download_that_cannot_be_used_says_why(cli, row, words):
    assert words in imported(cli, NAMES_ALONE + row, "Kenya") and not Path("own").exists()
