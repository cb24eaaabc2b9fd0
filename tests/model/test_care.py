"""Treatment in the growth model: who is admitted, how a course ends, and what it costs."""

import numpy as np
import pandas as pd
import pytest
from helpers import (
    FROM_THE_START,
    GROWTH,
    NO_TREATMENT,
    YEAR,
    agrees,
    lives,
    load,
    measure,
    run,
    same_tables,
    share_agrees,
)

import amsim

ENDS = ["cure", "default", "non_response", "admission", "death", "exit"]
EXACT = {"parameters.muac.measurement_sd": 0, "parameters.whz.measurement_variance": 0}


def sam(section="interventions", **keys):
    return {f"{section}.sam_treatment.{key}": value for key, value in keys.items()}


def courses_in(log):
    """Each admission, beside the row that ends it."""
    rows = log[log.event.isin(ENDS)]
    ends = rows.groupby("child").shift(-1)
    found = rows.assign(end=ends.event, days=(ends.age - rows.age) * YEAR, last_whz=ends.whz, last_muac=ends.muac)
    return found[(found.event == "admission") & (found.end != "exit")]


@pytest.fixture(scope="module")
def today():
    return run(GROWTH, children=50_000, oversample=False)


@pytest.mark.rounding
def test_without_error_only_those_within_a_criterion_are_admitted_and_only_the_well_are_cured():
    at_once = {f"parameters.{it}_treatment.wait_days": 0 for it in ("sam", "mam")}
    courses = courses_in(amsim.lives(load(GROWTH | EXACT | at_once), 20_000))
    severe = (courses.muac < 115) | (courses.whz < -3)
    assert courses.age.min() >= 0.5 and ((courses.muac < 125) | (courses.whz < -2)).all()
    assert list(courses.programme == "sam_treatment") == list(severe) and severe.sum() > 300
    cured = courses[courses.end == "cure"]
    assert (cured.last_whz >= -2).all() and (cured.last_muac >= 125).all()
    visits = (courses.days / np.where(severe, 7, 14))[courses.end != "death"]
    assert list(visits) == pytest.approx(list(visits.round())) and visits[cured.index].min() == pytest.approx(2)
    assert list(courses.days[courses.end == "non_response"].round(6).unique()) == [112] and courses.days.max() < 112.001
    assert set(courses.programme[courses.end == "admission"]) == {"mam_treatment"}, "MAM that turns severe"


def test_error_admits_some_who_are_not_within_and_a_shorter_wait_admits_no_more_of_them():
    shares = []
    for wait in (0, 2):
        keys = {f"parameters.{it}_treatment.wait_days": wait for it in ("sam", "mam")}
        courses = courses_in(amsim.lives(load(GROWTH | keys), 20_000))
        shares.append(((courses.muac >= 125) & (courses.whz >= -2)).mean())
    assert shares[0] > 0.1
    agrees(shares[0], shares[1], np.sqrt(2 * 0.25 / len(courses)))


def test_with_no_way_to_a_cure_children_default_at_the_stated_rate():
    rules = sam("parameters", discharge="whz >= 4", default_rate=2, visit_days=28)
    courses = courses_in(amsim.lives(load(GROWTH | rules), 40_000)).query("programme == 'sam_treatment' and age < 4.5")
    courses = courses[(courses.end != "death") & (courses.time < 4.5)]
    share_agrees((courses.end == "non_response").sum(), len(courses), np.exp(-2 * 112 / YEAR))


@pytest.mark.parametrize(("name", "price", "sachets"), [("sam_treatment", 150, 200), ("mam_treatment", 50, 30)])
def test_the_standard_protocols_mean_course_costs_its_price_and_uses_any_ration_that_is_given(name, price, sachets):
    results = run(GROWTH | {f"parameters.{name}.sachets": sachets}, children=50_000)
    own = results.supplies[results.supplies.programme == name].sum()
    # A course's use varies by about 0.6 of its mean, in the run and in the cohort that priced it.
    error = 0.6 * np.sqrt(2 * results.manifest["national_scale"] / own.admissions)
    agrees([own.cost / own.admissions / price, own.sachets / own.admissions / sachets], 1, error)


def test_with_no_ration_given_food_is_the_dose_for_each_day_at_the_childs_weight(today):
    cured = today.outcomes.query("outcome == 'cured'").set_index("programme")
    a_day = cured.mean_sachets / cured.mean_days
    assert list(a_day["mam_treatment"]) == pytest.approx([1] * 5)
    courses = courses_in(amsim.lives(load(GROWTH), 30_000)).query(
        "programme == 'sam_treatment' and end == 'cure' and time > 0"
    )
    at_admission = 175 / 500 * np.average(courses.weight_kg, weights=courses.days)
    assert 1.02 < a_day["sam_treatment"].mean() / at_admission < 1.2, "as the child gains"


