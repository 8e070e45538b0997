"""PEST's matrix files and parameter value (.par) files, as PEST++ and pyEMU write them too."""

import re

from corrsens._readers.cells import Table, is_number, number_in
from corrsens._readers.exports.common import (
    Matrix,
    Row,
    fault,
    is_blank,
    say_skipped,
    table_of,
    words,
)
from corrsens._readers.table import Text
from corrsens._readers.text import is_comment, say

_PRECISION = re.compile(r"\s*(single|double)\s+(no)?point\s*", re.IGNORECASE)
_SHAPE = re.compile(r"\s*(\d+)[\s,]+(\d+)[\s,]+(-1|1|2)[\s,]*")
_NAMES = re.compile(r"\s*\*\s*(row and column|row|column) names[\s,]*", re.IGNORECASE)
_DIAGONAL = -1  # The code of a matrix of which only the diagonal is written.


def estimates(file: Text) -> Table | None:
    """The values in a .par file, whose lines have a name, a value, a scale and an offset."""
    lines = _filled(file)
    top = next((n for n, line in lines.items() if _PRECISION.fullmatch(line)), None)
    if top is None:
        return None
    rows, scaled = [], []
    for n in range(top + 1, len(file.lines)):
        if n not in lines:
            continue
        name, *cells = words(lines[n])
        if len(cells) != 3 or not all(map(is_number, cells)):
            found = " ".join(lines[n].split())[:60]
            raise fault(file, n, f"expected a name, value, scale and offset, but found {found!r}")
        rows.append(Row(n, name, cells[:1]))
        if (number_in(cells[1]), number_in(cells[2])) != (1, 0):
            scaled.append(n + 1)
    say_skipped(file, range(top, len(file.lines)))
    if scaled:
        say(file.path, scaled, "scale and offset are not applied; the model must apply them")
    say(
        file.path,
        [],
        "PEST's covariance is that of log10 of a log-transformed parameter, but this file has the "
        "value itself; if there are any, give their logarithms in a table of names and means",
    )
    return table_of(file, ["mean"], rows)


def matrix(file: Text) -> Matrix | None:
    """A line of rows, columns and a code; the entries, row after row; and then the names."""
    lines = _filled(file)
    marks = [n for n, line in lines.items() if _NAMES.fullmatch(line)]
    if not marks:
        return None
    top = next((n for n in lines if n < marks[0] and _SHAPE.fullmatch(lines[n])), None)
    if top is None:
        raise fault(file, None, "PEST's first line, of rows, columns and a code, is missing")
    height, width, code = map(int, re.findall(r"-?\d+", lines[top]))
    lists = []
    for start, end in zip(marks, [*marks[1:], len(file.lines)], strict=True):
        lists.append([name for n in lines if start < n < end for name in words(lines[n])])
    labels, header = lists[0], lists[-1]
    if (len(labels), len(header)) != (height, width):
        found = f"{len(labels)} names of rows and {len(header)} of columns"
        raise fault(file, top, f"the matrix is {height} by {width}, but there are {found}")
    entries = [(n, cell) for n in lines if top < n < marks[0] for cell in words(lines[n])]
    count = height if code == _DIAGONAL else height * width
    if len(entries) != count:
        raise fault(file, top, f"expected {count} entries, but found {len(entries)}")
    rows = []
    for i, label in enumerate(labels):
        if code == _DIAGONAL:
            line, cell = entries[i]
            rows.append(Row(line, label, [cell if j == i else "0" for j in range(width)]))
        else:
            own = entries[i * width : (i + 1) * width]
            rows.append(Row(own[0][0], label, [cell for _, cell in own]))
    say_skipped(file, range(top, len(file.lines)))
    return Matrix(table_of(file, header, rows), omits_fixed=True)


def _filled(file: Text) -> dict[int, str]:
    lines = enumerate(file.lines)
    return {n: line for n, line in lines if not (is_blank(line) or is_comment(line))}
