"""Which inputs can be conditioned on, and how closely the others determine each factor."""

import pytest
from scipy import stats

import corrsens as cs

MIXED = {"on": stats.bernoulli(0.5), "z": stats.norm(), "w": stats.norm()}


@pytest.mark.parametrize("rho", [0.5, -0.5])
def test_a_group_does_not_hide_a_switch_that_is_linked_to_an_input_outside_it(rho):
    inputs = cs.Inputs(MIXED, {("on", "w"): rho}, groups={"g": ["on", "z"]})
    with pytest.raises(cs.CorrsensError, match="condition on 'on'"):
        cs.plan_sobol(inputs)


def test_an_independent_switch_may_share_a_group_with_a_correlated_input():
    inputs = cs.Inputs(MIXED, {("z", "w"): 0.5}, groups={"g": ["on", "z"]})
    assert set(cs.plan_sobol(inputs, 8, rng=0).points[:, 0]) == {0, 1}


def test_an_input_after_a_group_has_its_own_variance_inflation():
    inputs = cs.Inputs([stats.norm()] * 4, {("x3", "x4"): 0.6}, groups={"g": ["x1", "x2"]})
    result = cs.plan_screening(inputs, 256, rng=0).run(lambda x: x.sum(axis=1))
    # In a linear model, the cost of fixing is the uncorrelated total index times that inflation.
    costs = result.fixing().set_index("input")["share"]
    totals = result.to_frame().query("measure == 'total_order' and effect == 'uncorrelated'")
    inflation = costs / totals.set_index("input")["value"]
    assert inflation.to_dict() == pytest.approx({"g": 1, "x3": 1 / 0.64, "x4": 1 / 0.64})
