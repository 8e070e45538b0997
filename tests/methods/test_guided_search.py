"""The search finds nearly the largest set, ties what it cannot fix, and keeps constraints."""

import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes

import corrsens as cs

J = np.arange(1, 61)


def normal(k):
    return cs.Inputs.normal(np.zeros(k), np.eye(k))


def named(result, *verdicts):
    frame = result.fixing()
    return set(frame["input"][frame["verdict"].isin(verdicts)])


def mask(inputs, names):
    return np.isin(inputs.names, list(names))


@pytest.mark.parametrize(
    ("shares", "link", "best"),
    [
        (0.75 ** J[:30], np.asarray, 14),
        (1 / J**2, np.asarray, 30),
        (0.85 ** J[:50], lambda total: np.exp(total / 2), 21),
    ],
)
def test_it_finds_most_of_the_best_set_where_importance_falls_slowly(shares, link, best):
    """There is no warning either, since nothing is amiss."""
    b = np.sqrt(np.random.default_rng(0).permutation(shares / shares.sum()))
    result = cs.find_fixable(lambda x: link(x @ b), normal(len(b)))
    assert 0.88 * best <= len(named(result, "fixable")) <= best
    assert result.settings["runs"] <= 700


def test_it_verifies_a_set_of_lognormals_near_the_threshold():
    sdlog = np.array([0.3, 0.25, 0.2, 0.2, 0.0221, 0.0221, 0.0221])
    result = cs.find_fixable(lambda x: x.prod(axis=1), cs.Inputs(list(map(stats.lognorm, sdlog))))
    free, fixed = np.sum(sdlog[:4] ** 2), np.sum(sdlog[4:] ** 2)
    change = np.exp(2 * free) * (np.exp(2 * fixed) - 2 * np.exp(fixed / 2) + 1)
    exact = change / (np.exp(2 * (free + fixed)) - np.exp(free + fixed))
    members = result.fixing().query("verdict == 'fixable'")
    assert set(members["input"]) == {"x5", "x6", "x7"}
    assert members["low"].iloc[0] < exact < members["high"].iloc[0] < 0.01
    assert result.settings["runs"] <= 400


RARELY = {
    "a second failure mode": (
        cs.Inputs(list(map(stats.lognorm, [0.3, 0.1, 0.1]))),
        lambda x: x[:, 0] * np.minimum(x[:, 1], 1.25 * x[:, 2]) ** 1.6,  # 1.06%, in 6% of the cases
    ),
    "in its own tail": (normal(3), lambda x: x[:, 0] + 10 * (x[:, 2] > 2.878)),
    "at the rare value of another": (
        cs.Inputs([stats.norm(), stats.poisson(0.01), stats.norm()]),
        lambda x: x[:, 0] + 3 * x[:, 1] * x[:, 2],
    ),
    "nearly always 0": (
        cs.Inputs([stats.norm(), stats.norm(), stats.gamma(0.005)]),
        lambda x: x[:, 0] + 5 * x[:, 2],
    ),
}


@ignoring_notes
@pytest.mark.parametrize("kind", RARELY)
def test_an_input_that_acts_rarely_is_not_cleared(kind):
    inputs, model = RARELY[kind]
    results = [cs.find_fixable(model, inputs, rng=seed) for seed in range(40)]
    wrong = sum("x3" in named(result, "fixable", "harmless alone") for result in results)
    assert wrong <= stats.binom.ppf(0.99, 40, 0.05)


@ignoring_notes
def test_a_cap_on_a_heavy_tail_does_not_inflate_the_variance():
    """The capped Cauchy input has the variance 62.7, so x2 costs 5%."""
    inputs = cs.Inputs([stats.cauchy(), stats.norm()])
    results = [
        cs.find_fixable(lambda x: np.clip(x[:, 0], -50, 50) + 1.82 * x[:, 1], inputs, rng=seed)
        for seed in range(40)
    ]
    wrong = sum("x2" in named(result, "fixable") for result in results)
    assert wrong <= stats.binom.ppf(0.99, 40, 0.05)


