"""The start of stage 3: which runs the store lacks, and the first jobs for them."""

import shutil
from pathlib import Path

from corrsens._methods.plan import MOST_RUNS
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, Output
from corrsens._pipeline.scheduling import Job, Schedule, needs, pilot_jobs, slots_now
from corrsens._pipeline.stages.rounds import points_so_far
from corrsens._pipeline.stages.settings import EvaluateSettings
from corrsens._store import layout
from corrsens._store.arrays import load_points
from corrsens._store.results_folder import begin_search
from corrsens._store.runs import RunStore


def schedule(
    settings: EvaluateSettings, *, points: Path, store: Folder, slots: int, schedule: Output
) -> None:
    """Count the runs that are needed, and choose the pilots. `slots` jobs can run at once."""
    if settings.search:
        begin_search(store.parent)
    _forget_earlier_jobs(schedule.parent)
    model, wanted = settings.model, load_points(points)
    runs = RunStore(store, model.fingerprint, settings.selection, model.workdir)
    if settings.search:
        wanted = points_so_far(settings.search, wanted, runs)
    needed = needs(model, runs, wanted, drop_failed=settings.drop_failed)
    pilots = []
    if settings.costly and settings.search:  # It may come to any row.
        pilots = [Job(0, MOST_RUNS, alone=True)]
    elif settings.costly:
        pilots = pilot_jobs(needed.rows, settings.chunk_size, slots, slots_now(model, runs, slots))
    Schedule(needed, pilots, slots).save(schedule)


def _forget_earlier_jobs(work: Path) -> None:
    """Snakemake would take a job for done if one of the same name has left its report."""
    for path in work.iterdir():
        if layout.FILES_OF_MODEL_JOBS.fullmatch(path.name):
            shutil.rmtree(path)
    (work / "outputs.npz").unlink(missing_ok=True)


if __name__ == "__main__":
    job.run(schedule)
