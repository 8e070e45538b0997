"""Whole studies through the command and Snakemake, with a model that counts its runs."""

import os
import shlex
import shutil
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import psutil
import pytest
from scipy import stats
from support import CORRSENS, ROOT, corrsens, read_csv, wait_until

import corrsens as cs

PROGRAM = """\
import csv, os, sys, time
out = open(sys.argv[2], "w", buffering=1)
print("run,y", file=out)
for run, a, b in list(csv.reader(open(sys.argv[1])))[1:]:
    if run == "7" and os.path.exists("hang"):
        print(os.getpid(), file=open("hanging", "w"), flush=True)
        time.sleep(250)
    if run == "7" and os.path.exists("fail"):
        sys.exit("no <b>convergence</b>")
    print(a, b, file=open("calls", "a"))
    print(run, float(open("factor.txt").read()) * float(a) + float(b), sep=",", file=out)
"""
STUDY = f"""\
inputs:
  a: {{distribution: normal, mean: 0, sd: 1}}
  b: {{distribution: uniform, low: 0, high: 2}}
correlation: [[1, 0.5], [0.5, 1]]
model:
  command: exec {shlex.quote(sys.executable)} -S sim.py {{input}} {{output}}
  depends_on: factor.txt
  recheck: false
method: {{name: screening, blocks: 4}}
seed: 1
chunk_size: 10
"""
RUN = ("run", "study.yaml", "--directory", "my results")
pytestmark = pytest.mark.usefixtures("folder")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, content in {
        "study.yaml": STUDY,
        "sim.py": PROGRAM,
        "factor.txt": "3",
        "calls": "",
    }.items():
        (tmp_path / name).write_text(content)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def calls(folder):
    """How many runs the model has finished. None may have been run twice."""
    points = (folder / "calls").read_text().splitlines()
    assert len(points) == len(set(points))
    return len(points)


def slopes(folder):
    frame = pd.read_csv(folder / "my results/measures.csv")
    return frame.query("effect == 'uncorrelated' and measure == 'mu'")["value"].tolist()


def test_a_study_pays_only_for_the_points_that_are_new(folder):
    study = folder / "study.yaml"
    assert "20 model runs are needed" in corrsens(*RUN, "--dry-run")
    assert not (folder / "my results").exists()
    assert "What matters: " in corrsens(*RUN)
    assert calls(folder) == 20
    inputs = cs.Inputs({"a": stats.norm(), "b": stats.uniform(0, 2)}, [[1, 0.5], [0.5, 1]])
    direct = cs.plan_screening(inputs, 4, rng=1).run(lambda x: x @ [3, 1], rng=1).to_frame()
    pd.testing.assert_frame_equal(
        pd.read_csv(folder / "my results/measures.csv"), direct, atol=1e-9
    )

    written = (folder / "my results/report.html").stat().st_mtime_ns
    corrsens(*RUN)
    assert (folder / "my results/report.html").stat().st_mtime_ns == written

    edit(
        study,
        "blocks: 4}",
        "blocks: 6, step: unit}\nanalysis: {bootstrap: 50}\nreport: {title: New}",
    )
    edit(study, "chunk_size: 10", "chunk_size: 13")
    assert "10 model runs are needed" in corrsens(*RUN)
    assert calls(folder) == 30

    edit(study, "name: screening, blocks: 6, step: unit", "name: sobol, samples: 8")
    corrsens(*RUN)
    assert calls(folder) == 8 * 6
    assert "first_order" in (folder / "my results/measures.csv").read_text()
    assert not (folder / "my results/figures/y-morris.png").exists()


def test_a_changed_dependency_runs_anew_and_its_return_costs_nothing(folder):
    for factor, total in ((3, 20), (5, 40), (3, 40)):
        (folder / "factor.txt").write_text(str(factor))
        corrsens(*RUN)
        assert slopes(folder) == pytest.approx([factor, 1])
        assert len((folder / "calls").read_text().splitlines()) == total


