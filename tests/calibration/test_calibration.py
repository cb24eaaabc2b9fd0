import numpy as np
import pandas as pd
import pytest
from helpers import CHAIN, NO_TREATMENT, YEAR, agrees, load, measure, replaced, run, sized, table, validates
from scipy.linalg import expm

import amsim
from amsim.calibration import baseline, cohorts, forward, markov, states
from amsim.calibration.constants import constants_for
from amsim.calibration.world import calibrate
from amsim.inputs.packs.draws import central, random_quantiles, sample
from amsim.inputs.scenarios.setting import setting_of
from amsim.labels import Event
from amsim.questions.preparation import prepared

COVERED_TODAY = {
    f"parameters.{name}.coverage": 0.5 for name in ("sqlns", "preventive_zinc", "breastfeeding_promotion", "mms")
}
WORLDS = {
    "incidence": {},
    "duration": {"calibration.method": "duration"},
    "given": {"calibration.method": "given", **NO_TREATMENT},
    "steep risks": {"tables.relative_risks": "relative_risks_gbd2019.csv"},
    "programmes today": COVERED_TODAY,
    "newborns move": {"parameters.wasting.start_age_days": 0, "parameters.wasting.low_birth_weight_onset_rr": 1.6},
    "no wait": {"parameters.sam_treatment.wait_days": 0, "parameters.mam_treatment.wait_days": 0},
}


def test_the_baseline_meets_its_inputs(everything):
    validates(everything)


@pytest.mark.slow
@pytest.mark.parametrize("world", WORLDS)
def test_many_children_meet_every_input_without_drift(world):
    results = run(WORLDS[world], children=sized(2_000_000, 300_000))
    validates(results)
    judged = results.validation.dropna(subset="allowed")
    assert {"drift", "births", "relative_risks", "mortality", "stunting_prevalence"} <= set(judged.check)
    # The same again from the bundled file and the count table alone, in case the validation shares a mistake.
    if world != "given":
        time = results.person_time.query("model == 'wasting'").groupby(["sex", "age_group", "state"]).person_years.sum()
        given = table("wasting_prevalence").set_index(["sex", "age_group", "category"]).value
        shares = (time / time.groupby(["sex", "age_group"]).transform("sum")).reindex(given.index)
        errors = judged.query("check == 'wasting_prevalence'").set_index(["sex", "age_group", "label"]).mc_error
        agrees(shares, given, errors.reindex(given.index))


@pytest.mark.slow
@pytest.mark.parametrize("file", ["ihme2022/baseline.toml", "seasons.toml", "relapse.toml"])
def test_the_shipped_worlds_validate(file):
    validates(amsim.run(load(file=file, children=sized(1_000_000, 200_000)).baseline(), workers=1))


def test_girls_of_two_to_four_have_the_recovery_rates_of_the_specification():
    assert prepared(load())[1].rates["recovery"][0, 0, 5, 1:] == pytest.approx([3.05, 1.83, 2.78], abs=0.005)


def test_neonatal_deaths_and_wasting_by_birth_weight(everything):
    found = measure(everything, "neonatal_mortality")
    agrees(found.value, 26.7, found.mc_error)
    ratio = everything.validation.query("label == 'low_birth_weight_wasting_rr'")
    agrees(ratio.observed, 1.82, ratio.mc_error)


@pytest.mark.parametrize(
    ("field", "check"), [("onset", "wasting_rates"), ("incidence", "incidence"), ("mortality", "mortality")]
)
@pytest.mark.slow
def test_validate_fails_when_a_rate_is_deliberately_wrong(monkeypatch, cli, field, check):
    solve = baseline.Calibrator.solve

    def spoilt(self, nearby):
        solution = solve(self, nearby)
        solution.rates[field][0, 1, 5] *= 1.15
        return solution

    monkeypatch.setattr(baseline.Calibrator, "solve", spoilt)
    results = run(children=40_000)
    misses = results.validation.query("verdict == 'miss'")
    assert check in set(misses.check) and set(misses.sex) == {"male"}
    status, said, _ = cli("validate", results.save("wrong"))
    assert status == 1 and "male 2-4_years" in said


@pytest.mark.parametrize("field", ["stunting", "wasting", "feeding"])
def test_validate_fails_when_relative_risks_are_lost_on_the_way_to_the_model(monkeypatch, field):
    read = baseline.unsolved_rates

    def spoilt(values, year):
        rates = read(values, year)
        rates["incidence_rr"][field] = rates["mortality_rr"][field] = 1
        return rates

    monkeypatch.setattr(baseline, "unsolved_rates", spoilt)
    misses = run(children=40_000).validation.query("verdict == 'miss'")
    assert set(misses.check) == {"relative_risks"} and misses.label.str.contains(field[:4]).all()


def test_validate_reads_the_count_tables_afresh(cli):
    folder = run(children=20_000).save("run")
    assert cli("validate", folder, "--all")[0] == 0
    moves = pd.read_csv(folder / "transitions.csv")
    moves.loc[moves.to_state == "mild", "count"] *= 1.3
    moves.to_csv(folder / "transitions.csv", index=False)
    assert cli("validate", folder)[0] == 1