def test_outcomes_account_for_every_course(today):
    outcomes = today.outcomes
    assert list(outcomes)[:7] == ["scenario", "year", "programme", "outcome", "share", "mean_days", "mean_sachets"]
    assert list(outcomes.groupby(["year", "programme"]).share.sum()) == pytest.approx([1] * 10)
    log = amsim.lives(load(GROWTH, children=50_000))
    courses = courses_in(log)
    ended = courses[courses.time + courses.days / YEAR >= 0]
    names = dict(zip(ENDS, ["cured", "defaulted", "non_response", "transferred", "died"], strict=False))
    counted = ended.groupby([ended.programme.astype(str), ended.end.astype(str).map(names)]).days.agg(["size", "sum"])
    found = outcomes.assign(days=outcomes.exits * outcomes.mean_days).groupby(["programme", "outcome"]).sum()
    assert list(found.exits[counted.index]) == list(counted["size"]) and found.exits.sum() == len(ended)
    assert list(found.days[counted.index]) == pytest.approx(list(counted["sum"]))


def test_coverage_is_the_share_of_children_with_access_and_efficacy_the_share_who_respond_at_first(today):
    coverage, own = (
        load(GROWTH).pack.parameters["sam_treatment.coverage"].value,
        today.coverage.set_index("intervention"),
    )
    assert list(own.coverage["sam_treatment"]) == pytest.approx([coverage] * 5)
    children, _ = lives(load(GROWTH), 20_000)[0]
    share_agrees((children["reached_at_baseline"] >> 1 & 1).sum(), len(children), coverage)
    assert not children["course"]["number"][children["reached_at_baseline"] & 3 == 0].any()
    own = today.treatment.query("state == 'sam'").sum()
    share_agrees(own.responded, own.enrolled, 0.7)


def test_the_standard_protocol_given_as_keys_is_the_default_exactly():
    keys = {"admit": ["whz < -3", "MUAC <= 114"], "discharge": "whz >= -2 and muac >= 125", "kcal_per_kg": 175}
    keys |= {"visit_days": 7, "longest_days": 112}
    summary = run(GROWTH | sam(**keys)).summary
    assert (summary[summary.measure.isin(["deaths_averted", "extra_cost"])].value == 0).all()
    same_tables(run(GROWTH), run(GROWTH | sam("parameters", **keys)), ["person_time", "transitions", "burden"])


@pytest.mark.parametrize(
    "nothing",
    [
        {f"parameters.{it}_treatment.efficacy": 0 for it in ("sam", "mam")},
        {f"parameters.{it}_treatment.gain": 0 for it in ("sam", "mam")},
    ],
)
def test_treatment_that_adds_no_weight_costs_money_and_averts_exactly_nothing(nothing):
    results = run(GROWTH | nothing | {"name": "more", "interventions.mam_treatment.coverage": 0.9} | sam(coverage=0.9))
    assert measure(results, "extra_cost", "more").value > 0
    assert [measure(results, it, "more").value for it in ("deaths_averted", "dalys_averted", "sam_cases_averted")] == [
        0
    ] * 3


def test_each_key_of_a_protocol_moves_what_it_should():
    changes = {
        "wider": sam(admit=["muac < 115", "whz < -3", "waz < -3 and age_months < 24"]),
        "narrower": sam(admit="muac < 115"),
        "less": sam(sachets_a_day=1),
        "stepped": sam(kcal_per_kg=["175 if muac < 115", "100"]),
        "more": sam(kcal_per_kg=250),
        "seldom": sam(visit_days=28),
        "brief": sam(longest_days=42),
        "cheaper": sam(unit_cost=75, sachets=100),
        "sooner": sam(wait_days=1),
    }
    scenarios = [
        load(GROWTH | FROM_THE_START | keys | {"name": name}, children=30_000) for name, keys in changes.items()
    ]
    results = amsim.run(scenarios, workers=1)
    own = results.supplies.query("programme == 'sam_treatment'").groupby("scenario").sum()
    cured = results.outcomes.query("programme == 'sam_treatment' and outcome == 'cured'").groupby("scenario")
    figures = own.assign(days=cured.mean_days.mean(), cured=cured.share.mean())[
        ["admissions", "sachets", "cost", "days", "cured"]
    ]
    times = figures / figures.loc["baseline"]
    averted = pd.Series({name: measure(results, "deaths_averted", name).value for name in changes})

    assert times.admissions.wider > 1.2 and times.admissions.narrower < 0.95 and averted.wider > 0 > averted.narrower
    assert times.sachets.less < times.sachets.stepped < 0.9 and times.days.less > times.days.stepped > 1
    assert averted["more"] == 0 and times.sachets["more"] == pytest.approx(250 / 175)
    assert times.cost["more"] == pytest.approx(1 + 0.4 * 75 / 175, rel=0.01), "only the food costs more"
    assert times.days.seldom > 1.2 and times.cured.brief < 0.8 and averted.sooner > 0
    assert averted.cheaper == 0 and times.cost.cheaper == pytest.approx(0.5)
    agrees(own.sachets.cheaper / own.admissions.cheaper, 100, 60 * np.sqrt(2 / 3_000))
    assert "admitting MUAC < 115, or WHZ < -3, or WAZ" in " ".join(repr(results).split())


