"""The one reader of tables: it finds the separator, the decimal mark, the header and the rows."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from corrsens._errors import CorrsensError
from corrsens._readers.cells import SEPARATORS, Table, is_number, split
from corrsens._readers.comments import comment_text, headings, hidden_rows, known_heading
from corrsens._readers.encoding import decode
from corrsens._readers.header import find_header, is_data, known_names
from corrsens._readers.sheet import sheet_as_text
from corrsens._readers.text import (
    as_digits,
    clean_name,
    folded,
    is_comment,
    is_missing,
    read_bytes,
    say,
    without_text_marks,
)
from corrsens._readers.totals import drop_totals

_LINES_TO_SNIFF = 40  # Ours: at each end, more than titles, units or totals take up.
_WORDS = re.compile(r'[^\s,;|"]+')
_TWO_NAMES = re.compile(r"\s*[^\W\d]\w*,[^\W\d]\w*\s*")
_ONE_COMMA_NUMBER = re.compile(r"\s*[-+]?\d+(,\d+)?([eEdD][-+]?\d+)?\s*")


def read_table(
    path: Path,
    expected: Collection[str] = (),
    *,
    whole_lines: bool = False,
    is_wide: bool = False,
    names: Collection[str] | None = None,
) -> Table:
    """Read CSV in any dialect, aligned text or xlsx.

    Each line becomes the header or a row, or is named in a warning, unless it is empty or a comment
    of words. True and False are 1 and 0.

    `expected` names, if a line has them, mark it as the header. `whole_lines` ignores a last line
    without its end, as a program leaves it when it is killed. `is_wide` promises several columns.
    `names`, by default the expected ones, are the user's own: they show the file's code page, and
    label no row of totals.
    """
    names = expected if names is None else names
    file = read_text(path, names, whole_lines=whole_lines)
    return table_in(file, expected, names, is_wide=is_wide, has_truths=True)


class Text(NamedTuple):
    """The lines of a user's file. Those of a workbook have tabs between their cells."""

    path: Path
    lines: list[str]
    is_sheet: bool


def read_text(path: Path, names: Collection[str] = (), *, whole_lines: bool = False) -> Text:
    """Decode a text file or a workbook. The arguments are those of `read_table`."""
    content = read_bytes(path)
    is_sheet = content.startswith(b"PK\x03\x04")
    if whole_lines:
        content = content[: content.rfind(b"\n") + 1]
    text = sheet_as_text(content, path) if is_sheet else decode(content, path, names)
    del content
    return Text(path, text.split("\n"), is_sheet)


def table_in(
    file: Text,
    expected: Collection[str],
    names: Collection[str],
    *,
    is_wide: bool,
    has_truths: bool = False,
) -> Table:
    """The table in a file, as for `read_table`. With `has_truths`, True is 1 and False is 0."""
    path, is_sheet = file.path, file.is_sheet
    rows, lines, comments = [], [], {}
    for number, line in enumerate(map(without_text_marks, file.lines), start=1):
        if "#" in line and is_comment(line):
            comments[number] = comment_text(line)
        elif line.strip(' \t\xa0,;|"'):
            rows.append(line)
            lines.append(number)
    if not rows:
        raise CorrsensError(f"{path} is empty")
    digits = _truths_as_digits(rows) if has_truths else rows
    separator = "\t" if is_sheet else _separator(digits)
    table = Table(path, separator, None, digits, lines, comments=comments)
    if table.separator == "," and not is_wide and digits == rows:
        _consider_decimal_commas(table)
    _take_header(table, {folded(name) for name in expected})
    if not table.rows:
        raise table.fault("there are no rows of numbers")
    drop_totals(table, names)
    if hidden := hidden_rows(table):
        say(path, hidden, "what follows # looks like data, but is skipped as a comment")
    return table


