"""Where the calls of a model run, and what keeps them from disturbing each other.

Many simulators use fixed file names in their working folder. Two calls in one folder then read
each other's files, and give wrong outputs that look right.
"""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from corrsens._errors import CorrsensError, listing
from corrsens._files import layout
from corrsens._files.ledger import LEDGER
from corrsens._runs.habits import Habit, Habits
from corrsens._runs.locks import Lock, locked
from corrsens._runs.model_files import ModelFiles
from corrsens._runs.snapshot import MOST_ENTRIES, Snapshot, our_open_files
from corrsens._runs.spec import ModelSpec
from corrsens._runs.store import Runs

_CHANGE_OF_FOLDER = re.compile(r"""\b(?:cd|pushd)\s+(?:"([^"]+)"|'([^']+)'|([^\s;&|)'"]+))""")


class DisturbedError(Exception):
    """The folder changed while other calls may have run in it, so this call must be repeated."""


class Workdir:
    """``workdir: shared``: all calls run in the study's folder, and the user vouches for that."""

    is_private = False

    def __init__(self, files: ModelFiles) -> None:
        self._files = files
        # Variables that the model gets beside those of the job.
        self.environment: dict[str, str] = {}
        # Whether no other call can touch the files of the present one.
        self.is_alone = False

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait until a call may start, and hold that right while it runs."""
        yield

    def prepare(self, call: Path) -> Path:
        """The working folder for a call whose own files go into `call`."""
        return self._files.folder.start

    def require_undisturbed(self, *, has_outputs: bool) -> None:
        """Raise `DisturbedError` unless all that the call has given so far may be stored."""

    def close(self) -> None:
        pass


class PrivateWorkdir(Workdir):
    """``workdir: private``: each call runs among its own copies of the model's files."""

    is_private = True

    def __init__(self, files: ModelFiles) -> None:
        super().__init__(files)
        self.is_alone = True
        # The calls of one job follow each other, so they can share their temporary folder.
        self.environment = {"TMPDIR": tempfile.mkdtemp(prefix="corrsens-")}

    def prepare(self, call: Path) -> Path:
        return self._files.copy_to(call.absolute() / "workdir")

    def close(self) -> None:
        shutil.rmtree(self.environment["TMPDIR"], ignore_errors=True)


class WatchedWorkdir(Workdir):
    """No ``workdir``: calls run in the study's folder, side by side only while none writes there.

    The first call runs alone, and shows which kind the model is. Later calls are watched too,
    since a model may write only for some inputs. A change may then also be the user's, so it costs
    a repetition of the call, and counts as the model's habit only if it happens again.
    """

    def __init__(self, files: ModelFiles, spec: ModelSpec, runs: Runs, *, only_job: bool) -> None:
        super().__init__(files)
        self._habits, self._lock = Habits(runs.folder), runs.folder / "turn.lock"
        self._only_job = only_job
        self._folders = _working_folders(spec, files.folder.start)
        home = runs.store.resolve().parent
        ours = (layout.STORE, layout.WORK, layout.LOGS, layout.FAILED_CALLS, LEDGER)
        self._ignored = our_open_files() | {str(home / name) for name in ours}
        self._before: Snapshot | None = None
        self._on_trial = self._changed = self._changed_last_time = False

    @contextmanager
    def turn(self) -> Iterator[None]:
        while True:
            exclusive = self._habits.need_the_folder_alone()
            # The lock on the folder also keeps out the calls of other studies that lie in it.
            with (
                locked(self._files.folder.start, shared=not exclusive),
                locked(self._lock, shared=not exclusive) as lock,
            ):
                if exclusive != self._habits.need_the_folder_alone():
                    continue  # Another job has found out while this one waited.
                self.is_alone = self._only_job or (exclusive and lock is Lock.HELD)
                if exclusive and not self.is_alone:
                    raise CorrsensError(
                        "the model writes into the study's folder, and this file system has no "
                        "locks to keep its calls apart; run the study again, which then runs one "
                        "job at a time, or set `workdir: private`"
                    )
                self._begin(exclusive=exclusive)
                yield
                return

    def _begin(self, *, exclusive: bool) -> None:
        self._on_trial, self._changed_last_time, self._changed = exclusive, self._changed, False
        self._before = None
        if Habit.WRITES_IN_FOLDER not in self._habits:
            self._before = Snapshot(self._folders, self._ignored)
            if not self._before.is_whole:
                self._convict(f"it holds over {MOST_ENTRIES:,} files, too many to watch")

    def require_undisturbed(self, *, has_outputs: bool) -> None:
        if self._before is None or (self._changed and self.is_alone):
            return
        folder = self._files.folder.now()
        if folder != self._files.folder.start:
            return  # The calls before this one left it alone, and the job is about to stop.
        changes = Snapshot(self._folders, self._ignored).changes_since(self._before)
        if not changes:
            if has_outputs:  # A call that failed may not have come as far as its writing.
                self._habits.add(Habit.LEAVES_FOLDER_ALONE)
            return
        self._changed = True
        if self._on_trial or self._changed_last_time:
            names = [os.path.relpath(path, folder) for path in changes]
            what = "a file that came and went" if names == ["."] else listing(names, 3)
            self._convict(f"a call wrote or removed {what} there")
        if not self.is_alone:
            raise DisturbedError

    def _convict(self, cause: str) -> None:
        evidence = (
            f"Calls of the model run one at a time, since they could disturb each other in the "
            f"study's folder: {cause}. Under `model`, `workdir: private` gives each call a folder "
            f"of its own, and `workdir: shared` says that they can share this one."
        )
        self._habits.add(Habit.WRITES_IN_FOLDER, evidence)


def _working_folders(spec: ModelSpec, folder: Path) -> list[Path]:
    """The study's folder, and others in which the model may well work.

    Those are the folders of its scripts, and those to which its command changes.
    """
    others = [(folder / name).parent for name in spec.scripts]
    if spec.kind == "command":
        found = ("".join(groups) for groups in _CHANGE_OF_FOLDER.findall(spec.target))
        others += [folder / os.path.expandvars(Path(name).expanduser()) for name in found]
    return sorted({path.resolve() for path in (folder, *others) if path.is_dir()})


def make_workdir(spec: ModelSpec, files: ModelFiles, runs: Runs, *, only_job: bool) -> Workdir:
    """`only_job` promises that no other job of this study runs at the same time."""
    if spec.workdir == "private":
        return PrivateWorkdir(files)
    if spec.workdir == "shared":
        return Workdir(files)
    return WatchedWorkdir(files, spec, runs, only_job=only_job)
