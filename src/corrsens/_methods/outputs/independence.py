"""Whether the rows of a table of runs can be independent draws.

The limits are ours; docs/warnings.md gives their calibration.
"""

import math

import numpy as np

from corrsens._arrays import Bools, Floats, Ints

# Repeats raise Chatterjee's ξ of an idle input by about their share of the rows.
_HARMLESS_REPEATS = 0.02
_COLUMNS_TO_INSPECT, _MOST_STRATA = 10, 20
# Fewer distinct rows are too few to judge chance by.
_LEAST_POINTS = 10
_LEAST_ROWS_FOR_LAGS = 40
# The lag-one correlation of ranks beyond which rows count as serially correlated.
_SERIAL = 0.3


def first_occurrences(x: Floats) -> Ints:
    """For each row, the number of the first row that equals it."""
    _, first, position = np.unique(x, axis=0, return_index=True, return_inverse=True)
    return first[position.ravel()]


def repeated_rows(x: Floats) -> int:
    """How many rows repeat an earlier one; 0 if they are few, or if chance explains them.

    Inputs with few values repeat by chance. Then two rows that agree in all other columns agree in
    the last one no more often than any two rows that predict the same value for it.
    """
    n, levels = len(x), []
    for column in x.T:
        levels.append(len(np.unique(column)))
        if levels[-1] > (1 - _HARMLESS_REPEATS) * n:
            return 0
    row = first_occurrences(x)
    distinct, observed = len(np.unique(row)), _tied_pairs(row).sum()
    if n - distinct < _HARMLESS_REPEATS * n or x.shape[1] == 1:
        return 0
    # Two columns that each tell all points apart are continuous, and do not tie by chance.
    if levels.count(distinct) >= 2 and distinct > 2:
        return n - distinct
    if distinct < _LEAST_POINTS:
        return 0
    inspected = np.argsort(levels, kind="stable")[::-1][:_COLUMNS_TO_INSPECT]
    ranks = np.column_stack([_ranks(x[:, j]) for j in inspected])
    for place, j in enumerate(inspected):
        rest = first_occurrences(np.delete(x, j, axis=1))
        stratum = _strata(np.delete(ranks, place, axis=1), ranks[:, place])[rest]
        expected = sum(
            _pairs_by_chance(rest[stratum == s], x[stratum == s, j]) for s in np.unique(stratum)
        )
        if observed > 1.3 * expected + 3.5 * math.sqrt(expected) + 2:
            return n - distinct
    return 0


def _strata(others: Floats, column: Floats) -> Ints:
    """Classes of rows by their linear prediction of a column; the better it is, the more."""
    predicted = others @ np.linalg.lstsq(others, column, rcond=None)[0]
    signal, noise = predicted.std(), (column - predicted).std()
    count = _MOST_STRATA if 4 * signal >= _MOST_STRATA * noise else max(1, int(4 * signal / noise))
    return ((_ranks(predicted) + 0.5) * count).astype(np.intp)


def _pairs_by_chance(rest: Ints, column: Floats) -> float:
    """The expected pairs of equal rows, if a column is independent of the rest of its row."""
    pairs = max(1, math.comb(len(column), 2))
    return float(_tied_pairs(rest).sum() * _tied_pairs(column).sum() / pairs)


def _tied_pairs(values: Floats | Ints) -> Floats:
    counts = np.unique(values, return_counts=True)[1]
    return counts * (counts - 1) / 2


def _ranks(values: Floats) -> Floats:
    """Mid-ranks, scaled into (-1/2, 1/2)."""
    _, position, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[position] / len(values) - 0.5


def serially_correlated(x: Floats, y: Floats) -> Bools:
    """Which of the (rows, inputs) columns wander from row to row, as a Markov chain does.

    Sorting makes neighbours alike too, and does no harm. But it leaves rows that are a few apart
    about as alike as neighbours, except in the columns that were sorted by, which may be among
    the (rows, outputs) `y`.
    """
    moved = np.append(True, (x[1:] != x[:-1]).any(axis=1))
    x, y = x[moved][: 2**14], y[moved][: 2**14]
    n, wanders = len(x), np.zeros(x.shape[1], dtype=bool)
    if n < _LEAST_ROWS_FOR_LAGS:
        return wanders
    apart = min(10, n // 12)
    limit = min(1 - _SERIAL, math.exp(-6 / math.sqrt(n)))
    for j in np.flatnonzero(~_sort_keys(np.hstack([x, y]))[: x.shape[1]]):
        ranks = _ranks(x[:, j])
        near = np.mean(np.diff(ranks) ** 2)
        if near >= limit * 2 * ranks.var():
            continue
        # The variance leaves out the steady drift that sorting gives.
        far = np.mean([np.var(ranks[lag:] - ranks[:-lag]) for lag in range(apart, 2 * apart)])
        # A column that is nearly in order follows a key that the table does not hold.
        follows_key = abs(np.corrcoef(ranks, np.arange(n))[0, 1]) > 0.95
        wanders[j] = near < limit * far and not follows_key
    return wanders


def _sort_keys(table: Floats) -> Bools:
    """The columns by which a table is sorted: first by one, within its ties by the next, ..."""
    keys, steps = np.zeros(table.shape[1], dtype=bool), np.diff(table, axis=0)
    while len(steps) >= _LEAST_ROWS_FOR_LAGS // 2:
        found = ~keys & ((steps >= 0).all(axis=0) | (steps <= 0).all(axis=0))
        if not found.any():
            break
        keys |= found
        steps = steps[(steps[:, found] == 0).all(axis=1)]
    return keys
