"""The typeset paper says only what its results bear out, and each exhibit stands in its section."""

import json
import re
import shutil
import subprocess
import unicodedata
from dataclasses import replace

import pandas as pd
import pytest
from support import ROOT

from corrsens._pipeline.jobs.job import NoSettings
from replication.paper import paper_inputs
from replication.settings import THESIS
from replication.typeset import typeset

pytestmark = [
    pytest.mark.xdist_group("build"),
    pytest.mark.skipif(
        not (shutil.which("latexmk") and shutil.which("pdftotext")),
        reason="needs latexmk and pdftotext",
    ),
]

# What the paper says with the default config, and must not say with every other.
CLAIMS = {
    "replication": "a replication and validation",
    "stand": "The corrected measures stand",
    "heavily": "depend heavily",
    "seed": "none of them depends on a seed",
    "no spread": "has no spread",
    "both steps": "Both steps have the same run",
    "digits": "We obtain the printed digits",
    "other measures": "quite other measures",
    "no limit": "has no limit.",
    "creeps": "creeps",
    "suspect": "right to suspect the sequence",
    "exact": "The corrected measures are exact",
    "fits": "One grid fits",
    "these grids": "exact values of these grids",
    "ranking": "puts the wrong input first",
}


class Paper:
    def __init__(self, results):
        self.results, self.pdf = results, results / "paper.pdf"
        sources = [ROOT / "paper" / name for name in ("paper.tex", "references.bib")]
        build = results / "typeset"
        typeset(
            NoSettings(), sources=sources, exhibits=[], engine="latexmk", build=build, pdf=self.pdf
        )
        self.log = (build / "paper.log").read_text(errors="replace")
        self.lines = self.read("-layout")
        self.text = " ".join(re.sub(r"-\n *", "", self.lines).split())
        self.left_out = {name for name, words in CLAIMS.items() if words not in self.text}

    def read(self, option):
        text = subprocess.check_output(["pdftotext", option, self.pdf, "-"], text=True)
        return unicodedata.normalize("NFKC", text)

    def assert_well_laid_out(self):
        assert not re.search("undefined|Overfull", self.log)
        marks = re.findall(
            r"^\s*(\d(?= +(?:Method|Repl|The exp|What the|Validation))|\w+ \d(?=:)|References$)",
            self.lines,
            re.MULTILINE,
        )
        fit = ["Figure 3"] if "Figure 3" in self.text else []
        assert marks == [
            "1",
            *("2", "Table 1", "Table 2", "Figure 1"),
            *("3", "Table 3", "Figure 2", *fit),
            *("4", "Table 4", "Table 5"),
            "References",
        ]
        for page in self.read("-bbox").split("<page ")[1:]:
            # The lowest word is the page number.
            *ends, foot = sorted(map(float, re.findall(r'yMax="([\d.]+)"', page)))
            assert ends[-1] - ends[0] > (foot - ends[0]) / 4


@pytest.fixture(scope="module")
def default_results(project):
    project.build()
    return project.results


@pytest.fixture
def results(default_results, tmp_path):
    return shutil.copytree(default_results, tmp_path / "results")


@pytest.fixture
def configured(project, results):
    def build(**overlay):
        file = results.with_name("overlay.yaml")
        file.write_text(json.dumps(overlay))
        project.build("--directory", results.parent, "--configfile", file)
        return Paper(results)

    return build


def spoil(path, where, **values):
    table = pd.read_csv(path, dtype=str)
    rows = table.query(where).index
    assert len(rows)
    table.loc[rows, list(values)] = list(map(str, values.values()))
    table.to_csv(path, index=False)


def write_inputs(results, settings=THESIS):
    """Make the paper's inputs again from the CSV files, and give the macros."""
    paper_inputs(
        settings,
        **{name: results / f"{name}.csv" for name in ("comparison", "validation")},
        **{name: results / f"findings/{name}.csv" for name in ("sequences", "convergence", "fit")},
        **{f"{name}_tex": results / f"tables/{name}.tex" for name in ("sequences", "validation")},
        cases=results / "work/validation-cases.csv",
        macros=results / "macros.tex",
    )
    return (results / "macros.tex").read_text()


def test_the_default_paper_makes_every_claim(results):
    paper = Paper(results)
    paper.assert_well_laid_out()
    assert not paper.left_out
    assert "48 equal the print" in paper.text
    assert "This build uses" not in paper.text
    assert "Not all" not in paper.text


