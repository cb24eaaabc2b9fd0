"""Defining a programme: in a scenario file or in a pack, and what follows from it."""

import re
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, load, measure, replaced, run, same_tables, table

import amsim
from amsim.inputs.packs.files import default_pack

VITAMIN = """
[programmes.vitamin_x]
title = "vitamin X"
from_months = 6
coverage = 0.2
unit_cost = 2.6
effects.diarrhea_mortality = { value = 0.88, lower = 0.79, upper = 0.98 }

[interventions]
vitamin_x.coverage = 0.9
"""


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        ({"effects": {"diarrhoea_mortality": 0.9}}, "Did you mean 'diarrhea_mortality'"),
        ({"effects": {"incidence": 0.9}}, "Did you mean 'lri_incidence'"),
        ({"mam_onset": 0.9}, "Did you mean 'programmes.own.effects.mam_onset'"),
        ({"effects": {"mam_onset": -1}}, "from 0 to 50"),
        ({"effects": {"lri_duration": 0}}, "from 0.02"),
        ({"priced_by": "childyear"}, "Did you mean 'child_year'"),
        ({"only": "low_birthweight"}, "Did you mean 'low_birth_weight'"),
        ({"includes": "mmms"}, "Did you mean 'mms'"),
        ({"includes": "own"}, "leads back to itself"),
        ({"includes": "mms"}, 'priced_by = "birth"'),
        ({"from_months": 24, "until_months": 6}, "above from_months"),
        ({"only": "after_sam_cure"}, "days"),
        ({"days": 30}, "after_sam_cure"),
        ({"only": "after_mam_cure", "days": 30, "priced_by": "birth"}, '"course"'),
        ({"from_months": 6, "effects": {"grams": 30}}, "adds grams at birth"),
        ({"only": "low_birth_weight", "coverage": 0.2, "effects": {"mortality": 0.7}}, "must be 0 today, because"),
        ({"only": "after_sam_cure", "days": 90, "coverage": 0.2, "effects": {"mam_onset": 0.7}}, "must be 0 today"),
    ],
)
def test_a_bad_definition_is_refused_with_its_remedy(definition, words):
    with pytest.raises(amsim.InputError, match=r"programmes\.own") as refusal:
        load({"programmes.own": definition})
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"programmes.sam_treatment.unit_cost": 5}, "[parameters.sam_treatment]"),
        ({"programmes.diarrhea.unit_cost": 5}, "Choose another name"),
        ({"interventions.vitamin_x.coverage": 0.5}, "add [programmes.vitamin_x]"),
        ({"parameters.sqlnss.coverage": 0.5}, "Did you mean 'sqlns'"),
        ({"parameters.diarhea.episode_days": 5}, "Did you mean 'diarrhea'"),
        ({"interventions.sam_treatmnt": {"coverage": 0.5, "efficacy": 0.7}}, "Did you mean 'sam_treatment'"),
        ({"groups.mine": ["sqlns", "bednets"]}, "Did you mean 'bed_nets'"),
    ],
)
def test_a_name_that_is_no_programmes_is_refused(changes, words):
    with pytest.raises(amsim.InputError) as refusal:
        load(changes)
    assert words in str(refusal.value)


def test_a_programme_with_no_price_is_warned_of():
    (warning,) = load({"programmes.own.effects.mortality": 0.9, "interventions.own.coverage": 0.5}).warnings
    assert "counted as free" in warning


def test_a_released_name_and_its_new_key_are_one_figure_and_the_later_stands():
    same_tables(
        *(
            run({key: 0.5}, "alt2.toml")
            for key in ("parameters.sqlns.mam_onset_rr", "programmes.sqlns.effects.mam_onset")
        )
    )
    Path("own.toml").write_text("parameters.sqlns.unit_cost = 5\nprogrammes.sqlns.unit_cost = 6")
    assert amsim.load("own.toml", {"parameters.sqlns.unit_cost": 7}).pack.parameters["sqlns.unit_cost"].value == 7


