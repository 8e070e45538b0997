"""Files of draws, as Stan, ArviZ, R's posterior or any other program writes them."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import as_names
from corrsens._errors import CorrsensError, listing
from corrsens._inputs.draw_columns import DrawTable, draw_table
from corrsens._inputs.draw_heads import CHAIN, DRAW, Heads, chosen_heads
from corrsens._inputs.draw_rows import FORMS, is_telling
from corrsens._readers.cells import Table, is_number
from corrsens._readers.comments import require_header, take_heading_with
from corrsens._readers.table import read_table
from corrsens._readers.text import is_missing

# Stan's comments hold its settings, and a mark after the draws of the warm-up.
_SETTING = re.compile(r"\s*(\w+) ?= ?(\w+)")
_END_OF_WARM_UP = "Adaptation terminated"
_WITHOUT_DRAWS = ("optimize", "optim", "diagnose", "log_prob")


def read_draws(paths: Sequence[Path], wanted: Sequence[str] | None) -> DrawTable:
    """The `wanted` columns of one file, or of a file for each chain."""
    tables = [read_table(path, names=wanted) for path in paths]
    headers = [_header(table, wanted) for table in tables]
    for table, header in zip(tables, headers, strict=True):
        if odd := sorted(set(header) ^ set(headers[0])):
            raise table.fault(f"its columns differ from those of {paths[0]} in {listing(odd)}")
        _refuse_several_tables(table)
        _follow_comments(table, header)
    try:
        heads = chosen_heads(headers[0], wanted)
    except CorrsensError as error:
        raise tables[0].fault(str(error)) from None
    parts = [_columns(table, header, heads) for table, header in zip(tables, headers, strict=True)]
    columns = {head: np.concatenate([part[head] for part in parts]) for head in parts[0]}
    files = np.repeat(np.arange(len(tables)), [len(table.rows) for table in tables])
    try:
        return draw_table(columns, heads, files)
    except CorrsensError as error:
        raise tables[0].fault(str(error)) from None


def _header(table: Table, wanted: Sequence[str] | None) -> list[str]:
    take_heading_with(table, wanted or ())
    header = require_header(table, "a table of draws")
    as_names(filter(None, header), f"{table.path}, header")
    return header


def _refuse_several_tables(table: Table) -> None:
    """NONMEM writes a table for each step of an estimation, and only the last may hold draws."""
    for row, text in enumerate(table.rows):
        if text.startswith("TABLE NO."):
            raise table.fault("another table begins here; keep only the one with the draws", row)


def _follow_comments(table: Table, header: list[str]) -> None:
    """Remove the rows that are no draws, where only the comments show that."""
    found = map(_SETTING.match, table.comments.values()) if "lp__" in header else ()
    settings = {each[1]: each[2].lower() for each in found if each}
    if (method := settings.get("method")) in _WITHOUT_DRAWS:
        raise table.fault(f"Stan's method {method!r} gives no draws; {FORMS}")
    if method == "variational":
        table.skip([0], "the mean of the approximation")
    ends = [line for line, text in table.comments.items() if _END_OF_WARM_UP in text]
    count = sum(line < ends[0] for line in table.lines) if ends else _saved_warm_up(settings)
    if count and len(ends) > 1:
        raise table.fault("there are several chains with their warm-ups; give a file for each")
    if count >= len(table.rows):
        raise table.fault("there are no draws after the warm-up; did the sampler finish?")
    table.skip(range(count), "warm-up")


def _saved_warm_up(settings: dict[str, str]) -> int:
    """The rows of the warm-up that the settings announce. RStan has other names than CmdStan."""
    steps, thin = settings.get("num_warmup", settings.get("warmup", "0")), settings.get("thin", "1")
    is_fixed = "fixed_param" in (settings.get("algorithm"), settings.get("sampler_t"))
    is_saved = settings.get("save_warmup") in ("1", "true")
    if not is_saved or is_fixed or not (steps + thin).isdecimal():
        return 0
    return math.ceil(int(steps) / max(1, int(thin)))


def _columns(table: Table, header: list[str], heads: Heads) -> dict[str, NDArray[Any]]:
    """Inputs and counts as finite numbers, or as text if they have no number at all."""
    counts = [
        h for name, h in heads.others.items() if CHAIN.fullmatch(name) or DRAW.fullmatch(name)
    ]
    strict = [*heads.inputs.values(), *counts]
    lenient = [h for name, h in heads.others.items() if is_telling(name) and h not in counts]
    place = {head: n for n, head in enumerate(header)}
    columns: dict[str, NDArray[Any]] = {}
    first = dict(zip(header, next(table.cells()), strict=False))
    for head in strict:
        if is_number(first.get(head, "")):
            continue
        texts = table.texts(place[head])
        if not any(is_number(text) or (is_missing(text) and not _is_word(text)) for text in texts):
            columns[head] = np.array(texts)
    numeric = [head for head in strict if head not in columns]
    places = [place[head] for head in numeric + lenient]
    advice = "" if heads.are_listed else "; if it is no input, list the columns to use as `inputs`"
    values = table.numbers(places, lenient=places[len(numeric) :], advice=advice)
    if len(gaps := np.argwhere(np.isnan(values[:, : len(numeric)]))):
        row, n = gaps[0]
        raise table.fault(f"column {numeric[n]!r} has no finite value{advice}", row)
    return columns | dict(zip(numeric + lenient, values.T, strict=True))


def _is_word(text: str) -> bool:
    """Whether a way to write a gap may as well be a category."""
    return text in ("none", "missing")