def test_a_tiny_model_with_negative_and_zero_gains_is_held_against_its_exact_values(configured):
    paper = configured(
        replication={
            "coefficients": [1e-12, 2e-12, -3e-12],
            "correlation": [[1, -0.5, 0], [-0.5, 1, 0], [0, 0, 1]],
            "blocks": 500,
        },
        findings={"convergence_blocks": 1024},
    )
    paper.assert_well_laid_out()
    true_of_it = {"heavily", "no spread", "both steps", "other measures", "exact", "ranking"}
    assert paper.left_out == set(CLAIMS) - true_of_it
    assert "another model than the thesis" in paper.text
    assert "equal the print" not in paper.text
    assert "Repl." not in paper.text
    assert "Figure 3" not in paper.text
    assert "48 cells that have an exact value, 48 agree" in paper.text
    assert "no limit, unless the gain is zero" in paper.text
    macros = (paper.results / "macros.tex").read_text()
    assert r"{\nFullGains}{0.00, $1.50\cdot10^{-12}$, $-3.00\cdot10^{-12}$}" in macros
    assert r"$1.50\cdot10^{-12}$ \\" in (paper.results / "tables/table2.tex").read_text()


def test_the_thesis_model_on_other_grids_claims_nothing_about_the_thesis_grids(configured):
    paper = configured(
        replication={
            "blocks": 50,
            "levels4": {"levels": 6, "numeric_zero": 1e-7},
            "levels24": {"levels": 4, "numeric_zero": 0.01},
        },
        findings={"convergence_blocks": 1024, "fit_levels": [30, 40]},
    )
    paper.assert_well_laid_out()
    true_of_it = {"replication", "heavily", "other measures", "no limit", "exact", "ranking"}
    assert paper.left_out == set(CLAIMS) - true_of_it
    assert "other settings than the thesis" in paper.text


def test_wrong_results_of_the_thesis_model_are_named_and_not_praised(results):
    cell = "table == '2' and column == 'corrected' and measure == 'mu_star_ind' and input == 'x1'"
    spoil(results / "comparison.csv", cell, computed=1.004, verdict="differs")
    value = "measure == 'mu_star_normalized' and input == 'x1'"
    spoil(results / "validation.csv", value, computed=0.9, agrees=False)
    write_inputs(results)
    paper = Paper(results)
    assert paper.left_out == {"stand", "seed", "exact", "ranking"}
    for words in (
        "47 equal the print",
        "Not all corrected measures equal their exact values",
        "Not all values of the validation agree",
        "Of 54 values, 53 agree",
    ):
        assert words in paper.text


@pytest.mark.parametrize(
    ("file", "where", "values", "switch"),
    [
        ("comparison", "column == 'levels4' and exact == '0.0'", {"computed": 0.01}, "nospread"),
        ("comparison", "column == 'replication'", {"verdict": "differs"}, "radialreplicated"),
        ("findings/convergence", "step == 'input'", {"high": 2.31}, "correctedexact"),
        ("findings/convergence", "measure == 'sigma'", {"median": 3}, "sigmacreeps"),
        ("findings/convergence", "step == 'unit'", {"low": 8.2}, "sigmacreeps"),
        ("findings/fit", "levels != ''", {"error": 0.11}, "onegridfits"),
        (
            "findings/sequences",
            "input != ''",
            {"single_stream": 1.09, "full_sequence": 1},
            "sequencematters",
        ),
        ("validation", "measure == 'shapley'", {"agrees": False}, "validated"),
        ("validation", "measure == 'mu_star' and input == 'x2'", {"computed": 9}, "rawmisleads"),
    ],
)
def test_each_claim_falls_with_the_result_that_it_rests_on(results, file, where, values, switch):
    assert f"\\{switch}true" in (results / "macros.tex").read_text()
    spoil(results / f"{file}.csv", where, **values)
    assert f"\\{switch}false" in write_inputs(results)


def test_the_prints_distance_is_in_its_own_standard_errors_whatever_our_blocks(results):
    cells = pd.read_csv(results / "comparison.csv", dtype={"published": str})
    cells.loc[cells["column"] == "levels24", "tolerance"] /= 2
    cells.to_csv(results / "comparison.csv", index=False)
    assert r"{\nPrintFurthest}{1.6}" in write_inputs(results, replace(THESIS, blocks=40_000))


def test_a_cases_title_does_not_decide_its_table(results):
    for name in ("validation.csv", "work/validation-cases.csv"):
        path = results / name
        path.write_text(path.read_text().replace("; N = ", "; r = "))
    macros = write_inputs(results)
    assert r"{\nChecks}{54}" in macros
    assert r"{\nShares}{27}" in macros
