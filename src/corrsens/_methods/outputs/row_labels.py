"""What the labels of pandas objects say about the order of their rows."""

from collections.abc import Mapping
from typing import Any

from corrsens._errors import CorrsensError


def row_labels(table: Any, what: str) -> Any:
    """The index of a pandas object, or the one that a dictionary's columns share; else None."""
    if isinstance(table, Mapping):
        return _shared_index(list(table.values()), what)
    if isinstance(table, list | tuple):
        # The entries are rows, so their index labels the columns. It must agree all the same.
        if _shared_index(table, what) is None:
            return None
        import pandas as pd

        # A row that was taken from a DataFrame has its label as its name.
        names = pd.Index([getattr(row, "name", None) for row in table])
        return names if names.is_unique else None
    return table.index if hasattr(table, "iloc") else None


def _shared_index(entries: Any, what: str) -> Any:
    indexes = [entry.index for entry in entries if hasattr(entry, "iloc")]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise CorrsensError(
            f"{what}: the pandas objects have different indexes, so their values may not match; "
            f"use .sort_index() on each, or join them in one DataFrame"
        )
    return indexes[0] if indexes else None


def is_reordered(index: Any) -> bool:
    """Whether an index numbers its rows, as 7, 7.0, "run_7" or (2, 1) do, but does not ascend."""
    if index is None or not index.is_unique:
        return False
    if index.nlevels > 1:
        numbered = all(level.dtype.kind in "iu" for level in index.levels)
        # Either end may hold the level that counts fastest.
        mirrored = index.reorder_levels(list(range(index.nlevels))[::-1])
        return numbered and not (index.is_monotonic_increasing or mirrored.is_monotonic_increasing)
    if index.dtype.kind in "iu":
        return not index.is_monotonic_increasing
    parts = index.astype(str).str.extract(r"^(\D*)(\d+)(?:\.0)?$")
    if parts[1].isna().any() or parts[0].nunique() > 1:
        return False
    return not parts[1].astype(float).is_monotonic_increasing
