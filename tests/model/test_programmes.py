"""Any programme that a user defines has its stated effects, reach and cost, recovered from simulated lives."""

import numpy as np
import pytest
from helpers import (
    COUNT_TABLES,
    FROM_THE_START,
    YEAR,
    agrees,
    lives,
    load,
    measure,
    plain_world,
    rate_agrees,
    rows_of,
    run,
    same_tables,
    share_agrees,
)

import amsim
from amsim.inputs.packs.files import default_pack

RATES = {
    "inc_rate_mild": 2,
    "inc_rate_mam": 3,
    "inc_rate_sam": 4,
    "rem_rate_mild": 3,
    "rem_rate_mam": 3,
    "ux_rem_rate_sam": 4,
}
INFECTIONS = {"diarrhea": 4.3, "lri": 7.79, "measles": 10}
DEATHS = {"diarrhea": 0.002, "lri": 0.002, "measles": 0.002, "pem": 0.002, "birth_related": 0.002}
OWN = len(default_pack().programme_names)  # the place of the first new programme


def world():
    return plain_world(RATES, DEATHS | {"all": 0.012}, dict.fromkeys(INFECTIONS, 1))


def with_own(definition, coverage=1.0, children=8_000, **changes):
    """The baseline's and the scenario's lives, with one new programme that has always been at this coverage."""
    own = {"programmes.own": {"unit_cost": 3} | definition, "interventions.own.coverage": coverage}
    return lives(load(FROM_THE_START | own | changes, children=children))


def hazards(cells):
    """Each rate that a programme can multiply, in girls of 2-4 years, as its events and its person-time."""
    older = cells[:, :1, 5]
    exposed, deaths = older["exposed_years"].sum(axis=(0, 1, 3, 4)), older["expected_deaths"].sum(axis=(0, 1, 2))
    found = {
        f"{state}_onset": (older["moves"][..., at, at + 1].sum(), exposed[at])
        for at, state in enumerate(("mild", "mam", "sam"))
    }
    for at, name in enumerate(INFECTIONS):
        ill = older["ill_years"][..., at].sum()
        found[f"{name}_incidence"] = older["cases"][..., at].sum(), exposed.sum() - ill
        found[f"{name}_duration"] = older["recoveries"][..., at].sum(), ill
        found[f"{name}_mortality"] = deaths[at], ill
    times = {"pem": exposed[2:].sum(), "birth_related": exposed.sum(), "other": exposed.sum()}
    return found | {f"{name}_mortality": (deaths[at], years) for at, (name, years) in enumerate(times.items(), start=3)}


HAZARDS = [f"{state}_onset" for state in ("mild", "mam", "sam")]
HAZARDS += [f"{name}_{effect}" for name in INFECTIONS for effect in ("incidence", "duration", "mortality")]
HAZARDS += ["pem_mortality", "birth_related_mortality", "other_mortality"]


def multiplied(before, after, ratios):
    """Every hazard is its baseline's times its ratio, or 1."""
    before, after = hazards(before), hazards(after)
    for name in HAZARDS:
        ratio = ratios.get(name, 1) ** (-1 if name.endswith("duration") else 1)
        found = np.divide(*after[name]) / np.divide(*before[name])
        if name.endswith("mortality"):  # expected deaths over time give the hazard itself
            assert found == pytest.approx(ratio), name
        else:
            agrees(np.log(found), np.log(ratio), np.sqrt(1 / before[name][0] + 1 / after[name][0]))


@pytest.mark.parametrize("effect", [*HAZARDS, "mortality"])
@pytest.mark.slow
def test_an_effect_multiplies_its_own_hazard_and_no_other(effect):
    (_, before), (_, after) = with_own({"effects": {effect: 0.6}}, **world())
    multiplied(before, after, {name: 0.6 for name in HAZARDS if name == effect or name.endswith(f"_{effect}")})


def test_two_programmes_on_one_hazard_multiply():
    other = {"programmes.other.effects": {"mam_onset": 0.5, "mortality": 0.5}, "interventions.other.coverage": 1}
    (_, before), (_, after) = with_own({"effects": {"mam_onset": 0.6, "lri_mortality": 0.6}}, **world(), **other)
    halved = {name: 0.5 for name in HAZARDS if name.endswith("mortality")}
    multiplied(before, after, halved | {"mam_onset": 0.3, "lri_mortality": 0.3})


