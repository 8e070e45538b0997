import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import THESIS_R, assert_covers, ignoring_notes, numbers, values

import corrsens as cs
from corrsens._inputs.marginals import as_marginal
from corrsens._methods.surrogates.polynomials import Family

ISHIGAMI = cs.testfunctions.ishigami()
THESIS = cs.testfunctions.linear(correlation=THESIS_R)
INDICES = ("first_order", "total_order")


def runs(f, n, seed=0, inputs=None):
    x = cs.sample(inputs or f.inputs, n, sampler="random", rng=seed)
    return inputs or f.inputs, x, f(x)


@pytest.mark.parametrize(
    "distribution",
    [stats.norm(5, 2), stats.uniform(1, 3), stats.gamma(3), stats.beta(2, 5), stats.lognorm(0.3)],
)
def test_the_polynomials_are_orthonormal(distribution):
    family = Family(as_marginal(distribution), "x", 4)
    for i, j in [(0, 1), (1, 1), (1, 3), (2, 4), (4, 4)]:
        product = distribution.expect(lambda x, i=i, j=j: family(np.array([x]))[[i, j], 0].prod())
        assert product == pytest.approx(float(i == j), abs=1e-6)


def test_heavy_tails_limit_the_degree():
    assert 0 < Family(as_marginal(stats.t(7)), "x", 10).degree <= 3  # t(7) has six moments
    with pytest.raises(cs.CorrsensError, match="'x' are too heavy"):
        Family(as_marginal(stats.cauchy()), "x", 10)


def test_chaos_is_exact_on_a_polynomial():
    marginals = [stats.norm(1, 2), stats.gamma(3), stats.uniform(0, 2), stats.lognorm(0.3)]
    mean, variance = np.array([m.stats() for m in marginals]).T
    square = marginals[3].moment(4) - marginals[3].moment(2) ** 2
    pair = variance[0] * variance[1]
    first = np.array([variance[0] * mean[1] ** 2, variance[1] * mean[0] ** 2, 0, 9 * square])

    def model(x):
        return x[:, 0] * x[:, 1] + 3 * x[:, 3] ** 2

    inputs, x, y = runs(model, 60, inputs=cs.Inputs(marginals))
    surrogate = cs.fit_pce(inputs, x, y)
    parts = {
        "first_order": first,
        "total_order": first + pair * np.array([1, 1, 0, 0]),
        "second_order": pair * np.eye(6)[0],
    }
    for measure, part in parts.items():
        np.testing.assert_allclose(
            values(surrogate.sobol(), measure), part / (first.sum() + pair), atol=1e-8
        )
    np.testing.assert_allclose(surrogate.predict(x + 0.1), model(x + 0.1))


def test_chaos_is_within_a_hundredth_on_ishigami_from_200_runs():
    result = cs.fit_pce(*runs(ISHIGAMI, 200)).sobol()
    for measure in (*INDICES, "second_order"):
        np.testing.assert_allclose(
            values(result, measure), ISHIGAMI.exact["plain", measure], atol=0.01
        )
    assert result.details["y"]["cross_validated_q2"] > 0.99
    assert "cross_validated_q2" in repr(result)


def test_chaos_finds_a_sparse_polynomial_among_20_inputs():
    def model(x):
        return x[:, 0] + x[:, 4] ** 5 + 2 * x[:, 7] * x[:, 12] * x[:, 19]

    result = cs.fit_pce(*runs(model, 200, inputs=cs.Inputs([stats.uniform(-1, 2)] * 20))).sobol()
    total = np.zeros(20)
    total[[0, 4, 7, 12, 19]] = 1 / 3, 1 / 11, *[4 / 27] * 3
    np.testing.assert_allclose(
        values(result, "total_order"), total / (1 / 3 + 1 / 11 + 4 / 27), atol=1e-8
    )


@ignoring_notes
def test_the_intervals_of_chaos_cover_on_a_model_that_it_fits_only_roughly():
    f = cs.testfunctions.sobol_g([0, 1, 9])
    results = [cs.fit_pce(*runs(f, 80, seed), max_degree=6).sobol() for seed in range(30)]
    for measure in INDICES:
        assert_covers(results, measure, f.exact["plain", measure])


@ignoring_notes
def test_a_process_is_within_three_hundredths_on_ishigami_and_less_sure_from_fewer_runs():
    many, few = (cs.fit_gp(*runs(ISHIGAMI, n)).sobol(bootstrap=100) for n in (300, 60))
    for measure in INDICES:
        truth = ISHIGAMI.exact["plain", measure]
        np.testing.assert_allclose(values(many, measure), truth, atol=0.03)
        _, low, high = numbers(few, measure)
        assert ((low < truth) & (truth < high)).all()
        assert (high - low > 3 * np.ptp(numbers(many, measure)[1:], axis=0)).all()


@pytest.mark.parametrize("fit", [cs.fit_pce, cs.fit_gp])
def test_a_surrogate_gives_the_four_indices_of_correlated_inputs(fit):
    result = fit(*runs(THESIS, 40)).sobol(bootstrap=0)
    for effect in ("correlated", "uncorrelated"):
        for measure in INDICES:
            np.testing.assert_allclose(
                values(result, measure, effect), THESIS.exact[effect, measure], atol=0.01
            )


