"""The arrays that pass between the stages. Nothing is pickled."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import Floats
from corrsens._store.atomic import replacing


def load_arrays(path: Path) -> dict[str, NDArray[Any]]:
    with np.load(path, allow_pickle=False) as arrays:
        return dict(arrays)


def save_arrays(path: Path, arrays: dict[str, Any]) -> None:
    with replacing(path, "wb") as file:
        np.savez(file, **arrays)


def load_points(path: Path) -> Floats:
    """Mapped, since a job may need only a chunk of them."""
    return np.load(path, mmap_mode="r", allow_pickle=False)


def save_points(path: Path, points: Floats) -> None:
    with replacing(path, "wb") as file:
        np.save(file, points)
