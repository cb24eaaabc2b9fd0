"""Today's coverage from what planners know, the supply plan, new protocols and cuts."""

import re

import numpy as np
import pytest
from helpers import (
    FROM_THE_START,
    YEAR,
    agrees,
    load,
    measure,
    rate_agrees,
    rows_of,
    run,
    validates,
    with_calibrations_error,
)

import amsim
from amsim.calibration.world import world_of_draw
from amsim.questions.preparation import prepared

DISTRICT = {"wasting_prevalence": 0.12, "sam_prevalence": 0.025, "births": 12_000}


@pytest.mark.parametrize(
    ("changes", "given"),
    [
        ({}, {"sam_point_coverage": 0.4, "mam_admissions": 3_000}),
        (
            {"country": "Mali", "parameters.sam_treatment.wait_days": 0},
            {"sam_admissions": 1_900, "mam_point_coverage": 0.3},
        ),
    ],
)
def test_the_baseline_reproduces_admissions_and_point_coverage(changes, given):
    results = run(changes | {"survey": DISTRICT | given}, children=150_000)
    widening = with_calibrations_error(150_000) if "country" in changes else 1
    for key, figure in given.items():
        found = measure(results, key.replace("admissions", "enrolments"))
        agrees(found.value, figure * (5 if "admissions" in key else 1), found.mc_error * widening)
    validates(results)
    assert set(results.inputs.query("layer == 'survey'").name) == {"sam_treatment.coverage", "mam_treatment.coverage"}


def test_every_draw_meets_the_admissions_and_a_target_is_judged_against_the_solved_coverage():
    scenario = load({"survey": DISTRICT | {"sam_admissions": 600}, "interventions.sam_treatment.coverage": 0.4})
    compared, centre = prepared(scenario)
    assert centre.solved["sam_treatment.coverage"] < 0.3  # so 0.4 is a rise, though it is below the pack's 0.488
    for world in (centre, world_of_draw(compared, 1, centre), world_of_draw(compared, 2, centre)):
        assert world.solution.admissions[..., 1].sum() * 12_000 == pytest.approx(600, rel=2e-3)
        assert world.model(scenario).constants[0].programmes[1].coverage.target == 0.4
    assert prepared(load({"survey.sam_admissions": 0}))[1].solved == {"sam_treatment.coverage": 0}


def test_more_admissions_than_any_coverage_gives_are_refused_with_the_most_that_can_be():
    with pytest.raises(amsim.InputError, match="arm circumference") as refusal:
        run({"survey": DISTRICT | {"sam_admissions": 30_000}})
    most = float(re.search(r"at most ([\d,]+)", str(refusal.value))[1].replace(",", ""))
    found = measure(
        run({"survey": DISTRICT, "parameters.sam_treatment.coverage": 1}, children=40_000), "sam_enrolments"
    )
    agrees(found.value, 5 * most, found.mc_error)
    with pytest.raises(amsim.InputError, match=r"even with access for every child it would be \d"):
        run({"survey.sam_point_coverage": 0.95})
    with pytest.raises(amsim.InputError, match="Keep one"):
        load({"survey": {"sam_point_coverage": 0.3, "sam_admissions": 900}})


def test_cartons_are_admissions_times_the_ration_and_months_add_up_to_years():
    changes = {"parameters.mam_treatment.sachets": 90, "run.start": "2022-07-01"}
    yearly, monthly = (run(changes, "alt1.toml", monthly=it, children=10_000) for it in (False, True))
    table = monthly.supplies
    assert " ".join(table) == "scenario year month programme admissions in_treatment sachets cartons cost"
    assert yearly.supplies.month.isna().all() and set(table.month) == set(range(1, 13))
    sam = table.programme == "sam_treatment"
    assert table.cartons.to_numpy() == pytest.approx(table.admissions * np.where(sam, 150, 90) / 150)
    assert table.cost.to_numpy() == pytest.approx(table.admissions * np.where(sam, 49.68, 12.55))
    by_year, wanted = (own.groupby(["scenario", "year", "programme"]) for own in (table, yearly.supplies))
    for column in ("admissions", "sachets", "cartons", "cost"):
        assert by_year[column].sum().to_numpy() == pytest.approx(wanted[column].sum().to_numpy())
    assert by_year.admissions.sum()["alt1", 2025, "sam_treatment"] == pytest.approx(
        measure(monthly, "sam_enrolments", "alt1", 2025).value
    )
    enrolled = yearly.person_time.query("scenario == 'alt1' and year == 2022 and state == 'sam'")
    years = (
        enrolled[enrolled.treatment.str.contains("responding")].person_years.sum() * yearly.manifest["national_scale"]
    )
    assert wanted.in_treatment.sum()["alt1", 2022, "sam_treatment"] == pytest.approx(years / (184 / YEAR))


