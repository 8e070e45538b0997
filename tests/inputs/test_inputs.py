import numpy as np
import pandas as pd
import pytest
from SALib.util import scale_samples
from scipy import stats
from support import THESIS_R, random_correlation, values

import corrsens as cs
from corrsens._inputs.marginals import as_marginal

NORMAL = stats.norm()


@pytest.mark.parametrize(
    ("given", "frozen"),
    [
        (stats.norm(2, scale=3), stats.norm(2, 3)),
        (stats.norm, stats.norm()),
        (stats.uniform(-1, 4), stats.uniform(-1, 4)),
        (stats.Normal(mu=2, sigma=3), stats.norm(2, 3)),
        (stats.Uniform(a=-1, b=3), stats.uniform(-1, 4)),
        (stats.exp(stats.Normal(sigma=0.4)), stats.lognorm(0.4)),
        (stats.make_distribution(stats.gamma)(a=2.0), stats.gamma(2)),
    ],
)
def test_both_styles_of_distribution_have_scipys_quantiles(given, frozen):
    marginal, u = as_marginal(given), np.array([0.01, 0.3, 0.5, 0.97])
    np.testing.assert_allclose(marginal.from_unit(u), frozen.ppf(u))
    np.testing.assert_allclose(marginal.from_score(stats.norm.ppf(u)), frozen.ppf(u))
    assert marginal.sd == pytest.approx(frozen.std())


def test_the_upper_tail_keeps_its_digits():
    z = np.array([-12.0, 9.0, 12.0])
    np.testing.assert_allclose(as_marginal(stats.lognorm(0.5)).from_score(z), np.exp(0.5 * z))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (stats.poisson(-3), "invalid"),
        (stats.norm(0, -1), "scale positive"),
        (stats.gamma(-1), "invalid"),
        (stats.gamma, "needs its parameters"),
        (stats.norm([0, 1]), "single numbers"),
        ((0, 1), "SciPy distribution"),
    ],
)
def test_what_is_no_distribution_is_refused_by_name(given, cause):
    with pytest.raises(cs.CorrsensError, match=f"input 'b'.*{cause}"):
        cs.Inputs({"a": NORMAL, "b": given})


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 0.5], [0.4, 1]], "not symmetric: 'x1' and 'x2'"),
        ([[1, 0.5], [0.5, 2]], "diagonal.*'x2'"),
        ([[1, 1.2], [1.2, 1]], "not positive definite"),
        ([[1, 1], [1, 1]], "redundant"),
        ([[1, np.nan], [np.nan, 1]], "'x1' and 'x2' is nan"),
        (np.eye(3), "2 × 2"),
        ([[1, 0], [0]], "differ in length"),
        ([[1, "high"], [0, 1]], "'high' in row 0, column 1"),
    ],
)
def test_what_is_no_correlation_matrix_is_refused(matrix, cause):
    with pytest.raises(cs.CorrsensError, match=cause):
        cs.Inputs([NORMAL] * 2, matrix)


def test_a_contradiction_names_just_the_inputs_involved():
    matrix = 0.95 * np.eye(8) + 0.05
    matrix[np.ix_([1, 4, 6], [1, 4, 6])] = [[1, 0.9, 0.9], [0.9, 1, -0.5], [0.9, -0.5, 1]]
    with pytest.raises(cs.CorrsensError, match=r"among 'x2', 'x5', 'x7' contradict"):
        cs.Inputs([NORMAL] * 8, matrix)


def test_spearmans_correlation_is_that_of_the_sample():
    marginals = [stats.lognorm(1), stats.expon()]
    inputs = cs.Inputs(marginals, [[1, 0.6], [0.6, 1]], correlation_kind="spearman")
    x = cs.sample(inputs, 2**17, rng=0)
    # The standard error is below 1 / sqrt(n); unconverted, the sample would show 0.582.
    assert stats.spearmanr(x).statistic == pytest.approx(0.6, abs=4 / 2**8.5)


@pytest.mark.parametrize("rho", [-0.3, 0.2, 0.8])
def test_pearsons_correlation_converts_as_the_closed_forms_say(rho):
    def converted(*marginals):
        matrix = [[1, rho], [rho, 1]]
        return cs.Inputs(marginals, matrix, correlation_kind="pearson").correlation[0, 1]

    spread = np.sqrt(np.expm1(0.5**2) * np.expm1(1.0))
    assert converted(stats.lognorm(0.5), stats.lognorm(1)) == pytest.approx(
        np.log1p(rho * spread) / 0.5
    )
    assert converted(stats.uniform(), stats.uniform(3, 2)) == pytest.approx(
        2 * np.sin(np.pi * rho / 6)
    )
    assert converted(NORMAL, stats.uniform()) == pytest.approx(rho * np.sqrt(np.pi / 3))


