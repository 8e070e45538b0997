"""Stage 1: the design in the unit cube."""

from pathlib import Path

import numpy as np

from corrsens._inputs.joint import Structure
from corrsens._methods.designs.blocks import Design
from corrsens._methods.registry import make_method
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, Output
from corrsens._pipeline.stages.settings import DesignSettings
from corrsens._store.arrays import load_arrays, save_arrays
from corrsens._store.checksum import digest
from corrsens._store.runs import open_store


def design(settings: DesignSettings, *, store: Folder, design: Output) -> None:
    """Draw the blocks in the unit cube."""
    save_arrays(design, draw_design(settings, store, pin=True))


def draw_design(settings: DesignSettings, store: Path, *, pin: bool) -> Design:
    """Draw a study's design, but keep the blocks that the `store` has pinned.

    A later NumPy or SciPy may draw other numbers from the same seed, and must not orphan the runs
    that were paid for.
    """
    method = make_method(settings.method.name, **settings.method.options)
    factor_of, dependent = settings.structure.factor_of, settings.structure.dependent
    structure = Structure(np.array(factor_of), dependent=dependent)
    drawn = method.draw(structure, np.random.default_rng(settings.seed))
    if not settings.pinned:
        return drawn
    open_store(store, create=pin)
    key = digest([{"factor_of": factor_of, "dependent": dependent}, method.stream(), settings.seed])
    path = store / "designs" / f"{key}.npz"
    pinned = load_arrays(path) if path.exists() else {}
    for name, old in pinned.items():
        drawn[name] = np.concatenate([old[: len(drawn[name])], drawn[name][len(old) :]])
    if pin and any(len(array) > len(pinned.get(name, ())) for name, array in drawn.items()):
        save_arrays(path, drawn)
    return drawn


if __name__ == "__main__":
    job.run(design)
