"""The cost of each input alone, as far as a search has measured it.

These few blocks can show that an input matters, but never that it is harmless.
"""

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.fixing.error import UNBOUNDED, Scale, fixing_error
from corrsens._methods.fixing.expectation import Expectation
from corrsens._methods.fixing.pool import NOTHING, Members
from corrsens._methods.fixing.runs import SearchRuns

# Ours. An undecided part gets so many times its blocks, up to the most, if it may cost so many
# times the threshold. With more blocks behind it, it must seem to cost more: once for so many.
_GROWTH, _MOST_BLOCKS, _COSTLY, _BLOCKS_A_THRESHOLD = 2.5, 96, 2.5, 8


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
            [(NOTHING, range(_MOST_BLOCKS // 2)), *((parts[n], range(wanted[n])) for n in due)]
        )


def costs_alone(runs: SearchRuns, parts: list[Members], scale: Scale, confidence: float) -> Floats:
    """The (3, outputs, parts) costs, with the outputs of the scale. They are NaN from one block."""
    numbers = np.full((3, len(scale.varies), len(parts)), np.nan)
    blocks = np.array([runs.measured(part) for part in parts])
    for count in np.unique(blocks[blocks > 1]).tolist():
        rows, places = runs.rows(range(count)), np.flatnonzero(blocks == count)
        removed = np.array([runs.values(parts[n], rows) for n in places])
        changes = scale.sizes(scale.changes(runs.values(NOTHING, rows), removed))
        numbers[:, :, places] = fixing_error(scale, changes, (1 - confidence) / 2).swapaxes(1, 2)
    return numbers