def test_an_unattainable_pearson_correlation_is_refused_by_name():
    marginals = {"a": stats.lognorm(1), "b": stats.lognorm(1)}
    with pytest.raises(cs.CorrsensError, match=r"'a' and 'b' is unattainable.*-0\.3679"):
        cs.Inputs(marginals, [[1, -0.5], [-0.5, 1]], correlation_kind="pearson")


def test_estimates_of_any_scale_are_aligned_by_label():
    """Shaped like real estimates: 27 of them, with rounding-level asymmetry."""
    rng, k = np.random.default_rng(0), 27
    names, sd = [f"p{i}" for i in range(k)], np.geomspace(1e-5, 400, k)
    matrix, mean = random_correlation(k, rng), rng.normal(size=k) * sd
    covariance = matrix * np.outer(sd, sd) * (1 + 1e-13 * rng.normal(size=(k, k)))
    shuffled = pd.DataFrame(covariance, names, names).iloc[rng.permutation(k), rng.permutation(k)]
    inputs = cs.Inputs.normal(pd.Series(mean, names), shuffled)
    assert inputs.names == tuple(names)
    result = cs.plan_screening(inputs, 10, rng=0).run(lambda x: x @ (1 / sd))
    np.testing.assert_allclose(
        values(result, "mu", "correlated") * sd, matrix.sum(axis=1), atol=1e-8
    )


def test_labels_that_do_not_match_are_named():
    covariance = pd.DataFrame(np.eye(2), ["a", "c"], ["a", "c"])
    with pytest.raises(cs.CorrsensError, match="lacks 'b'; it has the unknown 'c'"):
        cs.Inputs.normal(pd.Series({"a": 0, "b": 1}), covariance)


def test_names_cannot_reorder_one_argument_and_not_the_other():
    with pytest.raises(cs.CorrsensError, match="label both"):
        cs.Inputs.normal(pd.Series({"a": 1, "b": 1000}), np.diag([1, 100]), names=["b", "a"])


def test_a_salib_problem_has_salibs_quantiles():
    kinds = {
        "unif": [-1, 3],
        "norm": [2, 0.5],
        "lognorm": [1, 0.3],
        "triang": [1, 5, 0.25],
        "truncnorm": [0, 3, 1, 2],
        "logunif": [0.1, 10],
        "weibull": [2, 3, 1],
    }
    problem = {"num_vars": 7, "names": list(kinds), "bounds": [*kinds.values()], "dists": [*kinds]}
    u = cs.sample(cs.Inputs([stats.uniform()] * 7), 20, sampler="random", rng=0)
    ours = cs.sample(cs.Inputs.from_salib(problem), 20, sampler="random", rng=0)
    np.testing.assert_allclose(ours, scale_samples(u.copy(), problem))


def test_fixing_keeps_the_column_and_the_others_distribution():
    inputs = cs.Inputs([NORMAL] * 3, THESIS_R).fix({"x2": 5})
    x = cs.sample(inputs, 4096, rng=0)
    assert (x[:, 1] == 5).all()
    np.testing.assert_allclose(
        np.cov(x[:, [0, 2]].T), [[1, 0.4], [0.4, 1]], atol=4 * (2 / 4096) ** 0.5
    )
    np.testing.assert_allclose(x[:, [0, 2]].mean(axis=0), 0, atol=4 / 64)
    result = cs.plan_screening(inputs, 8, rng=0).run(lambda x: x[:, 0] * x[:, 1] + x[:, 2])
    assert set(result.to_frame()["input"]) == {"x1", "x3"}
    np.testing.assert_allclose(values(result, "mu", "uncorrelated"), [5, 1])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"groups": {"g": ["x1", "x9"]}}, "unknown input 'x9'"),
        ({"groups": {"g": ["x1"], "h": ["x1"]}}, "two groups"),
        ({"groups": ["g", "g", "h"]}, "as a dictionary"),
        ({"groups": {"x3": ["x1", "x2"]}}, "name of an input"),
    ],
)
def test_unsound_groups_are_refused(arguments, cause):
    with pytest.raises(cs.CorrsensError, match=cause):
        cs.Inputs([NORMAL] * 3, **arguments)


def test_a_matrix_with_labels_on_its_columns_alone_is_aligned_by_them():
    frame = pd.DataFrame([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], columns=["c", "b", "a"])
    inputs = cs.Inputs(dict.fromkeys("abc", stats.norm()), frame)
    np.testing.assert_array_equal(inputs.correlation, [[1, 0, 0], [0, 1, 0.5], [0, 0.5, 1]])


def test_means_may_be_a_frame_of_one_column():
    inputs = cs.Inputs.normal(pd.DataFrame({"estimate": [3.0, 5.0]}, index=["a", "b"]), np.eye(2))
    assert inputs.names == ("a", "b")
    np.testing.assert_allclose(cs.plan_local(inputs).points[0], [3, 5])