def test_an_upgrade_and_a_move_repeat_no_run(folder):
    corrsens(*RUN)
    copy = folder / "upgrade"
    for part in ("src", "workflow"):
        shutil.copytree(ROOT / part, copy / part)
    for part in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / part, copy)
    for file in copy.rglob("*.py"):
        file.write_text(file.read_text() + "\n# A later release.\n")
    edit(copy / "src/corrsens/_version.py", cs.__version__, "99.0")
    (folder / "my results").rename(folder / "moved")
    corrsens(*RUN[:3], "moved", env=os.environ | {"PYTHONPATH": str(copy / "src")})
    assert "corrsens 99.0" in (folder / "moved/report.html").read_text()
    assert calls(folder) == 20


@pytest.mark.parametrize(
    ("kill", "number"),
    [(os.kill, signal.SIGKILL), (os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)],
)
def test_after_an_interruption_the_same_command_resumes(folder, kill, number):
    (folder / "hang").touch()
    first = subprocess.Popen(
        [*CORRSENS, *RUN, "--cores", "1"], start_new_session=True, stderr=subprocess.PIPE
    )
    try:
        wait_until(lambda: (folder / "hanging").exists() and (folder / "hanging").read_text())
        model = psutil.Process(int((folder / "hanging").read_text()))
        assert "already running" in corrsens(*RUN, fails=True)
    finally:
        kill(first.pid, number)
    assert b"Traceback" not in first.communicate()[1]
    wait_until(lambda: not model.is_running() or model.status() == psutil.STATUS_ZOMBIE)
    finished = calls(folder)
    assert finished in (7, 17)  # Either chunk may have gone first.
    (folder / "hang").unlink()
    assert f"\n{21 - finished} model runs are needed" in corrsens(*RUN)
    # Nothing shows that the last row of the broken call was finished, so its run is repeated.
    points = (folder / "calls").read_text().splitlines()
    assert (len(points), len(set(points))) == (21, 20)
    assert slopes(folder) == pytest.approx([3, 1])


def test_a_failed_run_is_reported_can_be_dropped_and_is_tried_again(folder):
    (folder / "fail").touch()
    edit(folder / "study.yaml", "  depends_on", "  runs_per_call: 1\n  depends_on")
    said = corrsens(*RUN, fails=True)
    assert all(
        part in said for part in ("run 7 exited with status 1", "at a = ", "no <b>convergence")
    )
    assert "Traceback" not in said
    assert not (folder / "my results/measures.csv").exists()
    assert [row["run"] for row in read_csv(folder / "my results/failures.csv")] == ["7"]

    assert "1 of 4 blocks were dropped" in corrsens(*RUN, "--drop-failed")
    report = (folder / "my results/report.html").read_text()
    assert "1 of 4 blocks were dropped" in report
    assert "no &lt;b&gt;convergence" in report

    (folder / "fail").unlink()
    assert "dropped" not in corrsens(*RUN)
    assert calls(folder) == 20
    assert not (folder / "my results/failures.csv").exists()


@pytest.mark.skipif(
    " " in sys.executable, reason="Snakemake does not quote its Python in job scripts"
)
def test_a_cluster_executor_gets_the_models_jobs_with_their_resources(folder):
    (folder / "submit").write_text(
        'echo $1 $2 $3 $4 $5 >>"$(dirname "$0")/submitted"\nsh "$6" >&2\n'
    )
    edit(
        folder / "study.yaml",
        "seed: 1",
        "resources: {threads: 4, memory_mb: 1234, minutes: 56, partition: p, account: 7}",
    )
    edit(folder / "study.yaml", "recheck: false", "recheck: true")
    submit = shlex.join(["sh", str(folder / "submit")])
    submit += " {threads} {resources.mem_mb} {resources.runtime}"
    submit += " {resources.slurm_partition} {resources.slurm_account}"
    flags = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", submit, "--jobs", "2"]
    corrsens(*RUN, "--", *flags, "--seconds-between-status-checks", "1")
    assert (folder / "submitted").read_text().splitlines() == ["4 1234 56 p 7"] * 3
    assert len((folder / "calls").read_text().splitlines()) == 20 + 4  # and those of the check
    assert (folder / "my results/report.html").exists()


