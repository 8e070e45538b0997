"""The commands of gsa-module, against its manual (release 0.5.3)."""

import re
from pathlib import Path

import numpy as np
import pytest
from SALib.analyze import morris
from scipy.stats import qmc

import corrsens as cs
from corrsens._cli.gsa_module import analyze, generate

MODEL = cs.testfunctions.modified_morris()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def design(flags, name, separator=","):
    generate(flags.split())
    return np.loadtxt(name, delimiter=separator, ndmin=2)


@pytest.mark.parametrize(
    ("flags", "name", "separator", "shape"),
    [
        ("-r 10 -d 4 -p 6", "trajectory_10_4_6.csv", ",", (50, 4)),
        ("-r 3 -d 2 -sep tsv", "trajectory_3_2_4.tsv", "\t", (9, 2)),
        ("-r 3 -d 2 -ss radial", "radial_3_2.csv", ",", (9, 2)),
        (
            "-r 10 -d 6 -ss radial -o test_radial -sep txt -sobol a.x -dirnum b",
            "test_radial.txt",
            " ",
            (70, 6),
        ),
        ("-r 3 -d 2 -o mine.csv", "mine.csv", ",", (9, 2)),
    ],
)
def test_files_have_the_manuals_names_separators_and_shapes(flags, name, separator, shape):
    assert design(flags, name, separator).shape == shape


def test_the_radial_design_is_shifted_by_four_and_skips_repeated_values():
    assert design("-r 1 -d 3 -ss radial", "radial_1_3.csv").tolist() == [
        [0, 0, 0],
        [0.875, 0, 0],
        [0, 0.375, 0],
        [0, 0, 0.125],
    ]
    rows = design("-r 60 -d 8 -ss radial", "radial_60_8.csv").reshape(60, 9, 8)
    points = qmc.Sobol(16, scramble=False).random(256)
    auxiliaries = iter(enumerate(points[4:, 8:]))
    for base, block in zip(points[:, :8], rows, strict=False):
        used, auxiliary = next((n, p) for n, p in auxiliaries if (p != base).all())
        np.testing.assert_allclose([block[0], np.diag(block[1:])], [base, auxiliary], atol=1e-7)
    assert used > 59


def test_the_radial_design_gives_the_digits_of_the_manuals_convergence_table():
    np.savetxt("y.csv", MODEL(design("-r 400 -d 4 -ss radial -o x", "x.csv")))
    analyze(["-in", "x.csv", "-o", "y.csv"])
    printed = [[89.97, 31.05], [71.11, 27.09], [41.38, 17.33], [20.76, 11.55]]
    assert np.loadtxt("x-y.csv", delimiter=",")[:, 1:3].round(2).tolist() == printed


def test_the_analysis_has_the_manuals_report_and_format_and_salibs_values(capsys):
    x = design("-r 10 -d 4 -p 10 -s 0", "trajectory_10_4_10.csv")
    np.savetxt("4paramsFunction.csv", MODEL(x))
    analyze(["-in", "./trajectory_10_4_10.csv", "-o", "./4paramsFunction.csv", "-mc"])
    assert [
        re.split(r" += ", line, maxsplit=1) for line in capsys.readouterr().out.splitlines()
    ] == [
        ["Number of Input Dimensions", "4"],
        ["Number of Blocks/Replications", "10"],
        ["Total Number of Runs", "50"],
        ["Type of Design", "trajectory"],
        ["Number of levels (trajectory)", "10 (Delta = 0.5556)"],
        ["Rescaled Inputs", "None"],
    ]
    header, *lines = Path("trajectory_10_4_10-4paramsFunction.csv").read_text().splitlines()
    assert header == "# mu, mu_star, std_dev, std_mu, std_mu_star, std_std_dev"
    assert all(re.fullmatch(r"(\d\.\d{6}e\+0\d,){3}(0\.000000e\+00,?){3}", line) for line in lines)
    theirs = morris.analyze({"num_vars": 4, "names": list("abcd")}, x, MODEL(x), num_levels=10)
    expected = [theirs["mu"], theirs["mu_star"], theirs["sigma"] * np.sqrt(9 / 10)]
    np.testing.assert_allclose(np.loadtxt(lines, delimiter=",").T[:3], expected, rtol=1e-6)


@pytest.mark.parametrize("scheme", ["trajectory", "radial"])
def test_standardised_effects_use_the_sample_standard_deviations(scheme, capsys):
    rescaled = design(f"-r 20 -d 2 -ss {scheme} -o x.csv -s 0", "x.csv") * [10, 0.1] + 5
    y = rescaled @ [2, -3]
    np.savetxt("rescaled.txt", rescaled)
    np.savetxt("y.txt", y)
    analyze(["-in", "x.csv", "-ir", "rescaled.txt", "-o", "y.txt", "-output", "result.csv", "-mc"])
    assert f"= {scheme}" in capsys.readouterr().out
    scaled = np.array([2, -3]) * rescaled.std(axis=0) / y.std()
    expected = [[20, -0.3], [20, 0.3], [0, 0], scaled, np.abs(scaled), [0, 0]]
    np.testing.assert_allclose(
        np.loadtxt("result.csv", delimiter=",").T, expected, rtol=1e-6, atol=1e-5
    )


@pytest.mark.parametrize(
    ("x", "outputs", "cause"),
    [
        (np.random.default_rng(0).random((6, 2)), 6, "no one-at-a-time design: rows 1 to 3"),
        (np.zeros((5, 2)), 5, "no multiple"),
        ([[0, 0], [2, 0], [2, 2]], 3, r"outside \[0, 1\]"),
        ([[0, 0], [1, 0], [1, 1]], 4, "needs 3 rows"),
    ],
)
def test_what_is_no_design_with_its_outputs_is_refused(x, outputs, cause):
    np.savetxt("x.csv", x, delimiter=",")
    np.savetxt("y.csv", np.ones(outputs))
    with pytest.raises(SystemExit, match=cause):
        analyze(["-in", "x.csv", "-o", "y.csv"])
