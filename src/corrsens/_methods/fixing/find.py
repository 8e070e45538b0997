"""The search for a model that is a Python function."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from corrsens._arrays import Floats, Seed, as_names
from corrsens._errors import CorrsensError
from corrsens._inputs.inputs import Inputs
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.fixing.search import search
from corrsens._methods.fixing.values import as_values
from corrsens._methods.outputs.outputs import as_outputs, is_by_column, require_in_order
from corrsens._methods.plan import make_plan
from corrsens._results.bootstrap import DEFAULT_RESAMPLES, Bootstrap
from corrsens._results.series import Axis, checked_axis
from corrsens._views.result import Result, findings_of


def find_fixable(
    model: Callable[[Floats], ArrayLike],
    inputs: Inputs,
    threshold: float = 0.01,
    at: Mapping[str, float | str] | None = None,
    max_runs: int | None = None,
    rng: Seed = 0,
    *,
    rarest: float = 0.05,
    confidence: float = 0.95,
    outputs: Sequence[str] | None = None,
    drop_failed: bool = False,
    axis: Axis = None,
    tie: bool = False,
) -> Result:
    """Find a large set of inputs that can be fixed together, and verify it.

    The search proposes a set from the slopes of a few runs. It then fixes the whole set on fresh
    draws, and vouches for it only if the upper bound of its fixing error [1]_ is below the
    threshold for every output. It works in rounds, stops by itself, and holds for any dependence
    between the inputs.

    Parameters
    ----------
    model : callable
        Takes an array of shape (runs, inputs), once a round. Returns one of shape (runs,) or
        (runs, outputs), or a dictionary of columns.
    inputs : Inputs
        The model's inputs, with their distributions and their correlation. A group is fixed as a
        whole.
    threshold : float, default 0.01
        The most that fixing may cost: the mean squared change of an output, over its variance.
    at : mapping from str to float or str, optional
        The values at which to fix, by name; labels for categories. Other inputs are fixed at their
        medians, or their likeliest categories. Columns of draws that keep a constraint, such as
        shares, are fixed only together, and at their means.
    max_runs : int, optional
        The most runs to spend. With a larger one and the same seed, the search begins with the
        same runs.
    rng : int or numpy.random.Generator, default 0
        The seed of the draws.
    rarest : float, default 0.05
        The probability of the rarest event that the verification must see. It takes about
        8 / `rarest` runs.
    confidence : float, default 0.95
        A set above the threshold is vouched for in at most 1 - `confidence` of all searches.
    outputs : sequence of str, optional
        Names for the outputs, as in `Plan.analyze`.
    drop_failed : bool, default False
        Go on without the draws at which an output is NaN or infinite. A run that fails only with
        inputs fixed counts against fixing them.
    axis : {"linear", "log"} or mapping from str to str, optional
        The axis on which the points of a series count by their widths: of all series, or of some by
        name. Without it, the axis of an unevenly spaced series is a guess.
    tie : bool, default False
        Let the members of the set follow the other inputs, as after `Inputs.tie`. With correlated
        inputs, that mostly removes more of them than fixing does. `at` then counts only for a
        member that depends on no free input.

    Returns
    -------
    Result
        In its `Result.fixing`, the members of the set are ``"fixable"``, or ``"tied"`` if they
        follow other inputs. Its ``fixing_error`` is that of each input alone, as far as it was
        measured. ``details["search"]`` has the values, the ties and the expected cost of other
        sets. ``settings["runs"]`` counts the runs.

    Raises
    ------
    CorrsensError
        If an option is wrong, or a run failed and `drop_failed` is not set. Once the model has
        run, ``error.outputs`` is a list with each round's points and what the model returned. An
        exception of the model's own gets that attribute too.

    Warns
    -----
    CorrsensWarning
        If `max_runs` ended the search, or a heavy tail puts the bound in doubt.

    See Also
    --------
    plan_fixing : Measure given sets, in one round.

    Notes
    -----
    No sample shows an event that it does not contain. The guarantee leaves out events rarer than
    `rarest`, however large their effect. To find many of those too, the search runs the model with
    each input in both of its tails, at about one case in 1,000.

    References
    ----------
    .. [1] Sobol', I. M., Tarantola, S., Gatelli, D., Kucherenko, S. S. and Mauntz, W. (2007).
       Estimating the approximation error when fixing unessential factors in global sensitivity
       analysis. Reliability Engineering & System Safety 92(7), 957-960.

    Examples
    --------
    >>> import corrsens as cs
    >>> f = cs.testfunctions.linear([10, 5, 0.2, 0.1])
    >>> result = cs.find_fixable(f, f.inputs)
    >>> sorted(result.fixing().query("verdict == 'fixable'")["input"])
    ['x3', 'x4']
    >>> result.settings["runs"]
    238
    """
    method = FindFixable(
        threshold=threshold, at=as_values(at), max_runs=max_runs, rarest=rarest, tie=tie
    )
    bootstrap = Bootstrap(DEFAULT_RESAMPLES, confidence)
    axis = checked_axis(axis)
    if outputs is not None:
        outputs = as_names(outputs, "outputs")
    if not callable(model):
        raise CorrsensError(f"the model must be a function, not {model!r}")
    pool = make_plan(inputs, method, rng).points
    rounds: list[tuple[Floats, Any]] = []

    def evaluate(points: Floats) -> tuple[Floats, Sequence[str]]:
        y = model(points.copy())
        rounds.append((points, y))
        found = as_outputs(y, len(points), outputs)
        require_in_order(y)
        return found

    try:
        result = search(
            inputs, method, pool, evaluate, bootstrap, drop_failed=drop_failed, axis=axis
        )
    except BaseException as error:
        if rounds:
            vars(error).setdefault("outputs", rounds)
            error.add_note(
                "Each round's points and outputs are kept in this error's attribute `outputs`."
            )
        raise
    findings = findings_of(result)
    findings.is_by_column = is_by_column(rounds[0][1], outputs, findings.layout.columns)
    return result
