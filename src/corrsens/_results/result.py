"""The one result type."""

import inspect
import warnings
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from corrsens._errors import CorrsensError, CorrsensWarning, listing, require_choice
from corrsens._results import decisions
from corrsens._results.findings import Estimate, Findings
from corrsens._results.measures import MEASURES, Measure
from corrsens._results.notes import merged

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from corrsens._results.bootstrap import Bootstrap

COLUMNS = ("output", "input", "effect", "measure", "value", "low", "high")
_ROWS_IN_REPR = 120


class Result:
    """The measures of an analysis, with their intervals and the decisions that they support.

    Methods that take `output` need it only where the model has several.
    """

    def __init__(self, findings: Findings, settings: dict[str, Any]) -> None:
        self._findings, self._settings = findings, settings

    @property
    def outputs(self) -> tuple[str, ...]:
        return self._findings.outputs

    @property
    def settings(self) -> Mapping[str, Any]:
        """How the result was made: ``method``, its options, ``runs``, ``dropped_blocks``, ..."""
        return MappingProxyType(self._settings)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these numbers must know. All but slight notes were warnings too."""
        return tuple(map(str, merged(self._findings.notes)))

    @property
    def details(self) -> Mapping[str, Mapping[str, Any]]:
        """For each output, what the method found beside its measures, such as a surrogate's fit."""
        return MappingProxyType(self._findings.details)

    def to_frame(self) -> "pd.DataFrame":
        """The tidy table: ``output, input, effect, measure, value, low, high``."""
        return _frame(list(rows_of(self)), COLUMNS)

    def to_latex(self, output: str | None = None) -> str:
        """A booktabs table for each output, or for the one that is named."""
        from corrsens._reports.latex import measures_table

        outputs = self.outputs if output is None else [self._output(output)]
        return "\n".join(measures_table(self, name) for name in outputs)

    def plot(
        self, kind: str | None = None, *, output: str | None = None, measure: str | None = None
    ) -> "Figure":
        """Draw one output, by default the first.

        `kind` is ``"ranking"`` (bars with intervals), ``"morris"`` (σ against μ*) or ``"effects"``
        (correlated against uncorrelated). The default is the ranking, or ``"mapping"`` for factor
        mapping. `measure` chooses what is shown; by default one that is free of units.
        """
        from corrsens._reports.plots import plot

        output = self._output(self.outputs[0] if output is None else output)
        return plot(self, kind, output, measure)

    def fixing(self, threshold: float = 0.01, *, output: str | None = None) -> "pd.DataFrame":
        """Which inputs can be fixed, with the largest share first.

        ``share`` is the share of the output's variance that is at stake, the larger of the two
        effects'. The verdict is ``"fixable"`` if its whole interval is below `threshold`,
        ``"matters"`` if it is above, and else ``"undecided"``. ``only_correlated`` marks an input
        whose uncorrelated effect is small: it counts only for the inputs that move with it.
        Without `output`, an input must be fixable for all outputs.
        """
        if not self._settings["bootstrap"]:
            raise CorrsensError("a verdict needs intervals; analyse again with bootstrap above 0")
        outputs = self.outputs if output is None else [self._output(output)]
        rows = decisions.fixing(self._findings, outputs, threshold)
        return _frame(rows, decisions.Verdict._fields)

    def prioritization(self, *, output: str | None = None) -> "pd.DataFrame":
        """Which input to learn first, as ``input, share, low, high, clear``, largest share first.

        ``share`` is the share of the variance that knowing the input is expected to remove.
        ``clear`` says that its interval lies above those of all later inputs.
        """
        rows = decisions.prioritization(self._findings, self._output(output))
        return _frame(rows, decisions.Priority._fields)

    def variance_cutting(self, target: float, *, output: str | None = None) -> decisions.Cut:
        """The fewest inputs to learn, so that at most `target` of the variance is expected to stay.

        To learn an input is to find out its true value; what is left is the mean over the values
        that it may turn out to have. For holding an input at a chosen value, see `fixing`.

        The answer has ``inputs``, and ``remaining``: an upper bound on the share that is left. It
        takes each index at the unfavourable end of its interval, so more runs may give a smaller
        set. A result without intervals has only its estimates to go by, and warns of that.
        """
        intervals, output = bool(self._settings["bootstrap"]), self._output(output)
        cut = decisions.variance_cutting(self._findings, output, target, intervals=intervals)
        if not intervals:
            warn(
                "Without intervals, the share that remains is an estimate and no bound, and the "
                "set may be too small; analyse again with bootstrap above 0."
            )
        return cut

    def _output(self, output: str | None) -> str:
        if output is None and len(self.outputs) > 1:
            raise CorrsensError(f"there are several outputs; name one of {listing(self.outputs)}")
        output = self.outputs[0] if output is None else output
        require_choice("output", output, self.outputs)
        return output

    def __repr__(self) -> str:
        step = f", {self._settings['step']} step" if "step" in self._settings else ""
        frame = self.to_frame()
        index = [key for key in ("output", "effect") if frame[key].nunique() > 1] + ["input"]
        table = frame.set_index([*index, "measure"])["value"].unstack(sort=False)
        text = table.rename_axis(columns=None).to_string(
            float_format="{:.4g}".format, na_rep="-", max_rows=_ROWS_IN_REPR
        )
        facts = [
            f"{key} of {output!r}: {value:.4g}"
            for output, details in self.details.items()
            for key, value in details.items()
            if isinstance(value, int | float)
        ]
        head = f"Result of {self._settings['method']}: {self._settings['runs']:,} runs{step}"
        return "\n".join([head, text, *facts[:_ROWS_IN_REPR], *(f"Note: {n}" for n in self.notes)])


def make_result(
    findings: Findings, method: str, bootstrap: "Bootstrap", settings: dict[str, Any]
) -> Result:
    """Issue the warnings among the notes, and close the findings into a result."""
    for note in merged(findings.notes):
        if note.warning:
            warn(str(note))
    intervals = {"bootstrap": bootstrap.resamples, "confidence": bootstrap.confidence}
    return Result(findings, {"method": method, **settings, **intervals})


def findings_of(result: Result) -> Findings:
    """The one way into a result for the rest of the package."""
    return result._findings


def estimates_of(
    result: Result, output: str, measure: Measure | str | None = None
) -> list[Estimate]:
    """`Findings.select`, where a measure may be given by its name."""
    chosen = MEASURES[measure] if isinstance(measure, str) else measure
    return findings_of(result).select(output, chosen)


def rows_of(result: Result) -> Iterator[tuple[Any, ...]]:
    """The rows of the tidy table."""
    for output in result.outputs:
        for e in estimates_of(result, output):
            for name, numbers in zip(e.inputs, e.numbers.T.tolist(), strict=True):
                yield output, name, e.effect.value, e.measure.name, *numbers


def warn(note: str) -> None:
    """Issue a `CorrsensWarning` that points to the user's own line."""
    warnings.warn(note, CorrsensWarning, stacklevel=_level_of_caller())


def _level_of_caller() -> int:
    """The stack level of the first frame outside this package, as seen from our caller."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("corrsens."):
        frame, level = frame.f_back, level + 1
    return level


def _frame(rows: Sequence[tuple[Any, ...]], columns: Sequence[str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=list(columns))
