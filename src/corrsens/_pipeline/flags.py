"""What a user's flags ask of Snakemake, as its own parser reads them."""

import contextlib
import io
import os
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from corrsens._errors import CorrsensError, listing

# The options with which Snakemake describes the workflow, and runs no job.
_LOOKING = (
    *("dryrun", "dag", "rulegraph", "filegraph", "d3dag", "summary", "detailed_summary", "lint"),
    *("list_rules", "list_target_rules", "list_changes", "list_input_changes", "list_conda_envs"),
    *("list_params_changes", "list_untracked", "print_compilation", "containerize"),
)
# Those with which it tends the folder.
_TENDING = (
    *("unlock", "cleanup_metadata", "cleanup_shadow", "delete_all_output", "delete_temp_output"),
    *("conda_cleanup_envs", "conda_create_envs_only", "container_cleanup_images", "archive"),
    "generate_unit_tests",
)


class Action(Enum):
    RUNS = auto()
    LOOKS = auto()
    TENDS = auto()


@dataclass(frozen=True)
class Flags:
    words: list[str]  # Our defaults, and then the user's flags, which override them.
    parsed: Namespace | None = None  # None where the user has given nothing.
    action: Action = Action.RUNS
    is_remote: bool = False
    # Changes to the parsed options, for what no flag can say.
    amend: Callable[[Namespace], None] = lambda options: None

    def get(self, option: str) -> list[str]:
        """The values of an option that takes several."""
        return list(map(str, getattr(self.parsed, option, None) or ()))

    def given(self, *options: str) -> list[str]:
        """Those of the options that are set, by a flag or by a profile."""
        return [name for name in options if getattr(self.parsed, name, None)]


def read_flags(flags: list[str]) -> Flags:
    ours = [
        # The default scheduler starts a solver to pick among jobs that are all alike.
        "--scheduler=greedy",
        "--rerun-incomplete",
        # Else a profiles/default that is meant for another workflow would be adopted.
        "--workflow-profile=none",
    ]
    if not flags and not os.environ.get("SNAKEMAKE_PROFILE"):
        return Flags([*ours, "--cores=all"])
    given = _parse([*ours, *flags])
    is_remote = given.executor not in (None, "local", "dryrun", "touch")
    # On a cluster, this machine's cores must not cap the threads of a job.
    if not is_remote and given.cores is None and given.jobs is None:
        ours.append("--cores=all")
    words, action = [*ours, *flags], Action.RUNS
    if given.report:
        words.append(f"--report={_report_path(Path(given.report), flags)}")
    is_report = (given.report or given.reporter) and not given.report_after_run
    if is_report or given.executor == "dryrun" or any(getattr(given, o, None) for o in _LOOKING):
        action = Action.LOOKS
    elif any(getattr(given, option, None) for option in _TENDING):
        action = Action.TENDS
    return Flags(words, given, action, is_remote)


def _parse(words: list[str]) -> Namespace:
    from snakemake.cli import parse_args

    said = io.StringIO()
    try:
        with contextlib.redirect_stderr(said):
            return parse_args(words)[1]
    except SystemExit as stop:
        if not stop.code:  # It has printed its help or version.
            raise
    except Exception as error:  # Its parsers of single values raise all kinds.
        raise CorrsensError(f"Snakemake refuses its flags: {error}") from None
    cause = said.getvalue().rpartition("rror: ")[2].strip()
    if cause.startswith("unrecognized arguments: "):
        raise CorrsensError(f"Snakemake has no flag {listing(cause.split()[2:])}")
    raise CorrsensError(f"Snakemake refuses its flags: {cause}")


def _report_path(path: Path, flags: list[str]) -> Path:
    """Where Snakemake's own report goes. Its default name is that of a study's report."""
    if not any(flag.endswith(path.name) for flag in flags):
        path = Path("snakemake-report.html")
    if path.is_file() and path.suffix != ".zip" and b"Snakemake Report" not in path.read_bytes():
        raise CorrsensError(f"{path} is no report of Snakemake's, and would be replaced by one")
    return path.absolute()
