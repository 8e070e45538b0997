"""A table whose layout is known: from its lines to cells and numbers."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from corrsens._core.arrays import Floats
from corrsens._core.errors import CorrsensError
from corrsens._files.text import clean_name, is_missing, parse_number

_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without the empty ones at its end."""
    if separator == " ":
        return [quoted.replace('""', '"') or bare for quoted, bare in _WORD.findall(line)]
    quoted = '"' in line and len(line) < csv.field_size_limit()
    parts = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if quoted else None
    cells = [cell.strip() for cell in parts or line.split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    return parse_number(cell.replace(",", ".")) is not None


@dataclass
class Table:
    """The rows of a file, still as text, each with the number of its line."""

    path: Path
    separator: str
    header: list[str] | None
    rows: list[str]
    lines: list[int]

    def fault(self, cause: str, row: int | None = None) -> CorrsensError:
        place = "" if row is None else f", line {self.lines[row]}"
        return CorrsensError(f"{self.path}{place}: {cause}")

    def cells(self) -> Iterator[list[str]]:
        return (split(row, self.separator) for row in self.rows)

    def texts(self, column: int) -> list[str]:
        return [clean_name(row[column]) if column < len(row) else "" for row in self.cells()]

    @cached_property
    def width(self) -> int:
        if self.header is not None:
            return len(self.header)
        return self._plain.shape[1] if self._plain is not None else max(map(len, self.cells()))

    def numbers(self, columns: Sequence[int], *, lenient: Collection[int] = ()) -> Floats:
        """(rows, columns) floats. Empty cells, NA, NaN and infinities are NaN.

        Other text is an error, except in the `lenient` columns.
        """
        if (plain := self._plain) is not None:
            return np.where(np.isfinite(plain[:, columns]), plain[:, columns], np.nan)
        values = np.full((len(self.rows), len(columns)), np.nan)
        marks: dict[str, tuple[int, str]] = {}
        clear = False
        for row, cells in enumerate(self.cells()):
            if len(cells) > self.width:
                raise self.fault(f"there are {len(cells)} cells, but {self.width} columns", row)
            for n, column in enumerate(columns):
                cell = cells[column] if column < len(cells) else ""
                if (value := parse_number(cell.replace(",", "."))) is not None:
                    values[row, n] = value
                    if mark := "," if "," in cell else "." if "." in cell else "":
                        marks.setdefault(mark, (row, cell))
                        clear = clear or not _MAYBE_THOUSANDS.fullmatch(cell)
                elif not (column in lenient or is_missing(cell)):
                    name = repr(self.header[column]) if self.header else column + 1
                    is_text = self.header and not any(map(is_number, self.texts(column)))
                    hint = "; to leave it out, list the study's `outputs` and `inputs`" * bool(
                        is_text
                    )
                    raise self.fault(f"{cell!r} in column {name} is not a number{hint}", row)
        self._check_marks(marks, clear=clear)
        return np.where(np.isfinite(values), values, np.nan)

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

    def _check_marks(self, marks: dict[str, tuple[int, str]], *, clear: bool) -> None:
        if len(marks) > 1:
            (_, first), (row, second) = sorted(marks.values())
            raise self.fault(
                f"{second!r} has another decimal mark than {first!r}; use one throughout, and no "
                f"thousands separators",
                row,
            )
        unusual = "." if self.separator == ";" else ","
        if unusual in marks and not clear:
            row, cell = marks[unusual]
            raise self.fault(
                f"{cell!r} is ambiguous: {unusual!r} may mark decimals or thousands; save the "
                f"file with commas between cells and decimal points",
                row,
            )
