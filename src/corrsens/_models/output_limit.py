"""How many output values a study can analyse. A long series soon reaches that."""

import contextlib
from pathlib import Path

import psutil

from corrsens._errors import CorrsensError

_MOST_BYTES = 4 * 2**30
# Ours, measured on series of 5,000 points: the analysis takes this much, and this many times the
# size of the outputs.
_BASE_BYTES, _TIMES = 2**29, 3.5


def most_values() -> int:
    """Fewer than the limit, where this machine or process has too little memory for that."""
    import resource  # Windows lacks it, and has no pipeline.

    memory = [psutil.virtual_memory().total]
    if (own := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        memory.append(own)
    with contextlib.suppress(OSError, ValueError):  # That of a container.
        memory.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    usable = max(min(memory) - _BASE_BYTES, _BASE_BYTES) / _TIMES
    return int(min(_MOST_BYTES, usable)) // 8


def require_within(most: int, runs: int, outputs: int) -> None:
    if runs * outputs > most:
        limit = "the limit is" if most == _MOST_BYTES // 8 else "the memory here is enough for"
        raise CorrsensError(
            f"{runs:,} runs of {outputs:,} outputs, with each point of a series, are "
            f"{runs * outputs / 2**17:,.0f} MiB; {limit} {most / 2**17:,.0f} MiB. Ask for fewer "
            f"runs, have the model write fewer points, or set `outputs` or `reduce`"
        )
