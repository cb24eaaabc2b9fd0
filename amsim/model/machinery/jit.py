"""How the model's functions are compiled."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import llvmlite.binding
import numba
from numba.core import event
from numba.extending import get_cython_function_address, overload, register_jitable
from scipy.special import ndtri

from amsim.model.machinery.cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])
_bound: dict[Any, Callable[..., Any]] = {}


def rule(function: Function) -> Function:
    """Mark a rule of the model: plain Python when called from Python, compiled into any entry point that calls it.

    Rules allocate nothing, so reference counting, which would cost more than they do, is switched off.
    """
    return register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)


def allocating_rule(function: Function) -> Function:
    """A rule that makes arrays, and so can be compiled only into an `allocating_entry`."""
    return register_jitable(error_model="numpy")(function)


def entry(function: Function, allocates: bool = False) -> Function:
    """Compile a function that Python calls, on first use, and keep the result on disk."""
    compiled = numba.njit(_nrt=allocates, error_model="numpy")(function)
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
