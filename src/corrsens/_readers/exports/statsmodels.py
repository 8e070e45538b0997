"""The coefficients in statsmodels' `summary()` and `summary2()`, as text or as CSV."""

import re

from corrsens._readers.cells import Table
from corrsens._readers.exports.common import (
    RULE,
    Row,
    fault,
    is_blank,
    is_value,
    say_rounded,
    say_skipped,
    table_of,
)
from corrsens._readers.table import Text
from corrsens._readers.text import is_comment, say

_HEADER = re.compile(
    r'(?P<corner>[^,;]*?)[\s,;"]*(?<!\w)(?P<heads>(coef|Coef\.)(?P<between>[\s,;"]+)'
    r"(std err|Std\.Err\.).*)",
    re.IGNORECASE,
)
_FIT = re.compile(r'[\s"]*(converged|[A-Z])[-\w .()]*:([\s,;"].*)?')  # as in "Df Model:   3"
_FURNITURE = rf"{_FIT.pattern}|.*\bResults\b.*|[,\s]*- [-\d]+[,\s]*"  # The last ends a sample.


def estimates(file: Text) -> Table | None:
    """The first column of numbers. The tables "y=1", "y=2" of MNLogit give "1.x" and "2.x"."""
    top = next((n for n, line in enumerate(file.lines) if _HEADER.fullmatch(line)), None)
    if top is None:
        return None
    if top == 0 and re.search(r"[,;\t]\s*\"?(coef|Coef\.)\"?[,;\t]", file.lines[0]):
        return None  # a plain table, as pandas writes it
    rows: list[Row] = []
    used: set[int] = set()
    header, count = None, 0  # The table that is open, and its rows so far.
    for n, line in enumerate(file.lines):
        if found := _HEADER.fullmatch(line):
            header, count = found, 0
            used.add(n)
        elif rows and re.match(r'"?(Notes|Warnings):', line):
            used.update(range(n, len(file.lines)))
            break
        elif header is None or is_blank(line) or is_comment(line):
            continue
        elif RULE.fullmatch(line) or _FIT.fullmatch(line):
            header = None if count else header
        else:
            rows.append(_row(file, n, header))
            count += 1
            used.add(n)
    say_skipped(file, used, _FURNITURE)
    say_rounded(file, rows)
    if scaled := [row.line + 1 for row in rows if row.label.endswith((" Var", " Cov"))]:
        cause = "a mixed model's summary has its variances on another scale than `cov_params()`"
        say(file.path, scaled, f"{cause}; export `params` instead")
    return table_of(file, ["mean"], rows)


def _row(file: Text, n: int, header: re.Match[str]) -> Row:
    """A row's name and estimate. Cells are counted from the right, as a name may hold commas."""
    separator = next((sign for sign in "\t;," if sign in header["between"]), None)
    count = len(header["heads"].lower().replace("std err", "se").split(separator))
    line = file.lines[n]
    if separator is None and re.search(r" (Var|Cov)( +\S+){2}\s*$", line):
        count = 2  # A variance has no test.
    name, *cells = (cell.strip() for cell in line.rsplit(separator, count))
    if len(cells) < count or not all(is_value(cell.strip('" ')) for cell in cells):
        found = " ".join(line.split())[:80]
        raise fault(file, n, f"expected a name and {count} numbers, but found {found!r}")
    if name.startswith('"') and name.endswith('"'):
        name = name[1:-1].replace('""', '"').strip()
    if "=" in header["corner"]:
        name = f"{header['corner'].partition('=')[2].strip()}.{name}"
    return Row(n, name, [cells[0].strip('" ')])
