"""From the columns that a model gives to the outputs that a study analyses."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._errors import CorrsensError, listing
from corrsens._methods.outputs.outputs import output_names
from corrsens._readers.text import respelled
from corrsens._results.series import split_point


def _if_finite(y: Floats, values: Floats) -> Floats:
    """A run with a gap in its curve has failed, also where the reduction would not show it."""
    return np.where(np.isfinite(y).all(axis=1), values, np.nan)


# Each takes the (runs, points) values and their ascending abscissae.
_REDUCTIONS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "min": lambda y, t: y.min(axis=1),
    "max": lambda y, t: y.max(axis=1),
    "mean": lambda y, t: y.mean(axis=1),
    "last": lambda y, t: _if_finite(y, y[:, -1]),
    "integral": lambda y, t: np.asarray(np.trapezoid(y, t, axis=1)),
    "argmax": lambda y, t: _if_finite(y, t[y.argmax(axis=1)]),
    "argmin": lambda y, t: _if_finite(y, t[y.argmin(axis=1)]),
}


@dataclass(frozen=True)
class Selection:
    """A study's ``outputs`` and ``reduce``. The store keeps all columns, so both can change."""

    outputs: Sequence[str] | None = None
    reduce: Sequence[str] = ()

    def columns(self, names: Sequence[str]) -> dict[str, int]:
        """The columns to use, under the names that they get. The caller must not change them."""
        return _columns(None if self.outputs is None else tuple(self.outputs), tuple(names))

    def usable(self, names: Sequence[str], y: Floats) -> Bools:
        """Which runs have finite values in all columns that are used."""
        used = y if self.outputs is None else _taken(y, list(self.columns(names).values()))
        return np.asarray(np.isfinite(used).all(axis=1))

    def apply(self, names: Sequence[str], y: Floats) -> tuple[list[str], Floats]:
        columns = self.columns(names)
        y = _taken(y, list(columns.values()))
        if not self.reduce:
            return list(columns), y
        singles, curves = _curves(tuple(columns))
        found = {name: y[:, n] for name, n in singles.items()}
        for prefix, (places, abscissae) in curves.items():
            for how in self.reduce:
                if prefix + how in found:
                    raise CorrsensError(
                        f"reduce gives the output {prefix + how!r}, but the model has one of that "
                        f"name; rename it, or leave it out of outputs"
                    )
                found[prefix + how] = _REDUCTIONS[how](_taken(y, places), abscissae)
        return list(found), np.column_stack(list(found.values()))


def _taken(y: Floats, places: list[int]) -> Floats:
    """Some columns; no copy if they are all."""
    return y if places == list(range(y.shape[1])) else y[:, places]


# A model that is called run by run gives the same thousands of names each time.
@functools.lru_cache(maxsize=8)
def _columns(outputs: tuple[str, ...] | None, names: tuple[str, ...]) -> dict[str, int]:
    if outputs is None:
        return {name: n for n, name in enumerate(names)}
    places = {name: [n] for n, name in enumerate(names)}
    for n, name in enumerate(names):
        if point := split_point(name):
            places.setdefault(point[0], []).append(n)
    wanted = respelled(outputs, list(places))
    if set(wanted) <= places.keys():
        return {names[n]: n for name in wanted for n in sorted(places[name])}
    if names == output_names(len(wanted)) and not set(wanted) & set(names):
        return {name: n for n, name in enumerate(outputs)}
    # Curves from a file without a header are named in the same way.
    stems = [name.partition("[")[0] for name in names]
    unnamed = dict(zip(output_names(len(outputs)), outputs, strict=True))
    if set(stems) == unnamed.keys() and not set(wanted) & places.keys():
        return {name.replace(stems[n], unnamed[stems[n]], 1): n for n, name in enumerate(names)}
    raise CorrsensError(f"outputs lists {listing(wanted)}, but the model gives {listing(names)}")


@functools.lru_cache(maxsize=8)
def _curves(names: tuple[str, ...]) -> tuple[dict[str, int], dict[str, tuple[list[int], Floats]]]:
    """The columns that stay, and the places and abscissae of each series by its prefix."""
    singles: dict[str, int] = {}
    points: dict[str, list[tuple[float, int]]] = {}
    for n, name in enumerate(names):
        if point := split_point(name):
            points.setdefault(f"{point[0]}_", []).append((point[1], n))
        else:
            singles[name] = n
    if not points:
        # All columns are one series. Names that are numbers are its abscissae.
        numbers = [point[1] for name in names if (point := split_point(f"y[{name}]"))]
        abscissae = numbers if len(numbers) == len(names) else range(len(names))
        singles, points = {}, {"": [(float(t), n) for n, t in enumerate(abscissae)]}
    curves = {}
    for prefix, pairs in points.items():
        pairs.sort()
        curves[prefix] = [n for _, n in pairs], np.array([t for t, _ in pairs])
    return singles, curves
