"""Scenarios that share lives have the counts that each has when it is lived alone, from every birth."""

import numpy as np
import pytest
from helpers import GROWTH, STUDY, load, same_tables

import amsim
from amsim.engines import sharing
from amsim.engines.batches import run_children
from amsim.model.machinery.records import as_numbers
from amsim.model.registry.cell import as_cells, new_registry
from amsim.questions.preparation import prepared
from amsim.study import pieces
from amsim.study.schedule import ExecutionOptions, tally_jobs

OWN = {
    "only": "after_mam_cure",
    "days": 200,
    "priced_by": "course",
    "effects": {"mam_onset": 0.3, "severe_stunting": 0.5},
}
PARTING_ON_MANY_DAYS = [
    ("alt2.toml", {}),
    ("alt3.toml", {}),
    ("alt5.toml", {"scale_up": {"start": "2024-03-17", "end": "2024-03-17", "until": "2025-08-01"}}),
    ("lean.toml", {"scale_up.start": "2022-06-11", "interventions.mam_treatment.targeted": True}),
    ("baseline.toml", {"name": "cut", "interventions": {"sam_treatment.coverage": 0.1, "ifa.coverage": 0.2}}),
    ("alt1.toml", {"programmes.own": OWN, "interventions.own": {"coverage": 0.8, "months": [2, 3, 9]}}),
    ("alt1.toml", {"name": "at once", "interventions.sam_treatment.wait_days": 0, "scale_up.end": "2023-01-01"}),
    ("alt1.toml", {"name": "after a cure", "programmes.own": OWN, "interventions.own.coverage": 0.7}),
]
EARLY = [("alt2.toml", {}), ("alt4.toml", {"scale_up.start": "2019-05-05"})]


def treating(sam, mam, efficacy):
    targets = {"sam_treatment": {"coverage": sam, "efficacy": efficacy}, "mam_treatment.coverage": mam}
    return "alt1.toml", {"name": f"{sam} {mam} {efficacy}", "interventions": targets}


GRID = [treating(sam, mam, efficacy) for sam in (0.1, 0.7, 1) for mam in (0.05, 0.9) for efficacy in (0.3, 0.9)]


def compared_in(evidence, files, **run):
    return prepared([load(evidence | changes, file, **run) for file, changes in files])


def counts_of(scenarios, world, workers=1):
    return tally_jobs([pieces.pieces_of(scenarios, world, counts=True, parts=2)], ExecutionOptions(workers))[0].counts


@pytest.mark.parametrize("evidence", [STUDY, GROWTH], ids=["chain", "growth"])
@pytest.mark.parametrize("files", [PARTING_ON_MANY_DAYS, EARLY, GRID], ids=["in the run", "before it", "a grid"])
@pytest.mark.parametrize(("engine", "children"), [("compiled", 3_000), ("simpy", 300), ("timestep", 500)])
@pytest.mark.rounding
def test_every_count_is_that_of_a_separate_run(evidence, files, engine, children):
    compared, world = compared_in(evidence, files, engine=engine, children=children, step_days=7)
    for scenario, shared in zip(compared, counts_of(compared, world), strict=True):
        separate = scenario.running(engine="compiled") if engine == "simpy" else scenario
        np.testing.assert_allclose(shared, counts_of([separate], world)[0], rtol=1e-9, atol=1e-9)


def test_other_criteria_for_admission_part_every_life_on_their_first_day():
    wider = ("alt1.toml", {"name": "wider", "interventions.sam_treatment.admit": ["muac < 120", "waz < -3"]})
    compared, world = compared_in(GROWTH, [wider, ("alt1.toml", {})])
    for scenario, shared in zip(compared, counts_of(compared, world), strict=True):
        np.testing.assert_allclose(shared, counts_of([scenario], world)[0], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_in_the_growth_model_too_if_it_is_told_not_to_oversample(engine):
    compared, world = compared_in(GROWTH, EARLY, oversample=False, engine=engine, children=500)
    for scenario, shared in zip(compared, counts_of(compared, world), strict=True):
        registry = new_registry(model := world.model(scenario))
        run_children(scenario, model, registry, np.arange(world.lives))
        registry["reached"][:-1, ..., :2] = as_cells(shared)["reached"][..., :2]  # which is not followed in a child
        np.testing.assert_allclose(shared, as_numbers(registry)[:-1], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
@pytest.mark.rounding
def test_under_the_chain_those_are_the_counts_of_whole_lives_from_every_birth(workers):
    compared, world = compared_in(STUDY, EARLY)
    for scenario, shared in zip(compared, counts_of(compared, world, workers), strict=True):
        registry = new_registry(model := world.model(scenario))
        run_children(scenario, model, registry, np.arange(world.lives))
        np.testing.assert_allclose(shared, as_numbers(registry)[:-1], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("evidence", [STUDY, GROWTH], ids=["chain", "growth"])
def test_over_a_grid_most_children_are_lived_once_and_the_rest_a_few_times(evidence):
    compared, world = compared_in(evidence, GRID)
    shared = sharing.SharedLives(compared, [world.model(each) for each in compared])
    children = shared.add_batch(200_000, 0)
    keys = shared.children["luck"]["key"]
    lives = np.unique(keys[keys > 0], return_counts=True)[1]
    assert len(lives) == children and np.median(lives) == 1 and 1.2 < lives.mean() < len(compared) / 4


def test_totals_alone_are_those_that_come_with_the_counts():
    compared, world = compared_in(GROWTH, GRID[:3])
    jobs = [pieces.pieces_of(compared, world, counts=counts) for counts in (True, False)]
    whole, alone = tally_jobs(jobs, ExecutionOptions(1))
    assert np.array_equal(whole.totals, alone.totals) and whole.totals.any()


def test_taking_fewer_scenarios_or_children_at_a_time_changes_nothing(monkeypatch):
    scenarios = [load(file=f"alt{n}.toml") for n in (1, 3, 4)]
    together = amsim.run(scenarios, workers=1)
    monkeypatch.setattr(pieces, "_MOST_SLOTS", 10)
    monkeypatch.setattr(sharing, "_AT_ONCE", 50)
    same_tables(amsim.run(scenarios, workers=1), together, exactly=False)
