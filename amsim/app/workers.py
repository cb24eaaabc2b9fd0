"""Where the page's work is done, so that a long answer never holds up a first look."""

import asyncio
import tempfile
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import loky

from amsim.errors import RunError
from amsim.study.executors import available_cores, local_executor

Done = TypeVar("Done")
_MOST_PROCESSES = 4


class Workers:
    def __init__(self) -> None:
        self._thread, self._processes = ThreadPoolExecutor(1), self._new_processes()
        self._tickets = tempfile.TemporaryDirectory(prefix="amsim-")

    @staticmethod
    def _new_processes() -> loky.ProcessPoolExecutor:
        return local_executor(min(max(available_cores() - 1, 1), _MOST_PROCESSES))

    @contextmanager
    def ticket(self) -> Iterator[Path]:
        """An empty file that exists for as long as an answer is wanted, which any process can see."""
        (path := Path(self._tickets.name, uuid.uuid4().hex)).touch()
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    async def now(self, do: Callable[..., Done], *arguments: Any) -> Done:
        return await asyncio.wrap_future(self._thread.submit(do, *arguments))

    async def aside(self, do: Callable[..., Done], *arguments: Any) -> Done:
        return await asyncio.to_thread(do, *arguments)

    async def later(self, do: Callable[..., Done], *arguments: Any) -> Done:
        processes = self._processes
        try:
            return await asyncio.wrap_future(processes.submit(do, *arguments))
        except loky.BrokenProcessPool as error:
            if processes is self._processes:
                self._processes = self._new_processes()
            raise RunError("A worker died, perhaps for lack of memory. Change any figure to try again.") from error

    def close(self) -> None:
        self._tickets.cleanup()
        self._processes.shutdown(kill_workers=True)
        self._thread.shutdown(cancel_futures=True)
