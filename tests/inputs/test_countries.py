"""Countries and regions, against their published figures as read here from the bundled files."""

import html
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import (
    CHAIN,
    GROWTH,
    ROOT,
    SCENARIOS,
    STUDY,
    agrees,
    load,
    measure,
    replaced,
    run,
    some_of,
    table,
    validates,
)

import amsim
from amsim.analysis.statistics import jackknife_error, whole_and_left_out
from amsim.calibration.world import world_of_draw
from amsim.inputs.life_table import WIDTHS
from amsim.inputs.packs.draws import central
from amsim.inputs.packs.rescaling import person_years_in
from amsim.inputs.published.names import bundled_countries, country_named, regions_of
from amsim.model.registry.cell import as_cells
from amsim.study.pieces import Tally, pieces_of, run_piece

WORLD = ROOT / "amsim" / "data" / "world"
FIGURES = pd.read_csv(WORLD / "indicators.csv")
TOTALS = ["births", "neonatal_mortality", "infant_mortality", "under_five_mortality", "wasting", "severe_wasting"]
TOTALS += ["stunting", "low_birth_weight"]


def published(iso3, year):
    own = FIGURES[FIGURES.iso3 == iso3]
    return own[own.year <= year].groupby("indicator").value.last().combine_first(own.groupby("indicator").value.first())


def simulated(scenario):
    """TOTALS at 0-59 months, with their standard errors."""
    world, tally = world_of_draw([scenario], 0), Tally()
    tally.add(run_piece(pieces_of([scenario], world, counts=False, baseline_batches=True, parts=1)[0]))
    cells = as_cells(whole_and_left_out(np.sum(tally.baseline_batches, axis=(1, 2)), tally.shares))
    levels, births = cells["years"].sum(axis=-1), cells["births"].sum(axis=(1, 2))
    years = levels.sum(axis=-1)
    dying = -1000 * np.expm1(-np.cumsum(cells["expected_deaths"].sum(axis=(2, 3)) / years * WIDTHS, axis=1))
    counts = [
        levels[..., 2:].sum(axis=(1, 2)),
        levels[..., 4].sum(axis=1),
        cells["exposed_years"][:, :, :, 2:].sum(axis=(1, 2, 3, 4)),
    ]
    samples = np.column_stack(
        [
            births * world.national_scale / 5,
            dying[:, [1, 3, 5]],
            *(counts / years.sum(axis=1)),
            cells["low_weight_births"].sum(axis=1) / births,
        ]
    )
    return samples[0], jackknife_error(samples[1:])


def meets_its_figures(iso3, keys, children, seed=1):
    scenario = load({"country": iso3} | keys, start="2027-01-01", end="2031-12-31", children=children, seed=seed)
    (found, errors), wanted = simulated(scenario), published(iso3, 2027)[TOTALS].to_numpy().clip(1e-4)
    # Where a run saw few cases or none, its own error is too small, so that of so many lasting cases is the least.
    errors[4:6] = np.maximum(errors[4:6], np.sqrt(wanted[4:6] / (5 * children)))
    agrees(found, wanted, errors)
    return (found - wanted) / errors


@pytest.mark.parametrize(("iso3", "keys"), [("NER", GROWTH), ("IND", STUDY), ("PER", CHAIN), ("PER", GROWTH)])
def test_countries_far_from_ethiopia_give_their_published_figures(iso3, keys):
    meets_its_figures(iso3, keys, 40_000)


@pytest.mark.slow
@pytest.mark.parametrize(("keys", "first"), [(STUDY, 0), (CHAIN, 4), (GROWTH, 8)], ids=["study", "chain", "growth"])
def test_every_country_gives_its_published_figures(keys, first):
    countries = list(enumerate(bundled_countries()))
    gaps = [meets_its_figures(country.iso3, keys, 15_000, seed) for seed, country in some_of(countries, 12, first)]
    assert len(countries) == 124
    agrees(np.mean(gaps, axis=0), 0, 1.2 / np.sqrt(len(gaps)))  # no bias that they share


