"""Which columns of a model are the points of a series, and how much each point counts."""

import functools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError, listing, require_choice

# The option `axis`: that of all series, or of some by name.
Axis: TypeAlias = str | Mapping[str, str] | None
AXES = ("linear", "log")

_POINT = re.compile(r"(.+)\[ *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) *\]")
# Both ours, as ratios of the longest step to the shortest. The first allows for printed abscissae,
# and the second for the steps 1, 2, 5, 10, ...
_EVEN, _GEOMETRIC = 1.01, 1.5
# Ours, by judgement: a note holds for a series if its points have this share of the variance.
NOTABLE_SHARE = 0.25


def split_point(name: str) -> tuple[str, float] | None:
    """The series and the abscissa of a column such as ``T[0.5]``; None for any other."""
    match = _POINT.fullmatch(name)
    if match is None or not math.isfinite(float(match[2])):
        return None
    return match[1], float(match[2])


def checked_axis(axis: object) -> Axis:
    """The option, as far as it can be checked before the outputs are known."""
    if axis is None:
        return None
    if not isinstance(axis, Mapping):
        require_choice("axis", axis, AXES)
        return str(axis)
    for name, own in axis.items():
        require_choice(f"the axis of {name!r}", own, AXES)
    return dict(axis)


@dataclass(frozen=True, eq=False)
class Series:
    """The places of its points among the columns, by ascending abscissa."""

    columns: Ints
    abscissae: Floats
    stated_axis: str | None = None

    @property
    def is_guessed(self) -> bool:
        """Whether either axis could be meant. Even steps and negative abscissae mean the linear."""
        t = self.abscissae
        return self.stated_axis is None and bool(t[0] >= 0) and _unevenness(t) >= _EVEN

    @property
    def axis(self) -> str:
        """As stated, or else "log" where the steps are about even on that axis alone."""
        if self.stated_axis or self.abscissae[0] <= 0:
            return self.stated_axis or "linear"
        of_logs, plain = _unevenness(np.log(self.abscissae)), _unevenness(self.abscissae)
        return "log" if of_logs < _GEOMETRIC and plain > _GEOMETRIC * of_logs else "linear"

    @property
    def other_axis(self) -> str:
        return "linear" if self.axis == "log" else "log"

    @property
    def weights(self) -> Floats:
        """The share of the axis that each point stands for.

        A point reaches halfway to each neighbour, and an end as far outwards as inwards. So even
        steps give equal weights.
        """
        places = _logarithms(self.abscissae) if self.axis == "log" else self.abscissae
        widths = np.ones(len(places)) if _unevenness(places) < _EVEN else np.gradient(places)
        return np.asarray(widths / widths.sum())


def _logarithms(t: Floats) -> Floats:
    """Ours: a start at 0 lies as far before the second point as that lies before the third."""
    logs = np.log(t[t > 0])
    if t[0] > 0:
        return logs
    return np.insert(logs, 0, logs[0] - (logs[1] - logs[0] if len(logs) > 1 else 1))


def _unevenness(axis: Floats) -> float:
    steps = np.diff(axis)
    return float(steps.max() / steps.min()) if steps.min() > 0 else math.inf


class Layout:
    """How columns make outputs: a series is one output, and so is each other column."""

    def __init__(self, columns: Sequence[str], series: dict[str, Series]) -> None:
        self.columns, self.series = tuple(columns), series
        owners = list(columns)
        # The weight of each column within its output.
        self.weights: Floats = np.ones(len(columns))
        for name, each in series.items():
            self.weights[each.columns] = each.weights
            for column in each.columns.tolist():
                owners[column] = name
        self.outputs = tuple(dict.fromkeys(owners))
        place = {output: n for n, output in enumerate(self.outputs)}
        # The number of each column's output, and the series of each point by name.
        self.owner: Ints = np.array([place[owner] for owner in owners], dtype=np.intp)
        self.series_of = {c: owner for c, owner in zip(columns, owners, strict=True) if c != owner}

    def with_axis(self, axis: Axis) -> "Layout":
        """The same columns, where the user has stated the axis of some series."""
        if not axis:
            return self
        stated = dict.fromkeys(self.series, axis) if isinstance(axis, str) else axis
        if not self.series:
            raise CorrsensError(
                f"axis is for a series, and the outputs {listing(self.outputs)} have none; name "
                f"its points with their abscissae, as in T[0.5], T[2]"
            )
        series = dict(self.series)
        for name, own in stated.items():
            require_choice("a series in axis", name, self.series)
            if own == "log":
                _require_logarithms(name, series[name].abscissae)
            series[name] = replace(series[name], stated_axis=own)
        return Layout(self.columns, series)

    @property
    def stated_axes(self) -> dict[str, str]:
        return {name: each.axis for name, each in self.series.items() if each.stated_axis}

    @property
    def guessed(self) -> list[str]:
        """The series whose axis is a guess."""
        return [name for name, each in self.series.items() if each.is_guessed]

    @property
    def other_axes(self) -> dict[str, str]:
        """The option `axis` that reverses each guess."""
        return self.stated_axes | {name: self.series[name].other_axis for name in self.guessed}

    def total(self, terms: Floats) -> Floats:
        """Sum (..., columns, n) terms into (..., outputs, n)."""
        return self._reduce(np.add, terms)

    def largest(self, values: Floats) -> Floats:
        """The (outputs,) largest of (columns,) values."""
        return self._reduce(np.maximum, values[:, None])[:, 0]

    def _reduce(self, how: np.ufunc, terms: Floats) -> Floats:
        if not self.series:
            return terms
        order = np.argsort(self.owner, kind="stable")
        starts = np.searchsorted(self.owner[order], np.arange(len(self.outputs)))
        return np.asarray(how.reduceat(terms[..., order, :], starts, axis=-2))

    def points(self, output: str) -> list[str]:
        """The names of an output's points; none unless it is a series."""
        if output not in self.series:
            return []
        return [self.columns[n] for n in self.series[output].columns.tolist()]

    def with_points(self, outputs: Sequence[str]) -> list[str]:
        """These outputs, each followed by its points."""
        return [name for output in outputs for name in (output, *self.points(output))]

    def columns_of(self, outputs: Sequence[str]) -> list[str]:
        """These outputs, with its points in the place of each series."""
        return [name for output in outputs for name in self.points(output) or [output]]


def _require_logarithms(name: str, t: Floats) -> None:
    if t[0] < 0:
        raise CorrsensError(f"the series {name!r} starts at {t[0]:g}, so its axis cannot be 'log'")
    # The columns of an array at geometric steps count alike as they are, which 'log' would undo.
    if np.array_equal(t, np.arange(len(t))):
        raise CorrsensError(
            f"the points of {name!r} are only numbered 0, 1, 2, ..., so its axis cannot be 'log'; "
            f"name them with their abscissae, as in {name}[0.5], {name}[2]"
        )


@functools.lru_cache(maxsize=8)
def layout_of(columns: tuple[str, ...]) -> Layout:
    """A series has at least two points, no abscissa twice, and a name that no column has."""
    points: dict[str, list[tuple[float, int]]] = {}
    for n, column in enumerate(columns):
        if found := split_point(column):
            points.setdefault(found[0], []).append((found[1], n))
    series, taken = {}, set(columns)
    for name, pairs in points.items():
        abscissae, places = zip(*sorted(pairs), strict=True)
        if len(set(abscissae)) == len(pairs) > 1 and name not in taken:
            series[name] = Series(np.array(places, dtype=np.intp), np.array(abscissae))
    return Layout(columns, series)
