"""Where the page's work is done, so that a long answer or an upload never holds up a first look."""

import asyncio
import tempfile
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import loky

from amsim.errors import RunError
from amsim.study.executors import available_cores, local_executor

Done = TypeVar("Done")
_MOST_PROCESSES, _READERS = 4, 2


class _Processes:
    """They start when first needed, and again if one dies."""

    def __init__(self, count: int, remedy: str) -> None:
        self._start, self._remedy = partial(local_executor, count, in_background=True), remedy
        self._executor = self._start()

    async def __call__(self, do: Callable[..., Done], *arguments: Any) -> Done:
        executor = self._executor
        try:
            return await asyncio.wrap_future(executor.submit(do, *arguments))
        except loky.BrokenProcessPool as error:
            if executor is self._executor:
                self._executor = self._start()
            raise RunError(f"A worker died, perhaps for lack of memory. {self._remedy}") from error

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)


class Workers:
    def __init__(self) -> None:
        self._thread, self._tickets = ThreadPoolExecutor(1), tempfile.TemporaryDirectory(prefix="amsim-")
        self.later = _Processes(min(max(available_cores() - 1, 1), _MOST_PROCESSES), "Change any figure to try again.")
        # Reading is plain Python, so on a thread it would take the interpreter from everyone's first looks.
        self.reading = _Processes(_READERS, "Choose the file again.")

    def scratch(self) -> Path:
        """A new name, for a file or a folder that is gone when the page stops."""
        return Path(self._tickets.name, uuid.uuid4().hex)

    @contextmanager
    def ticket(self) -> Iterator[Path]:
        """A file that exists for as long as an answer is wanted, which any process can see."""
        (path := self.scratch()).touch()
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    async def now(self, do: Callable[..., Done], *arguments: Any) -> Done:
        return await asyncio.wrap_future(self._thread.submit(do, *arguments))

    async def aside(self, do: Callable[..., Done], *arguments: Any) -> Done:
        return await asyncio.to_thread(do, *arguments)

    def close(self) -> None:
        self._tickets.cleanup()
        self.later.close()
        self.reading.close()
        self._thread.shutdown(cancel_futures=True)
