"""The command that builds the replication."""

import re
import sys
from pathlib import Path

from tqdm import tqdm

from corrsens._cli.engine import run_snakemake
from corrsens._cli.flags import Action, read_flags
from corrsens._cli.project import make_directory
from corrsens._errors import CorrsensError
from corrsens._files.project import project_folder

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
    if verbose or flags.action is not Action.RUNS:
        run_snakemake(arguments, directory, logs, flags, verbose=True)
        return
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
    from corrsens._readers.settings import read_yaml

    if not path.exists():
        raise CorrsensError(f"there is no config file {path}; a target goes before the flags")
    read_yaml(path)
