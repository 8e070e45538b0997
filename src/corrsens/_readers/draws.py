"""Files of draws, as Stan, ArviZ, R's posterior or any other program writes them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import as_names
from corrsens._errors import CorrsensError, listing
from corrsens._inputs.draw_columns import DrawTable, chosen_heads, draw_table, ordering_heads
from corrsens._readers.cells import Table, is_number, split
from corrsens._readers.table import read_table
from corrsens._readers.text import is_missing, read_bytes

# Stan writes this between the draws of the warm-up, if it saves those, and the others.
_END_OF_WARM_UP = "# Adaptation terminated"


def read_draws(paths: Sequence[Path], wanted: Sequence[str] | None) -> DrawTable:
    """The `wanted` columns of one file, or of a file for each chain."""
    tables = [_stan_table(path) or read_table(path) for path in paths]
    headers = [_header(table) for table in tables]
    for table, header in zip(tables, headers, strict=True):
        if odd := sorted(set(header) ^ set(headers[0])):
            raise table.fault(f"its columns differ from those of {paths[0]} in {listing(odd)}")
    try:
        heads = chosen_heads(headers[0], wanted)
    except CorrsensError as error:
        raise tables[0].fault(str(error)) from None
    needed = [*heads.values(), *ordering_heads(headers[0], heads)]
    parts = [_columns(table, header, needed) for table, header in zip(tables, headers, strict=True)]
    columns = {head: np.concatenate([part[head] for part in parts]) for head in needed}
    files = np.repeat(np.arange(len(tables)), [len(table.rows) for table in tables])
    try:
        return draw_table(columns, heads, files)
    except CorrsensError as error:
        raise tables[0].fault(str(error)) from None


def _stan_table(path: Path) -> Table | None:
    """Stan's own CSV file, whose comments hold numbers too. None for any other file."""
    content = read_bytes(path)
    if not content.startswith(b"#") or b"\nlp__," not in content:
        return None
    rows: list[str] = []
    lines, warm_up = [], 0
    for number, line in enumerate(content.decode(errors="replace").splitlines(), start=1):
        if line.startswith(_END_OF_WARM_UP):
            warm_up = len(rows) - 1
        elif line.strip() and not line.startswith("#"):
            rows.append(line)
            lines.append(number)
    table = Table(path, ",", split(rows[0], ","), rows[1:], lines[1:])
    table.skip(range(warm_up), "warm-up")
    if not table.rows:
        raise table.fault("there are no draws after the warm-up")
    return table


def _header(table: Table) -> list[str]:
    if table.header is None:
        raise table.fault("a table of draws needs a header line with the names of its columns")
    as_names(filter(None, table.header), f"{table.path}, header")
    return table.header


def _columns(table: Table, header: list[str], heads: Sequence[str]) -> dict[str, NDArray[Any]]:
    """Finite numbers, or text where a column has no number at all."""
    columns: dict[str, NDArray[Any]] = {}
    first = dict(zip(header, next(table.cells()), strict=False))
    for head in heads:
        if is_number(first.get(head, "")):
            continue
        texts = table.texts(header.index(head))
        if not any(is_number(text) or (is_missing(text) and not _is_word(text)) for text in texts):
            columns[head] = np.array(texts)
    numeric = [head for head in heads if head not in columns]
    values = table.numbers([header.index(head) for head in numeric])
    if np.isnan(values).any():
        row, n = np.argwhere(np.isnan(values))[0]
        raise table.fault(f"column {numeric[n]!r} has no finite value", row)
    return columns | dict(zip(numeric, values.T, strict=True))


def _is_word(text: str) -> bool:
    """Whether a way to write a gap may as well be a category."""
    return text in ("none", "missing")