@pytest.mark.parametrize("fit", [cs.fit_pce, cs.fit_gp])
def test_a_fit_to_pure_noise_is_not_trusted_and_fixes_nothing(fit):
    inputs, x, _ = runs(cs.testfunctions.sobol_g(), 60)
    surrogate = fit(inputs, x, np.random.default_rng(1).normal(size=60))
    with pytest.warns(cs.CorrsensWarning, match="Do not trust"):
        result = surrogate.sobol(bootstrap=20)
    assert set(result.fixing()["verdict"]) == {"undecided"}


@ignoring_notes
def test_chaos_does_not_count_what_polynomials_do_beyond_the_runs():
    inputs, share = cs.Inputs([stats.norm()] * 2), 1 - 2 / np.pi
    fits = (
        cs.fit_pce(*runs(lambda x: np.abs(x[:, 0]) + 0.6 * x[:, 1], 200, seed, inputs))
        for seed in range(20)
    )
    assert_covers(
        [fit.sobol() for fit in fits], "total_order", np.array([share, 0.36]) / (share + 0.36)
    )


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda x: x * [1, 0.5, 1, 1], "only a part of the distribution of 'x2'\\."),
        (lambda x: x * [1, 10, 1, 1] - [0, 5, 0, 0], "outside the declared range of 'x2'\\."),
        (lambda x: x[:, [0, 1, 1, 3]], "other correlations than those declared for 'x2', 'x3'"),
    ],
)
def test_runs_that_contradict_the_declared_inputs_are_warned_of(spoil, fault):
    f = cs.testfunctions.modified_morris()
    x = spoil(runs(f, 100)[1])
    with pytest.warns(cs.CorrsensWarning, match=fault):
        cs.fit_pce(f.inputs, x, f(x)).sobol()


def test_a_frame_is_aligned_by_its_labels():
    f = cs.testfunctions.linear([1, 2, 3])
    inputs, x, y = runs(f, 50)
    result = cs.fit_pce(inputs, pd.DataFrame(x, columns=inputs.names).iloc[:, ::-1], y).sobol()
    np.testing.assert_allclose(values(result, "first_order"), np.array([1, 4, 9]) / 14)


@pytest.mark.parametrize("fit", [cs.fit_pce, cs.fit_gp])
def test_neither_choice_nor_tuning_flatters_the_fit_to_pure_noise(fit):
    inputs, x, _ = runs(cs.testfunctions.sobol_g(), 60)
    noise = np.random.default_rng(1).normal(size=(60, 12))
    assert np.mean(list(fit(inputs, x, noise).q2.values())) < 0


@pytest.mark.parametrize("fit", [cs.fit_pce, cs.fit_gp])
def test_a_surrogate_predicts_each_output_in_its_own_units(fit):
    def model(x):
        return np.column_stack([1000 + x[:, 0] - 2 * x[:, 1], x[:, 1] / 1000])

    inputs, x, y = runs(model, 30, inputs=cs.Inputs([stats.uniform(5, 2)] * 2))
    surrogate, new = fit(inputs, x, y), (x[1:] + x[:-1]) / 2
    # A process keeps a nugget, for which we allow 1e-7 of the variance: 3e-4 standard deviations.
    assert (np.abs(surrogate.predict(new) - model(new)) < 4 * 3e-4 * y.std(axis=0)).all()
    new[3, 1] = np.nan
    with pytest.raises(cs.CorrsensError, match="missing"):
        surrogate.predict(new)


@pytest.mark.parametrize("unit", [1e-4, 1e4])
def test_a_run_may_leave_its_range_by_rounding_and_no_further_in_any_unit(unit):
    inputs, x, y = runs(lambda x: x[:, 0], 50, inputs=cs.Inputs([stats.uniform(0, unit)] * 2))
    x[0, 1] = 1.0001 * unit
    assert not cs.fit_pce(inputs, x, y, max_degree=1).sobol().notes
    x[0, 1] = 1.01 * unit
    with pytest.warns(cs.CorrsensWarning, match="outside the declared range of 'x2'"):
        cs.fit_pce(inputs, x, y, max_degree=1).sobol()


@ignoring_notes
@pytest.mark.parametrize(("max_degree", "degree", "terms"), [(1, 1, 2), (2, 1, 2), (5, 3, 3)])
def test_chaos_reports_its_degree_and_keeps_to_the_limit(max_degree, degree, terms):
    inputs, x, y = runs(lambda x: x[:, 0] ** 3, 256, inputs=cs.Inputs([stats.uniform(-1, 2)]))
    # With each run's mirror image, an even polynomial explains nothing.
    surrogate = cs.fit_pce(inputs, [*x, *-x], [*y, *-y], max_degree=max_degree)
    details = surrogate.sobol(bootstrap=0).details["y"]
    assert (details["degree"], details["terms"]) == (degree, terms)
