"""The methods, by the name that a study gives them: each `Method` in this folder that has a name.

Pipeline jobs import this, so a method imports a heavy package inside the function that needs it.
"""

import importlib
import pkgutil
from collections.abc import Iterator
from typing import Any

from corrsens import _methods
from corrsens._methods.method import Method
from corrsens._methods.screening.given_trajectories import GivenTrajectories


def _named_methods() -> Iterator[type[Method]]:
    for module in pkgutil.walk_packages(_methods.__path__, f"{_methods.__name__}."):
        for each in list(vars(importlib.import_module(module.name)).values()):
            is_method = isinstance(each, type) and issubclass(each, Method)
            if is_method and each.__module__ == module.name and "name" in vars(each):
                yield each


def _by_name() -> dict[str, type[Method]]:
    found: dict[str, type[Method]] = {}
    for method in sorted(_named_methods(), key=lambda each: each.name):
        if method.name in found:
            raise TypeError(f"{found[method.name]} and {method} are both called {method.name!r}")
        found[method.name] = method
    return found


METHODS = _by_name()
# For the replication only; a study file cannot name it.
_ALL_METHODS = METHODS | {"given_trajectories": GivenTrajectories}


def make_method(name: str, **options: Any) -> Method:
    return _ALL_METHODS[name](**options)
