"""The default build: its results, and what it does again after a change."""

import hashlib
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from support import ROOT, read_csv

from corrsens import CorrsensError
from replication.settings import THESIS_MODEL
from replication.verdicts import check

pytestmark = pytest.mark.xdist_group("build")


@pytest.fixture
def edited(project):
    """Change a file of the project for one test."""
    saved = []

    def edit(name, change):
        path = project.folder / name
        saved.append((path, path.read_text(), path.stat()))
        path.write_text(change(path.read_text()))

    yield edit
    for path, text, status in saved:
        path.write_text(text)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def test_48_cells_equal_the_print_and_12_lie_within_their_error(project):
    cells = pd.read_csv(project.results / "comparison.csv", dtype={"published": str})
    printed = pd.read_csv(ROOT / "config/published-tables.csv", dtype={"published": str})
    assert list(cells) == [*printed, "computed", "exact", "tolerance", "verdict"]
    pd.testing.assert_frame_equal(cells[list(printed)], printed)
    quoted, random = (cells[cells["column"] == name] for name in ("gm17", "levels24"))
    same = cells.drop([*quoted.index, *random.index])
    assert (len(same), len(random), len(quoted)) == (48, 12, 24)
    assert same["computed"].map("{:.2f}".format).tolist() == same["published"].tolist()
    assert set(same["verdict"]) == {"identical"}
    assert ((random["computed"] - random["exact"]).abs() < random["tolerance"]).all()
    assert set(random["verdict"]) == {"within Monte Carlo error"}
    assert quoted["computed"].isna().all()
    assert "48 cells equal the print" in project.said


def test_the_tables_show_the_computed_cells_with_the_thesis_footnotes(project):
    first, second = ((project.results / f"tables/table{n}.tex").read_text() for n in (1, 2))
    assert re.search(r"full.* & 14\.90 & 16\.20 & \d+\.\d\d & 2\.30 \\\\", first)
    assert "= 0.00001$ and $l = 4$" in first
    assert "= 0.00000001$ and $l = 24$" in first
    assert " & 6.80 & 7.77 & 1.91 \\\\" in second
    assert "GM'17 is quoted" in second
    assert float(
        read_csv(project.results / "tables/table2.csv")[7]["replication"]
    ) == pytest.approx(1.91 * 4.0672, abs=1e-4)


def test_the_findings_and_the_validation_have_their_reference_values(project):
    sequences = pd.read_csv(project.results / "findings/sequences.csv").query(
        "measure.str.startswith('mu')"
    )
    np.testing.assert_allclose(
        sequences["exact"], [0.696, 0.759, 1.596, 8.309, 6.900, 5.094], atol=5e-4
    )
    # The slope's sample sd is about 3, and its mean 3.6.
    np.testing.assert_allclose(
        sequences["full_sequence"], sequences["exact"], rtol=4 * 3 / 3.6 / 100
    )
    macros = dict(
        re.findall(r"newcommand\{\\(\w+)\}\{(.*)\}", (project.results / "macros.tex").read_text())
    )
    fit = [
        macros[f"n{key}"]
        for key in ("BestLevels", "BestZero", "BestError", "CoarseError", "FineError")
    ]
    assert fit == ["6", "10^{-7}", r"6.6\%", r"71\%", r"25\%"]
    assert float(macros["nSigmaAtMany"]) > float(macros["nSigmaAtFew"])
    assert macros["nChecksAgreeing"] == macros["nChecks"] == "54"
    assert macros["nSharesAgreeing"] == macros["nShares"] == "27"
    used = set(re.findall(r"\\(n[A-Z]\w+)", (ROOT / "paper/paper.tex").read_text()))
    assert used == set(macros)
    switches = [
        set(re.findall(r"\\if([a-z]+)", path.read_text())) - {"defined"}
        for path in (ROOT / "paper/paper.tex", project.results / "macros.tex")
    ]
    assert switches[0] == switches[1]


def test_the_papers_prose_has_no_number_of_its_own():
    prose = (ROOT / "paper/paper.tex").read_text().partition(r"\maketitle")[2]
    for pattern in (
        r"\$.*?\$",
        r"\\cite\w(\[.*?\])?\{.*?\}",
        r"\\input\{.*?\}",
        r"[\d.]+\\textwidth",
        r"(GM|S)'\d\d",
    ):
        prose = re.sub(pattern, "", prose, flags=re.DOTALL)
    assert not re.findall(r".{20}\d", re.sub(r"(?s)begin\{equation.*?end\{equation", "", prose))


def test_the_provenance_has_versions_seeds_config_and_true_checksums(project):
    record = json.loads((project.results / "provenance.json").read_text())
    assert record["versions"]["numpy"] == np.__version__
    assert record["seeds"]["levels24"] == record["config"]["replication"]["seed"]
    files = record["sha256"]["results"] | record["sha256"]["sources"]
    assert {"results/tables/table1.tex", "src/corrsens/_methods/designs/transform.py"} < set(files)
    for name, checksum in files.items():
        assert hashlib.sha256((project.folder / name).read_bytes()).hexdigest() == checksum


