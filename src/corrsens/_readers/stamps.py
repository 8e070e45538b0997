"""Telling whether a file has been written since it was read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_recordings: list[dict[Path, object]] = []


def stamp_of(path: Path) -> tuple[int, ...] | None:
    """What any writing to a file changes, even if its content and its date are then restored."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ctime_ns, status.st_mtime_ns, status.st_size, status.st_ino


@contextmanager
def recording_reads() -> Iterator[dict[Path, object]]:
    """Gather the files that are read meanwhile, each with its stamp from before the reading."""
    _recordings.append({})
    try:
        yield _recordings[-1]
    finally:
        _recordings.pop()


def note_reading(path: Path) -> None:
    for recording in _recordings:
        recording.setdefault(path, stamp_of(path))
