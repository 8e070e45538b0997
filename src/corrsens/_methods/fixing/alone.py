"""The cost of each input alone, as far as a search has measured it.

These few blocks can show that an input matters, but never that it is harmless.
"""

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._methods.fixing.error import UNBOUNDED, Scale, fixing_error
from corrsens._methods.fixing.expectation import Expectation
from corrsens._methods.fixing.pool import NOTHING, ROWS_FOR_MOMENTS, Members, Pool
from corrsens._methods.fixing.runs import SearchRuns

# Ours. An undecided part gets so many times its blocks, up to the most, if it may cost so many
# times the threshold. With more blocks behind it, it must seem to cost more: once for so many.
_GROWTH, _MOST_BLOCKS, _COSTLY, _BLOCKS_A_THRESHOLD = 2.5, 64, 2.5, 8
# Ours: the squared cosine from which changes count as proportional to their steps, and the blocks
# from which an upper end can be trusted. On three blocks, one in eight was too low.
_IN_PROPORTION, _LEAST_FOR_UPPER_END = 0.99, 7


def measure_costly_parts(
    runs: SearchRuns,
    expectation: Expectation,
    members: Members,
    threshold: float,
    confidence: float,
) -> None:
    """Give more blocks to the parts outside the set that these should show to matter."""
    parts = [part for part in runs.pool.parts if not part & members]
    of_all = np.array([expectation.alone(), expectation.misfit]).T
    known = dict(zip(expectation.parts.members, of_all, strict=True))
    expected, misfit = np.array([known.get(part, (0, 1)) for part in parts]).reshape(-1, 2).T
    while True:
        value, low, _ = np.fmax.reduce(costs_alone(runs, parts, runs.scale, confidence), axis=1)
        # Slopes that disagree may have missed the larger part of the cost.
        may_cost = expected + 2 * np.sqrt(misfit) * np.fmax(
            np.minimum(value / threshold, UNBOUNDED), expected
        )
        blocks = np.array([runs.measured(part) for part in parts])
        due = np.flatnonzero(
            ~(low > threshold)
            & (may_cost > _COSTLY + blocks / _BLOCKS_A_THRESHOLD)
            & (blocks < _MOST_BLOCKS)
        )
        if not len(due):
            return
        wanted = np.clip(_GROWTH * blocks, 4, _MOST_BLOCKS).astype(int)
        # The variance counts in each bound, and its blocks serve them all.
        runs.run(
            [(NOTHING, range(_MOST_BLOCKS * 3 // 4)), *((parts[n], range(wanted[n])) for n in due)]
        )


def costs_alone(runs: SearchRuns, parts: list[Members], scale: Scale, confidence: float) -> Floats:
    """The (3, outputs, parts) costs, with the outputs of the scale. They are NaN from one block."""
    numbers = np.full((3, len(scale.varies), len(parts)), np.nan)
    blocks = np.array([runs.measured(part) for part in parts])
    for count in np.unique(blocks[blocks > 1]).tolist():
        rows, places = runs.rows(range(count)), np.flatnonzero(blocks == count)
        removed = np.array([runs.values(parts[n], rows) for n in places])
        changes = scale.sizes(scale.changes(runs.values(NOTHING, rows), removed))
        for own, n in zip(changes, places, strict=True):
            own *= _for_usual_steps(own, runs.pool, parts[n], rows)
        found = fixing_error(scale, changes, (1 - confidence) / 2).swapaxes(1, 2)
        if count < _LEAST_FOR_UPPER_END:
            found[2] = np.inf
        numbers[:, :, places] = found
    return numbers


def _for_usual_steps(changes: Floats, pool: Pool, part: Members, rows: Ints) -> Floats:
    """A factor for each output's changes, if those are in proportion to the part's steps.

    A few steps are often much shorter or longer than they are on average.
    """
    steps, sizes = pool.distances(part, rows), np.abs(changes)
    lengths = np.sum(sizes**2, axis=1) * np.sum(steps**2)
    fits = ((sizes @ steps) ** 2 > _IN_PROPORTION * lengths) & (sizes.max(axis=1) < UNBOUNDED)
    if not fits.any():
        return np.ones((len(changes), 1))
    usual = np.mean(pool.distances(part, slice(ROWS_FOR_MOMENTS)) ** 2)
    return np.where(fits, np.sqrt(usual / np.mean(steps**2)), 1)[:, None]
