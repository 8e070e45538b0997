"""NONMEM's .ext, .cov and .cor files: one table for each estimation step."""

import re

import numpy as np

from corrsens._readers.cells import Table, number_in
from corrsens._readers.exports.common import (
    Matrix,
    Row,
    fault,
    is_blank,
    say_skipped,
    table_of,
)
from corrsens._readers.table import Text
from corrsens._readers.text import is_comment, say

_TITLE = re.compile(r'[\s"]*TABLE\s+NO\.\s*\d')
_HEADER = re.compile(r'[\s"]*(ITERATION|NAME)[\s,;"]+(THETA|SIGMA|OMEGA)')
_FINAL = -1_000_000_000  # The "iteration" that holds the final estimates.


def estimates(file: Text) -> Table | None:
    """The final estimates in an .ext file."""
    if not (lines := _last_table(file)):
        return None
    top = min(lines)
    header = lines.pop(top)
    if header[0] != "ITERATION":
        raise fault(file, top, "this is a matrix; NONMEM's estimates are in the .ext file")
    final = [n for n, cells in lines.items() if number_in(cells[0]) == _FINAL]
    if len(final) != 1:
        cause = f"expected one row {_FINAL} of final estimates, but found {len(final)}"
        raise fault(file, top, f"{cause}; did the estimation finish?")
    cells = lines[final[0]]
    if len(cells) != len(header):
        raise fault(file, final[0], f"there are {len(cells)} cells, but {len(header)} columns")
    pairs = zip(header[1:], cells[1:], strict=True)
    rows = [Row(final[0], name, [cell]) for name, cell in pairs if not name.endswith("OBJ")]
    return table_of(file, ["mean"], rows)


def matrix(file: Text, *, unit_diagonal: bool) -> Matrix | None:
    """A .cov or .cor file. Only its ending tells it from the other, and from the inverse .coi."""
    if not (lines := _last_table(file)):
        return None
    top = min(lines)
    header = lines.pop(top)
    ending = file.path.suffix.lower()
    if header[0] != "NAME" or ending == ".coi":
        found = "the inverse of the covariance" if header[0] == "NAME" else "a table of estimates"
        raise fault(file, top, f"this is {found}; give NONMEM's .cov file")
    rows = [Row(n, cells[0], cells[1:]) for n, cells in lines.items()]
    table = table_of(file, header[1:], rows)
    if ending == ".cov":
        return Matrix(table, "covariance")
    if ending == ".cor":
        return _from_cor(file, table, unit_diagonal=unit_diagonal)
    advice = "NONMEM's .cov, .cor and .coi files look alike; keep the file's ending to settle it"
    table.say(f"this is read as a {'correlation' if unit_diagonal else 'covariance'}. {advice}")
    return Matrix(table)


def _from_cor(file: Text, table: Table, *, unit_diagonal: bool) -> Matrix:
    """The matrix that is asked for, from correlations with standard errors on their diagonal."""
    labels = table.texts(0)
    if table.header != ["name", *labels]:
        raise table.fault("the rows are not labelled like the columns")
    values = table.numbers(range(1, table.width))
    errors = values.diagonal().copy()
    np.fill_diagonal(values, 1)
    if not unit_diagonal:
        table.say("the covariance is made from the correlations and standard errors here")
        values *= np.outer(errors, errors)
    rows = [
        Row(line - 1, label, list(map(str, row)))
        for line, label, row in zip(table.lines, labels, values.tolist(), strict=True)
    ]
    return Matrix(table_of(file, labels, rows), "correlation" if unit_diagonal else "covariance")


def _last_table(file: Text) -> dict[int, list[str]]:
    """The cells of the header and of the rows of the last step, by line; nothing if no NONMEM's."""
    headers = [n for n, line in enumerate(file.lines) if _HEADER.match(line)]
    titles = [n for n, line in enumerate(file.lines) if _TITLE.match(line)]
    if not headers or not (titles or "ITERATION" in file.lines[headers[-1]]):
        return {}
    top = headers[-1]
    if titles and titles[-1] > top:
        raise fault(file, titles[-1], "the last table is empty; did the estimation finish?")
    if len(headers) > 1:
        say(file.path, [top + 1], f"of {len(headers)} tables, only this last one is used")
    lines: dict[int, list[str]] = {}
    for n in range(top, len(file.lines)):
        if is_blank(file.lines[n]) or is_comment(file.lines[n]):
            continue
        lines[n] = _cells(file.lines[n])
    say_skipped(file, {*titles, *range(headers[0], len(file.lines))})
    return lines


def _cells(line: str) -> list[str]:
    """The cells of a line. NONMEM's option DELIM puts commas between them, as in OMEGA(2,1)."""
    return re.findall(r'(?:\(\d+,\d+\)|[^\s,;"])+', line)
