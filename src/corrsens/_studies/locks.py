"""Locks that the kernel releases when their holder dies, so that none is ever left behind."""

import errno
import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

_NO_LOCKS_HERE = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


@contextmanager
def locked(path: Path, patience: float | None = None) -> Iterator[IO[bytes] | None]:
    """Hold a lock; or give None if another process still has it after `patience` seconds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    deadline = None if patience is None else time.monotonic() + patience
    with path.open("ab") as file:
        while not (held := _try(file)) and (deadline is None or time.monotonic() < deadline):
            time.sleep(0.1)
        yield file if held else None


def _try(file: IO[bytes]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError as error:
        # Some cluster file systems have no locks. The store stays sound without them.
        if error.errno not in _NO_LOCKS_HERE:
            raise
    return True
