"""The layout of a SALib parameter file: which lines are parameters, and what each column holds."""

import re
from pathlib import Path
from typing import NamedTuple

from corrsens._errors import CorrsensError, listing
from corrsens._readers.cells import MAYBE_THOUSANDS, Table, is_number, split
from corrsens._readers.encoding import decode
from corrsens._readers.text import (
    folded,
    is_comment,
    is_missing,
    is_spreadsheet_error,
    read_bytes,
    say,
    without_text_marks,
)
from corrsens._readers.totals import drop_totals

#: SALib's columns, in its order. It knows no header.
COLUMNS = ["name", "low", "high", "group", "distribution"]
_HEADS = {
    "name": r"(param(eter)?|variable|var|input|factor)s?( ?names?)?|names?",
    "low": r"min(imum)?|lo|low(er)?|lb|from",
    "high": r"max(imum)?|hi|high(er)?|upper|ub|to",
    "group": r"groups?( ?name)?|grp|gruppe|groupe|grupo",
    "distribution": r"dists?|distr|distribution|pdf|verteilung",
    "mean": r"mean(log)?|mu|average|estimate",
    "sd": r"sd(log)?|sigma|std|std? ?dev|standard deviation|se|std? ?err(or)?",
    "other": r"nominal|default|value|base(line)?|mode|median|variance|cv|units?|description|notes?|"
    r"comments?",
}
_SUFFIX = re.compile(r"(?<=[a-z])[ _]?(bound|limit)s?\b|(?<=min|max)[ _]?val(ue)?\b", re.IGNORECASE)
# What people write for a number: -pi, 2*pi, 1/3, 10%, sqrt(2). Not a time of day.
_EXPRESSION = re.compile(
    r"[-+−]?((np\.|math\.)?(pi|π)\b|(np\.|math\.)?(sqrt|exp|log\d*|ln)\(|[.(=]?\d|∞)[^:]*", re.I
)


class _Header(NamedTuple):
    line: int
    columns: list[str]  # One of `COLUMNS` each, or "" for a column that is not used.
    has_moments: bool  # The bounds are headed as a mean and an sd.


