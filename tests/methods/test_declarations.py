"""What a method declares is what it does, and what the manual says of it."""

import dataclasses
import re
import warnings

import pytest
from scipy import stats
from support import ROOT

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


def table_under(heading, page):
    """The further cells of each row, by the methods that its first cell names."""
    section = (ROOT / "docs" / page).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    rows = [line.strip("| ").split(" | ") for line in section.splitlines() if line.startswith("|")]
    return {name: cells for first, *cells in rows[2:] for name in re.findall(r"`(\w+)`", first)}


def test_the_manual_says_what_the_methods_declare():
    columns = ("gives_verdicts", "takes_table", "takes_groups", "takes_discrete")
    assert table_under("What each method takes and gives", "choosing.md") == {
        name: ["yes" if getattr(CASES[name], column) else "no" for column in columns]
        for name in METHODS
    }
    discrete = table_under("Discrete inputs", "inputs.md")
    assert {name: cells[0] != "no" for name, cells in discrete.items()} == {
        name: CASES[name].takes_discrete for name in METHODS
    }


def test_the_manual_lists_each_methods_options_with_their_defaults():
    table = table_under("Method", "study-file.md")
    assert table.keys() == METHODS.keys()
    for name, (text,) in table.items():
        options = text.replace("The same", table["delta"][0])
        for field in dataclasses.fields(METHODS[name]):
            default = "" if field.default is None else f" {field.default}".lower()
            assert f"`{field.name}`{default}" in options, name
