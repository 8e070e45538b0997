import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes, values

import corrsens as cs

pytestmark = ignoring_notes
linear = cs.testfunctions.linear
every_method = pytest.mark.parametrize(
    "plan",
    [
        lambda inputs: cs.plan_screening(inputs, 256, rng=0),
        lambda inputs: cs.plan_screening(inputs, 256, design="trajectory", rng=0),
        lambda inputs: cs.plan_sobol(inputs, 256, rng=0),
    ],
    ids=["radial", "trajectory", "sobol"],
)


def verdicts(result, *arguments, **options):
    return result.fixing(*arguments, **options).set_index("input")["verdict"].to_dict()


def pair(rho):
    return [[1, rho, 0], [rho, 1, 0], [0, 0, 1]]


@every_method
def test_an_input_whose_correlated_effect_cancels_is_not_fixable(plan):
    f = linear([1, -2, 0.001], correlation=pair(0.5))
    assert f.exact["correlated", "mu"][0] == 0
    assert verdicts(plan(f.inputs).run(f)) == {"x1": "matters", "x2": "matters", "x3": "fixable"}


@every_method
def test_an_input_that_only_its_twin_holds_in_check_is_not_fixable(plan):
    f = linear([1, -1, 1], correlation=pair(0.999))
    assert (
        max(f.exact[effect, "total_order"][0] for effect in ("correlated", "uncorrelated")) < 0.01
    )
    assert f(cs.sample(f.inputs.fix({"x1": 0}), 1024, rng=0)).var() > 1.9
    assert verdicts(plan(f.inputs).run(f))["x1"] == "matters"


@every_method
def test_a_curved_effect_that_the_correlation_hides_is_not_called_fixable(plan):
    def model(x):
        return (x[:, 0] - x[:, 1]) ** 2 + x[:, 2]

    inputs = linear(correlation=pair(0.999)).inputs
    assert model(cs.sample(inputs.fix({"x1": 0}), 1024, rng=0)).var() > 2
    assert verdicts(plan(inputs).run(model))["x1"] != "fixable"


@every_method
def test_verdicts_do_not_depend_on_units(plan):
    f = linear([1e-6, 1e6], sd=[1e6, 1e-9])
    assert verdicts(plan(f.inputs).run(f)) == {"x1": "matters", "x2": "fixable"}


def test_an_unused_input_is_marked_as_mattering_only_through_its_correlation():
    f = linear([1, 0, 1], correlation=pair(0.5))
    frame = cs.plan_screening(f.inputs, 64, rng=0).run(f).fixing()
    assert frame.query("only_correlated")[["input", "verdict"]].values.tolist() == [
        ["x2", "matters"]
    ]


def test_an_input_near_the_threshold_is_undecided_until_there_are_more_blocks():
    f = linear([1, 0.095])
    assert verdicts(cs.plan_screening(f.inputs, 32, rng=0).run(f))["x2"] == "undecided"
    assert verdicts(cs.plan_screening(f.inputs, 2**14, rng=0).run(f))["x2"] == "fixable"


def test_an_input_is_fixable_only_if_it_is_so_for_every_output():
    result = cs.plan_screening(linear().inputs, 64, rng=0).run(lambda x: x * [1, 1, 0])
    assert verdicts(result) == {"x1": "matters", "x2": "matters", "x3": "fixable"}
    assert verdicts(result, output="y1")["x2"] == "fixable"


def test_priorities_follow_the_first_order_indices():
    f = linear([1, 3, 1])
    frame = cs.plan_sobol(f.inputs, 1024, rng=0).run(f).prioritization()
    assert frame["input"][0] == "x2"
    assert frame["clear"].tolist() == [True, False, True]


def test_variance_cutting_finds_a_smallest_set():
    f = linear([3, 2, 1], sd=[1, 2, 3.1])
    result = cs.plan_sobol(f.inputs, 4096, rng=0).run(f)
    assert result.variance_cutting(0.6).inputs == ("x2",)
    assert result.variance_cutting(0.3).inputs == ("x2", "x3")
    assert result.variance_cutting(0.01) == (("x1", "x2", "x3"), 0)


def test_variance_cutting_sees_a_pair_that_acts_only_together():
    inputs = cs.Inputs([stats.norm()] * 3)
    result = cs.plan_sobol(inputs, 4096, rng=0).run(lambda x: 3 * x[:, 0] * x[:, 1] + x[:, 2])
    cut = result.variance_cutting(0.2)
    assert cut.inputs == ("x1", "x2")
    assert cut.remaining == pytest.approx(values(result, "total_order")[2])


def test_a_decision_that_the_measures_cannot_support_is_refused():
    f = linear(correlation=pair(0.5))
    with pytest.raises(cs.CorrsensError, match="correlated inputs say nothing of larger sets"):
        cs.plan_sobol(f.inputs, 256, rng=0).run(f).variance_cutting(0.1)
    with pytest.raises(cs.CorrsensError, match="needs first-order indices"):
        cs.plan_screening(f.inputs, 8, rng=0).run(f).prioritization()
    with pytest.raises(cs.CorrsensError, match="does not show whether an input can be fixed"):
        cs.chatterjee(np.arange(30), np.arange(30)).fixing()
