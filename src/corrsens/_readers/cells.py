"""A table whose layout is known: from its lines to cells and numbers."""

import csv
import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError
from corrsens._readers.text import clean_name, is_missing, parse_number, say

# In order of preference. A space stands for any run of spaces and tabs.
SEPARATORS = ("\t", ";", "|", ",", " ")
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without the empty ones at its end."""
    if separator == " ":
        return [quoted.replace('""', '"') or bare for quoted, bare in _WORD.findall(line)]
    parts = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit():
        parts = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip() for cell in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def number_in(cell: str) -> float:
    """The number in a cell, with either decimal mark; NaN for anything else."""
    number = parse_number(cell.replace(",", "."))
    return math.nan if number is None else number


def is_number(cell: str) -> bool:
    return not math.isnan(number_in(cell))


class Heading(NamedTuple):
    """A comment that has a word for each column, and so may be the header."""

    line: int
    names: list[str]
    has_separator: bool  # That of the rows.


@dataclass
class Table:
    """The rows of a file, still as text, each with the number of its line."""

    path: Path
    separator: str
    header: list[str] | None
    rows: list[str]
    lines: list[int]
    is_header_short: bool = False  # Its line has no cell above the names of the rows.
    comments: dict[int, str] = field(default_factory=dict)  # By line, and without their #.
    headings: list[Heading] = field(default_factory=list)
    _said: set[str] = field(default_factory=set, init=False)

    def fault(self, cause: str, row: int | None = None) -> CorrsensError:
        place = "" if row is None else f", line {self.lines[row]}"
        return CorrsensError(f"{self.path}{place}: {cause}")

    def say(self, text: str, rows: Sequence[int] = ()) -> None:
        """Warn of something about these rows, or the whole table, once."""
        if text not in self._said:
            self._said.add(text)
            say(self.path, [self.lines[row] for row in rows], text)

    def skip(self, rows: Sequence[int], what: str) -> None:
        """Remove rows, and say `what` they were taken for."""
        if not rows:
            return
        first = " ".join(split(self.rows[rows[0]], self.separator)).strip()[:60]
        more = f" and {len(rows) - 1:,} more are" if len(rows) > 1 else " is"
        self.say(f"{first!r}{more} skipped as {what}", rows)
        gone = set(rows)
        self.rows = [row for n, row in enumerate(self.rows) if n not in gone]
        self.lines = [line for n, line in enumerate(self.lines) if n not in gone]

    def cells(self) -> Iterator[list[str]]:
        return (split(row, self.separator) for row in self.rows)

    def texts(self, column: int) -> list[str]:
        return [clean_name(row[column]) if column < len(row) else "" for row in self.cells()]

    @cached_property
    def width(self) -> int:
        if self.header is not None:
            return len(self.header)
        return self._plain.shape[1] if self._plain is not None else max(map(len, self.cells()))

    def numbers(
        self, columns: Sequence[int], *, lenient: Collection[int] = (), advice: str = ""
    ) -> Floats:
        """(rows, columns) floats. Empty cells, NA, NaN and infinities are NaN.

        Other text is an error, except in the `lenient` columns. Its message ends in the `advice`.
        """
        if (plain := self._plain) is not None and plain.shape[1] == self.width:
            return np.where(np.isfinite(plain[:, columns]), plain[:, columns], np.nan)
        values = np.full((len(self.rows), len(columns)), np.nan)
        marks: dict[str, tuple[int, str]] = {}  # The first row and cell with each decimal mark.
        is_decimal = False  # Whether some mark cannot separate thousands.
        short = []
        for row, cells in enumerate(self.cells()):
            if len(cells) > self.width:
                raise self.fault(f"there are {len(cells)} cells, but {self.width} columns", row)
            if self.separator == " " and self.header and 1 < len(cells) < self.width:
                short.append(row)
            for n, column in enumerate(columns):
                cell = cells[column] if column < len(cells) else ""
                if not math.isnan(value := number_in(cell)):
                    values[row, n] = value
                    if "," in cell or "." in cell:
                        marks.setdefault("," if "," in cell else ".", (row, cell))
                        is_decimal = is_decimal or not MAYBE_THOUSANDS.fullmatch(cell)
                elif not (column in lenient or is_missing(cell)):
                    raise self._not_a_number(cell, row, column, advice)
        self._check_marks(marks, is_decimal=is_decimal)
        if short:
            self.say(
                "cells are missing, and are taken to be the last ones; write NA in a gap", short
            )
        return np.where(np.isfinite(values), values, np.nan)

    @cached_property
    def whole_columns(self) -> dict[int, Floats]:
        """The columns that hold nothing but whole numbers, with their values."""
        first = next(self.cells())  # It rules out most columns.
        columns = [n for n, cell in enumerate(first) if number_in(cell).is_integer()]
        if not columns:
            return {}
        if (plain := self._plain) is not None:
            values = plain[:, columns]
        else:
            rows = (cells + [""] * (columns[-1] + 1 - len(cells)) for cells in self.cells())
            values = np.array([[number_in(cells[n]) for n in columns] for cells in rows])
        is_whole = (np.isfinite(values) & (values == np.rint(values))).all(axis=0)
        return {column: values[:, n] for n, column in enumerate(columns) if is_whole[n]}

    def _not_a_number(self, cell: str, row: int, column: int, advice: str) -> CorrsensError:
        name = repr(self.header[column]) if self.header else column + 1
        cause = f"{cell!r} in column {name} is not a number"
        if not advice and self.header and not any(map(is_number, self.texts(column))):
            advice = "; to leave it out, list the study's `outputs` and `inputs`"
        return self.fault(cause + advice, row)

    @cached_property
    def _plain(self) -> Floats | None:
        """All cells at the speed of C, where they are plain numbers with decimal points."""
        if self.separator == ";":  # Here a point may separate thousands.
            return None
        try:
            separator = self.separator.strip(" ") or None
            values = np.loadtxt(self.rows, delimiter=separator, comments=None, ndmin=2)
        except ValueError:
            return None
        return values if self.header is None or values.shape[1] == len(self.header) else None

    def _check_marks(self, marks: dict[str, tuple[int, str]], *, is_decimal: bool) -> None:
        if len(marks) > 1:
            (_, first), (row, second) = sorted(marks.values())
            advice = "use one throughout, and no thousands separators"
            raise self.fault(f"{second!r} has another decimal mark than {first!r}; {advice}", row)
        unusual = "." if self.separator == ";" else ","
        if unusual in marks and not is_decimal:
            row, cell = marks[unusual]
            raise self.fault(
                f"{cell!r} is ambiguous: {unusual!r} may mark decimals or thousands; save the "
                f"file with commas between cells and decimal points",
                row,
            )
