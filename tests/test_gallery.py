import re
from pathlib import Path

import numpy as np
import pytest

import corrsens as cs
from corrsens._views.result import estimates_of
from gallery import coverage
from gallery.experiments import EXPERIMENTS

ROOT = Path(__file__).parents[1]


def test_the_page_names_a_file_of_each_experiment_and_of_no_other():
    page = (ROOT / "docs" / "gallery.md").read_text()
    assert set(re.findall(r"`(\w+)\.(?:csv|png)`", page)) == set(EXPERIMENTS)


def test_the_jobs_that_start_first_are_experiments():
    rules = (ROOT / "workflow" / "rules" / "exhibits.smk").read_text()
    (slow,) = re.findall(r"slowest_last = \[(.+?)\]", rules, flags=re.DOTALL)
    assert set(re.findall(r"\w+", slow)) <= set(EXPERIMENTS)


def test_coverage_counts_the_repetitions_whose_interval_holds_the_truth(monkeypatch):
    monkeypatch.setattr(coverage, "_REPETITIONS", 4)
    f = cs.testfunctions.linear([1, 2])
    right = cs.plan_sobol(f.inputs, 256, rng=0).run(f)
    swapped = cs.plan_sobol(f.inputs, 256, rng=0).run(lambda x: f(x[:, ::-1]))
    truth = estimates_of(right, "y", "total_order")[0].value
    case = coverage.Case("", lambda seed: right if seed else swapped, {"total_order": truth})
    (row,) = coverage.rows(case)
    np.testing.assert_allclose(truth, [0.2, 0.8], atol=0.05)
    assert row["repetitions"] == 4
    assert row["least"] == row["most"] == pytest.approx(3 / 4)
