"""Where pieces are run: in this process, in local processes, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from attrs import frozen

from amsim.errors import InputError, RunError

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 60
MOST_WORKERS = 1024


@frozen
class Pool:
    executor: Executor
    size: Callable[[], int]  # how many pieces can run now; raises RunError if the pool is lost
    failures: tuple[type[BaseException], ...] = ()  # what a future raises when its worker is lost


class _Here(Executor):
    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*arguments, **keywords))
        return future


def available_cores() -> int:
    import loky

    return int(loky.cpu_count())


def open_pool(workers: int, scheduler: str | None) -> AbstractContextManager[Pool]:
    return _cluster(scheduler) if scheduler else _local(workers)


def local_executor(workers: int, in_background: bool = False) -> Any:
    """Loky starts workers without fork and without importing the user's script again, and notices when one dies."""
    import loky

    single = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    return loky.ProcessPoolExecutor(workers, initializer=_serve, initargs=(os.getpid(), in_background), env=single)


@contextmanager
def _local(workers: int) -> Iterator[Pool]:
    if workers == 1:
        yield Pool(_Here(), lambda: 0)
        return
    import loky

    executor = local_executor(workers)
    try:
        yield Pool(executor, lambda: workers, (loky.BrokenProcessPool,))
    finally:
        executor.shutdown(kill_workers=True)


def _serve(parent: int, in_background: bool) -> None:
    """Leave Ctrl-C and warnings to the parent, and do not outlive it."""
    import psutil

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    if in_background and hasattr(os, "nice"):
        os.nice(10)
    logging.getLogger("amsim").disabled = True
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask. In amsim\'s folder, run: pip install ".[dask]"') from None
    for part in ("client", "batched", "comm", "core"):  # their tracebacks would bury the messages below
        logging.getLogger(f"distributed.{part}").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address} ({error}). Check that it is running.") from error
    last_seen = time.monotonic()

    def size() -> int:
        nonlocal last_seen
        try:
            if client.status != "running":
                raise OSError(client.status)
            threads = sum(client.sync(client.scheduler.ncores, callback_timeout=NO_WORKER_SECONDS).values())
        except OSError as error:
            raise RunError(f"The Dask scheduler at {address} was lost. Start it again.") from error
        if threads:
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > NO_WORKER_SECONDS:
            raise RunError(f"The scheduler at {address} had no worker for {NO_WORKER_SECONDS} seconds. Start some.")
        return int(threads)

    try:
        yield Pool(client.get_executor(pure=False), size, (distributed.KilledWorker, CancelledError, OSError))
    finally:
        with suppress(Exception):  # a lost scheduler cannot be told goodbye
            client.close(timeout=2)
