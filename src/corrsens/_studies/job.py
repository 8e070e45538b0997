"""How a script of the workflow is called: paths as arguments, settings as JSON on standard input.

The rules use ``shell`` since Snakemake's ``script`` cannot start a Python whose path has a space.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

from corrsens._core.errors import CorrsensError

# In a job's log, the message for the user follows this.
ERROR_MARK = "corrsens: error: "


def run(stage: Callable[..., object]) -> None:
    try:
        stage(*map(Path, sys.argv[1:]), **json.load(sys.stdin))
    except CorrsensError as error:
        sys.exit(f"{ERROR_MARK}{error}")
