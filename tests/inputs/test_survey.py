"""The figures of a [survey], and their intervals."""

import numpy as np
import pytest
from helpers import agrees, load, measure, run

import amsim
from amsim.calibration.world import world_of_draw
from amsim.inputs.life_table import WIDTHS


def test_newborn_infant_and_child_deaths_and_the_number_of_children_are_each_reproduced():
    survey = {"neonatal_mortality": 12, "infant_mortality": 60, "under_five_mortality": 75}
    results = run({"survey": survey | {"children_under_five": 55_000}}, children=60_000)
    for name, given in {"neonatal_mortality": 12, "under_five_mortality": 75, "person_years": 5 * 55_000}.items():
        found = measure(results, name)
        agrees(found.value, given, found.mc_error)
    deaths = results.burden.groupby("age_group", sort=False).expected_deaths.sum()
    years = results.person_time.query("model == 'wasting'").groupby("age_group", sort=False).person_years.sum()
    agrees(-1000 * np.expm1(-(deaths / years)[:4] @ WIDTHS[:4]), 60, measure(results, "under_five_mortality").mc_error)
    assert "whole population" not in " ".join(results.manifest["borrowed"])


@pytest.mark.slow
def test_draws_sample_a_surveys_interval_and_two_places_err_independently():
    def births(place):
        survey = {"place": place, "births": {"value": 10_000, "lower": 8_000, "upper": 12_500}}
        scenarios = [load({"survey": survey})]
        centre = world_of_draw(scenarios, 0)
        assert centre.values.at("births", 2022).sum() == pytest.approx(10_000)
        return np.log([world_of_draw(scenarios, n, centre).values.at("births", 2022).sum() for n in range(1, 41)])

    north, south, spread = births("North"), births("South"), np.log(1.25) / 1.96
    agrees(north.mean(), np.log(10_000), spread / np.sqrt(40))
    agrees(north.std(ddof=1), spread, spread / np.sqrt(80))
    agrees(np.corrcoef(north, south)[0, 1], 0, 1 / np.sqrt(40))


@pytest.mark.parametrize(
    ("survey", "words"),
    [
        ({"neonatal_mortality": 60, "under_five_mortality": 50}, "neonatal_mortality must be below"),
        ({"neonatal_mortality": 0.03}, "write 30"),
        ({"births": 900, "children_under_five": 4_000}, "Keep one"),
        ({"sam_prevalence": {"value": 0.02, "lower": 0.03, "upper": 0.04}}, ": survey.sam_prevalence must lie between"),
        ({"sam_prevalence": {"value": 0.02, "lower": 0.01}}, "lower = ..., upper"),
        ({"definition": "muak"}, "Did you mean 'muac'"),
    ],
)
def test_figures_at_odds_are_refused(survey, words):
    with pytest.raises(amsim.InputError, match=words):
        load({"survey": survey})


def test_the_answer_says_what_its_wasting_means(everything):
    assert "real caseloads are larger" in everything.report()
    survey = {"definition": "combined", "wasting_prevalence": 0.14, "sam_prevalence": 0.03}
    said = " ".join(str(run({"survey": survey})).split())
    assert "as programmes admit" in said and "caseloads are larger" not in said
    assert "Give both" in load({"survey.definition": "muac"}).warnings[0]
