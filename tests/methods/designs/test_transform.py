"""The fast transformation against a slow one that follows the equations row by row."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import ignoring_notes, random_correlation, seeds, values

import corrsens as cs

MARGINALS = [stats.norm(1, 2), stats.lognorm(0.5), stats.uniform(-1, 3), stats.gamma(3), stats.t(5)]


def literal(u, shift, matrix, marginals):
    """T(u; s): rotate, correlate, restore."""
    order = list(range(len(u)))
    order = order[shift:] + order[:shift]
    z = [stats.norm.ppf(u[i]) for i in order]
    correlated = np.linalg.cholesky([[matrix[i][j] for j in order] for i in order]) @ z
    return to_values([correlated[order.index(i)] for i in range(len(u))], marginals)


def to_values(z, marginals):
    return np.array(
        [
            m.isf(stats.norm.sf(score)) if score > 0 else m.ppf(stats.norm.cdf(score))
            for m, score in zip(marginals, z, strict=True)
        ]
    )


def model(x):
    return np.sin(x[..., 0]) * x[..., -1] + np.sqrt(1 + np.sum(x**2, axis=-1))


@ignoring_notes
@given(seed=seeds, k=st.integers(2, 5), design=st.sampled_from(["trajectory", "radial"]))
def test_rotated_points_and_effects_are_those_of_the_equations(seed, k, design):
    matrix, marginals, zero = (
        random_correlation(k, np.random.default_rng(seed)),
        MARGINALS[:k],
        1e-3,
    )
    options = (
        {"levels": 6, "numeric_zero": zero} if design == "trajectory" else {"scheme": "rotated"}
    )
    plan = cs.plan_screening(cs.Inputs(marginals, matrix), 2, design=design, rng=seed, **options)
    effects, points = {}, []
    for a, b in zip(plan._design["a"], plan._design["b"], strict=True):
        for i in range(k):
            before = [*(b if design == "trajectory" else a)[:i], *a[i:]]
            after = [*before[:i], b[i], *before[i + 1 :]]
            rows = [[{0: zero, 1: 1 - zero}.get(u, u) for u in row] for row in (before, after)]
            for effect, shift in (("correlated", i), ("uncorrelated", i + 1)):
                x0, x1 = (literal(row, shift, matrix, marginals) for row in rows)
                points += [x0, x1]
                for step, size in (("unit", b[i] - a[i]), ("input", x1[i] - x0[i])):
                    effects.setdefault((effect, step), []).append((model(x1) - model(x0)) / size)
    same = np.isclose(plan.points[:, None], np.array(points), rtol=1e-8, atol=1e-9).all(axis=2)
    assert same.any(axis=0).all()
    assert same.any(axis=1).all()
    assert len(plan.points) == 2 * (3 * k + (design == "trajectory"))
    for (effect, step), found in effects.items():
        result, d = plan.run(model, step=step, bootstrap=0), np.reshape(found, (2, k))
        truth = {"mu": d.mean(0), "mu_star": np.abs(d).mean(0), "sigma": d.std(0, ddof=1)}
        for measure, expected in truth.items():
            np.testing.assert_allclose(
                values(result, measure, effect), expected, rtol=1e-6, atol=1e-7
            )


@given(seed=seeds, k=st.integers(2, 5))
def test_shared_points_are_those_of_the_equations(seed, k):
    matrix, marginals = random_correlation(k, np.random.default_rng(seed)), MARGINALS[:k]
    plan = cs.plan_screening(cs.Inputs(marginals, matrix), 1, rng=seed)
    z, w = (np.linalg.cholesky(matrix) @ stats.norm.ppf(plan._design[key][0]) for key in "ab")
    precision = np.linalg.inv(matrix)
    alone = [z + np.eye(k)[i] * (precision @ (w - z))[i] / precision[i, i] for i in range(k)]
    followed = [z + matrix[:, i] * (w[i] - z[i]) for i in range(k)]
    expected = [to_values(scores, marginals) for scores in [z, *alone, *followed]]
    np.testing.assert_allclose(plan.points, expected, rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("options", [{}, {"scheme": "rotated"}, {"design": "trajectory"}])
def test_an_uncorrelated_step_leaves_the_other_inputs_to_the_bit(options):
    inputs = cs.Inputs(MARGINALS, random_correlation(5, np.random.default_rng(0)))
    result = cs.plan_screening(inputs, 10, rng=0, **options).run(lambda x: x[:, 1], bootstrap=0)
    assert (np.delete(values(result, "mu_star", "uncorrelated"), 1) == 0).all()
