"""Matrices as Stata prints them: `matrix list`, `estat vce`, `correlate` and `pwcorr`.

A wide matrix comes in blocks of columns. A column's name stands in up to three lines: its equation,
its operator or the first part of an interaction, and its variable.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from corrsens._errors import listing
from corrsens._readers.cells import Table
from corrsens._readers.exports import stata_names
from corrsens._readers.exports.common import (
    Kind,
    Matrix,
    Row,
    fault,
    is_blank,
    is_value,
    say_skipped,
    table_of,
)
from corrsens._readers.table import Text

_TITLE = re.compile(r"\s*(symmetric\s+)?([\w()]+)\[(\d+),(\d+)\](:.*)?\s*")
_RULE = re.compile(r"\s*-+\+-+\s*")
_CAPTION = re.compile(r"\s*(Covariance|Correlation) matrix of coefficients.*")
_COEFFICIENTS = re.compile(r"[^|]*\|[^|]*\s[Ss]td\. [Ee]rr\. [^|]*P>\|")
# Echoed commands, captions, and the head and foot of a log.
_FURNITURE = (
    rf"[.>]( .*)?|\(obs=[\d,]+\)|{_CAPTION.pattern}|end of do-file|"
    r"(name|log|log type|opened on|closed on):.*"
)


@dataclass
class _Printed:
    """A matrix that is put together from its blocks."""

    name: str
    start: int
    end: int = 0
    kind: Kind | None = None
    columns: list[str] = field(default_factory=list)
    rows: dict[str, Row] = field(default_factory=dict)

    def add(self, file: Text, columns: list[str], rows: list[Row]) -> None:
        """Put a block to the right of the others. In a triangle it lacks the first rows."""
        for line, label, cells in rows:
            if self.columns and label not in self.rows:
                raise fault(file, line, f"the first block of columns has no row {label!r}")
            row = self.rows.setdefault(label, Row(line, label, []))
            if len(cells) > len(columns):
                raise fault(file, line, f"there are {len(cells)} cells, but {len(columns)} columns")
            if len(row.cells) > len(self.columns):
                raise fault(file, line, f"{label!r} appears again; is it abbreviated too far?")
            row.cells.extend([""] * (len(self.columns) - len(row.cells)) + cells)
        self.columns += columns


def estimates(file: Text) -> Table | None:
    """A listed matrix of one row, such as e(b), or of one column."""
    if not (listed := _listed(file)):
        for n, text in enumerate(file.lines):
            if _COEFFICIENTS.match(text):
                advice = "give the output of `matrix list e(b)`, which has the names of e(V)"
                raise fault(file, n, f"Stata's table of a regression is not read; {advice}")
        return None
    vectors = [m for m in listed if 1 in (len(m.rows), len(m.columns)) and not m.kind]
    vector = _only(file, vectors, listed, "one row of estimates, such as e(b)")
    rows = list(vector.rows.values())
    if len(rows) == 1:
        line, _, cells = rows[0]
        if len(cells) != len(vector.columns) or not all(cells):
            raise fault(file, line, f"expected a number for each of {listing(vector.columns)}")
        rows = [Row(line, name, [cell]) for name, cell in zip(vector.columns, cells, strict=True)]
    return table_of(file, ["mean"], rows)


def matrix(file: Text, names: Sequence[str]) -> Matrix | None:
    """The one square matrix in a file, which may be a log with other output."""
    if not (printed := _listed(file) + _ruled(file)):
        return None
    squares = [m for m in printed if len(m.rows) == len(m.columns) and m.name != "e(b)"]
    square = _only(file, squares, printed, "one square matrix, such as e(V)")
    labels, columns = list(square.rows), square.columns
    if all(map(stata_names.is_same, labels, columns)):
        columns = labels
    if columns == [f"c{n + 1}" for n in range(len(columns))] and labels[0] == "r1":
        if len(labels) != len(names):
            raise fault(file, square.start, f"expected {len(names)} rows, but found {len(labels)}")
        columns = labels = list(names)  # Stata's default labels merely count.
    labels, columns = stata_names.spelled_as(labels, names), stata_names.spelled_as(columns, names)
    rows = [row._replace(label=new) for row, new in zip(square.rows.values(), labels, strict=True)]
    if square.name == "estat vce" and square.kind == "covariance":
        for name in names:  # It leaves out base levels and omitted terms, which e(b) has.
            if name not in labels and stata_names.is_held(name):
                columns = [*columns, name]
                rows.append(Row(square.start, name, ["0"] * len(columns)))
    return Matrix(table_of(file, columns, rows), square.kind)


def _only(file: Text, fitting: list[_Printed], found: list[_Printed], wanted: str) -> _Printed:
    """The one matrix that fits. All other lines are said to be skipped."""
    if len(fitting) != 1:
        shapes = [f"{m.name}[{len(m.rows)},{len(m.columns)}] in line {m.start + 1}" for m in found]
        raise fault(file, None, f"expected {wanted}, but found {', '.join(shapes[:10])}")
    say_skipped(file, range(fitting[0].start, fitting[0].end), _FURNITURE)
    return fitting[0]


def _listed(file: Text) -> list[_Printed]:
    """The matrices of `matrix list`, each under a title such as "symmetric e(V)[3,3]"."""
    found = []
    for start, line in enumerate(file.lines):
        if not (title := _TITLE.fullmatch(line)):
            continue
        name, height, width = title[2], int(title[3]), int(title[4])
        printed = _Printed(name, start, start + 1, "covariance" if name == "e(V)" else None)
        while len(printed.columns) < width:
            head, rows, printed.end = _listed_block(file, printed.end)
            if not head or not rows:
                break
            printed.add(file, _column_names(file, head), rows)
        if (len(printed.rows), len(printed.columns)) != (height, width):
            shape = f"{len(printed.rows)} rows and {len(printed.columns)} columns"
            raise fault(file, start, f"{name} is {height} by {width}, but {shape} follow")
        found.append(printed)
    return found


def _listed_block(file: Text, start: int) -> tuple[dict[int, str], list[Row], int]:
    """The lines of a block's header, its rows, and where it ends."""
    head: dict[int, str] = {}
    rows: list[Row] = []
    prefix, end = "", start
    for n in range(start, len(file.lines)):
        if is_blank(file.lines[n]):
            continue
        label, *cells = file.lines[n].split()
        is_named = bool(head) and not list(head.values())[-1].rstrip().endswith(("#", ":", "."))
        if is_named and label != "." and any(map(_is_entry, cells)):
            rows.append(Row(n, prefix + label, cells))
            prefix, end = "", n + 1
        elif is_named and not cells and label.endswith("#") and not _follows_a_gap(file, n):
            prefix += label  # A long interaction takes several lines.
        elif rows:
            break
        else:
            head[n] = file.lines[n]
    return head, rows, end


