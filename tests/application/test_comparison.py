"""The verdicts on the table of μ*, the check, and the split of a change into signal and noise."""

import runpy
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from support import ROOT, ignoring_notes

import corrsens as cs
from application import comparison, verdicts
from application.build import EXAMPLE_FILES, settings_by_job
from application.noise import noise_of_changes
from application.notation import names, upper_bound
from application.study_results import StudyResults
from corrsens._pipeline.jobs.job import NoSettings
from corrsens._pipeline.planning import planned_points
from corrsens._study.load import load_study
from replication.notation import digits, percent

EXAMPLE = ROOT / "examples/keane_wolpin"
PUBLISHED = pd.read_csv(ROOT / "config/published-effects.csv", dtype={"printed": str})
RADIAL, TRAJECTORY = 1, 0  # A row of each design.


def cells_with(row=0, factor=1.0, *, is_comparable=True):
    """Rebuilt cells that equal the stored ones but for one. All have an error of 10%."""
    cells = PUBLISHED.assign(
        computed=PUBLISHED["stored"],
        standard_error=0.1 * PUBLISHED["stored"],
        is_comparable=is_comparable,
    )
    cells.loc[row, "computed"] *= factor
    return comparison.judged(cells)


def checked(cells, folder):
    cells.to_csv(folder / "comparison.csv", index=False)
    verdicts.check(NoSettings(), comparison=folder / "comparison.csv")


def test_the_stored_values_pass_and_49_radial_ones_are_printed_right(tmp_path, capsys):
    checked(cells_with(), tmp_path)
    said = capsys.readouterr().out
    assert "54 radial cells equal the stored values, and 49 the print" in said
    assert "54 trajectory cells agree" in said


def test_the_misprints_are_those_that_one_finds_by_eye():
    cells = cells_with().query("misprint != ''")
    assert sorted(zip(cells["misprint"], cells["input"], cells["design"], strict=True)) == [
        (verdicts.ZERO_MISSING, "nonpec_edu.constant", "trajectory"),
        (verdicts.ZERO_MISSING, "shocks_chol.chol_home", "trajectory"),
        (verdicts.LAST_DIGIT, "shocks_chol.chol_b_a", "trajectory"),
        (verdicts.LAST_DIGIT, "wage_a.constant", "radial"),
        (verdicts.LAST_DIGIT, "wage_a.exp_a_square", "trajectory"),
        (verdicts.LAST_DIGIT, "wage_b.exp_a", "radial"),
        (verdicts.UNEXPLAINED, "wage_b.exp_edu", "radial"),
        *[(verdicts.OTHER_EFFECT, "nonpec_home.constant", "radial")] * 2,
        *[(verdicts.OTHER_EFFECT, "nonpec_home.constant", "trajectory")] * 2,
    ]


# A difference has an error of √2 · 10%, so four of them are 56.6%.
@pytest.mark.parametrize(
    ("row", "factor"),
    [
        (RADIAL, 1 + 1e-6),
        (RADIAL, np.nan),
        (TRAJECTORY, 1.57),
        (TRAJECTORY, 0.43),
        (TRAJECTORY, np.nan),
    ],
)
def test_one_cell_that_is_off_fails_the_check_by_name(tmp_path, row, factor):
    with pytest.raises(cs.CorrsensError, match=r"  1 differ\n +delta, correlated"):
        checked(cells_with(row, factor), tmp_path)


def test_a_trajectory_cell_just_within_its_error_passes(tmp_path):
    cells = cells_with(TRAJECTORY, 1.56)
    checked(cells, tmp_path)
    assert cells["errors_off"][TRAJECTORY] == pytest.approx(5.6 / np.sqrt(2))


def test_other_options_than_the_thesis_fail_the_check(tmp_path):
    with pytest.raises(cs.CorrsensError, match="108 cannot be compared"):
        checked(cells_with(is_comparable=False), tmp_path)


