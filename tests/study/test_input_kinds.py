"""Discrete inputs, pairs and tables of draws in a study file."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from support import read_csv

import corrsens as cs
from corrsens._cli.small_commands import sample
from corrsens._inputs.inputs import joint_of, labels_of_inputs, nominal_point
from corrsens._pipeline.planning import planned_points, write_plan
from corrsens._study.inputs import _built, identity, make_inputs
from corrsens._study.load import load_study

KINDS = """
inputs:
  n: {distribution: integer, low: 1, high: 6}
  on: {distribution: boolean}
  soil: {distribution: categorical, values: [clay, "sand, #2", 010, true]}
  cut: {distribution: truncated_normal, low: 0, high: .inf, mean: 1, sd: 2}
  size: {distribution: lognormal, q0.05: 1, q0.95: 9}
"""
DRAWS = np.random.default_rng(0).normal(size=(60, 2))


def study(folder, text):
    (folder / "study.yaml").write_text(text)
    return load_study(folder / "study.yaml")


def normals(*names):
    return "inputs:\n" + "".join(
        f"  {name}: {{distribution: normal, mean: 0, sd: 1}}\n" for name in names
    )


def rows_of(loaded):
    return joint_of(make_inputs(loaded.inputs)).draws.rows


@pytest.mark.parametrize(("label", "position"), [("clay", 0), ("010", 2), ("true", 3)])
def test_fixed_takes_labels_and_truth_values(label, position, tmp_path):
    spec = study(tmp_path, KINDS + f"fixed: {{soil: {label}, on: true}}").inputs
    inputs = make_inputs(json.loads(json.dumps(spec, allow_nan=False)))
    assert nominal_point(inputs)[[0, 1, 2, 4]] == pytest.approx([3, 1, position, 3])


def test_files_get_labels_and_whole_numbers(tmp_path):
    loaded = study(tmp_path, KINDS + "method: propagation")
    for _ in range(2):  # The second time, each finds a file of its own.
        sample(tmp_path / "study.yaml", None, 64, "sobol", 0, tmp_path / "x.csv", replace=False)
        write_plan(loaded.plan, loaded.input_names, tmp_path, replace=False)
    for name in ("x.csv", "points.csv"):
        rows = read_csv(tmp_path / name)
        assert {row["soil"] for row in rows} == {"clay", "sand, #2", "010", "true"}
        assert {row["n"] for row in rows} == set("123456")


@pytest.mark.parametrize(
    ("names", "text", "upper"),
    [
        ("abc", "[[c, A, 0.5]]", [0, 0.5, 0]),
        ("123", "[[1, 2, 0.1], [1, 3, 0.2], [2, 3, 0.3]]", [0.1, 0.2, 0.3]),
        ("012", "[[1, 0, 0], [0, 1, 0], [0, 0, 1]]", [0, 0, 0]),
        (["01", "1", "1.0"], "[[01, 1.0, 5D-1]]", [0, 0.5, 0]),
    ],
)
def test_pairs_are_told_from_a_matrix(names, text, upper, tmp_path):
    matrix = study(tmp_path, normals(*names) + f"correlation: {text}").inputs["correlation"]
    assert np.array(matrix)[np.triu_indices(3, 1)].tolist() == upper


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("correlation: [[a, d, 0.5]]", "line 5: correlation: .*unknown input 'd'"),
        ("correlation: [[a, b, high]]", "of 'a' and 'b' must be a number"),
        ("correlation: [[1, 0, 0], [0, 1, x], [0, 0, 1]]", "row 2 has 'x'"),
        ("fixed: {a: true}", "fixed value of 'a' must be a finite number"),
        ("method: morris", "'morris' is called 'screening'"),
        ("draws: d.csv", "can only list the columns"),
    ],
)
def test_mistakes_are_named(text, cause, tmp_path):
    with pytest.raises(cs.CorrsensError, match=cause):
        study(tmp_path, normals(*"abc") + text)


@pytest.mark.parametrize("text", ["data: runs.csv\nmethod: delta", "method: factor_mapping"])
def test_categories_are_refused_where_they_would_be_taken_for_numbers(text, tmp_path):
    with pytest.raises(cs.CorrsensError, match="categories of 'soil'"):
        study(tmp_path, KINDS + text)


def test_the_nearest_matrix_is_noted(tmp_path):
    pairs = "correlation: [[a, b, 0.97], [a, c, 0.87], [b, c, 0.72]]\nnearest_correlation: true"
    (note,) = study(tmp_path, normals(*"abc") + pairs).notes
    assert "The largest change is 0.00" in note


def test_an_estimate_without_variance_is_held_and_noted_unless_it_is_fixed(tmp_path):
    (tmp_path / "b.csv").write_text("name,mean\na,1\nbase,0\nc,3\n")
    (tmp_path / "V.csv").write_text(",a,base,c\na,4,0,3\nbase,0,0,0\nc,3,0,9\n")
    text = "estimates: b.csv\ncovariance: V.csv\n"
    loaded = study(tmp_path, text)
    assert "base = 0" in loaded.notes[0]
    assert make_inputs(loaded.inputs).correlation[0, 1] == 0.5
    assert not study(tmp_path, text + "fixed: {base: 0}").notes


def test_a_covariance_may_lack_a_fixed_input(tmp_path):
    (tmp_path / "b.csv").write_text("name,mean\na,1\nstage,1.5\nc,3\n")
    (tmp_path / "V.csv").write_text(",a,c\na,4,3\nc,3,9\n")
    loaded = study(tmp_path, "estimates: b.csv\ncovariance: V.csv\nfixed: {Stage: 2}")
    assert not loaded.notes
    assert nominal_point(make_inputs(loaded.inputs)).tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("copy", "fixed", "is_said"),
    [(0.04, "{}", True), (0.05, "{}", False), (0.04, "{'OMEGA(2,2)': 0.04}", False)],
)
def test_the_copy_in_nonmems_same_block_is_not_held_in_silence(copy, fixed, is_said, tmp_path):
    heads = "OMEGA(1,1) OMEGA(2,1) OMEGA(2,2)"
    (tmp_path / "m.ext").write_text(
        f"TABLE NO. 1\n ITERATION {heads} OBJ\n -1000000000 0.04 0 {copy} 12.5\n"
    )
    (tmp_path / "m.cov").write_text(
        f"TABLE NO. 1\n NAME {heads}\n OMEGA(1,1) 1e-4 0 0\n OMEGA(2,1) 0 0 0\n OMEGA(2,2) 0 0 0\n"
    )
    notes = study(tmp_path, f"estimates: m.ext\ncovariance: m.cov\nfixed: {fixed}").notes
    assert any("OMEGA(2,2) for OMEGA(1,1). Let the model" in note for note in notes) == is_said


def test_stans_files_are_joined_without_warm_up_and_diagnostics(tmp_path):
    for chain, rows in enumerate(np.split(DRAWS, 2)):
        body = "".join(f"-7.1,0.9,{a!r},{b!r}\n" for a, b in rows.tolist())
        (tmp_path / f"c{chain}.csv").write_text(
            "# model = m\n#   save_warmup = 1\nlp__,accept_stat__,theta.1,theta.2\n-99,0,50,50\n"
            "# Adaptation terminated\n# Diagonal elements of inverse mass matrix:\n# 0.5, 0.4\n"
            f"{body}# \n#  Elapsed Time: 0.005 seconds (Warm-up)\n"
        )
    loaded = study(tmp_path, "draws: [c0.csv, c1.csv]")
    assert loaded.input_names == ["theta.1", "theta.2"]
    np.testing.assert_array_equal(rows_of(loaded), DRAWS)
    assert ["warm-up" in note for note in loaded.notes] == [True, True, False]
    assert "'lp__', 'accept_stat__' are skipped" in loaded.notes[2]
    assert study(tmp_path, "draws: c0.csv\ninputs: [theta]").input_names == loaded.input_names


@pytest.mark.parametrize(
    ("chain", "draw", "a", "b", "other"),
    [
        (".chain", ".iteration", "a", "b[1]", "lp__"),
        ("chain", "draw", ("posterior", "a"), ("posterior", "b[1]", 1), ("sample_stats", "lp")),
    ],
)
def test_rows_are_put_chain_after_chain(chain, draw, a, b, other, tmp_path):
    counts = {chain: np.repeat([1, 2], 30), draw: np.tile(np.arange(30), 2)}
    frame = pd.DataFrame({**counts, a: DRAWS[:, 0], b: DRAWS[:, 1], other: -1.5})
    frame = frame.sort_values([draw, chain])
    frame.reset_index(drop=True).to_csv(tmp_path / "d.csv")
    loaded = study(tmp_path, "draws: d.csv")
    with pytest.warns(cs.CorrsensWarning, match="skipped"):
        inputs = cs.Inputs.from_draws(frame)
    assert loaded.input_names == list(inputs.names) == ["a", "b[1]"]
    np.testing.assert_array_equal(rows_of(loaded), DRAWS)
    np.testing.assert_array_equal(joint_of(inputs).draws.rows, DRAWS)


def test_text_is_a_category_and_a_gap_is_refused(tmp_path):
    frame = pd.DataFrame({"a": DRAWS[:, 0], "soil": ["sand", "none"] * 30})
    frame.to_csv(tmp_path / "d.csv", index=False)
    inputs = make_inputs(study(tmp_path, "draws: d.csv\nmethod: fixing").inputs)
    assert labels_of_inputs(inputs) == {1: ["none", "sand"]}
    frame.loc[4, "a"] = np.nan
    frame.to_csv(tmp_path / "d.csv", index=False)
    with pytest.raises(cs.CorrsensError, match="line 6: column 'a' has no finite value"):
        study(tmp_path, "draws: d.csv")


def test_the_store_knows_draws_by_their_numbers_and_not_by_their_place(tmp_path):
    (first := tmp_path / "first").mkdir()
    pd.DataFrame(DRAWS, columns=["a", "b"]).to_csv(first / "d.csv", index=False)
    moved = shutil.copytree(first, tmp_path / "moved")
    one, other = (study(folder, "draws: d.csv\nmethod: fixing") for folder in (first, moved))
    assert identity(one.inputs) == identity(other.inputs)
    assert len(json.dumps(identity(one.inputs))) < 400
    pd.DataFrame(2 * DRAWS, columns=["a", "b"]).to_csv(moved / "d.csv", index=False)
    assert identity(study(moved, "draws: d.csv").inputs) != identity(one.inputs)
    _built.cache_clear()  # As in a job that is no fork of the command.
    with pytest.raises(cs.CorrsensError, match="changed while the study ran"):
        planned_points(other.plan, moved, pin=False)
