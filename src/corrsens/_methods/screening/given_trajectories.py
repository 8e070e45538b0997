"""Screening on trajectories that somebody else has drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corrsens._inputs.joint import Structure
from corrsens._methods.designs.blocks import Design, from_rows
from corrsens._methods.screening.plan import Screening


@dataclass(frozen=True, kw_only=True)
class GivenTrajectories(Screening):
    design: str = "trajectory"
    # The rows of all trajectories, as grid levels from 0.
    rows: Sequence[Sequence[int]]

    def draw(self, structure: Structure, rng: np.random.Generator) -> Design:
        grid = np.array(self.rows) / (self.grid_levels - 1)
        return from_rows(grid.reshape(self.blocks, structure.k + 1, structure.k))
