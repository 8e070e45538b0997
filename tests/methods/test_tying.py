"""Inputs with ties in every method, and the cost of tying."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import THESIS_R, assert_near, ignoring_notes

import corrsens as cs
from corrsens._inputs.inputs import nominal_point
from corrsens._methods.plan import make_plan
from corrsens._methods.registry import METHODS, make_method

SD = np.array([1, 2, 0.5])
COVARIANCE = THESIS_R * np.outer(SD, SD)
NORMAL = cs.Inputs.normal([0, 0, 0], COVARIANCE)
SLOPES = np.linalg.solve(COVARIANCE[1:, 1:], COVARIANCE[1:, 0])
B = np.array([3.0, -1, 2])


def linear(x):
    return x @ B


@pytest.fixture(scope="module")
def shares():
    rng = np.random.default_rng(0)
    a, b, c = rng.dirichlet([2, 3, 5], 1000).T
    return cs.Inputs.from_draws({"a": a, "b": b, "c": c, "idle": rng.normal(size=1000)})


@pytest.mark.parametrize("members", [[0], [0, 2], [0, 1, 2]])
def test_the_cost_of_tying_is_the_conditional_variance(members):
    u, blocks = np.isin(range(3), members), 4096
    explained = COVARIANCE[u][:, ~u] @ np.linalg.solve(COVARIANCE[~u][:, ~u], COVARIANCE[~u][:, u])
    truth = B[u] @ (COVARIANCE[u][:, u] - explained) @ B[u] / (B @ COVARIANCE @ B)
    sets = {"set": [NORMAL.names[i] for i in members]}
    result = cs.plan_fixing(NORMAL, blocks, sets=sets, tie=True, rng=0).run(linear)
    # Each of the two mean squares has a relative variance of 2 / n, and they correlate positively.
    assert_near(result, "fixing_error", truth, truth * 2 / np.sqrt(blocks))
    assert result.settings["tie"] is True


def test_tying_independent_inputs_is_fixing_them():
    inputs = cs.Inputs([stats.gamma(2), stats.poisson(3), cs.Categorical(["a", "b"])])
    fixed, tied = (cs.plan_fixing(inputs, 8, at={"x1": 1}, tie=tie, rng=0) for tie in (False, True))
    np.testing.assert_array_equal(tied.points, fixed.points)


def test_only_a_plan_that_ties_has_a_new_stream():
    assert make_method("fixing").stream() == {"design": "fixing", "sets": None, "at": None}
    assert make_method("fixing", tie=True).stream()["tie"]


@ignoring_notes
@pytest.mark.parametrize("name", [name for name in METHODS if not METHODS[name].works_in_rounds])
def test_every_method_measures_the_model_with_its_ties(name):
    """The same as with the formula in the model, and without the input."""
    method = make_method(name, **({"above": 0} if name == "factor_mapping" else {}))
    if name in ("gp", "pce"):
        method = make_method(name, samples=32)
    matrix = np.array([[1, 0.6, -0.5], [0.6, 1, 0], [-0.5, 0, 1]])
    plan = make_plan(cs.Inputs([stats.norm()] * 3, matrix).tie(["x1"]), method, 0)
    np.testing.assert_allclose(plan.points[:, 0], plan.points[:, 1:] @ [0.6, -0.5], atol=1e-12)
    free = cs.Inputs({"x2": stats.norm(), "x3": stats.norm()}, np.eye(2))
    by_hand = make_plan(free, method, 0)
    np.testing.assert_array_equal(plan.points[:, 1:], by_hand.points)
    y = linear(plan.points)
    result, expected = plan.analyze(y, bootstrap=0), by_hand.analyze(y, bootstrap=0)
    # Rounding moves the point at which the fit of a Gaussian process stops.
    pd.testing.assert_frame_equal(result.to_frame(), expected.to_frame(), atol=1e-4)
    assert result.settings["tied"] == ["x1"]
    assert "tied" not in expected.settings


def test_a_group_is_tied_with_all_its_members():
    inputs = cs.Inputs.normal([0, 0, 0], COVARIANCE, groups={"both": ["x1", "x3"]})
    x = cs.sample(inputs.tie(["both"]), 8, rng=0)
    np.testing.assert_allclose(x, np.outer(x[:, 1], COVARIANCE[1] / COVARIANCE[1, 1]))
    assert repr(inputs.tie(["both"])).endswith("'x2'; tied: 'x1', 'x3'>")


def test_a_tie_is_to_the_inputs_that_are_free_when_it_is_made():
    first = cs.sample(NORMAL.fix({"x3": 1}).tie(["x1"]), 8, rng=0)
    np.testing.assert_allclose(first[:, 0], first[:, 1] * COVARIANCE[0, 1] / COVARIANCE[1, 1])
    for later in (NORMAL.tie(["x1"]).fix({"x3": 1}), NORMAL.tie(["x1"]).tie(["x3"])):
        x = np.vstack([cs.sample(later, 8, rng=0), nominal_point(later)])
        np.testing.assert_allclose(x[:, 0], x[:, 1:] @ SLOPES)


@pytest.mark.parametrize(
    ("inputs", "names", "message"),
    [
        (NORMAL, ["x4"], "cannot tie 'x4', which is no input that varies; choose from"),
        (NORMAL, ["x1", "x1"], "'x1' appears more than once"),
        (NORMAL, NORMAL.names, "at least one must vary"),
        (NORMAL.fix({"x1": 0}), ["x1"], "cannot tie 'x1', which is fixed"),
        (NORMAL.tie("x1"), ["x1"], "cannot tie 'x1', which is tied already"),
    ],
)
def test_what_cannot_be_tied_is_refused(inputs, names, message):
    with pytest.raises(cs.CorrsensError, match=message):
        inputs.tie(names)


def test_a_tied_input_cannot_be_fixed():
    with pytest.raises(cs.CorrsensError, match="cannot fix 'x1', which is tied"):
        NORMAL.tie(["x1"]).fix({"x1": 0})


def test_a_table_of_runs_must_follow_the_declared_ties():
    inputs = NORMAL.tie(["x1"])
    x = cs.sample(inputs, 64, rng=0).round(3)
    result = cs.fit_pce(inputs, x, x[:, 1] + x[:, 2]).sobol(bootstrap=0)
    assert result.settings["tied"] == ["x1"]
    assert set(result.to_frame()["input"]) == {"x2", "x3"}
    x = cs.sample(NORMAL, 64, rng=0)
    with pytest.raises(cs.CorrsensError, match="'x1' is declared as tied, but does not follow"):
        cs.fit_pce(inputs, x, linear(x))


@pytest.mark.parametrize(
    "simplify",
    [
        lambda inputs: inputs.fix({"a": 0.2, "b": 0.3}),
        lambda inputs: inputs.fix({"a": 0.2, "b": 0.3, "c": 0.49}),
        lambda inputs: cs.plan_fixing(inputs, 8, rng=0),
        lambda inputs: cs.plan_fixing(inputs, 8, sets={"medians": ["a", "b", "c"]}, rng=0),
    ],
)
def test_fixing_warns_once_where_it_breaks_a_constraint(shares, simplify):
    with pytest.warns(cs.CorrsensWarning, match="'a', 'b', 'c' obey a constraint.*[Tt]ie") as said:
        simplify(shares)
    assert len(said) == 1


@pytest.mark.filterwarnings("error")
def test_what_keeps_a_constraint_gets_no_warning(shares):
    at = {"a": 0.2, "b": 0.3, "c": 0.5}
    sets = {"two": ["a", "b"], "all": list(at), "idle": ["idle"]}
    for x in (
        cs.sample(shares.fix(at), 8, rng=0),
        cs.sample(shares.fix({"idle": 0}).tie(list(at)[:2]), 8, rng=0),
        cs.sample(shares.tie(list(at)), 8, rng=0),
        nominal_point(shares)[None],
        cs.sample(shares.tie(["c"]).fix({"a": 0.2}), 8, rng=0),
        cs.plan_fixing(shares, 8, sets={"all": list(at)}, at=at, rng=0).points,
        cs.plan_fixing(shares, 8, sets=sets, tie=True, rng=0).points,
    ):
        np.testing.assert_allclose(x[:, :3].sum(axis=1), 1)


@pytest.mark.parametrize(
    ("size", "offset"), [(1000, 10), (30, 0)], ids=["often", "seldom but negative"]
)
def test_a_tie_that_leaves_the_range_of_the_draws_is_warned_of(size, offset):
    b = stats.norm.ppf((np.random.default_rng(0).permutation(size) + 0.5) / size)
    inputs = cs.Inputs.from_draws({"a": offset + np.exp(b), "b": b})
    for simplify in (lambda: inputs.tie(["a"]), lambda: cs.plan_fixing(inputs, 8, tie=True)):
        with pytest.warns(cs.CorrsensWarning, match="'a'.* can leave the range of the draws"):
            simplify()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [50, 4000])
def test_close_ties_of_normal_draws_get_no_warning(size):
    for seed in range(20):
        z = np.random.default_rng(seed).multivariate_normal([0, 0], [[1, 0.99], [0.99, 1]], size)
        cs.Inputs.from_draws(z).tie(["x1"])


def test_tied_counts_that_miss_their_sum_are_warned_of():
    counts = cs.Inputs.from_draws(np.random.default_rng(0).multinomial(30, [0.25] * 4, 1000))
    assert (cs.sample(counts.tie(["x1"]), 64, rng=0).sum(axis=1) == 30).all()
    with pytest.warns(cs.CorrsensWarning, match="the ties can miss"):
        counts.tie(["x1", "x2", "x3"])
