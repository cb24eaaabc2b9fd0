"""Each intervention has its stated effect on those it reaches, and reaches nobody else."""

import numpy as np
import pytest
from helpers import (
    FROM_THE_START,
    YEAR,
    agrees,
    lives,
    load,
    plain_world,
    rate_agrees,
    rows_of,
    run,
    share_agrees,
    table,
)
from scipy.stats import spearmanr

from amsim.inputs.packs.files import default_pack

PROGRAMMES = default_pack().programme_names

RATES = {
    "inc_rate_mild": 2,
    "inc_rate_mam": 2,
    "inc_rate_sam": 1,
    "rem_rate_mild": 2,
    "rem_rate_mam": 2,
    "ux_rem_rate_sam": 2,
}


def offered(name, coverage=1.0, children=40_000, **changes):
    return lives(load({f"interventions.{name}.coverage": coverage, **FROM_THE_START, **changes}, children=children))


def units(cells, name):
    """By year and age group."""
    return cells["units"][..., PROGRAMMES.index(name)].sum(axis=1)


@pytest.mark.parametrize(
    ("name", "state", "levels", "days"), [("mam_treatment", 2, [2, 3], 41.3), ("sam_treatment", 3, [4], 48.3)]
)
def test_responders_recover_to_mild_at_the_stated_rate(name, state, levels, days):
    _, (_, cells) = offered(
        name, **plain_world(RATES), **{f"interventions.{name}.efficacy": 1, f"parameters.{name}.wait_days": 0}
    )
    older = cells[:, :, 3:]
    assert older["years"][..., levels, 2].sum() == pytest.approx(older["years"][..., levels, :].sum())
    rate_agrees(older["moves"][..., state, 1].sum(), older["years"][..., levels, 2].sum(), YEAR / days)
    assert older["moves"][..., 3, 2].sum() == 0 or state == 2


def test_targeted_treatment_adds_nothing_for_older_children_in_better_mam():
    _, (_, cells) = offered("mam_treatment", **plain_world(RATES), **{"interventions.mam_treatment.targeted": True})
    treated = cells["years"][..., 1:].sum(axis=(0, 1, -1))
    assert treated[3:5, 2:4].all() and treated[5, 3] > 0
    assert cells["reached"][:, :, 3:5, 0].sum() == cells["eligible"][:, :, 3:5, 0].sum()
    late = cells[:, :, 5]
    share_agrees(late["reached"][..., 0].sum(), late["eligible"][..., 0].sum(), 0.285148)


def test_sqlns_lowers_mam_onset_between_its_ages_and_stunting_until_five():
    (before, _), (after, cells) = offered("sqlns", **plain_world(RATES), **{"parameters.sqlns.until_months": 24})
    for group, ratio in ((2, 1), (3, 0.82), (4, 0.82), (5, 1)):
        own = cells[:, :, group]
        rate_agrees(own["moves"][..., 1, 2].sum(), own["years"][..., 1, :].sum(), 2 * ratio)
        assert units(cells, "sqlns")[:, group].sum() == pytest.approx(own["years"].sum() * (ratio < 1))
    old = (after["age_group"] == 5) & (after["sex"] == 0)
    share_agrees((after["stunting"][old] == 3).sum(), old.sum(), 0.19656 * 0.85)
    share_agrees((after["stunting"][old] == 2).sum(), old.sum(), 0.20675 * 0.93)
    assert np.array_equal(before["stunting"] == 0, after["stunting"] == 0)
    assert (after["height_score"] >= before["height_score"] - 1e-12).all()
    scored = after[(after["age_group"] == 5) & (after["now"] > 0)]
    assert np.array_equal(np.digitize(scored["height_score"], [-1, -2, -3]), scored["stunting"])


@pytest.mark.parametrize(
    ("name", "mean_grams"),
    [
        ("ifa", 57.73 * (1 - 0.598)),
        ("mms", 45.16 + 57.73 * (1 - 0.598)),
        ("bep", 0.224 * (66.96 + 45.16 + 57.73 * (1 - 0.598))),
        ("bed_nets", 0.6 * 33 * (1 - 0.44)),
    ],
)
@pytest.mark.slow
def test_a_mothers_programme_adds_its_grams(name, mean_grams):
    (before, _), (after, cells) = offered(name)
    gained = after["grams"] - before["grams"]
    agrees(gained.mean(), mean_grams, gained.std() / np.sqrt(len(gained)))
    assert gained.min() >= 0 and (after["birth_size_rr"].mean(axis=0) < before["birth_size_rr"].mean(axis=0)).all()
    births = cells["births"].sum(axis=(0, 1, 2))
    if name == "bed_nets":
        share_agrees(units(cells, name).sum(), births.sum(), 0.6)
    else:
        assert units(cells, name).sum() == (births[1] if name == "bep" else births.sum())
    if name == "mms":
        assert units(cells, "ifa").sum() == 0  # only the highest received is paid for


def test_cutting_coverage_takes_grams_away_and_100_grams_lower_stunting_by_a_point():
    (before, _), (after, _) = offered(
        "ifa", 0, 100_000, **plain_world(), **{"parameters.ifa.coverage": 1, "parameters.ifa.grams": 100}
    )
    assert after["grams"] - before["grams"] == pytest.approx(-100)
    old = after["age_group"] >= 2
    share_agrees(((after["stunting"] >= 2) != (before["stunting"] >= 2))[old].sum(), old.sum(), 0.01)


