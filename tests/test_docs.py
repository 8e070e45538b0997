"""The documentation's examples run, its links lead somewhere, and its reference is whole."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, read_csv
from test_public import FLAGS, KEYS, SIGNATURES

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "config/README.md"]
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def page_id(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(python|console)", p.read_text())], ids=page_id
)
def test_the_examples_run_and_print_what_they_show(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            Path(title).write_text(text)
        elif language == "python":
            exec(text, names)
        elif language == "console":
            for command, *shown in map(str.splitlines, text.split("$ ")[1:]):
                done = subprocess.run(command, shell=True, capture_output=True, text=True)
                assert done.returncode == 0, done.stderr
                assert all(line in done.stdout for line in shown), done.stdout
    if page.name == "README.md":
        assert names["result"].fixing()["verdict"].tolist() == ["matters", "matters", "fixable"]
    if page.name == "stored-data.md":
        (journal,) = ROOT.glob("tests/data/format-1/results/store/models/*/*.runs")
        records = names["read_journal"](journal)
        assert records["y"][:, 0] == pytest.approx(records["x"] @ [3, 1])


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_to_files_and_headings(page):
    for target in re.findall(r'(?:\]\(|src=")([^)"]+)', BLOCK.sub("", page.read_text())):
        name, _, anchor = target.partition("#")
        assert (page.parent / name).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / name).read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], target


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("python.md", " ".join([*SIGNATURES, *SIGNATURES.values()])),
        ("commands.md", " ".join([*FLAGS, *FLAGS.values()])),
        ("study-file.md", " ".join([*KEYS, *KEYS.values()])),
    ],
    ids=["python", "commands", "study"],
)
def test_the_reference_names_all_that_is_public(page, words):
    def names(text):
        return set(re.findall(r"[a-z][\w-]+", re.sub(r"=[^ ]*", "", text)))

    assert names(words) - {
        "self",
        "options",
        "marginals",
        "mean",
        "covariance",
        "problem",
        "values",
    } <= names((ROOT / "docs" / page).read_text())


def test_the_readme_quotes_the_print():
    printed = read_csv(ROOT / "config/published-tables.csv")
    cells = {
        (r["column"], r["input"]): r["published"]
        for r in printed
        if (r["table"], r["measure"]) == ("2", "mu_star_full")
    }
    for x in ("x1", "x2", "x3"):
        row = [x, cells["replication", x], cells["replication", x], cells["corrected", x]]
        assert " | ".join(row) in (ROOT / "README.md").read_text()
