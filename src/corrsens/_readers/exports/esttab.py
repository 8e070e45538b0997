"""The CSV file of Stata's esttab, whose cells read ="0.52***"."""

import re

from corrsens._readers.cells import Table, is_number, split
from corrsens._readers.exports.common import Row, fault, say_rounded, say_skipped, table_of
from corrsens._readers.table import Text
from corrsens._readers.text import folded, without_text_marks

_QUOTED = re.compile(r'\s*"?="+[^"]*"+([,;\t])"?="')
# The head of the first column, as a spreadsheet saves it, or as the option `plain` writes it.
_NUMBERED = re.compile(r'\s*(?:"")?([,;\t])\s*"?(\(1\)|b/(t|z|p|se))"?\s*([,;\t].*)?')
_BRACKETED = re.compile(r"[(\[].*[)\]]\**")
_STARS = re.compile(r"\s*(\*+|\+)$")
_STATISTICS = re.compile(
    r"N|Observations|(adj\. |adjusted |pseudo )?R-sq(uared)?|r2(_[a-z])?|[AB]IC|F|ll|chi2|rmse",
    re.IGNORECASE,
)
_NOTES = re.compile(r".* in (parentheses|brackets|second column)|[*+]+ p ?<.*")
_TRANSFORMED = re.compile(r"(Exponentiated|Standardized beta) coefficients")


def estimates(file: Text) -> Table | None:
    """The coefficients of one model, without their stars, their statistics and the footer."""
    marks = (_QUOTED.match(line) or _NUMBERED.fullmatch(line) for line in file.lines)
    if not (mark := next(filter(None, marks), None)):
        return None
    rows = []
    for n, line in enumerate(file.lines):
        if transformed := _TRANSFORMED.search(line):
            raise fault(file, n, f"{transformed[0]} are not those of e(V); export e(b) itself")
        if cells := split(without_text_marks(line), mark[1]):
            rows.append(Row(n, cells[0], [_STARS.sub("", cell) for cell in cells[1:]]))
    if _has_plain_header(rows):
        return None
    for row in rows:
        if sum(map(is_number, row.cells)) > 1 or (not row.label and "(2)" in row.cells):
            raise fault(file, row.line, "there are several models or statistics; export only one")
    coefficients, used = _coefficients(file, rows)
    say_skipped(file, used)
    say_rounded(file, coefficients)
    return table_of(file, ["mean"], coefficients)


def _has_plain_header(rows: list[Row]) -> bool:
    """Other tables have such cells too. Only they have a head above the column of names."""
    top = next((row for row in rows if row.cells), Row(0, "", []))
    has_words = all(cell[:1].isalpha() for cell in top.cells)
    return has_words and (bool(top.label) or "name" in map(folded, top.cells))


def _coefficients(file: Text, rows: list[Row]) -> tuple[list[Row], set[int]]:
    """The rows of coefficients, named with their equations if several, and all known lines."""
    values = [n for n, row in enumerate(rows) if row.label and row.cells]
    with_statistic = [n for n in values if _has_statistic(rows, n)]
    if with_statistic:
        end = with_statistic[-1] + 1
    else:
        footer = (n for n in values if rows[n].label in ("N", "Observations"))
        end = next(footer, len(rows))
    found: list[tuple[str, Row]] = []
    used, equation = set(), ""
    for n, row in enumerate(rows):
        if not row.label or _NOTES.fullmatch(", ".join([row.label, *row.cells])):
            used.add(row.line)
        elif n >= end:
            if _STATISTICS.fullmatch(row.label):
                used.add(row.line)
        elif row.cells:
            found.append((equation, row._replace(cells=row.cells[:1])))
            used.add(row.line)
        elif n + 1 < len(rows) and not rows[n + 1].label and found:
            raise fault(file, row.line, f"the estimate of {row.label!r} is missing")
        elif n + 1 in values:
            equation = row.label
            used.add(row.line)
    has_equations = len({equation for equation, _ in found}) > 1
    named = []
    for equation, row in found:
        name = row.label.replace(" # ", "#")
        if has_equations and equation:
            name = f"{equation}:{name}"
        named.append(row._replace(label=name))
    return named, used


def _has_statistic(rows: list[Row], n: int) -> bool:
    """Whether a t statistic or a standard error stands beside or below a row."""
    is_below = n + 1 < len(rows) and not rows[n + 1].label
    return is_below or any(map(_BRACKETED.fullmatch, rows[n].cells[1:]))
