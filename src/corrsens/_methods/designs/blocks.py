"""Designs in the unit cube. A block is two vectors a and b; input i steps from a_i to b_i."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError, require_count
from corrsens._methods.designs.samples import sobol_points, unit_sample

# Named arrays whose first axis counts the blocks. One-at-a-time designs have "a" and "b", both
# (blocks, inputs), and trajectories also "turn": in which move, from 0, each factor steps.
Design: TypeAlias = dict[str, NDArray[Any]]

MOST_LEVELS = 1000


def radial(blocks: int, k: int, rng: np.random.Generator, sampler: str = "sobol") -> Design:
    """a and b are the halves of one 2k-dimensional point (Campolongo et al. 2011)."""
    points = unit_sample(sampler, blocks, 2 * k, rng)
    return {"a": points[:, :k], "b": points[:, k:]}


def radial_stream(sampler: str = "sobol", blocks: int | None = None) -> dict[str, Any]:
    """What decides a radial design: the same for a screening and for Sobol' indices."""
    return {"design": "radial", "sampler": sampler, "blocks": blocks}


def radial_single_stream(blocks: int, k: int) -> Design:
    """The radial design of Stenzel (2020), cut from the one-dimensional Sobol' sequence.

    Neighbours in that sequence depend strongly on each other, so the blocks do not fill the
    cube. It exists to reproduce the thesis.
    """
    points = sobol_points(2 * k * blocks + 1, 1)[1:].reshape(blocks, 2 * k)
    return {"a": points[:, :k], "b": points[:, k:]}


def require_levels(levels: int) -> None:
    require_count("levels", levels, 2)
    if levels > MOST_LEVELS:
        raise CorrsensError(f"levels must be at most {MOST_LEVELS}, not {levels}")
    if levels % 2:
        raise CorrsensError(f"levels must be even, so that all are equally likely, not {levels}")


def trajectories(
    blocks: int, factor_of: Ints, levels: int, rng: np.random.Generator, *, shuffle: bool
) -> Design:
    """Morris's (1991) trajectories; without `shuffle` the inputs move in order, as stairs."""
    k, factors = len(factor_of), int(factor_of.max()) + 1
    # One draw, block after block, so that more blocks leave the earlier ones as they were.
    draws = rng.random((blocks, k + factors))
    # A start in the upper half of the grid steps down, and one in the lower half steps up.
    start = (draws[:, :k] * levels).astype(int)
    end = (start + levels // 2) % levels
    turn = np.tile(np.arange(factors), (blocks, 1))
    if shuffle:
        turn = np.argsort(draws[:, k:], axis=1)
    return {"a": start / (levels - 1), "b": end / (levels - 1), "turn": turn}


def trajectory_rows(a: Floats, b: Floats, turn: Ints) -> Floats:
    """(blocks, moves + 1, inputs): row n has b where an input's turn came before n, else a."""
    # Short integers are quicker to compare, and hold any number of inputs allowed.
    moved = (
        turn.astype(np.int16, order="C")[:, None]
        < np.arange(turn.max() + 2, dtype=np.int16)[:, None]
    )
    return np.where(moved, np.ascontiguousarray(b)[:, None], np.ascontiguousarray(a)[:, None])


def radial_rows(a: Floats, b: Floats, factor_of: Ints, out: Floats) -> None:
    """Fill (blocks, factors, inputs): row g is a with only the inputs of factor g taken from b."""
    out[:] = a[:, None]
    out[:, factor_of, np.arange(len(factor_of))] = b


def from_rows(rows: Floats) -> Design:
    """Recover the blocks of a one-at-a-time design from its (blocks, k + 1, k) rows.

    The result has a "turn" if the rows are trajectories, and a "row" (where each input's step
    stands, from 0) if they are radial.
    """
    faults = []
    for key, start in (("turn", rows[:, :-1]), ("row", rows[:, :1])):
        moved = rows[:, 1:] != start
        valid = (moved.sum(axis=1) == 1).all(axis=1) & (moved.sum(axis=2) == 1).all(axis=1)
        if valid.all():
            place = moved.argmax(axis=1)
            b = np.take_along_axis(rows, place[:, None] + 1, axis=1)[:, 0]
            return {"a": rows[:, 0], "b": b, key: place}
        faults.append(int(valid.argmin()))
    block, size = max(faults), rows.shape[1]
    raise CorrsensError(
        f"this is no one-at-a-time design: rows {block * size + 1} to {(block + 1) * size} do not "
        f"move each input once and alone, either from the row before or from the block's first"
    )
