"""The evaluation stage on models that misbehave. Each counts its runs in a file."""

import errno
import itertools
import os
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from evaluating import FUNCTION, POINTS, Study, Y

import corrsens as cs
from corrsens._models import python


@pytest.fixture
def study(tmp_path):
    (tmp_path / "it's a $folder").mkdir()
    return Study(tmp_path / "it's a $folder")


def assert_only_run_4_failed(found, reason):
    np.testing.assert_array_equal(found["y"][:, 0], np.where(POINTS[:, 0] == 4, np.nan, Y))
    ((run, inputs, why, stderr),) = found["failures"]
    assert (run, inputs) == ("4", "a = 4.0, b = 0.25")
    assert reason in why
    assert "the solver diverged" in stderr


@pytest.mark.parametrize(
    ("fault", "keys", "reason", "repeated"),
    [
        ("y = 'nan'", {}, "gave NaN", set()),
        ("y = '*******'", {}, "no number", set()),
        ("y = 'nan'", {"end": "sys.exit('nan' in open(out.name).read())"}, "gave NaN", {7}),
        ("sys.exit(3)", {"runs_per_call": 1}, "status 3", set()),
        ("time.sleep(60)", {"timeout": 2}, "timed out after 2 s", set()),
        ("continue", {}, "no outputs can be read", {4}),
        # The last row of a failed call may be a placeholder, so it is run again alone.
        ("sys.exit(3)", {}, "status 3", {3, 4}),
        ("print('4,-999', file=out); sys.exit(1)", {}, "status 1", {4}),
        ("print('4,0.0', file=out); time.sleep(60)", {"timeout": 2}, "timed out", set()),
        # Here no row says which run it was that failed.
        (
            "y = -999; import atexit; atexit.register(os._exit, 255)",
            {},
            "status 255",
            set(range(8)),
        ),
        ("continue", {"bare": True}, "wrote no output", set(range(8))),
    ],
)
def test_a_commands_failure_is_pinned_on_the_right_run(study, fault, keys, reason, repeated):
    assert_only_run_4_failed(study.command(fault, **keys), reason)
    assert study.repeated == repeated


@pytest.mark.parametrize("name", ["one", "many"])
@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("return np.nan", "gave NaN"),
        ("raise ValueError('no')", "raised ValueError"),
        ("sys.exit(1)", "raised SystemExit"),
        ("os.kill(os.getpid(), 9)", "signal 9"),
    ],
)
def test_a_functions_failure_is_pinned_on_the_right_run(study, name, fault, reason):
    assert_only_run_4_failed(study.function(name, fault), reason)
    assert name == "many" or not study.repeated


def test_a_function_that_hangs_times_out(study):
    assert_only_run_4_failed(study.function("one", "time.sleep(60)", timeout=2), "timed out")


def test_retries_repeat_only_the_failed_run(study):
    flaky = "assert open('calls').read().count('4') > 2"
    assert study.function("one", flaky, retries=1)["failed"] == 1
    (study.folder / "calls").unlink()
    np.testing.assert_array_equal(study.function("one", flaky, retries=2)["y"][:, 0], Y)
    assert (study.folder / "calls").read_text().split() == ["4"] * 3


def test_a_failure_stops_the_study_with_its_run_inputs_and_error_output(study):
    with pytest.raises(
        cs.CorrsensError, match=r"(?s)1 of 8 runs failed.*a = 4\.0.*diverged.*--drop"
    ):
        study.command("sys.exit(3)", drop=False)


@pytest.mark.parametrize(
    "line",
    [
        "PYTHON sim.py \"{input}\" '{output}'",
        "cat {input} | PYTHON sim.py /dev/stdin /dev/stdout | awk '{print}' > {output}",
    ],
)
def test_paths_reach_the_command_whatever_quotes_they_stand_in(study, line):
    np.testing.assert_array_equal(study.command(line=line)["y"][:, 0], Y)


def test_equal_points_are_run_once(study):
    found = study.command(points=POINTS[[0, 1, 0, 1, 2]])
    np.testing.assert_array_equal(found["y"][:, 0], Y[[0, 1, 0, 1, 2]])
    assert (study.folder / "calls").read_text().split() == ["0", "1", "4"]


def test_a_column_that_is_not_analysed_cannot_fail_a_run(study):
    found = study.command(
        header="run,y,status", row="run, y, 'ok', sep=','", selection={"outputs": ["y"]}
    )
    np.testing.assert_array_equal(found["y"][:, 0], Y)


