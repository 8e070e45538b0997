"""Files that describe inputs: estimates, matrices and SALib's parameter files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._core.arrays import Floats, as_names
from corrsens._core.correlation import positions
from corrsens._core.errors import CorrsensError, listing
from corrsens._files.cells import Table, is_number, split
from corrsens._files.table import is_default_labels, read_table
from corrsens._files.text import (
    decode,
    folded,
    is_missing,
    parse_number,
    read_bytes,
    respelled,
)

_NAME_HEADS = ("name", "parameter", "input", "term")
_VALUE_HEADS = ("mean", "estimate", "value")


def read_estimates(path: Path) -> dict[str, float]:
    """Names with their means: the columns ``name`` and ``mean``, or the only two there are."""
    table = read_table(path, [*_NAME_HEADS, *_VALUE_HEADS], is_wide=True)
    heads = [folded(cell) for cell in table.header or []]
    named = [n for n, head in enumerate(heads) if head in _NAME_HEADS] or [0]
    valued = [n for n, head in enumerate(heads) if head in _VALUE_HEADS]
    valued = valued or list(range(named[0] + 1, table.width))
    if len(named) > 1 or len(valued) != 1 or named == valued:
        raise table.fault("expected one column 'name' and one column 'mean'")
    names, means = table.texts(named[0]), table.numbers(valued)[:, 0]
    for row, (name, mean) in enumerate(zip(names, means, strict=True)):
        if not name or name in names[:row]:
            raise table.fault(f"{name!r} appears again" if name else "the name is missing", row)
        if np.isnan(mean):
            raise table.fault(f"the mean of {name!r} is missing", row)
    return dict(zip(names, means.tolist(), strict=True))


def read_matrix(path: Path, names: Sequence[str], *, unit_diagonal: bool) -> Floats:
    """A symmetric matrix in the order of `names`; labelled or not, whole or one triangle."""
    table, k = read_table(path, names, is_wide=len(names) > 1), len(names)
    if len(table.rows) == k + 1 and is_default_labels(next(table.cells())):
        del table.rows[0], table.lines[0]
    if len(table.rows) != k:
        raise table.fault(f"expected {k} rows for {k} inputs, but found {len(table.rows)}")
    rows, first = list(table.cells()), table.texts(0)
    labelled = (
        max(map(len, rows)) > k or sum(not (is_number(c) or is_missing(c)) for c in first) > k / 2
    )
    row_order = _order(table, first if labelled else None, names, "first column")
    header = table.header
    if header is not None and len(header) < k and not set(respelled(header, names)) & set(names):
        header = None  # a title
    if header is not None and len(header) == k + 1:
        header = header[1:]
    column_order = _order(table, header, names, "header")
    body = [cells[labelled:] for cells in rows]
    if [len(cells) for cells in body] == list(range(k, 0, -1)):
        body = [[""] * n + cells for n, cells in enumerate(body)]  # an upper triangle, flush left
    separator = table.separator if table.separator == ";" else "\t"
    square = Table(path, separator, None, [separator.join(cells) for cells in body], table.lines)
    square.width = k
    row_order, column_order = row_order or column_order, column_order or row_order
    if not row_order or not column_order:
        row_order = column_order = list(range(k))
    values = square.numbers(range(k))[np.ix_(row_order, column_order)]
    values = np.where(np.isnan(values), values.T, values)
    if unit_diagonal and np.isnan(np.diag(values)).all():
        np.fill_diagonal(values, 1)
    for i, j in np.argwhere(np.isnan(values))[:1]:
        raise table.fault(f"the entry for {names[i]!r} and {names[j]!r} is missing", row_order[i])
    if np.triu(values, 1).any() != np.tril(values, -1).any():
        raise table.fault(
            "the matrix is not symmetric: one triangle is all zeros. Leave its cells empty if "
            "they stand for the other triangle"
        )
    return values


def _order(table: Table, labels: list[str] | None, names: Sequence[str], place: str) -> list[int]:
    """Where the names stand among the labels; empty if there are no true labels."""
    if labels is None or (is_default_labels(labels) and set(labels) != set(names)):
        return []
    return positions(respelled(labels, names), names, f"{table.path}: the {place}")


def read_salib(path: Path) -> dict[str, Any]:
    """A SALib problem from lines of ``name, bound, bound[, group[, distribution]]``."""
    problem: dict[str, list[Any]] = {"names": [], "bounds": [], "groups": [], "dists": []}
    lines = decode(read_bytes(path), path).split("\n")
    for number, line in enumerate(lines, start=1):
        if not line.strip(" \t,;") or line.lstrip().startswith("#"):
            continue
        splits = (split(line, separator) for separator in "\t;, ")
        cells = next((c for c in splits if 3 <= len(c) <= 5 and all(map(is_number, c[1:3]))), None)
        if cells is None:
            if not problem["names"] and not any(map(is_number, line.replace(",", " ").split())):
                continue  # a title or a header
            raise CorrsensError(
                f"{path}, line {number}: expected a name, two bounds, and perhaps a group and a "
                f"distribution, but found {line.strip()!r}"
            )
        name, low, high, group, kind = [*cells, "", ""][:5]
        if is_number(group) and "," in line:
            raise CorrsensError(
                f"{path}, line {number}: {listing(cells)} is ambiguous: a numbered group, or a "
                f"decimal comma; name the group with a letter"
            )
        problem["names"].append(name)
        problem["bounds"].append([parse_number(cell.replace(",", ".")) for cell in (low, high)])
        problem["groups"].append(None if group in ("", "NA") else group)
        problem["dists"].append(kind.lower() or "unif")
    if not problem["names"]:
        raise CorrsensError(f"{path} has no parameters")
    as_names(problem["names"], str(path))
    return problem
