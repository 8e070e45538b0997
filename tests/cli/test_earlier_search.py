"""A folder in which df8a81a has searched. The present search asks for other points."""

import hashlib
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, corrsens

from corrsens._cli.main import main
from corrsens._store.journals import read_journal

RECORDED = ROOT / "tests/data/releases/df8a81a/search"
KEPT, OTHER_RUNS = "comes from the search of an earlier release", "search needs other runs."
HEADLINE = "That costs 0.00013% of the variance (at most 0.0003%). It took 210 runs."
SNAKEFILE = """\
import corrsens

rule copy:
    input: "study-results/measures.csv"
    output: "copy.csv"
    shell: "cp {input} {output}"

module search:
    snakefile: corrsens.snakefile()
    config: {"study": "study.yaml", "directory": "study-results", **config}

use rule * from search as search_*
"""
with_and_without_work = pytest.mark.parametrize("home", ["work", "no work"], indirect=True)


@pytest.fixture
def home(request, tmp_path, monkeypatch):
    """The study's folder. The recorded report takes the place of the one with pictures."""
    monkeypatch.chdir(shutil.copytree(RECORDED, tmp_path / "study"))
    monkeypatch.setenv("MODEL_WAS_RUN", str(tmp_path / "study/mark"))
    monkeypatch.setattr(os, "environ", os.environ.copy())  # The command sets variables.
    monkeypatch.setattr("signal.signal", lambda *_: None)
    home = tmp_path / "study/study-results"
    report = (RECORDED / "report-without-pictures.html").read_bytes()
    (home / "report.html").write_bytes(report)
    with (home / "written.sha256").open("a") as ledger:
        ledger.write(f"{hashlib.sha256(report).hexdigest()}  report.html\n")
    if getattr(request, "param", None) == "no work":
        shutil.rmtree(home / "work")
    return home


@pytest.fixture
def said(capsys):
    """Run a command that starts no job on the study, and give its output and its notes."""

    def command(name, *words):
        main([name, "study.yaml", *words])
        return capsys.readouterr()

    return command


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def results(home):
    others = ("store", "work", "written", ".")
    return {name: data for name, data in contents(home).items() if not name.startswith(others)}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def stored_points(home):
    journals = map(read_journal, home.glob("store/models/*/*.runs"))
    return np.concatenate([records["x"] for each in journals for records in each.records()])


@with_and_without_work
def test_a_finished_search_shows_its_answer_and_changes_nothing(home, said):
    edit(home.parent / "study.yaml", "method:", "report: {title: Another}\nmethod:")
    before = contents(home)
    out, notes = said("run")
    assert HEADLINE in out
    assert notes.count("Note:") == 1
    assert KEPT in notes
    assert "--search-again" in notes
    assert "0 model runs are needed" in said("run", "--dry-run").out
    assert contents(home) == before
    assert not (home.parent / "mark").exists()


@with_and_without_work
def test_export_gives_the_table_that_the_earlier_release_gave(home, said):
    out, notes = said("export")
    assert out == (RECORDED / "runs.csv").read_text()
    assert ("in which they were stored" in notes) != (home / "work").exists()


@with_and_without_work
@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("study.yaml", "sd: 10", "sd: 11"),
        ("study.yaml", "method:", "seed: 1\nmethod:"),
        ("study.yaml", "method:", "reduce: [max]\nmethod:"),
        ("study.yaml", "method:", "groups: {both: [start, rate]}\nmethod:"),
        ("study.yaml", "method:", "analysis: {confidence: 0.9}\nmethod:"),
        ("study.yaml", "method:", "analysis: {axis: linear}\nmethod:"),
        ("study.yaml", "find_fixable", "{name: find_fixable, threshold: 0.02}"),
        ("study.yaml", "find_fixable", "{name: find_fixable, max_runs: 5000}"),
        ("study.yaml", "find_fixable", "{name: find_fixable, at: {room: 21}}"),
        ("model.py", "room + start", "room - start"),
    ],
)
def test_the_answer_does_not_pass_for_that_of_a_changed_study(home, said, file, old, new):
    edit(home.parent / file, old, new)
    before = contents(home)
    notes = said("run", "--dry-run").err
    assert KEPT not in notes
    assert OTHER_RUNS in notes
    assert contents(home) == before


