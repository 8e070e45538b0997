"""Tied inputs follow the free ones, by formulas that users can run."""

import numpy as np
import pytest
from scipy import stats

import corrsens as cs
from corrsens._inputs.inputs import joint_of
from corrsens._inputs.tie_code import ties_as_python
from corrsens._inputs.ties import Ties
from corrsens._methods.fixing.values import values_keeping_constraints

R = np.array([[1, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 1]])


def ties_of(inputs, names, at=None):
    joint = joint_of(inputs)
    return Ties(joint, np.isin(joint.names, names), values_keeping_constraints(joint, at))


def shares(n=2000, digits=17):
    rng = np.random.default_rng(0)
    a, b, c = rng.dirichlet([20, 30, 50], n).round(digits).T
    return {"a": a, "b": b, "c": c, "idle": rng.normal(size=n), "other": rng.gamma(2, size=n)}


def mixed():
    marginals = {
        "theta[1]": stats.norm(3, 2),
        "lambda": stats.lognorm(0.4, scale=5),
        "value": stats.gamma(2),
        'it\'s "u"': stats.uniform(1, 2),
        "n": stats.poisson(4),
        "on": {"distribution": "boolean", "p": 0.3},
        "soil": cs.Categorical(["clay", "sand", "silt"], [0.2, 0.3, 0.5]),
        "np": stats.norm(),
    }
    return cs.Inputs(marginals, 0.5 + 0.5 * np.eye(8))


def test_a_normal_input_is_tied_to_its_conditional_mean():
    mean, sd = np.array([1e3, -2, 0.01]), np.array([5, 0.1, 1e-4])
    covariance = R * np.outer(sd, sd)
    inputs = cs.Inputs.normal(mean, covariance)
    x = cs.sample(inputs, 64, rng=0)
    tied = ties_of(inputs, ["x1"]).apply(x)
    slopes = np.linalg.solve(covariance[1:, 1:], covariance[1:, 0])
    np.testing.assert_allclose(tied[:, 0], mean[0] + (x - mean)[:, 1:] @ slopes, rtol=1e-12)
    np.testing.assert_array_equal(tied[:, 1:], x[:, 1:])


@pytest.mark.parametrize(
    ("tied", "free", "tolerance"),
    [
        (stats.lognorm(0.5, scale=3), stats.lognorm(1.2, scale=0.1), 1e-10),
        # Interpolation errs by step² / 8 times x''/x', which is at most 2|z| here, and so below 8.
        (stats.uniform(2, 3), stats.gamma(2), 0.05**2),
        (stats.lognorm(0.5, loc=1), stats.beta(0.5, 0.5), 0.05**2),
        (stats.poisson(3), stats.norm(), 0),
        (stats.zipf(3.5), stats.norm(), 0),
    ],
)
def test_under_the_copula_a_tie_is_the_conditional_median(tied, free, tolerance):
    inputs = cs.Inputs({"a": tied, "b": free}, {("a", "b"): 0.8})
    x = cs.sample(inputs, 512, rng=0)
    median = tied.ppf(stats.norm.cdf(0.8 * stats.norm.ppf(free.cdf(x[:, 1]))))
    found = ties_of(inputs, ["a"]).apply(x)[:, 0]
    scores = stats.norm.ppf(tied.cdf([found, median]))
    np.testing.assert_allclose(*scores, rtol=0, atol=tolerance)


def test_a_free_discrete_input_counts_with_the_mean_score_of_its_value():
    inputs = cs.Inputs({"a": stats.norm(), "on": stats.bernoulli(0.5)}, {("a", "on"): 0.8})
    found = ties_of(inputs, ["a"]).apply(np.array([[9.0, 0], [9, 1]]))[:, 0]
    np.testing.assert_allclose(found, 0.8 * stats.halfnorm.mean() * np.array([-1, 1]))


def test_what_depends_on_no_free_input_stays_at_its_value():
    marginals = {"a": stats.gamma(2), "b": stats.norm(), "c": stats.norm(), "d": stats.norm()}
    inputs = cs.Inputs(marginals, {("a", "b"): 0.9, ("c", "d"): 0.5})
    ties = ties_of(inputs, ["a", "b", "c"], at={"b": 0.25})
    assert ties.constants == {"a": stats.gamma(2).median(), "b": 0.25}
    assert (ties.formulas, ties.tables) == ({"c": "0.5 * d"}, {})
    assert (ties.apply(cs.sample(inputs, 8, rng=0))[:, :2] == [ties.constants["a"], 0.25]).all()


def test_a_category_neither_follows_nor_is_followed():
    assert ties_of(mixed(), ["soil"]).constants == {"soil": 2}
    assert "soil" not in ties_of(mixed(), ["np"]).formulas["np"]


@pytest.mark.parametrize("members", [[0], [1, 2, 4, 6], [3, 5, 7], [0, 1, 2, 3, 4, 5, 6]])
@pytest.mark.parametrize("as_draws", [False, True])
def test_the_written_code_gives_the_same_points(members, as_draws):
    inputs = mixed()
    x = cs.sample(inputs, 512, rng=0)
    if as_draws:
        inputs = cs.Inputs.from_draws(dict(zip(inputs.names, x.T, strict=True)))
    ties, module = ties_of(inputs, np.array(inputs.names)[members]), {}
    exec(ties_as_python(ties.formulas, ties.tables, ties.constants), module)
    free = {name: x[:, i] for i, name in enumerate(inputs.names) if i not in members}
    filled, expected = module["fill_in"](free), ties.apply(x)
    for name, column in zip(inputs.names, expected.T, strict=True):
        np.testing.assert_allclose(filled[name], column, rtol=1e-12, atol=1e-12)
    assert (expected[:, 4:7] % 1 == 0).all()


