"""Models with fixed file names, on two cores. Every stored output must be its own point's."""

import itertools
import os
import signal
import subprocess

import numpy as np
import pytest
from solver_study import COMMAND, RUN, assert_right, write_study
from support import CORRSENS, corrsens, wait_until

SOLVER = """\
import os, time

def solve(x):
    began = time.time()
    if WRITES:
        open("deck.in", "w").write(repr(float(x[0])))
    time.sleep(0.08)
    a = float(open("deck.in").read()) if WRITES else x[0]
    print(began, time.time(), file=open(os.environ["TIMES"], "a"))
    return float(open("factor.txt").read()) * a + x[1]
"""
MODELS = {
    "command": COMMAND,
    "python": {"python": "sim.py:solve", "vectorized": False},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/factor.txt").write_text("3")
    monkeypatch.chdir(tmp_path / "study")
    monkeypatch.setenv("TIMES", str(tmp_path / "times"))
    return tmp_path / "study"


def write(folder, kind, writes="True", chunk_size=18, **keys):
    write_study(
        folder,
        SOLVER.replace("WRITES", writes),
        model=MODELS[kind] | {"depends_on": "factor.txt", "recheck": False} | keys,
        method={"name": "screening", "blocks": 18},
        chunk_size=chunk_size,
    )


def times():
    return np.loadtxt(os.environ["TIMES"], ndmin=2)


def overlapped():
    return any(a[1] > b[0] for a, b in itertools.pairwise(sorted(times().tolist())))


@pytest.mark.parametrize("kind", MODELS)
def test_without_the_key_such_a_model_runs_one_call_at_a_time(folder, kind):
    write(folder, kind, chunk_size=None)
    said = corrsens(*RUN)
    assert "one at a time" in said
    assert "'deck.in'" in said
    assert "workdir: private" in said
    assert_right(folder)
    assert len(times()) == 54
    assert not overlapped()


@pytest.mark.parametrize("kind", MODELS)
def test_in_private_folders_it_runs_side_by_side(folder, kind):
    write(folder, kind, workdir="private")
    assert "Note" not in corrsens(*RUN)
    assert_right(folder)
    assert overlapped()
    assert not (folder / "deck.in").exists()


@pytest.mark.parametrize("kind", MODELS)
def test_jobs_side_by_side_do_not_share_their_temporary_folder(folder, kind, monkeypatch):
    (folder.parent / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder.parent / "tmp"))
    write(folder, kind)
    source = (folder / "sim.py").read_text()
    (folder / "sim.py").write_text(source.replace('"deck.in"', 'os.environ["TMPDIR"] + "/deck.in"'))
    assert "Note" not in corrsens(*RUN)
    assert_right(folder)
    assert overlapped()


def test_a_model_that_writes_nothing_runs_side_by_side_also_beside_our_own_log(folder):
    write(folder, "command", writes="False")
    with (folder / "nohup.out").open("w") as log:
        subprocess.run([*CORRSENS, *RUN, "--verbose"], stdout=log, stderr=log, check=True)
    assert "one at a time" not in (folder / "nohup.out").read_text()
    assert_right(folder)
    assert len(times()) == 54
    assert overlapped()


@pytest.mark.parametrize("kind", MODELS)
def test_a_model_that_begins_to_write_late_stores_no_wrong_run(folder, kind):
    late = "len(list(open(os.environ['TIMES']))) > 20"
    (folder.parent / "times").touch()
    write(folder, kind, writes="writes", runs_per_call=6)
    source = (folder / "sim.py").read_text()
    (folder / "sim.py").write_text(
        source.replace("    began =", f"    writes = {late}\n    began =")
    )
    assert "one at a time" in corrsens(*RUN)
    assert_right(folder)


def test_runs_from_a_shared_folder_are_doubted_and_can_be_set_aside(folder):
    write(folder, "command", writes="False", workdir="shared")
    assert "set-aside" not in corrsens(*RUN)
    write(folder, "command", writes="False", workdir="private")
    assert "54 of the runs were made in the study's folder" in corrsens(*RUN)
    assert "no run 54" in corrsens("set-aside", "study.yaml", "--runs", "54", fails=True)
    assert "Set aside 4 runs" in corrsens("set-aside", "study.yaml", "--runs", "3,10-12")
    assert not (folder / "study-results/report.html").exists()
    assert "50 of the runs were made" in corrsens(*RUN)
    assert len(times()) == 54 + 4
    assert "Set aside 54 runs" in corrsens("set-aside", "study.yaml")
    assert "54 model runs are needed" in corrsens(*RUN, "-n")
    assert len(list(folder.glob("study-results/store/set-aside/*/*/*.runs"))) >= 2


@pytest.mark.parametrize("recheck", [False, True])
def test_unchecked_runs_are_doubted_once_the_user_asks_for_private_folders(folder, recheck):
    write(folder, "command", writes="False", recheck=recheck)
    assert "set-aside" not in corrsens(*RUN)
    write(folder, "command", writes="False", recheck=recheck, workdir="private")
    assert ("set-aside" in corrsens(*RUN)) != recheck


def test_a_row_that_is_saved_on_ctrl_c_is_not_stored(folder):
    write(folder, "command", writes="False")
    saving = """\
            y = -999
            try:
                if run == "7" and not os.path.exists(os.environ["TIMES"] + "-hung"):
                    open(os.environ["TIMES"] + "-hung", "w")
                    time.sleep(99)
                y = solve([float(value) for value in x])
            finally:
                print(run, y, sep=",", file=out, flush=True)
"""
    source = (folder / "sim.py").read_text()
    (folder / "sim.py").write_text(source[: source.index("            print(run")] + saving)
    first = subprocess.Popen([*CORRSENS, *RUN], start_new_session=True)
    wait_until((folder.parent / "times-hung").exists)
    os.killpg(first.pid, signal.SIGINT)
    assert first.wait() == 130
    corrsens(*RUN)
    assert_right(folder)


@pytest.mark.parametrize("kind", MODELS)
def test_a_folder_that_is_moved_under_way_keeps_its_runs_and_says_so(folder, kind):
    write(folder, kind, writes="False", runs_per_call=1)
    first = subprocess.Popen([*CORRSENS, *RUN], stderr=subprocess.PIPE, text=True)
    wait_until(lambda: (folder.parent / "times").exists() and len(times()) > 22)
    moved = folder.rename(folder.with_name("moved"))
    said = first.communicate()[1]
    assert f"was moved to {moved}" in said
    assert "Traceback" not in said
    corrsens(*RUN, cwd=moved)
    assert_right(moved)
    assert len(times()) <= 54 + 2  # At most the two runs that were under way.
