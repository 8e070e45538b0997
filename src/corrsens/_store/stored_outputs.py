"""The outputs of many runs as one table, from the journals that hold them."""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError, listing
from corrsens._results.series import split_point
from corrsens._store.atomic import read_json
from corrsens._store.index import Index
from corrsens._store.runs import RunStore
from corrsens._store.selection import Selection


def wait_for_journals(journals: Path, done: list[Path], seconds: float) -> None:
    """A shared file system may show a job's report before the runs that it wrote."""
    sizes = {name: size for file in done for name, size in read_json(file)["journals"].items()}
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        visible = {file.name: file.stat().st_size for file in journals.glob("*.*")}
        if all(visible.get(name, 0) >= size for name, size in sizes.items()):
            return
        time.sleep(0.2)


def joined(
    parts: Iterable[tuple[Ints, Sequence[str], Floats]], runs: Ints, selection: Selection
) -> tuple[list[str], Floats]:
    """One table from parts that each give some rows. `runs` numbers the rows, for a message."""
    names: list[str] = []
    y, first = np.full((len(runs), 1), np.nan), 0
    for rows, columns, raw in parts:
        these, values = selection.apply(columns, raw)
        if not names:
            names, y, first = these, np.full((len(runs), len(these)), np.nan), runs[rows[0]]
        if these != names:
            _require_same_outputs(names, these, first, runs[rows[0]])
            place = {name: n for n, name in enumerate(these)}
            values = values[:, [place[name] for name in names]]
        y[rows] = values
    return names, y


def _require_same_outputs(names: list[str], others: list[str], run: int, other_run: int) -> None:
    points = [split_point(name) for name in sorted(set(names) ^ set(others))]
    if points and all(points):
        series = list(dict.fromkeys(point[0] for point in points if point))
        raise CorrsensError(
            f"the series {listing(series)} has other abscissae in run {other_run} than in run "
            f"{run}, and points are never interpolated; write it on a fixed grid, or set `reduce`"
        )
    if points:
        raise CorrsensError(
            f"run {run} gave the outputs {listing(names)}, but run {other_run} gave "
            f"{listing(others)}; set `outputs` or `reduce` to say what to analyse"
        )


def stored_outputs(runs: RunStore, index: Index) -> tuple[list[str], Floats]:
    """The names and values of the outputs at each distinct point; NaN where there are none."""
    return joined((batch[:3] for batch in runs.batches(index)), index.first, runs.selection)
