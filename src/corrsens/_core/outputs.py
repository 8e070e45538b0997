"""Checking a model's outputs before they are analysed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from corrsens._core.arrays import Bools, Floats, as_floats, as_names, labels_of, numbered
from corrsens._core.errors import CorrsensError, listing

_ROUNDING_STEPS = 8


def as_outputs(
    y: Any, runs: int, names: Sequence[str] | None = None
) -> tuple[Floats, tuple[str, ...]]:
    """(runs, outputs) values and their names: those given, pandas' labels, or y, y1, y2, ..."""
    if isinstance(y, Mapping) and y:
        names, y = list(y) if names is None else names, as_floats(list(y.values()), "the outputs").T
    values = as_floats(y, "the outputs")
    if values.ndim not in (1, 2) or len(values) != runs or not values.size:
        raise CorrsensError(
            f"expected outputs of shape ({runs},) or ({runs}, outputs), one row for each run, "
            f"not {values.shape}"
        )
    values = values.reshape(runs, -1)
    if names is None:
        series = getattr(y, "name", None)
        names = (series,) if isinstance(series, str) else labels_of(y)
    names = output_names(values.shape[1]) if names is None else as_names(names, "outputs")
    if len(names) != values.shape[1]:
        raise CorrsensError(f"there are {len(names)} names for {values.shape[1]} outputs")
    return values, names


def require_in_order(y: Any) -> None:
    """Refuse a pandas object whose rows are numbered as runs, but shuffled."""
    if (
        hasattr(y, "iloc")
        and y.index.dtype.kind == "i"
        and y.index.is_unique
        and not y.index.is_monotonic_increasing
    ):
        raise CorrsensError(
            "the rows of the outputs are not in the order of their index; use .sort_index() if it "
            "numbers the runs, or else .to_numpy()"
        )


def output_names(count: int) -> tuple[str, ...]:
    return ("y",) if count == 1 else numbered("y", count)


def usable_blocks(y: Floats, blocks: int, *, drop_failed: bool) -> Bools:
    """Which blocks have only finite outputs. Others are an error unless they may be dropped."""
    finite = np.isfinite(y)
    if finite.all():
        return np.ones(blocks, dtype=bool)
    failed, usable = np.flatnonzero(~finite.all(axis=1)), finite.reshape(blocks, -1).all(axis=1)
    fault = f"the outputs are NaN or infinite in run {listing(failed)} (counted from 0)"
    if usable.sum() < min(2, blocks):
        raise CorrsensError(f"{fault}, which leaves {usable.sum()} of {blocks} blocks: too few")
    if not drop_failed:
        raise CorrsensError(
            f"{fault}; drop_failed=True goes on without the {np.sum(~usable)} affected of "
            f"{blocks} blocks"
        )
    return np.asarray(usable)


def output_range(y: Floats) -> float:
    """The range of an output; 0 where only rounding moves it, as with a conserved quantity."""
    low, high = float(y.min()), float(y.max())
    return high - low if high - low > _ROUNDING_STEPS * math.ulp(max(-low, high)) else 0.0


def standardized(y: Floats) -> tuple[Floats, float]:
    """Centre outputs and scale them into [-1, 1]; also give the scale, which is 0 for a constant.

    Estimators then lose no digits to a large mean, and their squares cannot overflow.
    """
    scale = output_range(y)
    return ((y - y.mean()) / scale if scale else np.zeros_like(y)), scale


def constant_note(output: str, undefined: str) -> str:
    return f"Output {output!r} is constant, up to rounding, so {undefined} are undefined."