def test_the_implied_k_makes_the_usual_formula_give_the_simulated_admissions(everything):
    row = everything.caseload_formula.set_index(["scenario", "year", "programme"]).loc[
        "baseline", 2024, "sam_treatment"
    ]
    assert row.prevalence == pytest.approx(measure(everything, "sam_prevalence", year=2024).value)
    assert row.children * row.prevalence * (1 + row.implied_k) * row.coverage == pytest.approx(
        measure(everything, "sam_enrolments", year=2024).value,
        rel=0.003,  # 2024 is a leap year
    )
    assert row.formula_admissions == pytest.approx(row.children * row.prevalence * 2.6 * row.coverage)
    agrees(row.coverage, 0.488, 0.5 / np.sqrt(row.admissions / everything.manifest["national_scale"]))


def test_a_new_protocol_sets_the_wait_the_recovery_the_ration_and_the_price():
    protocol = {"unit_cost": 120, "sachets": 122, "recovery_days": 30, "wait_days": 4}
    results = run({"interventions.sam_treatment": protocol, "name": "new"} | FROM_THE_START, children=40_000)
    time = rows_of(results, "person_time", "new").query("state == 'sam'").groupby("treatment").person_years.sum()
    cures = rows_of(results, "transitions", "new").query("from_state == 'sam' and to_state == 'mild'")["count"].sum()
    rate_agrees(cures, time["responding"], YEAR / 30)
    rate_agrees(rows_of(results, "treatment", "new").query("state == 'sam'").enrolled.sum(), time["waiting"], YEAR / 4)
    sums = results.supplies.groupby(["scenario", "programme"]).sum()
    assert (sums.sachets / sums.admissions).tolist() == pytest.approx([60, 150, 60, 122])
    assert (sums.cost / sums.admissions).tolist() == pytest.approx([12.55, 49.68, 12.55, 120])
    assert measure(results, "deaths_averted", "new").value > 0


@pytest.mark.slow
def test_a_cheaper_protocol_is_phased_in_changes_no_life_and_keeps_its_ratio_in_draws():
    results = run(file="simplified_protocol.toml", children=30_000, draws=2)
    own = rows_of(results, "supplies", "simplified_protocol").query("programme == 'sam_treatment'").set_index("year")
    changed, count = (150 - own.sachets / own.admissions) / 55, 2 * own.admissions / results.manifest["national_scale"]
    assert changed[[2022, 2026]].tolist() == pytest.approx([0, 1], abs=1e-9)
    agrees(changed.loc[2023:2025], np.array([1, 3, 5]) / 6, 0.5 / np.sqrt(count.loc[2023:2025]))
    cost = results.supplies.query("year == 2026 and programme == 'sam_treatment'").cost.to_numpy()
    assert (
        cost[1] / cost[0] == pytest.approx(132 / 150)
        and measure(results, "deaths_averted", "simplified_protocol").value == 0
    )
    assert "changes no deaths" in " ".join(str(results).split()) and "Saving, USD" in str(results)


def test_clinics_hand_out_the_protocols_ration():
    changes = {"clinics": {"catchment": 1_000, "sam_sachets": 100}, "interventions.mam_treatment.sachets": 30}
    results = run(changes | FROM_THE_START, engine="simpy", children=1_000, end="2022-12-31")
    planned = results.supplies.groupby("scenario").sachets.sum() / results.manifest["national_scale"]
    assert results.clinics.sachets_dispensed.to_numpy() == pytest.approx(planned.to_numpy(), rel=1e-3)
    assert (results.supplies.sachets / results.supplies.admissions).tolist() == pytest.approx([100, 60, 100, 30])


def test_a_cut_is_worded_as_a_harm_and_a_saving():
    results = run(file="funding_cut.toml", children=30_000)
    admissions = results.supplies.query("programme == 'mam_treatment'").groupby(["year", "scenario"]).admissions.sum()
    assert 0.45 < admissions[2024, "funding_cut"] / admissions[2024, "baseline"] < 0.65
    said, page = " ".join(str(results).split()), results.report()
    assert (
        re.search(r"adds [\d,]+ deaths .* and saves", said) and "Deaths added" in said and "Deaths averted" not in said
    )
    assert "more children die" in page and "million saved" in page
    assert not re.search(r"[> (]-\d", said + page[page.index("<body>") : page.index("<h2>Supply")])
    assert "Burden added" in results.plot("averted_by_cause").get_suptitle()


@pytest.mark.slow
def test_the_shipped_seasons_give_sudans_pattern_of_admissions():
    sudan = [0.727, 0.729, 0.879, 0.891, 0.999, 1.075, 1.388, 1.18, 1.218, 1.104, 0.979, 0.831]
    results = amsim.run(
        load({"shocks.drought.onset": 1}, "seasons.toml", children=40_000, seed=2).baseline(), workers=1
    )
    counts = results.supplies.query("programme == 'sam_treatment'").groupby("month").admissions.sum()
    counts /= results.manifest["national_scale"]
    agrees(counts, counts.sum() * np.divide(sudan, np.sum(sudan)), np.sqrt(counts))