@pytest.mark.parametrize("members", [[0], [1, 2, 3]])
def test_the_bits_of_a_row_depend_on_its_free_values_alone(members):
    inputs = mixed()
    x, ties = cs.sample(inputs, 256, rng=0), ties_of(inputs, np.array(inputs.names)[members])
    together = ties.apply(x)
    x[:, members] = np.nan
    np.testing.assert_array_equal([ties.apply(row[None])[0] for row in x], together)


def test_a_tie_to_the_logarithm_refuses_zero():
    inputs = cs.Inputs([stats.lognorm(1)] * 2, [[1, 0.5], [0.5, 1]])
    with pytest.raises(cs.CorrsensError, match="cannot follow 'x2' to 0"):
        ties_of(inputs, ["x1"]).apply(np.zeros((1, 2)))


def test_a_share_is_one_minus_the_others():
    assert ties_of(cs.Inputs.from_draws(shares()), ["a"]).formulas == {"a": "1 - b - c"}


@pytest.mark.parametrize("names", [["a"], ["a", "c", "idle"], ["a", "b", "c"]])
@pytest.mark.parametrize(("digits", "tolerance"), [(17, 1e-12), (4, 2e-4)])
def test_ties_of_draws_keep_a_sum(names, digits, tolerance):
    inputs = cs.Inputs.from_draws(shares(digits=digits))
    x = ties_of(inputs, names).apply(cs.sample(inputs, 256, rng=0))
    np.testing.assert_allclose(x[:, :3].sum(axis=1), 1, rtol=0, atol=tolerance)


def test_an_independent_column_of_draws_is_constant():
    table = shares(digits=4)
    ties = ties_of(cs.Inputs.from_draws(table), ["idle", "other"])
    assert ties.constants == pytest.approx({n: np.median(table[n]) for n in ("idle", "other")})


def test_a_column_follows_no_more_shares_than_it_needs():
    table = shares()
    table["idle"] += 50 * table["a"]
    formula = ties_of(cs.Inputs.from_draws(table), ["idle"]).formulas["idle"]
    intercept, plus, slope, times, name = formula.split()
    assert (plus, times, name) == ("+", "*", "a")
    line = np.polyfit(table["a"], table["idle"], 1)
    assert [float(slope), float(intercept)] == pytest.approx(line)


def test_the_noise_of_a_slow_chain_makes_no_tie():
    steps = np.random.default_rng(0).normal(size=(4000, 6))
    for n in range(1, len(steps)):
        steps[n] += 0.95 * steps[n - 1]
    assert not ties_of(cs.Inputs.from_draws(steps), ["x1", "x2", "x3"]).formulas


@pytest.mark.parametrize("sign", [1, -1])
def test_draws_are_tied_by_least_squares_also_to_near_copies(sign):
    """Their sum matters though neither coefficient shows, and their difference the other way."""
    b, gap, noise = np.random.default_rng(0).normal(size=(3, 1000))
    c = b + 0.02 * gap
    rows = np.column_stack([(b + sign * c) / np.std(b + sign * c) + noise, b, c])
    design = np.column_stack([np.ones(1000), b, c])
    fitted = design @ np.linalg.lstsq(design, rows[:, 0])[0]
    found = ties_of(cs.Inputs.from_draws(rows), ["x1"]).apply(rows)[:, 0]
    np.testing.assert_allclose(found, fitted, atol=1e-9)


def test_too_few_draws_show_no_constraint_and_cannot_be_tied():
    inputs = cs.Inputs.from_draws(np.random.default_rng(0).normal(size=(25, 30)))
    assert joint_of(inputs).constraints == []
    with pytest.raises(cs.CorrsensError, match="25 distinct draws are too few to tie"):
        ties_of(inputs, ["x1"])


@pytest.mark.parametrize("digits", [17, 6])
def test_separate_constraints_are_told_apart_and_hold_even_a_tiny_share(digits):
    rng = np.random.default_rng(0)
    first, second = rng.dirichlet([2000, 2000, 0.05], 500), rng.dirichlet([2, 3, 4], 500)
    rows = np.column_stack([first, rng.normal(size=500), second]).round(digits)
    found = joint_of(cs.Inputs.from_draws(rows)).constraints
    assert [columns.tolist() for columns in found] == [[0, 1, 2], [4, 5, 6]]


def test_constrained_columns_are_fixed_at_their_means():
    table = shares()
    values = values_keeping_constraints(joint_of(cs.Inputs.from_draws(table)), None)
    expected = [*(table[n].mean() for n in "abc"), *(np.median(table[n]) for n in list(table)[3:])]
    np.testing.assert_allclose(values, expected)


@pytest.mark.parametrize("at", [None, {"x1": 5}])
def test_constrained_counts_are_fixed_at_a_row(at):
    counts = np.random.default_rng(0).multinomial(10, [1 / 3] * 3, 500)
    values = values_keeping_constraints(joint_of(cs.Inputs.from_draws(counts)), at)
    assert sorted(values) == ([2, 3, 5] if at else [3, 3, 4])


def test_the_other_shares_make_up_for_a_given_one():
    values = values_keeping_constraints(joint_of(cs.Inputs.from_draws(shares())), {"a": 0.25})
    assert (values[0], values[:3].sum()) == (0.25, pytest.approx(1))


@pytest.mark.parametrize("at", [{"a": 0.2, "b": 0.3, "c": 0.49}, {"a": 1.5}])
def test_values_that_break_a_constraint_are_refused(at):
    with pytest.raises(cs.CorrsensError, match="'a', 'b', 'c' obey a constraint"):
        values_keeping_constraints(joint_of(cs.Inputs.from_draws(shares())), at)
