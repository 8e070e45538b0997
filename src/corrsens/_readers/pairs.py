"""A matrix that is written as pairs: a line for each entry, with two names and a number."""

import functools
from collections.abc import Callable, Sequence

from corrsens._readers.cells import SEPARATORS, is_number, split
from corrsens._readers.exports.common import Matrix, Row, fault, is_blank, say_skipped, table_of
from corrsens._readers.table import Text
from corrsens._readers.text import clean_name, is_comment, is_missing, respelled, without_text_marks


def matrix(file: Text, names: Sequence[str], *, unit_diagonal: bool) -> Matrix | None:
    """The labelled matrix, with 0 for a pair that is left out. None if the file has no pairs."""
    filled = {n: without_text_marks(line) for n, line in enumerate(file.lines)}
    filled = {n: line for n, line in filled.items() if not (is_blank(line) or is_comment(line))}
    spelled = functools.cache(lambda label: respelled([clean_name(label)], names)[0])
    known = set(names)
    for separator in SEPARATORS:
        lines = {n: _cells(line, separator, spelled) for n, line in filled.items()}
        pairs = [n for n, cells in lines.items() if _is_pair(cells)]
        if any(known.issuperset(lines[n][:2]) for n in pairs):
            break
    else:
        return None
    above = [n for n in lines if n < pairs[0] and len(known & set(lines[n][:2])) < 2]
    entries: dict[tuple[str, str], tuple[int, str]] = {}
    for n in sorted(lines.keys() - above):
        if not _is_pair(lines[n]):
            found = filled[n].strip()[:60]
            raise fault(file, n, f"expected two names and a number, but found {found!r}")
        first, second, value = lines[n]
        if entries.setdefault((first, second), (n, value))[1] != value:
            raise fault(file, n, f"{first!r} and {second!r} appear again, with another number")
    say_skipped(file, {*pairs, *above[-1:]})
    return Matrix(table_of(file, *_square(entries, diagonal="1" if unit_diagonal else "NA")))


def _cells(line: str, separator: str, spelled: Callable[[str], str]) -> list[str]:
    cells = split(line, separator)
    if len(cells) == 4 and cells[0].isdecimal():  # the row numbers of R and pandas
        del cells[0]
    return [*map(spelled, cells[:2]), *cells[2:]]


def _is_pair(cells: list[str]) -> bool:
    are_names = not any(is_number(cell) or is_missing(cell) for cell in cells[:2])
    return len(cells) == 3 and are_names and is_number(cells[2])


def _square(
    entries: dict[tuple[str, str], tuple[int, str]], diagonal: str
) -> tuple[list[str], list[Row]]:
    """The labels and the rows, each with the first line that names it."""
    first_line: dict[str, int] = {}
    for pair, (line, _) in entries.items():
        for name in pair:
            first_line.setdefault(name, line)
    values = {(name, name): diagonal for name in first_line}
    values |= {(b, a): value for (a, b), (_, value) in entries.items()}
    values |= {pair: value for pair, (_, value) in entries.items()}
    rows = [
        Row(line, a, [values.get((a, b), "0") for b in first_line])
        for a, line in first_line.items()
    ]
    return list(first_line), rows
