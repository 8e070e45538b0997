"""Columns that number the rows: finding them, and matching rows with runs.

A column's name says whether it may be an id, and its values say which run each row is. A column of
any other name is never dropped or joined on, since whole numbers may be a model's true outputs. If
its values look like ids, that is said, and if they also put the order in doubt, it is refused.
"""

import re

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._errors import listing
from corrsens._readers.cells import Table
from corrsens._readers.text import folded

_THING = r"(run|case|sample|sim|simulation|row|obs|point|job|task|trial|experiment|reali[sz]ation)"
_ALWAYS_ID = re.compile(rf"{_THING}[ _.-]?(id|no\.?|nr\.?|num|number|index|idx|#)|id|_n|i_?run")
_OFTEN_ID = re.compile(rf"{_THING}|index|idx|no\.?|nr\.?|level_0")
# What pandas, readr and R call the row names of a file that they have read.
_ROW_NAMES = re.compile(r"unnamed: 0(\.\d+)*|\.\.\.1")
_R_NAMES = re.compile(r"X(\.\d+)?|V1")
_NUMBERED_LABEL = re.compile(r"[^\W\d]+[ _-]?(\d+)")
# Ours. Six throws of a die give each face once in 1.5% of cases, and three of three values in 22%.
_LEAST_ROWS_TO_REFUSE, _LEAST_ROWS_TO_SAY = 6, 3
_ADVICE = "give the file a column 'run' with the plan's run numbers"


def row_names(table: Table) -> list[int]:
    """The columns in which R or pandas wrote the names of rows."""
    header = enumerate(table.header or [])
    return [n for n, name in header if _ROW_NAMES.fullmatch(folded(name)) or not (n or name)]


def require_ascending_row_names(table: Table) -> None:
    """Refuse a table whose rows count by position, but were sorted after they were numbered."""
    for column in row_names(table):
        values = _id_values(table, column)
        if values is not None and (np.diff(values) < 0).any() and _is_distinct(values):
            raise table.fault("the numbers of the rows do not ascend; put the rows in their order")


def match_runs(
    table: Table, runs: Ints, columns: dict[str, int], run: int | None, *, is_checked: bool
) -> tuple[Ints, dict[str, int]]:
    """For each row the position of its run, and those of the `columns` that are no ids.

    `run` is the column of that name, if there is one. `is_checked` promises that the caller checks
    the order of the rows by other means.
    """
    joined = None if run is None else _join(table, table.numbers([run])[:, 0], runs)
    ids = {name: n for name, n in columns.items() if _is_id(table, name, n, runs, joined)}
    if len(ids) == len(columns):
        ids = {name: n for name, n in ids.items() if _ALWAYS_ID.fullmatch(folded(name))}
    outputs = {name: n for name, n in columns.items() if name not in ids}
    if joined is not None:
        rows = joined
        if ids:
            table.say(f"the runs are those of column 'run', and {listing(ids)} is no output")
    elif ids:
        rows = _join_on_ids(table, ids, runs)
    else:
        rows = _by_position(table, runs, is_checked=is_checked)
    if table.width > 1:
        is_settled = run is not None or bool(ids) or is_checked
        _check_outputs(table, outputs, runs[rows], is_settled=is_settled)
    return rows, outputs


def without_counters(table: Table, columns: dict[str, int]) -> list[str]:
    """Those columns of a table of runs that are not there to number its rows."""
    ids, doubtful = [], []
    for name, column in columns.items():
        values = table.whole_columns.get(column)
        if _ALWAYS_ID.fullmatch(folded(name)):
            ids.append(name)
        elif values is not None and _is_distinct(values):
            is_dense = np.ptp(values) < 2 * len(values)
            is_named = _OFTEN_ID.fullmatch(folded(name))
            counts_up = len(values) >= _LEAST_ROWS_TO_SAY and (np.diff(values) == 1).all()
            has_gaps = len(values) >= _LEAST_ROWS_TO_REFUSE and (is_dense or _ascends(values))
            if is_named and is_dense:
                ids.append(name)
            elif is_named or _R_NAMES.fullmatch(name) or counts_up or has_gaps:
                doubtful.append(name)
    advice = "list the study's `inputs` and `outputs`"
    if ids:
        table.say(f"column {listing(ids)} numbers the rows, and is left out; to use it, {advice}")
    if doubtful:
        table.say(
            f"column {listing(doubtful)} is analysed, but may only number the rows; to settle "
            f"that, {advice}"
        )
    return [name for name in columns if name not in ids]


def _id_values(table: Table, column: int) -> Floats | None:
    """A column's values if all are whole numbers, or all are labels like ``case_7``."""
    if column in table.whole_columns:
        return table.whole_columns[column]
    numbers = []
    for cells in table.cells():
        if column >= len(cells) or not (found := _NUMBERED_LABEL.fullmatch(cells[column])):
            return None
        numbers.append(float(found[1]))
    return np.array(numbers)


def _is_distinct(values: Floats) -> bool:
    return len(np.unique(values)) == len(values)


def _ascends(values: Floats) -> bool:
    return bool((np.diff(values) > 0).all())


def _readings(values: Floats, runs: Ints) -> list[Ints]:
    """The distinct matches of rows with runs, if the ids are runs or positions, from 0 or 1."""
    found: list[Ints] = []
    for numbers in (runs, runs + 1, np.arange(len(runs)), np.arange(len(runs)) + 1):
        if np.isin(values, numbers).all():
            rows = np.searchsorted(numbers, values)
            if not any(np.array_equal(rows, other) for other in found):
                found.append(rows)
    return found


