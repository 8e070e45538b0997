"""Each method's intervals hold their value, cover the truth, and are as wide as they should be.

The widths are held against standard errors from closed forms or from literal.py. Those of FAST are
in test_fast.py.
"""

import literal
import numpy as np
import pytest
from closed_forms import RHO, XI, normal_delta, normal_pawn, normal_sample, normal_smirnov
from scipy import stats
from support import (
    THESIS_R,
    assert_as_wide,
    assert_covers,
    ignoring_notes,
    numbers,
    stacked,
)

import corrsens as cs

pytestmark = ignoring_notes
Z = stats.norm.ppf(0.975)
ISHIGAMI = cs.testfunctions.ishigami()
THESIS = cs.testfunctions.linear(correlation=THESIS_R)
CUBE = cs.Inputs([stats.uniform(-(3**0.5), 12**0.5)] * 3)  # Of variance 1.


def assert_calibrated(results, measure, truth, error, effect=None):
    """The intervals cover, and reach 1.96 standard errors to each side."""
    assert_covers(results, measure, truth, effect)
    value, low, high = stacked(results, measure, effect)
    assert_as_wide(value - low, Z * error)
    assert_as_wide(high - value, Z * error)


@pytest.mark.parametrize("sampler", ["sobol", "random"])
def test_sobol_indices_of_first_second_and_total_order(sampler):
    """Sobol' points get the width of random ones, since the bootstrap takes them for such."""
    options = {"sampler": sampler, "second_order": True}
    results = [
        cs.plan_sobol(ISHIGAMI.inputs, 512, rng=seed, **options).run(ISHIGAMI, rng=seed)
        for seed in range(200)
    ]
    errors = literal.RadialBlocks(ISHIGAMI, ISHIGAMI.inputs).sobol_errors(512)
    for measure, error in errors.items():
        assert_calibrated(results, measure, ISHIGAMI.exact["plain", measure], error)


def test_sobol_indices_of_both_effects():
    plans = (cs.plan_sobol(THESIS.inputs, 512, sampler="random", rng=seed) for seed in range(100))
    results = [plan.run(THESIS, rng=seed) for seed, plan in enumerate(plans)]
    blocks = literal.RadialBlocks(THESIS, THESIS.inputs)
    for effect in ("correlated", "uncorrelated"):
        for measure, error in blocks.sobol_errors(512, effect).items():
            assert_calibrated(results, measure, THESIS.exact[effect, measure], error, effect)


def test_screening_measures():
    f = cs.testfunctions.modified_morris()
    results = [cs.plan_screening(f.inputs, 256, rng=seed).run(f, rng=seed) for seed in range(50)]
    truths = {measure: truth for (_, measure), truth in f.exact.items()}
    variance = f(stats.qmc.Sobol(4, rng=0).random(2**16)).var()
    for measure in ("mu", "mu_star", "sigma"):
        truths[f"{measure}_normalized"] = truths[measure] / np.sqrt(12 * variance)
    for measure, error in literal.RadialBlocks(f, f.inputs).screening_errors(256).items():
        assert_calibrated(results, measure, truths[measure], error)


def test_the_confidence_sets_the_width():
    plan = cs.plan_sobol(ISHIGAMI.inputs, 512, rng=0)
    _, low, high = numbers(plan.run(ISHIGAMI, confidence=0.6, bootstrap=2000), "total_order")
    error = literal.RadialBlocks(ISHIGAMI, ISHIGAMI.inputs).sobol_errors(512)["total_order"]
    assert_as_wide([high - low], 2 * stats.norm.ppf(0.8) * error)


@pytest.mark.parametrize("name", ["chatterjee", "cramer_von_mises"])
def test_rank_measures(name):
    """For a continuous output, the two estimators differ only by terms of order 1 / n."""
    results = [getattr(cs, name)(*normal_sample(400, seed), rng=seed) for seed in range(100)]
    assert_covers(results, name, XI)
    _, low, high = stacked(results, name)
    error = literal.repeated(literal.chatterjee, normal_sample, 400).std(axis=1)
    assert_as_wide(high - low, 2 * Z * error)


def test_delta():
    results = [cs.delta(*normal_sample(400, seed), rng=seed) for seed in range(100)]
    truth = normal_delta()
    assert_covers(results, "delta", truth)
    value, low, high = (ends[:, 1:] for ends in stacked(results, "delta"))
    # Cross-fitting can double the variance.
    reach = Z * 2**0.5 * np.array([literal.delta_error(rho, 400) for rho in RHO[1:]])
    assert_as_wide(value - low, reach)
    # Upwards, the blur of 3 among 21 classes is added, and the bias of the uncorrected estimate.
    # That has no closed form. Our bound for it is the rest once more.
    least, found = reach + truth[1:] * 3 / (21 - 3), np.mean(high - value, axis=0)
    assert ((least < found) & (found < 2 * least)).all()


