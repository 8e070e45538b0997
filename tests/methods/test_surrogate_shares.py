"""Shapley effects, indices and learning curves of surrogates, above all for correlated inputs."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_covers, ignoring_notes, numbers, values

import corrsens as cs
from corrsens._methods.surrogates.learning import greedy_sets

both = pytest.mark.parametrize("fit", [cs.fit_pce, cs.fit_gp])
# Four standard errors of a mean of 8,192 random terms of variance 2, that of a squared normal.
MONTE_CARLO = 4 * np.sqrt(2 / 8192)
# Of Iooss and Prieur (2019), for the sum of these inputs.
THREE = cs.Inputs([stats.norm(), stats.norm(), stats.norm(0, 2)], {("x2", "x3"): 0.9})
EFFECTS = np.array([0.10417, 0.41823, 0.47760])


def runs(inputs, model, n, seed=0, noise=0):
    x = cs.sample(inputs, n, sampler="random", rng=seed)
    return inputs, x, model(x) + np.random.default_rng([seed, 1]).normal(0, noise, n)


def total(x):
    return x.sum(axis=1)


def chain(k):
    return cs.Inputs([stats.norm()] * k, 0.7 ** np.abs(np.subtract.outer(range(k), range(k))))


def left_by(learnt, b, matrix):
    """Of the variance of b'z, once the inputs at these places are known."""
    rows = matrix[list(learnt)]
    return 1 - (rows @ b) @ np.linalg.solve(rows[:, list(learnt)], rows @ b) / (b @ matrix @ b)


def assert_holds(result, measure, truth, effect=None):
    value, low, high = numbers(result, measure, effect)
    np.testing.assert_allclose(value, truth, atol=MONTE_CARLO / 4)  # Sobol' points do better.
    np.testing.assert_array_less(low - 5e-4, truth)  # Printed values are rounded.
    np.testing.assert_array_less(truth, high + 5e-4)


@both
def test_the_effects_of_a_correlated_sum_are_the_published_ones(fit):
    result = fit(*runs(THREE, total, 40)).shapley(bootstrap=50)
    assert_holds(result, "shapley", EFFECTS, "plain")
    assert values(result, "shapley").sum() == pytest.approx(1)


@both
def test_the_effects_of_ten_inputs_with_interactions_are_the_exact_ones(fit):
    def model(z):
        linear = z @ [3, -2, 2, 1.5, 1, 1, -0.5, 0.5, 0, 0]
        return linear + 2 * z[:, 0] * z[:, 3] + 2 * z[:, 1] * z[:, 7] + 1.5 * z[:, 4] ** 2

    exact = np.array([19783, 10939, 14380, 18393, 19490, 7652, 3076, 4622, 1199, 466]) / 1e5
    result = fit(*runs(chain(10), model, 200)).shapley(bootstrap=0)
    np.testing.assert_allclose(values(result, "shapley"), exact, atol=MONTE_CARLO / 2)


@both
def test_the_indices_are_those_of_kucherenko_and_others_2012_table_2(fit):
    covariance = np.diag([16.0, 4, 40_000, 90_000])
    covariance[[0, 1, 2, 3], [1, 0, 3, 2]] = 2.4, 2.4, -18_000, -18_000
    inputs = cs.Inputs.normal([0, 0, 250, 400], covariance)
    surrogate = fit(*runs(inputs, lambda x: x[:, 0] * x[:, 2] + x[:, 1] * x[:, 3], 80))
    result = surrogate.sobol(bootstrap=50)
    assert_holds(result, "first_order", [0.507, 0.399, 0, 0], "correlated")
    assert_holds(result, "total_order", [0.492, 0.300, 0.192, 0.108], "uncorrelated")


def test_the_effects_of_independent_inputs_follow_from_the_coefficients():
    f = cs.testfunctions.ishigami()
    result = cs.fit_pce(*runs(f.inputs, f, 200)).shapley()
    np.testing.assert_allclose(values(result, "shapley"), [0.43575, 0.44241, 0.12184], atol=1e-4)


