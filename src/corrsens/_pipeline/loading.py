"""A study is loaded once in a process, and its forks take it over."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from corrsens._errors import CorrsensError
from corrsens._models.dependencies import command_files, declared_files, function_files
from corrsens._readers.stamps import recording_reads, stamp_of
from corrsens._study.load import load_study
from corrsens._study.spec import Study


class LoadedStudy:
    """A study, and what its files were like when it was read."""

    def __init__(self, path: Path, *, outputs: Path | None, drop_failed: bool) -> None:
        self._path, self._outputs, self._drop_failed = path.absolute(), outputs, drop_failed
        with recording_reads() as self._read:
            self.study = self._load()

    def _load(self) -> Study:
        return load_study(self._path, outputs=self._outputs, drop_failed=self._drop_failed)

    def as_it_is_now(self) -> Study:
        """It is read again only if one of its files has been written since."""
        is_untouched = all(stamp_of(path) == stamp for path, stamp in self._read.items())
        return self.study if is_untouched and not self._has_gained_a_file() else self._load()

    def _has_gained_a_file(self) -> bool:
        if (model := self.study.model) is None:
            return False
        folder = Path(model.folder)
        try:
            files = [declared_files(pattern, folder) for pattern in model.depends_on]
            if model.kind == "python":
                files.append(function_files(model.target, folder))
            elif model.kind == "command":
                files.append(command_files(model.target, folder)[0])
        except CorrsensError:
            return True
        return not set().union(*files) <= self._read.keys()


_handed_over: list[Study] = []


@contextmanager
def handing_over(study: Study) -> Iterator[None]:
    """Let the Snakefile in a fork of this process take the study, checked and locked as it is."""
    _handed_over.append(study)
    try:
        yield
    finally:
        _handed_over.pop()


def handed_over() -> Study | None:
    """None where Snakemake was started in another way, as for a user's own Snakefile."""
    return _handed_over[-1] if _handed_over else None
