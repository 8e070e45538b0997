"""Runs that spoil each other in ways that no watching sees give no answer. Noisy ones do."""

import os

import pytest
from solver_study import COMMAND, RUN, assert_right, write_study
from support import corrsens

SOLVER = """\
import os, random, time
seeded, last = random.Random(1), 0.0

def solve(x):
    global last
    print(file=open(os.environ["OUTSIDE"] + "/calls", "a"))
    y = 3 * x[0] + x[1]
    FAULT
    return y

def many(x):
    return [solve(row) for row in x]
"""
MODELS = {
    "command": COMMAND,
    "python": {"python": "sim.py:many"},
}
COMMON_FILE = (
    "deck = os.environ['OUTSIDE'] + '/deck'; open(deck, 'a').write(f' {y}'); time.sleep(0.1); "
    "y = float(open(deck).read().split()[-1])"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    (tmp_path / "calls").touch()
    monkeypatch.chdir(tmp_path / "study")
    monkeypatch.setenv("OUTSIDE", str(tmp_path))
    return tmp_path / "study"


def write(folder, kind, fault="pass", samples=16, chunk_size=None, **keys):
    write_study(
        folder,
        SOLVER.replace("FAULT", fault),
        model=MODELS[kind] | keys,
        method={"name": "propagation", "samples": samples},
        chunk_size=chunk_size,
    )


def calls(folder):
    return (folder.parent / "calls").stat().st_size


def test_a_sound_model_pays_what_the_dry_run_says_and_only_for_new_runs(folder):
    write(folder, "command", samples=512)
    assert "up to 10 finished points" in corrsens(*RUN, "-n")
    assert "Note" not in corrsens(*RUN)
    assert calls(folder) == 512 + 10
    for path in (folder / "study-results/work").glob("receipts/*"):
        path.unlink()
    assert "As a check" not in corrsens(*RUN)
    assert calls(folder) == 512 + 10
    write(folder, "command", samples=528, recheck=False)
    assert "As a check" not in corrsens(*RUN)
    assert calls(folder) == 528 + 10


def test_runs_that_nothing_could_disturb_are_not_repeated(folder):
    write(folder, "command", runs_per_call=1)
    corrsens("run", "study.yaml", "--cores", "1")
    assert calls(folder) == 16


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_calls_that_share_a_file_elsewhere_give_no_answer_and_then_run_one_by_one(folder):
    write(folder, "command", COMMON_FILE, 64, 32, workdir="private")
    said = corrsens(*RUN, fails=True)
    assert "were disturbed" in said
    assert "side by side" in said
    assert not (folder / "study-results/report.html").exists()
    said = corrsens(*RUN)
    assert "64 model runs are needed" in said
    assert "one at a time" in said
    assert_right(folder)


@pytest.mark.parametrize("kind", MODELS)
def test_runs_that_inherit_state_give_no_answer_and_then_get_a_process_each(folder, kind):
    write(folder, kind, "y += last / 2; last = x[0]")
    said = corrsens(*RUN, fails=True)
    assert "were disturbed" in said
    assert "depends on the others in its call" in said
    assert "a process of its own" in corrsens(*RUN)
    assert_right(folder)


def test_the_runs_after_a_disturbance_are_checked_too(folder):
    count = "y += os.path.getsize(os.environ['OUTSIDE'] + '/calls') > 40"
    write(folder, "command", f"y += last / 2; last = x[0]; {count}")
    corrsens(*RUN, fails=True)
    (folder.parent / "calls").write_text("\n" * 24)  # So the model changes just after 16 runs.
    assert "keeps something in a file" in corrsens("run", "study.yaml", "--cores", "1", fails=True)


def test_runs_that_were_set_aside_count_again_if_the_user_vouches_for_them(folder):
    write(folder, "command", "y += last / 2; last = x[0]")
    corrsens(*RUN, fails=True)
    (model,) = folder.glob("study-results/store/models/*")
    for journal in folder.glob("study-results/store/set-aside/*/*/*"):
        journal.rename(model / journal.name)
    before = calls(folder)
    write(folder, "command", "y += last / 2; last = x[0]", recheck=False)
    assert "0 model runs are needed" in corrsens(*RUN)
    assert calls(folder) == before


@pytest.mark.parametrize(
    ("kind", "stream", "reason"),
    [
        ("command", "random", "differ from each other"),
        ("command", "random.Random(int(time.time()) + x[0])", "differ from each other"),
        ("python", "seeded", "one seeded stream"),
    ],
)
def test_a_noisy_model_gets_its_answer_and_a_note(folder, kind, stream, reason):
    write(folder, kind, f"y += {stream}.gauss(0, 1); time.sleep(0.1)")
    said = corrsens(*RUN)
    assert said.count("The model is noisy") == 1
    assert reason in said
    assert "The model is noisy" in (folder / "study-results/report.html").read_text()


def test_a_model_that_cannot_run_a_point_alone_gets_its_answer_and_a_note(folder):
    write(folder, "command", "assert len(list(open(sys.argv[1]))) > 2", 16, 16, workdir="shared")
    assert "it is unchecked whether" in corrsens(*RUN)


def test_templates_that_change_nothing_stop_the_study_early_until_that_is_allowed(folder):
    (folder / "deck").write_text("{{ a }} {{ b }}")
    keys = {"command": 'echo >> "$OUTSIDE/calls"; echo 0 > {output}', "templates": "deck"}
    write(folder, "command", samples=64, **keys)
    for _ in range(2):
        assert "may_be_constant: true" in corrsens(*RUN, fails=True)
        assert 12 <= calls(folder) <= 14
    write(folder, "command", samples=64, may_be_constant=True, recheck=False, **keys)
    corrsens(*RUN)
    assert 64 <= calls(folder) <= 65
