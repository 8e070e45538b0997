import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes, numbers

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


def test_a_slight_input_is_fixable_and_marked_as_moving_with_one_that_matters():
    f = linear([1, 0.01, 1], correlation=pair(0.5))
    frame = cs.plan_screening(f.inputs, 64, rng=0).run(f).fixing()
    assert frame.query("only_correlated")[["input", "verdict"]].values.tolist() == [
        ["x2", "fixable"]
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
    assert cut.remaining == numbers(result, "total_order")[2, 2]


def test_variance_cutting_seldom_accepts_a_set_that_leaves_too_much():
    f = cs.testfunctions.ishigami()
    # Learning x1 and x2 leaves the total index of x3, and no other two inputs leave less.
    assert f.exact["plain", "total_order"][2] > 0.24
    cuts = [cs.plan_sobol(f.inputs, 128, rng=s).run(f).variance_cutting(0.24) for s in range(40)]
    # At a rate of 2.5%, more than 4 of 40 has a chance of 0.3%.
    assert sum(len(cut.inputs) < 3 for cut in cuts) <= 4


def test_variance_cutting_of_correlated_inputs_gives_an_upper_bound():
    f = linear([1, 1, 1], correlation=pair(0.5))
    left = 1 - f.exact["correlated", "first_order"].max()
    results = (cs.plan_sobol(f.inputs, 256, rng=seed).run(f) for seed in range(40))
    remaining = np.array([result.variance_cutting(0.9).remaining for result in results])
    assert np.sum(remaining < left) <= 4
    assert np.median(remaining) < left + 0.2


def test_variance_cutting_without_intervals_goes_by_the_estimates_and_says_so():
    f = linear([3, 1, 1])
    result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f, bootstrap=0)
    with pytest.warns(cs.CorrsensWarning, match="estimate and no bound"):
        assert result.variance_cutting(0.3).inputs == ("x1",)


def test_a_curved_effect_counts_also_where_the_input_has_no_standard_deviation():
    inputs = cs.Inputs([stats.t(2), stats.t(2), stats.norm()], correlation=pair(0.999))

    def model(x):
        z = stats.norm.ppf(stats.t(2).cdf(x[:, :2]))
        return (z[:, 0] - z[:, 1]) ** 2 + x[:, 2]

    screening, sobol = (
        plan(inputs, 256, rng=0).run(model) for plan in (cs.plan_screening, cs.plan_sobol)
    )
    assert model(cs.sample(inputs.fix({"x1": 0}), 1024, rng=0)).var() > 2
    assert verdicts(screening)["x1"] != "fixable"
    assert verdicts(sobol)["x1"] != "fixable"


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_a_curved_effect_counts_in_any_units(unit):
    inputs = cs.Inputs([stats.norm(0, unit)] * 3, correlation=pair(0.999))
    result = cs.plan_sobol(inputs, 256, rng=0).run(
        lambda x: ((x[:, 0] - x[:, 1]) / unit) ** 2 + x[:, 2] / unit
    )
    assert verdicts(result)["x1"] != "fixable"


def test_on_a_grid_an_input_without_a_standard_deviation_keeps_its_part_of_the_variance():
    inputs = cs.Inputs([stats.t(2), stats.uniform()])
    plan = cs.plan_screening(inputs, 4096, design="trajectory", rng=0)
    result = plan.run(lambda x: x[:, 0] + x[:, 1])
    on_grid = stats.t(2).ppf([1 / 8, 1 / 3, 2 / 3, 7 / 8]).var()
    share = result.fixing().set_index("input")["share"]["x2"]
    # The variance of 4,096 draws from this grid has a standard error of 1.5%.
    assert share == pytest.approx(1 / 12 / (on_grid + 1 / 12), rel=0.05)


def test_an_output_that_moves_too_rarely_for_indices_lets_nothing_be_fixed():
    plan = cs.plan_sobol(linear().inputs, 64, rng=0)
    failure = np.zeros(len(plan))
    failure[3] = 1  # The step of x3 in the first block.
    result = plan.analyze({"cost": plan.points[:, 0], "failure": failure})
    assert verdicts(result) == {"x1": "matters", "x2": "undecided", "x3": "undecided"}


def test_a_decision_that_the_measures_cannot_support_is_refused():
    f = linear(correlation=pair(0.5))
    with pytest.raises(cs.CorrsensError, match="correlated inputs say nothing of larger sets"):
        cs.plan_sobol(f.inputs, 256, rng=0).run(f).variance_cutting(0.1)
    with pytest.raises(cs.CorrsensError, match="needs first-order indices"):
        cs.plan_screening(f.inputs, 8, rng=0).run(f).prioritization()
    with pytest.raises(cs.CorrsensError, match="does not show whether an input can be fixed"):
        cs.chatterjee(np.arange(30), np.arange(30)).fixing()


def test_a_correlated_input_that_reaches_the_target_only_by_its_estimate_comes_with_a_warning():
    """Knowing x1 leaves 1 - 3.3² / 12.8 = 0.149 of the variance."""
    f = cs.testfunctions.linear([3, 1, 1], correlation=[[1, 0.3, 0], [0.3, 1, 0], [0, 0, 1]])
    result = cs.plan_sobol(f.inputs, 256, rng=0).run(f)
    best = result.prioritization().iloc[0]
    assert 1 - best["share"] < 0.2 < 1 - best["low"] < 0.5
    with pytest.warns(cs.CorrsensWarning, match="an estimate and no bound.*at most"):
        assert result.variance_cutting(0.2) == (("x1",), 1 - best["share"])
    assert result.variance_cutting(0.5) == (("x1",), 1 - best["low"])
    with pytest.raises(cs.CorrsensError, match="no single input"):
        result.variance_cutting(0.1)