def test_series_of_any_length_are_reduced_and_another_reduction_costs_no_run(study):
    for how, expected in (("max", Y + POINTS[:, 0] % 3), ("min", Y)):
        found = study.command(
            bare=True, row="*[y + n for n in range(int(run) % 3 + 1)]", selection={"reduce": [how]}
        )
        np.testing.assert_array_equal(found["y"][:, 0], expected)
    assert not study.repeated


@pytest.mark.parametrize(
    ("name", "returned", "names"),
    [
        ("many", "x[:, 0], x[:, 1]", ["y1", "y2"]),
        ("many", "__import__('pandas').DataFrame(x, columns=['p', 'q'])", ["p", "q"]),
        ("many", "{'T': x}", ["T[0]", "T[1]"]),
        ("one", "x", ["y1", "y2"]),
        ("one", "{'p': x[0], 'q': x[1]}", ["p", "q"]),
    ],
)
def test_a_function_may_give_several_outputs(study, name, returned, names):
    found = study.function(name, source=f"def {name}(x):\n    return {returned}")
    assert found["names"].tolist() == names
    np.testing.assert_array_equal(found["y"], POINTS)


def test_a_function_that_returns_its_rows_reordered_is_refused(study):
    with pytest.raises(cs.CorrsensError, match="sort_index"):
        study.function("f", source="import pandas\ndef f(x): return pandas.Series(x[:, 0])[::-1]")


def test_a_function_of_one_point_is_not_mistaken_for_a_vectorised_one(study):
    with pytest.raises(cs.CorrsensError, match="vectorized: false"):
        study.function("f", source="def f(x):\n    return 2 * x[0]", points=POINTS[:2])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import nowhere", "ModuleNotFoundError"),
        ("g = 1", "has no function 'f'"),
        ("def f(x): 1 / 0", "never worked"),
    ],
)
def test_a_model_that_cannot_work_stops_the_study_early(study, source, cause):
    with pytest.raises(cs.CorrsensError, match=cause):
        study.function("f", source=source, points=np.arange(200.0).reshape(100, 2))


def test_outputs_of_a_model_that_is_edited_under_way_are_not_stored(study):
    (study.folder / "k.txt").write_text("1")
    edit = "open('k.txt', 'w').write('50') if not os.path.exists('calm') else 0"
    with pytest.raises(cs.CorrsensError, match=r"k\.txt.*changed while the study was running"):
        study.function("one", edit, depends_on="k.txt")
    (study.folder / "k.txt").write_text("1")
    (study.folder / "calm").touch()
    study.function("one", edit, depends_on="k.txt")
    assert 4 in study.repeated


def test_a_child_in_the_background_does_not_outlive_the_timeout(study):
    start = "os.system('(setsid sleep 60 & echo $! >pid)'); time.sleep(60)"
    for run in (study.command, lambda *given, **keys: study.function("one", *given, **keys)):
        assert_only_run_4_failed(run(start, timeout=1), "timed out")
        child = int((study.folder / "pid").read_text())
        assert not psutil.pid_exists(child) or psutil.Process(child).status() == "zombie"


def test_a_line_that_was_cut_is_no_number_even_if_the_program_ends_well(study):
    cut = "out.write('4,4.2'); out.close(); os._exit(0)"
    for keys in ({"runs_per_call": 1}, {"runs_per_call": 5, "end": "# other"}):
        assert_only_run_4_failed(study.command(cut, **keys), "middle of a line")


def test_a_program_that_never_ends_its_last_line_loses_no_run(study):
    found = study.command(
        header="run,y", row="f'\\n{run},{y}', end=''", runs_per_call=3, pilot=True
    )
    np.testing.assert_array_equal(found["y"][:, 0], Y)
    assert not study.repeated


@pytest.mark.parametrize("kind", ["command", "one", "many"])
def test_a_store_that_cannot_be_written_is_not_the_models_fault(study, kind, monkeypatch):
    def full(descriptor):
        if Path(f"/proc/self/fd/{descriptor}").readlink().suffix == ".runs":
            raise OSError(errno.ENOSPC, "No space left on device")

    run = study.command if kind == "command" else lambda: study.function(kind)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(cs.CorrsensError, match=r"store.*No space left.*not at fault"):
            run()
    assert not list(study.folder.rglob("*.failures"))
    np.testing.assert_array_equal(run()["y"][:, 0], Y)


