"""Every way of writing in the study's folder is seen, and nothing else."""

import os
import time

import pytest

from corrsens._models.folder_snapshot import Snapshot
from corrsens._pipeline.scheduling import job_count


def same_size_and_time(folder):
    status = (folder / "deck").stat()
    (folder / "deck").write_text("2")
    os.utime(folder / "deck", ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.mark.parametrize(
    ("action", "seen"),
    [
        (lambda f: (f / "new").touch(), ["new"]),
        (lambda f: (f / ".hidden").touch(), [".hidden"]),
        (lambda f: (f / "deck").unlink(), ["deck"]),
        (same_size_and_time, ["deck"]),
        (lambda f: ((f / "gone").touch(), (f / "gone").unlink()), ["."]),
        (lambda f: (f / "sub/new").touch(), ["sub/new"]),
        (lambda f: (f / "link/new").touch(), ["link/new"]),
        (lambda f: (f / "deck").read_text(), []),
        (lambda f: (f / "sub/__pycache__").mkdir(), []),
        (lambda f: (f / "results/measures.csv").touch(), []),
        (lambda f: (f / "results/deck").touch(), ["results/deck"]),
        (lambda f: (f / "nohup.out").write_text("50%"), []),
    ],
)
def test_a_change_is_named(action, seen, tmp_path):
    folder = tmp_path / "study"
    for name in ("study/sub", "study/results", "elsewhere"):
        (tmp_path / name).mkdir(parents=True)
    for name in ("deck", "nohup.out", "results/.corrsens.lock"):
        (folder / name).write_text("1")
    (folder / "link").symlink_to("../elsewhere")
    (folder / "sub/circle").symlink_to("..")
    time.sleep(0.02)  # The file system's clock must tick.
    ignored = {str(folder / "nohup.out")}
    before = Snapshot([str(folder)], folder / "results", ignored)
    action(folder)
    changes = Snapshot([str(folder)], folder / "results", ignored).changes_since(before)
    assert [os.path.relpath(path, folder) for path in changes] == seen


@pytest.mark.parametrize(
    ("runs", "seconds", "slots", "jobs"),
    [(2000, 1e-5, 64, 1), (8, 1, 2, 2), (15, 20, 2, 15), (1000, 60, 2, 20), (1000, 60, 100, 400)],
)
def test_a_quick_model_gets_one_job_and_a_slow_one_fills_all_cores(runs, seconds, slots, jobs):
    assert job_count(runs, seconds, slots) == jobs
