"""The processes that a model starts, and how to end them all."""

import contextlib
import ctypes
import signal
import sys

import psutil

_PR_SET_CHILD_SUBREAPER = 36  # From <linux/prctl.h>.


class Descendants:
    """All processes that this one starts from now on, directly or not.

    On Linux that includes those whose parent has gone, as after ``(solver &)`` or ``setsid``.
    """

    def __init__(self) -> None:
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
        self._earlier = set(psutil.Process().children(recursive=True))

    def kill(self) -> None:
        """Kill them, parents first so that none starts more, and until none is left."""
        while living := self.living():
            for process in living:
                try:
                    process.kill()
                except psutil.NoSuchProcess:
                    continue
                except psutil.AccessDenied:
                    self._earlier.add(process)  # Such as one under sudo; do not wait for it.

    def living(self) -> list[psutil.Process]:
        return [process for process in self._all() if _is_alive(process)]

    def has_orphans(self, *, beside: int | None) -> bool:
        """Whether any has outlived its parent, and so has become a child of this process."""
        children = set(psutil.Process().children()) - self._earlier
        return any(child.pid != beside for child in children)

    def reap(self) -> None:
        """Clear away those that have ended. Call this only once their exit status is not needed."""
        for process in self._all():
            with contextlib.suppress(psutil.Error):
                process.wait(0)

    def _all(self) -> list[psutil.Process]:
        return [p for p in psutil.Process().children(recursive=True) if p not in self._earlier]


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def exit_reason(code: int) -> str:
    if code < 0:
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"
    return f"exited with status {code}"