def test_effects_on_stunting_and_weight_last_for_life_and_the_others_while_covered():
    effects = {"severe_stunting": 0.5, "moderate_stunting": 0.7, "sam_onset": 0.2, "grams": 80}
    changes = world() | {"parameters.stunting.fall_per_gram": 0}
    (without, before), (children, after) = with_own({"until_months": 9, "effects": effects}, children=40_000, **changes)
    multiplied(before, after, {})
    assert children["grams"] - without["grams"] == pytest.approx(80)
    girls = children[(children["age_group"] == 5) & (children["sex"] == 0)]
    share_agrees(np.bincount(girls["stunting"])[2:], len(girls), np.array([0.20675 * 0.7, 0.19656 * 0.5]))


def test_effects_on_breastfeeding():
    effects = {"non_exclusive_feeding": 0.2, "discontinued_feeding": 1.5}
    _, (children, _) = with_own({"effects": effects}, children=60_000, **plain_world())
    young, older = (children[children["age_group"] == group]["feeding"] for group in (2, 4))
    share_agrees(np.bincount(young)[[0, 2, 3]], len(young), np.array([1 - 0.078, 0.038, 0.04]))
    share_agrees(older.sum(), len(older), 0.25 * 1.5)


def test_an_effect_on_newborns_reaches_their_direct_causes():
    (_, before), (_, after) = with_own({"until_months": 1, "effects": {"mortality": 0.5}}, children=60_000)
    late = [cells[:, :1, 1] for cells in (before, after)]
    rates = [own["expected_deaths"].sum(axis=(0, 1, 2)) / own["years"].sum() for own in late]
    assert rates[1][5] == pytest.approx(0.5 * rates[0][5])
    assert (rates[1][[0, 1, 4]] / rates[0][[0, 1, 4]] > 0.5).all(), "more of the frail survive"
    assert after["expected_deaths"][:, :, :2].sum() < 0.62 * before["expected_deaths"][:, :, :2].sum()


@pytest.mark.parametrize(
    ("only", "share"), [("low_birth_weight", None), ("underweight_mother", 0.224), ("malarious", 0.6)]
)
def test_a_programme_for_some_reaches_only_them(only, share):
    _, (children, cells) = with_own({"only": only, "priced_by": "birth", "effects": {"mam_onset": 0}}, **world())
    covered, births = children["effects"]["onset"][:, 1] == 0, cells["births"].sum(axis=(0, 1, 2))
    if share:
        share_agrees(covered.sum(), len(covered), share)
    else:
        assert np.array_equal(covered, children["grams"] <= 2500)
    assert children["episodes"][covered].sum() == 0 < children["episodes"][~covered].sum()
    paid = cells["units"][..., OWN].sum()
    assert paid == covered[children["born"] >= 0].sum() == cells["eligible"][..., OWN].sum()
    assert only != "underweight_mother" or paid == births[1]


@pytest.mark.parametrize(("state", "index"), [("mam", 2), ("sam", 3)])
def test_a_course_follows_each_cure_by_treatment_for_its_days(state, index):
    treated = {f"parameters.{state}_treatment": {"coverage": 1, "efficacy": 1, "wait_days": 0}}
    changes = {key: value for key, value in world().items() if f"{state}_treatment" not in key} | treated
    definition = {"only": f"after_{state}_cure", "days": 30, "priced_by": "course", "effects": {"mam_onset": 0}}
    _, (_, cells) = with_own(definition, **changes)
    assert cells["units"][..., OWN].sum() == cells["moves"][:, :, 3:, index, 1].sum() > 1_000
    scenario = load(changes | FROM_THE_START | {"programmes.own": definition, "interventions.own.coverage": 1})
    story = amsim.trace(scenario, age_months=7, wasting=state).run().history()
    cure, begins, ends = (
        story.age_years[story.description.str.contains(words)].iloc[0]
        for words in ("recovers with treatment", "is now covered by own", "no longer covered by own")
    )
    assert begins == cure and (ends - cure) * YEAR == pytest.approx(30)
    assert (
        not story[story.age_years.between(cure, ends, "right")]
        .description.str.contains("from mild wasting to MAM")
        .any()
    )


def test_a_cure_during_a_course_starts_another():
    changes = {"parameters.mam_treatment.coverage": 0.6, "calibration.method": "recovery"}
    _, (_, cells) = with_own({"only": "after_sam_cure", "days": 900, "priced_by": "course"}, **changes)
    assert cells["units"][..., OWN].sum() == cells["moves"][..., 3, 1].sum()


