"""Where the workflow is, and the replication command."""

import importlib.util
import os
import re
import sys
from pathlib import Path

from corrsens._core.errors import CorrsensError

_LOOKING = re.compile(r"-[a-z]*n[a-z]*|--(dry-?run|dag|rulegraph|filegraph|summary|lint|list.*)")
_SETS_CORES = re.compile(r"--(cores|jobs|executor|profile)(=.*)?|-[cje](\d+|all)?")


def only_looks(flags: list[str]) -> bool:
    """Whether Snakemake will run no job with these flags."""
    return any(map(_LOOKING.fullmatch, flags))


def project_folder() -> Path:
    """The folder with the Snakefile: the checkout, or the copy that the wheel ships."""
    package = Path(__file__).parents[1]
    checkout = package.parents[1]
    return (
        checkout
        if package.parent.name == "src" and (checkout / "Snakefile").exists()
        else package / "_project"
    )


def slurm_profile() -> Path:
    if importlib.util.find_spec("snakemake_executor_plugin_slurm") is None:
        raise CorrsensError(
            "--slurm needs the extra corrsens[slurm]: pip install snakemake-executor-plugin-slurm"
        )
    return project_folder() / "workflow/profiles/slurm"


def make_directory(directory: Path) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CorrsensError(f"cannot make the folder {directory}: {error.strerror}") from None


def snakemake_arguments(snakefile: str, directory: Path, flags: list[str]) -> list[str]:
    """Our defaults, and then the user's flags, which override them."""
    # On a cluster, this machine's cores must not cap the threads of a job.
    has_cores = any(map(_SETS_CORES.fullmatch, flags))
    return [
        *("--snakefile", str(project_folder() / snakefile)),
        *("--directory", str(directory.absolute())),
        *([] if has_cores else ["--cores", "all"]),
        # The default scheduler starts a solver to pick among jobs that are all alike.
        "--scheduler=greedy",
        "--rerun-incomplete",
        *flags,
    ]


def _check_overlays(flags: list[str]) -> None:
    """Read each --configfile first, since Snakemake meets a bad one with a traceback."""
    is_overlay = False
    for word in (part for flag in flags for part in flag.split("=", flag.startswith("--"))):
        if word.startswith("-"):
            is_overlay = word in ("--configfile", "--configfiles")
        elif is_overlay:
            from corrsens._files.settings import read_yaml

            if not Path(word).exists():
                raise CorrsensError(
                    f"there is no config file {word}; a target goes before the flags"
                )
            read_yaml(Path(word))


def replicate(directory: Path, flags: list[str]) -> None:
    _check_overlays(flags)
    make_directory(directory)
    if sys.stderr.isatty() and not only_looks(flags):
        # A person wants the progress, and not each job's list of files.
        flags = ["--quiet=rules", *flags]
    arguments = snakemake_arguments("Snakefile", directory, ["--show-failed-logs", *flags])
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *arguments])
