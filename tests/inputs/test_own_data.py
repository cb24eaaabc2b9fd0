"""From a survey or a download to a result."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, agrees, load, measure, needs_samples, run, same_tables, validates

import amsim
from amsim.inputs import life_table


@pytest.mark.parametrize("options", [[], ["--excel"]])
@pytest.mark.slow
def test_init_writes_a_copy_that_gives_the_bundled_result(cli, options):
    assert cli("init", "mine", *options)[0] == 0
    same_tables(amsim.run(amsim.load("mine/alt1.toml", children=2_000)), run(file="alt1.toml"), exactly=False)
    assert cli("check", "mine/district.toml")[0] == cli("check", "mine/alt*.toml")[0] == 0
    assert cli("init", "mine")[0] == 2


@pytest.mark.slow
def test_five_survey_numbers_are_reproduced_and_the_borrowing_is_stated():
    survey = {
        "wasting_prevalence": 0.2,
        "sam_prevalence": 0.05,
        "stunting_prevalence": 0.25,
        "under_five_mortality": 110,
    }
    results = run({"survey": survey | {"births": 9_000}, "parameters.mam_treatment.coverage": 0.1}, children=150_000)
    for name, given in (survey | {"births": 9_000 * 5}).items():
        found = measure(results, name)
        agrees(found.value, given, found.mc_error)
    validates(results)
    assert "Borrowed from the data pack" in results.report()


def reproduces_at_0_to_59_months(path, wasted, severely, stunted):
    results = amsim.run(amsim.load(path, engine="compiled", children=150_000), workers=1)
    time = results.person_time.groupby(["model", "state"]).person_years.sum()
    shares = time / time["wasting"].sum()
    found = [
        shares["wasting"][["mam", "sam"]].sum(),
        shares["wasting"]["sam"],
        shares["stunting"][["moderate", "severe"]].sum(),
    ]
    errors = [measure(results, f"{name}_prevalence").mc_error for name in ("wasting", "sam", "stunting")]
    agrees(found, np.array([wasted, severely, stunted]), errors)


def test_a_survey_table_of_the_published_shape(cli):
    Path("surveys.csv").write_text(
        "ISO code,Country,Survey Year,Year,Survey Sample (N),Severe Wasting,Wasting,Stunting,U5 Population ('000s)\n"
        'AAA,ATLANTIS,2010-11,2011,"4,846",3.5,11.6,40.3,100.5\nAAA,ATLANTIS,2016,2016,946,2.0,9.0,30.5,120.5\n'
        "AAA,ATLANTIS,2018,2018,,,,28.0,121\nBBB,LEMURIA,2016,2016,946,1,2,3,4.5\n"
    )
    assert cli("import", "surveys.csv", "--location", "atlantis")[0] == 0
    reproduces_at_0_to_59_months("atlantis/scenario.toml", 0.09, 0.02, 0.305)
    assert cli("import", "surveys.csv", "--location", "AAA", "--year", "2010")[0] == 0
    assert amsim.load("aaa/scenario.toml").survey.wasting_prevalence == 0.116
    assert "Did you mean 'Atlantis'" in cli("import", "surveys.csv", "--location", "Atlantes")[2]
    assert "It has: 2016" in cli("import", "surveys.csv", "--location", "Lemuria", "--year", "1999")[2]


def test_a_download_in_parts_with_overlapping_ages(cli):
    rows = [("Deaths", "All causes", "<5 years", "Rate", 2000), ("Deaths", "All causes", "<5 years", "Number", 400)]
    rows += [("Deaths", "All causes", "<1 year", "Rate", 7000), ("Deaths", "All causes", "5-9 years", "Rate", 1)]
    rows += [
        ("Incidence", "Diarrheal diseases", "<5 years", "Rate", 150_000),
        ("Deaths", "Malaria", "<5 years", "Rate", 9),
    ]
    rows += [("Deaths", "Measles", "<5 years", "Percent", 0.1)]
    download = pd.DataFrame(rows, columns=["measure", "cause", "age", "metric", "val"])
    download = download.assign(
        location="Federal Republic of Atlantis", sex="Both", year=2023, upper=download.val * 2, lower=download.val / 2
    )
    with zipfile.ZipFile("gbd.zip", "w") as archive:
        archive.writestr("part-1.csv", download[:3].to_csv(index=False))
        archive.writestr("part-2.csv", download[3:].to_csv(index=False))
        archive.writestr("citation.txt", "Cite this.")
    status, said, _ = cli("import", "gbd.zip", "--location", "Atlantis")
    assert status == 0 and "Could not fill" in said and "wasting_prevalence" in said and "Malaria" in said
    tables = amsim.load("atlantis/scenario.toml").pack.tables
    rates = tables["mortality"].value[0, :, :, 0]
    years = life_table.person_years(tables["births"].value[0, :, 0, 0], rates)
    assert years.sum() == pytest.approx(20_000, rel=1e-3)
    assert np.average(rates, weights=years) == pytest.approx(0.02, rel=1e-4)
    assert np.average(rates[:, :4], weights=years[:, :4]) == pytest.approx(0.07, rel=1e-4)
    assert np.average(tables["incidence"].upper[0, :, :, 0], weights=years) == pytest.approx(3, rel=1e-4)


@needs_samples
@pytest.mark.slow
def test_the_published_workbook_and_table(cli):
    status, said, _ = cli("import", SAMPLES / "jme_workbook.xlsx", "--location", "Ethiopia")
    assert status == 0 and "2019" in said and "6.8%" in said and "1.1%" in said
    reproduces_at_0_to_59_months("ethiopia/scenario.toml", 0.068, 0.011, 0.368)
    assert cli("import", SAMPLES / "jme_surveys.csv", "--location", "ETH")[0] == 0
    assert amsim.load("eth/scenario.toml").survey.wasting_prevalence == 0.072


@needs_samples
@pytest.mark.slow
def test_the_published_download(cli):
    assert cli("import", SAMPLES / "gbd_results_download.zip", "--location", "Ethiopia")[0] == 0
    with zipfile.ZipFile(SAMPLES / "gbd_results_download.zip") as archive:
        raw = pd.read_csv(archive.open(archive.namelist()[0])).query("location_id == 179 and cause_id == 294")
    given = raw.set_index("metric_name").val
    found = measure(
        amsim.run(load(file=Path("ethiopia/scenario.toml").absolute(), children=100_000)), "deaths", year=2023
    )
    agrees(found.value, given["Number"], found.mc_error)
