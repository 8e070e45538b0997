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

from corrsens._core.errors import CorrsensError
from corrsens._studies.job import ERROR_MARK

_SECONDS_TO_WIND_UP = 15
_LINES_OF_LOG = 25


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
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(engine.pid, signal.SIGKILL)
        engine.wait()
        os.close(lifeline)
        os.close(our_end)
    if engine.returncode:
        raise CorrsensError(_diagnosis(logs, log, started))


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
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
    from snakemake.cli import main

    main(arguments)


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2:])
