"""Which of a table's first lines names its columns, and where its rows begin."""

import re
from collections.abc import Sequence

from corrsens._readers.cells import is_number
from corrsens._readers.text import folded, is_missing

Line = list[str]

_SYMBOL = (
    r"([kcdmµμun]?[mgslL]|[kMGm]?(Pa|Hz|Wh|eV|mol|bar|[NJWVAK])|[hdt]|ha|ft|lb|psi|rpm|pp[mb]|dB|"
    r"deg ?[CF]?|rad|min|hr|sec|yr|day|year|EUR|USD|GBP|CHF|[%‰$€£]|°[CF]?)(\^?-?\d|[²³])?"
)
_UNIT = re.compile(
    rf"-+|[\[(].*[\])]|(in |1/|per )?{_SYMBOL}([/*· ]{_SYMBOL})*|(?i:(in )?((second|minute|hour|"
    r"day|week|month|year|met(er|re)|lit(er|re)|gram|tonne|euro|dollar|degree|unit)s|percent|"
    r"kelvin|celsius|dimensionless|unitless))"
)
_NAME_OR_UNIT = re.compile(r"\w\d?|d[a-z]|min|day|year")
_PROSE = re.compile(r".*[:,]|of|on|the|for|by|my|with", re.IGNORECASE)


def is_unit(cell: str) -> bool:
    """Whether a cell reads as a unit of measurement, and is no usual name as "m" and "year" are."""
    return bool(_UNIT.fullmatch(cell) and not _NAME_OR_UNIT.fullmatch(cell))


def is_data(cells: Line) -> bool:
    """Numbers, or gaps where they would be, perhaps after a label."""
    values = cells if len(cells) == 1 else cells[1:]
    if len(cells) == 2 and not is_number(cells[0]) and re.fullmatch(r"(19|20)\d\d", cells[1]):
        return False  # a title that ends in a year
    return all(is_number(cell) or is_missing(cell) for cell in values)


def is_default_labels(labels: Sequence[str]) -> bool:
    """Whether labels merely count, as those of pandas (0, 1, ...) and R (1 or V1, ...) do."""
    counts = [label.removeprefix("V") for label in labels]
    return any(counts == [str(n + first) for n in range(len(labels))] for first in (0, 1))


def known_names(cells: Line, expected: set[str]) -> int:
    """How many of the expected names a line gives to columns."""
    known = [folded(cell) in expected for cell in cells]
    # A row of a matrix begins with a known name too, but goes on with numbers.
    if not any(known[1:]) and _has_numbers(cells[1:]) and cells and folded(cells[0]) != "run":
        return 0
    return sum(known)


def find_header(head: list[Line], widths: list[int], expected: set[str]) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row.

    `widths` are those of the table's last lines, in ascending order. The header is the line with
    most of the `expected` names, or else the last line of words above the rows, apart from units.
    """
    width = widths[len(widths) // 2]
    known = [known_names(cells, expected) if len(cells) >= widths[0] - 1 else 0 for cells in head]
    start = next((n for n, cells in enumerate(head) if is_data(cells)), len(head))
    words = _lines_of_words(head, start, width)
    for n in range(words[-1] if words else 0):
        if known[n] == 1 and is_prose(head[n]):  # "Run of Monday"
            known[n] = 0
    if any(known):
        header = known.index(max(known))
    elif start < len(head) and head[start][:1] == [""] and is_default_labels(head[start][1:]):
        header = start  # as pandas writes unnamed columns
    elif words:
        header = words[-1]
        while header - 1 in words and _belongs_below(head[header], head[header - 1], expected):
            header -= 1
    else:
        # Lines that are as wide as rows, and have numbers, are rows with a mistake in them.
        rows = (n for n in range(start) if len(head[n]) >= width and _has_numbers(head[n]))
        return None, next(rows, start if start < len(head) else 0)
    start = header + 1
    while start < len(head) - 1 and _is_units(head[start]):
        start += 1
    return header, start


def _has_numbers(cells: Line) -> bool:
    return any(map(is_number, cells)) or all(map(is_missing, cells))


def is_prose(cells: Line) -> bool:
    """Whether the words of a line make a sentence, and are no names."""
    return any(map(_PROSE.fullmatch, cells))


def _is_units(cells: Line) -> bool:
    """Whether a line has no numbers, and a clear unit or what may be units in half of its cells."""
    words = [cell for cell in cells if not is_missing(cell)]
    units = [word for word in words if _UNIT.fullmatch(word)]
    return not _has_numbers(cells) and (any(map(is_unit, units)) or 2 * len(units) >= len(words))


def _lines_of_words(head: list[Line], start: int, width: int) -> list[int]:
    """The lines above the rows that have a word for each column."""
    # A header is one cell short only above row names.
    firsts = [cells[0] for cells in head[start:] if cells]
    has_row_names = is_default_labels(firsts) or not any(map(is_number, firsts))
    least = width - 1 if has_row_names else width
    found: list[int] = []
    for n, cells in enumerate(head[: min(start, max(1, len(head) - 1))]):
        if not _has_numbers(cells):
            if least <= len(cells) and (len(cells) <= width or start in (n + 1, len(head))):
                found.append(n)
        elif found and len(cells) == width:
            break  # a row with text among its numbers
    return found


def _belongs_below(cells: Line, above: Line, expected: set[str]) -> bool:
    """Whether a line is no header, but the units or the first row of the header `above` it."""
    if len(above) < len(cells) or is_prose(above) or folded(cells[0]) in expected:
        return False
    if len(set(cells)) < len(cells) or any(map(is_unit, cells)):
        return True
    # Letters such as "m" and "s" are names, if the line above can be a title.
    is_title = any(" " in cell for cell in above) or (len(above) == 1 and above[0].istitle())
    return not is_title and all(_UNIT.fullmatch(cell) for cell in cells if cell)