@pytest.mark.parametrize("home", ["no work"], indirect=True)
def test_stored_runs_of_this_study_do_not_make_another_answer_its_own(home, said):
    """As if the study had been changed, searched, and then changed back."""
    table = home / "distribution.csv"
    edit(table, "level[1],mean,102.4", "level[1],mean,102.5")
    with (home / "written.sha256").open("a") as ledger:
        ledger.write(f"{hashlib.sha256(table.read_bytes()).hexdigest()}  {table.name}\n")
    assert KEPT not in said("run", "--dry-run").err


@pytest.mark.parametrize("home", ["no work"], indirect=True)
def test_an_answer_whose_options_are_lost_is_neither_shown_nor_replaced(home, said):
    (home / "report.html").unlink()
    with pytest.raises(SystemExit, match=r"nothing shows with which options.*--search-again"):
        said("run")
    assert said("export").out == (RECORDED / "runs.csv").read_text()


def test_the_answer_stands_when_its_fixed_values_have_been_taken_away(home, said):
    (home / "fixed.yaml").unlink()
    out = said("run").out
    assert HEADLINE in out
    assert "follow-up study is in" not in out


def test_an_unfinished_search_is_said_to_need_other_runs(home, said):
    for name in (*results(home), "written.sha256", "work/answer.txt"):
        (home / name).unlink()
    notes = said("run", "--dry-run").err
    assert OTHER_RUNS in notes
    assert "earlier-results" not in notes


def test_set_aside_goes_by_the_earlier_numbers_and_keeps_the_answer(home, said):
    before, points = results(home), stored_points(home)
    out, notes = said("set-aside", "--runs", "200-209")
    assert "Set aside 10 runs." in out
    assert OTHER_RUNS in notes
    np.testing.assert_array_equal(stored_points(home), points[:200])
    assert results(home / "earlier-results") == before
    assert OTHER_RUNS in said("run", "--dry-run").err


def test_a_new_search_is_announced_and_loses_neither_results_nor_runs(home):
    edit(home.parent / "study.yaml", 'model.py:level"', 'model.py:level", recheck: false')
    before, journals = results(home), contents(home / "store/models")
    printed = corrsens("run", "study.yaml", "--search-again")
    assert printed.index(OTHER_RUNS) < printed.index(" needed")
    assert results(home / "earlier-results") == before
    assert HEADLINE in (home / "earlier-results/work/answer.txt").read_text()
    assert journals.items() <= contents(home / "store/models").items()
    assert len(np.unique(stored_points(home), axis=0)) == len(stored_points(home))
    # The new answer is never taken for an earlier one.
    shutil.rmtree(home / "work")
    assert "earlier" not in corrsens("run", "study.yaml").replace(str(home.parent), "")
    assert results(home / "earlier-results") == before


def test_another_method_moves_the_answer_aside(home):
    edit(home.parent / "study.yaml", "find_fixable", "{name: propagation, samples: 16}")
    before = results(home)
    assert "earlier-results" in corrsens("run", "study.yaml")
    assert results(home / "earlier-results") == before


def test_a_module_keeps_the_answer_until_its_config_asks_for_another(home):
    def snakemake(*words):
        command = [sys.executable, "-m", "snakemake", "--cores", "1", *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stderr

    (home.parent / "Snakefile").write_text(SNAKEFILE)
    before = results(home)
    assert KEPT in snakemake("--forceall")
    assert (home.parent / "copy.csv").read_bytes() == before["measures.csv"]
    assert results(home) == before
    assert not (home.parent / "mark").exists()
    assert OTHER_RUNS in snakemake("--config", "search_again=True")
    assert results(home / "earlier-results") == before
