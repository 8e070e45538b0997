"""Stage 2: the points at which the model runs."""

from pathlib import Path
from typing import Any

import numpy as np

from corrsens._core.arrays import Floats
from corrsens._core.design import Design
from corrsens._core.plan import points_of
from corrsens._files.arrays import load_arrays, load_points, save_points
from corrsens._methods.registry import make_method
from corrsens._studies.inputs import make_inputs
from corrsens._studies.spec import InputsSpec
from corrsens._studies.store import digest

# Points that differ by less than this, relative to the input's range, differ by rounding.
_ROUNDING = 1e-9
_CELLS = 2**22


def make_points(
    design: Design,
    inputs: InputsSpec,
    method: dict[str, Any],
    seed: int,
    store: Path | None,
    *,
    pin: bool,
) -> Floats:
    """Transform a design, but keep the bits that the `store` has pinned.

    Stored runs are found by the exact bits of their points, and another library or processor may
    round differently. Points that differ by more than rounding are new points.
    """
    options = make_method(**method)
    points = points_of(make_inputs(inputs), options, design)
    if store is None:
        return points
    size = len(points) // len(next(iter(design.values())))
    path = store / "points" / f"{digest([inputs, options.stream(), seed, size])}.npy"
    pinned = load_points(path) if path.exists() else points[:0]
    shared, kept = min(len(points), len(pinned)), 0
    slack, batch = _ROUNDING * np.ptp(points, axis=0), max(1, _CELLS // points.shape[1])
    for start in range(0, shared, batch):
        new, old = (rows[start : min(start + batch, shared)] for rows in (points, pinned))
        same = (np.abs(new - old) <= slack + 4 * np.spacing(np.abs(old))).all(axis=1)
        new[same] = old[same]
        kept += int(same.sum())
    if pin and kept < len(points):
        save_points(path, points)
    return points


def transform(design: Path, output: Path, *, store: str | None, **settings: Any) -> None:
    folder = Path(store) if store else None
    save_points(output, make_points(load_arrays(design), **settings, store=folder, pin=True))