def _follows_a_gap(file: Text, line: int) -> bool:
    return is_blank(file.lines[line - 1])


def _is_entry(word: str) -> bool:
    return is_value(word) and not re.fullmatch(r"\d+\.|[a-zA-Z]+", word)  # "2." is a level.


def _ruled(file: Text) -> list[_Printed]:
    """The matrices of `estat vce` and `correlate`, which have a bar after the labels."""
    found: list[_Printed] = []
    for n, line in enumerate(file.lines):
        if not (n and _RULE.fullmatch(line) and _is_head(file.lines[n - 1], ("", "e(V)"))):
            continue
        top = n - 1
        while top and _is_head(file.lines[top - 1], ("",)):
            top -= 1
        head = {i: file.lines[i].partition("|")[2] for i in range(top, n)}
        columns = _column_names(file, head)
        rows, end = _ruled_rows(file, n + 1)
        last = found[-1] if found else None
        if not (last and len(last.columns) < len(last.rows)):
            if not rows or not stata_names.is_same(columns[0], rows[0].label):
                continue  # a table of something else
            found.append(last := _new_ruled(file, top, n, rows))
        if last.name == "correlate":  # pwcorr adds stars, and rows of p-values and of counts.
            rows = [r._replace(cells=[c.rstrip("*") for c in r.cells]) for r in rows if r.label]
        last.add(file, columns, rows)
        last.end = end
    return found


def _new_ruled(file: Text, top: int, rule: int, rows: list[Row]) -> _Printed:
    """An empty matrix, with the kind that its caption or its first entry shows."""
    if "e(V)" not in file.lines[rule - 1]:
        is_unit = rows[0].cells[0] in ("1.0000", "1,0000")
        return _Printed("correlate", top, kind="correlation" if is_unit else None)
    above = next((line for line in reversed(file.lines[:top]) if not is_blank(line)), "")
    printed = _Printed("estat vce", top)
    if caption := _CAPTION.fullmatch(above):
        printed.kind = "covariance" if caption[1] == "Covariance" else "correlation"
    return printed


def _is_head(line: str, corners: Sequence[str]) -> bool:
    corner, _, names = line.partition("|")
    return corner.strip() in corners and bool(names.strip())


def _ruled_rows(file: Text, start: int) -> tuple[list[Row], int]:
    """The rows below a rule, each named with the equation above it, and where they end."""
    rows, equation, prefix, end = [], "", "", start
    while end < len(file.lines) and ("|" in file.lines[end] or _RULE.fullmatch(file.lines[end])):
        label, bar, rest = (part.strip() for part in file.lines[end].partition("|"))
        if rest:
            rows.append(Row(end, label and equation + prefix + label, rest.split()))
            prefix = ""
        elif label.endswith("#"):
            prefix += label
        elif label and bar:
            equation = f"{label}:"
        end += 1
    return rows, end


def _column_names(file: Text, head: dict[int, str]) -> list[str]:
    """Join the lines of a header. Its last line has a word for each column."""
    *upper, (_, last) = head.items()
    variables = list(re.finditer(r"\S+", last.expandtabs()))
    names = [word[0] for word in variables]
    for n, line in reversed(upper):
        parts = list(re.finditer(r"\S+", line.expandtabs()))
        if "|" in file.lines[n] and not parts[0][0].endswith((".", "#")):
            # In a ruled table an equation stands once, at the left of its columns.
            for i, variable in enumerate(variables):
                equations = [part[0] for part in parts if part.start() < variable.end()]
                names[i] = f"{equations[-1]}:{names[i]}" if equations else names[i]
            continue
        # Each other part ends where its variable does, but for its last sign.
        places = list(range(len(names)))
        if len(parts) != len(names):
            ends = {word.end() + shift: i for shift in (1, 0) for i, word in enumerate(variables)}
            places = [ends.get(part.end(), -1) for part in parts]
        if -1 in places or not all(part[0].endswith((":", ".", "#")) for part in parts):
            raise fault(file, n, f"{line.strip()[:60]!r} does not line up with the names below it")
        for i, part in zip(places, parts, strict=True):
            names[i] = part[0] + names[i]
    return names
