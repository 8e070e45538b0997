"""Parameters with an index of two levels, category and name, as respy and optimagic keep them."""

from collections.abc import Sequence

from corrsens._readers.cells import split
from corrsens._readers.exports.common import Matrix, Row, is_blank, is_value, say_skipped, table_of
from corrsens._readers.table import Text
from corrsens._readers.text import folded, is_comment, respelled


def joined(categories: Sequence[str], names: Sequence[str]) -> list[str]:
    """Names such as "wage.constant", or "delta" where both levels agree.

    An empty category is the one above it, as in the merged cells of a workbook.
    """
    found, last = [], ""
    for category, name in zip(categories, names, strict=True):
        last = category or last
        found.append(f"{last}.{name}" if name and last not in ("", name) else name)
    return found


def matrix(file: Text, names: Sequence[str]) -> Matrix | None:
    """Two lines of header, perhaps a line that names the levels, and rows with two labels."""
    filled = [n for n, line in enumerate(file.lines) if not (is_blank(line) or is_comment(line))]
    for separator in "\t;,":
        lines = [split(file.lines[n], separator) for n in filled]
        body = [i for i, cells in enumerate(lines) if _is_row(cells)]
        own = [lines[i][1] for i in body if i > 1]
        below = next((i for i, cells in enumerate(lines) if i and _agree(cells[2:], own)), None)
        if below is None:
            continue
        body = [i for i in body if i > below]
        labels = joined([lines[i][0] for i in body], [lines[i][1] for i in body])
        above = lines[below - 1][2:] + [""] * len(own)
        header = respelled(joined(above[: len(own)], lines[below][2:]), labels)
        if not _agree(header, labels):
            continue
        # Estimates whose names do not repeat are known by those alone.
        if len(set(own)) == len(own) and set(respelled(labels, names)) & set(names) <= set(own):
            labels, header = own, lines[below][2:]
        rows = [Row(filled[i], label, lines[i][2:]) for i, label in zip(body, labels, strict=True)]
        used = {filled[i] for i in (below - 1, below, *body)}
        if len(lines[below + 1]) <= 2:
            used.add(filled[below + 1])
        say_skipped(file, used)
        return Matrix(table_of(file, header, rows))
    return None


def _agree(header: list[str], labels: list[str]) -> bool:
    """Whether a header has the labels of the rows, in any order."""
    if not labels or len(header) != len(labels):
        return False
    return sorted(map(folded, header)) == sorted(map(folded, labels))


def _is_row(cells: list[str]) -> bool:
    return len(cells) > 2 and bool(cells[1]) and is_value(cells[2]) and not is_value(cells[1])
