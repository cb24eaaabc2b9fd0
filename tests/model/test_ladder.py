"""How a child's weight, height and arm move, against closed forms, MAL-ED and WHO's tables."""

import numpy as np
import pytest
from helpers import GROWTH, NO_TREATMENT, YEAR, agrees, load, measure, run
from pygrowup import Observation
from scipy.linalg import expm

import amsim
from amsim.analysis.studies.cohort import Cohort
from amsim.engines.event_log import log_lives
from amsim.labels import Measure
from amsim.model.registry.cell import new_registry
from amsim.questions.preparation import prepared

LIFELONG, MOVING, RETURN_YEARS, ERROR = 0.625, 0.407, 9.5 / 12, 0.079
CENTRES = np.arange(-4.75, 3, 0.5)


def cohort_of(scenario, change=lambda model: None, children=60_000):
    compared, world = prepared(scenario)
    model = world.model(compared[-1])
    model = model._replace(rates=model.rates.copy())
    change(model)
    return Cohort(log_lives(model, new_registry(model), np.arange(children)), model.constants)


def scores_at(cohort, months, errors):
    """By child and visit, of those who are seen at all of them."""
    first = cohort.followed(cohort.visits(months[:1]), (months[-1] - months[0]) / 12)
    found = cohort.measured(first.each_later((months - months[0]) / 12), errors=errors)[..., Measure.WHZ]
    return found[~np.isnan(found).any(axis=1)]


def designed_steps(set_point):
    """As the design states them, and not as the model computes them."""
    rate, away = MOVING / (RETURN_YEARS * 0.25), 0.5 * (CENTRES[1:] - 0.25 - set_point) / (2 * MOVING)
    return np.append(0, rate * np.exp(away)), np.append(rate * np.exp(-away), 0)


def test_with_no_death_or_care_the_variance_and_autocorrelation_are_the_closed_forms():
    def plain(model):
        moving = model.rates[:, :, 2:]
        moving["steps_down"], moving["steps_up"] = designed_steps(-1)
        moving["own_level_share"], model.rates["mortality"], model.constants["feedback"] = 1, 0, 1

    scores = scores_at(cohort_of(load(GROWTH | NO_TREATMENT), plain), np.array([47, 48, 53, 59]), errors=False)
    count, whole = len(scores), LIFELONG + MOVING
    agrees(scores.mean(axis=0), -1, np.sqrt(whole / count))
    agrees(scores.var(axis=0), whole, whole * np.sqrt(2 / count))

    down, up = designed_steps(-1)
    generator = np.diag(down[1:], -1) + np.diag(up[:-1], 1) - np.diag(down + up)
    steady, apart = expm(generator * 50)[0], CENTRES + 1
    for visit, years in enumerate([1 / 12, 0.5, 1], start=1):
        exact = (LIFELONG + steady * apart @ expm(generator * years) @ apart) / whole
        slower = np.exp(-(0.5**2) / (8 * MOVING))  # than a process with no rungs
        assert exact == pytest.approx((LIFELONG + MOVING * np.exp(-slower * years / RETURN_YEARS)) / whole, abs=0.002)
        # A jump process has heavier tails than a normal one, which doubles the error at the shortest lag.
        agrees(np.corrcoef(scores[:, 0], scores[:, visit])[0, 1], exact, 2 * (1 - exact**2) / np.sqrt(count))


def test_monthly_visits_give_back_the_correlations_of_mal_ed():
    scores = scores_at(cohort_of(load(GROWTH | NO_TREATMENT)), np.arange(6, 25), errors=True)
    scores -= scores.mean(axis=0)
    found = [np.corrcoef(scores[:, :-lag].ravel(), scores[:, lag:].ravel())[0, 1] for lag in (1, 6, 12)]
    assert found == pytest.approx([0.89, 0.77, 0.69], abs=0.04)


