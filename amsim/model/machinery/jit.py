"""How the model's functions are compiled."""

import gc
import logging
from collections.abc import Callable
from typing import Any, TypeVar

import llvmlite.binding
import numba
from numba.core import event
from numba.extending import get_cython_function_address, overload, register_jitable
from scipy.special import ndtri

from amsim.model.machinery.cache import cache_for
from amsim.model.machinery.linking import RuleCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
_RULE = {"error_model": "numpy", "pipeline_class": RuleCompiler, "no_cfunc_wrapper": True}
_bound: dict[Any, Callable[..., Any]] = {}


def rule(function: Function) -> Function:
    """Mark a rule of the model: plain Python when called from Python, compiled into any entry point that calls it.

    Rules allocate nothing, so reference counting, which would cost more than they do, is switched off.
    """
    return register_jitable(_nrt=False, forceinline=True, **_RULE)(function)


def rare_rule(function: Function) -> Function:
    """A rule that is called, and not copied into its callers. That is quicker to compile, and slower to enter."""
    return register_jitable(_nrt=False, **_RULE)(function)


def allocating_rule(function: Function) -> Function:
    """A rule that makes arrays, and so can be compiled only into an `allocating_entry`."""
    return register_jitable(**_RULE)(function)


def entry(function: Function, allocates: bool = False) -> Function:
    """Compile a function that Python calls, on first use, and keep the result on disk."""
    compiled = numba.njit(_nrt=allocates, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = cache_for(function)  # what `cache=True` sets; Numba has no public way to give another
    return compiled


def allocating_entry(function: Function) -> Function:
    return entry(function, allocates=True)


def bound_to(function: Any, *arguments: Any) -> Callable[..., Any]:
    """An entry point's machine code, without the check of types at each call. It must always get these same types."""
    if numba.config.DISABLE_JIT:
        return function
    if function not in _bound:
        _bound[function] = function.compile(tuple(numba.typeof(argument) for argument in arguments))
    return _bound[function]


class _Compiling(event.Listener):
    """Says so once, and holds off the collector of garbage, which would take a quarter of the time."""

    told, depth, collecting = False, 0, False

    def on_start(self, compiling: Any) -> None:
        if not _is_ours(compiling):
            return
        if not self.told:
            self.told = True
            logging.getLogger("amsim").warning("Compiling the model. This happens once for each engine.")
        if not self.depth:
            self.collecting = gc.isenabled()
            gc.disable()
        self.depth += 1

    def on_end(self, compiling: Any) -> None:
        self.depth -= _is_ours(compiling)
        if _is_ours(compiling) and not self.depth and self.collecting:
            gc.enable()


def _is_ours(compiling: Any) -> bool:
    return bool(compiling.data["dispatcher"].py_func.__module__.startswith("amsim."))


event.register("numba:compile", _Compiling())

# SciPy's normal quantile, linked by name because code that holds a raw address cannot be cached.
llvmlite.binding.add_symbol("amsim_ndtri", get_cython_function_address("scipy.special.cython_special", "ndtri"))
_linked_ndtri = numba.types.ExternalFunction("amsim_ndtri", numba.float64(numba.float64, numba.intc))


@overload(ndtri)
def _compile_ndtri(share):  # type: ignore[no-untyped-def]  # Numba matches this signature to the lambda's
    return lambda share: _linked_ndtri(share, 0)
