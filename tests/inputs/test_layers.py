"""The stack of layers, and the fingerprint of the world that they make."""

import attrs
import numpy as np
import pytest
from helpers import load, replaced, table

from amsim.calibration.baseline import Calibrator
from amsim.inputs.packs.pack import LAYERS
from amsim.inputs.scenarios.setting import Setting, fingerprint, setting_of
from amsim.questions.preparation import calibrated

KANO = {"country": "Nigeria", "region": "Kano"}


def births_in(pack):
    return pack.tables["births"].value.sum()


def test_each_layer_gives_what_a_scenario_that_stopped_there_would():
    own = replaced(births=table("births").assign(value=500, lower=None, upper=None))
    keys = {"parameters.sam_treatment.unit_cost": 7, "survey.sam_point_coverage": 0.1}
    (scenario,), world = calibrated(load(KANO | own | keys))
    stack = {layer: world.pack_of(scenario).up_to(layer) for layer in LAYERS}
    alone = {"pack": {}, "evidence": {"evidence": "current"}, "country": {"country": "Nigeria"}, "region": KANO}
    assert [pack.layer for pack in stack.values()] == list(LAYERS)
    for layer, changes in alone.items():
        theirs = load(changes).pack
        assert stack[layer].parameters == theirs.parameters
        assert all(own.same_figures(theirs.tables[name]) for name, own in stack[layer].tables.items())
    assert births_in(stack["country"]) > 10 * births_in(stack["region"]) > births_in(stack["scenario"]) == 1000
    assert stack["scenario"].parameters["sam_treatment.unit_cost"].value == 7
    coverage = [stack[layer].parameters["sam_treatment.coverage"].layer for layer in ("scenario", "survey")]
    assert coverage == ["country", "survey"]


def test_a_layer_that_is_absent_gives_the_one_beneath_and_no_tables():
    pack = load().pack
    assert pack.up_to("country") is pack.up_to("pack") is not pack and pack.given_by("country") == ()


def changed_by(changes, beside=KANO, **run):
    one, other = (fingerprint(setting_of([it])) for it in (load(beside), load(beside | changes, **run)))
    return {key for key in one | other if one.get(key) != other.get(key)}


def test_the_fingerprint_names_whatever_calibration_reads():
    differences = {
        "evidence": {"evidence": "study_2022"},
        "model": {"model": "chain"},
        "dates": {"run.end": "2030-12-31"},
        "calibration": {"calibration.method": "recovery"},
        "survey": {"survey.births": 900},
        "seasons": {"seasons.onset": [2] + [1] * 11},
        "vulnerability": {"vulnerability.slows_recovery": False},
        "treated": {"parameters.sam_treatment.coverage": 0},
    }
    assert {*differences, "pack", "rules"} == set(attrs.fields_dict(Setting))
    for name, changes in differences.items():
        assert name in {key.partition(".")[0] for key in changed_by(changes)}
    assert changed_by({"parameters.sam_treatment.visit_days": 14}) == {"parameters.sam_treatment.visit_days"}
    assert changed_by({"region": "Borno"}) == {"region"}
    assert changed_by(replaced(incidence=table("incidence"))) == {"tables.incidence"}


def test_a_countrys_figure_typed_again_is_another_world_since_it_then_holds_where_the_rates_were_measured():
    value = load(KANO).pack.parameters["ifa.coverage"].value
    assert changed_by({"parameters.ifa.coverage": value}) == {"parameters.ifa.coverage"}


def test_the_plan_and_the_run_are_no_part_of_the_fingerprint():
    plan = {"interventions.sqlns.coverage": 0.9, "scale_up.end": "2025-01-01", "economics.discount_rate": 0.1}
    assert changed_by(plan, children=77, seed=5, draws=3) == set()


def test_a_table_that_another_machine_rounded_otherwise_has_the_same_fingerprint():
    setting = setting_of([load()])
    own = setting.pack.tables["mortality"]

    def with_values(value):
        pack = attrs.evolve(setting.pack, tables=setting.pack.tables | {"mortality": attrs.evolve(own, value=value)})
        return fingerprint(attrs.evolve(setting, pack=pack))

    assert with_values(own.value) == with_values(own.value * (1 + 2e-16)) != with_values(own.value * 1.0001)


@pytest.mark.parametrize("second", [{"country": "Chad"}, {"country": "Mali", "survey.wasting_prevalence": 0.2}])
def test_places_share_one_solution_for_where_the_rates_were_measured_and_a_plan_needs_none(monkeypatch, second):
    first = calibrated(load({"country": "Mali"}), remember=True)[1]
    assert calibrated(load(second))[1].of_recovery is first.of_recovery
    monkeypatch.setattr(Calibrator, "solve", None)
    again = calibrated(load({"country": "Mali", "interventions.sqlns.coverage": 0.5}, children=4_000), remember=True)[1]
    assert np.array_equal(again.rates, first.rates) and again.lives == pytest.approx(2 * first.lives, abs=1)
