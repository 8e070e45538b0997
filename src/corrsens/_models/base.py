"""What the kinds of model have in common."""

import shutil
import uuid
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError, listing, warn
from corrsens._models.model_files import ModelFiles
from corrsens._models.private_folder import PrivateFolder
from corrsens._models.processes import Descendants
from corrsens._models.spec import ModelSpec
from corrsens._models.workdir import DisturbedError, Workdir
from corrsens._store import layout
from corrsens._store.model_behaviour import Behaviour
from corrsens._store.runs import Failure, RunStore

_TAIL_BYTES, _TAIL_LINES = 2000, 12
# Ours: no further failed call is kept once there are so many, or they hold so much.
_MOST_KEPT, _MOST_KEPT_BYTES = 100, 100 * 2**20
# Ours: if files are written and restored during a job's first so many calls, the model does it,
# as with `chmod +x solver && ./solver`.
_TOUCHES_BY_THE_MODEL = 3


class Outcome(NamedTuple):
    """How a call ended: which runs got an answer, be it NaN, and why the others got none."""

    answered: Bools
    failure: Failure | None = None
    # Whether the first run without an answer is known to be the one that failed.
    first_is_culprit: bool = False


class Model(ABC):
    """A model that stores each run as soon as it has the outputs."""

    # The runs in one call; None lets the duration of the calls decide.
    runs_per_call: int | None = None
    # Whether a call may have any size, since its runs are cheap or are stored one by one.
    takes_all = False
    # Whether the next call also pays for a start that the later ones are spared.
    is_cold = False

    def __init__(self, spec: ModelSpec, runs: RunStore) -> None:
        self.spec, self.runs = spec, runs
        self._circumstances = spec.worst_circumstances  # Those of the latest call.

    @abstractmethod
    def call(self, numbers: Ints, points: Floats) -> Outcome:
        """Run the points with these run numbers."""

    def forget(self) -> None:
        """Make sure that the next call starts a new process."""
        return

    def suspects(self, rows: Ints, *, after_progress: bool) -> list[Ints]:
        """Divide the rows that a failed call left, so as to find the culprit."""
        return np.array_split(rows, 2)

    def fail(self, point: Floats, failure: Failure) -> None:
        """Record that a run of the latest call has failed."""
        self.runs.add_failure(point, failure)

    def folder_note(self) -> str:
        """Keep the private folder of the latest call, if any, and give the words that name it."""
        return ""

    def record(self, points: Floats, names: Sequence[str], y: Floats, stderr: str = "") -> None:
        for row, failure in self.runs.add_outputs(points, names, y, self._circumstances, stderr):
            self.fail(points[row], failure)

    def close(self) -> None:
        self.runs.close()


