"""The validation table's verdicts rest on the values alone."""

import numpy as np
import pandas as pd
import pytest
from support import THESIS_R

import corrsens as cs
from corrsens._store.results import save_result
from corrsens._views.result import estimates_of
from replication import share_checks, simulation
from replication.settings import Validation, ValidationCase
from replication.validation import validate

# The relative standard error of a standard deviation from that many samples.
ERROR = (2 * simulation.SAMPLES) ** -0.5


def table(folder, name, builtin, parameters, spoil):
    f = getattr(cs.testfunctions, builtin)(**parameters)
    result = cs.plan_screening(f.inputs, 8192, rng=0).run(f, bootstrap=20)
    for estimate in estimates_of(result, "y"):
        spoil(estimate.numbers)
    save_result(folder / "result.json", result)
    settings = Validation([ValidationCase(name, name, builtin, parameters, rows=None)])
    files = {"table": folder / "validation.csv", "cases": folder / "cases.csv"}
    validate(settings, results=[folder / "result.json"], **files)
    return pd.read_csv(folder / "validation.csv")


@pytest.mark.parametrize(
    "case",
    [
        ("correlated_linear", "linear", {"correlation": THESIS_R}),
        ("modified_morris", "modified_morris", {}),
    ],
)
def test_a_wrong_value_is_flagged_however_wide_its_interval(case, tmp_path, monkeypatch):
    monkeypatch.setattr(share_checks, "checks", list)

    def right_without_interval(numbers):
        numbers[1:] = np.nan

    def wrong_and_wide(numbers):
        numbers[0] *= 1.1
        numbers[1], numbers[2] = -1e6, 1e6

    right, wrong = (table(tmp_path, *case, f) for f in (right_without_interval, wrong_and_wide))
    assert right["agrees"].all()
    assert not wrong["agrees"].any()
    assert wrong["tolerance"].equals(right["tolerance"])


def test_the_standard_error_of_a_mean_effect_is_its_sigma_over_the_root_of_the_blocks():
    f = cs.testfunctions.modified_morris()  # Its effects are positive, so μ* is μ.
    errors = simulation.standard_errors(f, 900)
    np.testing.assert_allclose(
        errors["plain", "mu_star"], f.exact["plain", "sigma"] / 30, rtol=4 * ERROR
    )


def test_one_normal_input_has_the_closed_form_standard_errors():
    """The total index is 1 less the correlation of two independent samples, and μ* is constant."""
    errors = simulation.standard_errors(cs.testfunctions.linear([3], [2]), 400)
    assert errors["plain", "total_order"] == pytest.approx(1 / 20, rel=4 * ERROR)
    # The relative error of a standard deviation from 2 · 400 runs.
    assert errors["plain", "mu_star_normalized"] == pytest.approx(1 / 40, rel=4 * ERROR)
    assert errors["plain", "mu_star"] < 1e-10


def test_the_exact_shapley_effects_are_the_published_ones():
    """Iooss and Prieur (2019) give the first two; the second for any correlation."""
    expected = [
        [0.10417, 0.41823, 0.47760],
        [(1 - 0.36 / 3) / 2, (3 + 0.36) / 12, (3 + 0.36) / 12],
        [0.43575, 0.44241, 0.12184],
    ]
    for (*_, exact), published in zip(share_checks._shapley_cases(), expected, strict=False):
        np.testing.assert_allclose(exact, published, atol=1e-5)


def test_the_standard_error_of_a_shapley_effect_has_its_closed_form():
    """For x1 + x2, a block gives x1 the part (a² + ab) / 2 of (a + b)² / 2, with changes a and b.

    Its part less half of the whole is (a² - b²) / 4, whose sd is 1, and the whole is 2 on average.
    """
    f = cs.testfunctions.linear([1, 1])
    errors = share_checks._shapley_errors(f.inputs, f)
    # The sd of a product of two normals is known to √(2 / blocks), and the whole as well.
    np.testing.assert_allclose(errors, 0.5 / share_checks.SAMPLES**0.5, rtol=4 * (4 / 2**15) ** 0.5)
