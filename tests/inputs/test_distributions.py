"""Distributions by name, discrete ones, and inputs without variance."""

import numpy as np
import pytest
from scipy import stats

import corrsens as cs
from corrsens._inputs.distributions import declared_marginal
from corrsens._inputs.inputs import labels_of_inputs, nominal_point, whole_columns

U = np.array([0.001, 0.05, 0.31, 0.52, 0.8, 0.95, 0.9999])
SOIL = cs.Categorical(["clay", "loam", "sand"], [0.2, 0.1, 0.7])


def named(distribution, **keys):
    return {"distribution": distribution, **keys}


@pytest.mark.parametrize(
    ("given", "peer"),
    [
        (named("integer", low=-2, high=4), stats.randint(-2, 5)),
        (named("boolean", p=0.3), stats.bernoulli(0.3)),
        (named("poisson", mu=3, loc=1), stats.poisson(3, 1)),
        (stats.Binomial(n=10, p=0.3), stats.binom(10, 0.3)),
        (SOIL, stats.rv_discrete(values=([0, 1, 2], [0.2, 0.1, 0.7]))),
        (stats.rv_discrete(values=([0.5, 2], [0.4, 0.6])),) * 2,
        (named("truncated_normal", low=0, mean=1, sd=2), stats.truncnorm(-0.5, np.inf, 1, 2)),
        (named("truncated_normal", low=-np.inf, high=0, mean=0, sd=1), stats.truncnorm(-99, 0)),
        ({"distribution": "normal", "q0.025": 0.040036, "q0.5": 2}, stats.norm(2, 1)),
    ],
)
def test_quantiles_and_sd_are_scipys(given, peer):
    marginal = declared_marginal(given)
    np.testing.assert_allclose(marginal.from_unit(U), peer.ppf(U), atol=1e-6)
    np.testing.assert_allclose(marginal.from_score(stats.norm.ppf(U)), peer.ppf(U), atol=1e-6)
    assert marginal.sd == pytest.approx(peer.std())


def test_pert_has_its_textbook_mean_and_variance():
    _, x, weights = (pert := declared_marginal(named("pert", low=1, mode=2, high=9))).quadrature
    mean = (1 + 4 * 2 + 9) / 6
    assert weights @ x == pytest.approx(mean)
    assert pert.sd**2 == pytest.approx((mean - 1) * (9 - mean) / 7)


def test_a_lognormal_has_the_quantiles_that_it_was_given():
    marginal = declared_marginal({"distribution": "lognormal", "q0.9": 50, "q0.05": 2})
    np.testing.assert_allclose(marginal.from_unit(np.array([0.05, 0.9])), [2, 50])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (named("weibull", shape=2), "did you mean 'weibull_min'"),
        (named("poison", mu=2), "did you mean 'poisson'"),
        (named("poisson", mu=2, scale=2), "takes 'mu', 'loc'"),
        (named("integer", low=0.5, high=3), "whole numbers"),
        (named("boolean", p=30), "between 0 and 1"),
        (named("uniform", low=0, high=np.inf), "finite"),
        (named("truncated_normal", mean=0, sd=1), "one bound may be left out"),
        (named("categorical", values=["a", "a"]), "more than once"),
        (named("categorical", values="ab"), "list of labels"),
        (named("categorical", values=["a", "b"], probabilities=[30, 70]), "sum to 1"),
        ({"distribution": "normal", "q0.1": 3, "q0.9": 1}, "must be below"),
        ({"distribution": "normal", "q0.1": 3, "sd": 1}, "two quantiles"),
    ],
)
def test_unsound_keys_are_named(given, cause):
    with pytest.raises(cs.CorrsensError, match=f"input 'a'.*{cause}"):
        cs.Inputs({"a": given})


def test_salibs_peak_is_a_share_that_may_be_1():
    problem = {"bounds": [[0.3, 0.9, 1.0]], "dists": ["triang"]}
    assert nominal_point(cs.Inputs.from_salib(problem)) == pytest.approx(0.3 + 0.6 * 0.5**0.5)
    with pytest.raises(cs.CorrsensError, match=r"share of the range, in \[0, 1\], not 2"):
        cs.Inputs.from_salib(problem | {"bounds": [[1, 5, 2]]})


@pytest.mark.parametrize(
    "given",
    [
        stats.norm(1, 0),
        stats.uniform(1, 0),
        stats.bernoulli(1),
        named("pert", low=1, mode=1, high=1),
        named("integer", low=1, high=1),
        named("lognormal", meanlog=0, sdlog=0),
        cs.Categorical(["never", "always"], [0, 1]),
    ],
)
def test_an_input_without_variance_is_held(given):
    matrix = [[1, np.nan, 0.5], [np.nan] * 3, [0.5, np.nan, 1]]  # As np.corrcoef has it.
    with pytest.warns(cs.CorrsensWarning, match="held at its value.*x2 = (1|always)"):
        inputs = cs.Inputs([stats.norm(), given, stats.norm()], matrix)
    assert (cs.sample(inputs, 8, rng=0)[:, 1] == 1).all()
    assert inputs.correlation.tolist() == [[1, 0.5], [0.5, 1]]