def test_the_intervals_of_inputs_that_matter_hold_their_costs():
    b = np.array([10, 5, 0.2, 0.1])
    exact, missed = b[:2] ** 2 / (b @ b), 0
    for seed in range(50):
        rows = cs.find_fixable(lambda x: x @ b, normal(4), rng=seed).fixing().set_index("input")
        low, high = rows.loc[["x1", "x2"], ["low", "high"]].to_numpy().T
        missed += np.sum((low > exact) | (high < exact))
    assert missed <= stats.binom.ppf(0.99, 100, 0.05)


def test_the_trade_off_is_that_of_the_closed_form():
    b = np.array([1, 0.3, 0.02, 0.5, 0.05, 0.2])
    result = cs.find_fixable(lambda x: x @ b, normal(6))
    curve = result.details["search"]["tradeoff"]
    assert [step.inputs for step in curve] == [(f"x{n + 1}",) for n in np.argsort(b)]
    assert [step.verified for step in curve] == [False, True, False, False, False, False]
    # Each is a ratio of two mean squares of normals, over at least 2,048 draws.
    exact = np.cumsum(np.sort(b) ** 2) / (b @ b)
    np.testing.assert_allclose([step.expected for step in curve], exact, rtol=4 * (4 / 2048) ** 0.5)


@pytest.mark.parametrize("tie", [False, True])
def test_the_trade_off_allows_for_correlation(tie):
    correlation = 0.8 ** np.abs(np.subtract.outer(range(6), range(6)))
    b = np.array([1, 0.3, 0.02, 0.5, 0.05, 0.2])
    inputs = cs.Inputs.normal(np.zeros(6), correlation)
    removed = []
    for step in cs.find_fixable(lambda x: x @ b, inputs, tie=tie).details["search"]["tradeoff"]:
        removed += step.inputs
        u = mask(inputs, removed)
        spread = (
            np.linalg.inv(np.linalg.inv(correlation)[np.ix_(u, u)])
            if tie
            else correlation[np.ix_(u, u)]
        )
        exact = b[u] @ spread @ b[u] / (b @ correlation @ b)
        assert step.expected == pytest.approx(exact, rel=4 * (4 / 2048) ** 0.5)


@ignoring_notes
def test_where_draws_fail_the_cost_is_a_share_of_the_variance_where_the_model_works():
    def model(x):
        return np.where(np.abs(x[:, 0]) < 1, x[:, 0] + 0.02 * x[:, 1], np.nan)

    row = cs.find_fixable(model, normal(2), drop_failed=True).fixing().set_index("input").loc["x2"]
    assert row["low"] < 0.02**2 / (stats.truncnorm.var(-1, 1) + 0.02**2) < row["high"] < 0.01


def correlated_estimates():
    """Three close pairs, and an independent input."""
    correlation = np.eye(7)
    for first, rho in [(0, -0.998), (2, 0.995), (4, 0.9)]:
        correlation[first, first + 1] = correlation[first + 1, first] = rho
    b = np.array([1, 2, 1, 0.9, 0.7, 1, 0.02])
    return cs.Inputs.normal(np.arange(7), correlation), correlation, b


def test_tying_removes_what_fixing_cannot_at_the_cost_of_the_closed_form():
    inputs, correlation, b = correlated_estimates()
    fixed, tied = (cs.find_fixable(lambda x: x @ b, inputs, tie=tie) for tie in (False, True))
    assert named(fixed, "fixable", "tied") == {"x7"}
    assert (named(tied, "fixable"), named(tied, "tied")) == ({"x7"}, {"x1", "x4"})
    u = mask(inputs, {"x1", "x4", "x7"})
    given_the_rest = np.linalg.inv(np.linalg.inv(correlation)[np.ix_(u, u)])
    exact = b[u] @ given_the_rest @ b[u] / (b @ correlation @ b)
    row = tied.fixing().set_index("input").loc["x1"]
    assert row["low"] < exact < row["high"] < 0.01


