import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes, values

import corrsens as cs
from corrsens._inputs.marginals import as_marginal
from corrsens._inputs.tails import tamed_quantiles

WILD = {
    "invgauss": stats.invgauss(0.4),
    "narrow invgauss": stats.invgauss(0.15),
    "exponnorm": stats.exponnorm(1.5),
    "foldnorm": stats.foldnorm(2),
}
every_family = pytest.mark.parametrize("family", WILD.values(), ids=WILD)
Z = np.linspace(-12, 12, 1201)


@every_family
def test_the_quadrature_has_the_moments_of_a_family_whose_quantiles_go_wild(family):
    _, x, weights = as_marginal(family).quadrature
    for order in (1, 2, 3):
        assert weights @ x**order == pytest.approx(family.moment(order), rel=1e-6)


@ignoring_notes
def test_polynomial_chaos_is_exact_for_a_square_of_such_a_family():
    family = WILD["invgauss"]
    inputs = cs.Inputs([family, stats.norm()])
    x = cs.sample(inputs, 64, rng=0)
    result = cs.fit_pce(inputs, x, x[:, 0] ** 2 + 0.1 * x[:, 1], max_degree=3).sobol()
    part = family.moment(4) - family.moment(2) ** 2
    assert values(result, "first_order")[0] == pytest.approx(part / (part + 0.01), rel=1e-5)


def test_a_pearson_correlation_and_a_derivative_are_right_for_such_a_family():
    family, matrix = WILD["invgauss"], [[1, 0.5], [0.5, 1]]
    inputs = cs.Inputs([family, stats.norm()], matrix, correlation_kind="pearson")
    # With a normal partner, Pearson's correlation is the copula's times corr(X, Z).
    moment = stats.norm.expect(lambda z: z * family.isf(stats.norm.sf(z)), lb=-6, ub=6)
    rho = 0.5 * family.std() / moment
    assert inputs.correlation[0, 1] == pytest.approx(rho, rel=1e-5)
    result = cs.plan_local(inputs).run(lambda x: x[:, 1])
    slope = rho * family.pdf(family.median()) / stats.norm.pdf(0)
    assert values(result, "derivative", "correlated")[0] == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize("family", [stats.expon(), stats.pareto(3)])
@pytest.mark.parametrize("wild", [1e248, -5.0])
def test_exponential_and_power_tails_are_continued_as_they_are(family, wild):
    exact = as_marginal(family).from_score(Z)
    tamed = tamed_quantiles(lambda z: np.where(z > 8, wild, exact), Z, family.support())
    np.testing.assert_allclose(tamed, exact, rtol=0.01)


def test_a_tail_in_which_the_quantile_function_raises_an_error_is_left_out():
    def from_score(z):
        if z.max() > 9:
            raise OverflowError
        return z

    tamed = tamed_quantiles(from_score, Z, (-np.inf, np.inf))
    np.testing.assert_array_equal(tamed, np.where(np.abs(Z) <= 8, Z, np.nan))


@pytest.mark.parametrize("family", [stats.foldcauchy(4.7), stats.alpha(3.6), stats.t(2)])
def test_a_family_without_a_variance_is_refused_though_its_quantiles_level_off(family):
    inputs = cs.Inputs([family])
    x = cs.sample(inputs, 32, rng=0)
    with pytest.raises(cs.CorrsensError, match="too heavy"):
        cs.fit_pce(inputs, x, x[:, 0])
