"""Checking a model's outputs before they are analysed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from corrsens._core.arrays import Bools, Floats, as_floats, as_names, labels_of, numbered
from corrsens._core.errors import CorrsensError, listing


def as_outputs(
    y: Any, runs: int, names: Sequence[str] | None = None
) -> tuple[Floats, tuple[str, ...]]:
    """(runs, outputs) values and their names: those given, pandas' labels, or y, y1, y2, ..."""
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


def standardized(y: Floats) -> tuple[Floats, float]:
    """Centre outputs and scale them into [-1, 1]; also give the scale, which is 0 for a constant.

    Estimators then lose no digits to a large mean, and their squares cannot overflow.
    """
    low, high = y.min(), y.max()
    scale = float(high - low)
    return ((y - y.mean()) / scale if scale else np.zeros_like(y)), scale


def constant_note(output: str, undefined: str) -> str:
    return f"Output {output!r} is constant over these runs, so {undefined} are undefined."
