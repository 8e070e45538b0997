"""Which rows of a table of draws are copies of one draw, as after resampling."""

import numpy as np

from corrsens._arrays import Floats, Ints

# All ours; docs/intervals.md has what they find.
# Columns tell the distinct rows apart if they have this share as many distinct values.
_APART = 0.95
# Columns of so few values repeat whatever their origin, and so do the two bounds of a clipped one.
_FEW_VALUES, _BOUNDS = 10, 2


def original_draws(rows: Floats) -> Ints:
    """A number for each row, which the copies of one draw share.

    Discrete or rounded draws also repeat by chance, and are no less independent for it. But chance
    fills the cell next to a row more often than it fills the row's own again, which copying does
    not. So equal rows are copies if far more rows have a twin than have such a neighbour.
    """
    distinct, numbers, counts = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
    twins, each_its_own = np.count_nonzero(counts > 1), np.arange(len(rows))
    if twins <= _BOUNDS:
        return each_its_own
    ranks = np.column_stack([np.unique(column, return_inverse=True)[1] for column in distinct.T])
    values = ranks.max(axis=0) + 1
    # Two columns that each tell all distinct rows apart seem continuous, however few those are.
    few = _BOUNDS if np.count_nonzero(values == len(distinct)) > 1 else _FEW_VALUES
    if values.max() > few and twins > few + 2 * _with_neighbours(distinct, ranks):
        return numbers.ravel()
    return each_its_own


def _with_neighbours(distinct: Floats, ranks: Ints) -> int:
    """How many distinct rows lie one step from another, in the column with the most values.

    Only as many further columns must agree as it takes to tell the rows apart. The rest may follow
    from these, as the last of some counts with a fixed sum does.
    """
    finest, *others = np.argsort(-ranks.max(axis=0), kind="stable")
    # The cells are numbered so that those of neighbours differ by 1.
    cells, rest = ranks[:, finest], np.zeros(len(ranks), dtype=int)
    for column in others:
        if len(np.unique(cells)) >= _APART * len(ranks):
            break
        rest = np.unique(rest * len(ranks) + ranks[:, column], return_inverse=True)[1]
        cells = rest * (len(ranks) + 1) + ranks[:, finest]
    if rest.any():
        return int(np.count_nonzero(np.isin(cells + 1, cells) | np.isin(cells - 1, cells)))
    # In one column every rank has a next. There it takes three evenly spaced values to show a grid.
    gaps = np.diff(np.unique(distinct[:, finest]))
    # Most gaps of a bent grid, such as log counts, are near the next. Of random ones, 1 in 8 is.
    if len(gaps) > _FEW_VALUES and np.isclose(gaps[1:], gaps[:-1], rtol=0.25, atol=0).mean() > 0.6:
        return len(distinct)
    return 3 * int(np.count_nonzero(np.isclose(gaps[1:], gaps[:-1], rtol=1e-3, atol=0)))
