"""A sample without a change clears no input where an unseen one may be costly."""

import re

import numpy as np
import pytest
from closed_forms import wrong_searches
from scipy import stats
from support import fixable, verified_blocks

import corrsens as cs
from corrsens._methods.outputs.steps import step_sizes

pytestmark = pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")


def normal(k, rho=0.0):
    matrix = np.eye(k)
    matrix[0, 1] = matrix[1, 0] = rho
    return cs.Inputs.normal(np.zeros(k), matrix)


def verdicts(result):
    return result.fixing().set_index("input")["verdict"].to_dict()


@pytest.mark.parametrize("n", [32, 1000])
def test_the_step_is_that_of_the_output_and_a_smooth_one_has_none(n):
    x = np.random.default_rng(0).normal(size=(2000, n))
    assert np.all(step_sizes(3.0 * (x > 0)) == 3)
    assert np.median(step_sizes(np.round(x))) == 1
    assert np.median(step_sizes((x > 0) + 0.001 * x)) == pytest.approx(1, abs=0.001)
    for smooth in (x, np.exp(2 * x), stats.norm.cdf(x)):
        assert np.count_nonzero(step_sizes(smooth)) <= stats.binom.ppf(0.999, 2000, 0.001)
    assert np.median(step_sizes(np.maximum(x - 0.5, 0))) == 0


def test_no_change_of_a_yes_no_output_has_the_poisson_bound():
    result = cs.plan_fixing(normal(2), 128, rng=0).run(lambda x: x[:, 0] > 0)
    row = result.fixing().set_index("input").loc["x2"]
    assert (row["verdict"], row["share"], row["low"]) == ("undecided", 0, 0)
    assert row["high"] == pytest.approx(-np.log(0.025) / 128 / 0.25, rel=0.01)


@pytest.mark.parametrize("case", ["yes/no output", "rounded output"])
def test_a_set_just_above_the_threshold_is_seldom_vouched_for(case):
    assert len(wrong_searches(case, 60)) <= 0.05 * 60


@pytest.mark.parametrize("series", [False, True])
def test_an_idle_input_of_a_yes_no_output_is_verified_on_enough_blocks(series):
    def model(x):
        return {"y[0]": x[:, 0] > 0, "y[1]": x[:, 0] < 0} if series else x[:, 0] > 0

    result = cs.find_fixable(model, normal(2))
    assert fixable(result) == {"x2"}
    # A flip in 1 of 400 cases costs 1%, and must show with a chance of 95%.
    assert (1 - 1 / 400) ** verified_blocks(result) < 0.05
    assert 0 < result.fixing().set_index("input")["high"]["x2"] < 0.01


def test_too_few_draws_leave_it_undecided_and_name_a_rarest_that_does():
    def model(x):
        return x[:, 0] + 0.05 * x[:, 1] > 1.28

    result = cs.find_fixable(model, normal(3), rng=498)
    assert verdicts(result)["x3"] == "undecided"
    assert verdicts(result)["x2"] in ("undecided", "matters")
    assert result.settings["runs"] < 1000
    rarest = float(re.search(r"rarest = (0\.\d+)", str(result))[1])
    again = cs.find_fixable(model, normal(3), rng=498, rarest=rarest)
    assert fixable(again) == {"x3"}


def test_no_change_is_not_told_as_a_bound_of_zero():
    result = cs.find_fixable(lambda x: x[:, 0], normal(2))
    notes = " ".join(result.fixing().attrs["notes"])
    assert "No change was seen in 77 blocks" in str(result)
    assert "no change seen in 77 blocks" in notes
    assert "at most 0" not in f"{result}{notes}"


@pytest.mark.parametrize(
    "plan",
    [
        cs.plan_screening,
        lambda inputs, rng: cs.plan_screening(inputs, design="trajectory", rng=rng),
        lambda inputs, rng: cs.plan_sobol(inputs, 128, rng=rng),
    ],
)
def test_inferred_verdicts_allow_for_an_unseen_step(plan):
    for seed in range(5):
        result = plan(normal(2), rng=seed).run(lambda x: x[:, 0] + 0.0085 * x[:, 1] > 0)
        assert verdicts(result)["x2"] != "fixable"


@pytest.mark.parametrize(("rho", "kink"), [(0.7, 1.9365), (0.5, 2.5)])
def test_a_correlated_input_that_hardly_ever_shows_is_not_cleared(rho, kink):
    def model(x):
        return x[:, 2] + 3 * np.maximum(0, x[:, 0] - x[:, 1] - kink)

    for seed in range(10):
        found = verdicts(cs.plan_screening(normal(4, rho), rng=seed).run(model))
        assert "fixable" not in (found["x1"], found["x2"])
        assert found["x4"] == "fixable"


def test_a_correlated_input_with_a_slight_steady_effect_is_cleared():
    result = cs.plan_screening(normal(3, 0.7), rng=0).run(lambda x: x @ [0.03, 0.03, 1])
    assert verdicts(result) == {"x1": "fixable", "x2": "fixable", "x3": "matters"}
