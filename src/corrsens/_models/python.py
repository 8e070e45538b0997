"""A user's Python function as the model."""

import contextlib
import itertools
import multiprocessing
import operator
import os
import pickle
import tempfile
import time
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError, warn
from corrsens._models.base import UserModel
from corrsens._models.processes import exit_reason
from corrsens._models.replies import Replies
from corrsens._models.spec import ModelSpec
from corrsens._models.worker import Done, Request, Values, Worker, as_values
from corrsens._store.runs import Failure, RunStore

# While outputs pour in, they are stored together at least this often.
_SECONDS_A_BATCH = 0.05
# A job that woke for each quick run would take longer than the runs do.
_SECONDS_TO_GATHER = 0.0005
# Ours: before they are stored, the folder is looked through, which is slow if it has many files. So
# many times as long must pass before the next look. A run that takes longer is stored at once.
_PAUSES_A_LOOK = 10
_SECONDS_TO_EXIT = 5
_LEFT_RUNNING = (
    "The model's function has started a program in the background, where nothing waits for it. If "
    "the function reads that program's results, the stored ones may be unfinished: let it wait."
)


class _Started(NamedTuple):
    """A worker, as its job sees it."""

    process: BaseProcess
    requests: Connection
    replies: Replies


class PythonFunction(UserModel):
    def __init__(self, spec: ModelSpec, runs: RunStore, scratch: Path, *, only_job: bool) -> None:
        super().__init__(spec, runs, scratch, only_job=only_job)
        self._worker: _Started | None = None
        self._next_look = 0.0
        # The folder from which the module is imported. A solver may be started beside the module,
        # and must find the filled-in templates there. Without templates the module gets a copy
        # that is not reset, for what it keeps beside itself.
        self._module = self.private
        if self.private and not spec.templates:
            self._module = self.private_folder("module")
        if not spec.vectorized and (self.workdir.is_private or self.is_isolated):
            self.runs_per_call = 1  # Each run is a call of the function, and gets a folder.
        elif not spec.vectorized:
            self.takes_all, self.runs_per_call = True, None

    @property
    def is_cold(self) -> bool:  # type: ignore[override]
        """A new worker imports the module, and may load data or compile in its first call."""
        return self._worker is None

    @property
    def starts_anew(self) -> bool:
        return self._worker is None

    def run(self, numbers: Ints, points: Floats, answered: Bools) -> Failure | None:
        if self._module and self._module.has_changed_copies():
            self.stop()  # It may hold such a file open.
        worker = self._worker or self._start()
        limit = self.spec.timeout
        if limit and self.spec.vectorized:
            limit *= len(points)
        request = Request(points, self.prepare(int(numbers[0]), points[0]))
        worker.requests.send_bytes(pickle.dumps(request, protocol=5))  # It copies arrays less.
        stored = 0
        while True:
            values, done = self._receive(worker, limit)
            if values:
                began = time.monotonic()
                self.require_valid()
                self._next_look = began + (1 + _PAUSES_A_LOOK) * (time.monotonic() - began)
                first, stored = stored, stored + self._store(points[stored:], values)
                answered[first:stored] = True
            if isinstance(done, CorrsensError):  # Only now, since the runs before it are sound.
                raise done
            if done:
                return Failure(done.reason, self.tail()) if done.reason else None
            self.files.folder.require_in_place()

    def _store(self, points: Floats, values: list[Values]) -> int:
        """Store the outputs of the first of these points, and count them."""
        count = 0
        for (names, stderr), alike in itertools.groupby(values, operator.itemgetter(0, 2)):
            y = np.frombuffer(b"".join(content for _, content, _ in alike)).reshape(-1, len(names))
            self.record(points[count : count + len(y)], names, y, stderr)
            count += len(y)
        return count

    def _start(self) -> _Started:
        folder = self.files.folder.start
        if self._module:
            self._module.forget_adopted()
            self._module.reset()
            folder = self._module.place
        context = multiprocessing.get_context("fork")
        theirs, ours = context.Pipe(duplex=False)
        reading, writing = os.pipe()
        self.stderr = self.stderr.absolute()

        def serve() -> None:
            ours.close()
            os.close(reading)
            os.environ.update(self.workdir.environment)
            tempfile.tempdir = None
            Worker(self.spec, theirs, writing, self.tail).serve(folder, self.stderr)

        process = context.Process(target=serve)
        process.start()
        theirs.close()
        os.close(writing)
        self._worker = worker = _Started(process, ours, Replies(reading))
        _, done = self._receive(worker, None)
        if isinstance(done, CorrsensError):
            raise done
        if done and done.reason:
            self.require_valid(has_outputs=False)
            hint = " (in a private folder, which has only the watched files; see depends_on)"
            raise CorrsensError(
                f"loading {self.spec.target} {done.reason}"
                f"{hint if self.workdir.is_private else ''}:\n{self.tail()}"
            )
        if self._module:
            self._module.adopt_new_files()
        return worker

    def _receive(
        self, worker: _Started, limit: float | None
    ) -> tuple[list[Values], Done | CorrsensError | None]:
        """Wait for the worker, and take all that it has sent. Only its last reply ends a call."""
        began, replies = time.monotonic(), list[Any]()
        with contextlib.suppress(EOFError):  # The worker has died.
            while not (replies := worker.replies.receive(0.05)):
                if not worker.process.is_alive() and not worker.replies.has_more():
                    raise EOFError
                if limit is not None and time.monotonic() - began > limit:
                    self.stop()
                    return [], Done(f"timed out after {limit:g} s")
            deadline = max(time.monotonic() + _SECONDS_A_BATCH, self._next_look)
            while not isinstance(replies[-1], Done | CorrsensError) and time.monotonic() < deadline:
                time.sleep(_SECONDS_TO_GATHER)
                if not (more := worker.replies.receive(max(0, self._next_look - time.monotonic()))):
                    break
                replies += more
        if replies and isinstance(replies[-1], Done | CorrsensError):
            return [*map(as_values, replies[:-1])], replies[-1]
        if replies:
            return [*map(as_values, replies)], None
        worker.process.join(1)
        self.stop()
        return [], Done(exit_reason(worker.process.exitcode or 0))

    def stop(self) -> None:
        super().stop()
        if worker := self._worker:
            worker.process.join()
            worker.requests.close()
            worker.replies.close()
            self._worker = None

    def forget(self) -> None:
        if worker := self._worker:
            if self.processes.has_orphans(beside=worker.process.pid):
                warn(_LEFT_RUNNING)
            worker.requests.close()
            worker.process.join(_SECONDS_TO_EXIT)
            if worker.process.is_alive():
                self.stop()
            else:
                worker.replies.close()
                self._worker = None

    def close(self) -> None:
        self.forget()
        super().close()
