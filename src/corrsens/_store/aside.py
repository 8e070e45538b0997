"""Moving journals to where no study reads them. The results that rest on them are withdrawn."""

import time
from collections.abc import Iterable
from pathlib import Path

from corrsens._store.index import Index
from corrsens._store.journals import Journal
from corrsens._store.results_folder import withdraw_results
from corrsens._store.runs import RunStore


def set_aside_journals(runs: RunStore, journals: Iterable[Journal]) -> Path:
    """Give the folder that now holds them."""
    target = _make_way(runs)
    target.mkdir()
    for journal in journals:
        journal.path.rename(target / journal.path.name)
    return target


def set_aside_runs(runs: RunStore, at: Index | None) -> Path:
    """Set aside the runs at some points, or all.

    Gives the folder that now holds all of the model's journals. The other runs are copied back.
    """
    target = _make_way(runs)
    kept = RunStore(target.with_name("kept"), runs.folder.name, runs.selection)
    if at is not None:
        kept.copy_from(runs, without=at)
    runs.folder.rename(target)
    if kept.folder.exists():
        for name in ("habits", *(path.name for path in target.glob("*.failures"))):
            if (target / name).exists():
                (target / name).rename(kept.folder / name)
        kept.folder.rename(runs.folder)
        kept.folder.parent.rmdir()
        kept.store.rmdir()
    return target


def _make_way(runs: RunStore) -> Path:
    """Withdraw the results, and give a new place for the journals. Only its parent exists."""
    withdraw_results(runs.store.parent)
    moment = f"{time.strftime('%Y%m%d-%H%M%S')}-{time.time_ns() % 10**6}"
    folder = runs.store / "set-aside" / moment
    folder.mkdir(parents=True)
    return folder / runs.folder.name
