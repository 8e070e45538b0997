"""From the columns that a model gives to the outputs that a study analyses."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._errors import CorrsensError, listing
from corrsens._outputs.outputs import output_names
from corrsens._readers.text import respelled

_REDUCTIONS: dict[str, Any] = {"min": np.min, "max": np.max, "mean": np.mean}


def _series(name: str) -> str:
    """The columns T[0], T[1], ... are the series T."""
    return re.sub(r"\[\d+\]$", "", name)


@dataclass(frozen=True)
class Selection:
    """A study's ``outputs`` and ``reduce``. The store keeps all columns, so both can change."""

    outputs: Sequence[str] | None = None
    reduce: Sequence[str] = ()

    def columns(self, names: Sequence[str]) -> dict[str, int]:
        """The columns to use, under the names that they get."""
        if self.outputs is None:
            return {name: n for n, name in enumerate(names)}
        series = [_series(name) for name in names]
        wanted = respelled(self.outputs, list(dict.fromkeys([*names, *series])))
        if set(wanted) <= {*names, *series}:
            return {
                name: n for w in wanted for n, name in enumerate(names) if w in (name, series[n])
            }
        if tuple(names) == output_names(len(wanted)) and not set(wanted) & set(names):
            return {name: n for n, name in enumerate(self.outputs)}
        raise CorrsensError(
            f"outputs lists {listing(wanted)}, but the model gives {listing(names)}"
        )

    def usable(self, names: Sequence[str], y: Floats) -> Bools:
        """Which runs have finite values in all columns that are used."""
        used = y if self.outputs is None else y[:, list(self.columns(names).values())]
        return np.asarray(np.isfinite(used).all(axis=1))

    def apply(self, names: Sequence[str], y: Floats) -> tuple[list[str], Floats]:
        columns = self.columns(names)
        if not self.reduce:
            return list(columns), y[:, list(columns.values())]
        # Where no series is marked by brackets, all columns together are one.
        is_marked = any(_series(name) != name for name in columns)
        members: dict[str, list[int]] = {}
        found: dict[str, Floats] = {}
        for name, n in columns.items():
            if is_marked and _series(name) == name:
                found[name] = y[:, n]
            else:
                members.setdefault(f"{_series(name)}_" if is_marked else "", []).append(n)
        for prefix, series in members.items():
            found |= {prefix + how: _REDUCTIONS[how](y[:, series], axis=1) for how in self.reduce}
        return list(found), np.column_stack(list(found.values()))
