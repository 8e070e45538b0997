"""Global sensitivity analysis for models with correlated inputs.

Describe a model's `Inputs`, make a `Plan`, run the model at its points, and read the `Result`.

=============================================  ==================================================
Question                                       Functions
=============================================  ==================================================
How uncertain is the output?                   `plan_propagation`
Which inputs can be fixed, and at what cost?   `find_fixable`, `plan_fixing`
In which direction does each act?              `plan_screening`, `regression`
What share of the variance has each?           `plan_shapley`, `plan_sobol`, `plan_fast`
The same, from few runs or runs that exist     `fit_pce`, `fit_gp`
Which inputs move the output's distribution?   `chatterjee`, `cramer_von_mises`, `delta`, `pawn`
Which inputs lead to a range of the output?    `factor_mapping`
What are the slopes at one point?              `plan_local`
=============================================  ==================================================

`sample` draws points, and `testfunctions` has models whose sensitivities are known. `snakefile`
brings a study into a Snakemake workflow of your own.

Notes
-----
The names in ``__all__`` are the public interface; modules that start with an underscore are not.
They are imported on first use, so that a command or a pipeline job loads only what it needs.

Examples
--------
>>> from scipy import stats
>>> import corrsens as cs
>>> inputs = cs.Inputs({"a": stats.norm(), "b": stats.norm(), "c": stats.uniform()})
>>> plan = cs.plan_screening(inputs, blocks=64, rng=0)
>>> result = plan.run(lambda x: 2 * x[:, 0] + x[:, 1] + 0.01 * x[:, 2])
>>> print(result.fixing()[["input", "verdict"]].to_string(index=False))
input verdict
    a matters
    b matters
    c fixable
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
