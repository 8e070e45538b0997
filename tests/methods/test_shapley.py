"""Shapley effects and learning curves, against closed forms and a literal version."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from closed_forms import SUM_OF_THREE as THREE
from closed_forms import chain_cases
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import (
    assert_covers,
    ignoring_notes,
    numbers,
    random_correlation,
    seeds,
    stacked,
    values,
)

import corrsens as cs
from corrsens._methods import finite_draws
from corrsens._methods.shapley import subsets
from corrsens._reports.answer import answer
from corrsens._results.learning import Step
from corrsens._store.results import load_result, save_result
from corrsens._views.result import findings_of

both = pytest.mark.parametrize("estimator", ["all_subsets", "one_pass"])


def normal_inputs(matrix, **options):
    return cs.Inputs([stats.norm()] * len(matrix), correlation=matrix, **options)


def assert_unbiased(inputs, model, truth, estimator, samples=1024):
    """The mean over 12 seeds is within 5 of its standard errors, which are small."""
    plans = (cs.plan_shapley(inputs, samples, estimator=estimator, rng=n) for n in range(12))
    found = np.array([values(plan.run(model, bootstrap=0), "shapley") for plan in plans])
    error = found.std(axis=0, ddof=1) / math.sqrt(12)
    assert np.all(np.abs(found.mean(axis=0) - truth) <= 5 * error + 1e-5)
    assert error.max() < 0.01
    assert found.sum(axis=1) == pytest.approx(1, abs=1e-12)


@given(seeds, st.integers(1, 5))
def test_the_values_are_the_mean_gains_over_all_orders(seed, k):
    worth, gains = np.random.default_rng(seed).random((2, 2**k)), np.zeros((2, k))
    for order in itertools.permutations(range(k)):
        known = 0
        for i in order:
            gains[:, i] += worth[:, known + 2**i] - worth[:, known]
            known += 2**i
    assert subsets.shapley_effects(worth) == pytest.approx(gains / math.factorial(k))


@ignoring_notes
@both
@pytest.mark.parametrize("case", [THREE, *chain_cases(5).values(), chain_cases(5, 0)["quadratic"]])
def test_the_estimates_meet_the_closed_form(case, estimator):
    assert_unbiased(case.inputs, case.model, case.effects(), estimator, 2048)


@ignoring_notes
@both
def test_ishigami_has_its_known_effects(estimator):
    f = cs.testfunctions.ishigami()
    assert_unbiased(f.inputs, f, [0.43575, 0.44241, 0.12184], estimator)


@ignoring_notes
def test_the_errors_are_below_those_of_jaxgsa_and_a_quarter_of_them_with_ten_inputs():
    def error(case, estimator, samples, most_runs):
        inputs, truth, gaps = case.inputs, case.effects(), []
        for seed in range(40):
            plan = cs.plan_shapley(inputs, samples, estimator=estimator, rng=seed)
            assert len(plan) <= most_runs
            gaps.append(values(plan.run(case.model, bootstrap=0), "shapley") - truth)
        return np.sqrt(np.mean(np.square(gaps)))

    assert error(THREE, "all_subsets", 128, 1024) < 0.007
    for case, quoted in zip(chain_cases().values(), [0.052, 0.093, 0.175], strict=True):
        assert error(case, "one_pass", 1489, 16_384) < quoted / 4


def redrawn(z, w, u, matrix):
    """The others stay, and u keeps the residual that it has in w."""
    rest = [i for i in range(len(z)) if i not in u]
    slopes = matrix[np.ix_(u, rest)] @ np.linalg.inv(matrix[np.ix_(rest, rest)])
    point = z.copy()
    point[u] = slopes @ z[rest] + (w[u] - slopes @ w[rest])
    return point


@ignoring_notes
@both
@settings(max_examples=10)
@given(seeds, st.booleans())
def test_points_and_effects_are_those_of_a_literal_version(estimator, seed, is_grouped):
    matrix = random_correlation(4, np.random.default_rng(seed))
    factors = [[0], [1, 3], [2]] if is_grouped else [[0], [1], [2], [3]]
    inputs = normal_inputs(matrix, groups={"g": ["x2", "x4"]} if is_grouped else None)
    plan = cs.plan_shapley(inputs, 6, estimator=estimator, rng=seed)

    def model(x):
        return x[..., 0] * x[..., 1] + np.sin(x[..., 2]) + x[..., 3] ** 2

    gains = np.zeros(len(factors))
    for block in plan.points.reshape(6, -1, 4):
        z, w = block[0], block[-1]
        orders = list(itertools.permutations(range(len(factors))))
        if estimator == "one_pass":
            unmoved = [np.sum(block[:, members[0]] == z[members[0]]) for members in factors]
            orders = [np.argsort(unmoved)]
        for order in orders:
            u, before = [], 0
            for factor in order:
                u = u + factors[factor]
                point = redrawn(z, w, u, matrix)
                assert np.abs(block - point).max(axis=1).min() < 1e-8
                after = (model(point) - model(z)) ** 2 / 2
                gains[factor] += after - before
                before = after
    assert values(plan.run(model), "shapley") == pytest.approx(gains / gains.sum(), abs=1e-6)


@ignoring_notes
def test_a_hundred_inputs_in_correlated_pairs_have_their_closed_form():
    """Pairs are independent of each other, so each divides its own variance."""
    rho, b = 0.8, 0.9 ** np.arange(100) * np.tile([1, 0], 50)
    inputs = normal_inputs(np.kron(np.eye(50), [[1, rho], [rho, 1]]))
    truth = np.outer(b[::2] ** 2, [1 - rho**2 / 2, rho**2 / 2]).ravel() / np.sum(b**2)
    result = cs.plan_shapley(inputs, 512, rng=0).run(lambda x: x @ b)
    assert result.settings["runs"] == 512 * 101
    # A block's gain is a step of variance 2·S times a sum of variance at most 2.
    assert np.all(np.abs(values(result, "shapley") - truth) < 5 * np.sqrt(4 * truth / 512))


@pytest.mark.parametrize(
    ("k", "rho", "chosen"),
    [(6, 0.5, "all_subsets"), (7, 0.5, "one_pass"), (4, 0, "all_subsets"), (5, 0, "one_pass")],
)
@ignoring_notes
def test_the_estimator_goes_by_the_inputs_and_is_recorded(k, rho, chosen):
    case = chain_cases(k, rho)["linear"]
    result = cs.plan_shapley(case.inputs, 8, rng=0).run(case.model)
    assert result.settings["estimator"] == chosen
    assert set(result.to_frame()["effect"]) == {"plain"}


@both
@pytest.mark.parametrize("rho", [0, 0.7])
def test_a_larger_plan_begins_with_the_smaller_one(estimator, rho):
    inputs = chain_cases(5, rho)["linear"].inputs
    small, large = (cs.plan_shapley(inputs, n, estimator=estimator, rng=1) for n in (37, 200))
    assert np.array_equal(large.points[: len(small)], small.points)


@ignoring_notes
@both
def test_the_intervals_cover_and_are_not_far_too_wide(estimator):
    case = chain_cases(4)["linear"]
    plans = (cs.plan_shapley(case.inputs, 64, estimator=estimator, rng=n) for n in range(100))
    results = [plan.run(case.model) for plan in plans]
    assert_covers(results, "shapley", case.effects())
    value, low, high = stacked(results, "shapley")
    assert np.all((high - low).mean(axis=0) < 4 * (2 * 1.96 * value.std(axis=0)))


@ignoring_notes
@both
def test_independent_discrete_inputs_have_their_shares(estimator):
    marginals = {"n": stats.poisson(3), "soil": cs.Categorical(["a", "b"], [0.5, 0.5])}
    marginals |= {"u": stats.norm(), "v": stats.norm()}
    inputs = cs.Inputs(marginals, correlation={("u", "v"): 0.5})
    truth = np.array([3, 1, 1.5, 1.5]) / 7
    assert_unbiased(inputs, lambda x: x @ [1, 2, 1, 1], truth, estimator)


def test_what_cannot_be_planned_is_refused_by_name():
    inputs = cs.Inputs({"n": stats.poisson(3), "u": stats.norm()}, correlation={("n", "u"): 0.5})
    with pytest.raises(cs.CorrsensError, match="shapley cannot condition on 'n'"):
        cs.plan_shapley(inputs)
    with pytest.raises(cs.CorrsensError, match="at most 16 inputs or groups, not 100"):
        cs.plan_shapley(normal_inputs(np.eye(100)), estimator="all_subsets")
    with pytest.raises(cs.CorrsensError, match="'one_pass'"):
        cs.plan_shapley(THREE.inputs, estimator="permutations")


def test_an_input_that_never_moved_is_not_left_unlearnt():
    inputs = cs.Inputs({"u": stats.norm(), "flood": stats.bernoulli(1e-4)})
    with pytest.warns(cs.CorrsensWarning, match="'flood' changed its value in fewer"):
        result = cs.plan_shapley(inputs, 64, rng=0).run(lambda x: x @ [1, 1000])
    assert numbers(result, "shapley")[2, 1] == np.inf
    assert result.variance_cutting(0.5).inputs == ("u", "flood")
    assert result.learning_curve().loc[0, ["inputs", "high"]].tolist() == [("u",), np.inf]


@ignoring_notes
@both
def test_a_series_weighs_its_points_by_their_variance(estimator):
    plan = cs.plan_shapley(THREE.inputs, 256, estimator=estimator, rng=0)
    y = plan.points @ np.array([[1, 0, 0], [0, 3, 0], [1, 1, 0]])
    result = plan.analyze({"T": y})
    ends = y.reshape(256, -1, 3)
    weights = np.mean((ends[:, -1] - ends[:, 0]) ** 2, axis=0)[:2]
    points = [values(result, "shapley", output=f"T[{n}]") for n in range(2)]
    assert values(result, "shapley", output="T") == pytest.approx(weights @ points / weights.sum())


@both
def test_failed_blocks_are_dropped_whole(estimator):
    plan = cs.plan_shapley(THREE.inputs, 300, estimator=estimator, rng=0)
    y = THREE.model(plan.points)
    y[len(plan) // 300 * np.arange(256, 300) + 1] = np.nan
    with pytest.warns(cs.CorrsensWarning, match="44 of 300 blocks were dropped"):
        result = plan.analyze(y, drop_failed=True)
    whole = cs.plan_shapley(THREE.inputs, 256, estimator=estimator, rng=0).run(THREE.model)
    assert numbers(result, "shapley") == pytest.approx(numbers(whole, "shapley"))


@ignoring_notes
@both
def test_a_fixed_input_is_held_and_gets_no_share(estimator):
    inputs = THREE.inputs.fix({"x2": 5})
    assert set(cs.plan_shapley(inputs, 4, estimator=estimator).points[:, 1]) == {5}
    assert_unbiased(inputs, THREE.model, [0.2, 0.8], estimator)


def test_a_table_of_draws_widens_the_intervals_and_the_curve(monkeypatch):
    frame = pd.DataFrame(cs.sample(THREE.inputs, 500, sampler="random", rng=0), columns=[*"abc"])
    plan = cs.plan_shapley(cs.Inputs.from_draws(frame), 4096, rng=0)
    wide = plan.run(THREE.model)
    monkeypatch.setattr(finite_draws, "widen_intervals", lambda *_: None)
    narrow = plan.run(THREE.model)
    factor = math.sqrt(1 + 4096 / wide.settings["effective_draws"])
    value, _, high = numbers(narrow, "shapley")
    assert numbers(wide, "shapley")[2] == pytest.approx(value + factor * (high - value), rel=1e-3)
    value, high = narrow.learning_curve().loc[0, ["remaining", "high"]]
    widened = value * (high / value) ** factor
    assert wide.learning_curve().loc[0, "high"] == pytest.approx(widened, rel=1e-3)


@ignoring_notes
def test_a_copula_that_fits_the_draws_poorly_is_named_before_any_run():
    a, noise = np.random.default_rng(0).normal(size=(2, 2000))
    inputs = cs.Inputs.from_draws(pd.DataFrame({"a": a, "b": a**2 + 0.1 * noise}))
    with pytest.warns(cs.CorrsensWarning, match="copula fits the draws of 'a', 'b' poorly"):
        cs.plan_shapley(inputs)


@both
def test_outputs_that_need_care_get_a_note(estimator):
    plan = cs.plan_shapley(THREE.inputs, 512, estimator=estimator, rng=0)
    y = THREE.model(plan.points)
    shuffled = np.random.default_rng(0).permutation(y)
    with pytest.warns(cs.CorrsensWarning):
        result = plan.analyze({"y": y, "flat": 0 * y, "wild": np.exp(2 * y), "mixed": shuffled})
    text = " ".join(result.notes)
    assert "For output 'wild', the shares of" in text
    assert "Do not trust the measures of 'mixed'" in text
    assert "'flat'" in text
    assert "'y'" not in text
    assert np.isnan(numbers(result, "shapley", output="flat")).all()
    with pytest.raises(cs.CorrsensError, match="undefined"):
        result.variance_cutting(0.5, output="flat")


@both
@pytest.mark.parametrize("bootstrap", [0, 200])
def test_there_is_a_distribution_but_no_verdict_on_fixing(estimator, bootstrap):
    plan = cs.plan_shapley(THREE.inputs, estimator=estimator, rng=0)
    result = plan.run(THREE.model, bootstrap=bootstrap)
    sd = result.distribution().set_index("statistic").loc["sd", "value"]
    assert sd == pytest.approx(math.sqrt(9.6), rel=4 / math.sqrt(2 * 2048))
    with pytest.raises(cs.CorrsensError, match=r"Shapley effects do not .* use find_fixable"):
        result.fixing()


def test_the_best_pair_need_not_hold_the_best_input():
    """x3 is a noisy measurement of y = x1 + x2."""
    matrix = np.array([[1, 0, 0.6], [0, 1, 0.6], [0.6, 0.6, 1]])
    result = cs.plan_shapley(normal_inputs(matrix), 4096, rng=0).run(lambda x: x[:, 0] + x[:, 1])
    curve = result.learning_curve()
    assert curve["inputs"].tolist() == [("x3",), ("x1", "x2"), ("x1", "x2", "x3")]
    # The ratio of two means of squares has a relative variance of at most 4 / n.
    assert curve["remaining"].tolist() == pytest.approx([0.28, 0, 0], rel=4 * 2 / 64, abs=1e-12)
    assert result.variance_cutting(0.1).inputs == ("x1", "x2")
    labels = [label.get_text() for label in result.plot("learning").axes[0].get_yticklabels()]
    assert labels == ["nothing", "x3", "x1, x2", "+ x3"]


def test_a_set_is_judged_at_the_upper_end_of_its_interval():
    result = cs.plan_shapley(THREE.inputs, 256, rng=0).run(THREE.model)
    first = result.learning_curve().iloc[0]
    assert result.variance_cutting(first["high"]) == (first["inputs"], first["high"])
    assert len(result.variance_cutting((first["remaining"] + first["high"]) / 2).inputs) == 2


def test_without_resamples_the_curve_claims_no_interval():
    result = cs.plan_shapley(THREE.inputs, rng=0).run(THREE.model, bootstrap=0)
    assert result.learning_curve()[["low", "high"]].isna().all(axis=None)
    assert "intervals" not in result.plot("learning").axes[0].get_xlabel()
    with pytest.warns(cs.CorrsensWarning, match="an estimate and no bound"):
        assert result.variance_cutting(0.05).inputs == ("x1", "x3")


def test_the_curve_takes_the_set_with_the_least_upper_bound():
    shares = np.array([[1, 0.3, 0.4, 0], [1, 0.1, 0.35, 0], [1, 0.5, 0.45, 0]])
    assert subsets.learning_curve("ab", shares)[0].inputs == ["b"]
    shares[1:] = np.nan
    assert subsets.learning_curve("ab", shares)[0].inputs == ["a"]


def test_one_pass_says_what_to_use_for_sets():
    result = cs.plan_shapley(THREE.inputs, estimator="one_pass", rng=0).run(THREE.model)
    for ask in (result.learning_curve, lambda: result.variance_cutting(0.5)):
        with pytest.raises(cs.CorrsensError, match=r"'all_subsets'.*surrogate"):
            ask()
    assert "Next: To see which inputs to learn first, use" in repr(result)


def test_a_greedy_curve_is_stored_and_says_that_it_is_not_proven_smallest(tmp_path):
    result = cs.plan_shapley(THREE.inputs, rng=0).run(THREE.model)
    sets = ["a"], ["a", "b"], ["a", "b", "c"], ["a", "b", "d", "e"]
    findings_of(result).learning["y"] = [
        Step(names, 1 / 2**n, 0, 1.5 / 2**n, is_exhaustive=n == 1)
        for n, names in enumerate(sets, start=1)
    ]
    save_result(tmp_path / "result.json", result)
    result = load_result(tmp_path / "result.json")
    assert result.learning_curve()["exhaustive"].tolist() == [True, False, False, False]
    for target, is_doubted in (0.4, False), (0.2, True):
        text = answer(findings_of(result), threshold=0.01, variance_target=target).as_text()
        assert ("Not all smaller sets were tried" in text) == is_doubted
    assert result.plot("learning").axes[0].get_yticklabels()[-1].get_text() == "+ d, e (without c)"
    with pytest.raises(cs.CorrsensError, match="the largest that was tried, of 4 inputs"):
        result.variance_cutting(0.01)
