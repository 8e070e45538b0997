"""The commands of gsa-module, against its manual (release 0.5.3) and the flags of 0.9.0."""

import io
import re
import resource
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from SALib.analyze import morris
from scipy.stats import qmc
from support import ROOT

import corrsens as cs
from corrsens._cli import gsa_module
from corrsens._cli.gsa_module import analyze, create_sample, generate, sobol_generate
from corrsens._cli.gsa_module.morris import analyze_parser, generate_parser
from corrsens._cli.gsa_module.samples import create_sample_parser, sobol_generate_parser
from corrsens._cli.gsa_module.writing import as_text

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
        ("-r 3 -d 2 -o mine.dat", "mine.dat.csv", ",", (9, 2)),
        ("-r 3 -d 2 -o mine.csv -sep tsv", "mine.csv", "\t", (9, 2)),
        (
            "--num_blocks 3 --num_dimensions 2 --num_levels 8 --delimiter txt --seed_number 1",
            "trajectory_3_2_8.txt",
            " ",
            (9, 2),
        ),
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


# The flags of each command, as short/long. This table may only grow.
FLAGS = {
    generate_parser: "-r/--num_blocks -d/--num_dimensions -o/--output_file -sep/--delimiter "
    "-ss/--sampling_scheme -p/--num_levels -s/--seed_number -sobol/--sobol_generator "
    "-dirnum/--direction_numbers",
    analyze_parser: "-in/--normalized_inputs -ir/--rescaled_inputs -o/--outputs "
    "-output/--output_file -mc/--model_checking",
    create_sample_parser: "-n/--num_samples -d/--num_dimensions -m/--method -s/--seed_number "
    "-o/--output_file -sep/--delimiter -excl_nom/--exclude_nominal -rand/--randomize_sobol "
    "-nopt/--num_iterations -dirnumfile/--direction_numbers",
    sobol_generate_parser: "-n/--num_samples -d/--num_dimensions -s/--seed_number -sep/--delimiter "
    "-dirnum/--direction_numbers -ss/--sampling_scheme -o/--output_header -int/--interaction",
}


@pytest.mark.parametrize("build", FLAGS)
def test_each_command_is_installed_with_its_flags_and_they_are_documented(build, capsys):
    parser, flags = build(), {"-V/--version", *FLAGS[build].split()}
    assert {"/".join(action.option_strings) for action in parser._actions} == {"-h/--help", *flags}
    page = (ROOT / "docs/gsa-module.md").read_text()
    for flag in flags:
        assert "`{}`, `{}`".format(*flag.split("/")) in page
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]
    module, function = scripts[parser.prog].split(":")
    assert module == gsa_module.__name__
    with pytest.raises(SystemExit, match=r"^0$"):
        getattr(gsa_module, function)(["-V"])
    assert capsys.readouterr().out.startswith(f"{parser.prog} (corrsens {cs.__version__}")


@given(arrays.arrays(float, arrays.array_shapes(min_dims=2, max_dims=2)), st.sampled_from(",\t "))
def test_tables_are_written_as_numpy_writes_them(values, separator):
    expected = io.StringIO()
    np.savetxt(expected, values, "%1.6e", separator)
    assert "".join(as_text(values, separator)) == expected.getvalue()


def load(name):
    return np.loadtxt(name, delimiter=",", ndmin=2)


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def write_study(effects):
    """x.csv and y.csv of a radial design with these (blocks, 2) effects, and units.csv."""
    x = np.tile([[0, 0], [0.5, 0], [0, 0.5]], (len(effects), 1))
    y = np.column_stack([np.zeros(len(effects)), np.divide(effects, 2)]).ravel()
    np.savetxt("x.csv", x, delimiter=",")
    np.savetxt("units.csv", x * [10, 2], delimiter=",")
    np.savetxt("y.csv", y)
    return x, y


