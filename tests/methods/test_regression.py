"""Standardised regression coefficients and partial rank correlations."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats
from support import THESIS_R, assert_covers, ignoring_notes, numbers, seeds, values

import corrsens as cs
from corrsens._results.bootstrap import Bootstrap

B = np.array([2.0, -1.0, 0.0])


def noisy_linear(seed, n):
    rng = np.random.default_rng(seed)
    x = rng.multivariate_normal(np.zeros(3), THESIS_R, n)
    return x, x @ B + 0.5 * rng.normal(size=n)


def residual(x, y):
    design = np.column_stack([np.ones(len(x)), x])
    return y - design @ np.linalg.lstsq(design, y)[0]


def literal(x, y):
    """Both measures by their definitions."""
    src = np.linalg.lstsq(stats.zscore(x), stats.zscore(y))[0]
    u, v = stats.rankdata(x, axis=0), stats.rankdata(y)
    others = [np.delete(u, i, axis=1) for i in range(x.shape[1])]
    prcc = [np.corrcoef(residual(o, u[:, i]), residual(o, v))[0, 1] for i, o in enumerate(others)]
    return np.array([src, prcc])


@ignoring_notes
@settings(max_examples=10)
@given(seeds)
def test_values_and_intervals_equal_a_literal_version_with_ties(seed):
    x, y = noisy_linear(seed, 60)
    x[:, 1], y = x[:, 1].round(), np.exp(y).round(1)
    result = cs.regression(x * [1e-150, 1, 1e150], y, bootstrap=20)
    resamples = Bootstrap(20).over(60)
    rows = [np.arange(60), *(np.repeat(np.arange(60), n.astype(int)) for n in resamples.counts())]
    expected = resamples.interval(np.array([literal(x[each], y[each]) for each in rows]))
    np.testing.assert_allclose(numbers(result, "src"), expected[:, 0], atol=1e-9)
    np.testing.assert_allclose(numbers(result, "prcc"), expected[:, 1], atol=1e-9)
    u, v = stats.rankdata(x, axis=0), stats.rankdata(y)
    assert result.details["y"] == pytest.approx(
        {
            "r_squared": 1 - residual(x, y).var() / y.var(),
            "rank_r_squared": 1 - residual(u, v).var() / v.var(),
        }
    )


@ignoring_notes
def test_intervals_cover_the_closed_forms():
    sd = np.sqrt(B @ THESIS_R @ B + 0.25)
    with_y = THESIS_R @ B / sd
    pearson = np.block([[THESIS_R, with_y[:, None]], [with_y, 1]])
    precision = np.linalg.inv(6 / np.pi * np.arcsin(pearson / 2))  # Of Spearman's correlations.
    prcc = -precision[3, :3] / np.sqrt(precision[3, 3] * np.diag(precision)[:3])
    results = [cs.regression(*noisy_linear(seed, 100), bootstrap=50) for seed in range(150)]
    assert_covers(results, "src", B / sd)
    assert_covers(results, "prcc", prcc)


def test_a_poor_fit_is_named_and_a_good_one_is_not():
    x, y = noisy_linear(0, 500)
    assert not cs.regression(x, y).notes
    with pytest.warns(cs.CorrsensWarning, match="too poor to rank by src: .*Rank by prcc"):
        cs.regression(x, np.exp(2 * y))
    with pytest.warns(cs.CorrsensWarning, match="too poor to rank by src or prcc"):
        cs.regression(x, y**2)


@ignoring_notes
def test_rank_correlations_ignore_a_monotone_change_of_scale():
    x, y = noisy_linear(0, 100)
    np.testing.assert_allclose(
        numbers(cs.regression(x, np.exp(40 * y)), "prcc"), numbers(cs.regression(x, y), "prcc")
    )


def test_many_inputs_do_not_flatter_the_fit():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(210, 100))
    with pytest.warns(cs.CorrsensWarning, match="too poor"):
        result = cs.regression(x, x[:, 0] + 0.9 * rng.normal(size=210), bootstrap=0)
    assert result.details["y"]["r_squared"] > 0.7


def test_what_cannot_be_known_is_undefined():
    x, y = noisy_linear(0, 100)
    # x1 leaves nothing of the ranks for the others to explain.
    assert values(cs.regression(x, x[:, 0]), "prcc") == pytest.approx(
        [1, np.nan, np.nan], nan_ok=True
    )
    with pytest.warns(cs.CorrsensWarning, match="constant"):
        result = cs.regression(x, {"y": y, "flat": np.full(100, 0.1)})
    assert np.isnan(numbers(result, "src", output="flat")).all()
    x[:, 2] = np.arange(100) == 7  # Many resamples lack this row.
    assert np.isnan(numbers(cs.regression(x, y), "src")).tolist() == [
        [False, False, False],
        [False, False, True],
        [False, False, True],
    ]


def test_a_series_gets_the_root_mean_square_of_its_points():
    x = cs.sample(cs.Inputs.normal([0, 0], np.eye(2)), 1024, rng=0)
    result = cs.regression(x, {"T": x @ [[3, -3, 0, 0], [0, 0, 1, 0]]})
    variances = [18, 1] * x.var(axis=0)
    assert values(result, "src") ** 2 == pytest.approx(variances / variances.sum())
    assert result.details["T"]["r_squared"] == pytest.approx(1)


def test_what_a_regression_cannot_tell_apart_is_refused():
    x, y = noisy_linear(0, 100)
    shares = np.column_stack([x, 1 - x[:, 0] - x[:, 1]]).round(6)
    with pytest.raises(cs.CorrsensError, match="one of 'x1', 'x2', 'x4' is a linear function"):
        cs.regression(shares, y)
    with pytest.raises(cs.CorrsensError, match="'x4' varies only by rounding"):
        cs.regression(np.column_stack([x, np.resize([0.3, 0.1 + 0.2], 100)]), y)
    with pytest.raises(cs.CorrsensError, match="regression on 30 inputs needs at least 70"):
        cs.regression(np.random.default_rng(0).random((60, 30)), y[:60])
