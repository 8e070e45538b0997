"""The one reader of tables: it finds the separator, the decimal mark, the header and the rows."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from corrsens._core.errors import CorrsensError
from corrsens._files.cells import Table, is_number, split
from corrsens._files.sheet import sheet_as_text
from corrsens._files.text import clean_name, decode, folded, is_missing, read_bytes

# In order of preference. A space stands for any run of spaces and tabs.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_LINES_TO_SNIFF = 40
_ONE_COMMA_NUMBER = re.compile(r"\s*[-+]?\d+(,\d+)?([eEdD][-+]?\d+)?\s*")


def read_table(
    path: Path, expected: Collection[str] = (), *, whole_lines: bool = False, is_wide: bool = False
) -> Table:
    """Read CSV in any dialect, aligned text or xlsx.

    `expected` names, if a line has them, mark it as the header. `whole_lines` ignores a last line
    without its end, as a program leaves it when it is killed. `is_wide` promises several columns.
    """
    content = read_bytes(path)
    is_sheet = content.startswith(b"PK\x03\x04")
    if whole_lines:
        content = content[: content.rfind(b"\n") + 1]
    text = sheet_as_text(content, path) if is_sheet else decode(content, path)
    del content
    rows: list[str] = []
    lines, comment = [], ""
    for number, line in enumerate(text.split("\n"), start=1):
        start = line.lstrip(' \t\xa0"')
        if start.startswith("#") and not is_missing(re.split(r'[\s,;"]', start)[0]):
            comment = comment if rows else start.lstrip("# ")
        elif start.strip(' \t\xa0,;|"'):
            rows.append(line)
            lines.append(number)
    if not rows:
        raise CorrsensError(f"{path} is empty")
    table = Table(path, "\t" if is_sheet else _separator(rows), None, rows, lines)
    if table.separator == "," and not is_wide:
        _consider_decimal_commas(table)
    _take_header(table, {folded(name) for name in expected}, comment)
    if not table.rows:
        raise table.fault("there are no rows of numbers")
    return table


def _ends(rows: list[str]) -> list[str]:
    return rows[:_LINES_TO_SNIFF] + rows[_LINES_TO_SNIFF:][-_LINES_TO_SNIFF:]


def _separator(rows: list[str]) -> str:
    """The separator that reveals the most numbers. Semicolons have no other use in a table."""

    def merit(separator: str) -> tuple[int, int]:
        lines = [split(row, separator) for row in _ends(rows)]
        counts = [
            sum(is_number(c) or (c != "" and is_missing(c)) for c in cells) for cells in lines
        ]
        # Whole rows of numbers come first, so that "Model 3 of 2024" does not speak for spaces.
        in_rows = sum(n for n, cells in zip(counts, lines, strict=True) if _is_data(cells))
        return in_rows, sum(counts)

    if all(len(split(row, ";")) > 1 for row in rows[-3:]):
        return ";"
    return max(_SEPARATORS, key=merit)


def _consider_decimal_commas(table: Table) -> None:
    """Lines such as 1,5 are two whole numbers, or one with a decimal comma."""
    fits = [bool(_ONE_COMMA_NUMBER.fullmatch(row)) or is_missing(row) for row in _ends(table.rows)]
    start = fits.index(True) if any(fits) else len(fits)
    body = _ends(table.rows)[start:]
    if not body or not all(fits[start:]) or (start and "," in table.rows[start - 1]):
        return
    if not start and not any(re.search(r",0\d|^\s*-0,|^[^,]*$", row) for row in body):
        raise table.fault(
            f"{body[0].strip()!r} is ambiguous: two numbers, or one with a decimal comma; add a "
            f"header line",
            0,
        )
    table.separator = ";"


def _take_header(table: Table, expected: set[str], comment: str) -> None:
    """Remove titles and the header from the rows."""
    head = [split(row, table.separator) for row in table.rows[:_LINES_TO_SNIFF]]
    widths = sorted(len(split(row, table.separator)) for row in table.rows[-9:])
    width = widths[len(widths) // 2]

    def has_numbers(cells: list[str]) -> bool:
        return any(map(is_number, cells)) or all(map(is_missing, cells))

    def is_known_header(cells: list[str]) -> bool:
        known = [folded(cell) in expected for cell in cells]
        # A row of a matrix begins with a known name too, but goes on with numbers.
        is_row = folded(cells[0]) != "run" and not any(known[1:]) and has_numbers(cells[1:])
        return any(known) and not is_row and len(cells) >= min(width, widths[0]) - 1

    found = next((n for n, cells in enumerate(head) if is_known_header(cells)), None)
    if found is not None:
        start, header = found + 1, head[found]
    else:
        start = next((n for n, cells in enumerate(head) if _is_data(cells)), len(head))
        # A header is one cell short only above row names.
        firsts = [cells[0] for cells in head[start:]]
        least = width - (is_default_labels(firsts) or not any(map(is_number, firsts)))
        header = head[start - 1] if start and len(head[start - 1]) >= least else []
        if start == len(head) or any(map(is_number, header)):
            # Rows with text among their numbers: the header is the first line without numbers.
            full = (n for n, c in enumerate(head) if len(c) >= width - 1 and not has_numbers(c))
            found = next(full, None)
            start, header = (0, []) if found is None else (found + 1, head[found])
        if not header and (cells := split(comment, table.separator)) and is_known_header(cells):
            header = cells  # as numpy.savetxt writes it
        elif start < len(head) and head[start][:1] == [""] and is_default_labels(head[start][1:]):
            start, header = start + 1, head[start]  # as pandas writes unnamed columns
    repeats = table.rows[start - 1] if header and start else None
    del table.rows[:start], table.lines[:start]
    if repeats in table.rows:  # as in files that were joined end to end
        table.lines = [n for n, row in zip(table.lines, table.rows, strict=True) if row != repeats]
        table.rows = [row for row in table.rows if row != repeats]
    if header and table.rows:
        body = [split(row, table.separator) for row in _ends(table.rows)]
        has_row_names = max(map(len, body)) == len(header) + 1 == len(body[-1]) and header[0] != ""
        if has_row_names and len({cells[0] for cells in body}) == len(body):
            header = ["", *header]  # as R's write.table writes it
        table.header = [clean_name(cell) for cell in header]


def _is_data(cells: list[str]) -> bool:
    """Numbers, or gaps where they would be, perhaps after a label."""
    values = cells if len(cells) == 1 else cells[1:]
    if len(cells) == 2 and not is_number(cells[0]) and re.fullmatch(r"(19|20)\d\d", cells[1]):
        return False  # a title that ends in a year
    return all(is_number(cell) or is_missing(cell) for cell in values)


def is_default_labels(labels: Sequence[str]) -> bool:
    """Whether labels merely count, as those of pandas (0, 1, ...) and R (1 or V1, ...) do."""
    counts = [label.removeprefix("V") for label in labels]
    return any(counts == [str(n + first) for n in range(len(labels))] for first in (0, 1))
