"""What the kinds of model have in common."""

import contextlib
import hashlib
import signal
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from corrsens._core.arrays import Bools, Floats, Ints
from corrsens._core.errors import CorrsensError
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

    def __init__(self, spec: ModelSpec, runs: Runs, scratch: Path) -> None:
        self.spec, self.runs, self.scratch = spec, runs, scratch
        self.stderr = scratch / "stderr.txt"

    @abstractmethod
    def call(self, numbers: Ints, points: Floats) -> Outcome:
        """Run the points with these run numbers."""

    def calls(self, rows: Ints) -> list[Ints]:
        """Divide rows into calls."""
        size = self.spec["runs_per_call"] or len(rows)
        return [rows[start : start + size] for start in range(0, len(rows), size)]

    def suspects(self, rows: Ints, *, after_progress: bool) -> list[Ints]:
        """Divide the rows that a failed call left, so as to find the culprit."""
        return np.array_split(rows, 2)

    def recover(self) -> None:  # noqa: B027
        """Store what a killed job has left in the scratch folder. Most models leave nothing."""

    def close(self) -> None:
        self.runs.close()

    def record(self, points: Floats, names: Sequence[str], y: Floats) -> None:
        if np.isfinite(y).all():
            self.runs.add(points, names, y)
            return
        finite, stderr = np.isfinite(y).all(axis=1), self.tail()
        if finite.any():
            self.runs.add(points[finite], names, y[finite])
        for point, row in zip(points[~finite], y[~finite], strict=True):
            name = names[int(np.isfinite(row).argmin())]
            self.runs.add_failure(
                point, Failure(f"gave NaN, infinity or no number for {name!r}", stderr)
            )

    def tail(self) -> str:
        """The end of the model's error output."""
        if not self.stderr.exists():
            return ""
        with self.stderr.open("rb") as file:
            file.seek(max(0, self.stderr.stat().st_size - _TAIL_BYTES))
            return "\n".join(
                file.read().decode(errors="replace").strip().splitlines()[-_TAIL_LINES:]
            )


def exit_reason(code: int) -> str:
    if code < 0:
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"
    return f"exited with status {code}"


def kill_tree(pid: int, *, spare_root: bool = False) -> None:
    """Kill a process of ours with all that it started, parents first so that none starts more."""
    with contextlib.suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)][spare_root:]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise CorrsensError(f"cannot read {path}: {error.strerror}") from None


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
