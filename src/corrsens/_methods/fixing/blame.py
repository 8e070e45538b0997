"""Which parts of a set have made a change that its slopes did not predict."""

from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._methods.fixing.pool import Members, union
from corrsens._methods.fixing.runs import SearchRuns

# Ours: a set is cut into so many pieces, and a piece with this share of the blame again.
_PIECES, _SUSPECT = 8, 0.2


def blame(runs: SearchRuns, parts: Sequence[Members], row: int, output: int) -> Floats:
    """Each part's share of the squared change at a row, as they are removed one by one."""
    pieces, columns = _split(np.arange(len(parts))), runs.layout.owner == output
    rows = np.array([row])
    while True:
        sets = [union(parts[: piece[-1] + 1]) for piece in pieces]
        runs.run(on_rows=[(members, rows) for members in sets])
        path = [runs.changes(members, rows)[columns] for members in sets]
        squares = (np.diff(path, axis=0, prepend=0) ** 2).sum(axis=(1, 2))
        shares = squares / squares.sum()
        finer = [
            each
            for piece, share in zip(pieces, shares, strict=True)
            for each in (_split(piece) if share > _SUSPECT else [piece])
        ]
        if len(finer) == len(pieces):
            sizes = list(map(len, pieces))
            return np.repeat(shares / sizes, sizes)
        pieces = finer


def _split(places: Ints) -> list[Ints]:
    return np.array_split(places, min(_PIECES, len(places)))
