"""What R prints for `coef(summary(fit))`, and for a `vcov(fit)` that is wider than the screen."""

import re

from corrsens._readers.cells import Table, is_number
from corrsens._readers.exports.common import (
    Matrix,
    Row,
    fault,
    is_blank,
    is_value,
    say_skipped,
    table_of,
)
from corrsens._readers.table import Text

_HEADER = re.compile(r"( +(?:Estimate|Value|coef)) +(Std\. ?Error\b|(exp|se)\(coef\)).*")
_FURNITURE = r"> .*|Coefficients:.*|Signif\. codes:.*"
_ROW = re.compile(r"(\S.*?)((?: +(?:[-+]?\d[-+.\de]*|NA|NaN))+)\s*")


def estimates(file: Text) -> Table | None:
    """The first column. Names may hold spaces and numbers, so its right edge finds it."""
    headers = {n: found for n, line in enumerate(file.lines) if (found := _HEADER.fullmatch(line))}
    if not headers:
        return None
    if len(headers) > 1:
        raise fault(file, max(headers), "this is a second table of coefficients; keep only one")
    ((top, header),) = headers.items()
    edge, rows = header.end(1), []
    for n in range(top + 1, len(file.lines)):
        line = file.lines[n]
        if is_blank(line) or line.startswith(("---", "> ", " ")):
            break
        name, _, cell = line[:edge].rpartition(" ")
        if not (cell and is_value(cell) and line[edge : edge + 1] == " "):
            head = header[1].strip()
            raise fault(file, n, f"no number of {line.strip()[:60]!r} lines up with {head!r}")
        rows.append(Row(n, name.strip(), [cell]))
    say_skipped(file, range(top, top + 1 + len(rows)), _FURNITURE)
    return table_of(file, ["mean"], rows)


def matrix(file: Text) -> Matrix | None:
    """Blocks of columns, each with an indented header and the same labelled rows."""
    blocks: list[list[Row]] = []
    heads: dict[int, str] = {}
    for n, line in enumerate(file.lines):
        if line.startswith(" ") and not is_blank(line) and not is_number(line.split()[0]):
            blocks.append([])
            heads[n] = line
        elif blocks and (row := _ROW.fullmatch(line)):
            blocks[-1].append(Row(n, row[1], row[2].split()))
    labels = [[row.label for row in block] for block in blocks]
    if not blocks or not labels[0] or any(own != labels[0] for own in labels):
        return None
    if " ".join(heads.values()).split() != " ".join(labels[0]).split():
        return None
    rows = []
    for parts in zip(*blocks, strict=True):
        cells = [cell for part in parts for cell in part.cells]
        if len(cells) != len(labels[0]):
            return None  # a triangle, which R does not print
        rows.append(parts[0]._replace(cells=cells))
    say_skipped(file, {*heads, *(row.line for block in blocks for row in block)}, _FURNITURE)
    return Matrix(table_of(file, labels[0], rows))