def test_a_study_sees_the_stated_errors_and_sees_them_again_on_the_same_day():
    cohort = cohort_of(load(GROWTH), children=20_000)
    visits = cohort.visits([9, 30])
    errors = cohort.measured(visits) - cohort.measured(visits, errors=False)
    spreads = np.array([3.5, np.sqrt(ERROR), np.sqrt(0.031)])
    found = errors[:, [Measure.MUAC, Measure.WHZ, Measure.HAZ]].std(axis=0)
    agrees(found, spreads, spreads / np.sqrt(2 * len(errors)))
    assert np.array_equal(cohort.measured(visits), cohort.measured(visits), equal_nan=True)


@pytest.fixture(scope="module")
def log():
    return amsim.lives(load(GROWTH), 20_000)


def size_at(row, days):
    child = Observation(sex=row.sex, age_in_days=days)
    scores = [float(child.length_or_height_for_age(size, auto_adjust=False)) for size in (50, 110)]
    return 50 + 60 * (row.haz - scores[0]) / (scores[1] - scores[0])


def test_weight_and_its_score_are_pygrowups_for_the_childs_two_scores(log):
    older = log[log.age > 0.1]
    extremes = [getattr(older, end)(15, name) for name in ("whz", "haz") for end in ("nsmallest", "nlargest")]
    checked = 0
    for row in (row for rows in (older.sample(300, random_state=1), *extremes) for row in rows.itertuples()):
        days = round(row.age * YEAR)
        child = Observation(sex=row.sex, age_in_days=days)
        assert float(child.weight_for_age(row.weight_kg)) == pytest.approx(row.waz, abs=0.05)  # it counts whole days
        other = days + (1 if row.age * YEAR > days else -1)  # an infant grows a millimetre a day
        size, beside = (size_at(row, it) for it in (days, other))
        size = round(size + (beside - size) * abs(row.age * YEAR - days) * (730 not in (days, other)), 1)
        if 45 <= size <= 110 if days < 731 else 65 <= size <= 119:
            by_size = child.weight_for_length if days < 731 else child.weight_for_height
            assert float(by_size(row.weight_kg, size)) == pytest.approx(row.whz, abs=0.06)
            checked += 1
    assert checked > 300


def test_states_are_groups_of_rungs_and_a_step_is_one_rung(log):
    assert list(log.wasting.cat.codes) == list(3 - np.searchsorted([-3, -2, -1], log.whz, side="right"))
    older = log[log.age >= 28 / YEAR]
    assert list(older.stunting.cat.codes) == list(3 - np.searchsorted([-3, -2, -1], older.haz, side="right"))
    moves = log.groupby("child").whz.diff().abs().fillna(0).round(9)
    assert set(moves[log.event.isin(["step", "wasting"])]) == {0.5}
    assert set(moves[~log.event.isin(["step", "wasting"])]) == {0}
    assert log[log.age < 28 / YEAR][["haz", "waz", "muac", "weight_kg"]].isna().all(axis=None)


def test_the_arm_follows_both_scores_and_log_age_with_a_lifelong_part(log):
    older = log[log.age >= 0.5]
    own = older.muac - (144 + 2.8 * (older.sex == "male") + 7.3 * older.whz + 2.5 * older.haz)
    own = (own - np.polyval([3.5, 10.1, 0], np.log(older.age / 2))).groupby(older.child)
    assert (own.max() - own.min()).max() < 1e-9
    agrees(own.first().std(), 4.8, 4.8 / np.sqrt(2 * own.ngroups))


