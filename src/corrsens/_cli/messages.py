"""Paths that the commands share."""

import importlib.util
import re
import sys
from pathlib import Path

from corrsens._errors import CorrsensError
from corrsens._pipeline.project import project_folder


def require_slurm() -> None:
    if importlib.util.find_spec("snakemake_executor_plugin_slurm") is None:
        raise CorrsensError(
            "--slurm needs the extra corrsens[slurm]: pip install snakemake-executor-plugin-slurm"
        )


def slurm_profile() -> Path:
    return project_folder() / "workflow/profiles/slurm"


def make_directory(directory: Path) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CorrsensError(f"cannot make the folder {directory}: {error.strerror}") from None


def shortened(message: str) -> str:
    """A message in which the paths under the current folder are relative."""
    try:
        here = Path.cwd()
    except OSError:
        return message
    return (
        message if here == here.parent else re.sub(rf"(?<!\S){re.escape(str(here))}/", "", message)
    )


def say_note(note: str) -> None:
    print(f"Note: {shortened(note)}", file=sys.stderr)
