"""Today's coverage in the growth model gives the admissions that countries report."""

import pandas as pd
import pytest
from helpers import (
    CHAIN,
    GROWTH,
    PACK,
    ROOT,
    agrees,
    load,
    measure,
    replaced,
    run,
    some_of,
    table,
    with_calibrations_error,
)

from amsim.analysis.provenance import borrowing
from amsim.inputs.countries.access import access_in
from amsim.inputs.published.admissions import reported_by
from amsim.inputs.published.names import bundled_countries, country_named

WORLD = PACK.parent / "world"
REPORTING = [country.iso3 for country in bundled_countries() if reported_by(country.iso3)]
NO_PROGRAMME = {"ARG", "DOM", "HND", "JOR"}


def coverage(scenario, state="sam"):
    return scenario.pack.parameters[f"{state}_treatment.coverage"]


def meets(changes, year, sam, mam, children=40_000):
    results = run(changes, start=f"{year}-01-01", end=f"{year + 4}-12-31", children=children)
    for state, wanted in (("sam", sam), ("mam", mam)):
        found = measure(results, f"{state}_enrolments")
        agrees(found.value / 5, wanted, found.mc_error / 5 * with_calibrations_error(children))


@pytest.mark.parametrize(
    ("changes", "year", "sam", "mam"),
    [
        (GROWTH, 2020, 415_000, 1.8 * 415_000),
        ({"country": "Ethiopia"}, 2020, 415_000, 1.8 * 415_000),
        ({"country": "Niger"}, 2020, 395_563, 1.8 * 395_563),
        ({"country": "Malawi"}, 2018, 45_085, 88_465),  # and not the floor of 2020, which is a third of that
    ],
)
def test_the_baseline_admits_as_many_as_were_reported(changes, year, sam, mam):
    meets(changes, year, sam, mam)


@pytest.mark.slow
@pytest.mark.parametrize("iso3", sorted({*some_of(REPORTING, 8), *NO_PROGRAMME}))
def test_each_countrys_admissions_are_met_or_the_reason_is_named(iso3):
    reported = reported_by(iso3)
    if iso3 in NO_PROGRAMME:
        assert f"the {reported.sam} SAM admissions reported" in " ".join(load({"country": iso3}).warnings)
    else:
        meets({"country": iso3}, reported.year, reported.sam, reported.mam or 1.8 * reported.sam)


def test_the_latest_figure_is_used_unless_it_is_a_floor_beneath_a_whole_count():
    assert [reported_by(iso3).year for iso3 in ("NER", "MDG", "SOM", "MWI", "BFA")] == [2020, 2023, 2020, 2018, 2015]


def test_access_is_held_in_other_years_and_in_regions():
    later, region = load({"country": "Nigeria"}, start="2030-01-01", end="2030-12-31"), {"region": "Kano"}
    assert coverage(later) == coverage(load({"country": "Nigeria"})) == coverage(load({"country": "Nigeria"} | region))


def test_draws_take_a_floor_up_to_twice_its_admissions_and_never_below():
    floor, whole = coverage(load({"country": "Pakistan"})), coverage(load({"country": "Sudan"}))
    assert floor.lower == floor.value and whole.lower == whole.upper
    keys = {"country": "Pakistan", "parameters.sam_treatment.coverage": floor.upper}
    keys["survey.mam_admissions"] = round(3.6 * 161_702)
    meets(keys, 2020, 2 * 161_702, 3.6 * 161_702)


@pytest.mark.parametrize(
    ("name", "region"),
    [
        ("Uganda", "Eastern and Southern Africa"),
        ("Argentina", "Latin America and Caribbean"),
        ("Indonesia", "South Asia"),
    ],
)
def test_a_country_with_no_figure_takes_its_regions_median_and_says_so(name, region):
    regions = pd.read_csv(WORLD / "countries.csv", index_col="iso3").unicef_region
    solved = pd.read_csv(WORLD / "access.csv", index_col="iso3").drop(NO_PROGRAMME).join(regions)
    scenario, others = load({"country": name}), solved[solved.unicef_region == region]
    for state in ("sam", "mam"):
        own = coverage(scenario, state)
        assert own.value == pytest.approx(others[state].median()) and own.basis == "assumed"
        assert own.lower <= round(others[state].min(), 3) and round(others[state].max(), 3) <= own.upper
    assert any("median" in it and region in it for it in scenario.warnings)


def test_every_country_has_an_access_that_draws_can_sample():
    for country in bundled_countries():
        for it in access_in(country).parameters.values():
            assert 0 < it.lower <= it.value <= it.upper < 1, country


def test_in_india_under_one_case_in_twenty_is_in_treatment():
    assert 0 < measure(run({"country": "India"}, children=10_000), "sam_point_coverage").value < 0.05


def test_the_chain_keeps_its_assumption_and_says_so():
    scenario = load({"country": "Niger"} | CHAIN)
    assert coverage(scenario).value == 0.3 and "assumed to be 30%" in " ".join(scenario.warnings)
    assert "The chain does not use the 395,563 SAM admissions" in " ".join(map(str, borrowing(scenario)))
    assert access_in(country_named("Niger")).reported.floor and coverage(load(CHAIN)).value == 0.488


def test_the_users_own_coverage_stands_whether_in_a_file_or_in_a_pack():
    parameters = table("parameters")
    parameters.loc[parameters.name == "sam_treatment.coverage", "value"] = 0.4
    for changes in ({"parameters.sam_treatment.coverage": 0.4}, replaced(parameters=parameters)):
        scenario = load({"country": "Niger"} | changes)
        assert coverage(scenario).value == 0.4 and coverage(scenario, "mam").source.startswith("1.8 times")
        assert "395,563" not in " ".join(map(str, borrowing(scenario)))


def test_the_bundled_cut_halves_todays_coverage():
    cut = load(file=ROOT / "scenarios" / "funding_cut.toml")
    for state in ("sam", "mam"):
        assert cut.interventions[f"{state}_treatment"].coverage == pytest.approx(
            coverage(cut, state).value / 2, abs=1e-3
        )


@pytest.mark.rounding
def test_a_place_where_every_child_is_treated_can_still_be_calibrated():
    keys = {"country": "Chad", "model": "growth", "parameters.sam_treatment.coverage": 1}
    results = run(keys | {"survey": {"wasting_prevalence": 0.095, "sam_prevalence": 0.021}}, children=20_000)
    found = measure(results, "sam_prevalence")
    agrees(found.value, 0.021, found.mc_error * with_calibrations_error(20_000))
