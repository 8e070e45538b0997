"""Files of runs: the outputs at a plan's points, and tables of inputs with outputs."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Bools, Floats, Ints, as_names
from corrsens._errors import listing
from corrsens._methods.outputs.outputs import output_names
from corrsens._readers import run_numbers
from corrsens._readers.cells import Table, number_in
from corrsens._readers.comments import require_header, say_if_comments_disagree, take_heading_with
from corrsens._readers.table import read_table
from corrsens._readers.text import as_digits, respelled
from corrsens._readers.totals import ends_in_sums

# Ours. Inputs that a file repeats beside its outputs may have been rounded to three digits or so.
_ECHO_TOLERANCE = 1e-2


class Answers(NamedTuple):
    """The outputs in a file, in the order of the runs that were asked for."""

    names: tuple[str, ...]
    y: Floats
    answered: Bools
    last: int  # The run of the file's last row.
    lengths: Ints | None  # Of each row, where a file without a header has rows of unequal length.

    def parts(
        self, rows: Bools, *, is_series: bool
    ) -> Iterator[tuple[Bools, tuple[str, ...], Floats]]:
        """These rows with their names and values. A short row of a series is a short series."""
        if self.lengths is None or not is_series:
            if rows.any():
                yield rows, self.names, self.y[rows]
            return
        for length in np.unique(self.lengths[rows]).tolist():
            part = rows & (self.lengths == length)
            yield part, output_names(length), self.y[part, :length]


def read_outputs(
    path: Path,
    runs: Ints,
    inputs: Sequence[str],
    points: Floats,
    *,
    cut_short: bool = False,
    used: Callable[[Sequence[str]], Collection[int]] = lambda names: range(len(names)),
    labels: Mapping[str, Sequence[str]] = {},
    outputs: Sequence[str] | None = None,
) -> Answers:
    """Join a file of outputs to ascending `runs`, on a column of run numbers or else by position.

    Columns named like `inputs` are checked against `points`, and are no outputs. A file that was
    `cut_short` may end in an unfinished line, which does not count. Text is an error in the outputs
    that `used` picks, and elsewhere NaN. `labels` are those of the categorical inputs, for which
    `points` holds a label's position. A comment that names the study's `outputs` is the header.
    """
    names = [*inputs, *(label for own in labels.values() for label in own)]
    table = read_table(path, ["run"], whole_lines=cut_short, names=names)
    take_heading_with(table, outputs or ())
    if table.width > 1:
        say_if_comments_disagree(table, outputs or ())
    column = _columns(table, respelled(table.header or [], ["run", *inputs]))
    run = column.pop("run", None)
    if column and set(column) <= set(inputs) and table.header:
        # With nothing beside it, a column "Y" is the output, even if an input is called "y".
        column = {table.header[n]: n for n in column.values()}
    echoed = {name: column.pop(name) for name in inputs if name in column}
    if table.header is None:
        column = {name: n for n, name in enumerate(output_names(table.width))}
    # Where the file repeats every input, the check below finds any row that is out of place.
    is_checked = bool(echoed) and len(echoed) == len(inputs)
    rows, column = run_numbers.match_runs(table, runs, column, run, is_checked=is_checked)
    if not column:
        raise table.fault("there is no column of outputs")
    for name in [name for name in echoed if name in labels]:
        positions = points[rows, list(inputs).index(name)].astype(int)
        _check_labels(table, name, table.texts(echoed.pop(name)), labels[name], positions)
    if echoed:
        expected = points[:, [list(inputs).index(name) for name in echoed]]
        _check_echo(table, list(echoed), table.numbers(list(echoed.values())), expected, rows)
    y = np.full((len(runs), len(column)), np.nan)
    places = list(column.values())
    y[rows] = table.numbers(places, lenient=set(places) - {places[n] for n in used(tuple(column))})
    is_ragged = table.header is None and np.isnan(y[:, -1]).any()
    lengths = np.array([len(cells) for cells in table.cells()]) if is_ragged else None
    return Answers(tuple(column), y, np.isin(np.arange(len(runs)), rows), int(rows[-1]), lengths)


def _columns(table: Table, header: list[str]) -> dict[str, int]:
    """The named columns; the row names of R and pandas are none, nor is an empty column."""
    skipped = run_numbers.row_names(table)
    kept = [
        n for n, name in enumerate(header) if n not in skipped and (name or any(table.texts(n)))
    ]
    names = as_names([header[n] for n in kept], f"{table.path}, header")
    return dict(zip(names, kept, strict=True))


def _check_echo(table: Table, names: list[str], found: Floats, points: Floats, rows: Ints) -> None:
    expected = points[rows]
    tolerance = _ECHO_TOLERANCE * (np.abs(expected) + np.ptp(points, axis=0))
    if len(wrong := np.argwhere(~(np.abs(found - expected) <= tolerance))):
        row, n = wrong[0]
        raise table.fault(
            f"input {names[n]!r} is {found[row, n]:g} here, but {expected[row, n]:g} in the plan; "
            f"these are the outputs of other points, or an output has the name of an input",
            row,
        )


def _check_labels(
    table: Table, name: str, cells: list[str], labels: Sequence[str], positions: Ints
) -> None:
    """A categorical input is repeated by its label, or by its position if no label is a number."""
    numbers = [number_in(as_digits(label)) for label in labels]
    if np.isnan(numbers).all():
        numbers = list(range(len(labels)))
    for row, (cell, n) in enumerate(zip(respelled(cells, labels), positions, strict=True)):
        if cell != labels[n] and (cell in labels or number_in(cell) != numbers[n]):
            raise table.fault(
                f"input {name!r} is {cell!r} here, but {labels[n]!r} in the plan; "
                f"these are the outputs of other points, or an output has the name of an input",
                row,
            )


def read_data(
    path: Path, inputs: Sequence[str] | None, outputs: Sequence[str] | None, *, gaps: bool
) -> tuple[list[str], Floats, list[str], Floats]:
    """The names and values of the inputs and of the outputs in a table of runs.

    Where only one kind is named, all other columns are the other kind; where neither is, the last
    column is the output. A column that numbers the rows is neither, unless it is named. Unless
    `gaps` are allowed, each cell must be a finite number.
    """
    wanted = [*(inputs or []), *(outputs or [])]
    as_names(wanted, "inputs and outputs")
    table = read_table(path, [*wanted, "run"])
    take_heading_with(table, wanted)
    header = require_header(table, "a table of runs")
    column = _columns(table, respelled(header, [*wanted, "run"]))
    if missing := [name for name in wanted if name not in column]:
        raise table.fault(f"there is no column {listing(missing)} among {listing(column, 30)}")
    others = [name for name in column if name not in wanted and name != "run"]
    if not (inputs and outputs):
        others = run_numbers.without_counters(table, {name: column[name] for name in others})
    elif others:
        table.say(f"neither `inputs` nor `outputs` names {listing(others)}, which is not used")
    outputs = list(outputs or (others if inputs else others[-1:]))
    inputs = list(inputs or (name for name in others if name not in outputs))
    if not inputs or not outputs:
        raise table.fault("expected at least one column of inputs and one of outputs")
    values = table.numbers([column[name] for name in inputs + outputs])
    if ends_in_sums(values):
        raise table.fault("this row is the sum of those above it; remove it", len(values) - 1)
    if not gaps and np.isnan(values).any():
        row, n = np.argwhere(np.isnan(values))[0]
        raise table.fault(
            f"column {(inputs + outputs)[n]!r} has no finite value; --drop-failed goes on without "
            f"the {np.isnan(values).any(axis=1).sum()} such rows",
            row,
        )
    return inputs, values[:, : len(inputs)], outputs, values[:, len(inputs) :]


def read_numbers(path: Path) -> Floats:
    """A table that holds nothing but finite numbers, and perhaps a header and row names."""
    table = read_table(path)
    columns = _columns(table, table.header).values() if table.header else range(table.width)
    values = table.numbers(list(columns))
    if len(gaps := np.argwhere(np.isnan(values))):
        raise table.fault("a number is missing, NaN or infinite", gaps[0, 0])
    run_numbers.require_ascending_row_names(table)
    return values
