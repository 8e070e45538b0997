"""The end of stage 3: the outputs of all runs, from the store or from a user's file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._core.arrays import Floats, Ints, as_names
from corrsens._core.errors import CorrsensError, listing
from corrsens._files.atomic import write_csv
from corrsens._files.runs import read_data, read_outputs
from corrsens._studies.store import Failure, Index, Runs

REDUCTIONS: dict[str, Any] = {"min": np.min, "max": np.max, "mean": np.mean}
_FAILURES_SHOWN = 5
_FAILURES_IN_REPORT = 200


def collect(
    source: Path,
    output: Path,
    *,
    store: str,
    fingerprint: str | None,
    file: str | None,
    inputs: list[str] | None,
    outputs: list[str] | None,
    reduce: list[str],
    drop_failed: bool,
    failures_file: str,
    is_table: bool,
    checksum: str | None = None,
) -> None:
    """Write ``y`` and its ``names``. `source` holds the points, or else is the table of runs.

    The `checksum` of a user's file is a setting only so that its change reruns this job.
    """
    Path(failures_file).unlink(missing_ok=True)
    if is_table:
        inputs, x, names, y = read_data(source, inputs, outputs, gaps=drop_failed)
        names, y = _shaped(names, y, None, reduce)
        np.savez(output, x=x, inputs=inputs, y=y, names=names)
        return
    points, inputs = np.load(source, mmap_mode="r", allow_pickle=False), inputs or []
    if fingerprint:
        names, y, failures = _from_store(Runs(Path(store), fingerprint), points, outputs, reduce)
    else:
        names, y, failures = _from_file(Path(file or ""), inputs, points, outputs, reduce)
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


def _shaped(
    names: Sequence[str], y: Floats, outputs: list[str] | None, reduce: list[str]
) -> tuple[list[str], Floats]:
    """Reduce a series, and choose among the outputs or name them."""
    if reduce:
        names, y = reduce, np.column_stack([REDUCTIONS[how](y, axis=1) for how in reduce])
    if outputs is None:
        return list(names), y
    if set(outputs) <= set(names):
        return outputs, y[:, [list(names).index(name) for name in outputs]]
    if len(outputs) != len(names) or set(outputs) & set(names):
        raise CorrsensError(
            f"outputs lists {listing(outputs)}, but the model gives {listing(names)}; choose among "
            f"those, or give each a new name"
        )
    return list(as_names(outputs, "outputs")), y


def _from_store(
    runs: Runs, points: Floats, outputs: list[str] | None, reduce: list[str]
) -> tuple[list[str], Floats, dict[int, Failure]]:
    index = Index(points)
    names: list[str] = []
    y, first_run = np.full((len(index), 1), np.nan), 0
    for batch in runs.batches(index):
        these, values = _shaped(batch.names, batch.y, outputs, reduce)
        run = int(index.first[batch.slots[0]])
        if not names:
            names, y, first_run = these, np.full((len(index), len(these)), np.nan), run
        if set(these) != set(names):
            raise CorrsensError(
                f"run {first_run} gave the outputs {listing(names)}, but run {run} gave "
                f"{listing(these)}; set `outputs` or `reduce` to say what to analyse"
            )
        y[batch.slots] = values[:, [these.index(name) for name in names]]
    y = y[index.slot]
    failed = _failed(y)
    known = runs.failures(index) if len(failed) else {}
    lost = [run for run in failed if index.slot[run] not in known]
    if lost:
        raise CorrsensError(f"the store has no record of run {listing(lost)}; run the study again")
    return names, y, {int(run): known[index.slot[run]] for run in failed}


def _from_file(
    path: Path, inputs: list[str], points: Floats, outputs: list[str] | None, reduce: list[str]
) -> tuple[list[str], Floats, dict[int, Failure]]:
    found, y, answered = read_outputs(path, np.arange(len(points)), inputs, points)
    names, y = _shaped(found, y, outputs, reduce)
    reasons = {True: f"has no finite value in {path.name}", False: f"is missing from {path.name}"}
    return names, y, {int(run): Failure(reasons[bool(answered[run])]) for run in _failed(y)}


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