def test_the_answer_names_the_partner_of_an_input_that_a_tie_would_make_cheap():
    inputs, _, b = correlated_estimates()
    result = cs.find_fixable(lambda x: x @ b, inputs)
    assert result.details["search"]["partners"] == {"x1": "x2", "x2": "x1", "x3": "x4", "x4": "x3"}
    assert not cs.find_fixable(lambda x: x @ b, normal(7)).details["search"]["partners"]


def test_the_verified_points_are_those_of_the_formulas_and_of_a_follow_up():
    inputs = cs.Inputs([stats.lognorm(0.3), stats.gamma(9), stats.norm()], {("x1", "x2"): 0.999})
    calls = []
    result = cs.find_fixable(lambda x: calls.append(x) or x.sum(axis=1), inputs, tie=True)
    assert named(result, "tied") == {"x1"}
    code = {}
    exec(result.details["search"]["code"], code)

    def follows(x):
        return np.isclose(code["fill_in"]({"x2": x[:, 1], "x3": x[:, 2]})["x1"], x[:, 0], rtol=1e-9)

    assert follows(np.vstack(calls)).sum() >= 77
    assert follows(cs.sample(inputs.tie(["x1"]), 16, rng=0)).all()


def test_a_value_far_from_the_centre_keeps_only_its_own_input_from_being_tied():
    result = cs.find_fixable(
        lambda x: x @ [10, 5, 0.2, 0.3, 0.35, 0.4], normal(6), at={"x3": 8}, tie=True
    )
    assert named(result, "fixable") == {"x4", "x5", "x6"}


@pytest.mark.parametrize("size", [1e-180, 1e180])
def test_the_size_of_an_input_is_of_no_account(size):
    inputs = cs.Inputs([stats.lognorm(0.3, scale=size), stats.norm(0, size), stats.norm()])
    result = cs.find_fixable(lambda x: x @ [1 / size, 0.01 / size, 1], inputs)
    assert named(result, "fixable") == {"x2"}


def test_draws_that_fail_only_in_a_tail_are_told_of():
    with pytest.warns(cs.CorrsensWarning, match="only where the model works"):
        cs.find_fixable(
            lambda x: np.where(x[:, 1] > 3, np.nan, x[:, 0]), normal(2), drop_failed=True
        )


def test_inputs_that_were_tied_before_follow_in_every_run():
    inputs = cs.Inputs.normal([0, 0, 0], [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]]).tie(["x1"])
    calls = []
    result = cs.find_fixable(lambda x: calls.append(x) or x[:, 2] + 0.01 * x[:, 0], inputs)
    x = np.vstack(calls)
    np.testing.assert_allclose(x[:, 0], x[:, 1] / 2, atol=1e-12)
    assert (named(result, "fixable"), result.settings["tied"]) == ({"x2"}, ["x1"])


@ignoring_notes
@pytest.mark.parametrize("tie", [False, True])
@pytest.mark.parametrize("slopes", [[0.02, 0.01, 0], [0.02, 0.01, 9]])
def test_shares_sum_to_one_in_every_run_and_in_the_answer(slopes, tie):
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.dirichlet([20, 30, 50], 2000), rng.normal(size=2000)])
    calls = []
    result = cs.find_fixable(
        lambda x: calls.append(x) or x @ [*slopes, 1], cs.Inputs.from_draws(rows), tie=tie
    )
    np.testing.assert_allclose(np.vstack(calls)[:, :3].sum(axis=1), 1, rtol=1e-9)
    removed = named(result, "fixable", "tied")
    if not slopes[2]:
        assert sum(result.details["search"]["fixed"].values()) == pytest.approx(1)
    else:
        assert removed == ({"x1", "x2"} if tie else set())