@pytest.mark.parametrize("kind", ["command", "one"])
def test_a_failed_calls_private_folder_is_kept_and_named(study, kind):
    (study.folder / "data").mkdir()
    (study.folder / "data/k.txt").write_text("1")
    (study.folder.parent / "above.txt").write_text("2")
    fault = "open('deck', 'w').write(open('data/k.txt').read() + open('../above.txt').read())"
    fault += "; 1 / 0"
    keys = {"workdir": "private", "depends_on": ["data", "../above.txt"]}
    found = (
        study.command(fault, **keys) if kind == "command" else study.function(kind, fault, **keys)
    )
    assert_only_run_4_failed(found, "its folder is kept")
    (kept,) = (study.folder / "results/failed-calls").iterdir()
    assert str(kept) in found["failures"][0][2]
    assert [deck.read_text() for deck in kept.rglob("deck")] == ["12"]
    assert [calls.read_text() for calls in kept.rglob("calls")] == ["4\n"]
    assert not (study.folder / "calls").exists()


def test_what_a_reader_skips_in_a_models_output_is_among_the_notes(study):
    found = study.command(header="Solver 3, build 17 of 2024\nrun,y", runs_per_call=2)
    (note,) = found["notes"]
    assert note.startswith("The model's output")


def in_background(study, solver, **keys):
    """A script that writes placeholders, starts the solver and ends."""
    (study.folder / "go.sh").write_text(
        f"""awk -F, 'NR > 1 {{ print 0 }}' "$1" > "$2"\n"""
        f"""({solver}; awk -F, 'NR > 1 {{ print $2 + $3 }}' "$1" > "$2") &\n"""
    )
    return study.run(command="sh go.sh {input} {output}", **keys)


def test_a_solver_in_the_background_is_waited_for(study):
    found = in_background(study, "sleep 0.3")
    np.testing.assert_array_equal(found["y"][:, 0], Y)
    assert not len(found["notes"])


def test_a_busy_solver_is_waited_for_longer_than_an_idle_process(study, monkeypatch):
    monkeypatch.setattr("corrsens._models.background._IDLE_SECONDS", 1)
    found = in_background(study, "timeout 2 sh -c 'while :; do :; done'")
    np.testing.assert_array_equal(found["y"][:, 0], Y)


@pytest.mark.parametrize(
    ("solver", "keys", "reason"),
    [("sleep 0.3; exit 3", {}, "status 3"), ("sleep 60", {"timeout": 0.5}, "timed out")],
)
def test_a_solver_that_fails_in_the_background_fails_its_run(study, solver, keys, reason):
    with pytest.raises(cs.CorrsensError, match=f"(?s)2 of 2 runs failed.*{reason}"):
        in_background(study, solver, points=POINTS[:2], **keys)


def test_an_idle_process_that_could_still_write_the_output_stops_the_study(study, monkeypatch):
    monkeypatch.setattr("corrsens._models.background._IDLE_SECONDS", 0.3)
    with pytest.raises(cs.CorrsensError, match=r"background.*`wait`"):
        in_background(study, "sleep 60")
    assert not list(study.folder.rglob("*.runs"))


def test_a_server_that_a_command_leaves_is_waited_for_once_and_gets_a_note(study, monkeypatch):
    monkeypatch.setattr("corrsens._models.background._IDLE_SECONDS", 0.3)
    found = study.command(end="os.system('sleep 5 &')", runs_per_call=2)
    np.testing.assert_array_equal(found["y"][:, 0], Y)
    (note,) = found["notes"]
    assert "'sleep' was still running" in note


@pytest.mark.parametrize(
    ("line", "fault", "workdir"),
    [
        ("PYTHON sim.py", "open('../deck', 'w')", None),
        ("PYTHON sim.py", "os.system('mkdir -p ../sim; cd ../sim && touch deck')", None),
        ("PYTHON sim.py", "open('results/deck', 'w')", None),
        ("PYTHON HERE/sim.py", "open(os.path.dirname(__file__) + '/deck', 'w')", "private"),
    ],
)
def test_writing_beyond_the_working_folder_is_seen(line, fault, workdir, tmp_path):
    (tmp_path / "study").mkdir()
    study = Study(tmp_path / "study")
    study.program = study.program.replace('"calls"', "os.devnull")
    line = line.replace("HERE", str(tmp_path / "study")) + " {input} {output}"
    study.command(fault, line=line, workdir=workdir)
    (evidence,) = tmp_path.rglob("writes-in-folder")
    assert "deck" in evidence.read_text()


