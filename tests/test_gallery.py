"""The gallery from outside: what its build would make, and two of its quick experiments."""

import re

import numpy as np
import pandas as pd
import pytest
from support import ROOT, corrsens


@pytest.fixture(scope="module")
def experiments(tmp_path_factory):
    said = corrsens("replicate", "gallery", "--dry-run", cwd=tmp_path_factory.mktemp("gallery"))
    return set(re.findall(r"results/gallery/(\w+)\.csv", said))


def test_the_page_names_a_file_of_each_experiment_and_of_no_other(experiments):
    page = (ROOT / "docs" / "gallery.md").read_text()
    assert set(re.findall(r"`(\w+)\.(?:csv|png)`", page)) == experiments


def test_the_jobs_that_start_first_are_experiments(experiments):
    rules = "".join(path.read_text() for path in (ROOT / "workflow" / "rules").glob("*.smk"))
    (slow,) = re.findall(r"slowest_last = \[(.+?)\]", rules, flags=re.DOTALL)
    assert set(re.findall(r"\w+", slow)) <= experiments


def test_single_files_are_built_by_their_names(tmp_path):
    files = "results/gallery/morris_convergence.csv", "results/gallery/given_data.png"
    corrsens("replicate", *files, "--cores", 1, cwd=tmp_path)
    table, picture = (tmp_path / file for file in files)
    assert picture.read_bytes().startswith(b"\x89PNG")
    measures = pd.read_csv(table).pivot(index="input", columns="measure")
    # All effects of this function are positive, so μ* is a mean with the standard error σ / √r.
    gaps = measures["scrambled_4000", "mu_star"] - measures["exact", "mu_star"]
    np.testing.assert_array_less(gaps.abs(), 4 * measures["exact", "sigma"] / np.sqrt(4000))
