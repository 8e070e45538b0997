"""Where the workflow is, and the replication command."""

import importlib.util
import os
import re
import sys
from pathlib import Path

from corrsens._core.errors import CorrsensError

_SETS_CORES = re.compile(r"--(cores|jobs|executor|profile)(=.*)?|-[cje](\d+|all)?")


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


def replicate(directory: Path, flags: list[str]) -> None:
    make_directory(directory)
    arguments = snakemake_arguments("Snakefile", directory, ["--show-failed-logs", *flags])
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *arguments])