def test_a_country_has_its_own_causes_patterns_feeding_and_coverage():
    scenario, own = load({"country": "Nigeria"} | CHAIN), published("NGA", 2022)
    values = central(scenario.pack)
    years = person_years_in(values, 2022)
    deaths = (values.at("mortality", 2022) * years[..., None]).sum(axis=0)
    for at, cause in enumerate(("diarrhea", "lri", "measles")):
        assert deaths[2:, at].sum() / deaths[2:].sum() == pytest.approx(own[f"death_share_{cause}_1-59_months"], 1e-3)
    assert deaths[:2, 1].sum() / deaths[:2].sum() == pytest.approx(own["death_share_lri_0-27_days"], 1e-3)
    wasted = values.at("wasting_prevalence", 2022)[..., 2:].sum(axis=-1)
    ratio = np.average(wasted[:, 2:5], weights=years[:, 2:5]) / wasted[:, 5].mean()
    assert 2 < ratio < own["wasting_0-23_months"] / own["wasting_24-59_months"]  # Ethiopia's is 1.4
    feeding = values.at("breastfeeding_prevalence", 2022)[0]
    assert (feeding[2, 0], feeding[4, 4]) == pytest.approx(own[["exclusive_breastfeeding", "continued_breastfeeding"]])
    for name in ("ors.coverage", "vitamin_a.coverage", "sam_treatment.coverage", "mother.underweight_share"):
        assert values.parameters[name] == own[name]
    assert scenario.evidence == "current" and scenario.economics.thresholds == (1224, 3672)


def test_malnutrition_deaths_are_those_that_a_survey_of_the_same_totals_gives():
    def pem_share(changes):
        values = world_of_draw([load({"evidence": "study_2022"} | changes)], 0).values
        deaths = (values.at("mortality", 2022) * person_years_in(values, 2022)[..., None])[:, 2:]
        return deaths[..., 3].sum() / deaths.sum()

    for iso3 in ("IND", "GTM"):
        own = published(iso3, 2022)
        survey = {"ages": "0-59", "wasting_prevalence": own.wasting, "sam_prevalence": own.severe_wasting}
        assert pem_share({"country": iso3}) == pytest.approx(pem_share({"survey": survey}), rel=0.25)  # ages differ
    assert pem_share({"country": "IND"}) > 8 * pem_share({"country": "GTM"})


def test_the_answer_says_whose_figures_they_are_and_asks_for_coverage(cli):
    status, said, _ = cli(
        SCENARIOS / "alt1.toml", "--country", "kenya", "--children", "3000", "--engine", "compiled", "--out", "run"
    )
    said = " ".join(said.split())
    assert status == 0 and said.startswith("Kenya, 2022-2026.") and "Kenya's GDP per head" in said
    report = html.unescape(Path("run/report.html").read_text(encoding="utf-8"))
    assert "Kenya's own: births (2022)" in report and "wasting (2022" in report and "Borrowed from Ethiopia's" in report
    assert "MAM admissions in Kenya are not known" in said and "the 50,186 SAM admissions reported for Kenya" in report
    inputs = amsim.read("run").inputs.set_index("name")
    assert inputs.loc["sam_treatment.coverage", ["layer", "basis"]].tolist() == ["country", "derived"]
    assert inputs.loc["severe_wasting", ["layer", "year"]].tolist() == ["country", 2022]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"country": "Somalia"}, "survey of 2009, 13 years"),
        ({"country": "Somalia"}, "a year of outbreaks"),
        ({"country": "CAR"}, "2022 was a crisis year"),
        ({"country": "Haiti", "run.start": "2010-01-01"}, "2010 was a crisis year"),
        ({"country": "Rwanda", "interventions.measles_vaccine.coverage": 0.9}, "so it is a cut"),
    ],
)
def test_what_would_mislead_is_warned_of(changes, words):
    assert words in " ".join(load(changes).warnings)


def test_the_users_figures_answer_the_warnings():
    given = {"survey": {"wasting_prevalence": 0.1, "under_five_mortality": 50}}
    given |= {f"parameters.{name}_treatment.coverage": 0.2 for name in ("sam", "mam")}
    assert load({"country": "Sudan", "run.start": "2024-01-01"} | given).warnings == ()


