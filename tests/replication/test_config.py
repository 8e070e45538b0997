import pytest
import yaml
from support import ROOT, corrsens

import corrsens as cs
from replication.config import check_config


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"coeficients": [1, 1, 1]},
            "replication: unknown key 'coeficients'; did you mean 'coefficients'",
        ),
        ({"coefficients": [1, 1]}, "replication.coefficients: must hold 3 numbers"),
        ({"coefficients": [1, "x", 1]}, r"replication.coefficients\[1\]: should be a valid number"),
        ({"levels4": {"levels": 5, "numeric_zero": 0.1}}, "levels4.levels: levels must be even"),
        (
            {"levels24": {"levels": 4, "numeric_zero": "5e-1"}},
            "numeric_zero: should be less than 0.5",
        ),
        ({"levels24": {"levels": 4, "numeric_zero": 0}}, "numeric_zero: should be greater than 0"),
        ({"correlation": [[1, 0], [0, 1]]}, "replication.correlation: the matrix must be 3 × 3"),
        ({"correlation": [[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]]}, "correlation: .*not symmetric"),
        (
            {"correlation": [[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]]},
            "correlation: .*not positive definite",
        ),
    ],
)
def test_a_bad_value_is_named_with_its_key_and_cause(change, message):
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    config["replication"] |= change
    with pytest.raises(cs.CorrsensError, match=message):
        check_config(config)


def test_a_missing_or_broken_overlay_is_named(tmp_path):
    (tmp_path / "broken.yaml").write_text("plot:\n  dpi: [")
    for name, cause in (
        ("gone.yaml", "no config file gone.yaml"),
        ("broken.yaml", "broken.yaml, line 2"),
    ):
        said = corrsens("replicate", "--configfile", name, cwd=tmp_path, fails=True)
        assert cause in said
        assert "Traceback" not in said


def test_a_bad_config_stops_before_any_job_and_without_a_traceback(tmp_path):
    said = corrsens("replicate", "--directory", tmp_path, "--config", "plot={dpy: 100}", fails=True)
    assert "Traceback" not in said
    assert said.splitlines()[-1] == "error: config: plot: unknown key 'dpy'; did you mean 'dpi'?"
    assert not (tmp_path / "results").exists()
