"""The scorecard's estimators against chains with closed forms, and the current evidence against its fits."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import YEAR, agrees, load, plain_world, replaced, table, wasting_at_birth
from scipy.linalg import expm

from amsim.inputs.formats.studies import FIT, published_studies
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


def estimates(changes, *names, children=40_000):
    studies = [published_studies()[name] for name in names]
    return results_of(studies, load(changes, children=children), ExecutionOptions()).set_index("name")


def test_known_hazard_ratios_are_recovered_though_age_confounds_them():
    rows = pd.DataFrame(
        {"risk": "wasting", "category": ["mild", "mam", "sam"], "cause": "other", "acts_on": "mortality"}
    )
    changes = plain_world(RATES) | {"parameters.wasting.worse_mam_share": 0}
    mortality = table("mortality").query("cause == 'all'")
    named = table("mortality").query("cause != 'all'").assign(value=0, lower=None, upper=None)
    changes |= replaced(relative_risks=rows.assign(value=[1.5, 3, 10]), mortality=pd.concat([mortality, named]))
    found = estimates(changes, "death_hr_mild", "death_hr_mam", "death_hr_sam", "death_hr_severe_stunting")
    assert list(found.amsim[:3]) == pytest.approx([1.5, 3, 10])  # expected deaths leave these no noise
    agrees(found.amsim.iloc[3], 1, found.mc_error.iloc[3])


def test_persistence_recovery_and_untreated_outcomes_are_the_chains():
    start = wasting_at_birth()
    wasted = sum(start @ expm(CHAIN * months / 12) for months in range(6, 13)) * [0, 0, 1, 1]
    before_sam = expm(CHAIN[:3, :3] * 28 * 7 / YEAR)[2]
    expected = {
        "still_wasted_after_12_months": 100 * (wasted @ expm(CHAIN))[2:].sum() / wasted.sum(),
        "recovered_in_60_days": 100 * (1 - expm(CHAIN[2:, 2:] * 60 / YEAR)[0].sum()),
        "untreated_mam_recovered": 100 * before_sam[:2].sum(),
        "untreated_mam_to_sam": 100 * (1 - before_sam.sum()),
        "wasting_stunting_correlation": 0,
        "wasted_then_stunted": 1,
    }
    found = estimates(plain_world(RATES), *expected)
    agrees(found.amsim, np.array(list(expected.values())), found.mc_error)


def test_deaths_in_a_time_relapse_and_trials_are_the_chains():
    changes = plain_world(RATES, mortality={"all": 0.05}) | {"parameters.sam_treatment.coverage": 0.5}
    changes |= {"programmes.sqlns.effects.mortality": 0.5, "parameters.mam_treatment.efficacy": 1}
    expected = {
        "untreated_sam_died_in_a_year": -100 * np.expm1(-0.05),
        "untreated_mam_died": -100 * np.expm1(-0.05 * 28 * 7 / YEAR),
        "sqlns_death": np.expm1(-0.025 * 1.5) / np.expm1(-0.05 * 1.5),
    }
    found = estimates(changes, *expected)
    agrees(found.amsim, np.array(list(expected.values())), found.mc_error)
    found = estimates(changes | plain_world(RATES) | {"parameters.sam_treatment.coverage": 0.5}, "relapse_after_sam")
    agrees(found.amsim, 100 * (1 - expm(CHAIN[:2, :2] / 2)[1].sum()), found.mc_error)


def test_the_mam_trial_sets_those_enrolled_against_those_turned_away():
    rates = {"inc_rate_mam": 0.3, "rem_rate_mam": 0.5}
    cure, years = YEAR / 41.3, 12 * 7 / YEAR
    arms = [expm(np.array([[-0.3, 0.3], [rate, -rate]]) * years)[1, 0] for rate in (cure, 0.5)]
    found = estimates(plain_world(rates) | {"parameters.mam_treatment.efficacy": 1}, "mam_treatment_recovered")
    agrees(found.amsim, arms[0] / arms[1], found.mc_error)


def test_the_command_counts_only_checks_and_marks_the_rest_apart(cli):
    status, said, _ = cli("scorecard", "--children", "3000", "--set", "survey.births=50000", "--out", "card")
    card = pd.read_csv("card/scorecard.csv")
    assert status == 0 and list(card) == [
        "name",
        "role",
        "published",
        "lower",
        "upper",
        "amsim",
        "mc_error",
        "inside",
        "source",
    ]
    assert list(card.name) == list(published_studies()) and card.amsim.notna().all() and (card.mc_error > 0).all()
    checks = card.query("role == 'check'").dropna(subset="inside")
    assert list(checks.inside) == list(checks.amsim.between(checks.lower, checks.upper))
    assert "sam_admissions" not in set(checks.name), "Ethiopia's admissions say nothing of another place"
    assert f"inside the interval for {checks.inside.sum()} and outside for {16 - checks.inside.sum()}." in " ".join(
        said.split()
    )
    assert Path("card/scorecard.png").exists()


@pytest.mark.slow
def test_the_current_evidence_meets_what_it_was_fitted_to_on_other_children():
    names = [name for name, study in published_studies().items() if study.role == FIT and name != "died_in_sam_care"]
    found = estimates({"evidence": "current", "run.seed": 5}, *names, children=100_000)
    # The fit has the same simulation error again, and its figures are kept to three digits.
    agrees(found.amsim, found.published, np.hypot(np.sqrt(2) * found.mc_error, 0.002 * found.published))
