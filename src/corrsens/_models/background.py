"""What a command leaves running when it ends: a solver to wait for, or a server to leave alone."""

import contextlib
import signal
import time
from pathlib import Path

import psutil

from corrsens._errors import CorrsensError, listing, warn
from corrsens._models.call_files import OUTPUT
from corrsens._models.processes import Descendants
from corrsens._readers.stamps import stamp_of

# Ours: processes are idle if they use less than this share of a core for so many seconds.
_IDLE_SHARE, _IDLE_SECONDS = 0.02, 10.0
# Ours: those with access to the output are given this many times as long.
_MORE_FOR_WRITERS = 6


class Background:
    """A call is over once all that it has started has ended, or sits idle."""

    def __init__(self, processes: Descendants) -> None:
        self._processes = processes
        self._servers: set[str] = set()  # The programs that have been seen to sit idle.

    def wait(self, call: Path, deadline: float) -> int | None:
        """Wait for what the command of the folder `call` has left, and give the call's status.

        That is the status of a process that could write the output and failed, or else 0. It is
        None if the `deadline` has passed.
        """
        writers: set[psutil.Process] = set()
        began, names, output = time.monotonic(), set[str](), stamp_of(call / OUTPUT)
        since, used = began, 0.0
        while living := self._processes.living():
            can_write = [process for process in living if _can_write(process, call)]
            writers.update(can_write)
            names.update(map(_name, living))
            if not can_write and self._servers.issuperset(map(_name, living)):
                break
            if time.monotonic() > deadline:
                return None
            if abs(_cpu_seconds(living) - used) > _IDLE_SHARE * _IDLE_SECONDS:
                since, used = time.monotonic(), _cpu_seconds(living)
            elif time.monotonic() - since > _IDLE_SECONDS * (_MORE_FOR_WRITERS if can_write else 1):
                self._leave(living, can_write=bool(can_write))
            time.sleep(0.02)
        has_only_slept = since == began and time.monotonic() - began > _IDLE_SECONDS / 10
        if has_only_slept and stamp_of(call / OUTPUT) == output:
            self._servers |= names  # such as the `sleep` of a watchdog
        return next(filter(None, map(_failure_of, writers)), 0)

    def _leave(self, idle: list[psutil.Process], *, can_write: bool) -> None:
        names = sorted(set(map(_name, idle)))
        if can_write:
            raise CorrsensError(
                f"the command has ended, but has left {listing(names)} waiting in the background "
                f"with access to its output, which may thus be unfinished. Nothing of this call is "
                f"stored. Let the command wait for what it starts, as a script does with a last "
                f"line `wait`, or let it end those processes"
            )
        self._servers.update(names)
        warn(
            f"The model's command ended while {listing(names)} was still running, and idle. That "
            f"was taken for a server, and not waited for. If it writes the outputs later, the "
            f"stored ones are unfinished: let the command wait for it."
        )


def _can_write(process: psutil.Process, call: Path) -> bool:
    """Whether it was told the call's files, or holds one open."""
    with contextlib.suppress(psutil.Error):
        words = [*process.cmdline(), *(file.path for file in process.open_files())]
        return any(call.name in word for word in words)
    return False


def _name(process: psutil.Process) -> str:
    with contextlib.suppress(psutil.Error):
        return process.name()
    return ""


def _cpu_seconds(processes: list[psutil.Process]) -> float:
    total = 0.0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])  # Its own, and that of its ended children.
    return total


def _failure_of(process: psutil.Process) -> int:
    """Its exit status. That is 0 if it is unknown, or if the process was asked to end."""
    with contextlib.suppress(psutil.Error):
        status = process.wait(0) or 0
        return 0 if status == -signal.SIGTERM else int(status)
    return 0