@pytest.mark.parametrize("outlier", [7, 1e12])
def test_the_bootstrap_file_draws_whole_blocks_with_replacement(outlier):
    effects = np.array([[1, -4], [-2, 8], [outlier, 32]])
    x, y = write_study(effects)
    analyze(["--normalized_inputs=x.csv", "--rescaled_inputs=units.csv", "--outputs=y.csv"])
    lines = Path("x-y-bootstrap.csv").read_text().splitlines()
    assert lines[::3] == 10_000 * Path("x-y.csv").read_text().splitlines()[:1]
    found = np.loadtxt(lines, delimiter=",").reshape(10_000, 2, 6)

    # Three blocks have 27 equally likely resamples, which give 10 different tables.
    chosen, ways = np.unique(np.sort(list(np.ndindex(3, 3, 3))), axis=0, return_counts=True)
    drawn, chance = effects[chosen], ways / 27
    plain = np.stack([drawn.mean(axis=1), np.abs(drawn).mean(axis=1), drawn.std(axis=1)], axis=2)
    possible = np.concatenate([plain, plain * x.std(axis=0)[:, None] / y.std()], axis=2)
    rounding = 1e-15 * np.abs(possible[:, :, [1, 1, 1, 4, 4, 4]])
    matches = np.isclose(found[:, None], possible, rtol=1e-6, atol=rounding).all(axis=(2, 3))
    assert matches.any(axis=1).all()
    error = np.sqrt(chance * (1 - chance) / 10_000)
    np.testing.assert_array_less(np.abs(matches.mean(axis=0) - chance), 4 * error)


def test_the_bootstrap_of_one_block_repeats_the_result():
    write_study([[1, -4]])
    analyze(["-in", "x.csv", "-o", "y.csv"])
    assert Path("x-y-bootstrap.csv").read_bytes() == 10_000 * Path("x-y.csv").read_bytes()


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        ("", ["x-y.v2.csv", "x-y.v2-bootstrap.csv"]),
        ("-output ./new.d/r.1.txt", ["new.d/r.1.txt", "new.d/r.1-bootstrap.csv"]),
        ("--output_file r", ["r", "r-bootstrap.csv"]),
    ],
)
def test_the_bootstrap_lies_beside_the_result_and_is_the_same_each_time(flags, names):
    write_study([[1, -4], [-2, 8], [7, 32]])
    Path("y.csv").rename("y.v2.csv")
    before = contents()
    analyze(f"-in x.csv -o y.v2.csv {flags}".split())
    first = contents()
    assert {str(path) for path in first.keys() - before.keys() if path.is_file()} == set(names)
    analyze(f"-in x.csv -o y.v2.csv {flags}".split())
    assert contents() == first


@pytest.mark.parametrize(
    ("command", "flags", "cause"),
    [
        (analyze, "-in x.csv -o y.csv -output x.csv", "overwrite the input x.csv"),
        (analyze, "-in x.csv -o y.csv -output new/../y.csv", "overwrite the input y.csv"),
        (analyze, "-in x.csv -o y.csv -ir units.csv -output units.csv", "the input units.csv"),
        (analyze, "-in link.csv -o y.csv -output x.csv", "overwrite the input link.csv"),
        (analyze, "-in x.csv -o y.csv -output link.csv", "overwrite the input x.csv"),
        (analyze, "-in x.csv -o r-bootstrap.csv -output r.csv", "the input r-bootstrap.csv"),
        (analyze, "-in x.csv -o y.csv -output r.csv", "r-bootstrap.csv, which holds something"),
        (analyze, "-in x.csv -o y.csv -output .", "is a folder"),
        (analyze, "-in x.csv -o y.csv -output x.csv/r.csv", "Not a directory"),
        (analyze, f"-in x.csv -o y.csv -output {'r' * 250}.csv", "too long"),
        (analyze, "-in x.csv -o absent.csv", "absent.csv"),
        (generate, "-r 2 -d 2 -dirnum x.csv -o x", "overwrite the input x.csv"),
        (generate, "-r 0 -d 2", "-r must be"),
        (create_sample, "-n 2 -d 2 -dirnumfile x.csv -o x.csv", "overwrite the input x.csv"),
        (create_sample, "-n 0 -d 2", "-n must be"),
        (create_sample, "-n 2 -d -1", "-d must be"),
        (create_sample, "-n 2 -d 2 -s -1", "-s must be"),
        (create_sample, "-n 2 -d 2 -s 4294967296", "-s must be"),
        (create_sample, "-n 2 -d 2 -nopt -1", "-nopt must be"),
        (create_sample, "-n 1000000000000 -d 2", "the limits are"),
        (create_sample, "-n 100000 -d 2 -m lhs-opt", "at most"),
        (sobol_generate, "-n 2 -d 0", "-d must be"),
        (sobol_generate, "-n 1000000000000 -d 2", "the limits are"),
        (sobol_generate, "-n 2 -d 2 -o s", "s_ab_2.csv is a folder"),
    ],
    ids=lambda value: getattr(value, "__name__", None) or value[:60],
)
def test_a_refusal_names_its_cause_and_changes_no_file(command, flags, cause):
    write_study([[1, -4], [-2, 8]])
    Path("link.csv").symlink_to("x.csv")
    Path("r-bootstrap.csv").write_text(Path("y.csv").read_text())
    Path("s_ab_2.csv").mkdir()
    before = contents()
    with pytest.raises(SystemExit, match=cause):
        command(flags.split())
    assert contents() == before


