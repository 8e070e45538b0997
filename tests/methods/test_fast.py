import numpy as np
import pytest
from SALib.analyze import fast
from scipy import stats
from support import (
    THESIS_R,
    assert_as_wide,
    assert_covers,
    ignoring_notes,
    numbers,
    stacked,
    values,
)

import corrsens as cs

ISHIGAMI = cs.testfunctions.ishigami()


@pytest.mark.filterwarnings("ignore:FAST confidence intervals")
def test_the_indices_are_salibs_on_the_same_outputs():
    plan = cs.plan_fast(ISHIGAMI.inputs, 1025, rng=0)
    y = ISHIGAMI(plan.points)
    ours, theirs = (
        plan.analyze(y),
        fast.analyze({"num_vars": 3, "names": list("abc")}, y, num_resamples=2),
    )
    np.testing.assert_allclose(values(ours, "first_order"), theirs["S1"], atol=1e-10)
    np.testing.assert_allclose(values(ours, "total_order"), theirs["ST"], atol=1e-10)


@pytest.mark.parametrize("samples", [257, 1025, 4097])
def test_the_intervals_cover_on_ishigami(samples):
    results = [cs.plan_fast(ISHIGAMI.inputs, samples, rng=seed).run(ISHIGAMI) for seed in range(20)]
    for measure in ("first_order", "total_order"):
        assert_covers(results, measure, ISHIGAMI.exact["plain", measure])


def test_an_unbounded_input_is_warned_of_and_the_intervals_allow_for_it():
    inputs = cs.Inputs([stats.uniform(), stats.norm(), stats.uniform()])
    plans = (cs.plan_fast(inputs, 4097, rng=seed) for seed in range(20))
    with pytest.warns(cs.CorrsensWarning, match="4 harmonics miss.*'x2'"):
        results = [plan.run(lambda x: x[:, 0] + x[:, 1] ** 2) for plan in plans]
    assert_covers(results, "total_order", [0.04, 0.96, 0])
    assert all(numbers(result, "first_order")[2, 1] > 0.96 for result in results)


def test_no_two_inputs_share_a_frequency_even_in_the_smallest_sample():
    inputs = cs.testfunctions.sobol_g_star().inputs
    assert all(len(set(row)) == 10 for row in cs.plan_fast(inputs, 641, rng=0)._design["frequency"])
    with pytest.raises(cs.CorrsensError, match=r"640 samples are too few.*at least 641"):
        cs.plan_fast(inputs, 640)


def test_correlated_inputs_are_sent_to_the_method_that_takes_them():
    with pytest.raises(cs.CorrsensError, match=r"assumes independent inputs.*plan_sobol"):
        cs.plan_fast(cs.testfunctions.linear(correlation=THESIS_R).inputs)


@ignoring_notes
def test_a_failed_run_costs_only_the_input_whose_curve_it_is_on():
    plan = cs.plan_fast(ISHIGAMI.inputs, 257, rng=0)
    y = ISHIGAMI(plan.points)
    whole = values(plan.analyze(y), "total_order")
    y[300] = np.nan
    np.testing.assert_allclose(
        values(plan.analyze(y, drop_failed=True), "total_order"), whole * [1, np.nan, 1]
    )


def independent_run_errors(runs):
    """The standard errors of Ishigami's indices, as shares that known conditional means explain."""
    x = np.random.default_rng(0).uniform(-np.pi, np.pi, (400, 512, 3))
    sine, y, fourth = np.sin(x[..., 0]), ISHIGAMI(x), np.pi**4 / 5
    parts = {1: sine * (1 + fourth / 10), 2: 7 * np.sin(x[..., 1]) ** 2 - 3.5}
    parts[13] = sine * (x[..., 2] ** 4 - fourth) / 10
    residuals = {
        "first_order": [parts[2] + parts[13], parts[1] + parts[13]],
        "total_order": [parts[1] + parts[13], parts[2], parts[13]],
    }
    return {
        measure: np.std(np.var(found, axis=2) / y.var(axis=1), axis=1) * (512 / runs) ** 0.5
        for measure, found in residuals.items()
    }


def test_the_intervals_are_those_of_independent_runs_widened_by_what_is_cut_off():
    results = [cs.plan_fast(ISHIGAMI.inputs, 4097, rng=seed).run(ISHIGAMI) for seed in range(10)]
    for measure, error in independent_run_errors(4097).items():
        value, low, high = (ends[:, : len(error)] for ends in stacked(results, measure))
        reach = stats.norm.ppf(0.975) * error
        assert_as_wide(value - low, reach)
        missed = ISHIGAMI.exact["plain", measure][: len(error)] - value.mean(axis=0)
        assert_as_wide(high - value, reach + missed * (measure == "first_order"))
    # x3 has no first-order effect. White noise would put 8 / N of V on its four harmonics.
    _, low, high = stacked(results, "first_order")
    assert (high - low)[:, 2].max() < 8 / 4097


@pytest.mark.parametrize(
    ("k", "samples", "frequencies"),
    [
        (3, 257, [32, 3, 4]),
        (6, 4097, [512, 17, 18, 22, 21, 10]),
        (10, 4097, [512, 24, 23, 33, 29, 7, 32, 27, 35, 18]),
        (12, 16385, [2048, 53, 52, 75, 76, 67, 61, 72, 65, 56, 21, 79]),
    ],
)
def test_the_frequencies_are_those_that_stored_runs_were_made_with(k, samples, frequencies):
    plan = cs.plan_fast(cs.Inputs([stats.uniform()] * k), samples, rng=0)
    assert plan._design["frequency"][0].tolist() == frequencies