@pytest.mark.slow
def test_a_trend_is_followed_year_by_year():
    def falling(name, factor, chosen):
        rows = table(name).drop(columns=["lower", "upper"])
        later = rows.assign(year=2026, value=rows.value.where(~chosen(rows), rows.value * factor))
        if "category" in later:
            later["value"] /= later.groupby(["sex", "age_group"]).value.transform("sum")
        return pd.concat([rows.assign(year=2021), later])

    tables = replaced(
        wasting_prevalence=falling("wasting_prevalence", 0.7, lambda rows: rows.category.isin(["sam", "mam"])),
        stunting_prevalence=falling("stunting_prevalence", 0.6, lambda rows: rows.category == "severe"),
        mortality=falling("mortality", 0.6, lambda rows: rows.value > 0),
        births=falling("births", 1.25, lambda rows: rows.value > 0),
    )
    results = run(tables, children=200_000, end="2027-12-31")
    validates(results)
    for year, growth in ((2022, 1.05), (2026, 1.25), (2027, 1.25)):
        found = measure(results, "births", year=year)
        agrees(found.value, table("births").value.sum() * growth * 365 / YEAR, found.mc_error)
    first = results.person_time.query("model == 'wasting' and year == 2022").person_years.sum()
    agrees(first, 200_000, np.sqrt(200_000))


@pytest.mark.parametrize("years", [0.02, 3.0])
@pytest.mark.parametrize("spread", [1, 60])
def test_the_chebyshev_expansion_is_the_matrix_exponential(years, spread):
    scenario, luck = load(), np.random.default_rng(spread)
    moves = states.moves(constants_for(scenario, central(scenario.pack), 0)[0], treating=True)
    hazards = luck.random((1, 1, len(states.STATES), forward.COLUMNS)) * [
        spread,
        spread,
        1,
        26,
        90,
        40,
        30,
        1,
        *[0] * 6,
    ]
    size = len(states.STATES)
    chain = np.zeros((2 * size, 2 * size))
    np.add.at(
        chain, (moves["origin"], moves["target"]), hazards[0, 0, moves["origin"], moves["event"]] * moves["chance"]
    )
    chain[:size, :size] -= np.diag(chain[:size].sum(axis=1) + hazards[0, 0, :, Event.DEATH])
    chain[:size, size:] = np.eye(size)  # these states integrate the others
    mass, time = luck.random((1, 1, size)), np.zeros((1, 1, size))
    expected = np.append(mass, time) @ expm(chain * years)
    forward.follow(hazards, moves, np.array([(0, 0, 0, years)], forward.PIECE), mass, time)
    assert np.append(mass, time) == pytest.approx(expected, abs=1e-7)


def test_spanning_trees_give_the_eigenvector():
    luck = np.random.default_rng(5)
    well, ill = (markov.wasting_chain(dict(zip(markov.RATE_NAMES, luck.random(7) * 4, strict=True))) for _ in range(2))
    eight = markov.with_infection(well, ill, luck.random(4), 80)
    for chain in (well, eight, markov.with_deaths(eight, luck.random(8), np.eye(8)[0])):
        assert markov.by_spanning_trees(chain) == pytest.approx(markov.by_eigenvector(chain))
        assert markov.by_eigenvector(chain) == pytest.approx(expm(chain * 200)[0])


def test_rates_from_prevalence_both_ways():
    prevalence = np.array([0.7, 0.2, 0.08, 0.02])
    by_episodes = markov.rates_from_episodes(prevalence, mam_days=97, sam_days=104, mild_recovery=2.24)
    for rates in (markov.recovery_from_onset(prevalence, np.array([0.8, 0.9, 0.5])), by_episodes):
        assert markov.by_eigenvector(markov.wasting_chain(rates)) == pytest.approx(prevalence)
    assert -YEAR / np.diag(markov.wasting_chain(by_episodes))[2:] == pytest.approx([97, 104])
    with pytest.raises(amsim.InputError, match="would be"):
        markov.rates_from_episodes(prevalence, mam_days=400, sam_days=20, mild_recovery=2)


@pytest.mark.parametrize("changes", [{}, CHAIN, {"survey.wasting_prevalence": 0.2}])
def test_a_draw_started_from_the_central_solution_is_the_draw_solved_afresh(changes):
    compared, centre = prepared(load(changes))
    values = sample(compared[0].pack, random_quantiles(1, 2, 0), {})
    warm, cold = (calibrate(setting_of(compared), values, 2, start) for start in (centre, None))
    for field in ("onset", "incidence", "mortality", "stunting_cutoffs"):
        assert warm.rates[field] == pytest.approx(cold.rates[field], rel=1e-3)
    assert warm.rates["recovery"] == pytest.approx(cold.rates["recovery"], rel=1e-3, abs=1e-3)


@pytest.mark.parametrize(
    "months",
    [1 + 0.8 * np.cos(np.arange(12) * np.pi / 6) + 0.049 * np.cos(np.arange(12) * 2 * np.pi / 3 + 1), [1] * 11 + [5]],
    ids=["as uneven as quarters allow", "one sharp month"],
)
@pytest.mark.slow
def test_following_a_cohort_for_each_quarter_changes_no_rate_by_much(monkeypatch, months):
    scenario = load({"seasons": {"onset": list(months), "diarrhea": list(months)}})
    pooled = prepared(scenario)[1].rates
    monkeypatch.setattr(cohorts, "_MOST_UNEVEN", -1)
    apart = prepared(scenario)[1].rates
    for field in ("onset", "recovery", "incidence", "mortality"):
        assert pooled[field] == pytest.approx(apart[field], rel=3e-3)


@pytest.mark.slow
@pytest.mark.parametrize("evidence", ["study_2022", "current"])
def test_millions_of_children_meet_every_prevalence_within_one_percent(evidence):
    cells = run({"evidence": evidence, "model": "chain"}, children=sized(10_000_000, 1_500_000)).validation.dropna(
        subset="allowed"
    )
    cells = cells.query("check in ('wasting_prevalence', 'stunting_prevalence')")
    beyond = np.maximum((cells.observed - cells.expected).abs() - 0.01 * cells.expected, 0)
    assert len(cells) == 80
    agrees(beyond, 0, cells.mc_error)
