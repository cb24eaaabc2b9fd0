"""The scorecard's estimators against chains with closed forms, and the current evidence against its fits."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from helpers import GROWTH, YEAR, agrees, load, plain_world, replaced, table, wasting_at_birth
from scipy.linalg import expm
from scipy.stats import norm

from amsim.analysis.studies import repeating
from amsim.calibration.ladder_constants import set_ladder
from amsim.engines.event_log import ADMISSION, log_lives
from amsim.inputs.formats.studies import FIT, Arm, published_studies
from amsim.model.registry.cell import new_registry
from amsim.questions.preparation import for_studies
from amsim.questions.scorecard import results_of
from amsim.study.schedule import ExecutionOptions

RATES = {
    "inc_rate_mild": 1.0,
    "inc_rate_mam": 1.5,
    "inc_rate_sam": 0.8,
    "rem_rate_mild": 1.0,
    "rem_rate_mam": 1.2,
    "ux_rem_rate_sam": 0.7,
}
CHAIN = np.array([[-1, 1, 0, 0], [1, -2.5, 1.5, 0], [0, 1.2, -2, 0.8], [0, 0, 0.7, -0.7]])


# The chance that a child at each level is measured in each state, with an error of 0.079 in variance.
_POINTS = np.array([[-1, 2], [-2, 1], [-2.5, 0.5], [-4, 1]]) @ [np.ones(400), (np.arange(400) + 0.5) / 400]
SEEN_AS = -np.diff(norm.cdf((np.array([np.inf, -1, -2, -3, -np.inf]) - _POINTS[..., None]) / np.sqrt(0.079)))
BETTER = {"parameters.wasting.worse_mam_share": 0}
SEEN_WASTED = SEEN_AS[..., 2:].sum(axis=-1)  # by state, and by the child's own point within it


def estimates(changes, *names, children=40_000, **design):
    studies = [evolve(published_studies()[name], **design) for name in names]
    return results_of(studies, load(changes, children=children), ExecutionOptions()).set_index("name")


@pytest.fixture
def without_error(monkeypatch):
    def exact(constants, parameters):
        set_ladder(constants, parameters)
        constants.ladder.errors[:] = 0

    monkeypatch.setattr(repeating, "set_ladder", exact)


def with_risks(rates):
    rows = pd.DataFrame(
        {"risk": "wasting", "category": ["mild", "mam", "sam"], "cause": "other", "acts_on": "mortality"}
    )
    changes = plain_world(rates) | BETTER
    mortality = table("mortality").query("cause == 'all'")
    named = table("mortality").query("cause != 'all'").assign(value=0, lower=None, upper=None)
    return changes | replaced(relative_risks=rows.assign(value=[1.5, 3, 10]), mortality=pd.concat([mortality, named]))


def test_known_hazard_ratios_are_recovered_though_age_confounds_them(without_error):
    found = estimates(with_risks({}), "death_hr_mild", "death_hr_mam", "death_hr_sam", "death_hr_severe_stunting")
    assert list(found.amsim[:3]) == pytest.approx([1.5, 3, 10], rel=0.01)  # expected deaths leave these no noise
    agrees(found.amsim.iloc[3], 1, found.mc_error.iloc[3])


def test_a_cohort_sees_only_its_last_visit_and_with_error_so_its_hazard_ratio_is_diluted():
    risks, mean_risk = np.array([1, 1.5, 3, 10]), 0
    for years in (np.arange(30) + 0.5) / 120:
        mean_risk = mean_risk + expm(CHAIN * years) @ risks / 30
    seen = expm(CHAIN * 50)[0][:, None] * SEEN_AS.mean(axis=1)
    by_visit = mean_risk @ seen / seen.sum(axis=0)
    found = estimates(with_risks(RATES), "death_hr_sam", months=[42, 60])
    assert by_visit[3] / by_visit[0] < 8.5
    agrees(found.amsim, by_visit[3] / by_visit[0], found.mc_error)


def test_persistence_is_the_chains_as_measured_with_error():
    start = sum(wasting_at_birth() @ expm(CHAIN * months / 12) for months in range(6, 13))
    both = np.einsum("a,ap,ab,bp->", start, SEEN_WASTED, expm(CHAIN), SEEN_WASTED)
    found = estimates(plain_world(RATES) | BETTER, "still_wasted_after_12_months", arms=(Arm(),))
    agrees(found.amsim, 100 * both / (start @ SEEN_WASTED).sum(), found.mc_error)


def test_recovery_and_untreated_outcomes_are_the_chains_as_seen_at_visits(without_error):
    month, six_weeks = expm(CHAIN / 12), expm(CHAIN * 42 / YEAR)
    before = sum(wasting_at_birth() @ expm(CHAIN * months / 12) for months in range(5, 11))
    new_cases = (before[:2] @ month[:2, 2:]) / (before[:2] @ month[:2, 2:]).sum()
    expected = {
        "recovered_in_60_days": 100 * (1 - (new_cases @ month[2:, 2:] @ month[2:, 2:]).sum()),
        "himam_control_recovered": 100 * (six_weeks @ six_weeks)[2, :2].sum(),
        "himam_control_to_sam_by_24_weeks": 100 * (1 - np.linalg.matrix_power(six_weeks[:3, :3], 4)[2].sum()),
        "wasting_stunting_correlation": 0,
        "wasted_then_stunted": 1,
    }
    found = estimates(plain_world(RATES), *expected)
    agrees(found.amsim, np.array(list(expected.values())), found.mc_error)


def test_deaths_in_a_time_and_in_trials_are_the_chains():
    changes = plain_world(RATES, mortality={"all": 0.05}) | {"programmes.sqlns.effects.mortality": 0.5}
    expected = {
        "untreated_sam_died_in_a_year": -100 * np.expm1(-0.05),
        "untreated_mam_died": -100 * np.expm1(-0.05 * 28 * 7 / YEAR),
        "sqlns_death": np.expm1(-0.025 * 1.5) / np.expm1(-0.05 * 1.5),
    }
    found = estimates(changes, *expected)
    agrees(found.amsim, np.array(list(expected.values())), found.mc_error)


def test_a_programmes_exits_and_relapse_are_the_chains(without_error):
    changes = plain_world(RATES) | {"parameters.sam_treatment.coverage": 0.5, "parameters.sam_treatment.efficacy": 1}
    cure = YEAR / 48.3
    cured = -np.expm1(-cure * 112 / YEAR)
    found = estimates(changes, "sam_cured", "sam_stay_of_cured")
    agrees(found.amsim, np.array([100 * cured, 48.3 - 112 * (1 - cured) / cured]), found.mc_error)
    found = estimates(changes, "relapse_after_sam", every_days=182.6)
    treated = np.zeros((6, 6))  # then waiting, and responding
    treated[:4, :4], treated[2, 3:5] = CHAIN, 0.4
    treated[4, [2, 4, 5]], treated[5, [1, 5]] = (0.7, -0.7 - YEAR / 14, YEAR / 14), (cure, -cure)
    agrees(found.amsim, 100 * expm(treated / 2)[1, 2:].sum(), found.mc_error)


def test_the_mam_trial_sets_those_enrolled_against_those_turned_away(without_error):
    cure, years = YEAR / 41.3, 12 * 7 / YEAR
    found = estimates(
        plain_world({"rem_rate_mam": 0.5}) | {"parameters.mam_treatment.efficacy": 1}, "mam_treatment_recovered"
    )
    agrees(found.amsim, np.expm1(-cure * years) / np.expm1(-0.5 * years), found.mc_error)


def test_a_trial_in_the_growth_model_feeds_those_enrolled_on_its_first_day_and_nobody_later():
    baseline, world = for_studies(load(GROWTH))
    model = repeating._model_of(Arm(fed=True), baseline, world)
    log = log_lives(model, new_registry(model), np.arange(4_000))
    days = log["time"][(log["event"] == ADMISSION) & (log["care"] == 0)] * YEAR
    assert days.min() >= 0 and days.max() < 1 and (days < 0.01).sum() > 0.38 * 4_000


def test_the_command_counts_only_checks_and_marks_the_rest_apart(cli):
    status, said, _ = cli("scorecard", "--children", "3000", "--set", "survey.births=50000", "--out", "card")
    card, said = pd.read_csv("card/scorecard.csv"), " ".join(said.split())
    assert status == 0 and " ".join(card) == "name role published lower upper amsim mc_error inside source fold_error"
    assert list(card.name) == list(published_studies())
    beyond = {"mango_reduced_dose", "sahel_point_coverage", *card.name[card.name.str.match("compas|optima")]}
    assert set(card.name[card.amsim.isna()]) == beyond, "the chain has no dose, and cannot reach Niger's admissions"
    checks = card.query("role == 'check'")
    judged = checks.dropna(subset="inside")
    assert list(judged.inside) == list(judged.amsim.between(judged.lower, judged.upper))
    assert "sam_admissions" not in set(judged.name), "Ethiopia's admissions say nothing of another place"
    assert f"inside the interval for {judged.inside.sum()} and outside for {len(judged) - judged.inside.sum()}." in said
    sized = checks[np.isfinite(checks.fold_error)]
    assert list(sized.fold_error) == pytest.approx(list(np.exp(np.abs(np.log(sized.amsim / sized.published)))))
    assert f"median error is {checks.fold_error.median():.2f}-fold" in said and Path("card/scorecard.png").exists()


@pytest.mark.slow
def test_the_growth_model_meets_what_it_was_fitted_to_on_other_children():
    guides = ("still_wasted_after_12_months", "relapse_after_sam")  # no figure is solved from these
    names = [name for name, study in published_studies().items() if study.role == FIT]
    found = estimates(GROWTH | {"run.seed": 5}, *names, children=100_000)
    assert found.inside[list(guides)].all()
    found = found.drop(list(guides))
    # The fit has the same simulation error again, and stops within half a percent.
    agrees(found.amsim, found.published, np.hypot(np.sqrt(2) * found.mc_error, 0.003 * found.published))