@pytest.mark.parametrize(
    ("typed", "iso3"),
    [("DRC", "COD"), ("Congo, Dem. Rep.", "COD"), ("congo-brazzaville", "COG"), ("Viet Nam", "VNM"), ("niger", "NER"),
     ("Ivory Coast", "CIV"), ("CÔTE D’IVOIRE", "CIV"), ("NA", "NAM"), ("the Gambia", "GMB"), ("Saint Lucia", "LCA"),
     ("Guinea", "GIN"), ("guinea bissau", "GNB"), ("Sudan", "SDN"), ("Republic of Congo", "COG")],
)  # fmt: skip
def test_names_work_as_people_type_them(typed, iso3):
    assert country_named(typed).iso3 == iso3


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"country": "Congo"}, "two countries. Write 'Republic of the Congo' or 'DR Congo'"),
        ({"country": "Nigerr"}, "Did you mean 'Niger' or 'Nigeria'"),
        ({"country": "Dominica"}, "too few figures"),
        ({"country": "France"}, r"give a \[survey\]"),
        ({"region": "Kano"}, "needs a country"),
        ({"country": "Niger", "region": "Kano"}, "not bundled, only those of Ethiopia, Nigeria, Pakistan"),
        ({"country": "Ethiopia", "region": "Sidama"}, "within 'SNNP'"),
        ({"country": "Nigeria", "region": "Kanoo"}, "Did you mean 'Kano'"),
        ({"country": "Mali", "calibration.method": "given"}, "Use another method"),
    ],
)
def test_no_place_is_guessed(changes, words):
    with pytest.raises(amsim.InputError, match=words):
        load(changes)


def test_imports_know_the_names_too(cli):
    header = "Country,Year,Severe Wasting,Wasting,Stunting\n"
    rows = {"DEMOCRATIC REPUBLIC OF THE CONGO": 8, "COTE D'IVOIRE": 6, "NIGERIA": 7, "VIET NAM": 5}
    Path("one.csv").write_text(header + "".join(f"{name},2019,1,{share},30\n" for name, share in rows.items()))
    for typed, share in {"DRC": 8, "Ivory Coast": 6, "Vietnam": 5}.items():
        assert f"wasting_prevalence {share}%" in cli("import", "one.csv", "--location", typed)[1]
    assert "two countries" in cli("import", "one.csv", "--location", "Congo")[2]
    assert "has no location 'Niger'" in cli("import", "one.csv", "--location", "Niger")[2]
    Path("both.csv").write_text(Path("one.csv").read_text() + "CONGO,2019,1,4,30\n")
    assert "wasting_prevalence 4%" in cli("import", "both.csv", "--location", "Congo-Brazzaville")[1]
    assert "Take care: 'Congo'" in cli("import", "both.csv", "--location", "Congo")[1]


@pytest.mark.parametrize("name", ["Ethiopia", "Nigeria", "Pakistan"])
def test_a_countrys_regions_add_up_to_it(name):
    def sums(region):
        values = central(load({"country": name, "region": region}, start="2025-01-01").pack)
        years, wasting = person_years_in(values, 2025), values.at("wasting_prevalence", 2025)[:, [2, 2, 2, 3, 4, 5]]
        deaths = years * values.at("mortality", 2025).sum(axis=-1)
        shares = (
            wasting[..., 2:].sum(axis=-1),
            wasting[..., 3],
            values.at("stunting_prevalence", 2025)[..., 2:].sum(axis=-1),
        )
        return [
            values.at("births", 2025).sum(),
            deaths[:, :2].sum(),
            deaths.sum(),
            *((years * it).sum() for it in shares),
        ]

    regions = np.array([sums(region) for region in regions_of(country_named(name))])
    assert regions.sum(axis=0) == pytest.approx(sums(""), rel=1e-3)
    wasted = regions[:, 3] / regions[:, 0]
    assert wasted.max() > 3 * wasted.min()


