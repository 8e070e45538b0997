"""The methods, by the name that a study gives them.

Pipeline jobs import this, so a method imports a heavy package inside the function that needs it.
"""

from typing import Any

from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.fixing.plan import Fixing
from corrsens._methods.given.methods import Chatterjee, CramerVonMises, Delta, FactorMapping, Pawn
from corrsens._methods.given.regression import Regression
from corrsens._methods.local import Local
from corrsens._methods.method import Method
from corrsens._methods.propagation import Propagation
from corrsens._methods.screening.given_trajectories import GivenTrajectories
from corrsens._methods.screening.plan import Screening
from corrsens._methods.shapley.plan import Shapley
from corrsens._methods.surrogates.methods import Gp, Pce
from corrsens._methods.variance.fast import Fast
from corrsens._methods.variance.sobol import Sobol

_CLASSES: list[type[Method]] = [
    Screening, Sobol, Fast, Pce, Gp, Chatterjee, CramerVonMises, Delta, Pawn, FactorMapping, Local,
    Fixing, FindFixable,
    Propagation, Shapley, Regression,
]  # fmt: skip
METHODS = {method.name: method for method in _CLASSES}
# For the replication only; a study file cannot name it.
_ALL_METHODS = METHODS | {"given_trajectories": GivenTrajectories}


def make_method(name: str, **options: Any) -> Method:
    return _ALL_METHODS[name](**options)