def read_parameters(path: Path) -> tuple[Table, list[dict[str, str]]]:
    """The parameters of a file, as a table and with the cells of each row under their `COLUMNS`."""
    text = without_text_marks(decode(read_bytes(path), path))
    lines = {n: line for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"')}
    comments = {n: line.lstrip(' \t"#,;') for n, line in lines.items() if is_comment(line)}
    lines = {n: _without_comment(line) for n, line in lines.items() if n not in comments}
    first = next((n for n, line in lines.items() if _has_values(line)), None)
    if first is None:
        raise CorrsensError(f"{path} has no parameters")
    above = {n: line for n, line in (lines | comments).items() if n < first}
    header = _header(path, above, lines[first])
    if titles := [n for n in above if n != header.line and n not in comments]:
        say(path, titles, f"{above[titles[0]].strip()[:60]!r} is skipped, since it has no bounds")
    if hidden := [n for n, line in comments.items() if _cells(line, COLUMNS)]:
        say(path, hidden, "what follows # looks like a parameter, but is skipped as a comment")
    # A header may stop short of SALib's last columns.
    columns = COLUMNS if header.columns == COLUMNS[: len(header.columns)] else header.columns
    table = Table(path, "\t", header.columns or None, [], [])
    rows, marked = {}, []  # `marked` are the bounds with the less usual decimal mark.
    for number, line in lines.items():
        if number >= first:
            cells = _cells(line, columns)
            row = rows[number] = dict(zip(columns, cells, strict=False))
            _check_row(f"{path}, line {number}", line, row, header)
            table.rows.append("\t".join('"' + cell.replace('"', '""') + '"' for cell in cells))
            table.lines.append(number)
            mark = "." if ";" in line else ","
            marked += [(number, cell) for cell in (row["low"], row["high"]) if mark in cell]
    if marked and all(MAYBE_THOUSANDS.fullmatch(cell) for _, cell in marked):
        raise CorrsensError(
            f"{path}, line {marked[0][0]}: {marked[0][1]!r} is ambiguous: it may have decimals or "
            f"thousands; write decimal points, no thousands separators, and spaces between cells"
        )
    drop_totals(table)
    if "group" not in header.columns:
        _check_numbered_groups(table, rows, lines)
    return table, [rows[number] for number in table.lines]


def _without_comment(line: str) -> str:
    """A line without the comment at its end. A # in a name, "#2" and "#N/A" start none."""
    for found in re.finditer(r"(?<=[\s,;])#", line):
        before, after = line[: found.start()], line[found.start() :]
        word = re.split(r'[\s,;"]', after)[0]
        is_cell = word.strip("#") and (is_missing(word) or word[1:].isdigit())
        numbers = sum(map(is_number, re.split(r'[\s,;"]+', before)))
        if numbers >= 2 and not is_cell and before.count('"') % 2 == 0:
            return before.rstrip(" \t,;")
    return line


def _check_numbered_groups(
    table: Table, rows: dict[int, dict[str, str]], lines: dict[int, str]
) -> None:
    """Between commas, "a,0,1,5" has the group 5, or the bound 1,5. The other lines show which."""
    numbered = [
        n
        for n, number in enumerate(table.lines)
        if is_number(rows[number].get("group", "")) and _cells(lines[number], COLUMNS, ",")
    ]
    if not numbered or any("." in row["low"] + row["high"] for row in rows.values()):
        return
    if not all(row.get("group") for row in rows.values()) or len(rows) == 1:
        raise table.fault(
            f"{lines[table.lines[numbered[0]]].strip()!r} is ambiguous: it has a numbered group or "
            f"a decimal comma; if it is a group, add the header 'name,low,high,group'",
            numbered[0],
        )
    table.say("the fourth number is read as a group, and not as decimals after a comma", numbered)


def _check_row(place: str, line: str, row: dict[str, str], header: _Header) -> None:
    if not row:
        wanted = "a name, two bounds, and perhaps a group and a distribution"
        if header.columns:
            wanted = f"the columns of line {header.line}, with numbers for the bounds"
        raise CorrsensError(f"{place}: expected {wanted}, but found {line.strip()!r}")
    group = row.get("group", "")
    if is_number(group) and not re.fullmatch(r"-?(0|[1-9]\d*)(\.0)?", group):
        raise CorrsensError(
            f"{place}: {listing(row.values())} is ambiguous: a numbered group, or part of the "
            f"bounds, as after a decimal comma; name the group with a letter"
        )
    is_broken_group = is_spreadsheet_error(group) and group != "#N/A"
    if not row["name"] or is_spreadsheet_error(row["name"]) or is_broken_group:
        raise CorrsensError(f"{place}: a spreadsheet's error or a gap stands in place of a name")
    if header.has_moments and row.get("distribution", "").lower() not in ("norm", "lognorm"):
        raise CorrsensError(
            f"{place}: a mean and an sd, as in line {header.line}, go only with 'norm' and "
            f"'lognorm'; head the columns 'low' and 'high' for SALib's own meaning"
        )


def _has_values(line: str) -> bool:
    """Whether a line is meant as a parameter, be it sound or not."""
    words = [word for word in re.split(r'[\s,;"]+', line) if word]
    values = [word for word in words[1:] if _EXPRESSION.fullmatch(word) or is_missing(word)]
    if len(words) > 2 and words[1] == f"-{words[2].removeprefix('+')}":  # x -L L
        return True
    return any(map(is_number, words)) or (len(values) > 1 and len(words) <= len(COLUMNS) + 1)


def _cells(line: str, columns: list[str], separators: str = "\t;, ") -> list[str]:
    """The cells of a line, by the first separator that gives it two bounds; or none."""
    if line.count('"') % 2 and '",' in line:
        return []  # the end of a cell that began in an earlier line
    bounds = columns.index("low"), columns.index("high")
    least = max(*bounds, columns.index("name")) + 1
    for separator in separators:
        cells = split(line, separator)
        if least <= len(cells) <= len(columns) and all(is_number(cells[n]) for n in bounds):
            return cells
    return []


def _meaning(head: str) -> str:
    word = re.sub(r" ?[\[(].*[\])]$", "", folded(head)).replace("_", " ").replace(".", "")
    return next((meaning for meaning, words in _HEADS.items() if re.fullmatch(words, word)), "")


def _header(path: Path, above: dict[int, str], row: str) -> _Header:
    """The line, perhaps a comment, that names most of the columns, with what they hold."""
    options = []
    for number, line in above.items():
        for separator in "\t;, ":
            heads = split(_SUFFIX.sub("", line), separator)
            meanings = [_meaning(head) for head in heads]
            known = sum(map(bool, meanings))
            width = len(split(row, separator))
            # Prose may have a word or two of a header, but not the shape of the rows as well.
            fits = len(heads) in (width, known) or (separator in "\t;" and width >= 3)
            if len(heads) >= 3 and known >= 2 and fits:
                options.append((known, number, heads, meanings, width))
    if not options:
        return _Header(0, [], has_moments=False)
    _, number, heads, columns, width = max(options)
    if (len(heads), width) == (3, len(COLUMNS)):
        columns += COLUMNS[3:]
    has_moments = {"distribution", "mean", "sd"} <= set(columns) and "low" not in columns
    if has_moments:  # SALib's two "bounds" of a normal distribution
        columns = [{"mean": "low", "sd": "high"}.get(column, column) for column in columns]
    guessed = []
    for n, column in enumerate(COLUMNS[:3]):
        if column not in columns and not columns[n]:
            columns[n] = column
            guessed.append(column)
    if any(columns.count(column) != 1 for column in COLUMNS[:3]):
        raise CorrsensError(
            f"{path}, line {number}: the columns are {listing(heads)}, but a SALib file needs a "
            f"name, a lower and an upper bound; for a mean and an sd, add a column 'dist' that "
            f"says 'norm'"
        )
    if guessed:
        say(path, [number], f"{listing(heads[:3])} are taken for the header {listing(columns[:3])}")
    if unused := [head for head, c in zip(heads, columns, strict=False) if c not in COLUMNS]:
        say(path, [number], f"column {listing(unused)} is not used")
    return _Header(number, [c if c in COLUMNS else "" for c in columns], has_moments)
