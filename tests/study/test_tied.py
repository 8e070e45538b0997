"""The keys `tied` and `then` of a study file."""

import json

import numpy as np
import pandas as pd
import pytest
from support import corrsens

import corrsens as cs
from corrsens._inputs.inputs import joint_of, removal_settings, with_fixed, without_fixed
from corrsens._inputs.ties import Ties
from corrsens._methods.fixing.values import values_keeping_constraints
from corrsens._study.inputs import identity, make_inputs
from corrsens._study.load import load_study

DECLARED = """
inputs:
  a: {distribution: normal, mean: 1, sd: 2}
  b: {distribution: lognormal, meanlog: 0, sdlog: 0.5}
  c: {distribution: uniform, low: 0, high: 1}
  d: {distribution: integer, low: 1, high: 6}
  e: {distribution: gamma, a: 2}
  f: {distribution: normal, mean: 0, sd: 1}
correlation: [[a, b, 0.6], [b, c, 0.4], [a, d, 0.5], [a, e, 0.3], [c, d, -0.2]]
method: propagation
"""
DRAWN = "draws: draws.csv\nmethod: propagation\n"


def study(folder, text):
    (folder / "study.yaml").write_text(text)
    return load_study(folder / "study.yaml")


def inputs_of(folder, text):
    return make_inputs(json.loads(json.dumps(study(folder, text).inputs)))


def test_inputs_without_ties_keep_their_identity(tmp_path):
    spec = identity(study(tmp_path, DECLARED + "tied: []\nthen: []").inputs)
    assert list(spec) == ["marginals", "correlation", "correlation_kind", "groups", "fixed"]
    tied = [identity(study(tmp_path, DECLARED + f"tied: {n}").inputs) for n in ("[a, b]", "[B, a]")]
    assert tied[0] == tied[1] != spec


@pytest.mark.parametrize("head", [DECLARED, DRAWN], ids=["copula", "draws"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "fixed: {f: 0.25}\ntied: [a, d]"),
        ("fixed: {e: 2}", "fixed: {e: 2, f: 0.25}\ntied: [a, d]"),
        ("tied: [e]", "tied: [e]\nthen: [{fixed: {f: 0.25}, tied: [a, d]}]"),
    ],
)
def test_a_follow_up_has_the_very_points_that_were_verified(head, before, after, tmp_path):
    original = inputs_of(tmp_path, DECLARED)
    rows = cs.sample(original, 1000, sampler="random", rng=0)
    pd.DataFrame(rows, columns=original.names).to_csv(tmp_path / "draws.csv", index=False)
    searched = inputs_of(tmp_path, head + before)
    joint = joint_of(searched)
    values = values_keeping_constraints(joint, {"f": 0.25})
    ties = Ties(joint, np.isin(joint.names, ["a", "d", "f"]), values)
    assert ties.constants == {"f": 0.25}
    verified = with_fixed(searched, ties.apply(without_fixed(searched, rows)))
    follow_up = inputs_of(tmp_path, head + after)
    np.testing.assert_array_equal(with_fixed(follow_up, without_fixed(follow_up, rows)), verified)


def test_the_settings_name_the_later_steps(tmp_path):
    text = "fixed: {f: 0}\ntied: b\nthen: [{tied: [c]}, {fixed: {d: 2}}]"
    assert removal_settings(inputs_of(tmp_path, DECLARED + text)) == {
        "fixed": {"f": 0, "d": 2},
        "tied": ["b", "c"],
        "then": [{"fixed": [], "tied": ["c"]}, {"fixed": ["d"], "tied": []}],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DECLARED + "tied: [a]\nfixed: {a: 0}", "cannot tie 'a', which is fixed"),
        (DECLARED + "then: [{tide: [a]}]", "unknown key 'tide'; did you mean 'tied'"),
        ("data: runs.csv\nmethod: delta\ntied: [a]", "needs the distribution of each input"),
    ],
)
def test_a_mistake_is_refused_when_the_study_is_read(text, message, tmp_path):
    with pytest.raises(cs.CorrsensError, match=message):
        study(tmp_path, text)


def test_a_study_that_breaks_a_constraint_says_so_once(tmp_path):
    shares = np.random.default_rng(0).dirichlet([2, 3, 5], 200)
    pd.DataFrame(shares, columns=list("abc")).to_csv(tmp_path / "draws.csv", index=False)
    for _ in range(2):  # The second time, the inputs are built already.
        (note,) = study(tmp_path, DRAWN + "fixed: {a: 0.2}").notes
        assert "obey a constraint" in note
    assert not study(tmp_path, DRAWN + "tied: [a]").notes


def test_the_model_of_a_study_gets_the_tied_columns(tmp_path):
    (tmp_path / "model.py").write_text("def f(x):\n    return x[:, 0] + x[:, 1] + x[:, 2]\n")
    normals = "".join(f"  {name}: {{distribution: normal, mean: 0, sd: 1}}\n" for name in "abc")
    (tmp_path / "study.yaml").write_text(
        f"inputs:\n{normals}correlation: [[a, b, 0.5], [a, c, 0.5]]\ntied: [b]\n"
        "model: {python: 'model.py:f'}\nmethod: {name: fixing, tie: true, blocks: 16}\n"
    )
    corrsens("run", "study.yaml", cwd=tmp_path)
    corrsens("export", "study.yaml", "-o", "runs.csv", cwd=tmp_path)
    a, b, c = pd.read_csv(tmp_path / "runs.csv")[list("abc")].to_numpy().T
    np.testing.assert_allclose(b, (2 * a - c) / 3, atol=1e-11)
    np.testing.assert_allclose(a[1::3], c[1::3] / 2)
    assert set(pd.read_csv(tmp_path / "study-results/measures.csv")["input"]) >= {"a", "c"}
