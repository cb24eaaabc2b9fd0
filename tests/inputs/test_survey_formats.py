"""DHS, MICS, KoBo and ENA files; and z-scores, flags and signs of quality against other workings."""

import io
import zipfile
from decimal import Decimal
from pathlib import Path, PurePath

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from helpers import SAMPLES, needs_samples
from pygrowup import Observation
from scipy.stats import chisquare
from test_child_surveys import children, imported
from test_survey_cases import CASES

from amsim.errors import InputError
from amsim.inputs.anthropometry.scores import z_scores
from amsim.inputs.anthropometry.table import sheet_of_children
from amsim.inputs.tables.sheets import sheets_in
from amsim.questions.imports.children import surveys_by_definition


def read(data, name):
    """Wasting and SAM by weight-for-height, the reading, and the notes."""
    keys, section, reading = surveys_by_definition(sheet_of_children(sheets_in(data, PurePath(name), [])))
    shares = tuple(keys["whz"][f"{name}_prevalence"]["value"] for name in ("wasting", "sam"))
    return shares, reading, " ".join(section.notes)


def test_a_large_zipped_dhs_file_of_household_members_counts_measured_children_who_slept_there():
    own = children()
    table = pd.DataFrame({"hv021": own.cluster, "hv005": 1e6 * (1 + (own.weight == 7.8)), "hv103": 1, "hc27": 1})
    table = table.assign(hc1=own.age, hc2=own.weight * 10, hc3=own.height * 10, hc15=np.where(own.age < 24, 1, 2))
    table.loc[0:4, "hv103"], table.loc[5:9, ["hc2", "hc3", "hc15"]] = 0, [9994, 9995, 0]
    table = pd.concat([table, pd.DataFrame({"hv021": [1] * 400, "hv005": 1e6, "hv103": 1})], ignore_index=True)
    table = table.join(pd.DataFrame(1, table.index, [f"sh{number}" for number in range(400)]))
    labels = {"hc27": {1: "мужской"}, "hc2": {9994: "not present"}, "hv103": {0: "no", 1: "yes"}}
    table.to_stata("PR.DTA", write_index=False, value_labels=labels, version=118)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.write("PR.DTA")
    shares, reading, notes = read(packed.getvalue(), "PR.zip")
    assert shares == (round(10 / 94, 4), round(2 / 94, 4)) and reading.columns["resident"] == "hv103"
    assert "400 more rows" in notes and "slept in the household: rows 1, 2, 3, 4, 5." in notes


def test_dhs_dates_in_three_columns_give_exact_ages_unless_they_are_no_dates(cli):
    table = pd.read_csv(CASES / "dates_and_completed_months.csv", parse_dates=["birthdate"])
    born = table.birthdate.dt
    recode = pd.DataFrame({"b4": table.sex.map({"m": 1, "f": 2}), "hw1": table.age_months, "b2": born.year})
    recode = recode.assign(b1=born.month, hw16=born.day, hw19=2024, hw18=3, hw17=20)
    recode = recode.assign(hw2=(table.weight * 10).round(), hw3=(table.height * 10).round())
    assert imported(cli, recode)[0][2] == 0.3367
    assert imported(cli, recode.assign(b1=13, hw16=5))[0][2] == 0.3067  # Ethiopia's thirteenth month


@pytest.mark.parametrize("names", [("AN8", "AN11", "AN12"), ("AN3", "AN4", "AN4A")])
def test_mics_files_of_either_round_are_read_from_spss(names):
    own = children()
    table = pd.DataFrame({"HH1": own.cluster, "HL4": 1, "CAGE": own.age, "CAGED": own.age * 30.5, "chweight": 1.0})
    table["AN3"], table["AN4"] = 2, own.age // 12  # other questions, in the sixth round
    table[list(names)] = np.transpose([own.weight, own.height, np.where(own.age < 24, 1, 2)])
    table.loc[0:9, list(names)], table.loc[10:19, "CAGED"] = [99.3, 999.4, 9], 9999
    pyreadstat.write_sav(table, "ch.sav", variable_value_labels={"HL4": {1: "MASCULIN", 2: "FÉMININ"}})
    shares, reading, _ = read(Path("ch.sav").read_bytes(), "ch.sav")
    assert shares == (round(6 / 90, 4), round(2 / 90, 4)) and reading.columns["weight"] == names[0]


def test_a_files_own_labels_overrule_the_usual_numbers_and_name_its_places(cli):
    table = children().assign(sex=2, oedema=lambda own: (own.oedema == "n") * 1, zone=[1, 2] * 50)
    labels = {"sex": {1: "Fille", 2: "Garçon"}, "oedema": {0: "Oui", 1: "Non"}, "zone": {1: "Nord", 2: "Sud"}}
    table = table.astype({"height": "float32"}).rename(columns={"weight": "q7"})
    table.to_stata("own.dta", write_index=False, value_labels=labels, variable_labels={"q7": "Poids (kg)"}, version=118)
    status, said, error = cli("import", "own.dta", "--by", "zone", "--out", "out")
    assert status == 0 and "7.00 (" in said and "2 = male (100)" in said, error
    assert list(pd.read_csv("out/places.csv").place) == ["Nord", "Sud"]


