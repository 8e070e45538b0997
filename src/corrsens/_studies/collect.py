"""The end of stage 3: the outputs of all runs, from the store or from a user's file."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._core.arrays import Floats, Ints
from corrsens._core.errors import CorrsensError, listing
from corrsens._files.arrays import load_points
from corrsens._files.atomic import write_csv
from corrsens._files.runs import read_data, read_outputs
from corrsens._studies.selection import Selection
from corrsens._studies.store import Failure, Index, Runs

_FAILURES_SHOWN = 3
_FAILURES_IN_REPORT = 200


def collect(
    output: Path,
    *points_file: Path,
    store: str,
    fingerprint: str | None,
    file: str | None,
    inputs: list[str] | None,
    selection: dict[str, Any],
    drop_failed: bool,
    failures_file: str,
    checksum: str | None = None,
) -> None:
    """Write ``y`` and its ``names``; and for a table of runs, which has no points, ``x`` too.

    A user's `file` is tracked by its `checksum`, since Snakemake misreads some file names.
    """
    Path(failures_file).unlink(missing_ok=True)
    selected = Selection(**selection)
    if not points_file:
        inputs, x, names, y = read_data(
            Path(file or ""), inputs, selected.outputs, gaps=drop_failed
        )
        names, y = selected.apply(names, y)
        np.savez(output, x=x, inputs=inputs, y=y, names=names)
        return
    points, inputs = load_points(points_file[0]), inputs or []
    if fingerprint:
        names, y, failures = _from_store(Runs(Path(store), fingerprint, selected), points)
    else:
        names, y, failures = _from_file(Path(file or ""), inputs, points, selected)
    if failures:
        rows = ([run, *failure, *points[run].tolist()] for run, failure in failures.items())
        write_csv(Path(failures_file), ["run", "reason", "error_output", *inputs], rows)
        if not drop_failed or len(failures) == len(points):
            raise CorrsensError(_report(failures, inputs, points, failures_file, bool(fingerprint)))
    listed = [
        [str(run), _describe(inputs, points[run]), *failures[run]]
        for run in list(failures)[:_FAILURES_IN_REPORT]
    ]
    np.savez(output, y=y, names=names, failures=np.array(listed, dtype=str), failed=len(failures))


def _joined(
    parts: Iterable[tuple[Ints, Sequence[str], Floats]], runs: Ints, selection: Selection
) -> tuple[list[str], Floats]:
    """One table from parts that each give some rows. `runs` numbers the rows, for a message."""
    names: list[str] = []
    y, first = np.full((len(runs), 1), np.nan), 0
    for rows, columns, raw in parts:
        these, values = selection.apply(columns, raw)
        if not names:
            names, y, first = these, np.full((len(runs), len(these)), np.nan), runs[rows[0]]
        if set(these) != set(names):
            raise CorrsensError(
                f"run {first} gave the outputs {listing(names)}, but run {runs[rows[0]]} gave "
                f"{listing(these)}; set `outputs` or `reduce` to say what to analyse"
            )
        y[rows] = values[:, [these.index(name) for name in names]]
    return names, y


def _from_store(runs: Runs, points: Floats) -> tuple[list[str], Floats, dict[int, Failure]]:
    index = Index(points)
    names, y = _joined(runs.batches(index), index.first, runs.selection)
    y = y[index.slot]
    failed = _failed(y)
    known = runs.failures(index) if len(failed) else {}
    if lost := [run for run in failed if index.slot[run] not in known]:
        raise CorrsensError(f"the store has no record of run {listing(lost)}; run the study again")
    return names, y, {int(run): known[index.slot[run]] for run in failed}


def _from_file(
    path: Path, inputs: list[str], points: Floats, selection: Selection
) -> tuple[list[str], Floats, dict[int, Failure]]:
    runs = np.arange(len(points))
    answers = read_outputs(path, runs, inputs, points, used=lambda n: selection.columns(n).values())
    parts = answers.parts(answers.answered, is_series=bool(selection.reduce))
    names, y = _joined(((runs[rows], of, raw) for rows, of, raw in parts), runs, selection)
    reasons = {True: f"has no finite value in {path.name}", False: f"is missing from {path.name}"}
    return names, y, {int(run): Failure(reasons[bool(answers.answered[run])]) for run in _failed(y)}


def _failed(y: Floats) -> Ints:
    return np.flatnonzero(~np.isfinite(y).all(axis=1))


def _describe(inputs: list[str], point: Floats) -> str:
    return ", ".join(f"{name} = {x!r}" for name, x in zip(inputs, point.tolist(), strict=True))


def _report(
    failures: dict[int, Failure], inputs: list[str], points: Any, file: str, can_retry: bool
) -> str:
    lines = [f"{len(failures):,} of {len(points):,} runs failed: run {listing(failures, 20)}"]
    for run, failure in list(failures.items())[:_FAILURES_SHOWN]:
        lines += [f"  run {run} {failure.reason}", f"    at {_describe(inputs, points[run])}"]
        lines += [f"    | {line}" for line in failure.stderr.splitlines()]
    retry = "The same command tries only these again; " if can_retry else ""
    lines.append(f"All are listed in {file}. {retry}--drop-failed goes on without their blocks.")
    return "\n".join(lines)
