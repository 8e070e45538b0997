"""Stopping a model with templates whose outputs never change: it may not read the filled files."""

import numpy as np

from corrsens._errors import CorrsensError
from corrsens._store.model_behaviour import Behaviour
from corrsens._store.runs import RunStore

# Ours: the runs to wait for; and the blocks, since within one only idle inputs may have moved.
_RUNS, _BLOCKS = 12, 3


def patience(block_size: int, runs: int) -> int:
    """After how many equal runs a study of so many `runs` stops."""
    return max(2, min(runs, max(_RUNS, _BLOCKS * block_size)))


def outputs_vary(runs: RunStore) -> bool:
    """Whether any two stored runs differ in an output that the study analyses."""
    first = None
    for journal in runs.journals():
        for records in journal.records():
            names, y = runs.selection.apply(journal.outputs, records["y"])
            for row in y[np.isfinite(y).all(axis=1)].tolist():
                first = first or (names, row)
                if (names, row) != first:
                    return True
    return False


def require_not_stopped(runs: RunStore) -> None:
    """Refuse to go on with a model that was stopped for this reason, unless it now varies."""
    if Behaviour.NEVER_CHANGES in runs.behaviour and not outputs_vary(runs):
        raise never_changes(runs)


def never_changes(runs: RunStore) -> CorrsensError:
    return CorrsensError(
        f"the model gave the very same outputs at all {runs.counter()():,} points so far, so "
        f"it probably does not read the filled-in templates. They lie in the folder in which "
        f"each run starts: does it read the originals by an absolute path, or pass on an old "
        f"result? The runs are kept. If the outputs may truly be constant for long, as for a "
        f"rare event, set `may_be_constant: true` under `model`"
    )
