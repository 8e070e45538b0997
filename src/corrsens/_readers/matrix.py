"""A covariance or correlation matrix: from a table to the entries for the study's inputs."""

import difflib
import re
from collections.abc import Collection, Sequence

import numpy as np

from corrsens._arrays import Bools, Floats, as_names
from corrsens._errors import CorrsensError, listing
from corrsens._readers.cells import Table, is_number
from corrsens._readers.comments import say_if_comments_disagree
from corrsens._readers.header import is_default_labels
from corrsens._readers.text import folded, is_missing, is_spreadsheet_error, respelled

_BROKEN = re.compile(r".*inf.*|[*#]+|.*\d", re.IGNORECASE)  # infinite, too wide or overflowing


def labelled_matrix(
    table: Table, names: Sequence[str], *, unit_diagonal: bool
) -> tuple[list[str], Floats]:
    """The labels and the entries of the whole matrix. One without labels must fit the `names`."""
    top = next(table.cells())
    if len(table.rows) == len(top) + 1 > 1 and len(top) == len(names) and is_default_labels(top):
        del table.rows[0], table.lines[0]
    rows, first, k = list(table.cells()), table.texts(0), len(table.rows)
    words = sum(not (is_number(cell) or is_missing(cell)) for cell in first)
    labelled = max(map(len, rows)) > k or words > k / 2
    header = table.header
    if header is not None and len(header) < k and not _shares_a_name(header, [*names, *first]):
        table.say(f"{' '.join(header)[:60]!r}, above the matrix, is skipped as a title")
        header = None
    if header is not None and len(header) == k + 1 and labelled:
        header = header[1:]
    row_labels = _true_labels(first if labelled else None, names)
    if not words and not _shares_a_name(row_labels, [*names, *(header or [])]):
        row_labels = []
        if labelled and not is_default_labels(first):
            raise _misfit(table, names)  # Its first column holds entries, and it is not square.
    column_labels = _true_labels(header, names)
    labels = row_labels or column_labels or list(names)
    if len(labels) != k or len(column_labels) not in (0, k) or max(map(len, rows)) > k + 1:
        raise _misfit(table, names)
    if not (row_labels or column_labels) and k > 1:
        say_if_comments_disagree(table, names)
    as_names(labels, f"{table.path}: the labels")
    column_labels = respelled(column_labels, labels) or labels
    if sorted(column_labels) != sorted(labels):
        raise _misfit(table, names)
    body = [cells[1:] if labelled else cells for cells in rows]
    columns = [column_labels.index(label) for label in labels]
    return labels, _entries(table, body, labels, columns, unit_diagonal=unit_diagonal)


def check_kind(table: Table, kind: str | None, values: Floats, *, unit_diagonal: bool) -> None:
    """Keep a covariance from passing for a correlation, and the reverse.

    `kind` is what the file says that it is. A correlation's diagonal is checked with its entries.
    """
    wanted = "correlation" if unit_diagonal else "covariance"
    if kind not in (None, wanted):
        raise table.fault(f"this is a {kind} matrix, but it is given as the {wanted}")
    has_ones = (values.diagonal() == 1).all() and np.abs(values).max() == 1
    if not (kind or unit_diagonal) and has_ones and np.triu(values, 1).any():
        table.say("every variance is 1; is this a correlation matrix, and not the covariance?")


def with_held(
    table: Table,
    labels: list[str],
    values: Floats,
    names: Sequence[str],
    fixed: Collection[str],
    *,
    omits_fixed: bool,
) -> tuple[list[str], Floats]:
    """A covariance with rows of zeros for those of the inputs that it rightly lacks."""
    lacking = [name for name in names if name not in labels]
    held = [name for name in lacking if name in fixed]
    # Beside an unknown label, a name that is lacking may be misspelt.
    if omits_fixed and set(labels) <= set(names) and held != lacking:
        table.say(
            f"the matrix lacks {listing(name for name in lacking if name not in held)}, as it does "
            f"any fixed or tied parameter; each is held, so let the model compute a tied one"
        )
        held = lacking
    return labels + held, np.pad(values, (0, len(held)))