@ignoring_notes
def test_a_cells_standard_error_is_that_of_its_absolute_effects():
    plan = cs.plan_screening(cs.Inputs([norm(), norm()]), 50, design="trajectory", rng=0)
    x, y = plan.points.reshape(50, 3, 2), np.prod(plan.points, axis=1) + plan.points[:, 0]
    found = StudyResults(EXAMPLE)
    found.result = lambda study: plan.analyze({"schooling_gain": y})
    found.normalized = lambda study, effect: 0
    steps, changes = np.diff(x, axis=1), np.diff(y.reshape(50, 3))
    effects = [
        np.abs(changes[moved] / steps[..., i][moved])
        for i, moved in enumerate(np.moveaxis(steps != 0, 2, 0))
    ]
    cells = comparison._rebuilt(found, "trajectory", "plain")
    np.testing.assert_allclose(cells["standard_error"], np.std(effects, axis=1, ddof=1) / 50**0.5)
    assert not cells["is_comparable"].any()


@pytest.mark.xdist_group("keane_wolpin")
def test_the_radial_study_has_the_authors_points(tmp_path):
    """His two cells of the last parameter, whose steps need 400 of the 8,100 runs."""
    simulate = runpy.run_path(EXAMPLE / "model.py")["simulate"]
    x = planned_points(load_study(EXAMPLE / "radial.yaml").plan, tmp_path, pin=False)
    x = x.reshape(100, 81, 27)
    stored = PUBLISHED.set_index(["input", "design", "effect"])["stored"].sort_index()
    for effect, rows in {"correlated": [26, 53], "uncorrelated": [0, 80]}.items():
        gains = [[simulate(p)["schooling_gain"] for p in pair] for pair in x[:, rows]]
        mu_star = np.abs(np.diff(gains) / np.diff(x[:, rows, 26])).mean()
        assert mu_star == pytest.approx(stored["shocks_chol.chol_home_edu", "radial", effect], 1e-7)


def test_the_noise_of_a_change_has_its_share_of_the_mean_square():
    rng, blocks = np.random.default_rng(0), 20_000
    many = np.hstack([np.zeros((blocks, 1)), rng.normal(size=(blocks, 3)) * [0, 1, 3]])
    few = many + rng.normal(size=(blocks, 4)) / np.sqrt(2)  # So each change has a noise of 1.
    # Each mean square has a relative error of √(2 / blocks), and their ratio at most twice that.
    error = 2 * np.sqrt(2 / blocks)
    np.testing.assert_allclose(noise_of_changes(few, many), [1, 1 / 2, 1 / 10], rtol=4 * error)


@pytest.mark.parametrize(("threshold", "verified"), [(0.01, None), (0.05, "a"), (0.1, "b")])
def test_the_largest_set_before_the_first_failure_is_verified(threshold, verified):
    highs = pd.DataFrame({"high": {"a": 0.02, "b": 0.06, "c": 0.04, "d": np.nan}})
    members = {"a": "x", "b": "xyz", "c": "xy", "d": "wxyz"}
    found = SimpleNamespace(measure=lambda study, measure: highs, members=members.get)
    assert StudyResults.verified_set(found, threshold) == verified


def test_the_build_takes_every_file_of_the_example_and_no_unknown_study():
    generated = {"draws.csv", *(path.name for path in EXAMPLE.glob("*-runs.csv"))}
    files = {path.name for path in EXAMPLE.iterdir() if path.is_file()}
    assert set(EXAMPLE_FILES) == files - generated
    with pytest.raises(cs.CorrsensError, match=r"no study 'radail'.*'radial'"):
        settings_by_job({"radail": {"blocks": 2}})
    with pytest.raises(cs.CorrsensError, match=r"methods\.alone cannot set 'at'"):
        settings_by_job({"alone": {"at": {"delta": 0.9}}})


@pytest.mark.parametrize("design", ["radial", "trajectory"])
def test_the_example_has_the_options_with_which_cells_are_compared(design):
    study = load_study(EXAMPLE / f"{design}.yaml")
    options = study.method.options | study.analyses["main"].options
    assert comparison._THESIS[design].items() <= options.items()


def test_numbers_and_names_are_written_as_in_prose():
    numbers = [17860.3, 0.000086939, 9.996, -0.25, 0, np.nan]
    assert [digits(x) for x in numbers] == [
        "17860",
        "0.0000869",
        "10.0",
        "$-$0.250",
        "0",
        "undefined",
    ]
    assert percent(0.0234) == r"2.3\%"
    assert names([]) == "none"
    assert names(["shocks_chol.a_b", "c", "d"]) == r"\texttt{a\_b}, \texttt{c} and \texttt{d}"


def test_an_upper_bound_is_never_printed_lower_than_it_is():
    assert [upper_bound(share) for share in (0.0841, 0.0066)] == [r"8.5\%", r"0.66\%"]