def test_where_the_bootstrap_cannot_be_written_the_earlier_pair_of_files_stays():
    write_study([[1, -4], [-2, 8]])
    analyze(["-in", "x.csv", "-o", "y.csv"])
    write_study([[3, 5], [6, 7]])
    before = contents()
    program = "from corrsens._cli.gsa_module import analyze; analyze()"
    done = subprocess.run(
        [sys.executable, "-B", "-c", program, "-in", "x.csv", "-o", "y.csv"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "error: x-y-bootstrap.csv cannot be written" in done.stderr
    assert contents() == before


@pytest.mark.parametrize(
    ("command", "flags", "idle", "said"),
    [
        (generate, "-r 2 -d 2 -ss radial", "-dirnum mine.txt", "mine.txt is ignored"),
        (generate, "-r 2 -d 2 -ss radial", "-sobol gen.x", "gen.x is ignored"),
        (create_sample, "-n 4 -d 2 -m sobol", "-dirnumfile mine.txt", "mine.txt is ignored"),
        (create_sample, "-n 4 -d 2 -m sobol", "-s 0", "-s is ignored"),
        (create_sample, "-n 4 -d 2 -m lhs-opt -s 0", "-nopt 5", "-nopt is ignored"),
        (create_sample, "-n 4 -d 2 -s 0", "-rand", "-rand are ignored"),
        (sobol_generate, "-n 4 -d 2 -ss sobol", "-dirnum mine.txt", "mine.txt is ignored"),
        (sobol_generate, "-n 4 -d 2 -ss sobol", "-s 0", "-s is ignored"),
        (sobol_generate, "-n 4 -d 2 -ss lhs -s 0", "-sep tsv", "-sep is ignored"),
    ],
)
def test_a_flag_without_effect_is_pointed_out(command, flags, idle, said, capsys):
    command(flags.split())
    assert capsys.readouterr() == ("", "")
    before = contents()
    command(f"{flags} {idle}".split())
    assert said in capsys.readouterr().err
    assert contents() == before


@pytest.mark.parametrize(
    ("flags", "name", "separator"),
    [
        ("", "srs_2_2.csv", ","),
        ("-sep tsv", "srs_2_2.tsv", "\t"),
        ("-o mine -sep txt", "mine", " "),
        ("-o mine.tsv", "mine.tsv", ","),
    ],
)
def test_a_simple_random_sample_has_the_numbers_of_the_mersenne_twister(flags, name, separator):
    create_sample(f"-n 2 -d 2 -s 0 {flags}".split())
    expected = "5.488135e-01,7.151894e-01\n6.027634e-01,5.448832e-01\n"
    assert contents() == {Path(name): expected.replace(",", separator).encode()}


def test_a_sample_without_a_seed_is_new_each_time():
    for name in "ab":
        create_sample(["-n", "3", "-d", "2", "-o", name])
    assert (load("a") != load("b")).any()


# The first points that Joe and Kuo's generator gives in three dimensions, in eighths.
SOBOL = np.array([[0, 0, 0], [4, 4, 4], [6, 2, 2], [2, 6, 6], [3, 3, 5]]) / 8
SHIFT = [0.5488135, 0.7151894, 0.6027634]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("-n 4", SOBOL[:4]),
        ("-n 4 -excl_nom", SOBOL[[0, 2, 3, 4]]),
        ("-n 1 -excl_nom", SOBOL[:1]),
        ("-n 4 -rand -s 0", (SOBOL[:4] + SHIFT) % 1),
        ("-n 4 -rand -s 0 -excl_nom", (SOBOL[[0, 2, 3, 4]] + SHIFT) % 1),
    ],
)
def test_sobol_points_start_at_the_origin_and_may_skip_the_centre_or_be_shifted(flags, expected):
    create_sample(f"-d 3 -m sobol -o x.csv {flags}".split())
    np.testing.assert_allclose(load("x.csv"), expected, rtol=0, atol=1e-7)


