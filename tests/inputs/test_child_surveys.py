"""Surveys with a row for each child."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, needs_samples

import amsim
from amsim.inputs.anthropometry.cases import cases_among
from amsim.inputs.anthropometry.children import read_children
from amsim.inputs.anthropometry.prevalence import prevalence_of
from amsim.inputs.anthropometry.scores import z_scores
from amsim.inputs.tables.sheets import read_sheets

# Boys. By WHO's tables the median, -2 and -3 are 9.5, 8.1 and 7.5 kg at 75 cm, and 14.1, 12.0 and 11.1 kg at 95 cm.
KINDS = {
    "well": (30, (12, "m", 9.5, 75.0, 150, "n")),
    "older": (56, (36, "m", 14.1, 95.0, 150, "n")),
    "thin": (4, (12, "m", 7.8, 75.0, 130, "n")),
    "thin by both": (2, (36, "m", 10.6, 95.0, 120, "n")),
    "narrow": (5, (12, "m", 9.5, 75.0, 120, "n")),
    "swollen": (1, (36, "m", 14.1, 95.0, 150, "y")),
    "short": (2, (59, "m", 14.1, 95.0, 150, "n")),
}
SHARES = {"whz": (0.07, 0.03), "muac": (0.08, 0.01), "combined": (0.12, 0.03)}


def children():
    rows = [row for count, row in KINDS.values() for _ in range(count)]
    table = pd.DataFrame(rows, columns=["age", "sex", "weight", "height", "muac", "oedema"])
    return table.assign(cluster=np.arange(len(table)) % 10)


def imported(cli, table, *options, **saving):
    table.to_csv("own.csv", index=False, **saving)
    out = f"out{len(list(Path().glob('out*')))}"
    status, said, error = cli("import", "own.csv", "--out", out, *options)
    keys = tomllib.loads(Path(out, "scenario.toml").read_text("utf-8"))["survey"] if status == 0 else {}
    shares = tuple(keys[key]["value"] for key in keys if key.endswith("_prevalence"))
    return shares, " ".join((said + error).split())


def scores_of(*child):
    return tuple(score.item() for score in z_scores(*np.array(child, float)[:, None]))


def test_z_scores_are_those_of_whos_tables_lying_or_standing_and_at_birth():
    assert scores_of(True, 12, 7.5, 75.0, np.nan)[0] == pytest.approx(-3, abs=0.08)  # printed to 0.1 kg
    assert scores_of(True, 36, 12.0, 95.0, np.nan)[0] == pytest.approx(-2, abs=0.08)
    assert scores_of(False, 0, 3.2, 49.1, 1.0)[1] == pytest.approx(0, abs=0.12)
    assert scores_of(True, 36, 12.0, 95.7, 1.0) == scores_of(True, 36, 12.0, 95.0, 0.0)
    assert scores_of(True, 12, 7.5, 74.3, 0.0) == scores_of(True, 12, 7.5, 75.0, 1.0)


@pytest.mark.parametrize("definition", SHARES)
def test_each_definition_counts_its_own_children_and_oedema(cli, definition):
    shares, said = imported(cli, children(), "--definition", definition)
    assert shares == (*SHARES[definition], 0.02) and ("caseloads are larger" in said) == (definition != "combined")
    assert amsim.load("out0/scenario.toml").survey.definition == definition


def dated(table, form):
    seen = pd.Timestamp("2020-11-23")
    born = seen - pd.to_timedelta(table.age * 30.4375 + 3, "D")
    return table.assign(age=None, birthdat=born.dt.strftime(form), survdate=seen.strftime(form))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda own: own.assign(oedema=own.oedema.map({"y": 1, "n": 2})), "2 = no (99), 1 = yes (1)"),
        (lambda own: own.assign(oedema=own.oedema.map({"y": 2, "n": 1})), "1 = no (99), 2 = yes (1)"),
        (lambda own: own.assign(oedema=own.oedema.map({"y": 1})), "1 = yes (1)"),
        (lambda own: own.assign(edema="y", edema_confirm=own.oedema).drop(columns="oedema"), ""),
        (
            lambda own: own.assign(muac=own.muac.where(own.index % 2 == 0, own.muac / 10), sex=1),
            "centimetres: 50 children",
        ),
        (lambda own: dated(own, "%d-%b-%y"), ""),
        (lambda own: dated(own, "%d/%m/%Y"), "day first"),
        (lambda own: dated(own, "%m/%d/%Y"), "month first"),
        (lambda own: own.assign(measure="l", height=own.height + 0.7 * (own.age > 23)), ""),
        (lambda own: own.assign(position=np.where(own.age < 24, 2, 1)), "2 = lying (39)"),
        (lambda own: own.rename(columns={"age": "MONTHS", "weight": "Weight (kg)", "oedema": "EDEMA"}), ""),
    ],
)
def test_other_ways_of_writing_the_same_children_give_the_same_figures(cli, change, words):
    shares, said = imported(cli, change(children()), "--definition", "combined", sep=";", decimal=",")
    assert shares == (*SHARES["combined"], 0.02) and words in said


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda own: own.assign(oedema=own.index % 2 + 1), "50% of children oedema"),
        (lambda own: own.assign(oedema=own.oedema.map({"y": 0, "n": 1})), "'0' is not understood"),
        (lambda own: own.assign(sex=own.index % 2), "--code sex:0=MEANING"),
        (lambda own: own.assign(age=None, dob="03/04/2018", dos="05/06/2020"), "the day or the month first"),
        (lambda own: own.assign(weight=own.weight * 1000), "Give it in kilograms"),
        (lambda own: own.assign(age=own.age / 12), "Give it in months"),
        (lambda own: own.drop(columns="age"), "no column of ages"),
    ],
)
def test_what_cannot_be_settled_is_refused(cli, change, words):
    shares, said = imported(cli, change(children()))
    assert not shares and words in said and "own.csv" in said and not Path("out0").exists()


def test_rows_that_are_left_out_are_named_with_the_reason(cli):
    bad = [(0, "m", 3.2, 50, 100, "n", 1), (20, "m", 95, 80, 999, "n", 1), (20, "x", 9, 80, 140, "n", 1)]
    shares, said = imported(cli, pd.concat([children(), pd.DataFrame(bad, columns=list(children()))]))
    assert shares[:2] == SHARES["whz"]
    for words in ("6-59 months: row 102.", "the standards: row 103.", "220 mm: row 103.", "no sex: row 104."):
        assert words in said
    assert sorted(pd.read_csv("out0/left_out.csv").row) == [102, 103, 103, 104]


def test_weights_count_and_places_go_straight_into_amsim_places(cli):
    table = children().assign(area=["=North", "Sud-Est"] * 50, wtfactor=np.where(children().weight == 7.8, 25, 1))
    shares, _ = imported(cli, table, "--by", "Area", "--country", "Chad")
    assert shares[0] == round(103 / 196, 4) and len(pd.read_csv("out0/places.csv")) == 2
    imported(cli, table.drop(columns="wtfactor"), "--by", "area")
    status, said, error = cli("places", "out1/scenario.toml", "out1/places.csv", "--children", "2000", "--workers", "1")
    assert status == 0 and "for 10,000 children in each place" in " ".join(said.split()), error


def test_the_interval_is_the_textbooks_for_equal_clusters():
    table = children().assign(cluster=np.arange(100) // 10)
    table.to_csv("own.csv", index=False)
    read = read_children(read_sheets(Path("own.csv"), [])[0], None)
    cases = cases_among(read).wasting["combined"]
    error, found = cases.reshape(10, 10).mean(axis=1).std(ddof=1) / np.sqrt(10), prevalence_of(cases, read)
    odds = 0.12 / 0.88 * np.exp(np.array([-1, 1]) * 2.2622 * error / (0.12 * 0.88))
    assert [found.lower, found.upper] == pytest.approx(odds / (1 + odds), rel=1e-3)
    assert error > 2 * np.sqrt(0.12 * 0.88 / 100)  # these clusters differ greatly


@needs_samples
@pytest.mark.parametrize(
    ("name", "percentages"),
    {
        "kabul_smart": [5.04, 1.49, 10.88, 1.03, 13.97, 2.29, 60.85],
        "angola_smart_dirty": [8.40, 2.76, 19.51, 6.10, 21.29, 6.98, 50.66],
        "two_districts_2023_smart": [6.66, 1.18, 3.04, 0.34, 8.53, 1.44, 3.12],
        "mozambique_iof_weighted": [6.02, 2.05, 6.27, 2.34, 8.91, 3.20, 49.21],
    }.items(),
)
@pytest.mark.slow
def test_public_surveys_give_the_figures_of_whos_own_software(name, percentages):
    table = pd.read_csv(SAMPLES / "surveys" / f"{name}.csv")
    table.to_csv("european.csv", sep=";", decimal=",", encoding="utf-16", index=False)
    table.to_excel("book.xlsx", index=False, startrow=2)
    for path in (SAMPLES / "surveys" / f"{name}.csv", Path("european.csv"), Path("book.xlsx")):
        read = read_children(read_sheets(path, [])[0], None)
        cases = cases_among(read)
        columns = [*(own[it] for it in SHARES for own in (cases.wasting, cases.sam)), cases.stunting]
        assert [100 * prevalence_of(it, read).value for it in columns] == pytest.approx(percentages, abs=0.006)