def test_pawn():
    results = [cs.pawn(*normal_sample(1000, seed), rng=seed, bootstrap=50) for seed in range(60)]
    assert_covers(results, "pawn", normal_pawn())
    value, low, high = stacked(results, "pawn")
    draws = literal.repeated(literal.pawn, normal_sample, 1000)
    reach, floor = Z * draws.std(axis=1), np.quantile(draws[0], 0.95)
    of_slices = literal.repeated(literal.slice_distances, normal_sample, 1000).std(axis=1)
    # At 0 a distance is not smooth, and no bootstrap is consistent.
    assert_as_wide((high - value)[:, 1:], Z * np.median(of_slices, axis=1)[1:])
    assert_as_wide(value - low, floor + reach / 2)


def test_pawn_where_slices_tie_for_the_median():
    """Ishigami's x2 has four such slices."""

    def sample(runs, seed):
        x = np.random.default_rng(seed).uniform(-np.pi, np.pi, (runs, 3))
        return x[:, [1]], ISHIGAMI(x)

    x, y = sample(1_000_000, 1000)
    results = [cs.pawn(*sample(4000, seed), rng=seed, bootstrap=50) for seed in range(200)]
    assert_covers(results, "pawn", literal.pawn(x[:, 0], y))


def test_factor_mapping():
    samples = [normal_sample(400, seed) for seed in range(100)]
    results = [cs.factor_mapping(x, y, above=1) for x, y in samples]
    assert_covers(results, "smirnov", normal_smirnov(1))
    value, low, high = stacked(results, "smirnov")
    hits = np.array([[np.sum(y > 1)] for _, y in samples])
    # Smirnov's (1948) table has 1.3581 at the 5% level.
    critical = 1.3581 * np.sqrt(400 / (hits * (400 - hits)))
    for reach in (value - low, high - value):
        np.testing.assert_allclose(reach / critical, 1, rtol=1e-4)


def noisy_runs(model, runs, noise, seed):
    x = cs.sample(CUBE, runs, sampler="random", rng=seed)
    return CUBE, x, model(x) + np.random.default_rng([seed, 1]).normal(0, noise, runs)


def least_squares_error(share, runs, unexplained):
    """The delta method, for a share of the squared coefficients of an orthonormal basis."""
    return 2 * np.sqrt(share * (1 - share) * unexplained / runs)


def test_chaos():
    """The intervals are those of least squares, widened by the unexplained share of V."""

    def model(x):  # Of variance 10.
        return 2 * x[:, 0] + x[:, 1] + x[:, 2] + 2 * x[:, 0] * x[:, 1]

    runs, unexplained = 300, 0.01
    fits = (cs.fit_pce(*noisy_runs(model, runs, 0.1**0.5, s), max_degree=2) for s in range(30))
    results = [fit.sobol(rng=seed) for seed, fit in enumerate(fits)]
    shares = {
        "first_order": np.array([0.4, 0.1, 0.1]),
        "total_order": np.array([0.8, 0.5, 0.1]),
        "second_order": np.array([0.4, 0, 0]),
    }
    for measure, share in shares.items():
        assert_covers(results, measure, share)
        value, low, high = stacked(results, measure)
        reach, acts = Z * least_squares_error(share, runs, unexplained), share > 0
        assert_as_wide((value - low)[:, acts], (reach + unexplained * share)[acts])
        assert_as_wide(high - value, reach + unexplained * (1 - share))


def test_a_process():
    """On a plane, a process is least squares. Its indices have a Monte Carlo error too."""

    def model(x):  # Of variance 9.
        return x @ [2, 2, 1]

    runs, unexplained, share = 80, 0.02, np.array([4, 4, 1]) / 9
    fits = (cs.fit_gp(*noisy_runs(model, runs, 0.18**0.5, seed)) for seed in range(5))
    results = [fit.sobol(bootstrap=100, rng=seed) for seed, fit in enumerate(fits)]
    errors = literal.RadialBlocks(model, CUBE).sobol_errors(8192)
    for measure in ("first_order", "total_order"):
        assert_covers(results, measure, share)
        value, low, high = stacked(results, measure)
        reach = Z * np.hypot(least_squares_error(share, runs, unexplained), errors[measure])
        assert_as_wide(value - low, reach + unexplained * share)
        assert_as_wide(high - value, reach + unexplained * (1 - share))


def test_chaos_adds_nothing_for_extrapolation_where_the_runs_reach_the_bounds():
    results = []
    for seed in range(5):
        inputs, x, y = noisy_runs(lambda x: x @ [1, 1, 0], 300, 0.02**0.5, seed)
        x[0], x[1] = -(3**0.5), 3**0.5
        y[:2] = x[:2] @ [1, 1, 0]
        results.append(cs.fit_pce(inputs, x, y, max_degree=1).sobol(rng=seed))
    _, low, high = stacked(results, "total_order")
    assert_as_wide((high - low)[:, :2], 2 * Z * least_squares_error(0.5, 300, 0.01) + 0.01)