def test_unsound_flags_are_refused_before_anything_is_touched(folder):
    assert "no flag '--bogus'" in corrsens(*RUN, "--", "--bogus", fails=True)
    assert "do not apply" in corrsens(*RUN, "--", "--touch", fails=True)
    assert not (folder / "my results").exists()


def test_a_model_can_run_elsewhere_between_plan_and_analyze(folder):
    plan, analyze = ("plan", *RUN[1:]), ("analyze", *RUN[1:], "--outputs", "out {1}.csv")
    (folder / "sim.py").unlink()
    (folder / "out {1}.csv").touch()
    assert "run `corrsens plan`" in corrsens(*analyze, fails=True)
    corrsens(*plan)
    points = pd.read_csv(folder / "my results/points.csv")
    assert list(points) == ["run", "a", "b"]
    outputs = points.assign(y=3 * points["a"] + points["b"])[["run", "y"]].iloc[::-1]

    outputs.query("run != 12").to_csv("out {1}.csv")
    assert "run 12 is missing" in corrsens(*analyze, fails=True)
    outputs.to_csv("out {1}.csv", sep=";", decimal=",", encoding="utf-16")
    corrsens(*analyze)
    assert slopes(folder) == pytest.approx([3, 1])

    edit(folder / "study.yaml", "seed: 1", "seed: 2")
    assert "'seed' changed since" in corrsens(*analyze, fails=True)
    assert "holds another plan" in corrsens(*plan, fails=True)
    corrsens(*plan, "--replace")
    assert "older than the plan" in corrsens(*analyze, fails=True)
    assert not (folder / "my results/measures.csv").exists()
    shutil.copyfile("out {1}.csv", "copy.csv")
    assert "older than the plan" in corrsens(*analyze[:-1], "copy.csv", fails=True)


def test_runs_that_were_set_aside_are_repeated_although_a_file_was_analysed_meanwhile(folder):
    corrsens(*RUN)
    corrsens("plan", *RUN[1:])
    pd.DataFrame({"run": range(20), "y": np.arange(20) ** 2 % 7}).to_csv("out.csv", index=False)
    corrsens("analyze", *RUN[1:], "--outputs", "out.csv")
    corrsens("set-aside", *RUN[1:], "--runs", "0-4")
    assert "5 model runs are needed" in corrsens(*RUN)
    assert slopes(folder) == pytest.approx([3, 1])


def test_a_table_of_runs_reaches_the_same_report(folder):
    x = np.random.default_rng(0).random((200, 2))
    pd.DataFrame({"Y": x @ [1, 2], "B": x[:, 1], "a": x[:, 0]}).to_excel("runs.xlsx")
    unit = "{distribution: uniform, low: 0, high: 1}"
    (folder / "study.yaml").write_text(
        f"data: runs.xlsx\ninputs: {{a: {unit}, b: {unit}}}\nmethod: pce"
    )
    assert "Knowing 'b' would cut the variance of 'Y' most, by 80%" in corrsens(*RUN)
    assert "cross-validated fit" in (folder / "my results/report.html").read_text()
    (folder / "study.yaml").write_text(
        "data: runs.xlsx\noutputs: y\nmethod: {name: factor_mapping, above: 2}"
    )
    assert "clearly more frequent where 'B' is from" in corrsens(*RUN)


def test_the_example_runs_as_it_is_and_is_never_overwritten(folder):
    corrsens("init", "new")
    assert "What can be fixed: 'postage'" in corrsens("run", "new/study.yaml")
    assert "already" in corrsens("init", "new", fails=True)


def test_sample_writes_the_points_of_the_python_function(folder):
    corrsens("sample", "study.yaml", "--samples", 9, "--sampler", "lhs", "--seed", 4, "-o", "x.csv")
    inputs = cs.Inputs([stats.norm(), stats.uniform(0, 2)], [[1, 0.5], [0.5, 1]])
    np.testing.assert_array_equal(
        np.loadtxt("x.csv", delimiter=",", skiprows=1)[:, 1:],
        cs.sample(inputs, 9, sampler="lhs", rng=4),
    )
    assert (
        corrsens("sample", "-d", 2, "-n", 1, "--sampler", "sobol_plain") == "run,x1,x2\n0,0.5,0.5\n"
    )
