"""The ledger of a folder: which files corrsens has written there, with their checksums.

corrsens replaces or deletes a file only if the ledger has it with its present content. An entry is
made before its file appears, so no crash can leave a file of ours looking like somebody else's.
"""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from corrsens._errors import CorrsensError
from corrsens._store.checksum import checksum

LEDGER = "written.sha256"


class Ledger:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._checksums: dict[str, set[str]] = {}
        if (folder / LEDGER).is_file():
            for line in (folder / LEDGER).read_text("utf-8", errors="replace").splitlines():
                value, _, name = line.partition("  ")
                if name and not Path(name).is_absolute() and ".." not in Path(name).parts:
                    self._checksums.setdefault(name, set()).add(value)

    def paths(self) -> list[Path]:
        """All that were ever written."""
        return [self.folder / name for name in self._checksums]

    def knows(self, path: Path) -> bool:
        return self._name(path) in self._checksums

    def owns(self, path: Path) -> bool:
        """Whether this file is as corrsens wrote it."""
        return (
            self.knows(path)
            and path.is_file()
            and checksum(path) in self._checksums[self._name(path)]
        )

    def require_replaceable(self, paths: Iterable[Path]) -> None:
        faults = [
            f"{path} was changed after corrsens wrote it"
            if self.knows(path)
            else f"{path} was not written by corrsens"
            for path in dict.fromkeys(paths)
            if os.path.lexists(path) and not self.owns(path)
        ]
        if faults:
            raise CorrsensError(
                f"{'; '.join(faults)}, and would be replaced. Move or delete "
                f"{'it' if len(faults) == 1 else 'them'}, or choose another --directory"
            )

    @contextmanager
    def drafts(self, paths: list[Path]) -> Iterator[list[Path]]:
        """Places at which to write these files. They replace them once all are written."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".drafts-", dir=self.folder) as scratch:
            drafts = [Path(scratch, self._name(path)) for path in paths]
            for draft in drafts:
                draft.parent.mkdir(parents=True, exist_ok=True)
            yield drafts
            self.require_replaceable(paths)
            self._enter({self._name(p): checksum(d) for p, d in zip(paths, drafts, strict=True)})
            for path, draft in zip(paths, drafts, strict=True):
                path.parent.mkdir(parents=True, exist_ok=True)
                # The folder of a file may be a link to another file system.
                beside = path.with_name(f"{Path(scratch).name}.tmp")
                os.replace(shutil.move(draft, beside), path)  # noqa: PTH105

    def write(self, files: dict[Path, bytes]) -> None:
        with self.drafts(list(files)) as drafts:
            for draft, content in zip(drafts, files.values(), strict=True):
                draft.write_bytes(content)

    def adopt(self, path: Path) -> None:
        """Enter a file that is known by other means to be as corrsens wrote it."""
        self._enter({self._name(path): checksum(path)})

    def remove(self, paths: Iterable[Path]) -> None:
        """Delete those of the files that are as corrsens wrote them."""
        for path in paths:
            with suppress(FileNotFoundError, CorrsensError):  # Another job has just removed it.
                if self.owns(path):
                    path.unlink()

    def _enter(self, checksums: dict[str, str]) -> None:
        lines = [
            f"{value}  {name}\n"
            for name, value in checksums.items()
            if value not in self._checksums.get(name, ())
        ]
        # One write to the end of the file, since jobs may do this side by side.
        with (self.folder / LEDGER).open("ab") as file:
            file.write("".join(lines).encode())
            file.flush()
            os.fsync(file.fileno())
        for name, value in checksums.items():
            self._checksums.setdefault(name, set()).add(value)

    def _name(self, path: Path) -> str:
        return Path(os.path.relpath(path, self.folder)).as_posix()
