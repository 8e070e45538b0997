"""Running Snakemake so that all its local processes end with the command that began it."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO

import psutil

from corrsens._core.errors import CorrsensError, listing
from corrsens._studies.job import ERROR_MARK

_SECONDS_TO_WIND_UP = 15
_LINES_OF_LOG = 25


def require_sound(flags: list[str]) -> None:
    """Refuse unknown flags, and those that would leave an old result looking new."""
    if not flags:
        return
    from snakemake.cli import get_argument_parser

    parser = get_argument_parser()
    parser.prog, parser.usage = "snakemake", "corrsens run STUDY -- [SNAKEMAKE FLAGS]"
    given, unknown = parser.parse_known_args(flags)
    if unknown:
        raise CorrsensError(f"Snakemake has no flag {listing(unknown)}")
    if given.touch or given.until or given.omit_from or given.targets:
        raise CorrsensError(
            "a study runs to its end: --touch, --until, --omit-from and targets do not apply"
        )


def run_snakemake(
    arguments: list[str], logs: Path, lock: IO[bytes], *, verbose: bool, tick: Callable[[], None]
) -> None:
    """Run to the end, calling `tick` now and then. A failure raises what the jobs have said."""
    logs.mkdir(exist_ok=True)
    log, (lifeline, our_end) = logs / "snakemake.log", os.pipe()
    with log.open("wb") as stderr:
        started = log.stat().st_mtime
        engine = subprocess.Popen(
            [sys.executable, "-m", __name__, str(lifeline), *arguments],
            stdin=subprocess.DEVNULL,
            stderr=None if verbose else stderr,
            # The engine shares the lock, so that the folder is not free before it is gone too.
            pass_fds=(lifeline, lock.fileno()),
            start_new_session=True,
        )
    try:
        while engine.poll() is None:
            time.sleep(0.1)
            tick()
    except KeyboardInterrupt:
        # Snakemake gets the time to cancel its cluster jobs.
        os.killpg(engine.pid, signal.SIGINT)
        with contextlib.suppress(subprocess.TimeoutExpired):
            engine.wait(_SECONDS_TO_WIND_UP)
        raise
    finally:
        _kill_session(engine.pid)
        engine.wait()
        os.close(lifeline)
        os.close(our_end)
    if engine.returncode:
        raise CorrsensError(_diagnosis(logs, log, started))


def _kill_session(leader: int) -> None:
    """Kill the engine's session, which holds even the models in process groups of their own."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        for _ in range(2):  # A process may have started another just before it died.
            for pid in set(psutil.pids()) - {os.getpid()}:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    if os.getsid(pid) == leader:
                        os.kill(pid, signal.SIGKILL)
        os.killpg(leader, signal.SIGKILL)


def _diagnosis(logs: Path, log: Path, started: float) -> str:
    recent = [path for path in sorted(logs.glob("*.log")) if path.stat().st_mtime >= started]
    texts = {path: path.read_text(encoding="utf-8", errors="replace") for path in recent}
    for text in texts.values():
        if ERROR_MARK in text:
            return text.partition(ERROR_MARK)[2].strip()
    crashed = next((path for path, text in texts.items() if "Traceback" in text), log)
    lines = [line[:300] for line in texts.get(crashed, "").strip().splitlines()[-_LINES_OF_LOG:]]
    advice = "Finished runs are kept, and the same command resumes."
    return "\n".join([f"the pipeline stopped. {advice} The end of {crashed}:", *lines])


def _serve(lifeline: int, arguments: list[str]) -> None:
    def watch() -> None:
        # The pipe closes when the command dies, even of a signal that it cannot catch.
        os.read(lifeline, 1)
        _kill_session(os.getpid())

    threading.Thread(target=watch, daemon=True).start()
    from snakemake.cli import main

    main(arguments)


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2:])
