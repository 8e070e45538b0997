"""The options of the surrogates, and their public functions."""

import importlib.util
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError, require_between, require_count
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint
from corrsens._methods.surrogates.base import Fit, Surrogate, SurrogateMethod
from corrsens._methods.surrogates.chaos import Expansion
from corrsens._methods.surrogates.process import Process

MOST_INPUTS = 200
# A Gaussian process costs the cube of this.
MOST_GP_ROWS = 2000


def fit_pce(
    inputs: Inputs,
    x: ArrayLike,
    y: ArrayLike,
    *,
    max_degree: int = 15,
    outputs: Sequence[str] | None = None,
    drop_failed: bool = False,
) -> Surrogate:
    """Fit a sparse polynomial chaos expansion to runs with independent inputs.

    `x` is (rows, inputs), or a DataFrame with their names, and `y` is (rows,) or (rows, outputs).
    The polynomials are orthonormal for the marginals, and the degree up to `max_degree` is the one
    with the least leave-one-out error. ``.sobol()`` gives first-order, second-order and total
    indices from the coefficients (Sudret 2008).
    """
    method = Pce(max_degree=max_degree)
    data = method.data(x, y, outputs=outputs, inputs=inputs, drop_failed=drop_failed)
    return Surrogate(method, inputs, data)


def fit_gp(
    inputs: Inputs,
    x: ArrayLike,
    y: ArrayLike,
    *,
    outputs: Sequence[str] | None = None,
    drop_failed: bool = False,
) -> Surrogate:
    """Fit a Gaussian process with scikit-learn. The inputs may be correlated.

    The arguments are those of `fit_pce`. ``.sobol()`` gives first-order and total indices by the
    Sobol' method on the process's mean, with intervals from paths of its posterior.
    """
    method = Gp()
    data = method.data(x, y, outputs=outputs, inputs=inputs, drop_failed=drop_failed)
    return Surrogate(method, inputs, data)


def _require_few_inputs(method: str, joint: Joint) -> None:
    if joint.k > MOST_INPUTS:
        raise CorrsensError(
            f"{method} takes at most {MOST_INPUTS} inputs, not {joint.k}; screen first"
        )


@dataclass(frozen=True, kw_only=True)
class Pce(SurrogateMethod):
    name = "pce"
    analysis_options = ("max_degree",)

    max_degree: int = 15

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("max_degree", self.max_degree)
        require_between("max_degree", self.max_degree, 0, 31)

    def check(self, joint: Joint) -> None:
        joint.require_independent("pce", "the method gp (fit_gp) or sobol (plan_sobol)")
        _require_few_inputs(self.name, joint)

    def fit(self, joint: Joint, x: Floats, y: Floats) -> Fit:
        return Expansion(joint, x, y, self.max_degree)


@dataclass(frozen=True, kw_only=True)
class Gp(SurrogateMethod):
    name = "gp"

    def check(self, joint: Joint) -> None:
        try:
            installed = importlib.util.find_spec("sklearn") is not None
        except ImportError:
            installed = False
        if not installed:
            raise CorrsensError(
                "a Gaussian process needs scikit-learn, the extra corrsens[gp]: "
                "pip install scikit-learn"
            )
        _require_few_inputs(self.name, joint)
        self._require_few_rows(self.samples)

    def fit(self, joint: Joint, x: Floats, y: Floats) -> Fit:
        self._require_few_rows(len(x))
        return Process(joint, x, y)

    @staticmethod
    def _require_few_rows(rows: int) -> None:
        if rows > MOST_GP_ROWS:
            raise CorrsensError(
                f"gp takes at most {MOST_GP_ROWS:,} runs, not {rows:,}; use pce, or fewer"
            )
