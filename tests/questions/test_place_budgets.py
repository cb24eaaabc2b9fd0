"""A budget among places: what it may buy, and how the choice is searched for."""

import signal
import threading
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from helpers import SCENARIOS

import amsim
from amsim.analysis import allocation
from amsim.analysis.allocation import GAP, allocated_apart, best_allocation, even_allocation
from amsim.analysis.summary import pick
from amsim.questions.packages import Packages
from amsim.questions.places import work
from amsim.questions.places.plan import Budget
from amsim.questions.preparation import prepared
from amsim.study.schedule import ExecutionOptions

PLAN = 'country = "Kenya"\n[interventions.sam_treatment]\ncoverage = 0.6\n'
TABLE = """place,children_under_five,wasting_prevalence,sam_prevalence,under_five_mortality,sam_point_coverage
Served,50000,0.16,0.03,30,0.55
Unserved,400000,0.08,0.015,110,0.05
"""


@pytest.fixture
def share(cli, monkeypatch):
    monkeypatch.setattr("amsim.questions.places.budget.allocated_apart", best_allocation)  # which saves a process

    def call(*options, plan=PLAN):
        Path("plan.toml").write_text(plan)
        Path("places.csv").write_text(TABLE)
        small = ("--children", "3000", "--workers", "1", "--out", "out")
        status, said, error = cli("places", "plan.toml", "places.csv", *small, *options)
        return status, " ".join((said + error).split())

    return call


@pytest.mark.parametrize("levels", [(), ("--levels", "0.1,0.6")])
def test_a_place_that_is_already_above_the_target_is_not_cut_to_pay_for_another(share, levels):
    status, said = share("--budget", "100000", *levels)
    assert status == 0 and "Every place is therefore run by the chain" in said
    served = pd.read_csv("out/packages.csv").query("place == 'Served'")
    assert not served[["extra_cost", "dalys_averted"]].to_numpy().any()
    bought = pd.read_csv("out/allocation.csv").set_index("place")
    assert bought.coverage["Served"] > 0.6 and bought.extra_cost["Unserved"] <= 100_000


def test_a_floor_is_paid_for_first_and_one_that_is_too_dear_is_priced(share):
    status, said = share("--budget", "1000", "--floor", "0.3")
    price = said.split("every place costs ")[1].split()[0]
    assert status == 2 and "Lower --floor" in said
    status, said = share("--budget", price, "--floor", "0.3", "--resume")
    bought = pd.read_csv("out/allocation.csv").set_index("place")
    assert status == 0 and "30%, the floor" in said
    assert bought.coverage["Unserved"] == 0.3 and bought.extra_cost["Served"] == 0
    survey = pd.read_csv("places.csv").iloc[1].to_dict()
    keys = {"survey": survey, "model": "chain", "interventions.sam_treatment.coverage": 0.3}
    alone = amsim.run(amsim.load("plan.toml", keys, children=3000, engine="compiled"), workers=1)
    assert bought.extra_cost.sum() == pytest.approx(pick(alone.summary, "extra_cost").value["plan"])
    assert bought.extra_cost.sum() == pytest.approx(int(price.replace(",", "")), abs=1)


def test_a_floor_needs_sam_treatment_in_the_scenario(share):
    status, said = share("--budget", "9", "--floor", "0.3", plan=PLAN.replace("sam_", "mam_"))
    assert status == 2 and "Add [interventions.sam_treatment]" in said


@pytest.mark.parametrize("draws", [0, 2])
def test_each_package_is_simulated_once_and_gives_what_combinations_would(monkeypatch, draws):
    scenario = amsim.load(SCENARIOS / "alt1.toml", children=2000, engine="compiled", draws=draws)
    offer = Packages(*prepared(scenario), ExecutionOptions(1), (), steps=2)
    offer.simulate(offer.grid)
    sizes, pieces_of = [], work.pieces_of
    monkeypatch.setattr(work, "pieces_of", lambda own, *a, **k: sizes.append(len(own)) or pieces_of(own, *a, **k))
    found = work._simulate(
        work._Piece(scenario, Budget(0, "dalys", offer.groups, (), 2, offer.grid, 0), work.model_digest())
    )
    expected = [pick(offer.summary, it).value[found.package_names] for it in work.PACKAGE_MEASURES]
    assert found.packages == pytest.approx(np.transpose(expected)) and sizes == [9]


@pytest.mark.parametrize("seed", range(5))
def test_the_allocation_is_exhaustive_searchs_within_the_budget_and_never_worse_with_more(seed):
    luck = np.random.default_rng(seed)
    costs, effects = (
        luck.lognormal(at, 1.5, (5, 4)) * luck.choice([-0.1, 1], (5, 4), p=[0.1, 0.9]) * [0, 1, 1, 1] for at in (14, 8)
    )
    every = np.array(
        [[own[range(5), choice].sum() for own in (costs, effects)] for choice in product(range(4), repeat=5)]
    )
    averted = []
    # Some budgets are a cent short of a package.
    for budget in np.sort([0, *luck.choice(every[:, 0].clip(1), 4) - 0.01, *luck.uniform(0, every[:, 0].max(), 4)]):
        even = even_allocation(costs, effects, np.arange(1, 6), budget)
        best, gap = best_allocation(costs, effects, budget, [0] * 5, seconds=np.inf)
        averted.append(effects[range(5), best].sum())
        assert max(costs[range(5), best].sum(), costs[range(5), even].sum()) <= budget
        assert averted[-1] == pytest.approx(every[every[:, 0] <= budget, 1].max()) and gap <= GAP
        assert effects[range(5), even].sum() <= averted[-1] * (1 + 1e-9)
    assert np.diff(averted).min() >= 0


def alike_but_for_size(count=90):
    """Each dollar does the same everywhere, so the very best is a subset sum, and takes hours to prove."""
    sizes = np.random.default_rng(1).integers(8_000, 90_000, (count, 1))
    return sizes * np.linspace(0, 0.9, 11), sizes * np.linspace(0, 0.9, 11) / 130


def test_places_alike_but_for_size_are_shared_out_to_within_the_stated_gap():
    costs, effects = alike_but_for_size()
    best, gap = best_allocation(costs, effects, 1_500_000.5, [0] * 90, seconds=np.inf)
    assert gap <= GAP and 1_500_000.5 / (1 + GAP) <= costs[range(90), best].sum() <= 1_500_000.5


def test_a_search_with_no_time_gives_the_known_choice_and_claims_nothing():
    assert best_allocation(*alike_but_for_size(), 1_500_000, [1] * 90, seconds=0) == ([1] * 90, np.inf)


def test_what_the_solver_writes_is_not_shown(monkeypatch, capfd):
    def chatty(*_):
        import os

        return os.write(1, b"HighsMipSolverData")

    monkeypatch.setattr(allocation, "best_allocation", chatty)
    assert allocated_apart([], [], 0, []) == 18 and not capfd.readouterr().out


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_ctrl_c_stops_a_search_and_leaves_no_process(monkeypatch, tmp_path):
    started, over = tmp_path / "started", threading.Event()

    def endless(*_):
        import os
        import time

        started.with_suffix(".part").write_text(str(os.getpid()))
        started.with_suffix(".part").rename(started)
        time.sleep(600)

    def interrupt():
        while not over.wait(0.02):
            if started.exists():
                return signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    monkeypatch.setattr(allocation, "best_allocation", endless)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            allocated_apart([], [], 0, [])
    finally:
        over.set()
        signal.signal(signal.SIGINT, before)
    assert not psutil.pid_exists(int(started.read_text()))
