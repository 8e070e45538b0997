"""A user's Python function as the model.

It runs in a worker process, so that a crash or a hang in compiled code fails one run, not the job.
"""

import faulthandler
import importlib.util
import multiprocessing
import os
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._core.arrays import Floats, Ints, as_floats
from corrsens._core.errors import CorrsensError
from corrsens._core.outputs import as_outputs, require_in_order
from corrsens._studies.models.base import Model, Outcome, exit_reason, kill_tree
from corrsens._studies.spec import ModelSpec
from corrsens._studies.store import Failure, Runs

_FORK = multiprocessing.get_context("fork")


class PythonFunction(Model):
    def __init__(self, spec: ModelSpec, runs: Runs, scratch: Path) -> None:
        super().__init__(spec, runs, scratch)
        self.takes_all = not spec["vectorized"]
        # How many runs of the call have an answer, and when the function was last entered.
        self._progress = _FORK.RawArray("d", 2)
        self._worker: tuple[BaseProcess, Connection] | None = None

    def call(self, numbers: Ints, points: Floats) -> Outcome:
        worker, pipe = self._worker = self._worker or self._start()
        self._progress[:] = [0, time.monotonic()]
        pipe.send(points)
        vectorized, limit = self.spec["vectorized"], self.spec["timeout"]
        reason = self._reply(worker, pipe, limit and limit * (len(points) if vectorized else 1))
        answered = np.arange(len(points)) < self._progress[0]
        failure = Failure(reason, self.tail()) if reason else None
        return Outcome(answered, failure, first_is_culprit=not vectorized)

    def _start(self) -> tuple[BaseProcess, Connection]:
        ours, theirs = _FORK.Pipe()
        worker = _FORK.Process(target=self._serve, args=(theirs, ours))
        worker.start()
        theirs.close()
        if reason := self._reply(worker, ours, None):
            raise CorrsensError(f"loading {self.spec['target']} {reason}:\n{self.tail()}")
        return worker, ours

    def _reply(self, worker: BaseProcess, pipe: Connection, limit: float | None) -> str | None:
        """Wait for the worker, and give the reason if it failed."""
        late = False
        while not pipe.poll(0.05) and worker.is_alive() and not late:
            late = limit is not None and time.monotonic() - self._progress[1] > limit
        try:
            if not pipe.poll():
                raise EOFError
            reply = pipe.recv()
        except (EOFError, ConnectionError):
            worker.join(0 if late else 1)
            kill_tree(worker.pid or 0)
            worker.join()
            self._worker = None
            return f"timed out after {limit:g} s" if late else exit_reason(worker.exitcode or 0)
        if isinstance(reply, CorrsensError):
            raise reply
        return reply

    def close(self) -> None:
        if self._worker:
            worker, pipe = self._worker
            pipe.close()
            worker.join(5)
            if worker.is_alive():
                kill_tree(worker.pid or 0)
        super().close()

    def _serve(self, pipe: Connection, parents_end: Connection) -> None:
        """The worker: load the function, and answer calls until the pipe closes."""
        parents_end.close()
        self.runs = Runs(self.runs.folder.parents[1], self.spec["fingerprint"], self.runs.selection)
        os.dup2(os.open(self.stderr, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND), 2)
        sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
        faulthandler.enable(2)
        try:
            function = _answered(pipe, self._load)
            while function is not None:
                _answered(pipe, self._evaluate, function, pipe.recv())
        except (EOFError, ConnectionError, KeyboardInterrupt):
            return
        finally:
            self.runs.close()

    def _load(self) -> Callable[..., Any]:
        file, _, name = self.spec["target"].rpartition(":")
        path = Path(self.spec["folder"], file)
        os.chdir(self.spec["folder"])
        sys.path[:0] = [str(path.parent), self.spec["folder"]]
        # Bytecode is trusted by size and whole seconds, so it can outlive a quick edit.
        sys.dont_write_bytecode = True
        spec = importlib.util.spec_from_file_location(path.stem, path)
        if spec is None:
            raise CorrsensError(f"{path} is no Python file")
        module = importlib.util.module_from_spec(spec)
        sys.modules.setdefault(path.stem, module)
        _guarded(lambda: exec(compile(path.read_bytes(), path, "exec"), vars(module)))
        self.guard.check()
        if not callable(function := getattr(module, name, None)):
            raise CorrsensError(f"{path} has no function {name!r}")
        return function

    def _evaluate(self, function: Callable[..., Any], points: Floats) -> None:
        vectorized, parameters = self.spec["vectorized"], self.spec["parameters"]
        parts = [points] if vectorized else points[:, None]
        if vectorized and len(points) == points.shape[1] > 1:
            # On a square array, a function of one point would give plausible nonsense.
            parts = [points[:1], points[1:]]
        for part in parts:
            self._progress[1] = time.monotonic()
            value = _guarded(function, part.copy() if vectorized else part[0].copy(), **parameters)
            self.guard.check()
            try:
                y, names = _outputs(value, len(part) if vectorized else None)
            except CorrsensError as error:
                hint = "; for a function of one point, set vectorized: false" if vectorized else ""
                raise CorrsensError(f"{self.spec['target']}: {error}{hint}") from None
            self.record(part, names, y)
            self._progress[0] += len(part)


class _ModelError(Exception):
    """The user's code raised. Its traceback is in the error output."""


def _answered(pipe: Connection, work: Callable[..., Any], *arguments: Any) -> Any:
    """Do some work with a fresh error output, and tell the job how it went. None if it failed."""
    os.ftruncate(2, 0)
    result = None
    try:
        result = work(*arguments)
    except _ModelError as error:
        pipe.send(str(error))
    except CorrsensError as error:
        pipe.send(CorrsensError(str(error)))
    else:
        pipe.send(None)
    return result


def _guarded(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    try:
        return function(*args, **kwargs)
    except (Exception, SystemExit) as error:
        frames = error.__traceback__ and error.__traceback__.tb_next
        os.write(2, "".join(traceback.format_exception(type(error), error, frames)).encode())
        raise _ModelError(f"raised {type(error).__name__}") from None


def _outputs(value: Any, runs: int | None) -> tuple[Floats, tuple[str, ...]]:
    """The outputs of a call on `runs` points, or on one point alone.

    A mapping or a tuple holds one output an entry, and an entry of a mapping may be a series.
    """
    if runs is None and isinstance(value, float):
        return np.array([[value]]), ("y",)

    def block(entry: Any) -> Floats:
        if runs is not None:
            require_in_order(entry)
        values = as_floats(entry, "the outputs")
        is_one_run = runs is None or (runs == 1 and values.ndim == 0)
        return as_outputs(values.reshape(1, -1) if is_one_run else values, runs or 1)[0]

    keys = list(value.keys()) if hasattr(value, "keys") else []
    if keys and (isinstance(value, Mapping) or all(isinstance(key, str) for key in keys)):
        blocks, names = [block(value[key]) for key in keys], []
        for key, values in zip(keys, blocks, strict=True):
            is_series = np.ndim(value[key]) > (runs is not None)
            names += [f"{key}[{n}]" for n in range(values.shape[1])] if is_series else [key]
        return as_outputs(np.hstack(blocks), runs or 1, names)
    y = (
        np.hstack([block(entry) for entry in value])
        if isinstance(value, tuple) and value
        else block(value)
    )
    return as_outputs(y, runs or 1)
