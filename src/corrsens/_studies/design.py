"""Stage 1: the design in the unit cube."""

from pathlib import Path
from typing import Any

import numpy as np

from corrsens._core.design import Design
from corrsens._core.joint import Structure
from corrsens._files.arrays import load_arrays, save_arrays
from corrsens._methods.registry import make_method
from corrsens._studies.store import digest, open_store


def draw_design(
    structure: dict[str, Any], method: dict[str, Any], seed: int, store: Path | None, *, pin: bool
) -> Design:
    """Draw a study's design, but keep the blocks that the `store` has pinned.

    A later NumPy or SciPy may draw other numbers from the same seed, and must not orphan the runs
    that were paid for.
    """
    options = make_method(**method)
    known = Structure(np.array(structure["factor_of"]), dependent=structure["dependent"])
    design = options.draw(known, np.random.default_rng(seed))
    if store is None:
        return design
    open_store(store, create=pin)
    path = store / "designs" / f"{digest([structure, options.stream(), seed])}.npz"
    pinned = load_arrays(path) if path.exists() else {}
    design = {
        key: np.concatenate(
            [pinned.get(key, fresh[:0])[: len(fresh)], fresh[len(pinned.get(key, ())) :]]
        )
        for key, fresh in design.items()
    }
    if pin and any(len(array) > len(pinned.get(key, ())) for key, array in design.items()):
        save_arrays(path, design)
    return design


def design(output: Path, *, store: str | None, **settings: Any) -> None:
    save_arrays(output, draw_design(**settings, store=Path(store) if store else None, pin=True))