@both
def test_a_group_gets_one_effect(fit):
    marginals = [stats.norm(), stats.norm(), stats.norm(0, 2)]
    inputs = cs.Inputs(marginals, {("x2", "x3"): 0.9}, groups={"pair": ["x2", "x3"]})
    result = fit(*runs(inputs, total, 40)).shapley(bootstrap=50)
    assert_holds(result, "shapley", np.array([1, 8.6]) / 9.6)
    assert result.variance_cutting(0.2).inputs == ("pair",)


@ignoring_notes
def test_the_intervals_hold_the_error_of_a_fit_to_noisy_runs():
    fits = [cs.fit_pce(*runs(THREE, total, 40, seed, 0.5), max_degree=2) for seed in range(20)]
    assert_covers([fit.shapley(bootstrap=50) for fit in fits], "shapley", EFFECTS)


def test_a_process_leaves_room_for_an_idle_input_to_be_idle():
    for seed in range(3):
        surrogate = cs.fit_gp(*runs(chain(3), lambda x: np.exp(x[:, 0] / 2) + x[:, 1], 60, seed))
        _, low, _ = numbers(surrogate.sobol(bootstrap=50), "total_order", "uncorrelated")
        assert low[2] <= 0 < low[1]


@both
@pytest.mark.parametrize("analysis", ["sobol", "shapley"])
def test_the_smallest_set_need_not_hold_the_best_single_input(fit, analysis):
    """x3 is a proxy of x1 + x2, and useless once those are known."""
    matrix, b = np.array([[1, 0, 0.6], [0, 1, 0.6], [0.6, 0.6, 1]]), np.array([1.0, 1, 0])
    surrogate = fit(*runs(cs.Inputs([stats.norm()] * 3, matrix), lambda x: x @ b, 40))
    result = getattr(surrogate, analysis)(bootstrap=50)
    cut = result.variance_cutting(0.4)
    assert cut.inputs == ("x3",)
    assert left_by([2], b, matrix) < cut.remaining < left_by([2], b, matrix) + MONTE_CARLO
    assert result.variance_cutting(0.05).inputs == ("x1", "x2")


def test_a_greedy_search_swaps_a_proxy_out():
    matrix, b = np.eye(5), np.array([1, 1, 0, 0.1, 0])
    matrix[2, :2] = matrix[:2, 2] = 0.6

    def left(sets):
        return np.array([left_by(np.flatnonzero(learnt), b, matrix) for learnt in sets])

    found = [np.flatnonzero(learnt).tolist() for learnt in greedy_sets(left, 5)]
    assert found[:3] == [[2], [0, 1], [0, 1, 3]]
    assert list(map(len, found)) == [1, 2, 3, 4, 5]


def test_with_many_inputs_the_search_is_greedy_and_says_so():
    inputs, b = chain(12), np.array([3, -2, 0, 0, 0, 2, 0, 0, 0, 0, 0, 1.0])
    result = cs.fit_pce(*runs(inputs, lambda x: x @ b, 60), max_degree=1).shapley(bootstrap=0)
    assert "greedy search with swaps" in " ".join(result.notes)
    for step in result.learning_curve(output="y")[:5].itertuples():
        sets = itertools.combinations(range(12), len(step.inputs))
        best = min(left_by(learnt, b, inputs.correlation) for learnt in sets)
        assert step.remaining == pytest.approx(best, abs=MONTE_CARLO / 2)
        assert not step.exhaustive


def test_the_curve_of_a_series_weighs_its_points_by_their_variances():
    inputs, x, _ = runs(cs.Inputs([stats.norm()] * 2), total, 40)
    series = np.column_stack([x[:, 0], 2 * x[:, 1], np.zeros(40)])
    cut = cs.fit_pce(inputs, x, {"T": series}).shapley().variance_cutting(0.5)
    assert cut.inputs == ("x2",)
    assert cut.remaining == pytest.approx(1 / 5)


@both
def test_without_distributions_the_rows_give_them(fit):
    _, x, y = runs(THREE, total, 200)
    frame = pd.DataFrame(x, columns=["a", "b", "c"])
    surrogate = fit(None, frame, y)
    result = surrogate.shapley(bootstrap=50)
    assert "are taken from the 200 runs" in " ".join(result.notes)
    assert result.to_frame()["input"].tolist() == ["a", "b", "c"]
    np.testing.assert_allclose(surrogate.predict(frame.iloc[:, ::-1]), y, atol=0.01)


