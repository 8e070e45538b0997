"""Global sensitivity analysis for models with correlated inputs.

The names in ``__all__`` are the public interface; modules that start with an underscore are not.
Each name is imported on first use, so that a command or a pipeline job loads only what it needs.
"""

import importlib
from typing import TYPE_CHECKING, Any

from corrsens._version import __version__

if TYPE_CHECKING:
    from corrsens import testfunctions
    from corrsens._errors import CorrsensError, CorrsensWarning
    from corrsens._inputs.inputs import Inputs
    from corrsens._methods.given.methods import (
        chatterjee,
        cramer_von_mises,
        delta,
        factor_mapping,
        pawn,
    )
    from corrsens._methods.local import plan_local
    from corrsens._methods.plan import Plan
    from corrsens._methods.sampling import sample
    from corrsens._methods.screening.plan import plan_screening
    from corrsens._methods.surrogates.base import Surrogate
    from corrsens._methods.surrogates.methods import fit_gp, fit_pce
    from corrsens._methods.variance.fast import plan_fast
    from corrsens._methods.variance.sobol import plan_sobol
    from corrsens._results.result import Result

__all__ = [
    "CorrsensError",
    "CorrsensWarning",
    "Inputs",
    "Plan",
    "Result",
    "Surrogate",
    "__version__",
    "chatterjee",
    "cramer_von_mises",
    "delta",
    "factor_mapping",
    "fit_gp",
    "fit_pce",
    "pawn",
    "plan_fast",
    "plan_local",
    "plan_screening",
    "plan_sobol",
    "sample",
    "testfunctions",
]

_HOMES = {
    "CorrsensError": "_errors",
    "CorrsensWarning": "_errors",
    "Inputs": "_inputs.inputs",
    "Plan": "_methods.plan",
    "Result": "_results.result",
    "plan_screening": "_methods.screening.plan",
    "plan_sobol": "_methods.variance.sobol",
    "plan_fast": "_methods.variance.fast",
    "plan_local": "_methods.local",
    "sample": "_methods.sampling",
    "fit_pce": "_methods.surrogates.methods",
    "fit_gp": "_methods.surrogates.methods",
    "Surrogate": "_methods.surrogates.base",
    "chatterjee": "_methods.given.methods",
    "cramer_von_mises": "_methods.given.methods",
    "delta": "_methods.given.methods",
    "pawn": "_methods.given.methods",
    "factor_mapping": "_methods.given.methods",
}


def __getattr__(name: str) -> Any:
    if name == "testfunctions":
        return importlib.import_module("corrsens.testfunctions")
    if name not in _HOMES:
        raise AttributeError(f"module 'corrsens' has no attribute {name!r}")
    return getattr(importlib.import_module(f"corrsens.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
