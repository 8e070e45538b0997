"""The one result type."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from corrsens._arrays import as_floats
from corrsens._errors import CorrsensError, listing, require_choice, warn
from corrsens._reports.latex import measures_table
from corrsens._reports.overview import overview
from corrsens._reports.ties import ties_module
from corrsens._results import decisions, learning
from corrsens._results.caveats import axis_notes, caveats, on_cut, on_verified_set
from corrsens._results.distribution import Statistic, statistics, tail_notes
from corrsens._results.findings import COLUMNS, Estimate, Findings
from corrsens._results.measures import Measure
from corrsens._results.notes import merged
from corrsens._results.verified import VerifiedSet

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# `fixing` knows this very object, and so tells its default from a 0.01 that was asked for.
_UNSET_THRESHOLD = float(str(decisions.DEFAULT_THRESHOLD))


class Result:
    """The measures of an analysis, with their intervals and the decisions that they support.

    Every analysis returns one; it is not made directly. Print it for an overview. `to_frame`,
    `to_latex` and `plot` give the numbers, `fixing`, `prioritization`, `variance_cutting` and
    `learning_curve` the decisions, `distribution` the outputs' uncertainty, and `notes` what needs
    care.

    Examples
    --------
    The three inputs of this model have 16/25, 9/25 and none of its variance.

    >>> import corrsens as cs
    >>> f = cs.testfunctions.linear([4, 3, 0])
    >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
    >>> result.to_frame().query("measure == 'total_order'")["value"].round(2).tolist()
    [0.64, 0.36, 0.0]
    >>> result.fixing()["verdict"].tolist()
    ['matters', 'matters', 'fixable']
    """

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the outputs that were analysed.

        Returns
        -------
        tuple of str
            The names as the model gave them, in its order: those of its columns, or the keys of its
            dictionary. Wherever an ``output`` is asked for, both a series such as ``"T"`` and one
            of its points such as ``"T[3]"`` will do.

        Examples
        --------
        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
        >>> result.outputs
        ('y',)
        """
        findings = self._findings
        return findings.layout.columns if findings.is_by_column else findings.outputs

    @property
    def settings(self) -> Mapping[str, Any]:
        """How the result was made.

        Returns
        -------
        mapping
            Read-only: the ``method`` and its options, ``runs``, ``dropped_blocks``, ``bootstrap``,
            the ``axis`` of each series, ...

        Examples
        --------
        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
        >>> result.settings["method"], result.settings["runs"]
        ('sobol', 5120)
        """
        return MappingProxyType(self._findings.settings)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these numbers must know.

        Returns
        -------
        tuple of str
            A text for each note. All but slight notes were issued as a `CorrsensWarning` too.

        Examples
        --------
        A sound analysis needs none:

        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
        >>> result.notes
        ()
        """
        return tuple(map(str, merged(self._findings.notes)))

    @property
    def details(self) -> Mapping[str, Mapping[str, Any]]:
        """What the method found beside its measures.

        Returns
        -------
        mapping from str to mapping
            For each output: ``cross_validated_q2`` of a surrogate, with the ``degree`` and
            ``terms`` of an expansion; ``dummy_noise_floor`` of `delta` and `pawn`; or the
            ``condition``, ``frequency``, ``ranges`` and ``profiles`` of `factor_mapping`.

            `find_fixable` answers for all outputs at once, under the key ``"search"``. ``fixed``
            has the values of the set's constant members, and ``ties`` the formulas of the others.
            ``code`` is a Python module that computes both, or None without ties. ``partners`` has
            the inputs that a correlation makes costly to fix, each with its main partner.
            ``tradeoff`` has a row for each step in which to remove inputs: how many are then
            ``removed``, the step's ``inputs``, the ``expected`` cost, which is a prediction, and
            whether that is the ``verified`` set.

        Examples
        --------
        Half of the runs of a symmetric model lie above its mean.

        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear()
        >>> x = cs.sample(f.inputs, 2000, sampler="lhs", rng=0)
        >>> print(f"{cs.factor_mapping(x, f(x), above=0).details['y']['frequency']:.1f}")
        0.5
        """
        if verified := self._findings.verified:
            return MappingProxyType({"search": _details_of_search(self._findings, verified)})
        return MappingProxyType(self._findings.details)

    def to_frame(self) -> "pd.DataFrame":
        """Give all measures as a tidy table.

        Returns
        -------
        pandas.DataFrame
            The columns ``output``, ``input``, ``effect``, ``measure``, ``value``, ``low`` and
            ``high``. The effect is ``"correlated"`` or ``"uncorrelated"`` if a correlation was
            declared, and else ``"plain"``. ``low`` and ``high`` are the ends of the interval. NaN
            stands for an undefined value or for no interval, and nothing is clipped to [0, 1].
            The rows of a series ``T`` are followed by those of its points, ``T[0]`` and so on.

        Examples
        --------
        The three inputs of this model have 16/25, 9/25 and none of its variance.

        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
        >>> frame = result.to_frame().query("measure == 'total_order'")
        >>> print(frame[["input", "effect", "value"]].round(2).to_string(index=False))
        input effect  value
           x1  plain   0.64
           x2  plain   0.36
           x3  plain   0.00
        """
        return _frame(list(self._findings.rows()), COLUMNS)

    def to_latex(self, output: str | None = None) -> str:
        """Give the measures as LaTeX.

        Parameters
        ----------
        output : str, optional
            The name of one output; by default each output gets a table.

        Returns
        -------
        str
            Tables for a document that loads the package booktabs.

        Examples
        --------
        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
        >>> table = result.to_latex()
        >>> "toprule" in table and "x1" in table
        True
        """
        outputs = self._findings.outputs if output is None else [self._output(output)]
        return "\n".join(measures_table(self._findings, name) for name in outputs)

    def plot(
        self, kind: str | None = None, *, output: str | None = None, measure: str | None = None
    ) -> "Figure":
        """Draw the measures of one output.

        Parameters
        ----------
        kind : str, optional
            ``"ranking"`` (bars with intervals), ``"shapley"`` (those of a surrogate's Shapley
            effects beside its indices), ``"morris"`` (σ against μ*), ``"effects"`` (the
            correlated against the uncorrelated effect), ``"mapping"`` (the ranges that
            `factor_mapping` found), ``"costs"`` (of fixing, against the threshold),
            ``"tradeoff"`` (the cost that a search predicts as more inputs go, for all outputs),
            ``"learning"`` (the `learning_curve`) or ``"distribution"`` (the output's histogram). A
            series has ``"curve"``, its fan chart, in place of the last, and ``"shares"``, each
            input's measure along it. The default is the ranking, or else what the method is about.
        output : str, optional
            The name of the output; by default the first.
        measure : str, optional
            The measure to show, as `to_frame` names it; by default one that is free of units.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. Save it with ``figure.savefig("ranking.pdf")``.

        Raises
        ------
        CorrsensError
            If the result lacks the output, the measure, or what this kind of plot shows.

        Examples
        --------
        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
        >>> figure = result.plot("ranking", measure="total_order")
        >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
        ['x1', 'x2', 'x3']
        """
        from corrsens._reports.plots import plot  # Only here, since it imports matplotlib.

        output = self._output(self._findings.outputs[0] if output is None else output)
        return plot(self._findings, kind, output, measure)

    def fixing(
        self, threshold: float = _UNSET_THRESHOLD, *, output: str | None = None
    ) -> "pd.DataFrame":
        """Say which inputs can be fixed.

        Parameters
        ----------
        threshold : float, default 0.01
            The share of the output's variance that fixing may cost. For the result of
            `find_fixable`, the default is the threshold of that search.
        output : str, optional
            The name of one output. Without it, an input must be fixable for all outputs.

        Returns
        -------
        pandas.DataFrame
            A row for each ``input``, with the largest share first. ``share`` is the cost of fixing
            that input alone, as a share of the variance, with its interval from ``low`` to
            ``high``. `find_fixable` and `plan_fixing` measure it; other methods infer it. The
            ``verdict`` is ``"fixable"`` if the whole interval is below `threshold`, ``"matters"``
            if it is above, and else ``"undecided"``. It is that too where it depends on the
            ``axis`` of a series, and none was stated. After a search, ``"fixable"`` marks the
            members of the verified set, and a cheap input outside it is ``"undecided"``. The
            members come last, each with the cost and interval of the whole set. With the option
            ``tie``, the costs are those of tying, and ``"tied"`` takes the place of ``"fixable"``.
            Only a member of a verified set that comes out constant is then ``"fixable"``.
            ``only_correlated`` marks an input that does little itself, but moves with inputs that
            matter. The frame prints with all rows, and with the caveats in ``attrs["notes"]``.

        Raises
        ------
        CorrsensError
            If the result has no intervals, or no measure that supports a verdict.

        References
        ----------
        .. [1] Saltelli, A. et al. (2008). Global Sensitivity Analysis: The Primer. Wiley.

        Examples
        --------
        The three inputs of this model have 16/25, 9/25 and none of its variance.

        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
        >>> print(result.fixing()[["input", "share", "verdict"]].round(2).to_string(index=False))
        input  share verdict
           x1   0.64 matters
           x2   0.36 matters
           x3   0.00 fixable
        """
        from corrsens._views.verdict_frame import VerdictFrame

        if threshold is _UNSET_THRESHOLD:
            threshold = decisions.own_threshold(self._findings)
        decisions.require_cost_measure(self._findings)
        if not self._findings.verified and not self._findings.settings["bootstrap"]:
            raise CorrsensError("a verdict needs intervals; analyse again with bootstrap above 0")
        outputs = self._findings.outputs if output is None else [self._output(output)]
        rows = decisions.fixing(self._findings, outputs, threshold)
        frame = VerdictFrame(rows, columns=list(decisions.Verdict._fields))
        on_axis = map(str, axis_notes(self._findings, outputs, threshold))
        frame.attrs["notes"] = [*on_axis, *caveats(self._findings, rows)]
        if (verified := self._findings.verified) and verified.size:
            frame.attrs["notes"].insert(0, on_verified_set(self._findings, verified))
        return frame

    def distribution(
        self,
        *,
        output: str | None = None,
        quantiles: float | Sequence[float] = (),
        above: float | Sequence[float] = (),
    ) -> "pd.DataFrame":
        """Describe how uncertain the outputs are.

        It takes those runs that are draws from the inputs' joint distribution. A table of runs
        whose inputs have no declared distribution is taken to hold such draws.

        Parameters
        ----------
        output : str, optional
            The name of one output; by default all. A series gives the rows of each of its points.
        quantiles : float or sequence of float, default ()
            Further quantiles, as probabilities between 0 and 1.
        above : float or sequence of float, default ()
            Values of the output. The probability of exceeding 5 is the statistic ``p>5``.

        Returns
        -------
        pandas.DataFrame
            The columns ``output``, ``statistic``, ``value``, ``low`` and ``high``. The statistics
            are ``mean``, ``sd``, ``skewness``, the quantiles ``q0.025``, ``q0.05``, ``q0.25``,
            ``q0.5``, ``q0.75``, ``q0.95`` and ``q0.975``, and those asked for. An end of an
            interval is infinite where the draws are too few to set it.

        Raises
        ------
        CorrsensError
            If the runs hold no such draws: those of trajectories, the single stream, `plan_fast`
            and `plan_local`, and a table that contradicts the declared inputs.

        Warns
        -----
        CorrsensWarning
            If a heavy tail makes the intervals of the sd and the skewness doubtful.

        See Also
        --------
        plan_propagation : A plan for this alone.

        Examples
        --------
        4 x1 + 3 x2 is normal with a standard deviation of 5, so its 97.5% quantile is 9.8.

        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3])
        >>> frame = cs.plan_sobol(f.inputs, 8192, rng=0).run(f).distribution()
        >>> frame.query("statistic in ['sd', 'q0.975']")["value"].round(1).tolist()
        [5.0, 9.8]
        """
        outputs = self._findings.outputs if output is None else [self._output(output)]
        levels = as_floats(quantiles, "quantiles").ravel().tolist()
        limits = as_floats(above, "above").ravel().tolist()
        rows = statistics(self._findings, outputs, levels, limits)
        for note in tail_notes(self._findings, outputs):
            warn(str(note))
        return _frame(rows, Statistic._fields)

    def prioritization(self, *, output: str | None = None) -> "pd.DataFrame":
        """Say which input to learn first.

        Parameters
        ----------
        output : str, optional
            The name of the output; needed only where the model has several.

        Returns
        -------
        pandas.DataFrame
            The columns ``input``, ``share``, ``low``, ``high`` and ``clear``, with the largest
            share first. ``share`` is the share of the variance that knowing the input is expected
            to remove. ``clear`` says that its interval lies above those of all later inputs.

        Raises
        ------
        CorrsensError
            If the result has no first-order indices, or several outputs and none is named.

        References
        ----------
        .. [1] Saltelli, A. et al. (2008). Global Sensitivity Analysis: The Primer. Wiley.

        Examples
        --------
        The three inputs of this model have 16/25, 9/25 and none of its variance.

        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
        >>> first = result.prioritization().iloc[0]
        >>> print(first["input"], round(first["share"], 2), first["clear"])
        x1 0.64 True
        """
        rows = decisions.prioritization(self._findings, self._output(output))
        return _frame(rows, decisions.Priority._fields)

    def variance_cutting(self, target: float, *, output: str | None = None) -> decisions.Cut:
        """Find the fewest inputs to learn, so that the variance falls to a target.

        To learn an input is to find out its true value; what is left is the mean over the values
        that it may turn out to have. For holding an input at a chosen value, see `fixing`.

        A result with a `learning_curve` gives its first set that is sure to reach the target.
        Otherwise the set follows from Sobol' indices, which judge correlated inputs only singly.

        Parameters
        ----------
        target : float
            The largest share of the variance that may be expected to stay.
        output : str, optional
            The name of the output; needed only where the model has several.

        Returns
        -------
        inputs : tuple of str
            The inputs to learn. This and the next are the fields of a named tuple.
        remaining : float
            An upper bound on the share that is left. It takes each estimate at the unfavourable end
            of its interval, so more runs may give a smaller set.

        Raises
        ------
        CorrsensError
            If the result has neither a learning curve nor Sobol' indices, if no set that it can
            judge reaches the target, or if it has several outputs and none is named.

        Warns
        -----
        CorrsensWarning
            If ``remaining`` is an estimate and no bound. That is so without intervals, and where
            the best correlated input reaches the target by its estimate alone. Also if the set
            depends on the axis of a series, and that was not stated.

        References
        ----------
        .. [1] Saltelli, A. et al. (2008). Global Sensitivity Analysis: The Primer. Wiley.

        Examples
        --------
        To halve the variance, it is enough to learn x1, which has 16/25 of it.

        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
        >>> cut = result.variance_cutting(0.5)
        >>> cut.inputs
        ('x1',)
        >>> bool(9 / 25 <= cut.remaining <= 0.5)
        True
        """
        intervals, output = bool(self._findings.settings["bootstrap"]), self._output(output)
        try:
            cut = decisions.variance_cutting(self._findings, output, target, intervals=intervals)
        except decisions.UnsureCutError as doubt:
            warn(f"The share that remains is an estimate and no bound: {doubt}.")
            return doubt.estimate
        if decisions.cut_depends_on_axis(self._findings, output, target, cut, intervals=intervals):
            warn(on_cut(output))
        if not intervals:
            warn(
                "Without intervals, the share that remains is an estimate and no bound, and the "
                "set may be too small; analyse again with bootstrap above 0."
            )
        return cut

    def learning_curve(self, *, output: str | None = None) -> "pd.DataFrame":
        """Show how the variance is expected to fall with each input learnt.

        It needs `plan_shapley` with all subsets, or the Shapley effects of a surrogate.

        Parameters
        ----------
        output : str, optional
            The name of the output; needed only where the model has several.

        Returns
        -------
        pandas.DataFrame
            A row for each number of inputs ``learnt``. ``inputs`` is the set of that size with the
            least upper bound, and need not contain the set before it. ``remaining`` is the share of
            the variance that it is expected to leave, with its interval from ``low`` to ``high``.
            ``exhaustive`` says that all sets of that size were compared.

        Raises
        ------
        CorrsensError
            If the result has no such curve, or several outputs and none is named.

        See Also
        --------
        variance_cutting : The fewest inputs that reach a target.

        Examples
        --------
        The three inputs of this model have 16/25, 9/25 and none of its variance.

        >>> import corrsens as cs
        >>> f = cs.testfunctions.linear([4, 3, 0])
        >>> curve = cs.plan_shapley(f.inputs, 4096, rng=0).run(f).learning_curve()
        >>> print(curve[["inputs", "remaining"]].round(2).to_string(index=False))
              inputs  remaining
               (x1,)       0.36
            (x1, x2)       0.00
        (x1, x2, x3)       0.00
        """
        steps = decisions.learning_curve(self._findings, self._output(output))
        return _frame(learning.as_rows(steps), learning.Row._fields)

    def _output(self, output: str | None) -> str:
        if output is None and len(self._findings.outputs) > 1:
            raise CorrsensError(
                f"there are several outputs; name one of {listing(self._findings.outputs)}"
            )
        output = self._findings.outputs[0] if output is None else output
        if output not in self._findings.position:
            require_choice("output", output, self._findings.outputs)
        return output

    def __repr__(self) -> str:
        return overview(self._findings)


def findings_of(result: Result) -> Findings:
    """The one way into a result for the rest of the package."""
    return result._findings


def estimates_of(
    result: Result, output: str, measure: Measure | str | None = None
) -> list[Estimate]:
    """`Findings.select`, where a measure may be given by its name."""
    findings = findings_of(result)
    chosen = findings.reporting.measure(measure) if isinstance(measure, str) else measure
    return findings.select(output, chosen)


def _details_of_search(findings: Findings, verified: VerifiedSet) -> dict[str, Any]:
    return {
        "fixed": dict(verified.values),
        "ties": dict(verified.ties),
        "code": ties_module(findings),
        "partners": dict(verified.partners),
        "tradeoff": verified.tradeoff(),
    }


def _frame(rows: Sequence[tuple[Any, ...]], columns: Sequence[str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=list(columns))
