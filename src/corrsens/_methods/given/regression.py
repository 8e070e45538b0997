"""The method of regression, and its public function."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from corrsens._arrays import Seed
from corrsens._errors import require_count
from corrsens._inputs.joint import Joint
from corrsens._methods.given import coefficients
from corrsens._methods.outputs.data import Data
from corrsens._methods.sampling import FromData
from corrsens._results.bootstrap import DEFAULT_RESAMPLES, Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.series import Axis
from corrsens._views.result import Result


@dataclass(frozen=True, kw_only=True)
class Regression(FromData):
    name = "regression"
    harm_of_dependent_rows = "The intervals may be too narrow"

    def check(self, joint: Joint) -> None:
        super().check(joint)
        joint.require_ordered("regression fits slopes")

    def shape(self, joint: Joint) -> tuple[int, int]:
        require_count(f"for regression on {joint.k} inputs, samples", self.samples, _least(joint.k))
        return super().shape(joint)

    def checked(self, data: Data) -> Data:
        k = len(data.names)
        data = data.checked(f"regression on {k} inputs", max(self.least_rows, _least(k)))
        coefficients.require_separable(data)
        return data

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        return coefficients.measure(data, bootstrap)


def _least(inputs: int) -> int:
    """Ours: a resample holds 63% of the rows, which must still outnumber the coefficients."""
    return 2 * inputs + 10


def regression(
    x: ArrayLike,
    y: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    bootstrap: int | None = DEFAULT_RESAMPLES,
    confidence: float = 0.95,
    drop_failed: bool = False,
    rng: Seed = 0,
    axis: Axis = None,
) -> Result:
    """Rank the inputs of a nearly linear or monotone model, with the sign of each effect.

    A standardised regression coefficient says by how many standard deviations the output moves when
    an input moves by one of its own, and the others stay put. A partial rank correlation is that
    between the ranks of an input and of the output, once the other inputs' linear parts are removed
    from both [1]_. Both need only runs that exist, and the inputs may be correlated.

    Parameters
    ----------
    x : array_like of shape (runs, inputs)
        The points at which the model was run: draws from the inputs' distribution. There must be
        ten more than twice the inputs, and at least 20.
    y : array_like or dict
        The outputs of the same runs: of shape (runs,) or (runs, outputs), or a dictionary of
        columns.
    names : sequence of str, optional
        Names for the columns of `x`; by default its labels, or ``x1``, ``x2``, ...
    outputs : sequence of str, optional
        Names for the outputs, as in `Plan.analyze`.
    bootstrap : int, default 200
        How many resamples give the intervals; 0 for none.
    confidence : float, default 0.95
        The level of the intervals, between 0 and 1.
    drop_failed : bool, default False
        Go on without the runs that have a missing or infinite value, and count them.
    rng : int or numpy.random.Generator, default 0
        The seed of the resamples.
    axis : {"linear", "log"} or mapping from str to str, optional
        The axis on which the points of a series count by their widths: of all series, or of some by
        name. Without it, the axis of an unevenly spaced series is a guess.

    Returns
    -------
    Result
        The measures ``src`` and ``prcc``. `Result.details` has each output's ``r_squared`` and
        ``rank_r_squared``: the shares of its variance, and of that of its ranks, that the fits
        explain.

    Raises
    ------
    CorrsensError
        If `x` and `y` do not match or have too few rows, or one input is a linear function of
        others.

    Warns
    -----
    CorrsensWarning
        If a fit is too poor to rank by: its adjusted R² is below 0.7.

    Notes
    -----
    A partial correlation tells how clear an effect is, and not how large: in a model without noise,
    it is near 1 or -1 even for a slight input.

    References
    ----------
    .. [1] Helton, J. C., Johnson, J. D., Sallaberry, C. J. and Storlie, C. B. (2006). Survey of
       sampling-based methods for uncertainty and sensitivity analysis. Reliability Engineering &
       System Safety 91(10-11), 1175-1209.

    Examples
    --------
    >>> import corrsens as cs
    >>> f = cs.testfunctions.linear([4, -3])
    >>> x = cs.sample(f.inputs, 1024, rng=0)
    >>> frame = cs.regression(x, f(x)).to_frame()
    >>> frame.query("measure == 'src'")["value"].round(2).tolist()
    [0.8, -0.6]
    """
    method, resampling = Regression(), Bootstrap(bootstrap, confidence, rng)
    return method.analyze(
        x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed, axis=axis
    )
