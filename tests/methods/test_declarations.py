"""What a method declares is what it does, and what the manual says of it."""

import warnings

import pytest
from scipy import stats

import corrsens as cs
from corrsens._methods.plan import make_plan
from corrsens._methods.registry import METHODS, make_method
from corrsens._study.load import load_study

NEEDED = {"factor_mapping": {"above": 0}, "pce": {"samples": 32}, "gp": {"samples": 32}}
CASES = {name: make_method(name, **NEEDED.get(name, {})) for name in METHODS} | {
    design: make_method("screening", design=design)
    for design in ("trajectory", "radial_single_stream")
}
each_method = pytest.mark.parametrize("method", CASES.values(), ids=CASES)


def is_refused(action):
    try:
        action()
    except cs.CorrsensError:
        return True
    return False


@each_method
def test_a_method_gives_verdicts_if_it_says_so(method):
    f = cs.testfunctions.linear([4, 3])
    with warnings.catch_warnings(action="ignore", category=cs.CorrsensWarning):
        if method.works_in_rounds:
            result = cs.find_fixable(f, f.inputs, rng=0)
        else:
            result = make_plan(f.inputs, method, rng=0).run(f, bootstrap=20)
    assert is_refused(result.fixing) != method.gives_verdicts


@each_method
def test_a_method_takes_groups_and_discrete_inputs_if_it_says_so(method):
    grouped = cs.Inputs(dict.fromkeys("abc", stats.norm()), groups={"g": ["a", "b"]})
    discrete = cs.Inputs({"a": stats.norm(), "n": stats.randint(0, 5)})
    assert is_refused(lambda: make_plan(grouped, method, rng=0)) != method.takes_groups
    assert is_refused(lambda: make_plan(discrete, method, rng=0)) != method.takes_discrete


@pytest.mark.parametrize(
    ("method", "files"),
    [
        ("screening", ["verdicts.csv"]),
        ("{name: screening, design: radial_single_stream}", []),
        ("find_fixable", ["verdicts.csv", "fixed.yaml"]),
        ("shapley", []),
    ],
)
def test_a_study_knows_the_files_of_its_method(method, files, tmp_path):
    (tmp_path / "study.yaml").write_text(f"model: {{builtin: linear}}\nmethod: {method}\n")
    study = load_study(tmp_path / "study.yaml")
    assert study.result_files == files
    assert study.is_search == ("fixed.yaml" in files)
