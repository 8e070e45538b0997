"""The files that make up a model, while it runs: where they are, and that they stay as they are."""

import os
from pathlib import Path

from corrsens._errors import CorrsensError
from corrsens._models.folder_snapshot import is_environment
from corrsens._models.spec import ModelSpec
from corrsens._readers.stamps import stamp_of
from corrsens._store.checksum import checksum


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
        self._checksums, self.names = spec.files, list(spec.files)
        self.environments = [p.name for p in self.folder.start.iterdir() if is_environment(p)]
        self._seen: dict[str, object] = {}

    def require_unchanged(self) -> list[str]:
        """The outputs of an edited model must not be stored under the old fingerprint.

        Gives the files that have their old content, but were written since the last look.
        """
        folder, touched = self.folder.now(), []
        for name, expected in self._checksums.items():
            path = folder / name
            stamp = stamp_of(path)
            if stamp is None or (self._seen.get(name) != stamp and checksum(path) != expected):
                raise CorrsensError(
                    f"{path}, on which the model depends, changed while the study was running; "
                    f"run the study again to use the new model. If the model itself rewrites it, "
                    f"set `workdir: private`, which gives each call a copy"
                )
            if self._seen.get(name, stamp) != stamp:
                touched.append(name)
            self._seen[name] = stamp
        return touched
