"""A job's own copy of a model's files, which is put back as it was before each call."""

import contextlib
import os
import shutil
import stat
import uuid
from collections.abc import Mapping
from pathlib import Path

from corrsens._models.model_files import ModelFiles
from corrsens._models.templates import Value, filled
from corrsens._readers.stamps import stamp_of

# Ours: the record of a failed call leaves out a larger file, unless the call has changed it.
_LARGEST_KEPT = 2**20


class PrivateFolder:
    """Each file is a true copy, whatever its size. It is copied again only if a call changes it.

    The copy of the study's folder is `place`. It lies deep enough under `root` for a path such as
    ../data/table.csv to stay there.
    """

    def __init__(self, root: Path, files: ModelFiles, templates: list[str]) -> None:
        self.root, self._files, self._templates = root.absolute(), files, templates
        self._names = [name for name in files.names if not Path(name).is_absolute()]
        depth = max((Path(name).parts.count("..") for name in self._names), default=0)
        parts = files.folder.start.parts
        self.place = self.root.joinpath(*parts[max(1, len(parts) - depth) :])
        # Each copy with its original, and the stamps of the two when it was made.
        self._copies: dict[Path, tuple[Path, object]] = {}
        self._adopted: set[Path] = set()

    def reset(self, values: Mapping[str, Value] | None = None) -> None:
        """Undo all that calls have done here, and fill in the templates with these values."""
        self._remove_all_but({*self._unchanged(), *self._adopted})
        self.place.mkdir(parents=True, exist_ok=True)
        source = self._files.folder.now()
        for name in self._names:
            copy = self._path(name)
            if name in self._templates and values is not None:
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.unlink(missing_ok=True)
                copy.write_bytes(filled(Path(name), (source / name).read_bytes(), values))
                shutil.copymode(source / name, copy)
            elif not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                before = stamp_of(source / name)
                shutil.copy2(source / name, copy)
                if name not in self._templates:
                    self._copies[copy] = source / name, (before, stamp_of(copy))
        for name in self._files.environments:  # for a command such as .venv/bin/python
            if not os.path.lexists(self.place / name):
                (self.place / name).symlink_to(source / name)

    def adopt_new_files(self) -> None:
        """From now on, leave alone what has been added here, as by the import of a module."""
        self._adopted = set(self.root.rglob("*")) - set(map(self._path, self._names))

    def forget_adopted(self) -> None:
        self._adopted = set()

    def has_changed_copies(self) -> bool:
        return len(self._unchanged()) < len(self._copies)

    def written(self) -> list[str]:
        """The files that have been made or changed since the last reset."""
        ours = {*self._unchanged(), *map(self._path, self._templates)}
        files = (path for path in self.place.rglob("*") if path.is_file() and path not in ours)
        names = (path.relative_to(self.place).as_posix() for path in files)
        return sorted(name for name in names if "__pycache__" not in name)

    def save(self, folder: Path) -> None:
        """Copy the present state into `folder`, for the user to look into."""
        large = {path for path in self._unchanged() if path.stat().st_size > _LARGEST_KEPT}
        with contextlib.suppress(shutil.Error):  # It has copied all else than a pipe or socket.
            shutil.copytree(
                self.root,
                folder / "workdir",
                symlinks=True,
                ignore=lambda parent, names: [n for n in names if Path(parent, n) in large],
            )
        if large:
            names = sorted(os.path.relpath(path, self.place) for path in large)
            lines = ["These large files were left out, since the call did not change them:", *names]
            (folder / "left-out.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")

    def _path(self, name: str) -> Path:
        return Path(os.path.normpath(self.place / name))

    def _unchanged(self) -> set[Path]:
        return {
            copy
            for copy, (original, stamps) in self._copies.items()
            if (stamp_of(original), stamp_of(copy)) == stamps
        }

    def _remove_all_but(self, kept: set[Path]) -> None:
        folders = {self.place, *self.place.parents, *(up for path in kept for up in path.parents)}
        # Moving works also where deleting does not, as for an open file on NFS.
        trash = self.root.with_name(f"{self.root.name}-trash")
        trash.mkdir(parents=True, exist_ok=True)
        waiting = [self.root] if self.root.exists() else []
        while waiting:
            path = waiting.pop()
            is_folder = path.is_dir() and not path.is_symlink()
            if is_folder and not os.access(path, os.W_OK):
                path.chmod(stat.S_IRWXU)
            if is_folder and path in folders:
                waiting += path.iterdir()
            elif path not in kept:
                path.rename(trash / uuid.uuid4().hex)
        shutil.rmtree(trash, ignore_errors=True)
