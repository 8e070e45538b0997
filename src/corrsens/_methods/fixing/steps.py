"""How far removing moves each part of the inputs, in each of three ways to measure that."""

from collections.abc import Sequence
from enum import IntEnum
from functools import cached_property

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._methods.fixing.pool import Members, Pool


class Shape(IntEnum):
    """What the change of an output may be proportional to."""

    DIFFERENCE = 0  # In standard deviations of the input.
    LOG_RATIO = 1
    DISTANCE = 2  # The only one for a category, or for several inputs at once.


class Parts:
    """Disjoint sets of factors, with the columns of each."""

    def __init__(self, pool: Pool, members: Sequence[Members]) -> None:
        self.pool, self.members = pool, list(members)
        self.columns: Bools = np.array([pool.columns(part) for part in members])
        self.first: Ints = self.columns.argmax(axis=1)
        is_number = (self.columns.sum(axis=1) == 1) & ~pool.joint.categorical[self.first]
        # (shapes, parts). Ties are predicted from correlations, which hold for differences alone.
        self.can_have: Bools = np.array(
            [
                is_number,
                is_number & pool.suits_logarithm[self.first] & (not pool.ties),
                ~is_number | (not pool.ties),
            ]
        )

    def __len__(self) -> int:
        return len(self.members)


class Steps:
    """From the points `removed` to the draws `x`."""

    def __init__(self, parts: Parts, x: Floats, removed: Floats) -> None:
        self._parts, self._x, self._removed = parts, x, np.broadcast_to(removed, x.shape)

    def of(self, shapes: Ints) -> Floats:
        """The (rows, parts) steps, each part in its own shape."""
        steps = self._differences[:, self._parts.first]
        if (is_log := shapes == Shape.LOG_RATIO).any():
            columns = self._parts.first[is_log]
            steps[:, is_log] = np.log(self._x[:, columns] / self._removed[:, columns])
        if (is_distance := shapes == Shape.DISTANCE).any():
            steps[:, is_distance] = np.sqrt(
                self._differences**2 @ self._parts.columns[is_distance].T
            )
        return steps

    @cached_property
    def _differences(self) -> Floats:
        pool = self._parts.pool
        differences = (self._x - self._removed) / pool.sd
        differences[:, pool.joint.categorical] = differences[:, pool.joint.categorical] != 0
        return differences
