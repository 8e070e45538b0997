"""Choosing well-spread trajectories from more candidates."""

import itertools
import math
from typing import Any

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError

SELECTIONS = ("elimination", "exhaustive")
_MOST_CANDIDATES = 10_000
_MOST_ROW_PAIRS = 2 * 10**10
_MOST_LOOKUPS = 5 * 10**8
_CELLS = 2**18


def require_feasible(selection: str, candidates: int, blocks: int, rows: int) -> None:
    if candidates > _MOST_CANDIDATES or (candidates * rows) ** 2 > _MOST_ROW_PAIRS:
        most = min(_MOST_CANDIDATES, math.isqrt(_MOST_ROW_PAIRS) // rows)
        raise CorrsensError(f"candidates must be at most {most:,} here, not {candidates:,}")
    subsets = math.comb(candidates, blocks)
    if selection == "exhaustive" and subsets * max(blocks**2, 25) > _MOST_LOOKUPS:
        raise CorrsensError(
            f"an exhaustive search for {blocks} of {candidates} trajectories would try about "
            f"10^{math.log10(subsets):.0f} subsets, and not finish; use selection='elimination'"
        )


def distances(rows: Floats, levels: int) -> Floats:
    """For each two trajectories, the sum of the Euclidean distances of all pairs of their rows."""
    n, size, k = rows.shape
    # On the integer grid, |p - q|² = |p|² + |q|² - 2 p·q is exact, and it is one matrix product.
    exact_in_single = 4 * k * levels**2 < 2**24
    grid = np.rint(rows.reshape(-1, k) * (levels - 1))
    norms, ones = (grid**2).sum(axis=1, keepdims=True), np.ones((n * size, 1))
    dtype = np.float32 if exact_in_single else np.float64
    left: Floats = np.hstack([-2 * grid, norms, ones]).astype(dtype)
    right: Floats = np.hstack([grid, ones, norms]).astype(dtype)
    upper, tile = np.zeros((n, n)), max(1, math.isqrt(_CELLS) // size)
    for i, j in itertools.combinations_with_replacement(range(0, n, tile), 2):
        squares = left[i * size : (i + tile) * size] @ right[j * size : (j + tile) * size].T
        sums = np.sqrt(squares, out=squares).reshape(-1, size, squares.shape[1]).sum(axis=1)
        upper[i : i + tile, j : j + tile] = sums.reshape(len(sums), -1, size).sum(2, np.float64)
    upper = np.triu(upper, 1)
    return (upper + upper.T) / (levels - 1)


def select(selection: str, distance: Floats, blocks: int) -> Ints:
    """The trajectories with the largest spread: the root of the sum of squared distances."""
    search = _exhaustive if selection == "exhaustive" else _elimination
    return search(distance**2, blocks)


def _elimination(squares: Floats, blocks: int) -> Ints:
    """Ge and Menendez (2014): again and again, drop the one that adds least to the spread."""
    adds = squares.sum(axis=1)
    for _ in range(len(squares) - blocks):
        dropped = adds.argmin()
        adds -= squares[dropped]
        adds[dropped] = np.inf
    return np.flatnonzero(np.isfinite(adds))


def _exhaustive(squares: Floats, blocks: int) -> Ints:
    """Campolongo et al. (2007): try every subset."""
    subsets = itertools.combinations(range(len(squares)), blocks)
    first, second = np.triu_indices(blocks, 1)
    best, widest = np.arange(blocks), -np.inf
    batch_size = max(1, _CELLS // blocks**2)
    row: Any = np.dtype((np.intp, (blocks,)))
    while len(batch := np.fromiter(itertools.islice(subsets, batch_size), row)):
        spread = squares[batch[:, first], batch[:, second]].sum(axis=1)
        if spread.max() > widest:
            best, widest = batch[spread.argmax()], spread.max()
    return best
