import literal
import numpy as np
import pytest
from hypothesis import given
from scipy import stats
from support import (
    THESIS_R,
    assert_near,
    ignoring_notes,
    random_correlation,
    seeds,
    values,
)

import corrsens as cs

FIRST_ESTIMATORS = ["saltelli2010", "saltelli2002", "janon"]
TOTAL_ESTIMATORS = ["jansen", "sobol_homma"]
ISHIGAMI = cs.testfunctions.ishigami()
THESIS = cs.testfunctions.linear(correlation=THESIS_R)
INDICES = ("first_order", "total_order")


@pytest.mark.parametrize(("f", "runs"), [(ISHIGAMI, 5), (THESIS, 8)])
def test_the_default_is_within_a_hundredth_of_exact(f, runs):
    plan = cs.plan_sobol(f.inputs, 2**14, rng=0)
    assert len(plan) == 2**14 * runs
    result = plan.run(f, bootstrap=0)
    for (effect, measure), truth in f.exact.items():
        if measure in INDICES:
            np.testing.assert_allclose(values(result, measure, effect), truth, atol=0.01)


@ignoring_notes
def test_the_default_is_scipys_on_the_same_outputs():
    plan = cs.plan_sobol(ISHIGAMI.inputs, 512, rng=0)
    y = ISHIGAMI(plan.points).reshape(512, 5).T[:, None]
    theirs = stats.sobol_indices(
        func={"f_A": y[0].copy(), "f_B": y[4].copy(), "f_AB": y[1:4].copy()}, n=512
    )
    ours = plan.analyze(y[:, 0].T.ravel(), bootstrap=0)
    for measure in INDICES:
        np.testing.assert_allclose(values(ours, measure), getattr(theirs, measure), atol=1e-12)


@ignoring_notes
@pytest.mark.parametrize("first", FIRST_ESTIMATORS)
@pytest.mark.parametrize("total", TOTAL_ESTIMATORS)
def test_the_estimators_are_their_published_formulas(first, total):
    f = cs.testfunctions.sobol_g([0, 1, 2, 3])
    plan = cs.plan_sobol(f.inputs, 100, second_order=True, rng=0)
    x_a, x_b = plan.points.reshape(100, 10, 4)[:, [0, 5]].swapaxes(0, 1)
    swapped = np.eye(4, dtype=bool)[:, None]
    a, b, c, d = map(f, (x_a, x_b, np.where(swapped, x_b, x_a), np.where(swapped, x_a, x_b)))
    expected = literal.sobol_indices(a, b, c, first, total)
    expected["second_order"] = literal.second_order(a, b, c, d)
    result = plan.analyze(f(plan.points) + 1e6, first_estimator=first, total_estimator=total)
    for measure, truth in expected.items():
        np.testing.assert_allclose(values(result, measure), truth, atol=1e-8)


@ignoring_notes
@pytest.mark.parametrize("first", FIRST_ESTIMATORS)
@pytest.mark.parametrize("total", TOTAL_ESTIMATORS)
def test_each_estimator_finds_the_four_indices_of_a_correlated_product(first, total):
    """For X1·X2, V = 1 + ρ², E(Y | X1) = ρ X1², and Var(Y | X2) = (1 - ρ²) X2²."""
    rho = 0.6
    inputs = cs.Inputs([stats.norm()] * 2, [[1, rho], [rho, 1]])
    options = {"first_estimator": first, "total_estimator": total}
    result = cs.plan_sobol(inputs, 2**13, rng=0).run(lambda x: x.prod(axis=1), **options)
    parts = {
        ("correlated", "first_order"): 2 * rho**2,
        ("correlated", "total_order"): 1 + rho**2,
        ("uncorrelated", "first_order"): 0,
        ("uncorrelated", "total_order"): 1 - rho**2,
    }
    blocks = literal.RadialBlocks(lambda x: x.prod(axis=1), inputs)
    for (effect, measure), part in parts.items():
        error = blocks.sobol_errors(2**13, effect, first=first, total=total)[measure]
        assert_near(result, measure, part / (1 + rho**2), error, effect)


@ignoring_notes
@given(seeds)
def test_a_linear_model_has_its_closed_form_indices(seed):
    rng = np.random.default_rng(seed)
    f = cs.testfunctions.linear(
        rng.normal(size=4), rng.lognormal(size=4), random_correlation(4, rng)
    )
    result = cs.plan_sobol(f.inputs, 1024, rng=seed).run(f)
    blocks = literal.RadialBlocks(f, f.inputs, 64)
    for effect in ("correlated", "uncorrelated"):
        errors = blocks.sobol_errors(1024, effect)
        for measure in INDICES:
            assert_near(result, measure, f.exact[effect, measure], errors[measure], effect)


@ignoring_notes
@pytest.mark.parametrize(
    "f", [ISHIGAMI, cs.testfunctions.sobol_g_star([0, 0.5, 3, 9], [1, 2, 0.5, 1], 0.3)]
)
def test_second_order_indices_match_their_closed_forms(f):
    result = cs.plan_sobol(f.inputs, 2**16, second_order=True, rng=0).run(f, bootstrap=0)
    errors = literal.RadialBlocks(f, f.inputs).sobol_errors(2**16)
    for measure in (*INDICES, "second_order"):
        assert_near(result, measure, f.exact["plain", measure], errors[measure])
    assert result.to_frame().query("measure == 'second_order'")["input"].iloc[1] == "x1:x3"


def test_a_group_has_the_share_of_its_members_and_their_interaction():
    inputs = cs.Inputs([stats.uniform(-np.pi, 2 * np.pi)] * 3, groups={"g": ["x1", "x3"]})
    result = cs.plan_sobol(inputs, 4096, rng=0).run(ISHIGAMI)
    errors = literal.RadialBlocks(ISHIGAMI, inputs).sobol_errors(4096)
    for measure in INDICES:
        assert_near(result, measure, ISHIGAMI.exact["plain", "total_order"][:2], errors[measure])


@pytest.mark.parametrize("f", [ISHIGAMI, THESIS])
def test_the_points_include_those_of_a_screening_to_the_bit(f):
    screening = cs.plan_screening(f.inputs, 20, rng=3).points.reshape(20, -1, 3)
    sobol = cs.plan_sobol(f.inputs, 64, rng=3).points.reshape(64, -1, 3)
    np.testing.assert_array_equal(sobol[:20, :-1], screening)


def test_an_estimate_outside_the_unit_interval_is_shown_with_advice():
    plan = cs.plan_sobol(cs.Inputs([stats.norm()] * 2), 2, rng=0)
    with pytest.warns(cs.CorrsensWarning, match=r"outside \[0, 1\].*samples"):
        result = plan.analyze([1, 9, 1, -1, -1, -9, -1, 1])
    assert values(result, "first_order")[0] == pytest.approx(-8)
    assert values(result, "total_order")[0] == pytest.approx(32)


def test_second_order_indices_refuse_correlated_inputs():
    with pytest.raises(cs.CorrsensError, match=r"assumes independent inputs.*plan_sobol"):
        cs.plan_sobol(THESIS.inputs, 8, second_order=True)
