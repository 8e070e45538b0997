import numpy as np
import pytest
from scipy import stats
from support import THESIS_R, values

import corrsens as cs
from corrsens._inputs.inputs import joint_of
from corrsens._methods.local import Local
from corrsens._methods.plan import make_plan


def test_steps_suit_inputs_of_any_scale():
    inputs = cs.Inputs({"tiny": stats.norm(1e-8, 1e-9), "huge": stats.norm(1e9, 1e8)})
    result = cs.plan_local(inputs).run(lambda x: np.log(x[:, 0]) + 2 * np.log(x[:, 1]))
    np.testing.assert_allclose(values(result, "derivative"), [1e8, 2e-9], rtol=1e-7)
    np.testing.assert_allclose(values(result, "derivative_normalized"), np.array([1, 2]) / 5**0.5)


def test_at_a_bound_the_steps_turn_inwards_and_keep_their_order():
    plan = cs.plan_local(cs.Inputs([stats.uniform()] * 2), {"x1": 0, "x2": 1})
    assert ((plan.points >= 0) & (plan.points <= 1)).all()
    result = plan.run(lambda x: (x[:, 0] + 1) ** 2 * x[:, 1] ** 2)
    np.testing.assert_allclose(values(result, "derivative"), [2, 2])


def test_a_linear_model_has_the_effects_of_the_screening():
    f = cs.testfunctions.linear([1, -2, 3], [1, 2, 0.5], THESIS_R)
    result = cs.plan_local(f.inputs).run(f)
    for effect in ("correlated", "uncorrelated"):
        np.testing.assert_allclose(values(result, "derivative", effect), f.exact[effect, "mu"])
        np.testing.assert_allclose(
            values(result, "derivative_normalized", effect), f.exact[effect, "mu_normalized"]
        )


def test_the_correlated_derivative_follows_the_copula():
    """Along the correlation, X2 = exp(ρ·X1) up to a factor, so dX2/dX1 = ρ·X2."""
    inputs = cs.Inputs([stats.norm(), stats.lognorm(1)], [[1, 0.5], [0.5, 1]])
    result = cs.plan_local(inputs, {"x2": 3}).run(lambda x: x[:, 1])
    assert values(result, "derivative", "correlated")[0] == pytest.approx(1.5, rel=1e-4)


def test_a_kink_is_warned_of_and_a_point_outside_is_refused():
    inputs = cs.Inputs([stats.uniform(-1, 2)] * 2)
    with pytest.warns(cs.CorrsensWarning, match="slopes of 'x1' disagree"):
        cs.plan_local(inputs).run(lambda x: np.abs(x[:, 0]) + x[:, 1])
    with pytest.raises(cs.CorrsensError, match=r"'x2'\] is 4, outside"):
        cs.plan_local(inputs, {"x2": 4})


def test_the_points_are_the_median_and_a_thousandth_of_the_quartiles_distance_to_each_side():
    inputs = cs.Inputs([stats.uniform(0, 2), stats.uniform(0, 20)])
    plan = cs.plan_local(inputs)
    steps = np.diag([0.001, 0.01])
    np.testing.assert_allclose(plan.points - [1, 10], [[0, 0], *steps, *-steps], atol=1e-12)
    # A study takes its defaults and its announced size from the method.
    np.testing.assert_array_equal(make_plan(inputs, Local(), 0).points, plan.points)
    assert Local().shape(joint_of(inputs)) == (1, 5)
