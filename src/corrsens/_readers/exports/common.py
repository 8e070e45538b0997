"""What the parsers of exports share: the tables that they return, and what they say."""

import re
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

from corrsens._errors import CorrsensError, listing
from corrsens._readers.cells import Table, is_number, split
from corrsens._readers.table import Text
from corrsens._readers.text import clean_name, is_comment, is_missing, say

Kind = Literal["covariance", "correlation"]
RULE = re.compile(r"[\s\"']*[-=+]{3,}[\s,;\"]*")


class Row(NamedTuple):
    """A labelled row, with the index of its line in the file."""

    line: int
    label: str
    cells: list[str]


class Matrix(NamedTuple):
    """A labelled matrix, with its kind where the file states it."""

    table: Table
    kind: Kind | None = None
    omits_fixed: bool = False  # Its program leaves out the parameters that it did not estimate.


def table_of(file: Text, header: Sequence[str], rows: Sequence[Row]) -> Table:
    """A table of labelled rows. The `header` has no cell above the labels."""
    if not rows:
        raise fault(file, None, "there are no rows of numbers")
    lines = []
    for row in rows:
        cells = [row.label, *row.cells]
        lines.append("\t".join('"' + cell.replace('"', '""') + '"' for cell in cells))
    heads = ["name", *map(clean_name, header)]
    return Table(file.path, "\t", heads, lines, [row.line + 1 for row in rows])


def fault(file: Text, line: int | None, cause: str) -> CorrsensError:
    """An error at the line with this index, or about the whole file."""
    place = "" if line is None else f", line {line + 1}"
    return CorrsensError(f"{file.path}{place}: {cause}")


def is_blank(line: str) -> bool:
    return not line.strip(' \t\xa0,;|"')


def is_value(cell: str) -> bool:
    """Whether a cell is a number, or a gap where one would be."""
    return is_number(cell) or is_missing(cell)


def words(line: str) -> list[str]:
    return split(line, " ")


def say_skipped(file: Text, used: Collection[int], furniture: str = "") -> None:
    """Name the lines that were not `used`, but for comments and the format's fixed `furniture`."""
    skipped = []
    for n, line in enumerate(file.lines):
        if n in used or is_blank(line) or is_comment(line) or RULE.fullmatch(line):
            continue
        if not re.fullmatch(furniture, line.strip()):
            skipped.append(n + 1)
    if skipped:
        first = " ".join(file.lines[skipped[0] - 1].split())[:60]
        more = f" and {len(skipped) - 1:,} more lines are" if len(skipped) > 1 else " is"
        say(file.path, skipped, f"{first!r}{more} skipped, as no part of the table")


def say_rounded(file: Text, rows: Sequence[Row]) -> None:
    """Name the estimates of which a table with fixed decimals has left one digit, or none."""
    coarse = [row for row in rows if re.fullmatch(r"-?0?[.,]00+\d", row.cells[0])]
    if coarse:
        say(
            file.path,
            [row.line + 1 for row in coarse],
            f"the estimate of {listing(row.label for row in coarse)} is rounded to one digit or "
            f"none; export it with more",
        )