@pytest.mark.parametrize("pricing", ["child_year", "child", "birth", "course", *(f"{it}_episode" for it in INFECTIONS)])
@pytest.mark.slow
def test_each_way_of_pricing(pricing):
    definition = {"priced_by": pricing, "from_months": 12, "until_months": 24}
    _, (children, cells) = with_own(definition, **world())
    first_birthdays = ((children["born"] + 1 >= 0) & (children["age_reached"] >= 1)).sum()
    units = {"child_year": cells["years"][:, :, 4].sum(), "birth": cells["births"].sum()}
    units |= {f"{name}_episode": cells["cases"][:, :, 4][..., at].sum() for at, name in enumerate(INFECTIONS)}
    expected = units.get(pricing, first_birthdays)
    assert [cells["units"][..., OWN].sum(), cells["cost"][..., OWN].sum()] == pytest.approx([expected, 3 * expected])
    _, (_, half) = with_own(definition, 0.5, **world())
    agrees(half["units"][..., OWN].sum() / expected, 0.5, np.sqrt(0.5 / first_birthdays))


def test_what_is_given_once_is_kept_and_a_seasonal_course_is_paid_each_season():
    months = {"interventions.own.months": [6, 7], "run.end": "2026-09-30"}
    for pricing, kept in (("child", True), ("course", False)):
        _, (children, cells) = with_own({"priced_by": pricing}, children=2_000, **months, **plain_world())
        through = (children["born"] < 4) & (children["age_reached"] < 5)
        assert (children["covered"][through] >> OWN & 1 == kept).all()
        june = cells[5::12]
        rate_agrees(june["units"][..., OWN].sum(), 5 * 2_000, 1 / 5 * (304 + 30) / YEAR if kept else 1 + 30 / YEAR / 5)


def test_a_programme_adds_to_the_effects_of_one_it_includes_and_replaces_its_price():
    plain = {
        "programmes.plain": {"unit_cost": 1, "effects": {"other_mortality": 0.5}},
        "interventions.plain.coverage": 0.7,
    }
    _, (children, cells) = with_own({"includes": "plain", "effects": {"other_mortality": 0.8}}, 0.3, **plain, **world())
    effects, counts = np.unique(children["effects"]["mortality"][:, 5], return_counts=True)
    assert effects == pytest.approx([0.4, 0.5, 1])
    share_agrees(counts, len(children), np.array([0.3, 0.4, 0.3]))
    own, included = (cells["units"][..., OWN + at].sum() for at in (0, 1))
    assert own + included == pytest.approx(cells["reached"][..., OWN + 1].sum())


def test_a_copy_of_a_bundled_programme_has_its_effect_and_cost():
    copy = {"from_months": 6, "unit_cost": 2.61, "effects": {"diarrhea_incidence": 0.89}}
    changes = [
        {"interventions.preventive_zinc.coverage": 0.9},
        {"programmes.copy": copy, "interventions.copy.coverage": 0.9},
    ]
    results = amsim.run([load(own | {"name": str(at)}, children=40_000) for at, own in enumerate(changes)], workers=1)
    for name in ("deaths_averted", "extra_cost"):
        bundled, own = (measure(results, name, str(at)) for at in (0, 1))
        agrees(own.value, bundled.value, np.hypot(own.mc_error, bundled.mc_error))
    assert "copy at 90% coverage" in repr(results) and "copy" in set(results.services.intervention)


def test_a_programmes_luck_goes_by_its_name_and_changes_no_other_life():
    def defined(*names):
        changes = {f"programmes.{name}.effects.mam_onset": 0.5 if name == "real" else 1 for name in names}
        changes |= {f"interventions.{name}.coverage": 0.5 for name in names}
        return run(changes, "alt5.toml")

    same_tables(defined("idle"), defined(), ["transitions"])
    first, second = defined("real"), defined("idle", "real")
    same_tables(first, second, ["transitions"])
    same_tables(first, second, COUNT_TABLES[:4], exactly=False)


def test_forty_programmes_at_once_each_with_its_own_children_and_ages():
    changes = FROM_THE_START | plain_world(mortality={"all": 0.01})
    for number in range(40):
        ages = {"from_months": number / 8, "until_months": 60 - number / 8}
        changes[f"programmes.p{number}"] = ages | {"unit_cost": number + 1, "effects": {"mortality": 0.95}}
        changes[f"interventions.p{number}.coverage"] = 0.5
    _, (children, _) = lives(load(changes, children=5_000))
    count = np.log(children["effects"]["mortality"][children["age_group"] == 4, 5]) / np.log(0.95)
    agrees([count.mean(), count.var()], [20, 10], np.array([np.sqrt(10), 10 * np.sqrt(2)]) / np.sqrt(len(count)))
    lines = rows_of(run(changes), "services", "scenario").groupby("intervention")[["units", "cost"]].sum()
    assert [lines.cost[f"p{at}"] / lines.units[f"p{at}"] for at in range(40)] == pytest.approx(range(1, 41))
    with pytest.raises(amsim.InputError, match="Keep it to 48"):
        load(changes | {"programmes.one_more.unit_cost": 1})
