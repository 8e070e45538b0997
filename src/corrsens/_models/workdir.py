"""Where the calls of a model run, and what keeps them from disturbing each other.

Many simulators use fixed file names in their working folder. Two calls in one folder then read
each other's files, and give wrong outputs that look right.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from corrsens._errors import CorrsensError, listing
from corrsens._models.folder_snapshot import MOST_ENTRIES, Snapshot, our_open_files
from corrsens._models.model_files import ModelFiles
from corrsens._models.spec import ModelSpec
from corrsens._store.locks import Lock, locked
from corrsens._store.model_behaviour import Behaviour
from corrsens._store.runs import RunStore


class DisturbedError(Exception):
    """Something else may have changed the files of this call, so it must be repeated."""


class Workdir:
    """With ``workdir: private``, each call runs among its own copies of the model's files.

    Calls that have places in common run side by side only while none writes there. The first call
    runs alone, and shows which kind the model is. Later calls are watched too, since a model may
    write only for some inputs. A change may then also be the user's, so it costs a repetition of
    the call, and counts as the model's habit only if it happens again. With ``workdir: shared``
    the user vouches for the model, and nothing is watched.

    `only_job` promises that no other job of this study runs at the same time.
    """

    def __init__(
        self, files: ModelFiles, spec: ModelSpec, runs: RunStore, *, only_job: bool
    ) -> None:
        self._files, self._places, self._only_job = files, spec.shared_places, only_job
        self._behaviour, self._lock = runs.behaviour, runs.folder / "turn.lock"
        self._home, self._open_files = runs.store.resolve().parent, our_open_files()
        self._before: Snapshot | None = None
        self._on_trial = self._changed = self._changed_last_time = False
        self.is_private = spec.workdir == "private"
        # Whether no other call is known to be able to touch the files of the present one.
        self.is_alone = True
        self.environment = {}
        if self.is_private or not (only_job or spec.workdir == "shared"):
            self.environment["TMPDIR"] = tempfile.mkdtemp(prefix="corrsens-")

    @property
    def is_side_by_side(self) -> bool:
        """Whether other calls may be running now, in whatever folder."""
        return not (self._only_job or (self._places and self.is_alone))

    def empty_temporary_folder(self) -> None:
        """What one call leaves there must not reach the next."""
        for folder in self.environment.values():
            for path in Path(folder).glob("*"):
                if path.is_dir() and not path.is_symlink():
                    shutil.rmtree(path, ignore_errors=True)
                else:
                    path.unlink(missing_ok=True)

    def close(self) -> None:
        for folder in self.environment.values():
            shutil.rmtree(folder, ignore_errors=True)

    def _snapshot(self) -> Snapshot:
        return Snapshot(self._places, self._home, self._open_files)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait until a call may start, and hold that right while it runs."""
        if not self._places:
            yield
            return
        while True:
            exclusive = self._behaviour.need_the_folder_alone()
            # The lock on the folder also keeps out the calls of other studies that lie in it.
            with (
                locked(self._files.folder.start, shared=not exclusive),
                locked(self._lock, shared=not exclusive) as lock,
            ):
                if exclusive != self._behaviour.need_the_folder_alone():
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
        if Behaviour.WRITES_IN_FOLDER not in self._behaviour:
            self._before = self._snapshot()
            if not self._before.is_whole:
                self._convict(f"its folders hold over {MOST_ENTRIES:,} files, too many to watch")

    def require_undisturbed(self, *, has_outputs: bool) -> None:
        """Raise `DisturbedError` unless all that the call has given so far may be stored."""
        if self._before is None or (self._changed and self.is_alone):
            return
        folder = self._files.folder.now()
        if folder != self._files.folder.start:
            return  # The calls before this one left it alone, and the job is about to stop.
        changes = self._snapshot().changes_since(self._before)
        if not changes:
            if has_outputs:  # A call that failed may not have come as far as its writing.
                self._behaviour.add(Behaviour.LEAVES_FOLDER_ALONE)
            return
        self._changed = True
        if self._on_trial or self._changed_last_time:
            names = [os.path.relpath(path, folder) for path in changes]
            what = "a file that came and went" if names == ["."] else listing(names, 3)
            self._convict(f"a call wrote or removed {what}")
        if not self.is_alone:
            raise DisturbedError

    def _convict(self, cause: str) -> None:
        advice = "`workdir: private` gives each call a folder of its own"
        if self.is_private:
            advice = "relative paths to its scripts and folders would keep the calls private"
        self._behaviour.add(
            Behaviour.WRITES_IN_FOLDER,
            f"Calls of the model run one at a time, since they could disturb each other: {cause}. "
            f"Under `model`, {advice}, and `workdir: shared` says that they can share.",
        )
