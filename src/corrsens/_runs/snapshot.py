"""Seeing whether anything in a folder was written, made or removed."""

import contextlib
import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

import psutil

from corrsens._files.layout import is_results_folder

# Ours: a look at this many takes about a quarter of a second, and each call needs two.
MOST_ENTRIES = 50_000
# Folders that other tools write into all the time.
_OTHER_TOOLS = {".git", ".hg", ".svn", ".snakemake", "__pycache__", ".ipynb_checkpoints"}
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")


class _Stamp(NamedTuple):
    changed_ns: int
    size: int
    inode: int


class Snapshot:
    """The state of all that lies under some folders, except the paths in `ignored`."""

    def __init__(self, folders: Iterable[Path], ignored: Collection[str]) -> None:
        self._stamps: dict[str, _Stamp] = {}
        self._passed_over: set[str] = set()
        waiting, visited = [str(folder) for folder in folders], set()
        while waiting and len(self._stamps) <= MOST_ENTRIES:
            folder = waiting.pop()
            with contextlib.suppress(OSError):  # It has gone, or is not ours to read.
                status = os.stat(folder)  # noqa: PTH116
                if (status.st_dev, status.st_ino) not in visited:  # Links may lead in a circle.
                    visited.add((status.st_dev, status.st_ino))
                    self._stamps[folder] = _stamp(status)
                    waiting += self._scan(folder, ignored)
        self.is_whole = len(self._stamps) <= MOST_ENTRIES

    def _scan(self, folder: str, ignored: Collection[str]) -> list[str]:
        """Stamp the files of one folder, and give its subfolders."""
        subfolders = []
        for entry in list(os.scandir(folder)):
            if entry.path in ignored or (entry.is_dir() and _belongs_to_others(Path(entry.path))):
                self._passed_over.add(entry.path)
            elif entry.is_dir():
                subfolders.append(entry.path)
            else:
                with contextlib.suppress(OSError):
                    self._stamps[entry.path] = _stamp(entry.stat(follow_symlinks=entry.is_file()))
        return subfolders

    def changes_since(self, earlier: "Snapshot") -> list[str]:
        """The paths that differ. A folder stands for a file in it that came and went."""
        if self._stamps == earlier._stamps:
            return []
        changed = {path for path, _ in self._stamps.items() ^ earlier._stamps.items()}
        others = self._passed_over ^ earlier._passed_over
        # A folder also changes with each entry that it gains or loses.
        explained = {str(Path(path).parent) for path in changed | others} | others
        return sorted(changed - explained)


def _stamp(status: os.stat_result) -> _Stamp:
    return _Stamp(status.st_ctime_ns, status.st_size, status.st_ino)


def _belongs_to_others(folder: Path) -> bool:
    return (
        folder.name in _OTHER_TOOLS
        or is_results_folder(folder)
        or any((folder / mark).exists() for mark in _ENVIRONMENT_MARKS)
    )


def our_open_files() -> set[str]:
    """The files that the processes above this one write to, such as nohup.out."""
    paths = set()
    for process in psutil.Process().parents():
        with contextlib.suppress(psutil.Error):
            paths |= {f.path for f in process.open_files() if getattr(f, "mode", "w") != "r"}
    return paths
