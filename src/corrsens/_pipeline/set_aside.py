"""Taking stored runs out of use, without deleting them."""

from collections.abc import Sequence
from pathlib import Path

from corrsens._errors import CorrsensError, listing
from corrsens._pipeline.earlier_search import numbered_points
from corrsens._pipeline.scheduling import stored_runs
from corrsens._store import layout
from corrsens._store.aside import set_aside_runs
from corrsens._store.index import Index
from corrsens._store.runs import open_store
from corrsens._study.spec import Study


def set_aside(study: Study, home: Path, numbers: Sequence[int] | None) -> tuple[int, Path]:
    """Set aside the runs with these numbers, or all of the study's present model.

    Gives how many there were, and the folder that now holds all of the model's journals.
    """
    assert study.model is not None
    open_store(home / layout.STORE, create=False)
    runs = stored_runs(study, home)
    if not runs.folder.exists():
        raise CorrsensError(f"{home} has no runs of this model")
    if numbers is None:
        return runs.counter()(), set_aside_runs(runs, None)
    points = numbered_points(study, home)
    if unknown := [number for number in numbers if number >= len(points)]:
        raise CorrsensError(
            f"there is no run {listing(unknown)}; the runs are numbered from 0 to {len(points) - 1}"
        )
    index = Index(points[list(numbers)])
    return int(runs.finished(index).sum()), set_aside_runs(runs, index)