def test_birth_weight_follows_the_mother_and_leads_stunting():
    (children, cells), _ = lives(load(children=60_000))
    for sex in (0, 1):
        own = children[children["sex"] == sex]
        agrees(spearmanr(own["grams"], own["stunting_percentile"]).statistic, 0.296, 1 / np.sqrt(len(own)))
    births, grams = (cells[name].sum(axis=(0, 1, 2)) for name in ("births", "birth_grams"))
    agrees(np.diff(grams / births), -138.46, children["grams"].std() * np.sqrt((1 / births).sum()))
    assert children["weeks"].min() >= 20
    assert (children["birth_size_rr"][(children["weeks"] >= 38) & (children["grams"] >= 3500)] == 1).all()


@pytest.mark.slow
def test_promotion_draws_on_predominant_feeding_first():
    _, (children, _) = offered(
        "breastfeeding_promotion",
        children=150_000,
        **plain_world(),
        **{"parameters.breastfeeding_promotion.discontinued_rr": 0.5},
    )
    young, older = children[children["age_group"] == 2]["feeding"], children[children["age_group"] == 4]["feeding"]
    share_agrees(np.bincount(young), len(young), np.array([1 - 0.39 * 0.702, 0.39 * 0.702 - 0.11, 0.07, 0.04]))
    share_agrees(older.sum(), len(older), 0.125)


def test_preventive_zinc_lowers_diarrhea_from_six_months():
    (_, before), (_, after) = offered("preventive_zinc", **plain_world(incidence={"diarrhea": 3, "lri": 1}))
    susceptible_rate = 3 / (1 - 3 * 4.3 / YEAR)
    older = after[:, :, 3:]
    rate_agrees(
        older["cases"][..., 0].sum(), older["years"].sum() - older["ill_years"][..., 0].sum(), 0.89 * susceptible_rate
    )
    assert np.array_equal(before["cases"][:, :, :3], after["cases"][:, :, :3])
    assert before["cases"][..., 1].sum() == after["cases"][..., 1].sum()
    assert units(after, "preventive_zinc")[:, :3].sum() == 0


def test_therapeutic_zinc_shortens_episodes_from_six_months():
    changes = plain_world(incidence={"diarrhea": 3}) | {"parameters.therapeutic_zinc.coverage": 0.5}
    (_, before), (_, after) = offered("therapeutic_zinc", **changes)
    for cells, ages, days in (
        (before, np.s_[3:], 4.3),
        (after, np.s_[3:], 4.3 - 11.46 / 24 / 2),
        (after, np.s_[:3], 4.3),
    ):
        rate_agrees(cells["recoveries"][:, :, ages, 0].sum(), cells["ill_years"][:, :, ages][..., 0].sum(), YEAR / days)
    assert list(units(after, "therapeutic_zinc").sum(axis=0)) == [
        0,
        0,
        0,
        *after["cases"][:, :, 3:][..., 0].sum(axis=(0, 1, 3, 4, 5)),
    ]


def test_coverage_follows_its_ramp(everything):
    along = np.array([0, 182.5 / 1096, 548 / 1096, 913.5 / 1096, 1])
    for name, own in rows_of(everything, "coverage", "alt5").groupby("intervention"):
        today = default_pack().parameters[f"{name}.coverage"].value
        if name != "ifa":  # it has no target, and rises only as MMS passes it
            expected = today + along * (0.9 - today)
            assert own.coverage.iloc[0] == 0 or today
            # A child's episodes and years all share its one percentile, so there are fewer children than counts.
            independent = own.eligible.to_numpy() / (5 if "zinc" in name else 1)
            agrees(own.coverage, expected, np.sqrt(0.25 / independent))


def test_every_intervention_in_use_has_its_cost_line(everything):
    lines = rows_of(everything, "services", "alt5").groupby("intervention")[["units", "cost"]].sum()
    prices = table("parameters").set_index("name").value
    assert set(lines.index) == set(PROGRAMMES) and (lines.units > 0).all()
    assert list(lines.cost / lines.units) == pytest.approx([prices[f"{name}.unit_cost"] for name in lines.index])


def outputs(changes):
    children, cells = lives(load(changes, "alt5.toml", children=6_000))[1]
    return children.tobytes() + cells.tobytes()


@pytest.fixture(scope="module")
def unchanged():
    return {method: outputs({"calibration.method": method}) for method in ("incidence", "duration")}


@pytest.mark.parametrize("name", default_pack().parameters)
@pytest.mark.slow
def test_every_parameter_is_connected_to_an_output(unchanged, name):
    method = "duration" if name.startswith("wasting.") and "episode_days" in name else "incidence"
    value = default_pack().parameters[name].value
    changes, before = {"calibration.method": method}, unchanged[method]
    if name.startswith("place."):  # these act only where wasting is not the pack's
        changes |= {"survey.wasting_prevalence": 0.15, "survey.births": 9_000}
        before = outputs(changes)
    assert outputs(changes | {f"parameters.{name}": value * 0.9 or 0.1}) != before


@pytest.mark.slow
def test_published_steps_each_lower_sam():
    names = ("sam", "mam", "sqlns")
    falls = [
        rows_of(run(file=f"ihme2022/{name}.toml", children=30_000), "summary", name)
        .query("year == '2026' and measure == 'sam_prevalence'")
        .value.item()
        for name in names
    ]
    assert falls == sorted(falls, reverse=True)