@pytest.mark.parametrize("share", [0, 0.6])
def test_years_after_care_a_child_has_the_lasting_share_of_its_gain_over_its_untreated_self(share):
    once = {"scale_up.start": "2022-01-01", "scale_up.end": "2022-01-01", "scale_up.until": "2022-03-31"}
    keys = GROWTH | NO_TREATMENT | once | {"parameters.treatment.lasting_share": share, "run.end": "2025-12-31"}
    (without, _), (treated, _) = lives(load(keys | {"interventions.mam_treatment.coverage": 1}, children=100_000))
    kept = (treated["course"]["number"] > 0) & (treated["now"] > 3.9) & (without["now"] > 3.9)
    gained = (treated["body"]["gain_kept"] + treated["body"]["gain_fading"])[kept]
    ahead = (treated["body"]["whz"] - without["body"]["whz"])[kept]
    assert kept.sum() > 500 and gained.mean() > 0.5
    left = np.exp(-3.6 / (9.5 / 12))  # of the rest
    agrees(ahead.mean(), gained.mean() * (share + (1 - share) * left), ahead.std() / np.sqrt(kept.sum()) + left / 4)


def test_where_the_risks_are_not_causal_treatment_averts_few_deaths():
    none, whole = (run(GROWTH | {"parameters.death.causal_share": it}, "alt1.toml", children=20_000) for it in (0, 1))
    assert measure(none, "deaths_averted", "alt1").value < 0.4 * measure(whole, "deaths_averted", "alt1").value
    assert measure(none, "sam_cases_averted", "alt1").value > 0.8 * measure(whole, "sam_cases_averted", "alt1").value


def test_mams_programme_admits_no_child_who_measures_severe_even_where_there_is_no_other():
    keys = GROWTH | EXACT | {"parameters.sam_treatment.coverage": 0, "parameters.mam_treatment.wait_days": 0}
    admitted = amsim.lives(load(keys), 10_000).query("event == 'admission'")
    assert len(admitted) > 1_000 and admitted.muac.min() >= 115 and admitted.whz.min() >= -3


def test_targeting_adds_only_the_young_and_the_thinner():
    keys = (
        GROWTH
        | EXACT
        | FROM_THE_START
        | {"parameters.mam_treatment.coverage": 0, "parameters.mam_treatment.wait_days": 0}
    )
    keys |= {"interventions.mam_treatment.coverage": 1, "interventions.mam_treatment.targeted": True}
    admitted = amsim.lives(load(keys), 10_000).query("event == 'admission' and programme == 'mam_treatment'")
    older = admitted[admitted.age >= 2]
    assert len(older) > 50 and (older.whz < -2.5).all() and (admitted.whz >= -2.5).sum() > 500


def test_a_clinic_with_no_limits_changes_nothing_and_one_with_little_food_hands_out_no_more_than_it_gets():
    free, clinics = (
        run(GROWTH | keys, engine="simpy", oversample=False) for keys in ({}, {"clinics.catchment": 1_000})
    )
    same_tables(free, clinics, ["transitions", "burden", "services", "outcomes"], exactly=False)
    short = run(GROWTH | {"clinics.catchment": 1_000, "clinics.delivery_sachets": 400}, engine="simpy")
    table, eaten = short.clinics, short.supplies.sachets.sum() / short.manifest["national_scale"] / 2
    assert short.services.units.sum() < free.services.units.sum() and table.stock_out_days.mean() > 30
    assert (
        eaten == pytest.approx(table.sachets_dispensed.sum(), rel=0.05) and eaten < table.sachets_delivered.sum() + 800
    )
    assert table.coverage_achieved.mean() < clinics.clinics.coverage_achieved.mean() < 0.55