@pytest.mark.parametrize("name", ["one", "many"])
def test_a_job_that_is_held_up_does_not_take_its_worker_for_dead(study, name, monkeypatch):
    seconds = itertools.count()  # A second passes between any two looks at the clock.
    monkeypatch.setattr(
        python, "time", SimpleNamespace(sleep=time.sleep, monotonic=lambda: next(seconds))
    )
    np.testing.assert_array_equal(study.function(name, drop=False)["y"][:, 0], Y)
    assert not study.repeated


def test_quick_runs_do_not_each_wait_for_a_slow_look_at_the_folder(study, monkeypatch):
    looks = []  # Each takes a second of this clock, and nothing else takes any time.
    monkeypatch.setattr(
        python, "time", SimpleNamespace(sleep=time.sleep, monotonic=lambda: len(looks))
    )
    monkeypatch.setattr(python.PythonFunction, "require_valid", lambda self: looks.append(1))
    source = FUNCTION.replace("    if x[0] == 4:", "    time.sleep(0.02)\n    if x[0] == 4:")
    np.testing.assert_array_equal(study.function("one", source=source)["y"][:, 0], Y)
    assert len(looks) <= 2


def test_the_runs_before_an_output_that_is_refused_are_kept(study, monkeypatch):
    looks = []  # As above, so that the error comes in one batch with the runs before it.
    monkeypatch.setattr(
        python, "time", SimpleNamespace(sleep=time.sleep, monotonic=lambda: len(looks))
    )
    monkeypatch.setattr(python.PythonFunction, "require_valid", lambda self: looks.append(1))
    for _ in range(2):
        with pytest.raises(cs.CorrsensError, match=r"sim\.py:one"):
            study.function("one", "return {'y': []}")
    assert study.repeated == {4}


@pytest.mark.parametrize("workdir", [None, "shared", "private"])
@pytest.mark.parametrize("kind", ["command", "one"])
def test_a_file_that_is_edited_and_restored_during_a_call_spoils_no_run(study, kind, workdir):
    original, once = study.folder / "k.txt", study.folder.parent / "once"
    original.write_text("0")
    edit = (
        f"k, once = {str(original)!r}, {str(once)!r}; t = os.stat(k).st_mtime_ns\n"
        "        if not os.path.exists(once):\n"
        "            open(once, 'w'); open(k, 'w').write('5'); wrong = float(open(k).read())\n"
        "            open(k, 'w').write('0'); os.utime(k, ns=(t, t))\n"
    )
    keys = {"depends_on": "k.txt", "workdir": workdir}
    if kind == "command":
        found = study.command(edit + "            y += wrong", **keys)
    else:
        # In its first run, or else the storing of an earlier one might see the edit.
        keys["points"] = POINTS[4:]
        found = study.function(kind, edit + "            return x.sum() + wrong", **keys)
    assert once.exists()
    np.testing.assert_array_equal(found["y"][-4:, 0], Y[4:])


def test_a_command_that_touches_its_own_script_pays_for_that_once(study):
    line = "chmod +x sim.py && PYTHON sim.py {input} {output}"
    found = study.command(line=line, runs_per_call=1)
    np.testing.assert_array_equal(found["y"][:, 0], Y)
    assert study.repeated == {0}
    assert "taken for the model's own doing" in found["notes"][0]


def test_edits_that_begin_under_way_and_go_on_stop_the_study(study):
    with pytest.raises(cs.CorrsensError, match="written and restored during 3 calls in a row"):
        study.command("os.utime('sim.py')", runs_per_call=1)


def test_a_function_that_leaves_a_program_in_the_background_gets_a_note(study):
    assert not len(study.function("one", "os.system('true')")["notes"])
    (note,) = study.function("one", "os.system('sleep 0.1 &')")["notes"]
    assert "nothing waits for it" in note


def test_one_line_that_is_no_output_is_answered_with_the_forms_that_are(study):
    with pytest.raises(cs.CorrsensError, match=r"no outputs can be read from what it wrote.*JSON"):
        study.run(command="echo done, thanks >{output} # {input}", runs_per_call=1)


def test_runs_that_were_stored_against_their_row_numbers_get_a_note(study):
    source = "def f(x): return {f'{name}[{n}.0]': x[:, 0] for name in 'ty' for n in range(3)}"
    (note,) = study.function("f", source=source)["notes"]
    assert "stored against the numbers of their rows" in note