@ignoring_notes
def test_the_intervals_allow_for_a_distribution_that_is_known_from_few_rows():
    fits = [cs.fit_pce(None, *runs(THREE, total, 50, seed)[1:], max_degree=1) for seed in range(20)]
    assert_covers([fit.shapley(bootstrap=50) for fit in fits], "shapley", EFFECTS)


def test_normal_rows_keep_a_very_strong_correlation():
    inputs = cs.Inputs([stats.norm()] * 3, {("x1", "x2"): 0.9995})
    _, x, y = runs(inputs, lambda x: (x[:, 0] - x[:, 1]) / 0.001**0.5 + x[:, 2], 1000)
    result = cs.fit_pce(None, x, y, max_degree=1).sobol(bootstrap=0)
    assert "look jointly normal" in " ".join(result.notes)
    found = values(result, "total_order", "uncorrelated")
    np.testing.assert_allclose(found, 0.5, atol=4 * 0.5**0.5 / 1000**0.5)  # As for an R² of 1/2.


@ignoring_notes
def test_where_ranks_blur_a_correlation_the_intervals_allow_for_it():
    inputs = cs.Inputs([stats.uniform()] * 3, {("x1", "x2"): 0.99995})
    _, x, _ = runs(inputs, total, 500)
    gap = x[:, 0] - x[:, 1]
    y = gap / gap.std() + x[:, 2] / x[:, 2].std()
    result = cs.fit_pce(None, x, y, max_degree=1).sobol(bootstrap=50)
    assert "look jointly normal" not in " ".join(result.notes)
    _, low, high = numbers(result, "first_order", "correlated")
    assert low[2] < 0.5 < high[2]


@ignoring_notes
@both
def test_a_constant_output_has_no_effects_and_no_curve(fit):
    inputs, x, y = runs(THREE, total, 30)
    result = fit(inputs, x, {"y": y, "flat": np.ones(30)}).shapley(bootstrap=0)
    assert np.isnan(values(result, "shapley", output="flat")).all()
    assert len(result.learning_curve(output="y")) == 3
    with pytest.raises(cs.CorrsensError, match="what to learn is undefined"):
        result.learning_curve(output="flat")


def test_chaos_does_not_recommend_a_process_that_would_refuse_too():
    inputs = cs.Inputs({"on": stats.bernoulli(0.5), "z": stats.norm()}, {("on", "z"): 0.8})
    with pytest.raises(cs.CorrsensError, match="cannot condition on 'on'"):
        cs.fit_pce(*runs(inputs, total, 30))


def shapley_of_table(x, y):
    return cs.fit_pce(None, x, y, max_degree=1).shapley(bootstrap=20)


@pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")
def test_a_skewed_table_is_covered_or_warned_of():
    misses = 0
    for seed in range(40):
        x = np.random.default_rng(seed).lognormal(size=(300, 2))
        result = shapley_of_table(x, x.sum(axis=1))
        _, low, high = numbers(result, "shapley")[:, 0]
        is_warned = any("A few runs carry" in note for note in result.notes)
        misses += not (low <= 0.5 <= high or is_warned)
    assert misses <= 40 * 0.05 + 3 * np.sqrt(40 * 0.05 * 0.95)


def test_sorting_a_table_does_not_widen_its_intervals():
    x = np.random.default_rng(0).random((1000, 2))
    y = x @ [1, 2]
    plain, ordered = (
        numbers(shapley_of_table(x[rows], y[rows]), "shapley") for rows in (..., y.argsort())
    )
    assert (ordered[2] - ordered[1] < 1.5 * (plain[2] - plain[1])).all()


def test_a_correlated_age_in_years_counts_as_continuous():
    z = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 2000)
    x = np.column_stack([(40 + 10 * z[:, 0]).round(), z[:, 1]])
    _, low, high = numbers(shapley_of_table(x, x[:, 0]), "shapley")[:, 1]
    assert low < 0.6**2 / 2 < high
    with pytest.raises(cs.CorrsensError, match="regression or delta"):
        shapley_of_table(np.column_stack([z[:, 0] > 0, z[:, 1]]), z[:, 1])