def test_a_programme_in_a_pack_is_the_same_as_in_a_scenario_and_older_packs_borrow(cli):
    Path("own.toml").write_text(VITAMIN)
    assert cli("init", "mine")[0] == 0
    with Path("mine/data/programmes.csv").open("a") as file:
        file.write("Vitamin X,vitamin X,Child year,,,\n")
    with Path("mine/data/parameters.csv").open("a") as file:
        file.write("vitamin_x.coverage,0.2\nvitamin_x.from_months,6\nvitamin_x.unit_cost,2.6\n")
        file.write("vitamin_x.effects.diarrhea_mortality,0.88,0.79,0.98\n")
    in_pack = run({"data": "mine/data", "name": "own", "interventions.vitamin_x.coverage": 0.9}, draws=2)
    same_tables(in_pack, run(file=Path("own.toml").absolute(), draws=2))
    older = load({"data": str(ROOT / "tests/stored/format_1/data")}).pack
    assert (older.programmes, older.parameters) == (default_pack().programmes, default_pack().parameters)


@pytest.mark.parametrize("options", [{"sep": ";"}, {"encoding": "utf-16", "sep": "\t"}])
def test_the_table_of_programmes_as_spreadsheets_save_it(options):
    rows = table("programmes").replace({"iron-folate": "fer, acide folique"})
    rows.rename(columns=str.title).to_csv("own.csv", index=False, **options)
    found = load({"tables.programmes": "own.csv"}).pack.programmes
    assert found["ifa"].title == "fer, acide folique" and found["bep"] == default_pack().programmes["bep"]
    with pytest.raises(amsim.InputError, match=r"row 2: 'year' is not a known way of pricing"):
        load(replaced(programmes=rows.replace({"child_year": "year"})))


def test_a_file_that_defines_a_programme_runs_beside_one_that_does_not_and_not_beside_another_definition():
    Path("own.toml").write_text(VITAMIN)
    own = load(file=Path("own.toml").absolute())
    results = amsim.run([load(file="alt1.toml"), own], workers=1)
    assert measure(results, "deaths_averted", "own").value == measure(amsim.run(own), "deaths_averted", "own").value
    with pytest.raises(amsim.InputError, match=r"differ in parameters\.vitamin_x"):
        amsim.run([own, load({"programmes.vitamin_x.title": "vitamin X"}, "alt1.toml")])


@pytest.mark.slow
def test_draws_combinations_sensitivity_traces_and_reports_follow_a_definition(cli):
    Path("own.toml").write_text(VITAMIN + "sam_treatment.coverage = 0.9")
    results = run(file=Path("own.toml").absolute(), draws=3)
    page = amsim.read(results.save("run")).report()
    assert "vitamin X at 90% coverage" in page and "vitamin_x.effects.diarrhea_mortality" in page
    assert "vitamin X" in [text.get_text() for text in results.plot("costs").legends[0].get_texts()]
    small = ["--children", "1000", "--workers", "1"]
    assert "add vitamin X" in cli("combinations", "own.toml", *small)[1]
    assert cli("sensitivity", "own.toml", *small, "--vary", "programmes.vitamin_x.unit_cost=1,2", "--out", "s")[0] == 0
    assert pd.read_csv("s/sensitivity.csv").extra_cost.nunique() == 3
    life = amsim.trace(amsim.load("own.toml", {"programmes.vitamin_x.coverage": 1}), age_months=7)
    while "falls ill with diarrhea" not in life.step():
        assert life.alive
    assert "x 0.88 (vitamin X)" in life.rates().set_index("event").made_of["die of diarrhea"]


def test_only_the_table_of_released_names_names_a_bundled_programme():
    names = re.compile("|".join(["zinc", "sq-lns", *(rf"\b{name}\b" for name in default_pack().programmes)]), re.I)
    naming = [path.name for path in (ROOT / "amsim").rglob("*.py") if names.search(path.read_text(encoding="utf-8"))]
    assert naming == ["released.py"]
