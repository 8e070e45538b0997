"""Checking a model's outputs before they are analysed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from corrsens._arrays import Bools, Floats, as_floats, as_names, labels_of, numbered
from corrsens._errors import CorrsensError, listing
from corrsens._methods.outputs.rounding import output_range
from corrsens._methods.outputs.row_labels import is_reordered, row_labels
from corrsens._results.series import Axis, Layout, layout_of

# Outputs are analysed in batches whose arrays have about this many cells (2 MB).
_CELLS = 2**18
# Ours, by judgement: so many points of a series are inspected for its notes.
_INSPECTED = 16


@dataclass(frozen=True)
class Outputs:
    """Finite values with the outputs as their first axis, and the names along that axis."""

    names: tuple[str, ...]
    values: Floats  # (outputs, blocks, runs) of a plan, or (outputs, rows) of a table
    axis: Axis = None

    def on_other_axis(self) -> "Outputs":
        return replace(self, axis=self.layout.other_axes)

    def items(self) -> Iterator[tuple[str, Floats]]:
        return zip(self.names, self.values, strict=True)

    def batches(self, cells: int) -> Iterator["Outputs"]:
        """Consecutive parts, for work that takes arrays of `cells` cells for each output."""
        size = max(1, _CELLS // cells)
        for n in range(0, len(self.names), size):
            yield Outputs(self.names[n : n + size], self.values[n : n + size])

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.names).with_axis(self.axis)

    @cached_property
    def _spread(self) -> Floats:
        """The (2, columns) ranges, and the variances in units of the squared ranges."""
        found = []
        for batch in self.batches(self.values[0].size):
            y, ranges = standardized(batch.values.reshape(len(batch.names), -1))
            found.append([ranges, np.vecdot(y, y) / y.shape[1]])
        return np.hstack(found)

    @cached_property
    def weights(self) -> Floats:
        """What each column's standardised variance counts for within its output."""
        ranges = self._spread[0]
        largest = self.layout.largest(ranges)[self.layout.owner]
        return self.layout.weights * (ranges / np.where(largest > 0, largest, 1)) ** 2

    @cached_property
    def shares(self) -> Floats:
        """Each column's share of its output's variance; by the spacing alone if that has none."""
        if not self.layout.series:
            return self.layout.weights
        parts = self.weights * self._spread[1]
        whole = self.layout.total(parts[:, None])[self.layout.owner, 0]
        return np.divide(parts, whole, out=self.layout.weights.copy(), where=whole > 0)

    @cached_property
    def inspected(self) -> dict[str, float]:
        """The columns to check for faults, with the share of its output that each stands for.

        Of a series these are a few points, at even steps of its cumulated variance.
        """
        found = {name: 1.0 for name in self.names if name not in self.layout.series_of}
        levels = (np.arange(_INSPECTED) + 0.5) / _INSPECTED
        for series in self.layout.series.values():
            places = np.searchsorted(np.cumsum(self.shares[series.columns]), levels)
            for column in series.columns[places].tolist():
                found[self.names[column]] = found.get(self.names[column], 0) + 1 / _INSPECTED
        return found

    def to_inspect(self) -> "Outputs":
        """The `inspected` columns alone."""
        if not self.layout.series:
            return self
        places = [n for n, name in enumerate(self.names) if name in self.inspected]
        return Outputs(tuple(self.names[n] for n in places), self.values[places])


def as_outputs(
    y: Any, runs: int, names: Sequence[str] | None = None
) -> tuple[Floats, tuple[str, ...]]:
    """(runs, outputs) values and their names: those given, those that `y` has, or y, y1, y2, ...

    Given names that `y` has select and order its columns. New ones rename them, by position. An
    entry T of a dictionary that has the shape (runs, n) gives the columns T[0], T[1], ...
    """
    own = _own_names(y)
    wanted = None if names is None else as_names(names, "outputs")
    if _has_whole_series(y):
        return _with_series(y, runs, wanted)
    if wanted and own and not _renames(wanted, own):
        wanted = _with_points(wanted, own)
        if set(wanted) & set(own) and not _renames(wanted, own):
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


