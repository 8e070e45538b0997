"""The public names, in one place."""

from corrsens import testfunctions
from corrsens._errors import CorrsensError, CorrsensWarning
from corrsens._inputs.discrete import Categorical
from corrsens._inputs.inputs import Inputs
from corrsens._methods.fixing.find import find_fixable
from corrsens._methods.fixing.plan import plan_fixing
from corrsens._methods.given.methods import (
    chatterjee,
    cramer_von_mises,
    delta,
    factor_mapping,
    pawn,
)
from corrsens._methods.given.regression import regression
from corrsens._methods.local import plan_local
from corrsens._methods.plan import Plan
from corrsens._methods.propagation import plan_propagation
from corrsens._methods.sampling import sample
from corrsens._methods.screening.plan import plan_screening
from corrsens._methods.shapley.plan import plan_shapley
from corrsens._methods.surrogates.base import Surrogate
from corrsens._methods.surrogates.methods import fit_gp, fit_pce
from corrsens._methods.variance.fast import plan_fast
from corrsens._methods.variance.sobol import plan_sobol
from corrsens._pipeline.project import snakefile
from corrsens._version import __version__
from corrsens._views.result import Result

__all__ = [
    "Categorical",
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
    "find_fixable",
    "fit_gp",
    "fit_pce",
    "pawn",
    "plan_fast",
    "plan_fixing",
    "plan_local",
    "plan_propagation",
    "plan_screening",
    "plan_shapley",
    "plan_sobol",
    "regression",
    "sample",
    "snakefile",
    "testfunctions",
]
