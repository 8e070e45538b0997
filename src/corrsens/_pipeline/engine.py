"""Running Snakemake so that all its local processes end with the command that began it."""

import atexit
import contextlib
import multiprocessing
import os
import re
import shutil
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from corrsens._errors import ERROR_MARK, CorrsensError, explained
from corrsens._pipeline.flags import Action, Flags
from corrsens._pipeline.jobs import warm
from corrsens._pipeline.jobs.imports import importing

# The time that Snakemake gets to cancel its cluster jobs.
_SECONDS_TO_WIND_UP = 15
_LINES_OF_LOG = 25


def run_snakemake(
    arguments: list[str],
    directory: Path,
    logs: Path,
    flags: Flags,
    *,
    verbose: bool = False,
    tick: Callable[[], None] = lambda: None,
) -> None:
    """Run to the end, calling `tick` now and then. A failure raises what the jobs have said."""
    if os.name != "posix":
        raise CorrsensError("the pipeline needs Linux or another POSIX system; on Windows, use WSL")
    if flags.action is Action.LOOKS:
        with _view_of(directory) as view:
            if _supervise([*arguments, f"--directory={view}"], None, flags, tick):
                raise SystemExit(1)  # Snakemake has said why.
        return
    made = [folder for folder in (logs, *logs.parents) if not folder.exists()]
    logs.mkdir(parents=True, exist_ok=True)
    log = logs / "snakemake.log"
    # The logs of the first release have Snakemake's words alone, or none.
    earlier = log.read_bytes() if log.exists() else b""
    if earlier and not re.search(rb"corrsens|Building DAG|SNAKEMAKE|^error: ", earlier):
        raise CorrsensError(f"{log} was not written by corrsens, and would be replaced; move it")
    log.write_text("The output of Snakemake, as corrsens ran it:\n")
    started = log.stat().st_mtime
    is_shown = verbose or flags.action is Action.TENDS
    arguments = [*arguments, f"--directory={directory.absolute()}"]
    if _supervise(arguments, None if is_shown else log, flags, tick):
        cause = _diagnosis(logs, log, started)
        with contextlib.suppress(OSError):  # What is refused before any job leaves no trace.
            if made and list(logs.iterdir()) == [log] and str(log) not in cause:
                log.unlink()
                for folder in made:
                    folder.rmdir()
        raise CorrsensError(cause)


@contextmanager
def _view_of(directory: Path) -> Iterator[Path]:
    """A folder that looks like this one, since Snakemake writes even where it only looks."""
    with tempfile.TemporaryDirectory(prefix="corrsens-") as name:
        for entry in directory.absolute().glob("*"):
            link = Path(name, entry.name)
            if entry.name == ".snakemake":
                large = shutil.ignore_patterns("conda*", "singularity", "shadow", "log", "locks")
                shutil.copytree(entry, link, ignore=large)
            else:
                link.symlink_to(entry)
                os.utime(link, ns=(entry.lstat().st_mtime_ns,) * 2, follow_symlinks=False)
        yield Path(name)


def _supervise(
    arguments: list[str], log: Path | None, flags: Flags, tick: Callable[[], None]
) -> int:
    """Give Snakemake's exit status. It runs in a fork, which spares an interpreter's start."""
    lifeline, our_end = os.pipe()
    scratch = tempfile.mkdtemp(prefix="corrsens-")

    def serve() -> None:
        os.close(our_end)
        _serve(arguments, log, lifeline, flags, Path(scratch))

    engine = multiprocessing.get_context("fork").Process(target=serve)
    engine.start()
    assert engine.pid is not None
    try:
        while engine.is_alive():
            engine.join(0.05)
            tick()
    except KeyboardInterrupt:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(engine.pid, signal.SIGINT)
        engine.join(_SECONDS_TO_WIND_UP)
        raise
    finally:
        _kill_session(engine.pid)
        engine.kill()
        engine.join()
        os.close(lifeline)
        os.close(our_end)
        shutil.rmtree(scratch, ignore_errors=True)
    return engine.exitcode or 0


def _serve(
    arguments: list[str], log: Path | None, lifeline: int, flags: Flags, scratch: Path
) -> None:
    def watch() -> None:
        # The pipe closes when the command dies, even of a signal that it cannot catch.
        os.read(lifeline, 1)
        if flags.is_remote:
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(_SECONDS_TO_WIND_UP)
        _kill_session(os.getpid())

    os.setsid()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if log:
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), 2)
    _find_room_for_caches(scratch)
    if flags.action is Action.RUNS:
        warm.start(scratch)
    threading.Thread(target=watch, daemon=True).start()
    with importing():
        from snakemake.cli import args_to_api, parse_args

    succeeded = False
    try:
        parser, options = parse_args(arguments)
        flags.amend(options)
        succeeded = args_to_api(options, parser)
    except SystemExit as stop:
        print(stop.code, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    finally:
        atexit._run_exitfuncs()  # A fork does not, and Snakemake's temporary folders would stay.
        sys.stdout.flush()
        os._exit(0 if succeeded else 1)  # One of its threads would sleep for another second.


def _find_room_for_caches(scratch: Path) -> None:
    """Snakemake must write to the user's cache, though it keeps nothing there that we need."""
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    cache = Path(usual, "snakemake")
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as trial:
            Path(trial, "room").write_bytes(b" ")
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(scratch / "cache")


def _kill_session(leader: int) -> None:
    """Kill the engine's session, and the processes below it that have begun one of their own."""
    for _ in range(2):  # A process may have started another just before it died.
        doomed = set()
        for pid in psutil.pids():
            with contextlib.suppress(OSError, psutil.Error):
                if os.getsid(pid) == leader:
                    doomed |= {pid, *(p.pid for p in psutil.Process(pid).children(recursive=True))}
        for pid in doomed - {os.getpid()}:
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGKILL)
    with contextlib.suppress(OSError):
        os.killpg(leader, signal.SIGKILL)


def _diagnosis(logs: Path, log: Path, started: float) -> str:
    recent = [path for path in sorted(logs.rglob("*.log")) if path.stat().st_mtime >= started]
    texts = {path: path.read_text(encoding="utf-8", errors="replace") for path in recent}
    said = texts.pop(log, "")
    for text in texts.values():
        if ERROR_MARK in text:
            return text.rpartition(ERROR_MARK)[2].strip()
    # An error of ours in the Snakefile itself, which Snakemake wraps in its own words.
    if ours := re.search(
        rf"(?:^{ERROR_MARK}|CorrsensError: )(.*?)(?:\nWildcards:|\Z)", said, re.S | re.M
    ):
        return ours[1].strip()
    if logs.exists() and shutil.disk_usage(logs).free == 0:
        return f"the disk of {logs.parent} is full. Stored runs are kept; make room, and run again"
    # What the system refuses, a second attempt will not mend.
    if refused := re.findall(r"^\w*Error: \[Errno (\d+)\] (.*?)(?:: '(.*)')?$", said, re.M):
        number, reason, name = refused[-1]
        return f"{explained(OSError(int(number), reason, name or None))}; see {log}"
    crashed = next((path for path, text in texts.items() if "Traceback" in text), log)
    lines = [line[:300] for line in texts.get(crashed, said).strip().splitlines()[-_LINES_OF_LOG:]]
    advice = "the pipeline stopped. Stored runs are kept, and the same command resumes."
    return "\n".join([f"{advice} The end of {crashed}:", *lines]) if lines else advice
