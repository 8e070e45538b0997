"""The public functions of the measures from ranks. Each method stands beside its estimator."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from corrsens._arrays import Seed
from corrsens._methods.given.distributions import Delta, Pawn
from corrsens._methods.given.mapping import FactorMapping
from corrsens._methods.given.neighbours import Chatterjee, CramerVonMises
from corrsens._results.bootstrap import DEFAULT_RESAMPLES, Bootstrap
from corrsens._results.series import Axis
from corrsens._views.result import Result


def chatterjee(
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
    """Measure how far the output is a function of each input, by Chatterjee's ξ.

    The rank coefficient ξ [1]_ tends to 0 if the output is independent of an input, and to 1 if it
    is a function of that input, monotone or not.

    It needs no plan, only runs that exist. With correlated inputs it sees the correlated effect: an
    input also counts for the inputs that move with it.

    Parameters
    ----------
    x : array_like of shape (runs, inputs)
        The points at which the model was run. They must be independent draws, such as `sample`
        gives with ``sampler="random"``.
    y : array_like or dict
        The outputs of the same runs: of shape (runs,) or (runs, outputs), or a dictionary of
        columns.
    names : sequence of str, optional
        Names for the columns of `x`; by default its labels, or ``x1``, ``x2``, ...
    outputs : sequence of str, optional
        Names for the outputs; by default those that `y` has, or ``y``, or ``y1``, ``y2``, ... Names
        that `y` has select and order its columns, and new ones rename them by position.
    bootstrap : int, default 200
        How many subsamples give the intervals; 0 for none.
    confidence : float, default 0.95
        The level of the intervals, between 0 and 1.
    drop_failed : bool, default False
        Go on without the runs that have a missing or infinite value, and count them.
    rng : int or numpy.random.Generator, default 0
        The seed for the subsamples, and for breaking ties in `x`.
    axis : {"linear", "log"} or mapping from str to str, optional
        The axis on which the points of a series count by their widths: of all series, or of some by
        name. Without it, the axis of an unevenly spaced series is a guess.

    Returns
    -------
    Result
        The measure ``chatterjee``. An estimate may fall below 0.

    Raises
    ------
    CorrsensError
        If `x` and `y` do not match, or have a missing or infinite value without `drop_failed`.

    Warns
    -----
    CorrsensWarning
        If the result needs care. The text is kept in `Result.notes`.

    References
    ----------
    .. [1] Chatterjee, S. (2021). A new coefficient of correlation. Journal of the American
       Statistical Association 116(536), 2009-2022.

    Examples
    --------
    The output is a function of the first input, though not a monotone one, and is independent of
    the second.

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> x = cs.sample(cs.Inputs([stats.uniform(-1, 2)] * 2), 4000, sampler="random", rng=0)
    >>> result = cs.chatterjee(x, x[:, 0] ** 2)
    >>> result.to_frame()["value"].abs().round(1).tolist()
    [1.0, 0.0]
    """
    method, resampling = Chatterjee(), Bootstrap(bootstrap, confidence, rng)
    return method.analyze(
        x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed, axis=axis
    )


def cramer_von_mises(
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
    """Measure how much each input moves the output's distribution, by the Cramér-von Mises index.

    The index is 0 if the output is independent of an input, and 1 if it is a function of it. Its
    rank estimator [1]_ has the limit of `chatterjee` where the output has no ties.

    It needs no plan, only runs that exist. With correlated inputs it sees the correlated effect: an
    input also counts for the inputs that move with it.

    Parameters
    ----------
    x : array_like of shape (runs, inputs)
        The points at which the model was run. They must be independent draws, such as `sample`
        gives with ``sampler="random"``.
    y : array_like or dict
        The outputs of the same runs: of shape (runs,) or (runs, outputs), or a dictionary of
        columns.
    names : sequence of str, optional
        Names for the columns of `x`; by default its labels, or ``x1``, ``x2``, ...
    outputs : sequence of str, optional
        Names for the outputs; by default those that `y` has, or ``y``, or ``y1``, ``y2``, ... Names
        that `y` has select and order its columns, and new ones rename them by position.
    bootstrap : int, default 200
        How many subsamples give the intervals; 0 for none.
    confidence : float, default 0.95
        The level of the intervals, between 0 and 1.
    drop_failed : bool, default False
        Go on without the runs that have a missing or infinite value, and count them.
    rng : int or numpy.random.Generator, default 0
        The seed for the subsamples, and for breaking ties in `x`.
    axis : {"linear", "log"} or mapping from str to str, optional
        The axis on which the points of a series count by their widths: of all series, or of some by
        name. Without it, the axis of an unevenly spaced series is a guess.

    Returns
    -------
    Result
        The measure ``cramer_von_mises``. An estimate may fall below 0.

    Raises
    ------
    CorrsensError
        If `x` and `y` do not match, or have a missing or infinite value without `drop_failed`.

    Warns
    -----
    CorrsensWarning
        If the result needs care. The text is kept in `Result.notes`.

    References
    ----------
    .. [1] Gamboa, F., Gremaud, P., Klein, T. and Lagnoux, A. (2022). Global sensitivity analysis: a
       novel generation of mighty estimators based on rank statistics. Bernoulli 28(4), 2345-2374.

    Examples
    --------
    The output is a function of the first input, though not a monotone one, and is independent of
    the second.

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> x = cs.sample(cs.Inputs([stats.uniform(-1, 2)] * 2), 4000, sampler="random", rng=0)
    >>> result = cs.cramer_von_mises(x, x[:, 0] ** 2)
    >>> result.to_frame()["value"].abs().round(1).tolist()
    [1.0, 0.0]
    """
    method, resampling = CramerVonMises(), Bootstrap(bootstrap, confidence, rng)
    return method.analyze(
        x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed, axis=axis
    )


def delta(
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
    """Measure how much knowing each input changes the output's density, by Borgonovo's δ.

    δ [1]_ is half the expected area between the output's density and its density given the input,
    from 0 to 1. The estimate is cross-fitted, so that of an irrelevant input scatters around 0, and
    may fall below.

    It needs no plan, only runs that exist. With correlated inputs it sees the correlated effect: an
    input also counts for the inputs that move with it.

    Parameters
    ----------
    x : array_like of shape (runs, inputs)
        The points at which the model was run. They must be independent draws, such as `sample`
        gives with ``sampler="random"``.
    y : array_like or dict
        The outputs of the same runs: of shape (runs,) or (runs, outputs), or a dictionary of
        columns.
    names : sequence of str, optional
        Names for the columns of `x`; by default its labels, or ``x1``, ``x2``, ...
    outputs : sequence of str, optional
        Names for the outputs; by default those that `y` has, or ``y``, or ``y1``, ``y2``, ... Names
        that `y` has select and order its columns, and new ones rename them by position.
    bootstrap : int, default 200
        How many subsamples give the intervals; 0 for none.
    confidence : float, default 0.95
        The level of the intervals, between 0 and 1.
    drop_failed : bool, default False
        Go on without the runs that have a missing or infinite value, and count them.
    rng : int or numpy.random.Generator, default 0
        The seed for the subsamples, and for breaking ties in `x`.
    axis : {"linear", "log"} or mapping from str to str, optional
        The axis on which the points of a series count by their widths: of all series, or of some by
        name. Without it, the axis of an unevenly spaced series is a guess.

    Returns
    -------
    Result
        The measure ``delta``. ``details[output]["dummy_noise_floor"]`` is the level that dummy
        inputs reach.

    Raises
    ------
    CorrsensError
        If `x` and `y` do not match, or have a missing or infinite value without `drop_failed`.

    Warns
    -----
    CorrsensWarning
        If the result needs care. The text is kept in `Result.notes`.

    References
    ----------
    .. [1] Borgonovo, E. (2007). A new uncertainty importance measure. Reliability Engineering &
       System Safety 92(6), 771-784.

    Examples
    --------
    For a sum of two standard normal inputs, δ is 0.31 for each, and 0 for an input that is unused.

    >>> import corrsens as cs
    >>> f = cs.testfunctions.linear([1, 1, 0])
    >>> x = cs.sample(f.inputs, 4000, sampler="random", rng=0)
    >>> result = cs.delta(x, f(x))
    >>> result.to_frame()["value"].abs().round(1).tolist()
    [0.3, 0.3, 0.0]
    """
    method, resampling = Delta(), Bootstrap(bootstrap, confidence, rng)
    return method.analyze(
        x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed, axis=axis
    )


def pawn(
    x: ArrayLike,
    y: ArrayLike,
    *,
    slices: int = 10,
    statistic: str = "median",
    names: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    bootstrap: int | None = DEFAULT_RESAMPLES,
    confidence: float = 0.95,
    drop_failed: bool = False,
    rng: Seed = 0,
    axis: Axis = None,
) -> Result:
    """Measure how much knowing each input shifts the output's distribution, by PAWN.

    Each input is cut into slices of equal frequency. The index [1]_ sums up the Kolmogorov-Smirnov
    distances between the output in each slice and in the whole sample.

    It needs no plan, only runs that exist. With correlated inputs it sees the correlated effect: an
    input also counts for the inputs that move with it.

    Parameters
    ----------
    x : array_like of shape (runs, inputs)
        The points at which the model was run. They must be independent draws, such as `sample`
        gives with ``sampler="random"``.
    y : array_like or dict
        The outputs of the same runs: of shape (runs,) or (runs, outputs), or a dictionary of
        columns.
    slices : int, default 10
        The number of slices of each input.
    statistic : {"median", "mean", "max"}, default "median"
        How the distances of the slices make one index.
    names : sequence of str, optional
        Names for the columns of `x`; by default its labels, or ``x1``, ``x2``, ...
    outputs : sequence of str, optional
        Names for the outputs; by default those that `y` has, or ``y``, or ``y1``, ``y2``, ... Names
        that `y` has select and order its columns, and new ones rename them by position.
    bootstrap : int, default 200
        How many subsamples give the intervals; 0 for none.
    confidence : float, default 0.95
        The level of the intervals, between 0 and 1.
    drop_failed : bool, default False
        Go on without the runs that have a missing or infinite value, and count them.
    rng : int or numpy.random.Generator, default 0
        The seed for the subsamples, and for breaking ties in `x`.
    axis : {"linear", "log"} or mapping from str to str, optional
        The axis on which the points of a series count by their widths: of all series, or of some by
        name. Without it, the axis of an unevenly spaced series is a guess.

    Returns
    -------
    Result
        The measure ``pawn``. Chance alone gives about ``details[output]["dummy_noise_floor"]``.

    Raises
    ------
    CorrsensError
        If `x` and `y` do not match, or have a missing or infinite value without `drop_failed`.

    Warns
    -----
    CorrsensWarning
        If the result needs care. The text is kept in `Result.notes`.

    References
    ----------
    .. [1] Pianosi, F. and Wagener, T. (2018). Distribution-based sensitivity analysis from a
       generic input-output sample. Environmental Modelling & Software 108, 197-207.

    Examples
    --------
    The output is the first input. Its lowest fifth lies at a distance of 4/5 from the whole.

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> x = cs.sample(cs.Inputs([stats.uniform(-1, 2)] * 2), 4000, sampler="random", rng=0)
    >>> result = cs.pawn(x, x[:, 0], slices=5, statistic="max")
    >>> first, second = result.to_frame()["value"]
    >>> round(first, 2), second < 0.1
    (0.8, True)
    """
    method = Pawn(slices=slices, statistic=statistic)
    resampling = Bootstrap(bootstrap, confidence, rng)
    return method.analyze(
        x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed, axis=axis
    )


def factor_mapping(
    x: ArrayLike,
    y: ArrayLike,
    *,
    above: float | None = None,
    below: float | None = None,
    names: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    bootstrap: int | None = DEFAULT_RESAMPLES,
    confidence: float = 0.95,
    drop_failed: bool = False,
    rng: Seed = 0,
    axis: Axis = None,
) -> Result:
    """Find which inputs, and which of their ranges, lead to ``above < y < below``.

    This is Monte Carlo filtering [1]_ [2]_: the runs that meet the condition are compared with the
    others.

    It needs no plan, only runs that exist. With correlated inputs it sees the correlated effect: an
    input also counts for the inputs that move with it.

    Parameters
    ----------
    x : array_like of shape (runs, inputs)
        The points at which the model was run. They must be independent draws, such as `sample`
        gives with ``sampler="random"``.
    y : array_like or dict
        The outputs of the same runs: of shape (runs,) or (runs, outputs), or a dictionary of
        columns.
    above : float, optional
        The value that the output must exceed.
    below : float, optional
        The value that the output must stay under. Give `above`, `below` or both.
    names : sequence of str, optional
        Names for the columns of `x`; by default its labels, or ``x1``, ``x2``, ...
    outputs : sequence of str, optional
        Names for the outputs; by default those that `y` has, or ``y``, or ``y1``, ``y2``, ... Names
        that `y` has select and order its columns, and new ones rename them by position.
    bootstrap : int, default 200
        How many subsamples give the intervals; 0 for none.
    confidence : float, default 0.95
        The level of the intervals, between 0 and 1.
    drop_failed : bool, default False
        Go on without the runs that have a missing or infinite value, and count them.
    rng : int or numpy.random.Generator, default 0
        The seed for the subsamples, and for breaking ties in `x`.
    axis : {"linear", "log"} or mapping from str to str, optional
        The axis on which the points of a series count by their widths: of all series, or of some by
        name. Without it, the axis of an unevenly spaced series is a guess.

    Returns
    -------
    Result
        The measure ``smirnov``: the largest gap between an input's distribution functions in the
        two sets of runs. ``details[output]["ranges"]`` gives for each input the ranges in which the
        condition is clearly more frequent, and ``plot()`` shows them.

    Raises
    ------
    CorrsensError
        If `x` and `y` do not match, or have a missing or infinite value without `drop_failed`.

    Warns
    -----
    CorrsensWarning
        If the result needs care. The text is kept in `Result.notes`.

    References
    ----------
    .. [1] Hornberger, G. M. and Spear, R. C. (1981). Approach to the preliminary analysis of
       environmental systems. Journal of Environmental Management 12(1).
    .. [2] Saltelli, A. et al. (2008). Global Sensitivity Analysis: The Primer. Wiley.

    Examples
    --------
    The first input alone decides whether the output is positive.

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> x = cs.sample(cs.Inputs([stats.uniform(-1, 2)] * 2), 4000, sampler="random", rng=0)
    >>> result = cs.factor_mapping(x, x[:, 0] * (2 + x[:, 1]), above=0)
    >>> first, second = result.to_frame()["value"]
    >>> round(first, 2), second < 0.1
    (1.0, True)
    """
    method = FactorMapping(above=above, below=below)
    resampling = Bootstrap(bootstrap, confidence, rng)
    return method.analyze(
        x, y, resampling, names=names, outputs=outputs, drop_failed=drop_failed, axis=axis
    )