def test_without_tex_one_line_says_how_to_get_the_pdf(project):
    assert project.said.count("No PDF without TeX") == 1
    assert "install latexmk" in project.build("paper", fails=True)


def test_the_build_says_little_and_each_log_has_a_command_that_can_be_repeated(project):
    assert len(project.said.splitlines()) <= 40
    table = project.results / "tables/table2.csv"
    before = table.read_bytes()
    table.unlink()
    commands = (project.results / "logs/tables.log").read_text().splitlines()[1:3]
    subprocess.run("\n".join(commands), shell=True, check=True, env=project.env)
    assert table.read_bytes() == before


def test_an_exhibit_that_was_changed_by_hand_is_never_replaced(project, edited):
    edited("results/tables/table1.tex", lambda text: text + "% mine")
    said = project.build("--forceall", fails=True)
    assert "results/tables/table1.tex was changed after corrsens wrote it" in said
    assert "Traceback" not in said
    assert (project.results / "tables/table1.tex").read_text().endswith("% mine")


def test_a_change_is_seen_without_snakemakes_records_and_time_stamps(project, tmp_path):
    shutil.copytree(project.results, tmp_path / "results")
    for file in tmp_path.rglob("*"):
        os.utime(file, (2**31 - 1, 2**31 - 1))
    elsewhere = ("--directory", tmp_path)
    assert project.would_run(*elsewhere, "--config", "plot={font_size: 9}") >= FIGURES
    assert "design" in project.would_run(*elsewhere, "--config", "replication={seed: 9}")
    assert [path.name for path in tmp_path.iterdir()] == ["results"]


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in project.build()


FIGURES = {"grid_figure", "convergence_figure", "fit_figure", "provenance"}


def test_a_change_of_style_recomputes_no_effect(project, edited):
    assert project.would_run("--config", "plot={font_size: 9}") == FIGURES
    edited("src/corrsens/_reports/style.py", lambda text: text + "\n# new\n")
    assert FIGURES <= project.would_run() <= {*FIGURES, "tables", "paper_inputs"}


def test_a_change_reruns_the_stages_from_its_own_on(project, edited):
    stages = ["design", "transform", "evaluate", "collect", "measure"]

    def rerun(*words):
        return (
            [stage for stage in stages if stage in rules]
            if (rules := project.would_run(*words))
            else []
        )

    assert rerun("--config", "replication={coefficients: [1, 2, 3]}") == stages[2:]
    assert (
        rerun("--config", "replication={correlation: [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]]}")
        == stages[1:]
    )
    edited("src/corrsens/_cli/main.py", lambda text: text + "\n# new\n")
    assert project.would_run() == {"provenance"}
    edited("src/corrsens/_methods/screening/measures.py", lambda text: text + "\n# new\n")
    assert "measure" in rerun()


def test_check_passes_and_fails_once_a_cell_is_off(project, edited):
    assert " 0 differ" in project.build("check")
    edited("config/published-tables.csv", lambda text: text.replace("x2,7.77", "x2,7.78"))
    assert "printed 7.78, computed 7.768" in project.build("check", fails=True)


def test_check_fails_once_a_value_of_the_validation_is_off(project, tmp_path):
    project.build()  # Another test may have left a comparison that is off.
    validation = tmp_path / "off.csv"
    validation.write_text(
        (project.results / "validation.csv").read_text().replace("True", "False", 1)
    )
    with pytest.raises(CorrsensError, match=r"1 of the values in .*off.csv miss their reference"):
        check(THESIS_MODEL, comparison=project.results / "comparison.csv", validation=validation)


def test_another_model_and_seed_give_that_models_tables(project, tmp_path):
    overlay = {
        "coefficients": [2, -1, 0],
        "correlation": [[1, 0.25, 0.5], [0.25, 1, 0], [0.5, 0, 1]],
        "seed": 5,
    }
    (tmp_path / "overlay.yaml").write_text(json.dumps({"replication": overlay}))
    said = project.build(
        "replication", "--directory", tmp_path, "--configfile", tmp_path / "overlay.yaml"
    )
    assert "not the thesis's" in said
    assert f"cell by cell in {tmp_path}/results/comparison.csv" in said
    table = pd.read_csv(tmp_path / "results/tables/table2.csv")
    np.testing.assert_allclose(
        table["corrected"], [2, 1, 0, 0, 0, 0, 1.75, 0.5, 1, 0, 0, 0], atol=1e-9
    )
    cells = pd.read_csv(tmp_path / "results/comparison.csv").dropna()
    assert ((cells["computed"] - cells["exact"]).abs() <= cells["tolerance"] + 1e-9).all()
