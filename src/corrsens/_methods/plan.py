"""The one plan: a method's points, and the way back from their outputs to a result."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrsens._arrays import Bools, Floats, Seed, as_generator, as_names
from corrsens._errors import CorrsensError, listing, warn
from corrsens._inputs.inputs import Inputs, joint_of, removal_settings, with_fixed, without_fixed
from corrsens._inputs.joint import Joint
from corrsens._methods import finite_draws
from corrsens._methods.designs.blocks import Design
from corrsens._methods.method import Method, make_result
from corrsens._methods.outputs.failure_codes import failure_code_notes
from corrsens._methods.outputs.failure_ranges import where_runs_fail
from corrsens._methods.outputs.outputs import (
    Outputs,
    as_outputs,
    is_by_column,
    require_in_order,
    usable_blocks,
)
from corrsens._methods.outputs.pooling import fold_notes
from corrsens._methods.outputs.rounding import possible_noise_notes
from corrsens._methods.outputs.shuffling import is_sorted, sorted_note
from corrsens._results.bootstrap import DEFAULT_RESAMPLES, Bootstrap
from corrsens._results.decisions import supports_decisions
from corrsens._results.findings import Findings
from corrsens._results.notes import Note
from corrsens._results.series import Axis, checked_axis
from corrsens._views.result import Result

MOST_INPUTS = 5_000
MOST_RUNS = 50_000_000
MOST_BYTES = 8 * 2**30
_COMMON_OPTIONS = ("bootstrap", "confidence", "outputs", "drop_failed", "rng", "axis")


def checked_runs(inputs: Inputs, method: Method) -> int:
    """The number of runs, unless the plan would exceed a limit."""
    method.check(joint_of(inputs))
    blocks, size = method.shape(joint_of(inputs))
    require_within_limits(runs := int(blocks) * int(size), len(inputs))
    if not method.takes_rows:  # It is worth knowing before the model has run.
        for note in finite_draws.misfit_notes(joint_of(inputs)):
            warn(str(note))
    for text in method.cautions(joint_of(inputs)):
        warn(text)
    return runs


def require_within_limits(runs: int, k: int) -> None:
    if k > MOST_INPUTS or runs > MOST_RUNS or runs * k * 8 > MOST_BYTES:
        raise CorrsensError(
            f"this plan would need {runs:,} runs of {k:,} inputs, {runs * k * 8 / 2**30:,.1f} GiB "
            f"of points; the limits are {MOST_RUNS:,} runs, {MOST_INPUTS:,} inputs and "
            f"{MOST_BYTES // 2**30} GiB"
        )


def points_of(inputs: Inputs, method: Method, design: Design) -> Floats:
    joint = joint_of(inputs)
    return with_fixed(inputs, method.transform(joint, design).reshape(-1, joint.k))


def make_plan(inputs: Inputs, method: Method, rng: Seed) -> "Plan":
    checked_runs(inputs, method)
    design = method.draw(joint_of(inputs), as_generator(rng))
    return Plan(inputs, method, design, points_of(inputs, method, design))


def _measure(
    method: Method, joint: Joint, design: Design, x: Floats, y: Outputs, bootstrap: Bootstrap
) -> Findings:
    """The findings, with those on the other axis where a decision could hang on a guess."""
    layout, findings = y.layout, method.measure(joint, design, x, y, bootstrap)
    findings.layout = layout
    if layout.guessed and supports_decisions(findings) and not findings.on_other_axis:
        other = method.measure(joint, design, x, y.on_other_axis(), bootstrap)
        findings.on_other_axis = other.copy_of_estimates()
    return findings


def _dropped_note(joint: Joint, x: Floats, failed: Bools) -> Note:
    text = (
        f"{failed.any(axis=1).sum()} of {len(x)} blocks were dropped for failed runs. The measures "
        f"describe the inputs only where the model works."
    )
    return Note("dropped", text + where_runs_fail(x, failed, joint.names, joint))


def _allow_for_draws(findings: Findings, method: Method, joint: Joint, blocks: int) -> None:
    if not method.takes_rows:
        findings.notes += finite_draws.misfit_notes(joint)
    if method.averages_blocks:
        for each in filter(None, [findings, findings.on_other_axis]):
            finite_draws.widen_intervals(each, joint, blocks)
        findings.notes += finite_draws.size_notes(joint, "The intervals allow for that.")
    else:
        findings.notes += finite_draws.size_notes(joint, finite_draws.NOT_ALLOWED_FOR)


class Plan:
    """The points at which to run a model, and the analysis that goes with them.

    A plan is made by a ``plan_*`` function, not directly. Call `run` with a Python function, or run
    the model anywhere at `points` and pass its outputs to `analyze`. ``len(plan)`` is the number of
    runs.

    See Also
    --------
    plan_screening, plan_sobol, plan_shapley, plan_fast, plan_local

    Examples
    --------
    >>> import corrsens as cs
    >>> f = cs.testfunctions.linear([4, 3, 0])
    >>> plan = cs.plan_screening(f.inputs, blocks=32, rng=0)
    >>> len(plan)
    128
    >>> result = plan.analyze(f(plan.points))
    >>> result.to_frame().query("measure == 'mu_star'")["value"].round(2).tolist()
    [4.0, 3.0, 0.0]
    """

    def __init__(self, inputs: Inputs, method: Method, design: Design, points: Floats) -> None:
        self._inputs, self._method, self._design, self._points = inputs, method, design, points
        self._blocks = len(next(iter(design.values())))
        points.flags.writeable = False

    @property
    def inputs(self) -> Inputs:
        """The inputs for which this plan was made.

        Returns
        -------
        Inputs
            Their ``names`` are those of the columns of `points`.

        Examples
        --------
        >>> import corrsens as cs
        >>> cs.plan_local(cs.testfunctions.ishigami().inputs).inputs.names
        ('x1', 'x2', 'x3')
        """
        return self._inputs

    @property
    def points(self) -> Floats:
        """The points at which to run the model.

        Returns
        -------
        numpy.ndarray of shape (runs, inputs)
            A read-only array in the inputs' own units, block after block.

        Examples
        --------
        Ten blocks of three independent inputs take 10 · (3 + 1) runs.

        >>> import corrsens as cs
        >>> cs.plan_screening(cs.testfunctions.ishigami().inputs, blocks=10, rng=0).points.shape
        (40, 3)
        """
        return self._points

    def analyze(
        self,
        y: ArrayLike,
        *,
        bootstrap: int | None = DEFAULT_RESAMPLES,
        confidence: float = 0.95,
        outputs: Sequence[str] | None = None,
        drop_failed: bool = False,
        rng: Seed = 0,
        axis: Axis = None,
        **options: Any,
    ) -> Result:
        """Compute the measures from the model's outputs at `points`.

        Parameters
        ----------
        y : array_like or dict
            The outputs in the order of `points`: of shape (runs,) or (runs, outputs), or a
            dictionary of columns. An entry of shape (runs, n) is a series, and so are columns
            named ``T[0.5]``, ``T[1]``, ... A series is one output, with variance-weighted measures.
        bootstrap : int, default 200
            The number of resamples for the intervals; 0 for none.
        confidence : float, default 0.95
            The level of the intervals, between 0 and 1.
        outputs : sequence of str, optional
            Names for the outputs; by default those that `y` has, or ``y``, or ``y1``, ``y2``, ...
            Names that `y` has select and order its columns, and new ones rename them by position.
        drop_failed : bool, default False
            Go on without the blocks in which an output is NaN or infinite, and count them.
            In `plan_fixing`, a run that fails only with a set fixed counts against that set.
        rng : int or numpy.random.Generator, default 0
            The seed of the resamples.
        axis : {"linear", "log"} or mapping from str to str, optional
            The axis on which the points of a series count by their widths: of all series, or of
            some by name. Without it, the axis of an unevenly spaced series is a guess.
        **options
            The method's own: ``step`` and ``ddof`` for `plan_screening`, and ``first_estimator``
            and ``total_estimator`` for `plan_sobol`. The Notes of those functions list the choices.

        Returns
        -------
        Result
            The measures with their intervals.

        Raises
        ------
        CorrsensError
            If `y` has not one row for each point, its index shows that it is out of order, or a run
            failed and `drop_failed` is not set.

        Warns
        -----
        CorrsensWarning
            If the result needs care. The text is kept in `Result.notes`.

        Examples
        --------
        >>> import corrsens as cs
        >>> plan = cs.plan_screening(cs.testfunctions.linear().inputs, blocks=32, rng=0)
        >>> a, b, c = plan.points.T
        >>> result = plan.analyze({"cost": 2 * a + b + c, "time": a + b - 5 * c})
        >>> frame = result.to_frame().query("output == 'time' and measure == 'mu'")
        >>> frame["value"].round(2).tolist()
        [1.0, 1.0, -5.0]
        """
        method, resampling = self._with(options), Bootstrap(bootstrap, confidence, rng)
        values, names = as_outputs(y, len(self._points), outputs)
        require_in_order(y)
        essential = method.essential_runs if drop_failed else slice(None)
        usable = usable_blocks(values, self._blocks, essential, drop_failed=drop_failed)
        dropped = int(np.sum(~usable))
        kept = usable if dropped else slice(None)
        joint, x = joint_of(self._inputs), without_fixed(self._inputs, self._points)
        values = values.reshape(self._blocks, -1, len(names))
        columns = Outputs(names, np.moveaxis(values[kept], -1, 0), checked_axis(axis))
        design = {key: array[kept] for key, array in self._design.items()}
        blocks = x.reshape(self._blocks, -1, joint.k)
        findings = _measure(method, joint, design, blocks[kept], columns, resampling)
        finite = columns
        if essential != slice(None):
            finite = dataclasses.replace(columns, values=columns.values[:, :, essential])
        inspected = finite.to_inspect()
        findings.notes[:0] = [
            *(sorted_note(name) for name, column in inspected.items() if is_sorted(column)),
            *possible_noise_notes(x, inspected.names, inspected.values),
        ]
        fold_notes(findings, finite)
        findings.is_by_column = is_by_column(y, outputs, names)
        findings.notes[:0] = failure_code_notes(columns)
        if dropped:
            failed = np.asarray(~np.isfinite(values[:, essential]).all(axis=-1))
            findings.notes.insert(0, _dropped_note(joint, blocks[:, essential], failed))
        _allow_for_draws(findings, method, joint, self._blocks - dropped)
        settings = method.settings(joint) | {"runs": len(x), "dropped_blocks": dropped}
        settings |= finite_draws.size_settings(joint) | removal_settings(self._inputs)
        return make_result(findings, method, resampling, settings)

    def run(self, model: Callable[[Floats], ArrayLike], **options: Any) -> Result:
        """Call a model once, on a copy of all points, and analyse its outputs.

        Parameters
        ----------
        model : callable
            Takes an array of shape (runs, inputs). Returns one of shape (runs,) or (runs, outputs),
            or a dictionary of columns.
        **options
            Passed to `analyze`: ``bootstrap``, ``confidence``, ``outputs``, ``drop_failed``,
            ``rng``, ``axis`` and the method's own. They are checked before the model is called.

        Returns
        -------
        Result
            The measures with their intervals.

        Raises
        ------
        CorrsensError
            If an option is wrong, or the analysis is refused. In the second case the error holds
            the model's outputs as ``error.outputs``.

        Warns
        -----
        CorrsensWarning
            If the result needs care. The text is kept in `Result.notes`.

        Examples
        --------
        >>> import corrsens as cs
        >>> plan = cs.plan_screening(cs.testfunctions.linear().inputs, blocks=32, rng=0)
        >>> result = plan.run(lambda x: 2 * x[:, 0] - x[:, 1] + 3 * x[:, 2], confidence=0.9)
        >>> result.to_frame().query("measure == 'mu'")["value"].round(2).tolist()
        [2.0, -1.0, 3.0]
        """
        common = {"bootstrap": DEFAULT_RESAMPLES, "confidence": 0.95, "rng": 0}
        # A mistake in the options must not cost the model's runs.
        Bootstrap(*(options.get(key, default) for key, default in common.items()))
        self._with({key: value for key, value in options.items() if key not in _COMMON_OPTIONS})
        checked_axis(options.get("axis"))
        if (names := options.get("outputs")) is not None:
            as_names(names, "outputs")
        if not callable(model):
            raise CorrsensError(f"the model must be a function, not {model!r}")
        y = model(self._points.copy())
        try:
            return self.analyze(y, **options)
        except CorrsensError as error:
            error.outputs = y
            error.add_note("The model's outputs are kept in this error's attribute `outputs`.")
            raise

    def _with(self, options: dict[str, Any]) -> Method:
        known = self._method.analysis_options
        if unknown := set(options) - set(known):
            raise CorrsensError(
                f"the analysis of a {self._method.name} plan has no option {listing(unknown)}; "
                f"it has {listing([*known, *_COMMON_OPTIONS])}"
            )
        method = dataclasses.replace(self._method, **options)
        method.check(joint_of(self._inputs))
        method.shape(joint_of(self._inputs))
        return method

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        runs, k = self._points.shape
        return (
            f"<Plan for {self._method.name}: {runs:,} runs of {k} inputs, {self._blocks:,} blocks>"
        )