def assert_latin(points):
    strata = np.sort(np.floor(points * len(points)), axis=0)
    assert (strata == np.arange(len(points))[:, None]).all()


def test_hypercubes_are_latin_and_the_optimised_one_is_more_even_than_any_of_twenty():
    plain = []
    for seed in range(20):
        create_sample(f"-n 30 -d 4 -m lhs -s {seed}".split())
        assert_latin(load("lhs_30_4.csv"))
        plain.append(qmc.discrepancy(load("lhs_30_4.csv")))
    assert len(set(plain)) == 20
    create_sample(["-n", "30", "-d", "4", "-m", "lhs-opt", "-s", "0"])
    assert_latin(load("lhs-opt_30_4.csv"))
    assert qmc.discrepancy(load("lhs-opt_30_4.csv")) < min(plain)


@pytest.mark.parametrize(
    ("flags", "stem", "expected"),
    [
        ("-s 3", "srs_12000_3", np.random.RandomState(3).rand(12000, 6)),
        ("-ss sobol -int -o new/s.1", "new/s.1", qmc.Sobol(6, scramble=False).random(8)[2:]),
    ],
    ids=["srs", "sobol"],
)
def test_saltellis_matrices_mix_the_halves_of_one_sample(flags, stem, expected):
    sobol_generate(f"-n {len(expected)} -d 3 {flags}".split())
    columns = {"a": [0, 1, 2], "b": [3, 4, 5]}
    columns |= {"ab_1": [3, 1, 2], "ab_2": [0, 4, 2], "ab_3": [0, 1, 5]}
    if "-int" in flags:
        columns |= {"ba_1": [0, 4, 5], "ba_2": [3, 1, 5], "ba_3": [3, 4, 2]}
    assert sum(path.is_file() for path in contents()) == len(columns)
    for name, chosen in columns.items():
        np.testing.assert_allclose(load(f"{stem}_{name}.csv"), expected[:, chosen], rtol=5e-7)


def test_both_halves_of_a_hypercube_are_latin():
    sobol_generate(["-n", "20", "-d", "2", "-ss", "lhs", "-s", "0"])
    assert_latin(np.hstack([load("lhs_20_2_a.csv"), load("lhs_20_2_b.csv")]))


def test_matrices_of_an_earlier_design_are_kept_and_pointed_out(capsys):
    sobol_generate(["-n", "4", "-d", "2", "-o", "s[1]", "-int"])
    earlier = Path("s[1]_ab_2.csv").read_bytes()
    sobol_generate(["-n", "4", "-d", "1", "-o", "s[1]"])
    assert capsys.readouterr().err.endswith(": s[1]_ab_2.csv, s[1]_ba_1.csv, s[1]_ba_2.csv\n")
    assert Path("s[1]_ab_2.csv").read_bytes() == earlier
