import math

import numpy as np
import pandas as pd
import pytest
import simpy
from helpers import COUNT_TABLES, SCENARIOS, YEAR, agrees, load, run, same_tables, share_agrees

import amsim
from amsim.engines.catchment import live_in_catchment
from amsim.engines.clinic import Clinic
from amsim.inputs.scenarios.scenario import Clinics
from amsim.model.registry.cell import new_registry
from amsim.questions.preparation import prepared

SMALL = {"clinics.catchment": 40}


@pytest.mark.parametrize("wait_days", [14, 0])
@pytest.mark.slow
def test_ample_places_and_stock_give_the_unconstrained_result(wait_days):
    world = {"parameters.sam_treatment.wait_days": wait_days}
    ample = run(world | SMALL | {"clinics.places": 40, "clinics.delivery_sachets": 10**6}, "alt5.toml", engine="simpy")
    free = run(world, "alt5.toml")
    queued = ample.person_time.treatment == "queued"
    assert ample.person_time[queued].person_years.sum() == 0
    ample.tables["person_time"] = ample.person_time[~queued].reset_index(drop=True)
    same_tables(ample, free, ["transitions"])
    same_tables(ample, free, (*COUNT_TABLES, "summary"), exactly=False)


@pytest.mark.parametrize("lacking", ["places", "delivery_sachets"])
@pytest.mark.slow
def test_no_places_or_no_stock_give_the_result_of_zero_coverage(lacking):
    shut = run(SMALL | {f"clinics.{lacking}": 0, "clinics.start": "2021-06-01", "name": "none"}, engine="simpy")
    cut = {f"interventions.{name}_treatment.coverage": 0 for name in ("sam", "mam")}
    zero = run(cut | {"scale_up": {"start": "2021-06-01", "end": "2021-06-01"}, "name": "none"})
    for name in ("transitions", "burden", "services"):
        first, second = (each.tables[name].query("scenario == 'none'") for each in (shut, zero))
        pd.testing.assert_frame_equal(first, second, rtol=1e-9)


def test_a_clinic_as_an_mmc_queue_matches_erlang():
    servers, arrivals, service = 3, 2.4, 1.0
    env, luck, waits = simpy.Environment(), np.random.default_rng(1), []
    clinic = Clinic(env, Clinics(places=servers))

    def door():
        for _ in range(60_000):
            yield env.timeout(luck.exponential(1 / arrivals))

            def admit(came=env.now):
                waits.append(env.now - came)
                return luck.exponential(1 / service)

            env.process(clinic.visit(0, 60, admit))

    env.process(door())
    env.run()
    load_ = arrivals / service
    full = load_**servers / math.factorial(servers) / (1 - load_ / servers)
    waiting = full / (full + sum(load_**n / math.factorial(n) for n in range(servers)))
    for values, expected in (
        (np.array(waits) > 0, waiting),
        (np.array(waits), waiting / (servers * service - arrivals)),
    ):
        means = values.reshape(30, -1).mean(axis=1)
        agrees(means.mean(), expected, means.std(ddof=1) / np.sqrt(30))


def test_sam_goes_first_and_a_timer_of_an_ended_episode_never_fires():
    env, admitted = simpy.Environment(), []
    clinic = Clinic(env, Clinics(places=1))

    def come(name, programme, stay):
        return env.process(clinic.visit(programme, 60, lambda: admitted.append((name, env.now)) or stay))

    def story():
        first = come("first", 0, 10)
        yield env.timeout(1)
        come("mam", 0, 1)
        leaves = come("leaves", 1, 1)
        come("sam", 1, 20)
        yield env.timeout(1)
        leaves.interrupt()
        first.interrupt()

    env.process(story())
    env.run()
    assert admitted == [("first", 0), ("sam", 2), ("mam", 22)] and clinic.places.count == 0


def test_food_goes_to_sam_first_and_to_the_next_child_when_one_leaves():
    env, admitted = simpy.Environment(), []
    clinic = Clinic(env, Clinics(delivery_sachets=1_000))

    def come(name, programme):
        return env.process(
            clinic.visit(programme, (60, 150)[programme], lambda: admitted.append((name, env.now)) or 99)
        )

    def story():
        come("mam", 0)
        yield env.timeout(1)
        come("sam", 1)
        leaves = come("leaves", 1)
        yield env.timeout(1)
        clinic.shelf.put(150 + 100)
        yield env.timeout(1)
        leaves.interrupt()

    env.process(story())
    env.run()
    assert admitted == [("sam", 2), ("mam", 3)] and clinic.shelf.level == 40


