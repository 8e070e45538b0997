"""Seeing whether anything in a folder was written, made or removed."""

import contextlib
import os
import stat
from collections.abc import Collection
from pathlib import Path

import psutil

from corrsens._store import layout

# Ours: a look at this many takes about a quarter of a second, and each call needs two.
MOST_ENTRIES = 50_000
# Folders that other tools write into all the time.
_OTHER_TOOLS = {".git", ".hg", ".svn", ".snakemake", "__pycache__", ".ipynb_checkpoints"}


class Snapshot:
    """The state of some files, and of all that lies under some folders.

    It leaves out the paths in `ignored`, and what corrsens itself writes into `home`.
    """

    def __init__(self, places: Collection[str], home: Path, ignored: Collection[str]) -> None:
        self._stamps: dict[str, tuple[int, ...]] = {}
        self._passed_over: set[str] = set()
        waiting, visited, own = list(places), set(), f"{home}/"
        while waiting and len(self._stamps) <= MOST_ENTRIES:
            path = waiting.pop()
            if path in ignored or (path.startswith(own) and layout.is_ours(path[len(own) :])):
                self._passed_over.add(path)
                continue
            with contextlib.suppress(OSError):  # It has gone, or is not ours to read.
                status = os.stat(path)  # noqa: PTH116
                is_folder = stat.S_ISDIR(status.st_mode)
                if (
                    is_folder
                    and path not in (*places, str(home))
                    and _belongs_to_others(Path(path))
                ):
                    self._passed_over.add(path)
                elif (status.st_dev, status.st_ino) not in visited:  # Links may lead in a circle.
                    visited.add((status.st_dev, status.st_ino))
                    self._stamps[path] = status.st_ctime_ns, status.st_size, status.st_ino
                    if is_folder:
                        waiting += [entry.path for entry in os.scandir(path)]
        self.is_whole = len(self._stamps) <= MOST_ENTRIES

    def changes_since(self, earlier: "Snapshot") -> list[str]:
        """The paths that differ. A folder stands for a file in it that came and went."""
        if self._stamps == earlier._stamps:
            return []
        changed = {path for path, _ in self._stamps.items() ^ earlier._stamps.items()}
        others = self._passed_over ^ earlier._passed_over
        # A folder also changes with each entry that it gains or loses.
        explained = {str(Path(path).parent) for path in changed | others} | others
        return sorted(changed - explained)


def _belongs_to_others(folder: Path) -> bool:
    return folder.name in _OTHER_TOOLS or layout.is_results_folder(folder) or is_environment(folder)


def is_environment(folder: Path) -> bool:
    return any(os.path.exists(folder / mark) for mark in ("pyvenv.cfg", "conda-meta"))  # noqa: PTH110


def our_open_files() -> set[str]:
    """The files that the processes above this one write to, such as nohup.out."""
    paths = set()
    for process in psutil.Process().parents():
        with contextlib.suppress(psutil.Error):
            paths |= {f.path for f in process.open_files() if getattr(f, "mode", "w") != "r"}
    return paths
