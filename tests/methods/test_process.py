"""The Gaussian process, against the equations of Rasmussen and Williams (2006) as printed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import seeds

import corrsens as cs
from corrsens._inputs.inputs import joint_of
from corrsens._methods.surrogates import process
from corrsens._methods.surrogates.kernels import misfit

ISHIGAMI = cs.testfunctions.ishigami()


def correlations(a, b, lengths, is_gaussian):
    d = np.linalg.norm((a[:, None] - b) / lengths, axis=-1)
    if is_gaussian:
        return np.exp(-(d**2) / 2)
    return (1 + 5**0.5 * d + 5 * d**2 / 3) * np.exp(-(5**0.5) * d)


@given(seeds, st.booleans())
def test_the_likelihood_and_its_gradient_are_those_of_the_normal_density(seed, is_gaussian):
    rng, n = np.random.default_rng(seed), 12
    x, y, logs = rng.normal(size=(n, 3)), rng.normal(size=n), rng.uniform(-2, 1, 4)

    def literal(logs):
        matrix = correlations(x, x, np.exp(logs[:3]), is_gaussian) + np.exp(logs[3]) * np.eye(n)
        covariance = matrix * (y @ np.linalg.solve(matrix, y)) / n
        density = stats.multivariate_normal(cov=covariance).logpdf(y)
        return -density / n - (1 + np.log(2 * np.pi)) / 2

    value, gradient = misfit(logs, x, y, is_gaussian)
    assert value == pytest.approx(literal(logs))
    slopes = [(literal(logs + step) - literal(logs - step)) / 2e-5 for step in 1e-5 * np.eye(4)]
    np.testing.assert_allclose(gradient, slopes, atol=1e-7)


@pytest.mark.parametrize("inducing", [None, 30])
def test_the_mean_and_the_paths_are_those_of_the_posterior(monkeypatch, inducing):
    if inducing:
        monkeypatch.setattr(process, "_MOST_EXACT_ROWS", inducing)
        monkeypatch.setattr(process, "_INDUCING_POINTS", inducing)
        monkeypatch.setattr(process, "_ROWS_A_BATCH", 32)
    x = cs.sample(ISHIGAMI.inputs, 80, sampler="random", rng=0)
    y = np.sin(x[:, 0]) + np.cos(x[:, 1]) + np.random.default_rng(1).normal(0, 0.3, 80)
    fit = process.Process(joint_of(ISHIGAMI.inputs), x, y)
    new = cs.sample(ISHIGAMI.inputs, 16, rng=0)  # The first of the anchors, where paths are exact.
    both, kernel = fit._scaled(np.vstack([x, new])), fit._kernel
    prior = correlations(both, both, kernel.lengths, kernel.is_gaussian)
    if inducing:  # The kernel of the subset of regressors, equation 8.15.
        across = correlations(both, fit._centres, kernel.lengths, kernel.is_gaussian)
        among = correlations(fit._centres, fit._centres, kernel.lengths, kernel.is_gaussian)
        prior = across @ np.linalg.solve(among + 1e-10 * np.eye(inducing), across.T)
    inverse, centred = np.linalg.inv(prior[:80, :80] + kernel.nugget * np.eye(80)), y - y.mean()
    gain, signal = prior[80:, :80] @ inverse, centred @ inverse @ centred / 80
    np.testing.assert_allclose(fit.predict(new), y.mean() + gain @ centred, atol=1e-5)
    spread = np.sqrt(signal * np.diag(prior[80:, 80:] - gain @ prior[:80, 80:]))
    paths = fit.deviations(4000, 0, np.random.default_rng(0))(new)
    np.testing.assert_allclose(paths.std(axis=1), spread, rtol=4 / np.sqrt(2 * 4000))


def test_paths_do_not_depend_on_which_were_drawn_before(monkeypatch):
    monkeypatch.setattr(process, "_ANCHORS", 64)
    x = cs.sample(ISHIGAMI.inputs, 30, sampler="random", rng=0)
    fits = [process.Process(joint_of(ISHIGAMI.inputs), x, np.sin(x[:, i])) for i in (0, 1)]

    def paths(fit, seed):
        return fits[fit].deviations(3, 0, np.random.default_rng(seed))(x + 0.1)

    # The same request again, then another seed, then another fit.
    requests = [(0, 0), (0, 0), (0, 1), (1, 1)]
    in_a_row = [paths(*request) for request in requests]
    for request, found in zip(requests, in_a_row, strict=True):
        process.Process._posterior_at.cache_clear()
        np.testing.assert_array_equal(found, paths(*request))


def test_many_runs_go_through_inducing_points_and_a_note_says_so(monkeypatch):
    monkeypatch.setattr(process, "_MOST_EXACT_ROWS", 100)
    monkeypatch.setattr(process, "_INDUCING_POINTS", 50)
    f = cs.testfunctions.linear([1, 2, 3])
    x = cs.sample(f.inputs, 3000, sampler="random", rng=0)
    surrogate = cs.fit_gp(f.inputs, x, f(x))
    assert surrogate.q2["y"] > 0.9999
    assert "all 3,000 through these as inducing" in " ".join(surrogate.sobol(bootstrap=0).notes)


def test_a_process_doubts_the_variance_beyond_its_runs():
    x = np.linspace(-1, 1, 30)[:, None]
    fit = process.Process(joint_of(cs.Inputs([stats.norm()])), x, x[:, 0])
    # Far out, the process bends away from the line, so its variance is not quite 1.
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    variance = np.average(fit.predict(z[:, None]) ** 2, weights=weights)
    beyond = 1 - stats.norm.expect(lambda z: min(z**2, 1)) / variance
    assert fit.error_share(0.36) == pytest.approx(0.36 + beyond / 2, abs=1e-3)
    assert fit.error_share(0.01) == pytest.approx(0.01 + 0.1 / 2)
