"""find_fixable as a study gives the answer of the Python function, and pays for each run once."""

import json
import shlex
import sys

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats
from support import corrsens, ignoring_notes, read_csv

import corrsens as cs

MODEL = """\
import os, time
import numpy as np

def f(x, pause):
    if os.path.exists(os.environ["CALLS"] + "-broken") and x[0] > 1.2:
        raise ValueError("no convergence")
    print(x.tolist(), file=open(os.environ["CALLS"], "a"))
    time.sleep(pause)
    return x @ [3, 1, 0.05, 0.02]
"""
RUN = ("run", "study.yaml", "--cores", "2")
pytestmark = ignoring_notes


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/model.py").write_text(MODEL)
    monkeypatch.chdir(tmp_path / "study")
    monkeypatch.setenv("CALLS", str(tmp_path / "calls"))
    return tmp_path / "study"


def write(folder, pause=0, report=None, recheck=False, **options):
    model = {"python": "model.py:f", "vectorized": False, "parameters": {"pause": pause}}
    study = {
        "inputs": {name: {"distribution": "norm"} for name in "abcd"},
        "model": model | {"recheck": recheck},
        "method": {"name": "find_fixable", **options},
        "report": report or {},
        "seed": 3,
    }
    (folder / "study.yaml").write_text(json.dumps(study))


def calls(folder):
    points = (folder.parent / "calls").read_text().splitlines()
    assert len(points) == len(set(points))
    return len(points)


def assert_like_python(folder, **options):
    inputs = cs.Inputs({name: stats.norm() for name in "abcd"})
    direct = cs.find_fixable(lambda x: x @ [3, 1, 0.05, 0.02], inputs, rng=3, **options)
    found = pd.read_csv(folder / "study-results/verdicts.csv").set_index("input")
    expected = direct.fixing().set_index("input")
    assert found["verdict"].to_dict() == expected["verdict"].to_dict()
    np.testing.assert_allclose(found["share"], expected["share"], rtol=1e-9)
    assert calls(folder) == direct.settings["runs"]


def test_a_slow_model_takes_its_rounds_in_parallel_jobs_and_a_second_run_does_nothing(folder):
    write(folder, pause=0.06)
    assert "At least" in corrsens(*RUN, "-n")
    assert "What can be fixed: " in corrsens(*RUN)
    assert_like_python(folder)
    assert len(list(folder.glob("study-results/work/round-*/chunks/*-parallel.json"))) >= 2
    fixed = yaml.safe_load((folder / "study-results/fixed.yaml").read_text())
    assert fixed == {"fixed": {"c": 0, "d": 0}}
    assert "0 model runs are needed" in corrsens(*RUN)
    assert "Nothing to be done" in (folder / "study-results/logs/snakemake.log").read_text()


def test_a_few_points_of_all_rounds_are_repeated_at_the_end_and_only_once(folder):
    write(folder, pause=0.03, recheck=True)
    for _ in range(2):
        corrsens(*RUN)
        points = (folder.parent / "calls").read_text().splitlines()
        assert len(set(points)) == len(set(points[:-4])) == len(points) - 4


def test_raising_max_runs_goes_on_and_the_reports_threshold_is_the_searchs(folder):
    write(folder, max_runs=45, report={"threshold": 0.2})
    corrsens(*RUN)
    assert calls(folder) <= 45
    write(folder, report={"threshold": 0.2})
    corrsens(*RUN)
    assert_like_python(folder, threshold=0.2)


def test_failed_runs_stop_the_search_until_they_are_dropped_or_mended(folder):
    write(folder)
    (folder.parent / "calls-broken").touch()
    said = corrsens(*RUN, fails=True)
    assert "no convergence" in said
    assert "--drop-failed" in said
    assert all(float(row["a"]) > 1.2 for row in read_csv(folder / "study-results/failures.csv"))
    assert "dropped" in corrsens(*RUN, "--drop-failed")
    (folder.parent / "calls-broken").unlink()
    assert "dropped" not in corrsens(*RUN)
    assert calls(folder)


@pytest.mark.skipif(" " in sys.executable, reason="Snakemake does not quote its Python")
def test_the_rounds_run_on_a_cluster(folder):
    write(folder, pause=0.06, max_runs=60, recheck=True)
    submit = shlex.join(["sh", "-c", 'sh "$0" >&2'])
    flags = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", submit, "--jobs", "2"]
    corrsens(*RUN[:2], "--", *flags, "--seconds-between-status-checks", "1")
    points = (folder.parent / "calls").read_text().splitlines(keepends=True)
    (folder.parent / "calls").write_text("".join(points[:-4]))  # Those of the check came last.
    assert_like_python(folder, max_runs=60)


def test_a_search_cannot_be_planned_ahead(folder):
    write(folder)
    assert "use the method fixing" in corrsens("plan", "study.yaml", fails=True)