def test_deliveries_are_missed_and_late_as_often_as_stated():
    env, cycles = simpy.Environment(), 4_000
    plan = Clinics(delivery_sachets=1, storage_sachets=10**6, missed_share=0.2, late_share=0.3, late_days=10)
    clinic = Clinic(env, plan)
    env.process(clinic.supply(0, cycles * 30 / YEAR, np.random.default_rng(1)))
    env.run()
    days = np.array([entry[0] for entry in clinic.log[2:]]) * YEAR  # after the opening note and the first stock
    phases, counts = np.unique((days % 30).round(3), return_counts=True)
    share_agrees(len(days), cycles, 0.8)
    share_agrees(counts.min(), len(days), 0.3)
    assert len(phases) == 2 and (phases[counts.argmin()] - phases[counts.argmax()]) % 30 == pytest.approx(10, abs=0.01)


@pytest.mark.slow
def test_a_child_in_the_queue_leaves_it_when_coverage_is_cut():
    cut = {f"interventions.{name}_treatment.coverage": 0 for name in ("sam", "mam")}
    step = {"scale_up": {"start": "2024-01-01", "end": "2024-01-01"}, "clinics": {"catchment": 1_000, "places": 3}}
    results = run(cut | step, engine="simpy")
    queue = results.clinics.query("scenario == 'scenario'").set_index("year").queue_length
    assert queue[2023] > 5 and queue[2024] == 0
    assert results.treatment.query("scenario == 'scenario' and year >= 2024").enrolled.sum() == 0


@pytest.mark.parametrize("discharge_days", [84, 3650])
def test_no_place_or_sachet_is_lost_when_children_die_recover_or_turn_five(discharge_days):
    plan = {
        "catchment": 1_000,
        "places": 14,
        "delivery_sachets": 800,
        "missed_share": 0.2,
        "late_share": 0.3,
        "start": "2010-01-01",
    }
    changes = {"clinics": plan | {"discharge_days": discharge_days}, "survey.under_five_mortality": 300}
    (_, scenario), world = prepared(load(changes, "alt1.toml", engine="simpy", children=1_000))
    model = world.model(scenario)
    registry = new_registry(model)
    children, clinic = live_in_catchment(model, registry, np.arange(world.lives), scenario.clinics, 0)

    assert clinic.delivered == clinic.dispensed + clinic.shelf.level
    assert clinic.dispensed == registry["units"][..., :2].sum(axis=(0, 1, 2)) @ [60, 150]
    here = children[children["now"] >= model.constants[0].end]
    responding, not_responding, queued = ((here["treatment"] == state).sum() for state in (2, 3, 4))
    treated = clinic.places.count - len(clinic.shelf.get_queue)
    assert len(clinic.places.queue) + len(clinic.shelf.get_queue) == queued > 0
    assert responding + not_responding * (discharge_days > 2000) <= treated <= responding + not_responding
    cells = registry[:-1]
    assert cells["deaths_queued"].sum() > 0 and cells["stock_out_years"].sum() > 0
    assert cells["years"].sum() == pytest.approx((children["now"].clip(0) - children["born"].clip(0)).sum())


@pytest.mark.slow
def test_non_responders_are_discharged_after_the_set_time():
    never = {f"interventions.{name}_treatment.efficacy": 0 for name in ("sam", "mam")}
    changes = never | {
        "clinics": {"catchment": 1_000, "discharge_days": 1},
        "scale_up": {"start": "2010-01-01", "end": "2010-01-01"},
    }
    results = run(changes, engine="simpy")
    enrolled = results.treatment.query("scenario == 'scenario'").enrolled.sum()
    place_days = results.clinics.query("scenario == 'scenario'").places_in_use.mean() * 2 * 5 * YEAR
    assert 0.98 * enrolled < place_days < 1.002 * enrolled  # a few leave within the day


def test_limits_show_in_the_report_and_a_trace_is_refused():
    results = run(file="clinics.toml", engine="simpy")
    last = results.clinics.iloc[-1]
    assert last.queue_length > 1 and last.sam_wait_days < last.mam_wait_days
    assert 40 < round(last.places_in_use, 6) <= 45
    assert "Coverage really achieved" in results.report()
    with pytest.raises(amsim.InputError, match="depends on other children"):
        amsim.trace(load(file="clinics.toml", engine="simpy"))


@pytest.mark.slow
def test_the_places_and_stock_found_for_a_target_reach_it(cli):
    job = ["capacity", SCENARIOS / "clinics.toml", "--children", "2000", "--workers", "1"]
    assert cli(*job, "--target", "0.7", "--out", "found")[0] == 0
    need = pd.read_csv("found/capacity.csv").iloc[-1]

    def achieved(share):
        limits = {
            "clinics.places": int(need.places * share),
            "clinics.delivery_sachets": int(need.delivery_sachets * share),
        }
        return run(limits, "clinics.toml", engine="simpy").clinics.coverage_achieved.iloc[-1]

    assert achieved(0.8) < 0.7 <= achieved(1)
    assert "No clinic can enrol 95%" in cli(*job, "--target", "0.95", "--out", "beyond")[1]
