"""Runs that are stopped, with real processes on this machine alone."""

import errno
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from helpers import COUNT_TABLES, SCENARIOS, load, run, same_tables

import amsim
from amsim.files import claimed
from amsim.study import checkpoint, executors, manifest

DRAWS = 24
JOB = [SCENARIOS / "alt1.toml", "--engine", "compiled", "--children", "8000", "--draws", str(DRAWS), "--out", "run"]
TABLES = (*COUNT_TABLES, "summary", "draws", "validation")
PATIENCE = 300  # only so that a hang ends as a failure
posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture(scope="module")
def unbroken():
    return run(file="alt1.toml", children=8_000, draws=DRAWS)


@contextmanager
def started(*arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    process = psutil.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, start_new_session=True
    )
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in (*process.children(recursive=True), process):
                each.kill()


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def part_way():
    until(lambda: len(list(Path("run/progress").glob("piece-*"))) >= 3)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.mark.slow
def test_a_killed_run_is_not_read_as_finished_and_resumes_to_the_same_result(cli, unbroken):
    with started("amsim", *JOB, "--workers", "2") as process:
        part_way()
        workers = process.children()
        process.kill()
        until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers))
    with pytest.raises(amsim.InputError, match="unfinished"):
        amsim.read("run")
    assert cli("validate", "run")[0] == cli("report", "run")[0] == cli(*JOB)[0] == 2
    assert cli(*JOB, "--resume", "--workers", "1")[0] == 0
    same_tables(amsim.read("run"), unbroken, TABLES)


@posix
@pytest.mark.slow
def test_ctrl_c_says_how_to_resume():
    with started("amsim", *JOB, "--workers", "2") as process:
        part_way()
        os.killpg(process.pid, signal.SIGINT)
        message = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 130 and '--out "run" --resume' in message and "Traceback" not in message


@pytest.mark.slow
def test_a_dead_worker_is_a_clear_error():
    with started("amsim", *JOB, "--workers", "2") as process:
        part_way()
        max(process.children(), key=lambda each: each.memory_info().rss).kill()
        message = process.communicate(timeout=PATIENCE)[1]
    assert (
        process.returncode == 3 and "A worker died" in message and "--resume" in message and "Traceback" not in message
    )


@pytest.mark.slow
def test_a_full_disk_is_a_clear_error_and_loses_nothing(cli, monkeypatch, unbroken):
    save, calls = np.savez, []

    def filling(path, **arrays):
        calls.append(path)
        if len(calls) > 22:
            path.write_bytes(b"half")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        save(path, **arrays)

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", filling)
        status, _, message = cli(*JOB, "--workers", "1")
    assert status == 3 and "No space left" in message and not list(Path("run").rglob(".partial*"))
    assert cli(*JOB, "--resume", "--workers", "1")[0] == 0
    same_tables(amsim.read("run"), unbroken, TABLES)


def test_a_run_without_draws_resumes_too():
    def stop(done, total):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        amsim.run(load(file="alt1.toml"), out="run", progress=stop)
    same_tables(amsim.run(load(file="alt1.toml"), out="run", resume=True), run(file="alt1.toml"), TABLES)
    assert not Path("run/progress").exists()


@pytest.mark.slow
def test_a_run_extends_to_more_draws_and_refuses_any_other_change(cli, monkeypatch, unbroken):
    assert cli(*JOB, "--draws", "3")[0] == 0
    for change, words in (
        ("run.seed=2", "run.seed"),
        ("parameters.sqlns.unit_cost=1", "parameters"),
        ("interventions.sam_treatment.coverage=0.8", "interventions"),
    ):
        status, _, message = cli(*JOB, "--resume", "--set", change)
        assert status == 2 and words in message
    assert cli(*JOB, "--resume", "--draws", "2")[0] == 2
    with monkeypatch.context() as patch:
        patch.setattr(manifest, "model_digest", lambda: "edited")
        assert "amsim's model" in cli(*JOB, "--resume")[2]
    assert cli(*JOB, "--resume", "--workers", "1")[0] == 0
    same_tables(amsim.read("run"), unbroken, TABLES)


@pytest.mark.slow
def test_checkpoints_write_each_draw_once(monkeypatch):
    save, sizes = np.savez, {}

    def noting(path, **arrays):
        save(path, **arrays)
        sizes.setdefault(path.name.split("-")[2], []).append(path.stat().st_size)

    monkeypatch.setattr(np, "savez", noting)
    monkeypatch.setattr(checkpoint, "_FOLD_EVERY", 2)
    amsim.run(load(file="alt1.toml", children=50, draws=6), workers=1, out="run")
    assert {kind: (len(own), len(set(own))) for kind, own in sizes.items()} == {
        "piece": (6, 1),
        "draws": (3, 1),
        "sum.npz": (3, 1),
    }


def test_a_folder_in_use_is_refused_even_before_anything_is_in_it(cli):
    def intrude(done, total):
        if done == 0:
            for command in (JOB, [*JOB, "--resume"], ["init", "run"], ["combinations", JOB[0], "--out", "run"]):
                assert cli(*command)[0] == 2

    with claimed(Path("run")):
        intrude(0, 1)
        assert "in use by another run" in cli(*JOB)[2]
    assert not Path("run").exists()
    results = amsim.run(load(), out="run", progress=intrude)
    same_tables(amsim.read("run"), results)
    assert [path.name for path in Path("run").glob(".*")] == [".in-use"]


@pytest.mark.slow
def test_of_two_runs_started_together_on_one_folder_one_is_refused():
    job = ["amsim", JOB[0], "--engine", "compiled", "--children", "500", "--out", "run", "--seed"]
    with started(*job, 1) as first, started(*job, 2) as second:
        statuses = [each.wait(PATIENCE) for each in (first, second)]
    assert sorted(statuses) == [0, 2]
    assert amsim.read("run").manifest["scenarios"][0]["run"]["seed"] == statuses.index(0) + 1


def test_an_unreachable_scheduler_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 1)
    status, _, message = cli(*JOB, "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert status == 2 and "Cannot reach a Dask scheduler" in message and not Path("run").exists()


@contextmanager
def cluster():
    port = free_port()
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    worker = ["distributed.cli.dask_worker", address, "--nthreads", "1", "--no-nanny", *local]
    with (
        started("distributed.cli.dask_scheduler", "--port", port, *local) as scheduler,
        started(*worker) as one,
        started(*worker),
    ):
        yield address, scheduler, one


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_result(unbroken):
    with cluster() as (address, _, worker), started("amsim", *JOB, "--scheduler", address) as process:
        part_way()
        worker.kill()
        message = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 0, message
    same_tables(amsim.read("run"), unbroken, TABLES)


@pytest.mark.slow
def test_places_on_a_dask_cluster_give_what_they_give_here(cli):
    Path("places.csv").write_text("place,wasting_prevalence,births\nNorth,0.15,9000\nSouth,0.05,4000\n")
    job = ["places", SCENARIOS / "alt1.toml", "places.csv", "--children", "2000", "--draws", "2"]
    with cluster() as (address, *_):
        assert (
            cli(*job, "--scheduler", address, "--out", "there")[0]
            == cli(*job, "--workers", "1", "--out", "here")[0]
            == 0
        )
    assert Path("there/places.csv").read_text() == Path("here/places.csv").read_text()


@pytest.mark.slow
def test_a_scheduler_lost_mid_run_is_a_clear_error():
    with cluster() as (address, scheduler, _), started("amsim", *JOB, "--scheduler", address) as process:
        part_way()
        scheduler.kill()
        message = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 3 and "was lost" in message and "Traceback" not in message, message
