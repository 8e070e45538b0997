"""Which columns of a model are the points of a series, and how much each point counts."""

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._results.notes import Note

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


@dataclass(frozen=True, eq=False)
class Series:
    """The places of its points among the columns, by ascending abscissa."""

    columns: Ints
    abscissae: Floats

    @property
    def is_geometric(self) -> bool:
        """Whether the steps are about even on a logarithmic axis, and not on a plain one."""
        if self.abscissae[0] <= 0:
            return False
        of_logs = _unevenness(np.log(self.abscissae))
        return of_logs < _GEOMETRIC and _unevenness(self.abscissae) > _GEOMETRIC * of_logs

    @property
    def is_nearly_geometric(self) -> bool:
        """Whether most steps suggest a logarithmic axis, though its weights are not used."""
        t = self.abscissae[self.abscissae > 0]
        if self.is_geometric or len(t) < 5 or t[-1] < 100 * t[0]:
            return False
        of_logs, plain = (np.log(np.diff(axis)).std() for axis in (np.log(t), t))
        return bool(2 * of_logs < plain)

    @property
    def weights(self) -> Floats:
        """The share of the axis that each point stands for.

        A point reaches halfway to each neighbour, and an end as far outwards as inwards. So even
        steps give equal weights.
        """
        axis = np.log(self.abscissae) if self.is_geometric else self.abscissae
        widths = np.ones(len(axis)) if _unevenness(axis) < _EVEN else np.gradient(axis)
        return np.asarray(widths / widths.sum())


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


def spacing_notes(layout: Layout) -> list[Note]:
    """Warn of series whose weights would be quite different on a slightly different grid."""
    names = [name for name, series in layout.series.items() if series.is_nearly_geometric]
    text = (
        "The abscissae of {output} are nearly geometric, but not quite. So each point counts by "
        "its plain spacing, and the last decade decides. To let all points count alike, number "
        "them 0, 1, 2, ..."
    )
    return [Note("nearly_geometric", text, names)] if names else []
