"""Checking a table of runs that exist already."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from corrsens._arrays import Bools, Floats, as_floats, as_names, labels_of, numbered
from corrsens._errors import CorrsensError, listing
from corrsens._inputs.chains import effective_size
from corrsens._inputs.draws import normal_scores
from corrsens._inputs.inputs import Inputs, joint_of, tied_names, with_fixed, without_fixed
from corrsens._inputs.joint import Joint
from corrsens._inputs.matrices import positions
from corrsens._inputs.of_runs import fitted_joint
from corrsens._methods.outputs.failure_ranges import where_runs_fail
from corrsens._methods.outputs.independence import repeated_rows, serially_correlated
from corrsens._methods.outputs.outputs import Outputs, as_outputs, is_by_column
from corrsens._methods.outputs.row_labels import is_reordered, row_labels
from corrsens._results.notes import Note
from corrsens._results.series import Axis, checked_axis, layout_of

# Ours: the share of a tied column's spread by which the rounding of a table may move it.
_ROUNDING = 0.01


@dataclass(frozen=True)
class Data:
    """Finite (rows, inputs) values, (outputs, rows) values, and perhaps distributions."""

    names: tuple[str, ...]
    x: Floats
    y: Outputs
    joint: Joint | None = None
    dropped: int = 0
    notes: tuple[Note, ...] = ()
    is_by_column: bool = False  # As in `Findings`.
    tied: tuple[str, ...] = ()  # The declared inputs that follow these columns.
    # Whether `joint` was fitted to these very rows, and not declared.
    is_own_distribution: bool = False

    @cached_property
    def repeats(self) -> int:
        """How many rows repeat an earlier one, unless they are few or do so by chance."""
        return repeated_rows(self.x)

    @cached_property
    def serial(self) -> list[str]:
        """The inputs that are correlated from row to row, other than by sorting."""
        wanders = serially_correlated(self.x, self.y.values.T)
        return [name for name, found in zip(self.names, wanders, strict=True) if found]

    @cached_property
    def effective_rows(self) -> float:
        """How many independent rows these are worth."""
        return effective_size(normal_scores(self._rows_as_drawn()))

    def _rows_as_drawn(self) -> Floats:
        """Unless they are a chain, their order means nothing; sorted ones would look like one."""
        return (
            self.x if self.serial or self.repeats else np.random.default_rng(0).permutation(self.x)
        )

    @property
    def effect(self) -> str:
        """In a sample, the other inputs follow each input as their correlation demands."""
        return self.joint.effects[0] if self.joint else "plain"

    def checked(self, method: str, least_rows: int) -> "Data":
        if len(self.x) < least_rows:
            raise CorrsensError(
                f"too few rows: {method} needs at least {least_rows}, not {len(self.x)}"
            )
        if (constant := np.ptp(self.x, axis=0) == 0).any():
            raise CorrsensError(
                f"input {listing(np.array(self.names)[constant])} is constant, so the runs say "
                f"nothing of its effect; leave it out"
            )
        return self

    def with_own_distribution(self) -> "Data":
        """Take the rows for a sample of the inputs, and fit marginals and a copula to them."""
        joint = fitted_joint(self.names, self._rows_as_drawn())
        text = (
            f"No distributions were declared, so the inputs' marginals and correlation are taken "
            f"from the {len(self.x):,} runs. The measures describe the inputs as they vary there."
        )
        if joint.draws is None:
            text += " They look jointly normal, and are taken to be so."
        note = Note("own_distribution", text, warning=False)
        return replace(self, joint=joint, notes=(*self.notes, note), is_own_distribution=True)


def as_columns(x: Any, names: Sequence[str] | None) -> tuple[Floats, tuple[str, ...]]:
    """(rows, inputs) values and their names. A DataFrame is aligned with `names` by label."""
    values = as_floats(x, "x")
    if values.ndim not in (1, 2) or not values.size:
        raise CorrsensError(f"x must be of shape (rows, inputs), not {values.shape}")
    values, series = values.reshape(len(values), -1), getattr(x, "name", None)
    labels = (series,) if isinstance(series, str) else labels_of(x)
    if names is not None and labels:
        values = values[:, positions(labels, names, "x")]
    names = as_names(labels or numbered("x", values.shape[1]) if names is None else names, "x")
    if len(names) != values.shape[1]:
        raise CorrsensError(f"x has {values.shape[1]} columns, but there are {len(names)} inputs")
    return values, names


def as_data(
    x: Any,
    y: Any,
    names: Sequence[str] | None,
    outputs: Sequence[str] | None,
    inputs: Inputs | None,
    *,
    drop_failed: bool,
    axis: Axis = None,
) -> Data:
    joint = None if inputs is None else joint_of(inputs)
    points, names = as_columns(x, names if inputs is None else inputs.names)
    values, columns = as_outputs(y, len(points), outputs)
    by_column, outputs = is_by_column(y, outputs, columns), columns
    layout_of(outputs).with_axis(checked_axis(axis))  # A mistake must not cost a long fit.
    notes = _check_row_labels(x, y)
    if inputs is not None and joint is not None:
        _require_as_declared(points, inputs)
        points, names = without_fixed(inputs, points), joint.names
    finite = np.hstack([np.isfinite(points), np.isfinite(values)])
    dropped = 0
    if not finite.all():
        whole = np.asarray(finite.all(axis=1))
        if not drop_failed:
            gappy = np.array([*names, *outputs])[~finite.all(axis=0)]
            raise CorrsensError(
                f"{listing(gappy)} has missing (NaN) or infinite values, in row "
                f"{listing(np.flatnonzero(~whole))} (counted from 0); drop_failed=True goes on "
                f"without these rows"
            )
        notes = (*notes, _dropped_note(points, whole, names, joint))
        points, values, dropped = points[whole], values[whole], int(np.sum(~whole))
    tied = () if inputs is None else tuple(tied_names(inputs))
    y = Outputs(outputs, values.T, axis)
    return Data(names, points, y, joint, dropped, notes, by_column, tied)


def _require_as_declared(points: Floats, inputs: Inputs) -> None:
    """Refuse fixed or tied columns that vary by themselves, since their effects would be lost."""
    free, tied = joint_of(inputs).names, tied_names(inputs)
    for name, column in zip(inputs.names, points.T, strict=True):
        if name not in free and name not in tied and np.ptp(column) > 0:
            raise CorrsensError(f"input {name!r} is declared as fixed, but varies in the runs")
    if tied and len(points := points[np.isfinite(points).all(axis=1)]):
        gaps = points - with_fixed(inputs, without_fixed(inputs, points))
        of_gaps, own = (np.abs(x - np.median(x, axis=0)).mean(axis=0) for x in (gaps, points))
        if (strays := of_gaps > _ROUNDING * own).any():
            raise CorrsensError(
                f"input {listing(np.array(inputs.names)[strays])} is declared as tied, but does "
                f"not follow the free inputs in the runs; leave it free to analyse these runs"
            )


def _dropped_note(x: Floats, whole: Bools, names: Sequence[str], joint: Joint | None) -> Note:
    text = f"{np.sum(~whole)} rows were dropped for missing values."
    # A row that lacks an input says nothing of where the model fails.
    known = np.isfinite(x).all(axis=1)
    return Note(
        "dropped", text + where_runs_fail(x[known, None], ~whole[known, None], names, joint)
    )


def _check_row_labels(x: Any, y: Any) -> tuple[Note, ...]:
    """Refuse labels that disagree. Give a note where those of one side alone are out of order."""
    of_x, of_y = row_labels(x, "x"), row_labels(y, "the outputs")
    if of_x is not None and of_y is not None:
        if not of_x.equals(of_y):
            raise CorrsensError("x and y have different row labels, so their rows may not match")
        return ()
    if not is_reordered(of_x) and not is_reordered(of_y):
        return ()
    # No error, since the array may well have been taken from the same reordered table.
    labelled, bare = ("y", "x") if of_x is None else ("x", "y")
    text = (
        f"The rows of {labelled} are not in the order of their index, and {bare} has no index, so "
        f"they were paired by position. If only {labelled} was reordered, all measures are wrong: "
        f"use .sort_index(). If both were, use .to_numpy()."
    )
    return (Note("row_order", text),)
