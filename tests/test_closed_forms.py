"""The truths of closed_forms.py, against printed values and large samples."""

import closed_forms
import literal
import numpy as np
import pytest
from scipy import stats


def test_xi_and_delta_have_their_reference_values():
    np.testing.assert_allclose(closed_forms.XI, [0, 0.0504, 0.2141, 0.5804], atol=5e-5)
    np.testing.assert_allclose(closed_forms.normal_delta(), [0, 0.101, 0.237, 0.515], atol=5e-4)


def test_the_distances_are_those_of_a_large_sample():
    x, y = closed_forms.normal_sample(400_000, seed=0)
    # A distribution function of n values is off by more than 2 / √n less than once in 1,000 times.
    pawn = [literal.pawn(column, y) for column in x.T]
    np.testing.assert_allclose(closed_forms.normal_pawn(), pawn, atol=2 / np.sqrt(len(y) / 10))
    smirnov = stats.ks_2samp(x[y > 1], x[y <= 1], method="asymp").statistic
    reach = 2 * np.sqrt(1 / np.sum(y > 1) + 1 / np.sum(y <= 1))
    np.testing.assert_allclose(closed_forms.normal_smirnov(1), smirnov, atol=reach)


def test_the_shapley_effects_are_those_of_iooss_and_prieur():
    three = closed_forms.SUM_OF_THREE
    assert three.effects() == pytest.approx([0.10417, 0.41823, 0.47760], abs=5e-6)
    rho = 0.6
    matrix = np.array([[1, 0, rho], [0, 1, 0], [rho, 0, 1]])
    truth = [(1 - rho**2 / 3) / 2, (3 + rho**2) / 12, (3 + rho**2) / 12]
    assert closed_forms.quadratic(matrix, [1, 0, 0], [(1, 2, 1)]).effects() == pytest.approx(truth)


# No sample of this size shows the tail of the one that is left out.
@pytest.mark.parametrize("name", [name for name in closed_forms.FIXING if "σ 2" not in name])
def test_the_costs_of_fixing_are_those_of_a_large_sample(name):
    model, x = closed_forms.costing(name, 0.01), np.random.default_rng(0).normal(size=(400_000, 2))
    y, y_fixed = (model(each).reshape(20, -1) for each in (x, x * [0, 1]))
    costs = np.mean((y - y_fixed) ** 2, axis=1) / y.var(axis=1)
    assert costs.mean() == pytest.approx(0.01, abs=4.5 * stats.sem(costs))