def _truths_as_digits(rows: list[str]) -> list[str]:
    """The lines with 1 and 0 for True and False, except in a header such as "predicted,true"."""
    digits = list(rows)
    for n, row in enumerate(rows):
        if "rue" in row or "alse" in row or "RUE" in row or "ALSE" in row:  # quicker than a pattern
            digits[n] = as_digits(row)
    for n, row in enumerate(rows[: min(_LINES_TO_SNIFF, len(rows) - 1)]):
        if any(map(is_number, _WORDS.findall(row))):
            break
        # Above the first number, a line is a header if the truth values neither fill it nor recur.
        is_alone = digits[:n] == rows[:n] and digits[n + 1 :] == rows[n + 1 :]
        words = _WORDS.findall(digits[n])
        if is_alone or (n == 0 and not all(is_number(w) or is_missing(w) for w in words)):
            digits[n] = row
    return digits


def _ends(rows: list[str]) -> list[str]:
    return rows[:_LINES_TO_SNIFF] + rows[_LINES_TO_SNIFF:][-_LINES_TO_SNIFF:]


def _separator(rows: list[str]) -> str:
    """The separator that reveals the most numbers. Semicolons have no other use in a table."""

    def merit(separator: str) -> tuple[int, int]:
        lines = [split(row, separator) for row in _ends(rows)]
        counts = [sum(is_number(c) or is_missing(c) for c in cells if c) for cells in lines]
        # Whole rows of numbers come first, so that "Model 3 of 2024" does not speak for spaces.
        in_rows = sum(n for n, cells in zip(counts, lines, strict=True) if is_data(cells))
        return in_rows, sum(counts)

    if all(len(split(row, ";")) > 1 for row in rows[-3:]):
        return ";"
    return max(SEPARATORS, key=merit)


def _consider_decimal_commas(table: Table) -> None:
    """Lines such as 1,5 are two whole numbers, or one with a decimal comma."""
    fits = [bool(_ONE_COMMA_NUMBER.fullmatch(row)) or is_missing(row) for row in _ends(table.rows)]
    start = fits.index(True) if any(fits) else len(fits)
    body = _ends(table.rows)[start:]
    if not body or not all(fits[start:]) or (start and "," in table.rows[start - 1]):
        return
    if not start and _TWO_NAMES.fullmatch(table.comments.get(table.lines[0] - 1, "")):
        return
    if not start and not any(re.search(r",0\d|^\s*-0,|^[^,]*$", row) for row in body):
        readings = "two numbers, or one with a decimal comma"
        raise table.fault(f"{body[0].strip()!r} is ambiguous: {readings}; add a header line", 0)
    table.separator = ";"


def _take_header(table: Table, expected: set[str]) -> None:
    """Remove the header from the rows, and the titles and units around it."""
    head = [split(row, table.separator) for row in table.rows[:_LINES_TO_SNIFF]]
    widths = sorted(len(split(row, table.separator)) for row in table.rows[-9:])
    found, start = find_header(head, widths, expected)
    first_row = table.lines[start] if start < len(head) else 0
    above = {line: text for line, text in table.comments.items() if line < first_row}
    if above:
        rows = [split(row, table.separator) for row in _ends(table.rows[start:])]
        table.headings = headings(above, table.separator, rows)
    header = known_heading(table, above, widths[0] - 1, expected)
    is_sure = known_names(header, expected) > 1
    if found is not None and is_sure and not known_names(head[found], expected):
        found = None  # a title, or units
    beside = [n for n in range(start) if n != found]
    for n in beside:
        if len(head[n]) == widths[-1] > 1 and all(map(is_number, head[n])):
            raise table.fault("this row of numbers stands above the header", n)
    if found is None:
        table.skip(beside, "a title")
    else:
        header, line = head[found], table.rows[found]
        table.skip(beside, f"a title or units; the header is line {table.lines[found]}")
        del table.rows[0], table.lines[0]
        table.skip([n for n, row in enumerate(table.rows) if row == line], "a repeated header")
    if header and table.rows:
        body = [split(row, table.separator) for row in _ends(table.rows)]
        has_row_names = max(map(len, body)) == len(header) + 1 == len(body[-1]) and header[0] != ""
        if has_row_names and len({cells[0] for cells in body if cells}) == len(body):
            header = ["", *header]  # as R's write.table writes it
            table.is_header_short = True
        table.header = [clean_name(cell) for cell in header]
