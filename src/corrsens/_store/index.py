"""Finding points among many others, by the exact bits of their values."""

import itertools

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import Floats, Ints

Bits = NDArray[np.uint64]
# So many rows are hashed at a time, which keeps them in the processor's cache.
_ROWS = 2**13


class Index:
    """The distinct ones among some points, in a form in which other points can be looked up.

    Each has a *slot*. `first` is the first row of each slot, and `slot` the slot of each row.
    Hashes sort several times as fast as whole rows do. A match is always confirmed on the row.
    """

    def __init__(self, points: Floats) -> None:
        self.k, self._bits = points.shape[1], _bits(points)
        for seed in itertools.count():
            self._seed = seed
            self._hashes, self.first, self.slot = np.unique(
                _hashes(self._bits, self._seed), return_index=True, return_inverse=True
            )
            copies = np.flatnonzero(self.first[self.slot] != np.arange(len(points)))
            if np.array_equal(self._bits[copies], self._bits[self.first[self.slot[copies]]]):
                break  # Otherwise two points have one hash, which another seed will part.

    def __len__(self) -> int:
        return len(self._hashes)

    def find(self, others: Floats) -> tuple[Ints, Ints]:
        """The rows of `others` that are among the points, and the slots of those."""
        bits = _bits(others)
        hashes = _hashes(bits, self._seed)
        order, slots = np.argsort(hashes), np.empty(len(hashes), dtype=np.intp)
        slots[order] = np.minimum(np.searchsorted(self._hashes, hashes[order]), len(self) - 1)
        rows = np.flatnonzero(self._hashes[slots] == hashes)
        rows = rows[(self._bits[self.first[slots[rows]]] == bits[rows]).all(axis=1)]
        return rows, slots[rows]


def _bits(points: Floats) -> Bits:
    return np.ascontiguousarray(points, dtype="<f8").view("<u8")


def _hashes(bits: Bits, seed: int) -> Bits:
    """A random linear function, modulo 2⁶⁴, of the two halves of each value."""
    halves = bits.view("<u4")
    factors = np.random.default_rng(seed).integers(2**64, size=halves.shape[1], dtype=np.uint64)
    hashes = np.empty(len(bits), dtype=np.uint64)
    for start in range(0, len(bits), _ROWS):
        hashes[start : start + _ROWS] = halves[start : start + _ROWS] @ factors
    return hashes