def _is_id(table: Table, name: str, column: int, runs: Ints, joined: Ints | None) -> bool:
    """Whether a column's name says that it is an id, and its values bear out a doubtful name."""
    if _ALWAYS_ID.fullmatch(folded(name)):
        return True
    if not _OFTEN_ID.fullmatch(folded(name)):
        return False
    values = _id_values(table, column)
    if values is None and joined is None:  # Ids with gaps are still no output.
        values = table.numbers([column], lenient=[column])[:, 0]
        values = values[~np.isnan(values)]
    if values is None or 2 * len(np.unique(values)) <= len(values):
        return False
    if joined is None:
        return bool(_readings(values, runs))
    counts = (joined, np.arange(len(joined)))
    return any(np.array_equal(rows, count) for rows in _readings(values, runs) for count in counts)


def _join(table: Table, numbers: Floats, runs: Ints) -> Ints:
    """For each row of the table, the position of its run."""
    if len(broken := np.flatnonzero(numbers != np.rint(numbers))):
        raise table.fault("the run must be a whole number", broken[0])
    if len(unknown := np.flatnonzero(~np.isin(numbers, runs))):
        known = f"the runs are numbered from {runs[0]} to {runs[-1]}"
        raise table.fault(f"unknown run {listing(map(int, numbers[unknown]))}; {known}", unknown[0])
    rows = np.searchsorted(runs, numbers)
    repeats = np.setdiff1d(np.arange(len(rows)), np.unique(rows, return_index=True)[1])
    if len(repeats):
        raise table.fault(f"duplicate run {listing(np.unique(runs[rows[repeats]]))}", repeats[0])
    return rows


def _join_on_ids(table: Table, ids: dict[str, int], runs: Ints) -> Ints:
    """Join where every reading of the ids gives the same match. Other ids must ascend."""
    matches: list[Ints] = []
    is_in_order = True
    for name, column in ids.items():
        values = _id_values(table, column)
        if values is not None and len(values) > 1 and np.ptp(values) == 0:
            continue  # the number of the whole job
        if values is None or not (readings := _readings(values, runs)):
            is_in_order &= len(table.rows) == 1 or (values is not None and _ascends(values))
            continue
        # Rows that were counted after some were lost do not show which ones those were.
        is_recount = len(values) < len(runs) and values.max() == len(values) - (values.min() == 0)
        if is_recount and "run" not in folded(name):
            raise table.fault(f"column {name!r} does not show which runs are missing; {_ADVICE}")
        matches += readings
    if any(not np.array_equal(rows, matches[0]) for rows in matches):
        raise table.fault(
            f"column {listing(ids)} is ambiguous: it matches the runs in more than one way, such "
            f"as from 0 and from 1; {_ADVICE}"
        )
    if matches:
        rows = _join(table, runs[matches[0]].astype(float), runs)
        table.say(f"column {listing(ids)} is taken to number the runs, and is no output")
        return rows
    if not is_in_order:
        raise table.fault(
            f"column {listing(ids)} has no run numbers and does not ascend, so the rows' order is "
            f"unknown; {_ADVICE}"
        )
    rows = _by_position(table, runs, is_checked=False)
    table.say(f"the rows are taken in their order, and column {listing(ids)} is no output")
    return rows


def _by_position(table: Table, runs: Ints, *, is_checked: bool) -> Ints:
    """Rows in the order of the runs, unless their row names say otherwise."""
    count = len(table.rows)
    if count != len(runs):
        raise table.fault(
            f"expected {len(runs):,} rows, one for each run, but found {count:,}; with a column "
            f"'run' the missing runs can be named"
        )
    if count == 1 or is_checked:
        return np.arange(count)
    for column in row_names(table):
        values = _id_values(table, column)
        if values is None or not _ascends(values):
            # They may date from before the rows were sorted by run, or from before a shuffle.
            raise table.fault(
                f"the rows have names but no column 'run', so their order is unknown; {_ADVICE}"
            )
        if not _readings(values, runs):
            table.say("the row names are no run numbers, so the rows are taken in their order")
    return np.arange(count)


def _check_outputs(table: Table, outputs: dict[str, int], runs: Ints, *, is_settled: bool) -> None:
    """Say which outputs look like ids. Unless the rows' `runs` are settled, they must ascend."""
    count, doubtful = len(runs), []
    is_long = count >= _LEAST_ROWS_TO_REFUSE
    if is_settled and count < _LEAST_ROWS_TO_SAY:
        return
    for name, column in outputs.items():
        values = _id_values(table, 0) if column == 0 else table.whole_columns.get(column)
        if values is None or not _is_distinct(values):
            continue
        is_bare_first = table.header is None and column == 0
        offsets = np.unique(np.sort(values) - np.sort(runs)).tolist()
        # An output of zeros and ones meets the first runs' numbers by chance, and a count meets
        # the number of a single run.
        are_runs = offsets in ([0], [1]) and (values.max() > 1 or (is_bare_first and count > 1))
        are_runs = are_runs and (count > 1 or column == 0)
        is_count = np.ptp(values) == count - 1 and (values.min() in (0, 1) or is_long)
        is_clear = are_runs or (is_count and (is_long or bool(_R_NAMES.fullmatch(name))))
        if is_clear and is_bare_first and count > 1:
            raise table.fault(
                "the first column is ambiguous: run numbers, or an output; add a header line, "
                "such as 'run,y'"
            )
        if is_clear and not is_settled and not _ascends(values) and values.max() > 1:
            raise table.fault(
                f"column {name if table.header else column + 1!r} is ambiguous: the numbers of "
                f"shuffled runs, or an output; {_ADVICE}"
            )
        if is_clear or (is_count and count >= _LEAST_ROWS_TO_SAY):
            doubtful.append(name)
    if doubtful:
        table.say(
            f"{listing(doubtful)} is read as an output, but may only number the rows; if so, call "
            f"its column 'run', or list the study's `outputs`"
        )
