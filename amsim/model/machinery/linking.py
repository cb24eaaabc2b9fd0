"""Compiling a rule only as far as its callers need.

Numba would optimise each rule and make machine code of it, and then do both again in every rule above it. Only entry
points are ever run, so leaving that to them halves the time to compile. This uses Numba's private API.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _NothingToRun:
    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        """There is no machine code to give it to."""


class _ForLinking(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _NothingToRun(self._codegen)

    def _optimize_final_module(self) -> None:
        """The entry point will."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class RuleCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
