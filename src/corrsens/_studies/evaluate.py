"""Stage 3: run the model on one chunk of the points."""

import importlib
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._core.arrays import Floats, Ints
from corrsens._core.errors import CorrsensError
from corrsens._files.arrays import load_points
from corrsens._files.atomic import write_json
from corrsens._studies.locks import locked
from corrsens._studies.models.base import Model
from corrsens._studies.models.pace import Pace
from corrsens._studies.selection import Selection
from corrsens._studies.spec import ModelSpec
from corrsens._studies.store import Index, Runs, open_store

MODELS = {"builtin": "Builtin", "python": "PythonFunction", "command": "Command"}
_ROWS_A_SEARCH = 2**16


def model_module(kind: str) -> str:
    return f"corrsens._studies.models.{kind}"


def _model(spec: ModelSpec, runs: Runs, scratch: Path) -> Model:
    kind = getattr(importlib.import_module(model_module(spec["kind"])), MODELS[spec["kind"]])
    return kind(spec, runs, scratch)


def recover(spec: ModelSpec, runs: Runs) -> None:
    """Store what the calls of killed jobs have left, where no job is at work any more."""
    for scratch in sorted({call.parent for call in runs.folder.glob("chunks/*/call-*")}):
        with locked(scratch / "lock", patience=0) as lock:
            if lock:
                _model(spec, runs, scratch).recover()


def evaluate(
    points_file: Path,
    receipt: Path,
    *,
    store: str,
    model: ModelSpec,
    chunk: int,
    chunk_size: int,
    block_size: int,
    costly: bool,
    selection: dict[str, Any],
) -> None:
    """Run what the store lacks. A failed run is recorded there, and does not fail the job."""
    open_store(Path(store), create=True)
    runs = Runs(Path(store), model["fingerprint"], Selection(**selection))
    start = chunk * chunk_size
    everything = load_points(points_file)
    points = np.array(everything[start : start + chunk_size])
    index, scratch = Index(points), runs.folder / "chunks" / str(chunk)
    elsewhere = np.zeros(len(index), dtype=bool)
    for n in range(0, start if costly else 0, _ROWS_A_SEARCH):
        elsewhere[index.find(everything[n : min(n + _ROWS_A_SEARCH, start)])[1]] = True
    # A job of an earlier attempt may still be at work on this chunk, on a cluster above all.
    with locked(scratch / "lock"), closing(_model(model, runs, scratch)) as runner:
        runner.recover()
        for _ in range(1 + model["retries"]):
            wanted = ~runs.finished(index) & ~elsewhere
            rows = np.sort(index.first[wanted]) if costly else np.flatnonzero(wanted[index.slot])
            if not len(rows):
                break
            _attempt(runner, rows, start, points, patience=max(20, 3 * block_size))
    write_json(receipt, {"model": model["fingerprint"]})


def _attempt(model: Model, rows: Ints, start: int, points: Floats, patience: int) -> None:
    """Give each row one fair try: it fails only if it is known to be the cause."""
    waiting, failed = rows, 0
    calls: list[Ints] = []  # Those that look for a culprit; they come first.
    pace = Pace(len(rows) if model.takes_all else model.spec["runs_per_call"])
    while calls or len(waiting):
        if not calls:
            calls, waiting = [waiting[: pace.size]], waiting[pace.size :]
        rows, began = calls.pop(), time.monotonic()
        answered, failure, first_is_culprit = model.call(start + rows, points[rows])
        if failure is None:
            pace.observe(len(rows), time.monotonic() - began)
        if failure is None or not len(left := rows[~answered]):
            continue
        if len(rows) == 1 or first_is_culprit:
            model.runs.add_failure(points[left[0]], failure)
            calls += [left[1:]] if len(left) > 1 else []
            failed += 1
            if failed == patience and not model.runs.counter()():
                raise CorrsensError(
                    f"the model has failed {failed} times and never worked. Run {start + left[0]} "
                    f"{failure.reason}:\n{failure.stderr}"
                )
        else:
            parts = model.suspects(left, after_progress=bool(answered.any()))
            calls += [part for part in reversed(parts) if len(part)]
