"""The scratch folders of a model's jobs, and the finished runs that killed jobs left in them."""

import contextlib
import shutil
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil

from corrsens._arrays import Bools, Floats
from corrsens._models.spec import ModelSpec
from corrsens._store.atomic import read_json, write_json
from corrsens._store.index import Index
from corrsens._store.locks import Lock, locked
from corrsens._store.runs import RunStore

_SCRATCH, _LOCK, _OWNER = "chunks", "lock", "owner.json"


@contextmanager
def scratch_folder(runs: RunStore, rows: range) -> Iterator[Path]:
    """A folder for a job that works on these rows. It stays only if the job does not end well."""
    folder = runs.folder / _SCRATCH / f"{rows.start}-{rows.stop}-{uuid.uuid4().hex[:12]}"
    draft = folder.with_name(f".{folder.name}")
    draft.mkdir(parents=True)
    with locked(draft / _LOCK):
        me = psutil.Process()
        write_json(draft / _OWNER, [socket.gethostname(), me.pid, me.create_time()])
        draft.rename(folder)  # Nobody sees it before it is locked.
        yield folder
        shutil.rmtree(folder, ignore_errors=True)


def recover(spec: ModelSpec, runs: RunStore, rows: range) -> None:
    """Store what killed jobs have left.

    A job of an earlier attempt may still be at work on `rows`, on a cluster above all. Wait for it.
    """
    for folder in _scratch_folders(runs):
        patience = None if _overlaps(folder, rows) else 0
        # Another job may clear it away at any moment.
        with (
            contextlib.suppress(FileNotFoundError),
            locked(folder / _LOCK, patience=patience) as lock,
        ):
            if not _is_abandoned(folder, lock):
                continue
            for call in sorted(folder.glob("call-*")):
                for points, names, y in _finished_runs(call, spec, runs):
                    failures = runs.add_outputs(points, names, y, spec.worst_circumstances)
                    for row, failure in failures:
                        runs.add_failure(points[row], failure)
                runs.close()
                shutil.rmtree(call)
            # A released version has kept unreadable outputs here, and named them to the user.
            if not any(folder.glob("unread-*")):
                shutil.rmtree(folder, ignore_errors=True)


def recoverable(spec: ModelSpec, runs: RunStore, index: Index) -> Bools:
    """Which of the distinct points `recover` would store. This changes nothing."""
    found = np.zeros(len(index), dtype=bool)
    for folder in _scratch_folders(runs):
        with contextlib.suppress(FileNotFoundError):
            for call in folder.glob("call-*"):
                for points, names, y in _finished_runs(call, spec, runs):
                    found[index.find(points[runs.selection.usable(names, y)])[1]] = True
    return found


def _finished_runs(
    call: Path, spec: ModelSpec, runs: RunStore
) -> Iterator[tuple[Floats, tuple[str, ...], Floats]]:
    """The points, names and outputs that can be believed in the folder of a call."""
    from corrsens._models.call_files import left_over  # Few jobs need the readers of tables.

    if found := left_over(call, spec, runs):
        points, believed = found
        for part, names, y in believed.parts(runs):
            yield points[part], names, y


def _scratch_folders(runs: RunStore) -> list[Path]:
    return sorted((runs.folder / _SCRATCH).glob("[0-9]*"))


def _overlaps(folder: Path, rows: range) -> bool:
    if "-" not in folder.name:  # The name of a released version, which does not give the rows.
        return True
    start, stop, _ = folder.name.split("-")
    return int(start) < rows.stop and rows.start < int(stop)


def _is_abandoned(folder: Path, lock: Lock) -> bool:
    """Without locks, only a process on this machine can be seen to be gone."""
    if lock is not Lock.UNSUPPORTED:
        return lock is Lock.HELD
    if not (folder / _OWNER).exists():
        return False
    host, pid, started = read_json(folder / _OWNER)
    if host != socket.gethostname():
        return False
    try:
        owner = psutil.Process(pid)
        return owner.status() == psutil.STATUS_ZOMBIE or abs(owner.create_time() - started) > 1
    except psutil.NoSuchProcess:
        return True
