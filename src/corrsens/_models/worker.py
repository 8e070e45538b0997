"""The process in which a user's Python function runs.

A crash or a hang in compiled code then fails one run, and not the job. The worker only computes;
the job decides what is stored.
"""

import faulthandler
import importlib.util
import math
import os
import signal
import sys
import traceback
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from corrsens._arrays import Floats, as_floats
from corrsens._errors import CorrsensError
from corrsens._methods.outputs.outputs import as_outputs, columns_of, require_in_order
from corrsens._models.replies import send, send_number
from corrsens._models.spec import ModelSpec


class Request(NamedTuple):
    points: Floats
    folder: Path


# The outputs of the next runs of a request: their names, their values, and any error output. A
# class or an array would take several times as long to send.
Values = tuple[tuple[str, ...], bytes, str]


def as_values(reply: Values | Floats) -> Values:
    """Runs that each gave a plain number arrive as an array."""
    return reply if isinstance(reply, tuple) else (("y",), reply.tobytes(), "")


class Done(NamedTuple):
    """The end of the loading or of a request, with the reason if the user's code failed."""

    reason: str | None = None


class _ModelError(Exception):
    """The user's code raised. Its traceback is in the error output."""


class Worker:
    def __init__(
        self, spec: ModelSpec, requests: Connection, replies: int, tail: Callable[[], str]
    ) -> None:
        self._spec, self._requests, self._replies, self._tail = spec, requests, replies, tail
        self._function: Callable[..., Any] | None = None

    def serve(self, folder: Path, stderr: Path) -> None:
        """Load the function in `folder`, and answer requests until the pipe closes."""
        # To die at once gives no handler the chance to return an unfinished value.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        os.dup2(os.open(stderr, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND), 2)
        sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
        faulthandler.enable(2)
        # Forked workers would otherwise all draw the same "random" numbers.
        np.random.seed()  # noqa: NPY002
        try:
            self._answer(self._load, folder)
            while self._function is not None:
                self._answer(self._evaluate, self._requests.recv())
        except (EOFError, ConnectionError):
            return

    def _answer(self, work: Callable[[Any], None], argument: Any) -> None:
        """Do some work with a fresh error output, and tell the job how it went."""
        os.ftruncate(2, 0)
        try:
            work(argument)
        except _ModelError as error:
            send(self._replies, Done(str(error)))
        except CorrsensError as error:
            send(self._replies, CorrsensError(str(error)))
        else:
            send(self._replies, Done())

    def _load(self, folder: Path) -> None:
        file, _, name = self._spec.target.rpartition(":")
        path = folder / file
        os.chdir(folder)
        sys.path[:0] = [str(path.parent), str(folder), self._spec.folder]
        # Bytecode is trusted by size and whole seconds, so it can outlive a quick edit.
        sys.dont_write_bytecode = True
        spec = importlib.util.spec_from_file_location(path.stem, path)
        if spec is None:
            raise CorrsensError(f"{path} is no Python file")
        module = importlib.util.module_from_spec(spec)
        sys.modules.setdefault(path.stem, module)
        _guarded(lambda: exec(compile(path.read_bytes(), path, "exec"), vars(module)))
        if not callable(getattr(module, name, None)):
            raise CorrsensError(f"{Path(self._spec.folder, file)} has no function {name!r}")
        self._function = getattr(module, name)

    def _evaluate(self, request: Request) -> None:
        assert self._function is not None
        points, vectorized = request.points, self._spec.vectorized
        if self._spec.workdir == "private":
            os.chdir(request.folder)
        parts = [points] if vectorized else points
        if vectorized and len(points) == points.shape[1] > 1:
            # On a square array, a function of one point would give plausible nonsense.
            parts = [points[:1], points[1:]]
        for part in parts:
            value = _guarded(self._function, part.copy(), **self._spec.parameters)
            if not vectorized and isinstance(value, float) and math.isfinite(value):
                send_number(self._replies, value)  # the usual, quickly
                continue
            try:
                y, names = _outputs(value, len(part) if vectorized else None)
            except CorrsensError as error:
                hint = "; for a function of one point, set vectorized: false" if vectorized else ""
                raise CorrsensError(f"{self._spec.target}: {error}{hint}") from None
            stderr = "" if np.isfinite(y).all() else self._tail()
            send(self._replies, (names, y.tobytes(), stderr))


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
    if runs is not None:
        require_in_order(value)

    def block(entry: Any) -> Floats:
        if runs is not None:
            require_in_order(entry)
        values = as_floats(entry, "the outputs")
        is_one_run = runs is None or (runs == 1 and values.ndim == 0)
        return as_outputs(values.reshape(1, -1) if is_one_run else values, runs or 1)[0]

    keys = list(value.keys()) if hasattr(value, "keys") else []
    if keys and (isinstance(value, Mapping) or all(isinstance(key, str) for key in keys)):
        blocks, entries = [block(value[key]) for key in keys], []
        for key, values in zip(keys, blocks, strict=True):
            is_series = np.ndim(value[key]) > (runs is not None)
            entries.append((str(key), values.shape[1] if is_series else None))
        return np.hstack(blocks), columns_of(tuple(entries))
    y = (
        np.hstack([block(entry) for entry in value])
        if isinstance(value, tuple) and value
        else block(value)
    )
    return as_outputs(y, runs or 1)
