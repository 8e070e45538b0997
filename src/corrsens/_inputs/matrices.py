"""Bringing a matrix, or pairs of inputs, into the order of the inputs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from corrsens._arrays import Floats, as_floats, as_names, labels_of
from corrsens._errors import CorrsensError, listing, require_between, suggestion, warn


def as_correlation(given: Any, names: Sequence[str], what: str = "correlation") -> Floats:
    """The matrix that a matrix or pairs describe. Inputs that are not named are independent."""
    if isinstance(given, Mapping):
        for pair in given:
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise CorrsensError(f"{what} takes pairs of names, as ('a', 'b'), not {pair!r}")
        return from_pairs([(*pair, value) for pair, value in given.items()], names)
    if isinstance(given, list | tuple) and given and all(map(_is_pair, given)):
        return from_pairs(given, names)
    return aligned(given, names, what, may_lack=True)


def _is_pair(row: Any) -> bool:
    if not isinstance(row, list | tuple) or len(row) != 3:
        return False
    return isinstance(row[0], str) and isinstance(row[1], str) and not isinstance(row[2], str)


def from_pairs(pairs: Iterable[Sequence[Any]], names: Sequence[str]) -> Floats:
    """The correlation matrix of rows (name, name, correlation)."""
    matrix, place = np.eye(len(names)), {name: i for i, name in enumerate(names)}
    seen: dict[frozenset[str], float] = {}
    for first, second, value in pairs:
        a, b = str(first), str(second)
        for name in (a, b):
            if name not in place:
                raise CorrsensError(
                    f"a pair has the unknown input {name!r}; {suggestion(name, names)}"
                )
        if a == b:
            raise CorrsensError(f"a pair needs two inputs, but has {a!r} twice")
        require_between(f"the correlation of {a!r} and {b!r}", value, -1, 1)
        if (earlier := seen.setdefault(frozenset((a, b)), value)) != value:
            raise CorrsensError(f"{a!r} and {b!r} have two correlations: {earlier:g} and {value:g}")
        matrix[place[a], place[b]] = matrix[place[b], place[a]] = value
    return matrix


def aligned(matrix: Any, names: Sequence[str], what: str, *, may_lack: bool = False) -> Floats:
    """A square matrix in the order of `names`; pandas objects are aligned by label.

    Further labels are left out. With `may_lack`, names without a label get the identity's entries.
    Both at once are refused, since that is what a misspelt label looks like.
    """
    values, k = as_floats(matrix, what), len(names)
    rows, columns = labels_of(matrix, "index"), labels_of(matrix)
    if values.ndim == 2 and (rows or columns) and values.shape[0] == values.shape[1]:
        rows, columns = rows or columns or (), columns or rows or ()
        labels, wanted = list(names), set(names)
        if wanted < set(columns):
            further = [label for label in columns if label not in wanted]
            labels += further
            message = f"{what} also has {listing(further)}, which is no input and is left out"
            warn(message)
        elif may_lack and set(columns) < wanted:
            labels = list(columns)
        values = values[np.ix_(positions(rows, labels, what), positions(columns, labels, what))]
        if len(labels) >= k:
            return values[:k, :k]
        whole, places = np.eye(k), [names.index(label) for label in labels]
        whole[np.ix_(places, places)] = values
        return whole
    if values.shape != (k, k):
        raise CorrsensError(f"{what} must be {k} × {k} for {k} inputs, not of shape {values.shape}")
    return values


def positions(labels: Sequence[str], names: Sequence[str], what: str) -> list[int]:
    """Where each name stands among the labels, which must be the same set."""
    place = {label: i for i, label in enumerate(as_names(labels, what))}
    missing, unknown = [n for n in names if n not in place], sorted(set(place) - set(names))
    if missing or unknown:
        faults = [
            f"{fault} {listing(items)}"
            for fault, items in (("it lacks", missing), ("it has the unknown", unknown))
            if items
        ]
        raise CorrsensError(f"{what} is not labelled like the inputs: {'; '.join(faults)}")
    return [place[name] for name in names]
