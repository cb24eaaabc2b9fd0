"""Scenarios that share lives have the counts that each has when it is lived alone, from every birth."""

import gc
import weakref

import numpy as np
import pytest
from helpers import load, same_tables

import amsim
from amsim.engines import sharing
from amsim.engines.batches import live_until, newborns, run_children
from amsim.model.machinery.records import as_numbers
from amsim.model.registry.cell import new_registry
from amsim.questions.preparation import prepared
from amsim.study import pieces
from amsim.study.schedule import ExecutionOptions, tally_jobs

OWN = {
    "only": "after_mam_cure",
    "days": 200,
    "priced_by": "course",
    "effects": {"mam_onset": 0.3, "severe_stunting": 0.5},
}
PARTING_ON_MANY_DAYS = {
    "alt2.toml": {},
    "alt3.toml": {},
    "alt5.toml": {"scale_up": {"start": "2024-03-17", "end": "2024-03-17", "until": "2025-08-01"}},
    "lean.toml": {"scale_up.start": "2022-06-11", "interventions.mam_treatment.targeted": True},
    "baseline.toml": {"name": "cut", "interventions": {"sam_treatment.coverage": 0.1, "ifa.coverage": 0.2}},
    "alt1.toml": {"programmes.own": OWN, "interventions.own": {"coverage": 0.8, "months": [2, 3, 9]}},
}
EARLY = {"alt2.toml": {}, "alt4.toml": {"scale_up.start": "2019-05-05"}}


def shared_and_alone(files, workers=1, **run):
    compared, world = prepared([load(changes, file, **run) for file, changes in files.items()])
    (tally,) = tally_jobs([pieces.pieces_of(compared, world, counts=True)], ExecutionOptions(workers))
    for scenario, shared in zip(compared, tally.counts, strict=True):
        model = world.model(scenario)
        registry = new_registry(model)
        run_children(
            scenario.running(engine="compiled") if run["engine"] == "simpy" else scenario,
            model,
            registry,
            np.arange(world.lives),
        )
        numbers = as_numbers(registry)[:-1]
        yield shared, numbers.reshape(5, -1, *numbers.shape[1:]).sum(axis=1)


@pytest.mark.parametrize("files", [PARTING_ON_MANY_DAYS, EARLY], ids=["in the run", "before it"])
@pytest.mark.parametrize(("engine", "children"), [("compiled", 3_000), ("simpy", 600), ("timestep", 1_000)])
def test_every_count_is_that_of_an_unshared_run(files, engine, children):
    for shared, alone in shared_and_alone(files, engine=engine, children=children, step_days=7):
        np.testing.assert_allclose(shared, alone, rtol=1e-9, atol=1e-9)


@pytest.mark.slow
def test_on_two_workers_too():
    for shared, alone in shared_and_alone(EARLY, workers=2, engine="compiled"):
        np.testing.assert_allclose(shared, alone, rtol=1e-9, atol=1e-9)


def test_taking_fewer_scenarios_or_children_at_a_time_changes_nothing(monkeypatch):
    scenarios = [load(file=f"alt{n}.toml") for n in (1, 3, 4)]
    together = amsim.run(scenarios, workers=1)
    monkeypatch.setattr(pieces, "_MOST_SLOTS", 10)
    monkeypatch.setattr(sharing, "_AT_ONCE", 50)
    same_tables(amsim.run(scenarios, workers=1), together, exactly=False)


def test_lives_paused_on_simpy_do_not_hold_their_records_until_the_collector_runs():
    (scenario,), world = prepared(load(engine="simpy"))
    model = world.model(scenario)
    registry = new_registry(model)
    live_until(scenario.run, model, registry, newborns(model, registry, np.arange(40)), 1.0)  # compiles
    children = newborns(model, registry, np.arange(40))
    gc.disable()
    try:
        live_until(scenario.run, model, registry, children, 1.0)
        assert children["alive"].any()
        kept = weakref.ref(children)
        del children
        assert kept() is None
    finally:
        gc.enable()
