"""Which templates a shell would run, so that no label in them becomes a command."""

import re
from collections.abc import Iterable
from pathlib import Path

from corrsens._errors import CorrsensError

_SHELL = r"(?<![\w.-])(?:(?:ba|z|da|k|t?c|fi)?sh|source|eval|sbatch|qsub|bsub)(?![\w.-])"
_COMMAND_START = r"(?:^|[;&|(]|\b(?:then|do|exec|nohup|time)\s)\s*"
_MOST_BYTES = 2**20


def is_run_by_shell(template: Path, command: str, scripts: Iterable[Path]) -> bool:
    """Whether its name or first line says so, or the command or one of the scripts runs it."""
    with template.open("rb") as file:
        first_line = file.readline(500).decode(errors="replace")
    if first_line.startswith("#!"):
        return bool(re.search(_SHELL, first_line))
    if template.suffix in (".sh", ".bash"):
        return True
    name = rf"""["']?(?:[^\s;&|"']*/)?{re.escape(template.name)}(?![\w.-])"""
    ways = (
        rf"{_COMMAND_START}(?:\.\s+|(?=\./)){name}",  # ./run.job
        rf"""{_SHELL}["']?(?:[\s,]+["']?-\S+)*[\s,<]+{name}""",  # sh -e run.job
        rf"{name}.*\|\s*{_SHELL}",  # cat run.job | sh
    )
    small = (path for path in scripts if path.stat().st_size < _MOST_BYTES)
    texts = [command, *(path.read_text(errors="replace") for path in small)]
    lines = [line for text in texts for line in text.splitlines() if template.name in line]
    return any(re.search(way, line) for way in ways for line in lines)


def require_plain_labels(template: Path, name: str, labels: Iterable[str]) -> None:
    for label in labels:
        if not re.fullmatch(r"[\w.+-]+", label):
            raise CorrsensError(
                f"{template} is a shell script, which would read the label {label!r} of {name!r} "
                f"as code; put {name!r} into a file that the script reads"
            )
