"""The file through which the numbers and the claims of a paper reach its prose."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from corrsens._store.atomic import write_text


def write_macros(path: Path, facts: Mapping[str, object]) -> None:
    """Write the switch ``\\ifName`` for each bool, and the macro ``\\nName`` for all else."""
    lines = [
        f"\\newif\\if{name}\\{name}{str(fact).lower()}"
        if isinstance(fact, bool | np.bool_)
        else f"\\newcommand{{\\n{name}}}{{{fact}}}"
        for name, fact in facts.items()
    ]
    write_text(path, "\n".join([*lines, ""]))