class UserModel(Model):
    """A program or function of the user's: it has files, a working folder and processes."""

    def __init__(self, spec: ModelSpec, runs: RunStore, scratch: Path, *, only_job: bool) -> None:
        super().__init__(spec, runs)
        self.scratch, self.runs_per_call = scratch, spec.runs_per_call
        # Whether the check by repetition has shown that each run needs a process of its own.
        self.is_isolated = spec.recheck and Behaviour.REMEMBERS_RUNS in runs.behaviour
        if self.is_isolated:
            self.runs_per_call = 1
        self.stderr, self.stdout = scratch / "stderr.txt", scratch / "stdout.txt"
        self.files, self.processes = ModelFiles(spec), Descendants()
        self.workdir = Workdir(self.files, spec, runs, only_job=only_job)
        # The folder of the latest call, its first run, and where it went if it was kept.
        self.call_folder, self._first_run = scratch / "none", 0
        self._kept: Path | None = None
        self._touches, self._was_ever_untouched = 0, False
        self.private = self.private_folder("workdir") if self.workdir.is_private else None

    def private_folder(self, name: str) -> PrivateFolder:
        return PrivateFolder(self.scratch / name, self.files, self.spec.templates)

    def call(self, numbers: Ints, points: Floats) -> Outcome:
        answered = np.zeros(len(points), dtype=bool)
        while True:
            rest = np.flatnonzero(~answered)
            left = points[rest] if answered.any() else points  # A copy of many is slow.
            with self.workdir.turn():
                self._begin(int(numbers[rest[0]]))
                self._circumstances = self._circumstances._replace(
                    side_by_side=self.workdir.is_side_by_side,
                    in_shared_call=len(rest) > 1 or not self.starts_anew,
                    after_disturbance=self.runs.behaviour.has_been_disturbed(),
                )
                progress = np.zeros(len(rest), dtype=bool)
                try:
                    failure = self.run(numbers[rest], left, progress)
                    if failure:
                        self._require_fair_failure()
                except DisturbedError:
                    self.stop()
                    answered[rest] = progress
                    continue
                except BaseException:
                    self.stop()
                    raise
            answered[rest] = progress
            return Outcome(answered, failure, first_is_culprit=self.takes_all)

    @property
    def starts_anew(self) -> bool:
        """Whether the next call gets a process that has made no run yet."""
        return True

    @abstractmethod
    def run(self, numbers: Ints, points: Floats, answered: Bools) -> Failure | None:
        """Make one call, store what it gives, and mark those runs in `answered`."""

    def prepare(self, number: int, point: Floats) -> Path:
        """Give the working folder of a call, with the templates filled in for its only run."""
        if self.private is None:
            return self.files.folder.start
        self.private.reset({"run": number} | self.spec.values(point))
        return self.private.place

    def stop(self) -> None:
        """End all that the model has started."""
        self.processes.kill()

    def _begin(self, first_run: int) -> None:
        self.files.folder.require_in_place()
        self.files.require_unchanged()
        self.remove_call_folder()
        if self.is_isolated:
            self.forget()
        if self.starts_anew:
            self.workdir.empty_temporary_folder()
        self.call_folder = self.scratch / f"call-{uuid.uuid4().hex[:12]}"
        self._first_run, self._kept = first_run, None

    def require_valid(self, *, has_outputs: bool = True) -> None:
        """Call this before anything is stored: the model must be the same, and undisturbed."""
        self._require_untouched()
        self.workdir.require_undisturbed(has_outputs=has_outputs)

    def _require_untouched(self) -> None:
        """A file that was edited and restored during a call may have been read in between."""
        touched, behaviour = self.files.require_unchanged(), self.runs.behaviour
        touched = [name for name in touched if not behaviour.touches(name)]
        self._touches = self._touches + 1 if touched else 0
        if not touched:
            self._was_ever_untouched = True
            return
        if self._touches < _TOUCHES_BY_THE_MODEL:
            raise DisturbedError
        what = f"{listing(touched)} was written and restored during {self._touches} calls in a row"
        if self._was_ever_untouched:
            raise CorrsensError(
                f"{what}, whose runs are not stored; leave it alone, and run the study again. If "
                f"the model itself does that, set `workdir: private`"
            )
        warn(
            f"{what}. That is taken for the model's own doing. If somebody else edited it, runs "
            f"may be wrong; `corrsens set-aside STUDY` has them made again."
        )
        for name in touched:
            behaviour.add_touched(name)

    def _require_fair_failure(self) -> None:
        """A failure counts against the model only if its surroundings did not cause it."""
        self.files.folder.require_in_place()
        self.require_valid(has_outputs=False)
        for folder in (self.scratch, self.files.folder.start):
            if shutil.disk_usage(folder).free == 0:
                raise CorrsensError(
                    f"the disk of {folder.absolute()} is full, so the model could not write. The "
                    f"stored runs are kept; make room, and run the study again"
                )

    def fail(self, point: Floats, failure: Failure) -> None:
        super().fail(point, failure._replace(reason=failure.reason + self.folder_note()))

    def folder_note(self) -> str:
        if self.private is None:
            return ""
        if self._kept is None and _is_full(self._failed_calls):
            return f" (its folder is not kept, since {self._failed_calls} is full; delete that)"
        return f" (its folder is kept: {self.keep_call_folder()})"

    @property
    def _failed_calls(self) -> Path:
        return self.runs.store.absolute().parent / layout.FAILED_CALLS

    def keep_call_folder(self) -> Path:
        if self._kept is None:
            name = self.call_folder.name.replace("call", f"run-{self._first_run}")
            self._kept = self._failed_calls / name
            self._failed_calls.mkdir(exist_ok=True)
            self.call_folder.mkdir(exist_ok=True)
            shutil.move(self.call_folder, self._kept)
            if self.private:
                self.private.save(self._kept)
        return self._kept

    def remove_call_folder(self) -> None:
        shutil.rmtree(self.call_folder, ignore_errors=True)

    def tail(self) -> str:
        """The end of the model's error output, or else of its other output."""
        for path in (self.stderr, self.stdout):
            if path.exists() and (size := path.stat().st_size):
                with path.open("rb") as file:
                    file.seek(max(0, size - _TAIL_BYTES))
                    lines = file.read().decode(errors="replace").strip().splitlines()
                return "\n".join(lines[-_TAIL_LINES:])
        return ""

    def close(self) -> None:
        self.workdir.close()
        self.files.folder.close()
        super().close()


def _is_full(failed_calls: Path) -> bool:
    if len(list(failed_calls.glob("*"))) >= _MOST_KEPT:
        return True
    return sum(path.lstat().st_size for path in failed_calls.rglob("*")) >= _MOST_KEPT_BYTES