@pytest.mark.slow
def test_trends_follow_the_projection_and_leave_out_a_crisis():
    results = run(file="projected.toml", children=60_000)
    for year in (2022, 2026):
        births = measure(results, "births", year=year)
        agrees(births.value, published("ETH", year).births, births.mc_error)
        # It fell from 82.7 in 2010 to 51.5 in 2020, and was 68.1 in the war year of 2022.
        deaths = measure(results, "under_five_mortality", year=year)
        agrees(deaths.value, 51.5 * (51.5 / 82.7) ** ((year - 2020) / 10), deaths.mc_error)
    stunting = [measure(results, "stunting_prevalence", year=year).value for year in (2022, 2026)]
    assert stunting[1] < stunting[0] and "leaves the crisis out" in results.manifest["warnings"][0]
    validates(results)


def test_a_figure_changed_in_ones_own_pack_or_file_stands_over_the_countrys(cli):
    cli("init", "mine")
    for name, old, new in (("births", "1771247", "1000000"), ("parameters", "ifa.coverage,0.598", "ifa.coverage,0.59")):
        path = Path(f"mine/data/{name}.csv")
        path.write_text(path.read_text().replace(old, new).replace("1600650", "900000"))
    own, bundled = amsim.load("mine/alt1.toml", {"country": "Nigeria"}).pack, load({"country": "Nigeria"}).pack
    assert own.tables["births"].value[0, :, 0, 0] == pytest.approx([1e6, bundled.tables["births"].value[0, 1, 0, 0]])
    assert own.tables["mortality"].same_figures(bundled.tables["mortality"]) and "that you changed" in own.notes[0]
    assert (own.parameters["ifa.coverage"].value, bundled.parameters["ifa.coverage"].value) == (0.59, 0.693)
    path.write_text(
        path.read_text().replace("mam_treatment.coverage,0.488,0.374,0.604", "mam_treatment.coverage,0.9,0.8,0.95")
    )
    recovery = [
        world_of_draw([it], 0).rates["recovery"]
        for it in (amsim.load("mine/alt1.toml", {"country": "Nigeria"}), load({"country": "Nigeria"}))
    ]
    assert recovery[0] == pytest.approx(recovery[1], rel=1e-3)  # these belong to Ethiopia, and to its own coverage
    theirs = load({"country": "Nigeria"} | replaced(stunting_prevalence=table("stunting_prevalence"))).pack
    assert theirs.tables["stunting_prevalence"].same_figures(load().pack.tables["stunting_prevalence"])


def test_wasting_that_falls_steeply_with_age_is_met_by_faster_recovery():
    world, ethiopia = (
        world_of_draw([load({"country": name, "model": "chain"})], 0) for name in ("Kiribati", "Ethiopia")
    )
    years = world.solution.years[0, :, 5]
    wanted = world.values.at("wasting_prevalence", 2022)[:, 5, 2]
    assert years[:, 2:4].sum(axis=1) / years.sum(axis=1) == pytest.approx(wanted, rel=1e-3)
    assert world.rates["recovery"][0, 1, 5, 2] > 1.01 * ethiopia.rates["recovery"][0, 1, 5, 2]


def test_init_writes_a_countrys_files_that_start_next_year(cli):
    assert cli("init", "mine", "--country", "ivory coast")[0] == 0
    for path in Path("mine").glob("*.toml"):
        scenario = amsim.load(path)
        assert scenario.place.endswith("Côte d'Ivoire") and scenario.run.start == date(date.today().year + 1, 1, 1)
        assert not any("scale-up" in warning for warning in scenario.warnings)
    assert "two countries" in cli("init", "other", "--country", "Congo")[2] and not Path("other").exists()


def test_each_bundled_figure_has_its_year_its_credit_and_its_terms():
    sources = pd.read_csv(WORLD / "sources.csv").set_index("source")
    rows = pd.concat([FIGURES, pd.read_csv(WORLD / "regional_indicators.csv")])
    assert (
        rows.year.between(1990, 2035).all()
        and set(rows.source) <= set(sources.index)
        and sources.notna().all(axis=None)
    )