def test_a_dhs_column_given_another_role_does_not_bring_its_unit(cli):
    status, _, error = cli("import", CASES / "dhs_recode.csv", "--column", "weight=hw3", "--column", "height=hw2")
    assert status and "no child's weight in kilograms" in error


def test_a_cut_off_stata_file_is_called_damaged():
    with pytest.raises(InputError, match=r"cut\.dta is damaged"):
        read((CASES / "dhs_recode.dta").read_bytes()[:2500], "cut.dta")


def test_kobos_repeated_group_takes_its_cluster_and_weight_from_the_households_sheet():
    own = children().drop(columns="cluster").add_prefix("child/")
    homes = pd.DataFrame({"_index": [1, 2], "cluster": [7, 8], "sampling_weight": [1, 3], "age": 40})
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        homes.to_excel(writer, sheet_name="homes", index=False)
        own.assign(_parent_table_name="homes", _parent_index=1 + (own.index >= 50)).to_excel(writer, sheet_name="child")
    shares, reading, _ = read(book.getvalue(), "form.xlsx")
    assert shares == (21 / 200, 9 / 200) and reading.columns["cluster"] == "cluster"


def test_z_scores_for_a_whole_survey_are_pygrowups_own_for_each_child():
    chance = np.random.default_rng(1)
    male, days = chance.integers(2, size=300), chance.integers(183, 1826, 300)
    heights = np.round(66 + days / 45 + chance.uniform(-4, 9, 300), 2)
    weights = np.round(heights**2 / 640 * chance.uniform(0.5, 1.6, 300), 1)
    expected = []
    for boy, day, weight, height in zip(male, days, weights, heights, strict=True):
        child, size = Observation("male" if boy else "female", age_in_days=day), Decimal(str(height))
        by_size = child.wfl if day < 731 else child.wfh
        expected.append([float(by_size(Decimal(str(weight)), size)), float(child.lhfa(size, auto_adjust=False))])
    found = np.transpose(z_scores(male, days / 30.4375, weights, heights, np.full(300, np.nan)))
    assert found == pytest.approx(np.array(expected), abs=0.0101) and found[:, 0].min() < -5 < 5 < found[:, 0].max()


def test_standing_is_ignored_under_nine_months(cli):
    # For a boy, -2 is 6.6 kg at 67 cm and 6.8 kg at 67.7 cm.
    table = pd.DataFrame({"age": [8, 9], "sex": "m", "weight": 6.65, "height": 67.0, "measure": "h"})
    shares, said = imported(cli, table)
    assert shares[0] == 0.5 and "ignored under nine months, as WHO does: 1 child." in said


def test_smarts_flags_leave_out_the_far_from_the_mean_and_both_figures_are_printed(cli):
    # The mean is near -0.2 and the two thinnest are near -3.5. The swollen child stays.
    shares, said = imported(cli, children(), "--flags", "smart")
    assert shares[:2] == (round(5 / 98, 4), round(1 / 98, 4)) and "flagged share of WHZ 2.0%" in said
    assert "WHO's flags would give, by weight-for-height: wasting 7.00%, SAM 3.00%" in said
    assert "SMART's flags would give, by weight-for-height: wasting 5.10%, SAM 1.02%" in imported(cli, children())[1]
    assert "would give" not in imported(cli, children().query("weight != 10.6 and age < 59"))[1]


def test_the_signs_of_quality_are_those_of_the_files_own_columns(cli):
    table = pd.read_csv(CASES / "dhs_recode.csv").query("hw2 < 9000")
    _, said = imported(cli, table)
    preference = 100 * np.sqrt(chisquare(np.bincount(table.hw3 % 10, minlength=10)).statistic / 9 / len(table))
    for words in (
        f"z-score {table.hw72.std() / 100:.2f}",
        f"in height {preference:.0f}",
        f"30-59 months {(table.hw1 < 30).sum() / (table.hw1 >= 30).sum():.2f}",
        f"boys to girls {(table.b4 == 1).sum() / (table.b4 == 2).sum():.2f}",
    ):
        assert words in said
    assert "are poor" not in said and "poor: digit preference in height" in imported(cli, table.round({"hw3": -1}))[1]
    assert "poor: rows that repeat another" in imported(cli, pd.concat([table, table[: len(table) // 5]]))[1]


@needs_samples
def test_nigerias_sam_by_smarts_flags_is_half_that_by_whos(cli):
    said = " ".join(cli("import", SAMPLES / "surveys" / "nigeria_states.csv", "--out", "out")[1].split())
    assert " 1.77 (" in said and "SAM 0.87%" in said


@needs_samples
@pytest.mark.parametrize(
    ("name", "role", "header"),
    [("who_igrowup.dta", "sampling_weight", "sw"), ("liberia_2019_cm.csv", "muac", "muac")],
)
def test_public_files_with_derived_or_empty_columns_are_read_without_a_doubt(name, role, header):
    assert read((SAMPLES / "surveys" / name).read_bytes(), name)[1].columns[role] == header
