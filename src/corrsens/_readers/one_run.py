"""What a simulator writes for a single run, where that is no row: a curve, or named values."""

import re
from pathlib import Path

import numpy as np

from corrsens._arrays import Floats, as_names
from corrsens._errors import CorrsensError
from corrsens._outputs.outputs import output_names
from corrsens._readers.encoding import decode
from corrsens._readers.table import read_table
from corrsens._readers.text import folded, is_missing, parse_number, read_bytes

_NAMED_VALUE = re.compile(r"\s*([^\s=,;][^=;]*?)\s*=\s*(\S+)\s*")


def read_one_run(path: Path) -> tuple[tuple[str, ...], Floats] | None:
    """The names and values of a run's outputs; None if the file is an ordinary table of runs.

    Lines of ``name = value`` give one output each. Several rows are a curve: the first column is
    its abscissa x, and each other column T gives the outputs ``T[x]``.
    """
    lines = [line for line in decode(read_bytes(path), path).splitlines() if line.strip()]
    pairs = [found for line in lines if (found := _NAMED_VALUE.fullmatch(line))]
    if pairs and len(pairs) == len(lines):
        numbers = [np.nan if is_missing(found[2]) else parse_number(found[2]) for found in pairs]
        if None in numbers:
            raise CorrsensError(f"{path}: {lines[numbers.index(None)].strip()!r} gives no number")
        return as_names([found[1] for found in pairs], str(path)), np.array(numbers, dtype=float)
    if len(lines) < 2:
        return None
    table = read_table(path, ["run"])
    if len(table.rows) < 2 or "run" in map(folded, table.header or ()):
        return None
    if table.width < 2:
        raise table.fault(
            f"a single run gave a column of {len(table.rows):,} values; write them in one row, or "
            f"as a curve with its abscissa in the first column"
        )
    values = table.numbers(range(table.width))
    steps = np.diff(values[:, 0])
    out_of_order = ~(steps * np.sign(steps[0]) > 0)
    if out_of_order.any():
        raise table.fault(
            "the rows of a single run are a curve, whose first column must rise or fall strictly",
            int(out_of_order.argmax()) + 1,
        )
    # ngspice repeats the abscissa before each curve.
    curves = [n for n in range(1, table.width) if n % 2 or (values[:, n] != values[:, 0]).any()]
    stems = [table.header[n] for n in curves] if table.header else output_names(len(curves))
    stems = as_names(stems, f"{path}, header")
    names = tuple(f"{stem}[{x!r}]" for stem in stems for x in values[:, 0].tolist())
    return names, values[:, curves].T.ravel()
