"""The workflows as modules of a user's own Snakefile, and the rule graphs in the docs."""

import html
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from support import ROOT, corrsens

SNAKEFILE = """\
import corrsens

rule all:
    input: "copy.csv"

module sensitivity:
    snakefile: corrsens.snakefile()
    config: {"study": "study.yaml", "directory": "results/sensitivity"}

use rule * from sensitivity as sensitivity_*

rule copy:
    input: "results/sensitivity/measures.csv"
    output: "copy.csv"
    shell: "cp {input} {output}"
"""
STUDY = """\
inputs: {a: {distribution: norm}, b: {distribution: norm}}
model: {python: "model.py:f", vectorized: false, parameters: {slope: 3}}
method: {name: screening, blocks: 4}
chunk_size: 4
"""
MODEL = """\
import time

def f(x, slope):
    open("deck", "w").write(repr(float(x[0])))
    print(x, file=open("calls", "a"))
    time.sleep(0.02)
    return slope * float(open("deck").read()) + x[1]
"""


def snakemake(folder, *words, fails=False):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert bool(done.returncode) == fails, done.stderr
    return done.stdout + done.stderr


def test_a_study_as_a_module_has_the_same_store_and_the_same_safety(tmp_path):
    def slopes():
        return pd.read_csv(tmp_path / "copy.csv").query("measure == 'mu'")["value"].tolist()

    for name, text in {"Snakefile": SNAKEFILE, "study.yaml": STUDY, "model.py": MODEL}.items():
        (tmp_path / name).write_text(text)
    snakemake(tmp_path)
    assert slopes() == pytest.approx([3, 1])
    assert "Nothing to be done" in snakemake(tmp_path)
    said = corrsens("run", "study.yaml", "--directory", "results/sensitivity", "-n", cwd=tmp_path)
    assert "0 model runs are needed. The plan has 12 runs, of which 12 are stored" in said
    assert len((tmp_path / "calls").read_text().splitlines()) == 12 + 4  # and the check's

    shutil.rmtree(tmp_path / ".snakemake")
    (tmp_path / "study.yaml").write_text(STUDY.replace("slope: 3", "slope: 5"))
    snakemake(tmp_path)
    assert slopes() == pytest.approx([5, 1])

    (tmp_path / "results/sensitivity/report.html").write_text("mine")
    assert "report.html was changed" in snakemake(tmp_path, "--forceall", fails=True)
    assert (tmp_path / "results/sensitivity/report.html").read_text() == "mine"


def test_a_module_sees_what_the_command_has_done_in_its_folder(tmp_path):
    """The two keep separate records, so those of the module show no change."""
    for name, text in {"Snakefile": SNAKEFILE, "study.yaml": STUDY, "model.py": MODEL}.items():
        (tmp_path / name).write_text(text)
    snakemake(tmp_path)
    (tmp_path / "other.yaml").write_text(STUDY.replace("slope: 3", "slope: 5"))
    corrsens("run", "other.yaml", "--directory", "results/sensitivity", cwd=tmp_path)
    snakemake(tmp_path)
    measures = pd.read_csv(tmp_path / "results/sensitivity/measures.csv")
    assert measures.query("measure == 'mu'")["value"].tolist() == pytest.approx([3, 1])


def test_the_replication_as_a_module_keeps_all_under_its_prefix(tmp_path):
    (tmp_path / "Snakefile").write_text(
        f'module thesis:\n    snakefile: "{ROOT}/Snakefile"\n    prefix: "sub"\n\n'
        f"use rule * from thesis as thesis_*\n"
    )
    snakemake(tmp_path, "sub/results/studies/primer/work/result-main.json")
    assert {path.name for path in tmp_path.iterdir()} == {"Snakefile", ".snakemake", "sub"}
    assert list(tmp_path.glob("sub/results/studies/primer/store/models/*/*.runs"))


def test_the_rule_graphs_in_the_docs_are_those_of_the_workflows(tmp_path):
    study = ("run", ROOT / "config/studies/ishigami.yaml", "--directory", tmp_path / "x", "--")
    for name, words in {"study": study, "replication": ("replicate", "replication")}.items():
        dot = corrsens(*words, "--rulegraph", cwd=tmp_path)
        svg = html.unescape((ROOT / f"docs/images/rules-{name}.svg").read_text())
        edges = []
        for text, node in (
            (dot, r'(\d+)\[label = "(\w+)"'),
            (svg, r"(?s)<title>(\d+)<.*?>(\w+)</text"),
        ):
            rule = dict(re.findall(node, text))
            edges.append({(rule[a], rule[b]) for a, b in re.findall(r"(\d+) ?-> ?(\d+)", text)})
        assert ("design", "transform") in edges[0]
        assert edges[0] == edges[1]
