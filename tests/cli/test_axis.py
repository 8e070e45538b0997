"""A study states the axis of its series."""

import pytest
from support import corrsens, read_csv

import corrsens as cs
from corrsens._study.load import load_study

MODEL = """\
import numpy as np

def f(x):
    early, late = x.T
    days = (1, 2, 3, 7, 14, 28)
    return {f"y[{t}]": 0.35 * np.exp(-t / 2) * early + (1 - np.exp(-t / 8)) * late for t in days}
"""
STUDY = """\
inputs:
  early: {distribution: uniform, low: -1, high: 1}
  late: {distribution: uniform, low: -1, high: 1}
model: {python: "model.py:f"}
"""


@pytest.mark.parametrize("method", ["fixing", "find_fixable"])
def test_a_verdict_waits_for_the_axis(method, tmp_path):
    """Fixing early costs 0.34% on the linear axis, and 2.9% on the logarithmic one."""
    (tmp_path / "model.py").write_text(MODEL)
    for analysis, expected in [("{}", "undecided"), ("{axis: {y: Linear}}", "fixable")]:
        (tmp_path / "study.yaml").write_text(f"{STUDY}method: {method}\nanalysis: {analysis}\n")
        said = corrsens("run", "study.yaml", cwd=tmp_path)
        rows = read_csv(tmp_path / "study-results/verdicts.csv")
        assert {row["input"]: row["verdict"] for row in rows}["early"] == expected
        assert said.count("depends on the axis") == (expected == "undecided")
        assert "on a linear axis" in (tmp_path / "study-results/report.html").read_text()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("analysis: {axis: ln}", "'linear', 'log'"),
        ("analysis: {axis: {y: ln}}", "'linear'"),
        ("analysis: {axis: log}\nreduce: max", "reduce leaves no series"),
    ],
)
def test_a_wrong_axis_is_refused_before_the_runs(lines, message, tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "study.yaml").write_text(STUDY + lines)
    with pytest.raises(cs.CorrsensError, match=f"line 5.*axis.*{message}"):
        load_study(tmp_path / "study.yaml")