def for_inputs(
    table: Table, labels: list[str], values: Floats, names: Sequence[str], *, unit_diagonal: bool
) -> Floats:
    """The matrix in the order of `names`. Inputs that a correlation lacks are independent."""
    lacking = [name for name in names if name not in labels]
    others = [label for label in labels if label not in names]
    if len(lacking) == len(names) or (lacking and not unit_diagonal):
        unknown = f"; it has the unknown {listing(others)}" if others else ""
        advice = "" if others else "; to hold an input at a value, list it under `fixed`"
        cause = f"the matrix is not labelled like the inputs: it lacks {listing(lacking)}"
        raise table.fault(cause + unknown + advice)
    if others:
        table.say(f"the rows and columns of {listing(others)} are not used: no input has that name")
    spellings = {folded(name): name for name in lacking}
    for label in others:
        if close := difflib.get_close_matches(folded(label), spellings, n=1):
            name = spellings[close[0]]
            table.say(f"is {label!r} a misspelling of {name!r}? As it is, {name!r} is independent")
    if others and lacking:
        table.say(f"the matrix lacks {listing(lacking)}, so independence is assumed there")
    places = [n for n, name in enumerate(names) if name in labels]
    kept = [labels.index(names[n]) for n in places]
    matrix = np.eye(len(names))
    matrix[np.ix_(places, places)] = values[np.ix_(kept, kept)]
    return matrix


def _shares_a_name(labels: Sequence[str], names: Sequence[str]) -> bool:
    return not set(map(folded, labels)).isdisjoint(map(folded, names))


def _true_labels(labels: list[str] | None, names: Sequence[str]) -> list[str]:
    """The labels, spelled as the names are; none if they merely count."""
    if labels is None or (is_default_labels(labels) and not set(labels) <= set(names)):
        return []
    return respelled(labels, names)


def _misfit(table: Table, names: Sequence[str]) -> CorrsensError:
    """The error for a table that is no matrix of these inputs. It says what the table is."""
    rows = list(table.cells())
    counts = sorted({sum(map(is_number, cells)) for cells in rows})
    numbers = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
    found = f"{len(rows)} rows of {numbers} numbers"
    if labels := [cell for cell in table.texts(0) if cell and not is_number(cell)]:
        found += f", with the row labels {listing(labels)}"
    if table.header:
        found += f", under the header {listing(filter(None, table.header))}"
    return table.fault(
        f"expected {len(names)} rows and columns for {listing(names)}, or a square matrix whose "
        f"rows and columns have the same labels, or pairs such as 'a,b,0.5', but found {found}"
    )


def _entries(
    table: Table,
    body: list[list[str]],
    labels: list[str],
    columns: list[int],
    *,
    unit_diagonal: bool,
) -> Floats:
    """The numbers in `body`, whole or one triangle, with its `columns` in the order of the rows."""
    k = len(labels)
    if [len(cells) for cells in body] == list(range(k, 0, -1)):
        body = [[""] * n + cells for n, cells in enumerate(body)]  # an upper triangle, flush left
    separator = table.separator if table.separator == ";" else "\t"
    lines = [separator.join(cells) or "NA" for cells in body]
    square = Table(table.path, separator, None, lines, table.lines)
    square.width = k
    values = square.numbers(range(k))
    gaps = np.isnan(values)
    values = values[:, columns]
    values = np.where(np.isnan(values), values.T, values)
    if unit_diagonal and np.isnan(np.diag(values)).all():
        np.fill_diagonal(values, 1)
    if np.isnan(values).any():
        i, j = np.argwhere(np.isnan(values))[0]
        raise table.fault(f"the entry for {labels[i]!r} and {labels[j]!r} is missing", i)
    _check_gaps(square, gaps)
    if np.triu(values, 1).any() != np.tril(values, -1).any():
        raise table.fault(
            "the matrix is not symmetric: one triangle is all zeros. Leave its cells empty if "
            "they stand for the other triangle"
        )
    return values


def _check_gaps(square: Table, gaps: Bools) -> None:
    """A mirror cell stands in for a cell that was left out, but not for one that went wrong."""
    below = np.tri(len(gaps), k=-1, dtype=bool)
    off_diagonal = gaps & ~np.eye(len(gaps), dtype=bool)
    is_triangle = np.array_equal(off_diagonal, below) or np.array_equal(off_diagonal, below.T)
    for row, cells in enumerate(square.cells()):
        for n in np.flatnonzero(gaps[row, : len(cells)]):
            is_error = is_spreadsheet_error(cells[n]) or _BROKEN.fullmatch(cells[n])
            if is_error and not (is_triangle and cells[n] == "#N/A"):
                raise square.fault(f"entry {n + 1} is {cells[n]!r}, and not a finite number", row)
    if off_diagonal.any() and not is_triangle:
        rows = np.flatnonzero(off_diagonal.any(axis=1)).tolist()
        square.say("a missing entry is taken from its mirror cell", rows)
