"""How the model's functions are compiled, and where the machine code is kept."""

import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.extending import get_cython_function_address, overload, register_jitable
from scipy.special import ndtri

Function = TypeVar("Function", bound=Callable[..., Any])
_bound: dict[Any, Callable[..., Any]] = {}
_PACKAGE = Path(__file__).parents[1]


def source_digest(*parts: str) -> str:
    """A hash of the Python source of the named modules and packages of amsim."""
    digest = hashlib.sha256()
    for part in parts:
        for path in sorted((_PACKAGE / part).rglob("*.py")) or [_PACKAGE / f"{part}.py"]:
            digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


@cache
def cache_folder() -> str:
    """A folder for this exact source. Numba's own check misses an edit to a function called from another file."""
    facts = (source_digest("labels", "model", "calibration", "engines"), numba.__version__, np.__version__)
    name = hashlib.sha256(repr((facts, sys.version, numba.config.BOUNDSCHECK)).encode()).hexdigest()[:16]
    folder = Path(os.environ.get("AMSIM_CACHE") or platformdirs.user_cache_dir("amsim")) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        logging.getLogger("amsim").warning("Cannot write to %s. Set AMSIM_CACHE to keep compiled code.", folder)
        return tempfile.mkdtemp(prefix="amsim-")
    return str(folder)


def rule(function: Function) -> Function:
    """Mark a rule of the model: plain Python when called from Python, compiled into any entry point that calls it.

    Rules allocate nothing, so reference counting, which would cost more than they do, is switched off.
    """
    return register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)


def entry(function: Function, allocates: bool = False) -> Function:
    """Compile a function that Python calls, on first use, and keep the result on disk."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, cache_folder()
    try:
        return numba.njit(cache=True, _nrt=allocates, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = users_folder


def allocating_entry(function: Function) -> Function:
    return entry(function, allocates=True)


def bound_to(function: Any, *arguments: Any) -> Callable[..., Any]:
    """An entry point's machine code, without the check of types at each call. It must always get these same types."""
    if numba.config.DISABLE_JIT:
        return function
    if function not in _bound:
        _bound[function] = function.compile(tuple(numba.typeof(argument) for argument in arguments))
    return _bound[function]


class _CompileNotice(event.Listener):
    given = False

    def on_start(self, compiling: Any) -> None:
        if not self.given and compiling.data["dispatcher"].py_func.__module__.startswith("amsim."):
            self.given = True
            logging.getLogger("amsim").warning("Compiling the model. This happens once for each engine.")

    def on_end(self, compiling: Any) -> None:
        """Numba requires this method; the notice has nothing to add."""


event.register("numba:compile", _CompileNotice())

# SciPy's normal quantile, linked by name because code that holds a raw address cannot be cached.
llvmlite.binding.add_symbol("amsim_ndtri", get_cython_function_address("scipy.special.cython_special", "ndtri"))
_linked_ndtri = numba.types.ExternalFunction("amsim_ndtri", numba.float64(numba.float64, numba.intc))


@overload(ndtri)
def _compile_ndtri(share):  # type: ignore[no-untyped-def]  # Numba matches this signature to the lambda's
    return lambda share: _linked_ndtri(share, 0)
