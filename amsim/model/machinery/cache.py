"""Where machine code is kept. The cache only saves time, so no fault in it may stop a run."""

import hashlib
import logging
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache, NullCache

_PACKAGE = Path(__file__).parents[2]


def source_digest(*parts: str) -> str:
    """A hash of the Python source of the named modules and packages of amsim."""
    digest = hashlib.sha256()
    for part in parts:
        for path in sorted((_PACKAGE / part).rglob("*.py")) or [_PACKAGE / f"{part}.py"]:
            digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


@cache
def cache_folder() -> Path:
    """A folder for this exact source. Numba's own check misses an edit to a function called from another file."""
    facts = (source_digest("labels", "model", "calibration", "engines"), numba.__version__, np.__version__)
    name = hashlib.sha256(repr((facts, sys.version, numba.config.BOUNDSCHECK)).encode()).hexdigest()[:16]
    return Path(os.environ.get("AMSIM_CACHE") or platformdirs.user_cache_dir("amsim")) / name


@cache
def _say_not_kept(reason: str) -> None:
    logging.getLogger("amsim").warning(
        "Cannot keep compiled code in %s (%s), so the next run will compile again. Free some space there, or set "
        "AMSIM_CACHE to another folder.",
        cache_folder(),
        reason,
    )


class _ForgivingCache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # an empty index, so that the code compiled next replaces the damage
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:  # saving reads the index first, which may be beyond repair
            _say_not_kept(getattr(error, "strerror", None) or str(error))


def cache_for(function: Callable[..., Any]) -> Any:
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        found = _ForgivingCache(function)
    except RuntimeError:  # Numba found nowhere to write
        found = None
    finally:
        numba.config.CACHE_DIR = users_folder
    # Numba falls back on folders of its own, where code would outlive an edit to the model.
    if found and Path(found.cache_path).is_relative_to(cache_folder()):
        return found
    _say_not_kept("it cannot be written to")
    return NullCache()
