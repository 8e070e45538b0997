"""What a simulator writes for a single run, where that is no row: a curve, named values or JSON."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from corrsens._arrays import as_names
from corrsens._errors import CorrsensError, listing
from corrsens._readers.cells import is_number
from corrsens._readers.comments import say_if_comments_disagree, take_heading_with
from corrsens._readers.curve import Outputs, read_curve
from corrsens._readers.json_run import is_json, read_json_run
from corrsens._readers.table import Text, read_text, table_in
from corrsens._readers.text import as_digits, folded, is_comment, is_missing, parse_number, say

FORMS = (
    "A run may write one row of numbers, with or without a header; lines such as 'peak = 1.5' or "
    "'1.5 peak'; a JSON object; or a curve, in rows whose first column is a number or a date"
)
_UNIT = r"(?!e[-+]?\d)[^\s\d=,;+±*.-][^\s=]*"
_NAME_FIRST = re.compile(
    rf"(?P<name>[^\s=,;][^=;]*?)\s*=\s*(?P<value>[^\s=]+)(\s+(?P<unit>{_UNIT}))?"
)
_VALUE_FIRST = re.compile(r"(?P<value>\S+)\s+(?P<name>[^\W\d][^\s=,;]*)")  # as for Dakota
_PAIR = re.compile(r"(?P<name>[^\s=,;]+)\s*=\s*(?P<value>[^\s=,;]+)[\s,;]*")


def read_one_run(
    path: Path, wanted: Sequence[str] = (), stored: Callable[[], Sequence[str]] = tuple
) -> Outputs | None:
    """The names and values of a run's outputs; None if the file is an ordinary table of runs.

    `wanted` are the study's outputs, if it lists them. `stored` is as for `read_curve`.
    """
    file = read_text(path)
    if is_json(file):
        return read_json_run(file, wanted)
    lines = [line.strip() for line in file.lines if line.strip() and not is_comment(line)]
    if pairs := _names_first(lines) or _values_first(lines, wanted):
        return _named_values(file, pairs)
    if len(lines) < 2:
        return None
    table = table_in(file, ["run"], ["run"], is_wide=False, has_truths=True)
    if len(table.rows) < 2 or "run" in map(folded, table.header or ()):
        return None
    take_heading_with(table, wanted, start=1)  # A title may begin with an output's name.
    if table.width > 2:  # A single curve cannot be taken for another.
        say_if_comments_disagree(table, wanted)
    return read_curve(table, stored)


def _names_first(lines: list[str]) -> list[re.Match[str]]:
    """The pairs, if each line is one with perhaps a unit, or has several."""
    pairs: list[re.Match[str]] = []
    for line in (re.sub(r"\s+#\s.*", "", line) for line in lines):
        if found := _NAME_FIRST.fullmatch(line):
            pairs.append(found)
        elif "=" in line and not _PAIR.sub("", line):
            pairs += _PAIR.finditer(line)
        else:
            return []
    return pairs


def _values_first(lines: list[str], wanted: Sequence[str]) -> list[re.Match[str]]:
    """The pairs, if each line is a value and a name. A row may end in a word too, as "1.5 NaN"."""
    pairs = []
    for line in lines:
        found = _VALUE_FIRST.fullmatch(line)
        if not found or not _is_value(found["value"]) or _is_value(as_digits(found["name"])):
            return []
        pairs.append(found)
    names = {folded(pair["name"]) for pair in pairs}
    return [] if wanted and names.isdisjoint(map(folded, wanted)) else pairs


def _is_value(word: str) -> bool:
    return is_number(word) or is_missing(word)


def _named_values(file: Text, pairs: list[re.Match[str]]) -> Outputs:
    numbers = [np.nan if is_missing(p["value"]) else parse_number(p["value"]) for p in pairs]
    if None in numbers:
        raise CorrsensError(f"{file.path}: {pairs[numbers.index(None)][0]!r} gives no number")
    if units := [unit for pair in pairs if (unit := pair.groupdict().get("unit"))]:
        text = f"the units {listing(dict.fromkeys(units))} are skipped, so all runs must use these"
        say(file.path, [], text)
    return as_names([pair["name"] for pair in pairs], str(file.path)), np.array(
        numbers, dtype=float
    )
