"""The job that begins a round of a search: it measures the earlier rounds, and designs the next."""

from pathlib import Path

from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, Output
from corrsens._pipeline.scheduling import divided, missing_rows, slots_now, timing_of
from corrsens._pipeline.stages.rounds import points_so_far
from corrsens._pipeline.stages.settings import EvaluateSettings
from corrsens._store.arrays import load_points, save_points
from corrsens._store.atomic import read_json, write_json
from corrsens._store.index import Index
from corrsens._store.runs import RunStore
from corrsens._store.stored_outputs import wait_for_journals


def propose(
    settings: EvaluateSettings,
    *,
    pool: Path,
    done: list[Path],
    store: Folder,
    slots: int,
    latency_wait: float,
    points: Output,
    jobs: Output,
) -> None:
    """Write the points of all rounds so far, and the jobs for those that are still to be tried.

    `done` are the reports of the jobs before. No jobs mean that the search has ended, or that it
    cannot go on for failed runs.
    """
    assert settings.search is not None
    model, reports = settings.model, [read_json(file) for file in done]
    runs = RunStore(store, model.fingerprint, settings.selection, model.workdir)
    wait_for_journals(runs.folder, done, latency_wait)
    asked = points_so_far(settings.search, load_points(pool), runs)
    reached = max((report["reached"] for report in reports), default=0)
    timing = timing_of(reports)
    rows = missing_rows(runs, Index(asked), drop_failed=settings.drop_failed)
    due = divided(rows[rows >= reached], settings.chunk_size, timing, slots_now(model, runs, slots))
    save_points(points, asked)
    write_json(jobs, {"jobs": due, "reached": reached, "journals": {}, **timing._asdict()})


if __name__ == "__main__":
    job.run(propose)
