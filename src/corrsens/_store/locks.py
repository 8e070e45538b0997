"""Locks that the kernel releases when their holder dies, so that none is ever left behind."""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from pathlib import Path

# EBADF is how NFS refuses to lock a folder.
_NO_LOCKS_HERE = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EBADF)


class Lock(Enum):
    HELD = auto()
    BUSY = auto()  # Another process has it.
    UNSUPPORTED = auto()  # As on some cluster file systems. Nothing is known of other processes.


@contextmanager
def locked(path: Path, *, shared: bool = False, patience: float | None = None) -> Iterator[Lock]:
    """Lock a file, which is made if need be, or a folder.

    Wait for `patience` seconds at most, and by default for as long as it takes.
    """
    try:
        import fcntl
    except ImportError:
        yield Lock.UNSUPPORTED
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR | os.O_CREAT, 0o666)
    mode = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    deadline = time.monotonic() + (patience or 0)
    state = Lock.BUSY
    try:
        while state is Lock.BUSY:
            try:
                fcntl.flock(descriptor, mode if patience is None else mode | fcntl.LOCK_NB)
                state = Lock.HELD
            except BlockingIOError:
                if time.monotonic() >= deadline:
                    break
                time.sleep(0.05)
            except OSError as error:
                if error.errno not in _NO_LOCKS_HERE:
                    raise
                state = Lock.UNSUPPORTED
        yield state
    finally:
        if state is Lock.HELD:
            fcntl.flock(descriptor, fcntl.LOCK_UN)  # Closing is not enough after a fork.
        os.close(descriptor)
