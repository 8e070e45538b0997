"""A study of Shapley effects gives the answer of the Python function."""

import pandas as pd
import pytest
from scipy import stats
from support import corrsens

import corrsens as cs

STUDY = """\
inputs:
  a: {distribution: normal, mean: 0, sd: 1}
  b: {distribution: normal, mean: 0, sd: 1}
  c: {distribution: normal, mean: 0, sd: 2}
correlation: [[b, c, 0.9]]
model: {python: "model.py:f"}
method: {name: shapley, samples: 4096}
report: {variance_target: 0.05}
"""


def test_the_report_says_what_accounts_for_the_variance_and_what_to_learn(tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY)
    (tmp_path / "model.py").write_text("def f(x):\n    return x.sum(axis=1)\n")
    corrsens("run", "study.yaml", cwd=tmp_path)
    (report,) = tmp_path.rglob("report.html")
    page = report.read_text().replace("&#39;", "'")
    # The exact effects are 0.104, 0.418 and 0.478.
    assert "\"headline\">Of the variance of 'y', 'c' accounts for 48%, 'b' for 42% and 'a'" in page
    assert "Knowing 'a', 'c' is expected to leave at most" in page
    assert "What to learn first" in page
    assert "Shapley" in (report.parent / "tables/y.tex").read_text()

    marginals = {"a": stats.norm(), "b": stats.norm(), "c": stats.norm(0, 2)}
    plan = cs.plan_shapley(cs.Inputs(marginals, correlation={("b", "c"): 0.9}), 4096, rng=0)
    curve = plan.run(lambda x: x.sum(axis=1)).learning_curve().explode("inputs")
    written = pd.read_csv(report.parent / "learning.csv")
    assert written["input"].tolist() == curve["inputs"].tolist()
    assert written["remaining"].tolist() == pytest.approx(curve["remaining"].tolist())
