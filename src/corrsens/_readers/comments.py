"""The comments of a table: those that name its columns, and those that hide a row.

numpy.savetxt, Cobaya, MontePython and gnuplot's users put a # before the header. Its separator need
not be that of the rows, and other comments may stand on either side of it.
"""

import re
from collections.abc import Sequence

from corrsens._errors import listing
from corrsens._readers.cells import SEPARATORS, Heading, Table, is_number, split
from corrsens._readers.header import is_prose, is_unit, known_names
from corrsens._readers.text import clean_name, folded, say

_LEAD = re.compile(r"\s*[^\W\d][\w ]*:\s")  # as in "columns: a b c"
_LIST = re.compile(r"\s*[\[(]('.*')[\])]\s*")  # as Python prints one


def comment_text(line: str) -> str:
    return re.sub("#+ *", "", line, count=1)


def headings(above: dict[int, str], separator: str, rows: list[list[str]]) -> list[Heading]:
    """Those comments `above` some rows that have a word for each column."""
    width = max(map(len, rows))
    has_row_names = width > 1 and not any(is_number(cells[0]) for cells in rows if cells)
    widths = (width, width - 1) if has_row_names else (width,)
    found = []
    for line, text in above.items():
        for sign in SEPARATORS:
            names = _names(text, sign)
            if len(names) == width + 1 and not names[0]:
                del names[0]  # The # stood alone in the first cell.
            is_split = len(names) > 1 or sign == " "
            if is_split and len(names) in widths and not any(map(is_number, names)):
                found.append(Heading(line, names, sign == separator or width == 1))
                break
    return found


def _names(text: str, separator: str) -> list[str]:
    if lead := _LEAD.match(text):
        text = text[lead.end() :]
    if listed := _LIST.fullmatch(text):
        text = listed[1].replace("'", '"')
    return [clean_name(cell.removesuffix(",")) for cell in split(text, separator)]


def known_heading(table: Table, above: dict[int, str], least: int, expected: set[str]) -> list[str]:
    """The names in the comment that has most of the `expected` ones; none if no comment has any.

    The last comment counts from `least` cells on, so that a header that does not fit is refused.
    """
    options = []
    for _, names, has_separator in table.headings:
        # One name alone may be a word of a sentence, such as "a".
        if has_separator or known_names(names, expected) > 1 or folded(names[0]) == "run":
            options.append(names)
    last = split(above[max(above)], table.separator) if above else []
    if len(last) >= least and not is_prose(last):
        options.insert(0, last)
    best = max(reversed(options), key=lambda names: known_names(names, expected), default=[])
    return best if known_names(best, expected) else []


def require_header(table: Table, what: str) -> list[str]:
    """The header of a table that is useless without one. The only comment that fits will do."""
    if table.header is None:
        fitting = [each for each in table.headings if not is_prose(each.names)]
        fitting = [each for each in fitting if not any(map(is_unit, each.names))] or fitting
        if len(fitting) > 1:
            lines = " and ".join(str(each.line) for each in fitting[-2:])
            raise table.fault(f"lines {lines} may both name the columns; remove the header's #")
        if not fitting:
            raise table.fault(
                f"{what} needs a header line with a name for each of its {table.width} columns"
            )
        table.header = _padded(fitting[0].names, table)
    return table.header


def take_heading_with(table: Table, wanted: Sequence[str], start: int = 0) -> None:
    """Where a table has no header, take the comment with all these names from column `start` on."""
    for heading in table.headings:
        if wanted and table.header is None and _has_all(heading.names[start:], wanted):
            table.header = _padded(heading.names, table)


def say_if_comments_disagree(table: Table, names: Sequence[str]) -> None:
    """Columns without a header get the `names` by position. Warn if a comment denies that."""
    if table.header is not None:
        return
    text, places = folded(" ".join(table.comments.values())), {}
    for name in names:
        if found := re.search(rf"(?<!\w){re.escape(folded(name))}(?!\w)", text):
            places[name] = found.start()
    fitting = [each for each in table.headings if not is_prose(each.names)]
    if (order := sorted(places, key=places.__getitem__)) != list(places):
        table.say(
            f"the comments name {listing(order)} in this order, but the columns count by position, "
            f"as {listing(names)}; give the file a header line"
        )
    elif fitting and (not names or len(places) < len(names)):
        line, words, _ = fitting[-1]
        cause = f"the columns count by position, and not by the comment {listing(words)}"
        say(table.path, [line], f"{cause}; if that is the header, remove its #")


def _padded(names: list[str], table: Table) -> list[str]:
    """The header, with an empty cell above any names of rows."""
    return [""] * (table.width - len(names)) + names


def _has_all(names: list[str], wanted: Sequence[str]) -> bool:
    """Whether each name is there. That of a point, such as T[3], is there with its series."""
    known = set(map(folded, names))
    return all({folded(name), folded(name.partition("[")[0])} & known for name in wanted)


def hidden_rows(table: Table) -> list[int]:
    """The comments that are mostly numbers, or have a label and numbers for the other columns."""
    width, found = len(split(table.rows[-1], table.separator)), []
    for line, comment in table.comments.items():
        cells = split(comment, table.separator)
        numbers = sum(map(is_number, cells))
        if len(cells) == width:
            is_hidden = 0 < len(cells) <= 2 * numbers
        else:  # Numbers of another count may go on from a comment, as Stan's mass matrix does.
            is_hidden = 2 * numbers > len(cells) and line - 1 not in table.comments
        if is_hidden:
            found.append(line)
    return found
