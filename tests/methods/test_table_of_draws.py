"""A table of draws as the inputs' distribution."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from support import assert_as_wide, assert_covers, assert_near, effective_size, ignoring_notes

import corrsens as cs


def chain(n, k, phi, seed):
    """Standard normal AR(1) draws, worth n (1 - phi) / (1 + phi) independent ones for a mean."""
    noise = np.random.default_rng(seed).normal(size=(n + 500, k))
    return lfilter([np.sqrt(1 - phi**2)], [1, -phi], noise, axis=0)[500:]


def test_points_are_rows_even_where_no_copula_exists():
    a = np.random.default_rng(0).beta(2, 3, 1000)
    rows = np.column_stack([a, 1 - a, chain(1000, 1, 0, 1)])
    inputs = cs.Inputs.from_draws(rows)
    known, calls = set(map(tuple, rows)), []
    assert set(map(tuple, cs.plan_propagation(inputs, 256, rng=0).points)) <= known
    with pytest.warns(cs.CorrsensWarning, match="obey a constraint"):
        assert set(map(tuple, cs.plan_fixing(inputs, 64, rng=0).points[::4])) <= known
    result = cs.find_fixable(lambda x: calls.append(x) or x.sum(axis=1), inputs)
    assert sorted(result.fixing().query("verdict == 'fixable'")["input"]) == ["x1", "x2"]
    assert any("hold for these draws" in note for note in result.notes)
    with pytest.raises(cs.CorrsensError, match=r"one of 'x1', 'x2' follows.*find_fixable"):
        cs.plan_sobol(inputs)


def test_fixing_a_column_keeps_the_rows_of_the_others():
    rows = chain(100, 3, 0, 0)
    x = cs.sample(cs.Inputs.from_draws(rows).fix({"x1": 9}), 32, rng=0)
    assert (x[:, 0] == 9).all()
    assert set(map(tuple, x[:, 1:])) <= set(map(tuple, rows[:, 1:]))


def test_columns_are_constant_whole_or_categorical_as_their_draws_are():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"z": rng.normal(size=500), "c": 2.5, "n": rng.poisson(3, 500)})
    frame["soil"] = rng.choice(["clay", "sand"], 500)
    with pytest.warns(cs.CorrsensWarning, match="c = 2.5"):
        inputs = cs.Inputs.from_draws(frame)
    inputs.fix({"z": 0.5, "c": 0.5, "soil": "sand"})
    with pytest.raises(cs.CorrsensError, match="whole number"):
        inputs.fix({"n": 0.5})
    assert set(cs.plan_screening(inputs, rng=0).points[:, 2]) <= set(frame["n"])
    with pytest.raises(cs.CorrsensError, match="condition on 'n'"):
        cs.plan_screening(cs.Inputs.from_draws({"n": frame["n"], "z": frame["z"] + frame["n"]}))


def test_the_fitted_copula_gives_the_indices_of_normal_draws():
    n, rng = 2**14, np.random.default_rng(0)
    rows = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], n)
    result = cs.plan_sobol(cs.Inputs.from_draws(rows), n, rng=0).run(lambda x: x.sum(axis=1))
    for effect, share in (("correlated", 0.8), ("uncorrelated", 0.2)):
        assert_near(result, "total_order", share, 2 * share * (2 / n) ** 0.5, effect)


def unlike_a_copula(kind):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(2000, 2))
    if kind == "curved":
        z[:, 1] += z[:, 0] ** 2
    elif kind == "funnel":
        z[:, 1] *= np.exp(z[:, 0] / 2)
    elif kind == "modes":
        z += 5 * rng.integers(2, size=(2000, 1))
    elif kind == "bounded sum":
        z = rng.dirichlet([1, 1, 1], 2000)[:, :2]
    return np.column_stack([z, rng.normal(size=2000)])


@pytest.mark.parametrize("kind", ["curved", "funnel", "modes", "bounded sum"])
def test_a_poor_fit_is_named_before_the_runs_and_in_the_result(kind):
    inputs = cs.Inputs.from_draws(unlike_a_copula(kind))
    with pytest.warns(cs.CorrsensWarning, match="draws of 'x1', 'x2' poorly"):
        plan = cs.plan_screening(inputs, rng=0)
    with pytest.warns(cs.CorrsensWarning, match="draws of 'x1', 'x2' poorly"):
        plan.run(lambda x: x[:, 2])


def test_shares_that_sum_to_1_are_named_as_a_constraint():
    shares = np.random.default_rng(0).dirichlet([20, 30, 50], 1000).round(4)
    with pytest.warns(cs.CorrsensWarning, match="'x1', 'x2', 'x3' obey a constraint"):
        cs.plan_sobol(cs.Inputs.from_draws(shares), 8, rng=0)


def copula_warnings(rows):
    """What a method that takes the fitted copula says of it, before any run."""
    with warnings.catch_warnings(record=True, action="always") as said:
        cs.plan_sobol(cs.Inputs.from_draws(rows), 16, rng=0)
    return [str(each.message) for each in said]


@pytest.mark.parametrize("phi", [0, 0.9])
def test_a_gaussian_copula_raises_no_alarm(phi):
    for seed in range(10):
        rows = np.exp(chain(2000, 4, phi, seed) @ np.triu(np.ones((4, 4))) / 2)
        assert not copula_warnings(rows)


def test_the_effective_size_is_that_of_the_slowest_direction():
    n, slow = 100_000, chain(100_000, 1, 0.9, 0)[:, 0]
    fast = 10 * chain(n, 1, 0, 1)[:, 0]
    # Sokal's standard error for a window of 60 lags is 5%.
    assert effective_size(np.column_stack([fast + slow, fast])) == pytest.approx(n / 19, rel=0.2)
    assert effective_size(fast[:, None]) == pytest.approx(n, rel=0.2)


def test_chains_that_disagree_or_alternate_are_worth_little():
    assert effective_size(chain(2000, 1, 0, 0) + np.repeat([0, 3], 1000)[:, None]) < 20
    walkers = chain(2000, 4, 0.95, 0).reshape(-1, 1)  # Worth 205.
    assert effective_size(walkers) < 800


@ignoring_notes
def test_intervals_hold_the_truth_behind_an_autocorrelated_chain():
    results = [
        cs.plan_fixing(cs.Inputs.from_draws(chain(2000, 2, 0.9, seed)), 1024, rng=seed).run(
            lambda x: 2 * x[:, 0] + x[:, 1], bootstrap=50
        )
        for seed in range(100)
    ]
    assert_covers(results, "fixing_error", [0.8, 0.2])


@ignoring_notes
def test_the_distribution_allows_for_an_autocorrelated_chain():
    truth, covered = pd.Series({"mean": 0, "sd": 1, "q0.5": 0, "p>0": 0.5}), []
    for seed in range(100):
        plan = cs.plan_propagation(cs.Inputs.from_draws(chain(2000, 1, 0.9, seed)), rng=seed)
        frame = plan.run(lambda x: x[:, 0], bootstrap=50).distribution(above=0)
        frame = frame.set_index("statistic").loc[truth.index]
        covered.append((frame["low"] <= truth) & (truth <= frame["high"]))
    assert (np.mean(covered, axis=0) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 100)).all()


def test_a_long_table_of_draws_is_refused():
    draw = np.repeat(np.arange(30), 2)
    columns = {"chain": np.zeros(60), "draw": draw, "theta": np.sin(np.arange(60))}
    with pytest.raises(cs.CorrsensError, match="same chain and draw"):
        cs.Inputs.from_draws(columns, columns=["theta"])


def test_a_column_that_seems_no_input_is_named():
    with pytest.warns(cs.CorrsensWarning, match="counts the rows"):
        cs.Inputs.from_draws({"theta": np.sin(np.arange(60)), "rep": np.arange(60)})


@pytest.mark.parametrize(("rho", "count"), [(0.9, 0), (0.999, 1)])
def test_too_few_draws_for_a_close_tie_are_told_from_a_poor_copula(rho, count):
    for seed in range(10):
        rows = np.random.default_rng(seed).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 300)
        said = copula_warnings(rows)
        assert len(said) == count
        assert all("too few for how closely" in text for text in said)


@ignoring_notes
@pytest.mark.parametrize("phi", [0, 0.8])
def test_a_propagation_of_the_tables_size_runs_each_row_once_and_has_only_its_error(phi):
    n, widths = 1000, []
    for seed in range(20):
        rows = chain(n, 2, phi, seed)
        plan = cs.plan_propagation(cs.Inputs.from_draws(rows), n, rng=seed)
        np.testing.assert_array_equal(plan.points, rows)
        mean = plan.run(lambda x: x[:, 0]).distribution().iloc[0]
        assert mean["value"] == pytest.approx(rows[:, 0].mean())
        widths.append([mean["high"] - mean["low"]])
    assert_as_wide(widths, 2 * 1.96 * np.sqrt((1 + phi) / (1 - phi) / n))
