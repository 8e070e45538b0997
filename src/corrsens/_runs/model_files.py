"""The files that make up a model, while it runs: where they are, and that they stay as they are."""

import filecmp
import os
import shutil
from pathlib import Path

from corrsens._errors import CorrsensError
from corrsens._files.checksum import checksum
from corrsens._runs.snapshot import is_environment
from corrsens._runs.spec import ModelSpec

# Ours: copying more than this for each call would take longer than starting a program does.
_LARGEST_COPY = 16 * 2**20


class FollowedFolder:
    """A folder that is held open, so that it is found again if somebody moves it."""

    def __init__(self, path: Path) -> None:
        try:
            self._descriptor = os.open(path, os.O_RDONLY)
        except FileNotFoundError:
            raise CorrsensError(
                f"the folder {path} is gone; if it was moved, run the study again from there"
            ) from None
        self.start = path.resolve()

    def now(self) -> Path:
        if self.start.exists() and os.path.samestat(self.start.stat(), os.stat(self._descriptor)):  # noqa: PTH116
            return self.start
        back = os.open(".", os.O_RDONLY)
        try:
            os.fchdir(self._descriptor)
            return Path.cwd()
        except FileNotFoundError:
            raise CorrsensError(f"{self.start} was deleted while the study was running") from None
        finally:
            os.fchdir(back)
            os.close(back)

    def require_in_place(self) -> None:
        if (place := self.now()) != self.start:
            raise CorrsensError(
                f"{self.start} was moved to {place} while the study was running. The stored runs "
                f"are kept; run the study again from there"
            )

    def close(self) -> None:
        os.close(self._descriptor)


class ModelFiles:
    """The watched files of a model, in the study's folder."""

    def __init__(self, spec: ModelSpec) -> None:
        self.folder = FollowedFolder(Path(spec.folder))
        self._checksums = spec.files
        self._environments = [p.name for p in self.folder.start.iterdir() if is_environment(p)]
        self._seen: dict[str, tuple[int, int]] = {}

    def require_unchanged(self) -> None:
        """The outputs of an edited model must not be stored under the old fingerprint."""
        folder = self.folder.now()
        for name, expected in self._checksums.items():
            path = folder / name
            status = path.stat() if path.exists() else None
            stamp = (status.st_ctime_ns, status.st_size) if status else (0, -1)
            if self._seen.get(name) != stamp and (not status or checksum(path) != expected):
                raise CorrsensError(
                    f"{path}, on which the model depends, changed while the study was running; "
                    f"run the study again to use the new model. If the model itself rewrites it, "
                    f"set `workdir: private`, which gives each call a copy"
                )
            self._seen[name] = stamp

    def copy_to(self, root: Path, cache: Path) -> Path:
        """Lay the files out under `root`, and give the folder that stands for the study's.

        That folder lies deep enough for a path such as ../data/table.csv to stay under `root`.
        Large files are links to copies in `cache`, which are made anew only if a call changes them.
        """
        folder = self.folder.now()
        names = [name for name in self._checksums if not Path(name).is_absolute()]
        depth = max((Path(name).parts.count("..") for name in names), default=0)
        place = root.joinpath(*folder.parts[max(1, len(folder.parts) - depth) :])
        place.mkdir(parents=True)
        for n, name in enumerate(names):
            source, target, copy = folder / name, place / name, cache / str(n)
            target.parent.mkdir(parents=True, exist_ok=True)
            if source.stat().st_size <= _LARGEST_COPY:
                shutil.copy2(source, target)
                continue
            if not copy.exists() or not filecmp.cmp(source, copy):  # by size and time first
                cache.mkdir(exist_ok=True)
                copy.unlink(missing_ok=True)
                shutil.copy2(source, copy)
            target.symlink_to(copy.absolute())
        for environment in self._environments:  # for a command such as .venv/bin/python
            if not (place / environment).exists():
                (place / environment).symlink_to(folder / environment)
        return place
