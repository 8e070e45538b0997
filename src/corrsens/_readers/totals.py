"""Rows that sum up other rows, as people add them in a spreadsheet."""

import re
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import Any

import numpy as np

from corrsens._arrays import Floats
from corrsens._readers.cells import Table, is_number, number_in, split
from corrsens._readers.text import folded

_ROWS_TO_SEARCH = 12  # Ours: room at each end for all the statistics below, and some to spare.
_LEAST_ROWS_FOR_SUMS = 4  # Ours: 1, 2, 3 is no sum.
_STATISTICS: dict[str, Callable[[Floats], Any]] = {
    r"(grand |sub-?)?totals?|sum|summe|gesamt(summe|ergebnis)?|insgesamt|somme|suma|soma|totale|"
    r"totaal|итого|всего|合計|合计|总计": np.sum,
    r"mean|average|avg|mittelwert|moyenne|promedio": np.mean,
    r"median": np.median,
    r"min(imum)?": np.min,
    r"max(imum)?": np.max,
    r"sd|std|std?\.? ?dev\.?": lambda column: column.std(ddof=1),
    r"count": len,
}


def drop_totals(table: Table, names: Collection[str] = ()) -> None:
    """Remove the rows labelled "Total", "Mean" or the like at either end of a table, and say so.

    Such a row stays if its label is one of the `names`. It also stays if the label stands among
    other labels, and its numbers do not sum up the other rows.
    """
    count, known = len(table.rows), set(map(folded, names))
    ends = {*range(min(count, _ROWS_TO_SEARCH)), *range(max(0, count - _ROWS_TO_SEARCH), count)}
    found: dict[int, tuple[list[str], int]] = {}
    for row in sorted(ends):
        cells = split(table.rows[row], table.separator)
        labels = [n for n, c in enumerate(cells) if _statistic(c) and folded(c) not in known]
        if labels and any(map(is_number, cells)):
            found[row] = cells, labels[0]
    if not found or len(found) == count:
        return
    others = [cells for row, cells in enumerate(table.cells()) if row not in found]
    totals, doubtful = [], []
    matching: list[int] = []
    for row, (cells, column) in found.items():
        statistic = _statistic(cells[column])
        is_usual = statistic in (np.sum, np.mean)
        if all(column < len(other) and is_number(other[column]) for other in others):
            totals.append(row)
        elif _sums_up(cells, others, statistic):
            # An input "max" equals the largest of the others too easily.
            (totals if is_usual else matching).append(row)
        elif row == count - 1 and is_usual and not cells[column].islower():
            doubtful.append(row)
    if not totals:
        doubtful = matching + doubtful
    if doubtful:
        table.say("this is labelled like a summary of the other rows, but is used", doubtful)
    if totals:
        what = "a summary of the other rows (if it is none, give it another label)"
        table.skip(sorted(totals + matching), what)


def ends_in_sums(values: Floats) -> bool:
    """Whether the last of many rows, though it has no label, is the sum of the others.

    The allowance of 0.01% is ours, for sums that are printed to five digits.
    """
    if len(values) < _LEAST_ROWS_FOR_SUMS:
        return False
    if (np.abs(values[-1]) <= np.abs(values[:-1]).max(axis=0)).all():
        return False  # as the centre point of a balanced design
    with np.errstate(all="ignore"):
        return bool(np.allclose(np.nansum(values[:-1], axis=0), values[-1], rtol=1e-4, atol=0))


def _statistic(label: str) -> Any:
    """The function that a label names, or None."""
    if not label[:1].isalpha():
        return None
    word = folded(label).removesuffix(":")
    return next((f for words, f in _STATISTICS.items() if re.fullmatch(words, word)), None)


def _sums_up(cells: list[str], others: list[list[str]], statistic: Callable[[Floats], Any]) -> bool:
    """Whether each number is this statistic of its column, as far as it is printed.

    The further allowance of 0.1% is ours, for a statistic of numbers that were rounded later.
    """
    varies = False  # Equal rows are their own mean.
    for n, cell in enumerate(cells):
        if np.isnan(value := number_in(cell)):
            continue
        column = np.array([number_in(row[n]) for row in others if n < len(row)])
        column = column[~np.isnan(column)]
        with np.errstate(all="ignore"):
            if len(column) < 2 or not np.isclose(statistic(column), value, 1e-3, _rounding(value)):
                return False
        varies = varies or bool((column != value).any())
    return varies


def _rounding(value: float) -> float:
    """Half a unit of the last decimal; nothing for a whole number, which is rarely rounded."""
    if not np.isfinite(value) or value.is_integer():
        return 0
    return 0.5 * 10.0 ** int(Decimal(repr(value)).as_tuple().exponent)
