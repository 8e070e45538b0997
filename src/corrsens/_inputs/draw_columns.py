"""From the columns of a sampler's table to the draws of the inputs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import Floats, Ints, as_floats, as_names, first_true, labels_of, numbered
from corrsens._errors import CorrsensError, listing, warn
from corrsens._inputs.draw_heads import Heads
from corrsens._inputs.draw_rows import Columns, is_telling, rows_of_draws


class DrawTable(NamedTuple):
    names: tuple[str, ...]
    rows: Floats  # Chain after chain. A category is its position among its column's labels.
    labels: dict[int, tuple[str, ...]]


def columns_of(frame: Any) -> Columns:
    """The columns of a DataFrame with the named levels of its index, a mapping or an array."""
    if hasattr(frame, "columns") and hasattr(frame, "iloc"):
        names = as_names(labels_of(frame) or numbered("x", frame.shape[1]), "the draws")
        columns = {name: _array(frame.iloc[:, i]) for i, name in enumerate(names)}
        for level in map(str, frame.index.names):
            if is_telling(level):
                columns.setdefault(level, np.asarray(frame.index.get_level_values(level)))
        return columns
    if isinstance(frame, Mapping):
        columns = {str(name): np.asarray(column) for name, column in frame.items()}
        shapes = {column.shape for column in columns.values()}
        if len(shapes) != 1 or len(min(shapes)) != 1:
            raise CorrsensError("the draws of each input must be one column, all of one length")
        return columns
    values = as_floats(frame, "the draws")
    if values.ndim != 2:
        raise CorrsensError(f"the draws must be of shape (draws, inputs), not {values.shape}")
    return dict(zip(numbered("x", values.shape[1]), values.T, strict=True))


def _array(series: Any) -> NDArray[Any]:
    return np.where(series.isna(), np.nan, series) if series.hasnans else np.asarray(series)


def draw_table(columns: Columns, heads: Heads, files: Ints | None = None) -> DrawTable:
    """The draws of the inputs, chain after chain. `files` numbers the file of each row."""
    values, labels = [], {}
    for i, (name, head) in enumerate(heads.inputs.items()):
        numbers, own_labels = _numbers(name, columns[head])
        values.append(numbers)
        if own_labels:
            labels[i] = own_labels
    files = np.zeros(len(values[0]), dtype=np.intp) if files is None else files
    rows = rows_of_draws(columns, heads, files)
    if heads.skipped:
        warn(
            f"the draws' columns {listing(heads.skipped)} are skipped as the sampler's own; to "
            f"choose the inputs yourself, list their columns"
        )
    for name, column in zip(heads.inputs, values, strict=True):
        if (np.diff(column) == 1).all():
            warn(f"{name!r} counts the rows, yet is taken as an input; name the columns to use")
    return DrawTable(tuple(heads.inputs), np.column_stack(values)[rows], labels)


def _numbers(name: str, column: NDArray[Any]) -> tuple[Floats, tuple[str, ...]]:
    """A column as finite numbers, with its labels if it is all text."""
    if column.dtype.kind in "OU" and all(isinstance(cell, str) for cell in column):
        labels, positions = np.unique(column.astype(str), return_inverse=True)
        if len(labels) > len(column) / 2:
            raise CorrsensError(
                f"the draws of {name!r} are text, such as {str(labels[0])!r}, with too many "
                f"different values for categories; convert the column, or leave it out"
            )
        return positions.astype(float), as_names(labels.tolist(), f"the draws of {name!r}")
    numbers = as_floats(column, f"the draws of {name!r}")
    if place := first_true(~np.isfinite(numbers)):
        raise CorrsensError(
            f"the draws of {name!r} have {numbers[place]} in row {place[0]} (counted from 0)"
        )
    return numbers, ()
