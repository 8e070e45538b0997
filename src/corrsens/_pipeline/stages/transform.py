"""Stage 2: the points at which the model runs."""

from pathlib import Path

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.designs.blocks import Design
from corrsens._methods.plan import points_of
from corrsens._methods.registry import make_method
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, Output
from corrsens._pipeline.stages.settings import TransformSettings
from corrsens._store.arrays import load_arrays, load_points, save_points
from corrsens._store.checksum import digest
from corrsens._study.inputs import identity, make_inputs

# Ours: points that differ by less than this, relative to the input's range, differ by rounding.
_ROUNDING = 1e-9
_CELLS = 2**22


def transform(settings: TransformSettings, *, design: Path, store: Folder, points: Output) -> None:
    """Map the blocks to the model's points."""
    save_points(points, make_points(settings, load_arrays(design), store, pin=True))


def make_points(settings: TransformSettings, design: Design, store: Path, *, pin: bool) -> Floats:
    """Transform a design, but keep the bits that the `store` has pinned.

    Stored runs are found by the exact bits of their points, and another library or processor may
    round differently. Points that differ by more than rounding are new points.
    """
    method = make_method(settings.method.name, **settings.method.options)
    points = points_of(make_inputs(settings.inputs), method, design)
    if not settings.pinned:
        return points
    size = len(points) // len(next(iter(design.values())))
    key = digest([identity(settings.inputs), method.stream(), settings.seed, size])
    path = store / "points" / f"{key}.npy"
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


if __name__ == "__main__":
    job.run(transform)
