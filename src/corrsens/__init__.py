"""Global sensitivity analysis for models with correlated inputs.

The names in ``__all__`` are the public interface; modules that start with an underscore are not.
They are imported on first use, so that a command or a pipeline job loads only what it needs.
"""

import importlib
from typing import TYPE_CHECKING, Any

from corrsens._version import __version__ as __version__

if TYPE_CHECKING:
    from corrsens._public import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name == "testfunctions":
        return importlib.import_module("corrsens.testfunctions")
    # Python asks here first for a private module too, when it is to import one.
    if name == "__all__" or not name.startswith("_"):
        from corrsens import _public

        if name == "__all__" or name in _public.__all__:
            return getattr(_public, name)
    raise AttributeError(f"module 'corrsens' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __getattr__("__all__")
