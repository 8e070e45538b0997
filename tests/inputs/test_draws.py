"""The distribution that is fitted to a table of draws, and what the results say where it errs."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import assert_covers, ignoring_notes

import corrsens as cs
from corrsens._inputs.inputs import joint_of, marginals_of
from corrsens._inputs.lost_correlation import lost_correlations
from corrsens._views.result import findings_of


def with_a_switch(r, seed, n=2000, phi=0.9):
    """AR(1) draws of a fair 0/1 column and a standard normal one, which are correlated at r."""
    noise = np.random.default_rng(seed).normal(size=(n + 500, 2))
    z = lfilter([np.sqrt(1 - phi**2)], [1, -phi], noise, axis=0)[500:]
    rho = r / np.sqrt(2 / np.pi)
    return np.column_stack([z[:, 0] > 0, z @ [rho, np.sqrt(1 - rho**2)]])


def taken_as_independent(r, seeds):
    found = (cs.Inputs.from_draws(with_a_switch(r, seed)) for seed in range(seeds))
    return [inputs for inputs in found if not inputs.correlation[0, 1]]


def lost_notes(result):
    return [note for note in findings_of(result).notes if note.kind == "lost_correlation"]


def first(x):
    return x[:, 0]


@pytest.mark.parametrize("r", [0.72, -0.72])
def test_a_clear_correlation_of_a_switch_is_kept_whatever_its_sign(r):
    inputs = cs.Inputs.from_draws(with_a_switch(r, 0, phi=0))
    assert inputs.correlation[0, 1] == pytest.approx(r, abs=4 / 2000**0.5)
    with pytest.raises(cs.CorrsensError, match="condition on 'x1'"):
        cs.plan_sobol(inputs)


def test_only_a_discrete_column_is_taken_for_independent():
    rows = np.column_stack([with_a_switch(0, 0), np.random.default_rng(1).normal(size=2000)])
    matrix = cs.Inputs.from_draws(rows).correlation
    assert matrix[0].tolist() == matrix[:, 0].tolist() == [1, 0, 0]
    scores = stats.norm.ppf((stats.rankdata(rows, axis=0) - 0.5) / 2000)
    assert matrix[1, 2] == pytest.approx(np.corrcoef(scores.T)[1, 2])


@ignoring_notes
@pytest.mark.parametrize("r", [0.27, -0.15])
def test_the_shares_cover_the_truth_where_a_correlation_is_taken_for_chance(r):
    tables = list(enumerate(taken_as_independent(r, 40)))
    of_sum = [
        cs.plan_sobol(inputs, 256, rng=n).run(lambda x: x @ [2, 1], bootstrap=50)
        for n, inputs in tables
    ]
    assert_covers(of_sum, "first_order", (1 + r) / 2, "correlated")
    assert_covers(of_sum, "total_order", (1 - r) / 2, "uncorrelated")
    of_second = [
        cs.plan_shapley(inputs, 256, rng=n).run(lambda x: x[:, 1], bootstrap=50)
        for n, inputs in tables
    ]
    assert_covers(of_second, "shapley", [r**2 / 2, 1 - r**2 / 2])
    assert all(len(lost_notes(result)) == 1 for result in of_sum + of_second)


def test_a_dropped_correlation_is_warned_of_before_the_runs_by_the_methods_that_drop_it():
    inputs = taken_as_independent(0.3, 5)[0]
    rows = joint_of(inputs).draws.rows
    scores = stats.norm.ppf((stats.rankdata(rows[:, 1]) - 0.5) / len(rows))
    r = np.corrcoef(rows[:, 0], scores)[0, 1]
    with pytest.warns(cs.CorrsensWarning, match=f"'x1', 'x2' are correlated by up to {r:.2f} more"):
        cs.plan_screening(inputs)
    with pytest.warns(cs.CorrsensWarning):
        assert not lost_notes(cs.plan_fixing(inputs, rng=0).run(first))


@ignoring_notes
@pytest.mark.parametrize(("n", "phi"), [(2000, 0.9), (200, 0)])
def test_an_independent_switch_is_seldom_warned_of_and_leaves_an_idle_input_fixable(n, phi):
    alarms = 0
    for seed in range(40):
        inputs = cs.Inputs.from_draws(with_a_switch(0, seed, n, phi))
        result = cs.plan_screening(inputs, rng=seed).run(lambda x: x[:, 1], bootstrap=20)
        alarms += any(note.warning for note in lost_notes(result))
        assert result.fixing().set_index("input")["verdict"]["x1"] == "fixable"
    assert alarms <= stats.binom.ppf(0.999, 40, 0.01)


@ignoring_notes
def test_an_output_that_hardly_varies_keeps_its_say_against_fixing():
    plan = cs.plan_sobol(cs.Inputs.from_draws(with_a_switch(0, 0)), 64, rng=0)
    once = np.arange(len(plan)) == 1
    found = plan.analyze({"a": plan.points[:, 1], "b": once}).fixing()
    assert "fixable" not in set(found["verdict"])


def test_a_dependence_on_categories_is_seen_in_any_order_of_their_labels():
    rng = np.random.default_rng(0)
    soil = rng.choice(["clay", "loam", "sand"], 20_000)
    # Too weak for a poor fit, and without a trend from clay to sand.
    z = rng.normal(size=20_000) + 0.18 * (soil == "loam")
    with pytest.warns(cs.CorrsensWarning, match="'soil', 'z' are correlated by up to 0.0[7-9]"):
        cs.plan_sobol(cs.Inputs.from_draws({"soil": soil, "z": z}), 8)


def test_what_a_switch_in_a_group_fails_to_pass_on_counts_as_lost():
    inputs = cs.Inputs.from_draws(with_a_switch(0.6, 0, phi=0), groups={"g": ["x1", "x2"]})
    joint, n = joint_of(inputs), 2**16
    of_points = np.corrcoef(joint.from_unit(np.random.default_rng(0).random((n, 2))).T)[0, 1]
    (lost,) = lost_correlations(joint.draws, joint.matrix)
    assert lost.size == pytest.approx(joint.matrix[0, 1] - of_points, abs=4 / n**0.5)
    assert lost.is_clear


def test_a_large_count_loses_none_of_its_correlation():
    z = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 4000)
    z[:, 0] = np.round(1000 * z[:, 0])
    (note,) = lost_notes(cs.plan_screening(cs.Inputs.from_draws(z), rng=0).run(first))
    assert max(note.figures) < 0.001


def test_a_fitted_marginal_has_the_quantiles_and_the_sd_of_its_draws():
    rng = np.random.default_rng(0)
    # Of unequal weights, as the draws of a chain that stays put.
    rows = np.repeat(
        np.sort(rng.normal(size=(1000, 1)), axis=0), np.arange(1000) // 250 + 1, axis=0
    )
    (marginal,) = marginals_of(cs.Inputs.from_draws(rows)).values()
    levels = np.array([0, 0.1, 0.5, 0.9, 1])
    found = marginal.from_unit(levels)
    np.testing.assert_allclose((rows <= found).mean(axis=0), levels, atol=4 / len(rows))
    assert (marginal.discrete, marginal.sd) == (False, pytest.approx(rows.std()))


def test_a_spike_makes_a_column_discrete_but_a_long_stay_of_the_chain_does_not():
    z = np.random.default_rng(0).normal(size=(500, 2))
    z[:50, 0] = 0
    z[400:] = z[400]
    assert joint_of(cs.Inputs.from_draws(z)).discrete.tolist() == [True, False]


def test_every_row_is_drawn_equally_often():
    rows = np.random.default_rng(0).normal(size=(32, 2))
    x = cs.sample(cs.Inputs.from_draws(rows), 256, rng=0)
    assert np.unique(x, axis=0, return_counts=True)[1].tolist() == [8] * 32


def test_a_constraint_names_inputs_of_either_sign_and_no_others():
    z = np.random.default_rng(0).normal(size=(1000, 3))
    rows = np.column_stack([z, z[:, 0] - z[:, 1]])
    assert joint_of(cs.Inputs.from_draws(rows)).draws.constrained().tolist() == [1, 1, 0, 1]


def test_a_discrete_column_keeps_the_frequencies_of_its_values():
    column = np.repeat([0, 1, 5], [70, 20, 10])
    (marginal,) = marginals_of(cs.Inputs.from_draws({"n": column})).values()
    np.testing.assert_array_equal(marginal.from_unit((np.arange(100) + 0.5) / 100), column)


def misfits(rows):
    joint = joint_of(cs.Inputs.from_draws(rows))
    return joint.draws.misfits(joint.precision).tolist()


def test_a_dependence_of_sizes_alone_is_a_poor_fit():
    z = np.random.default_rng(0).normal(size=(2000, 3))
    z[:, 1] *= z[:, 0]
    assert misfits(z) == [True, True, False]


def test_the_wandering_of_a_slow_chain_is_no_poor_fit():
    for seed in range(10):
        noise = np.random.default_rng(seed).normal(size=(2000, 3))
        assert not any(misfits(lfilter([1], [1, -0.98], noise, axis=0)))


@pytest.mark.parametrize(
    ("name", "is_sure"), [("is_weight", True), ("lw", True), ("wt", False), ("count", False)]
)
def test_weights_are_refused_or_doubted_under_other_names_too(name, is_sure):
    a = np.random.default_rng(0).normal(size=100)
    said = pytest.raises(cs.CorrsensError) if is_sure else pytest.warns(cs.CorrsensWarning)
    with said as found:
        cs.Inputs.from_draws({"a": a, name: np.exp(-(a**2))}, columns=["a"])
    assert repr(name) in str(found.value if is_sure else found[0].message)


@pytest.mark.parametrize("name", ["logl", "log_likelihood", "lnlike"])
def test_the_rising_likelihood_of_nested_sampling_is_refused(name):
    a = np.linspace(3, 0, 100)
    with pytest.raises(cs.CorrsensError, match="nested sampling"):
        cs.Inputs.from_draws({"a": a, name: -(a**2)}, columns=["a"])
