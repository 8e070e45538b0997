"""Which rows of a call are believed, however it ended, and who may clear its folder away."""

import dataclasses
import errno
import fcntl
import json
import os
import threading
import time

import numpy as np
import pytest

from corrsens._models import recovery
from corrsens._models.call_files import believed_rows
from corrsens._store.index import Index
from corrsens._store.model_behaviour import Behaviour
from corrsens._store.runs import RunStore
from corrsens._store.selection import Selection
from corrsens._store.stored_outputs import wait_for_journals
from corrsens._study.load import load_study

POINTS = np.arange(4.0)[:, None]


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "study.yaml").write_text(
        "inputs: {a: {distribution: norm}}\nmodel: {command: 'cp {input} {output}'}"
    )
    return load_study(tmp_path / "study.yaml").model


@pytest.fixture
def runs(tmp_path):
    return RunStore(tmp_path / "store", "model", Selection())


@pytest.mark.parametrize(
    ("rows", "status", "believed"),
    [
        ("0,1|1,1|2,1|3,1|", 0, [0, 1, 2, 3]),
        ("0,1|1,1|2,1|3,1", 0, [1, 2]),
        ("0,1|2,1|3,1|", 0, [0, 2, 3]),
        # It broke off, so the last row may be unfinished.
        *(("0,1|1,1|2,7|", status, [0, 1]) for status in (0, 1, 130, -2, None)),
        ("2,1|0,1|1,7|", 1, [0, 2]),
        ("0,1|1,1|2,1.30466", 0, [1]),
        ("0,1|1,1|2,1.30466", None, [0]),
        # Any row may be a placeholder.
        *(("0,1|1,7|2,0|3,0|", status, []) for status in (1, 130, -15, None)),
        ("0,1|1,nan|2,1|3,7|", 1, [0, 1, 2]),
        *(("0,1|1,nan|2,1|3,7|", status, []) for status in (130, -2, None)),
        ("0,1|1,7|2,nan|3,nan|", 1, [0]),
    ],
)
def test_a_row_counts_only_if_the_program_went_on_after_it(
    rows, status, believed, spec, runs, tmp_path
):
    (tmp_path / "output.csv").write_text("run,y\n" + rows.replace("|", "\n"))
    found = believed_rows(tmp_path, np.arange(4), POINTS, status, spec, runs)
    assert np.flatnonzero(found.believed).tolist() == believed


@pytest.mark.parametrize("evidence", ["habit", "size"])
def test_a_cut_in_the_very_last_row_is_seen(evidence, spec, runs, tmp_path):
    text = "run,y\n0,1\n1,1\n2,1\n3,1.30466"
    runs.behaviour.add(Behaviour.LEAVES_LAST_LINE_OPEN)
    if evidence == "habit":
        runs.behaviour.add(Behaviour.ENDS_ITS_LINES)
    (tmp_path / "output.csv").write_text(text.ljust(512, "1") if evidence == "size" else text)
    found = believed_rows(tmp_path, np.arange(4), POINTS, 0, spec, runs)
    assert found.believed.tolist() == [True, True, True, False]


def leave_call(folder):
    (folder / "call-1").mkdir(parents=True)
    (folder / "call-1/input.csv").write_text("run,a\n0,0.0\n1,1.0\n2,2.0\n3,3.0\n")
    (folder / "call-1/output.csv").write_text("run,y\n0,5\n1,6\n2,-999\n")


def test_recovery_follows_the_same_rule_in_a_folder_of_the_first_release(spec, runs):
    leave_call(runs.folder / "chunks/0")
    assert recovery.recoverable(spec, runs, Index(POINTS)).sum() == 2
    assert not runs.finished(Index(POINTS)).any()
    recovery.recover(spec, runs, range(4))
    assert [batch.y.ravel().tolist() for batch in runs.batches(Index(POINTS))] == [[5, 6]]
    assert not list((runs.folder / "chunks").iterdir())


def test_a_killed_call_is_not_recovered_if_a_file_was_edited_and_restored(spec, runs, tmp_path):
    (tmp_path / "k.txt").write_text("1")
    spec = dataclasses.replace(spec, files={"k.txt": ""})
    leave_call(runs.folder / "chunks/0")
    assert recovery.recoverable(spec, runs, Index(POINTS)).sum() == 2
    time.sleep(0.02)  # File times are coarse.
    os.utime(tmp_path / "k.txt", (0, 0))
    assert recovery.recoverable(spec, runs, Index(POINTS)).sum() == 0


@pytest.mark.parametrize("has_locks", [True, False])
def test_the_folder_of_a_live_job_is_left_alone(has_locks, spec, runs, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    if not has_locks:
        monkeypatch.setattr(fcntl, "flock", no_locks)
    with recovery.scratch_folder(runs, range(4)) as scratch:
        leave_call(scratch)
        recovery.recover(spec, runs, range(4, 8))
        assert (scratch / "call-1/output.csv").exists()
        assert not runs.finished(Index(POINTS)).any()
        if not has_locks:
            host, pid, started = json.loads((scratch / "owner.json").read_text())
            (scratch / "owner.json").write_text(json.dumps(["another node", pid, started - 99]))
            recovery.recover(spec, runs, range(4))
            assert scratch.exists()
            (scratch / "owner.json").write_text(json.dumps([host, pid, started - 99]))
            recovery.recover(spec, runs, range(4))
            assert runs.finished(Index(POINTS)).sum() == 2


def test_collecting_waits_for_runs_that_a_shared_file_system_shows_late(tmp_path):
    (tmp_path / "done.json").write_text('{"journals": {"a.runs": 3}}')
    (tmp_path / "a.runs").write_text("1")
    late = threading.Thread(
        target=lambda: (time.sleep(0.3), (tmp_path / "a.runs").write_text("123"))
    )
    late.start()
    wait_for_journals(tmp_path, [tmp_path / "done.json"], 100)
    assert (tmp_path / "a.runs").read_text() == "123"
    late.join()
