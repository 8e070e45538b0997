"""The command that builds the replication."""

import re
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from corrsens._cli.messages import make_directory
from corrsens._errors import CorrsensError
from corrsens._pipeline.engine import run_snakemake
from corrsens._pipeline.flags import Action, Flags, read_flags
from corrsens._pipeline.project import project_folder
from corrsens._store.locks import Lock, locked

_PROGRESS = re.compile(rb"^(\d+) of (\d+) steps", re.MULTILINE)


def replicate(directory: Path, words: list[str]) -> None:
    # Snakemake's own --verbose is for debugging it.
    verbose = "--verbose" in words
    flags = read_flags([word for word in words if word != "--verbose"])
    for name in flags.get("configfile"):
        _check_overlay(Path(name))
    if flags.parsed and flags.parsed.directory:
        directory = Path(flags.parsed.directory)
    if flags.action is not Action.LOOKS:
        make_directory(directory)
    arguments = [f"--snakefile={project_folder() / 'Snakefile'}", *flags.words]
    logs = directory / "results" / "logs"
    if flags.action is not Action.RUNS:
        run_snakemake(arguments, directory, logs, flags, verbose=True)
        return
    with _resuming(directory):
        if verbose:
            run_snakemake(arguments, directory, logs, flags, verbose=True)
        else:
            _build_quietly(arguments, directory, logs, flags)


@contextmanager
def _resuming(directory: Path) -> Iterator[None]:
    """Remove the lock that Snakemake leaves if a build is killed.

    Each build holds a kernel lock on a mark, which it removes when it has ended by itself. So marks
    that nobody holds are those of builds that were stopped.
    """
    folder = directory / ".snakemake" / "corrsens-builds"
    folder.mkdir(parents=True, exist_ok=True)
    marks = list(folder.iterdir())
    if marks and all(map(_is_abandoned, marks)):
        shutil.rmtree(folder.with_name("locks"), ignore_errors=True)
        for mark in marks:
            mark.unlink(missing_ok=True)
    own = folder / uuid.uuid4().hex
    with locked(own):
        try:
            yield
        except CorrsensError:  # Snakemake has failed by itself, and has removed its lock.
            own.unlink(missing_ok=True)
            raise
        own.unlink(missing_ok=True)


def _is_abandoned(mark: Path) -> bool:
    # The processes of a build that was just killed may need a moment to go.
    with locked(mark, patience=1) as lock:
        return lock is Lock.HELD


def _build_quietly(arguments: list[str], directory: Path, logs: Path, flags: Flags) -> None:
    log = logs / "snakemake.log"
    tqdm.monitor_interval = 0  # No thread may run at the fork.
    is_seen = sys.stderr.isatty()
    with tqdm(unit="job", leave=False, disable=not is_seen) as bar:

        def tick() -> None:
            if is_seen and (steps := _PROGRESS.findall(log.read_bytes())):
                done, bar.total = map(int, steps[-1])
                bar.update(done - bar.n)
                if done == bar.total:
                    bar.close()  # The summary follows.

        run_snakemake(arguments, directory, logs, flags, tick=tick)
    steps = _PROGRESS.findall(log.read_bytes())
    print(f"{int(steps[-1][0])} job(s) ran; see {log}." if steps else "Nothing to be done.")


def _check_overlay(path: Path) -> None:
    """Read a --configfile first, since Snakemake meets a bad one with a traceback."""
    from corrsens._study.yaml_file import read_yaml

    if not path.exists():
        raise CorrsensError(f"there is no config file {path}; a target goes before the flags")
    read_yaml(path)
