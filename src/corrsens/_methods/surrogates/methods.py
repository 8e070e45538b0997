"""The options of the surrogates, and their public functions."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError, require_between, require_count
from corrsens._inputs.inputs import Inputs
from corrsens._inputs.joint import Joint
from corrsens._methods.surrogates.base import Surrogate, SurrogateMethod
from corrsens._methods.surrogates.chaos import Expansion
from corrsens._methods.surrogates.fit import Fit
from corrsens._methods.surrogates.polynomials import families
from corrsens._methods.surrogates.process import Process
from corrsens._results.series import Axis

MOST_INPUTS = 200


def fit_pce(
    inputs: Inputs | None,
    x: ArrayLike,
    y: ArrayLike,
    *,
    max_degree: int = 15,
    outputs: Sequence[str] | None = None,
    drop_failed: bool = False,
    axis: Axis = None,
) -> Surrogate:
    """Fit a sparse polynomial chaos expansion to runs. The inputs may be correlated.

    The polynomials are orthonormal for the marginals, so the Sobol' indices of independent inputs
    follow from the coefficients [1]_. Those of correlated inputs come from Monte Carlo on the
    expansion. A smooth model needs far fewer runs for this than for `plan_sobol`.

    Parameters
    ----------
    inputs : Inputs or None
        The model's k inputs, with their distributions and their correlation. None takes these from
        the rows of `x`, which must then be a sample of the inputs.
    x : array_like of shape (runs, inputs)
        The points at which the model was run. A DataFrame is aligned by the inputs' names.
    y : array_like or dict
        The outputs of the same runs: of shape (runs,) or (runs, outputs), or a dictionary of
        columns.
    max_degree : int, default 15
        The highest total degree to try. The degree with the least leave-one-out error is taken.
    outputs : sequence of str, optional
        Names for the outputs; by default those that `y` has, or ``y``, or ``y1``, ``y2``, ... Names
        that `y` has select and order its columns, and new ones rename them by position.
    drop_failed : bool, default False
        Go on without the runs that have a missing or infinite value, and count them.
    axis : {"linear", "log"} or mapping from str to str, optional
        The axis on which the points of a series count by their widths: of all series, or of some by
        name. Without it, the axis of an unevenly spaced series is a guess.

    Returns
    -------
    Surrogate
        Its ``sobol()`` gives first-order and total indices, and for independent inputs those of
        second order. Its ``shapley()`` gives Shapley effects.

    Raises
    ------
    CorrsensError
        If an input is discrete, `x` and `y` do not match, or a value is missing or infinite
        without `drop_failed`.

    See Also
    --------
    fit_gp : For discrete inputs, or a rougher model.

    References
    ----------
    .. [1] Sudret, B. (2008). Global sensitivity analysis using polynomial chaos expansions.
       Reliability Engineering & System Safety 93(7), 964-979.

    Examples
    --------
    In 2 x1 + x1 x2, the first term has 4/5 of the variance and the interaction 1/5.

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> inputs = cs.Inputs([stats.norm(), stats.norm()])
    >>> x = cs.sample(inputs, 64, rng=0)
    >>> surrogate = cs.fit_pce(inputs, x, 2 * x[:, 0] + x[:, 0] * x[:, 1])
    >>> result = surrogate.sobol()
    >>> result.to_frame().query("measure == 'total_order'")["value"].round(2).tolist()
    [1.0, 0.2]
    """
    method = Pce(max_degree=max_degree)
    data = method.data(x, y, outputs=outputs, inputs=inputs, drop_failed=drop_failed, axis=axis)
    return Surrogate(method, inputs, data)


def fit_gp(
    inputs: Inputs | None,
    x: ArrayLike,
    y: ArrayLike,
    *,
    outputs: Sequence[str] | None = None,
    drop_failed: bool = False,
    axis: Axis = None,
) -> Surrogate:
    """Fit a Gaussian process to runs. The inputs may be correlated.

    Beyond 2,000 runs it is fitted through 1,000 of them as inducing points, and a note says so.

    Parameters
    ----------
    inputs : Inputs or None
        The model's k inputs, with their distributions and their correlation. None takes these from
        the rows of `x`, which must then be a sample of the inputs.
    x : array_like of shape (runs, inputs)
        The points at which the model was run. A DataFrame is aligned by the inputs' names.
    y : array_like or dict
        The outputs of the same runs: of shape (runs,) or (runs, outputs), or a dictionary of
        columns.
    outputs : sequence of str, optional
        Names for the outputs; by default those that `y` has, or ``y``, or ``y1``, ``y2``, ... Names
        that `y` has select and order its columns, and new ones rename them by position.
    drop_failed : bool, default False
        Go on without the runs that have a missing or infinite value, and count them.
    axis : {"linear", "log"} or mapping from str to str, optional
        The axis on which the points of a series count by their widths: of all series, or of some by
        name. Without it, the axis of an unevenly spaced series is a guess.

    Returns
    -------
    Surrogate
        Its ``sobol()`` and ``shapley()`` give indices and Shapley effects by Monte Carlo on the
        process's mean, with intervals from paths of its posterior [1]_.

    Raises
    ------
    CorrsensError
        If `x` and `y` do not match, or have a missing or infinite value without `drop_failed`.

    See Also
    --------
    fit_pce : For a smooth model, and quicker with many runs.

    References
    ----------
    .. [1] Marrel, A., Iooss, B., Laurent, B. and Roustant, O. (2009). Calculations of Sobol indices
       for the Gaussian process metamodel. Reliability Engineering & System Safety 94(3), 742-751.

    Examples
    --------
    The inputs of 2 x1 + x2 have 4/5 and 1/5 of its variance.

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> inputs = cs.Inputs([stats.uniform(), stats.uniform()])
    >>> x = cs.sample(inputs, 32, rng=0)
    >>> result = cs.fit_gp(inputs, x, 2 * x[:, 0] + x[:, 1]).sobol(bootstrap=0)
    >>> result.to_frame().query("measure == 'total_order'")["value"].round(2).tolist()
    [0.8, 0.2]
    """
    method = Gp()
    data = method.data(x, y, outputs=outputs, inputs=inputs, drop_failed=drop_failed, axis=axis)
    return Surrogate(method, inputs, data)


def _require_few_inputs(method: str, joint: Joint) -> None:
    if joint.k > MOST_INPUTS:
        raise CorrsensError(
            f"{method} takes at most {MOST_INPUTS} inputs, not {joint.k}; screen first"
        )


@dataclass(frozen=True, kw_only=True)
class Pce(SurrogateMethod):
    name = "pce"
    takes_discrete = False
    instead_for_discrete = "the method gp (fit_gp) or sobol (plan_sobol)"
    analysis_options = ("max_degree",)

    max_degree: int = 15

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("max_degree", self.max_degree)
        require_between("max_degree", self.max_degree, 0, 31)

    def check(self, joint: Joint) -> None:
        # First what no surrogate can do, so that the advice to use gp is sound.
        _require_few_inputs(self.name, joint)
        joint.require_conditionable(self.name)
        super().check(joint)
        families(joint, self.max_degree)  # It refuses tails that are too heavy.

    def fit(self, joint: Joint, x: Floats, y: Floats) -> Fit:
        return Expansion(joint, x, y, self.max_degree)


@dataclass(frozen=True, kw_only=True)
class Gp(SurrogateMethod):
    name = "gp"

    def check(self, joint: Joint) -> None:
        _require_few_inputs(self.name, joint)
        joint.require_conditionable(self.name)

    def fit(self, joint: Joint, x: Floats, y: Floats) -> Fit:
        return Process(joint, x, y)
