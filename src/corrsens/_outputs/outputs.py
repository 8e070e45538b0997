"""Checking a model's outputs before they are analysed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from corrsens._arrays import Bools, Floats, as_floats, as_names, labels_of, numbered
from corrsens._errors import CorrsensError, listing
from corrsens._outputs.rounding import output_range
from corrsens._outputs.row_labels import is_reordered, row_labels

# Outputs are analysed in batches whose arrays have about this many cells (2 MB).
_CELLS = 2**18


@dataclass(frozen=True)
class Outputs:
    """Finite values with the outputs as their first axis, and the names along that axis."""

    names: tuple[str, ...]
    values: Floats  # (outputs, blocks, runs) of a plan, or (outputs, rows) of a table

    def items(self) -> Iterator[tuple[str, Floats]]:
        return zip(self.names, self.values, strict=True)

    def batches(self, cells: int) -> Iterator["Outputs"]:
        """Consecutive parts, for work that takes arrays of `cells` cells for each output."""
        size = max(1, _CELLS // cells)
        for n in range(0, len(self.names), size):
            yield Outputs(self.names[n : n + size], self.values[n : n + size])


def as_outputs(
    y: Any, runs: int, names: Sequence[str] | None = None
) -> tuple[Floats, tuple[str, ...]]:
    """(runs, outputs) values and their names: those given, those that `y` has, or y, y1, y2, ...

    Given names that `y` has select and order its columns. Wholly new ones rename them.
    """
    own = _own_names(y)
    wanted = None if names is None else as_names(names, "outputs")
    if wanted and own and set(wanted) & set(own):
        y = _selected(y, own, wanted)
    row_labels(y, "the outputs")
    if isinstance(y, Mapping) and y:
        y = as_floats(list(y.values()), "the outputs").T
    values = as_floats(y, "the outputs")
    if values.ndim not in (1, 2) or len(values) != runs or not values.size:
        raise CorrsensError(
            f"expected outputs of shape ({runs},) or ({runs}, outputs), one row for each run, "
            f"not {values.shape}"
        )
    values = values.reshape(runs, -1)
    if wanted is None:
        wanted = as_names(own, "outputs") if own else output_names(values.shape[1])
    if len(wanted) != values.shape[1]:
        raise CorrsensError(f"there are {len(wanted)} names for {values.shape[1]} outputs")
    return values, wanted


def _own_names(y: Any) -> tuple[str, ...] | None:
    if isinstance(y, Mapping):
        return tuple(map(str, y))
    # A DataFrame with a column "name" has that attribute too, but not as a text.
    series = getattr(y, "name", None)
    return (series,) if isinstance(series, str) else labels_of(y)


def _selected(y: Any, own: Sequence[str], wanted: Sequence[str]) -> Any:
    if new := [name for name in wanted if name not in own]:
        raise CorrsensError(
            f"outputs mixes names that the outputs have with the new {listing(new)}; either "
            f"select from {listing(own)}, or give every output a new name"
        )
    as_names([name for name in own if name in wanted], "the outputs")
    places = [own.index(name) for name in wanted]
    if isinstance(y, Mapping):
        columns = list(y.values())
        return {own[place]: columns[place] for place in places}
    if len(own) == 1:
        return y
    return y.iloc[:, places] if hasattr(y, "iloc") else as_floats(y, "the outputs")[:, places]


def require_in_order(y: Any) -> None:
    """Refuse a pandas object whose rows are numbered as runs, but shuffled; in a container too."""
    # A tuple holds one output an entry, as a dictionary does.
    columns = dict(enumerate(y)) if isinstance(y, tuple) else y
    if is_reordered(row_labels(columns, "the outputs")):
        raise CorrsensError(
            "the rows of the outputs are not in the order of their index; use .sort_index() if it "
            "numbers the runs, or else .to_numpy()"
        )


def output_names(count: int) -> tuple[str, ...]:
    return ("y",) if count == 1 else numbered("y", count)


def usable_blocks(y: Floats, blocks: int, runs: slice, *, drop_failed: bool) -> Bools:
    """Which blocks have finite outputs in these `runs`. Others are an error, unless dropped."""
    finite = np.isfinite(y).all(axis=1)
    if finite.all():
        return np.ones(blocks, dtype=bool)
    failed, usable = np.flatnonzero(~finite), finite.reshape(blocks, -1)[:, runs].all(axis=1)
    fault = f"the outputs are NaN or infinite in run {listing(failed)} (counted from 0)"
    if usable.sum() < min(2, blocks):
        raise CorrsensError(f"{fault}, which leaves {usable.sum()} of {blocks} blocks: too few")
    if not drop_failed:
        raise CorrsensError(
            f"{fault}; drop_failed=True goes on without the {np.sum(~usable)} affected of "
            f"{blocks} blocks"
        )
    return np.asarray(usable)


def standardized(y: Floats) -> tuple[Floats, Floats]:
    """Centre (outputs, ...) values and scale each output into [-1, 1]; also give the scales.

    Estimators then lose no digits to a large mean, and their squares cannot overflow. A
    constant output has the scale 0.
    """
    y, axes = np.ascontiguousarray(y), tuple(range(1, y.ndim))
    scales = np.array([output_range(values) for values in y])
    centred = y - y.mean(axis=axes, keepdims=True)
    centred /= np.expand_dims(np.where(scales > 0, scales, 1), axes)
    centred[scales == 0] = 0
    return centred, scales
