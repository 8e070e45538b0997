"""A study's runs as a table."""

import pandas as pd
import pytest
from support import corrsens, read_csv

STUDY = """\
inputs:
  a: {distribution: normal, mean: 0, sd: 1}
  n: {distribution: integer, low: 1, high: 6}
  soil: {distribution: categorical, values: [clay, "sand, dry"]}
model: {python: "model.py:f", vectorized: false}
method: {name: propagation, samples: 32}
"""
MODEL = """\
def f(x):
    return {"y": x[0] / 3 + x[1] if x[1] < 6 else float("nan"), "T": [x[2], 2 * x[0]]}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    (folder / "study.yaml").write_text(STUDY)
    (folder / "model.py").write_text(MODEL)
    assert "run it first" in corrsens("export", "study.yaml", cwd=folder, fails=True)
    assert not (folder / "study-results").exists()
    corrsens("run", "study.yaml", "--drop-failed", cwd=folder)
    return folder


def test_each_run_has_its_inputs_and_outputs_to_the_last_digit_and_failed_ones_stay(folder):
    said = corrsens("export", "study.yaml", "-o", "runs.csv", cwd=folder)
    runs = pd.read_csv(folder / "runs.csv", dtype=str).set_index("run")
    assert list(runs) == ["a", "n", "soil", "y", "T[0]", "T[1]"]
    assert runs.index.tolist() == [str(run) for run in range(32)]
    failed = runs["n"] == "6"
    assert f"{failed.sum()} of 32 runs have failed" in said
    assert runs["y"].isna().equals(failed)
    for a, n, soil, y, first, second in runs[~failed].to_numpy():
        assert (float(y), float(second)) == (float(a) / 3 + int(n), 2 * float(a))
        assert soil == {"0.0": "clay", "1.0": "sand, dry"}[first]


def test_a_file_is_replaced_only_on_request(folder):
    (folder / "mine.csv").write_text("mine")
    words = ["export", "study.yaml", "-o", "mine.csv"]
    assert "--replace" in corrsens(*words, cwd=folder, fails=True)
    assert (folder / "mine.csv").read_text() == "mine"
    corrsens(*words, "--replace", cwd=folder)
    assert (folder / "mine.csv").read_text() in corrsens("export", "study.yaml", cwd=folder)


def test_runs_that_are_no_sample_say_so_and_no_other_format_is_pretended(folder, tmp_path):
    assert "independent" not in corrsens("export", "study.yaml", cwd=folder)
    assert "as CSV" in corrsens("export", "study.yaml", "-o", "a.xlsx", cwd=folder, fails=True)
    (tmp_path / "s.yaml").write_text("model: {builtin: linear}\nmethod: {name: fixing, blocks: 8}")
    corrsens("run", "s.yaml", cwd=tmp_path)
    assert "no independent sample" in corrsens("export", "s.yaml", cwd=tmp_path)


def test_a_label_is_never_written_as_a_formula_but_reaches_the_model_as_it_is(tmp_path):
    (tmp_path / "study.yaml").write_text(
        "inputs: {c: {distribution: categorical, values: ['=2+2', '-1', '@x']}}\n"
        "model: {command: \"awk -F, 'NR > 1 {print length($2)}' {input} > {output}\"}\n"
        "method: {name: propagation, samples: 8}\n"
    )
    corrsens("run", "study.yaml", cwd=tmp_path)
    corrsens("export", "study.yaml", "-o", "runs.csv", cwd=tmp_path)
    found = {(row["c"], row["y"]) for row in read_csv(tmp_path / "runs.csv")}
    assert found == {("'=2+2", "4.0"), ("-1", "2.0"), ("'@x", "2.0")}
    for _ in range(2):  # It knows its own sample again.
        corrsens("sample", "study.yaml", "-n", "8", "-o", "x.csv", cwd=tmp_path)
    assert {row["c"] for row in read_csv(tmp_path / "x.csv")} == {"'=2+2", "-1", "'@x"}
