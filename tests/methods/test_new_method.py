"""One more file in the package is all that a new method needs: the manual's example shows it."""

import base64
import os
import re
import shutil
from dataclasses import dataclass

import pytest
from support import ROOT, corrsens, read_csv

import corrsens as cs
from corrsens._methods.plan import make_plan
from corrsens._methods.variance.sobol import Sobol

PAGE = (ROOT / "docs/adding-a-method.md").read_text()
FILES = dict(re.findall(r'^```\w+ title="(.*?)"\n(.*?)^```', PAGE, re.MULTILINE | re.DOTALL))


@pytest.fixture
def with_method(tmp_path):
    """The environment for a copy of the project that has the example's file too."""
    project = tmp_path / "project"
    for folder in ("src/corrsens", "workflow"):
        shutil.copytree(ROOT / folder, project / folder)
    shutil.copy(ROOT / "Snakefile", project)
    (project / "src/corrsens/_methods/linear_shares.py").write_text(FILES["linear_shares.py"])
    (tmp_path / "study.yaml").write_text(FILES["study.yaml"])
    return os.environ | {"PYTHONPATH": str(project / "src")}


@pytest.mark.slow
def test_a_method_from_one_file_gets_a_whole_studys_files(with_method, tmp_path):
    corrsens("run", "study.yaml", cwd=tmp_path, env=with_method)
    home = tmp_path / "study-results"
    verdicts = [row["verdict"] for row in read_csv(home / "verdicts.csv")]
    assert verdicts == ["matters", "matters", "fixable"]
    shares = [(row["measure"], float(row["value"])) for row in read_csv(home / "measures.csv")]
    assert [(name, round(share, 2)) for name, share in shares] == [
        ("linear_share", share) for share in (16 / 25, 9 / 25, 0)
    ]
    assert "linear share" in (home / "tables/y.tex").read_text()
    assert {path.stem for path in home.glob("figures/*.pdf")} == {
        f"y-{kind}" for kind in ("pareto", "ranking", "costs", "distribution")
    }
    report = (home / "report.html").read_text()
    assert "What can be fixed" in report
    assert base64.b64encode((home / "figures/y-pareto.png").read_bytes()).decode() in report


@pytest.mark.slow
def test_a_users_file_in_the_place_of_its_plot_stops_the_study_early(with_method, tmp_path):
    mine = tmp_path / "study-results/figures/y-pareto.pdf"
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    said = corrsens("run", "study.yaml", cwd=tmp_path, env=with_method, fails=True)
    assert "y-pareto.pdf was not written by corrsens" in said
    assert mine.read_text() == "mine"
    assert not list(tmp_path.glob("study-results/work/result-*"))


def test_verdicts_that_a_method_does_not_declare_are_an_error():
    @dataclass(frozen=True, kw_only=True)
    class Forgetful(Sobol):
        gives_verdicts = False

    f = cs.testfunctions.linear()
    with pytest.raises(TypeError, match="must declare gives_verdicts"):
        make_plan(f.inputs, Forgetful(), rng=0).run(f)
