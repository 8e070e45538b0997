"""A study of each screening design runs to its report."""

import pytest
from support import corrsens


@pytest.mark.parametrize(
    ("design", "has_verdicts"), [("trajectory", True), ("radial_single_stream", False)]
)
def test_a_design_writes_verdicts_only_if_it_gives_some(tmp_path, design, has_verdicts):
    (tmp_path / "study.yaml").write_text(
        "model: {builtin: linear, parameters: {coefficients: [1, 2, 9]}}\n"
        "correlation: [[x1, x2, 0.5]]\n"
        f"method: {{name: screening, design: {design}, blocks: 20}}\n"
    )
    said = corrsens("run", "study.yaml", cwd=tmp_path)
    assert (tmp_path / "study-results/verdicts.csv").exists() == has_verdicts
    assert ("of the correlated effect begins 'x3'" in said) != has_verdicts
