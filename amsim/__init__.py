"""amsim: a discrete-event simulator of acute malnutrition in children under five.

Whatever `__all__` does not name, or its functions do not return, is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from amsim.errors import InputError, RunError
from amsim.version import VERSION

if TYPE_CHECKING:
    from amsim.inputs.scenarios.loading import load
    from amsim.questions.lives import lives
    from amsim.questions.results import read
    from amsim.questions.run import run
    from amsim.questions.trace import trace

__all__ = ["InputError", "RunError", "lives", "load", "read", "run", "trace"]
__version__ = VERSION

# Imported on first use, so that `--help` and each worker start without the libraries that they do not need.
_HOMES = {"load": "inputs.scenarios.loading", "read": "questions.results"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'amsim' has no attribute '{name}'")
    return getattr(import_module("amsim." + _HOMES.get(name, f"questions.{name}")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
