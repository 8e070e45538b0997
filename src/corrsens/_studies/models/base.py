"""What the kinds of model have in common."""

import contextlib
import signal
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from corrsens._core.arrays import Bools, Floats, Ints
from corrsens._core.errors import CorrsensError
from corrsens._files.checksum import checksum
from corrsens._studies.spec import ModelSpec
from corrsens._studies.store import Failure, Runs

_TAIL_BYTES, _TAIL_LINES = 2000, 12


class Outcome(NamedTuple):
    """How a call ended: which runs got an answer, be it NaN, and why the others got none."""

    answered: Bools
    failure: Failure | None = None
    # Whether the first run without an answer is known to be the one that failed.
    first_is_culprit: bool = False


class Model(ABC):
    """A model that stores each run as soon as it has the outputs."""

    # Whether a call may have any size, since its runs are cheap or are stored one by one.
    takes_all = False

    def __init__(self, spec: ModelSpec, runs: Runs, scratch: Path) -> None:
        self.spec, self.runs, self.scratch = spec, runs, scratch
        self.stderr, self.stdout = scratch / "stderr.txt", scratch / "stdout.txt"
        self.guard = Unchanged(spec)

    @abstractmethod
    def call(self, numbers: Ints, points: Floats) -> Outcome:
        """Run the points with these run numbers."""

    def suspects(self, rows: Ints, *, after_progress: bool) -> list[Ints]:
        """Divide the rows that a failed call left, so as to find the culprit."""
        return np.array_split(rows, 2)

    def recover(self) -> None:  # noqa: B027
        """Store what a killed job has left in the scratch folder. Most models leave nothing."""

    def close(self) -> None:
        self.runs.close()

    def record(self, points: Floats, names: Sequence[str], y: Floats) -> None:
        """Store all that has any value, since a study may select other outputs later."""
        finite = np.isfinite(y)
        if finite.all():
            self.runs.add(points, names, y)
            return
        if (some := finite.any(axis=1)).any():
            self.runs.add(points[some], names, y[some])
        columns, stderr = self.runs.selection.columns(names), self.tail()
        for row in np.flatnonzero(~self.runs.selection.usable(names, y)):
            name = next(name for name, n in columns.items() if not finite[row, n])
            failure = Failure(f"gave NaN, infinity or no number for {name!r}", stderr)
            self.runs.add_failure(points[row], failure)

    def tail(self) -> str:
        """The end of the model's error output, or else of its other output."""
        for path in (self.stderr, self.stdout):
            if path.exists() and (size := path.stat().st_size):
                with path.open("rb") as file:
                    file.seek(max(0, size - _TAIL_BYTES))
                    lines = file.read().decode(errors="replace").strip().splitlines()
                return "\n".join(lines[-_TAIL_LINES:])
        return ""


def exit_reason(code: int) -> str:
    if code < 0:
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"
    return f"exited with status {code}"


def kill_tree(pid: int) -> None:
    """Kill a process of ours with all that it started, parents first so that none starts more."""
    with contextlib.suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


class Unchanged:
    """A guard that the outputs of an edited model are not stored under the old fingerprint."""

    def __init__(self, spec: ModelSpec) -> None:
        self._files = {Path(spec["folder"], name): value for name, value in spec["files"].items()}
        self._seen: dict[Path, tuple[int, int]] = {}

    def check(self) -> None:
        for path, expected in self._files.items():
            status = path.stat() if path.exists() else None
            stamp = (status.st_ctime_ns, status.st_size) if status else (0, -1)
            if self._seen.get(path) != stamp and (not status or checksum(path) != expected):
                raise CorrsensError(
                    f"{path}, on which the model depends, changed while the study was running; "
                    f"run the study again to use the new model"
                )
            self._seen[path] = stamp