def test_height_falters_with_weight_for_height_and_is_slowly_made_good(log):
    """From the second birthday the lifelong score is fixed, so all change is faltering."""
    rows = log[(log.age > 2) & log.event.isin(["step", "wasting"])]
    by_child = rows.groupby("child")
    pace = (by_child.haz.diff() / by_child.age.diff() / 12).dropna()
    before, left = by_child.whz.shift()[pace.index], rows.whz[pace.index]
    # From one step to the next the deficit hardly changes, so the pace changes with the score alone.
    change = pace.groupby(rows.child).shift(-1) - pace
    quick = (by_child.age.diff() + by_child.age.diff().groupby(rows.child).shift(-1))[pace.index] < 0.02
    assert quick.sum() > 50 and list((change / (left - before))[quick]) == pytest.approx([0.018] * quick.sum(), rel=0.1)
    assert np.polyfit(before, pace, 1)[0] < 0.9 * 0.018, "a lasting deficit is made good"


def test_the_summary_by_each_measure_is_what_visits_would_find_without_error():
    scenario = load(GROWTH, children=30_000)
    results, cohort = run(GROWTH, children=30_000), cohort_of(scenario, children=62_000)
    seen = cohort.measured(cohort.visits(np.arange(6.5, 60)), weighs=True, errors=False)
    whz, muac, waz = seen[:, [Measure.WHZ, Measure.MUAC, Measure.WAZ]].T
    found = {"underweight_prevalence": waz < -2}
    for name, score, arm in (("sam", -3, 115), ("wasting", -2, 125)):
        cases = {"whz": whz < score, "muac": muac < arm, "combined": (whz < score) | (muac < arm)}
        found |= {f"{name}_prevalence_{definition}": own for definition, own in cases.items()}
    for name, cases in found.items():
        # These are the same children, so their own error is a generous bound.
        agrees(measure(results, name).value, cases.mean(), measure(results, name).mc_error / 2)


def test_the_hazard_of_death_is_piecewise_linear_in_each_score_and_the_two_add():
    slopes = {"whz": (0.5, 0.6, 1.4), "haz": (0.4, 0.3, 0.85)}
    names = ("mild", "moderate", "severe")
    keys = {f"parameters.death.{z}_slope.{it}": own[at] for z, own in slopes.items() for at, it in enumerate(names)}
    scenario, bases = load(GROWTH | keys), []
    for child, state in enumerate(["none", "mild", "mam", "sam"] * 4):
        life = amsim.trace(scenario, child, sex="male", age_months=30, wasting=state)
        now, rates = life.history().iloc[0], life.rates().set_index("event").rate_per_year
        logs = [
            np.interp(now[z], [-4.5, -2.5, -1.5, -0.5], [a + b + 2 * c, a + b, a, 0]) for z, (a, b, c) in slopes.items()
        ]
        bases.append(rates["die of another cause"] / np.exp(sum(logs)))
        assert now.wasting == state
    assert bases == pytest.approx([bases[0]] * len(bases), rel=1e-9)


def test_a_treated_child_and_its_untreated_self_step_together_once_they_meet():
    same = GROWTH | {
        "parameters.treatment.lasting_share": 0,
        "scale_up.start": "2010-01-01",
        "scale_up.end": "2010-01-01",
    }
    months = np.arange(12, 60, 3)
    logs = [
        amsim.lives(load(same | {f"interventions.{it}_treatment.coverage": level for it in ("sam", "mam")}), 20_000)
        for level in (1, 0)
    ]
    whole = [set(log.child[log.age > 4.8]) for log in logs]
    treated = np.array(sorted(set(logs[0].child[logs[0].event == "cure"]) & whole[0] & whole[1]))
    at = treated[:, None] * 8 + months / 12
    rows = [np.searchsorted(log.child * 8 + log.age, at) - 1 for log in logs]
    together = logs[0].whz.to_numpy()[rows[0]] == logs[1].whz.to_numpy()[rows[1]]
    courses = (logs[0].event == "admission").cumsum().to_numpy()[rows[0]]
    idle = (logs[0].programme == "").to_numpy()[rows[0]]
    met = (together & idle & (np.cumsum(~together, axis=1) > 0))[:, :-1] & (np.diff(courses) == 0)
    # With a clock for each rung, under half would still be together three months on.
    assert met.sum() > 1_000 and together[:, 1:][met].mean() > 0.95