def test_a_row_of_zeros_holds_an_estimate_but_a_zero_variance_alone_is_refused():
    with pytest.warns(cs.CorrsensWarning, match="x2 = 7"):
        inputs = cs.Inputs.normal([0, 7], [[4, 0], [0, 0]])
    assert nominal_point(inputs).tolist() == [0, 7]
    assert nominal_point(inputs.fix({"x2": 3})).tolist() == [0, 3]
    with pytest.raises(cs.CorrsensError, match="variance of 'x2'"):
        cs.Inputs.normal([0, 7], [[4, 0.1], [0.1, 0]])


def test_a_category_is_fixed_by_its_label():
    sizes = cs.Categorical([2, 1, 0])
    inputs = cs.Inputs({"soil": SOIL, "size": sizes, "n": stats.poisson(3), "z": stats.norm()})
    assert labels_of_inputs(inputs) == {0: ["clay", "loam", "sand"], 1: ["2", "1", "0"]}
    assert whole_columns(inputs) == [2]
    assert nominal_point(inputs).tolist() == [2, 0, 3, 0]
    assert nominal_point(inputs.fix({"soil": "loam", "size": 0})).tolist() == [1, 2, 3, 0]
    with pytest.raises(cs.CorrsensError, match="did you mean 'sand'"):
        inputs.fix({"soil": "snad"})
    with pytest.raises(cs.CorrsensError, match="whole number"):
        inputs.fix({"n": 2.5})


@pytest.mark.parametrize("kind", ["pearson", "spearman"])
def test_the_correlation_of_two_switches_follows_sheppards_formula(kind):
    inputs = cs.Inputs([stats.bernoulli(0.5)] * 2, {("x1", "x2"): 0.6}, correlation_kind=kind)
    # The grid places a jump to within 2.5e-4.
    assert inputs.correlation[0, 1] == pytest.approx(np.sin(np.pi * 0.6 / 2), abs=2.5e-4)


def test_spearmans_correlation_allows_for_ties():
    marginals = [stats.poisson(0.7), stats.lognorm(1)]
    inputs = cs.Inputs(marginals, {("x1", "x2"): 0.6}, correlation_kind="spearman")
    x = cs.sample(inputs, 2**16, rng=0)
    # The standard error is below 1 / sqrt(n). The formula for continuous inputs would give 0.54.
    assert stats.spearmanr(x).statistic == pytest.approx(0.6, abs=4 / 2**8)


@pytest.mark.parametrize("kind", ["pearson", "spearman"])
@pytest.mark.parametrize("wanted", [0.9, -0.95, 0.999])
def test_two_switches_attain_any_correlation(kind, wanted):
    inputs = cs.Inputs([stats.bernoulli(0.5)] * 2, {("x1", "x2"): wanted}, correlation_kind=kind)
    assert 2 / np.pi * np.arcsin(inputs.correlation[0, 1]) == pytest.approx(wanted, abs=2.5e-4)


@pytest.mark.parametrize("kind", ["pearson", "spearman"])
@pytest.mark.parametrize(
    ("marginals", "wanted"),
    [
        ([stats.poisson(1)] * 2, 0.97),
        ([stats.bernoulli(0.1), stats.bernoulli(0.9)], -0.9),
        ([stats.binom(3, 0.3), stats.poisson(0.9)], 0.92),
        ([stats.poisson(0.3), stats.binom(3, 0.2)], 0.5),
        ([stats.poisson(0.3), stats.expon()], -0.4),
    ],
)
def test_a_sample_of_counts_has_the_declared_correlation(marginals, wanted, kind):
    x = cs.sample(cs.Inputs(marginals, {("x1", "x2"): wanted}, correlation_kind=kind), 2**14, rng=0)
    x = stats.rankdata(x, axis=0) if kind == "spearman" else x
    a, b = stats.zscore(x).T
    error = np.std(a * b - wanted * (a**2 + b**2) / 2) / 2**7  # By the delta method.
    assert np.mean(a * b) == pytest.approx(wanted, abs=4 * error)


@pytest.mark.parametrize(("p", "q", "wanted"), [(0.5, 0.45, 0.95), (0.2, 0.3, -0.4)])
def test_the_limits_of_two_switches_are_frechets(p, q, wanted):
    marginals = [stats.bernoulli(p), stats.bernoulli(q)]
    with pytest.raises(cs.CorrsensError, match="unattainable") as refusal:
        cs.Inputs(marginals, {("x1", "x2"): wanted}, correlation_kind="pearson")
    both = np.array([max(0, p + q - 1), min(p, q)])
    limits = (both - p * q) / np.sqrt(p * (1 - p) * q * (1 - q))
    *_, least, _, most = str(refusal.value).split()
    assert [float(least), float(most)] == pytest.approx(limits, abs=1e-3)


def test_spearmans_correlation_gives_ties_their_mean_rank():
    # It takes three values of unequal shares for another rule to give another correlation.
    marginals = [stats.rv_discrete(values=([0, 1, 2], [0.1, 0.8, 0.1])), stats.norm()]
    inputs = cs.Inputs(marginals, {("x1", "x2"): 0.5}, correlation_kind="spearman")
    x = cs.sample(inputs, 2**16, rng=0)
    assert stats.spearmanr(x).statistic == pytest.approx(0.5, abs=4 / 2**8)