def is_by_column(y: Any, given: Sequence[str] | None, columns: Sequence[str]) -> bool:
    """Whether the user has named each column: by the `given` names, or else in the outputs `y`."""
    if given is None:
        return not _has_whole_series(y)
    return len(as_names(given, "outputs")) == len(columns)


def _has_whole_series(y: Any) -> bool:
    return isinstance(y, Mapping) and any(map(_is_table, y.values()))


def _is_table(entry: Any) -> bool:
    if hasattr(entry, "ndim"):
        return bool(entry.ndim > 1)
    return isinstance(entry, list | tuple) and bool(entry) and np.ndim(entry[0]) > 0


def _with_series(
    y: Mapping[Any, Any], runs: int, wanted: Sequence[str] | None
) -> tuple[Floats, tuple[str, ...]]:
    """`as_outputs` for a dictionary with entries of two dimensions."""
    if wanted and set(wanted) <= set(map(str, y)):  # The other entries need not be numbers.
        y = {key: entry for key, entry in y.items() if str(key) in wanted}
    row_labels(y, "the outputs")
    blocks, entries = [], []
    for key, entry in y.items():
        values = as_floats(entry, f"the output {key!r}")
        if values.ndim not in (1, 2) or len(values) != runs or not values.size:
            raise CorrsensError(
                f"expected the output {key!r} in the shape ({runs},), or ({runs}, points) for a "
                f"series, one row for each run, not {values.shape}"
            )
        blocks.append(values.reshape(runs, -1))
        entries.append((str(key), values.shape[1] if values.size > runs else None))
    table, names = blocks[0] if len(blocks) == 1 else np.hstack(blocks), columns_of(tuple(entries))
    if wanted is None or _with_points(wanted, names) == names:
        return table, names
    return as_outputs(dict(zip(names, table.T, strict=True)), runs, wanted)


# A model that is called run by run gives the same thousands of names each time.
@lru_cache(maxsize=8)
def columns_of(entries: tuple[tuple[str, int | None], ...]) -> tuple[str, ...]:
    """The columns of a dictionary, from its keys and the lengths of those that are series."""
    names: list[str] = []
    for key, points in entries:
        names += [key] if points is None else [f"{key}[{n}]" for n in range(points)]
    return as_names(names, "outputs")


def _renames(wanted: Sequence[str], own: Sequence[str]) -> bool:
    """Whether there is a name for each of `own`, some are new, and the others keep their places."""
    known = set(own)
    if len(wanted) != len(own) or known.issuperset(wanted):
        return False
    return all(new == old or new not in known for new, old in zip(wanted, own, strict=True))


def _with_points(wanted: Sequence[str], own: Sequence[str]) -> tuple[str, ...]:
    """Spell out the names that select or rename a whole series."""
    series_of = layout_of(tuple(own)).series_of
    points: dict[str, list[str]] = {}
    for name in own:
        points.setdefault(series_of.get(name, name), []).append(name)
    if series_of.keys() & wanted or not _renames(wanted, list(points)):
        return as_names(
            [column for name in wanted for column in points.get(name, [name])], "outputs"
        )
    renamed = {
        column: new + column.removeprefix(old)
        for new, old in zip(wanted, points, strict=True)
        for column in points[old]
    }
    return tuple(renamed[column] for column in own)


def _own_names(y: Any) -> tuple[str, ...] | None:
    if isinstance(y, Mapping):
        return tuple(map(str, y))
    # A DataFrame with a column "name" has that attribute too, but not as a text.
    series = getattr(y, "name", None)
    return (series,) if isinstance(series, str) else labels_of(y)


def _selected(y: Any, own: Sequence[str], wanted: Sequence[str]) -> Any:
    place_of, chosen = {name: n for n, name in enumerate(own)}, set(wanted)
    if new := [name for name in wanted if name not in place_of]:
        raise CorrsensError(
            f"outputs mixes names that the outputs have with the new {listing(new)}; either "
            f"select from {listing(own)}, or name every output in that order"
        )
    as_names([name for name in own if name in chosen], "the outputs")
    places = [place_of[name] for name in wanted]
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


@lru_cache(maxsize=8)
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
