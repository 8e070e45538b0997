import literal
import numpy as np
import pandas as pd
import pytest
from closed_forms import RHO, XI, normal_sample
from SALib.analyze import delta, pawn
from scipy import stats
from support import ignoring_notes, numbers, values

import corrsens as cs
from corrsens._methods.given.distributions import _delta, _region

TRUTH = {"chatterjee": XI, "cramer_von_mises": XI, "delta": np.array([0, 0.101, 0.237, 0.515])}
MEASURES = [*TRUTH, "pawn"]
PROBLEM = {"num_vars": 4, "names": list("abcd")}


def normal(n, seed=0):
    return normal_sample(n, seed)


@pytest.mark.parametrize(
    ("name", "goal"), [("chatterjee", 0.02), ("cramer_von_mises", 0.02), ("delta", 0.03)]
)
def test_bivariate_normals_have_their_reference_values(name, goal):
    np.testing.assert_allclose(
        values(getattr(cs, name)(*normal(20_000), bootstrap=0), name), TRUTH[name], atol=goal
    )


def test_delta_errs_low_and_never_high():
    found = values(cs.delta(*normal(100_000), bootstrap=0), "delta")
    # Cross-fitting can double the variance. The reference values have three decimals.
    errors = np.array([literal.delta_error(rho, 1000) * 0.02**0.5 for rho in RHO[1:]])
    np.testing.assert_array_less(found[1:], TRUTH["delta"][1:] + 4 * errors + 5e-4)


def test_without_ties_xi_and_pawn_are_their_definitions():
    x, y = normal(200)
    for name in ("chatterjee", "pawn"):
        expected = [getattr(literal, name)(column, y) for column in x.T]
        np.testing.assert_allclose(values(getattr(cs, name)(x, y, bootstrap=0), name), expected)


def test_with_ties_in_y_both_rank_measures_are_their_definitions():
    x, y = normal(60)
    y = np.round(y)
    ordered = y[np.argsort(x[:, 3])]
    r, ell = (ordered[:, None] >= y).sum(axis=1), (ordered[:, None] <= y).sum(axis=1)
    xi = 1 - 60 * np.abs(np.diff(r)).sum() / (2 * np.sum(ell * (60 - ell)))
    assert values(cs.chatterjee(x, y), "chatterjee")[3] == pytest.approx(xi)
    under = ordered[:, None] <= y
    cdf, both = under.mean(axis=0), (under & np.roll(under, -1, axis=0)).mean(axis=0)
    index = np.mean(both - cdf**2) / np.mean(cdf * (1 - cdf))
    assert values(cs.cramer_von_mises(x, y), "cramer_von_mises")[3] == pytest.approx(index)


@pytest.mark.parametrize("name", MEASURES)
def test_ties_in_x_gain_nothing_from_rows_that_are_sorted_by_y(name):
    rng = np.random.default_rng(0)
    result = getattr(cs, name)(rng.integers(3, size=4000), np.sort(rng.normal(size=4000)))
    # Under independence, none of these has a standard error above 1 / sqrt(n).
    assert abs(values(result, name)[0]) < 4 / 4000**0.5


@pytest.mark.filterwarnings("ignore:.*far from all its other values")
@pytest.mark.parametrize("name", MEASURES)
def test_a_monotone_transformation_or_an_outlier_changes_nothing(name):
    x, y = normal(500)
    wild = np.exp(3 * y)
    wild[wild.argmax()] = 1e300
    np.testing.assert_array_equal(*(numbers(getattr(cs, name)(x, v), name) for v in (y, wild)))


@pytest.mark.parametrize("name", ["delta", "pawn"])
def test_distribution_measures_ignore_the_outputs_direction(name):
    x, y = normal(500)
    np.testing.assert_allclose(
        *(values(getattr(cs, name)(x, v), name) for v in (y, -y)), atol=1e-12
    )


def test_delta_has_no_bias_for_an_irrelevant_input_even_in_a_small_sample():
    rng = np.random.default_rng(0)
    found = values(cs.delta(rng.normal(size=(100, 300)), rng.normal(size=100)), "delta")
    assert abs(found.mean()) < 4 * stats.sem(found)


@pytest.mark.parametrize("name", ["delta", "pawn"])
def test_an_irrelevant_input_beats_the_noise_floor_once_in_twenty(name):
    results = [getattr(cs, name)(*normal(200, seed), rng=seed, bootstrap=0) for seed in range(100)]
    beats = np.array([values(r, name) > r.details["y"]["dummy_noise_floor"] for r in results])
    assert stats.binomtest(int(beats[:, 0].sum()), 100, 0.05).pvalue > 1e-3
    assert beats[:, 3].all()


def test_pawn_is_the_kolmogorov_smirnov_distance_of_the_slices():
    x, y = normal(1000)
    y = np.round(y, 1)
    slices = np.split(y[np.argsort(x[:, 2])], 8)
    distances = [stats.ks_2samp(part, y).statistic for part in slices]
    for statistic in ("median", "mean", "max"):
        found = values(cs.pawn(x, y, slices=8, statistic=statistic), "pawn")[2]
        assert found == pytest.approx(getattr(np, statistic)(distances))


@pytest.mark.filterwarnings("ignore:.*Potential Bias Notice")
def test_pawn_and_delta_agree_with_salib():
    x, y = normal(2000)
    # SALib's slices may differ from ours by one run in 200.
    np.testing.assert_allclose(
        values(cs.pawn(x, y), "pawn"), pawn.analyze(PROBLEM, x, y)["median"], atol=1 / 200
    )
    theirs = delta.analyze(PROBLEM, x, y, num_resamples=2, seed=1, method="delta")
    # On the same runs, two estimators differ by less than they would on independent ones.
    errors = np.array([2**0.5 * literal.delta_error(rho, 2000) for rho in RHO[1:]])
    gaps = values(cs.delta(x, y), "delta") - theirs["delta_raw"]
    np.testing.assert_array_less(np.abs(gaps[1:]), 4 * errors)


def test_sobol_points_are_recognised_as_no_independent_rows():
    f = cs.testfunctions.linear()
    x = cs.sample(f.inputs, 1000, rng=0)
    with pytest.warns(cs.CorrsensWarning, match="spread too evenly"):
        cs.chatterjee(x, f(x))


@pytest.mark.parametrize("name", MEASURES)
def test_repeated_runs_are_warned_of(name):
    x, y = normal(100)
    with pytest.warns(cs.CorrsensWarning, match="runs are repeated"):
        getattr(cs, name)(np.tile(x, (2, 1)), np.tile(y, 2))


def test_the_interval_of_delta_reaches_one_for_a_function():
    x = np.random.default_rng(0).random(1000)
    assert numbers(cs.delta(x, x**2), "delta")[2, 0] >= 1


def test_factor_mapping_finds_the_ranges_that_lead_to_the_condition():
    x = np.random.default_rng(0).random((4000, 3))
    y = np.abs(x[:, 0] - 0.5) * (x[:, 1] > 0.5)
    result = cs.factor_mapping(x, y, above=0.3)
    expected = [stats.ks_2samp(column[y > 0.3], column[y <= 0.3]).statistic for column in x.T]
    np.testing.assert_allclose(values(result, "smirnov"), expected)
    ranges = result.details["y"]["ranges"]
    # The ranges end at the borders of classes that are 0.05 wide.
    np.testing.assert_allclose(ranges["x1"], [[0, 0.2], [0.8, 1]], atol=0.05)
    np.testing.assert_allclose(ranges["x2"], [[0.5, 1]], atol=0.05)
    assert ranges["x3"] == []
    with pytest.raises(cs.CorrsensError, match="0 of 4000 runs meet the condition y > 2"):
        cs.factor_mapping(x, y, above=2)


@pytest.mark.parametrize("name", MEASURES)
def test_unsound_data_get_a_message_that_names_the_cause(name):
    x, y = normal(100)
    frame, measure = pd.DataFrame(x, columns=list("abcd")), getattr(cs, name)
    cases = {
        "too few rows": (x[:5], y[:5]),
        "'c' is constant": (frame.assign(c=1.0), y),
        r"'b' has missing \(NaN\).*row 7 ": (frame.assign(b=frame["b"].drop(7)), y),
        "'high' in row 0, column 'd' is not a number": (frame.assign(d="high"), y),
        "different row labels": (frame, pd.Series(y)[::-1]),
        r"shape \(100,\)": (x, y[1:]),
    }
    for cause, arguments in cases.items():
        with pytest.raises(cs.CorrsensError, match=cause):
            measure(*arguments)


@ignoring_notes
@pytest.mark.parametrize("name", MEASURES)
def test_a_constant_output_is_undefined_and_dropped_rows_are_counted(name):
    x, _ = normal(100)
    result = getattr(cs, name)(x, [np.nan] + [1.0] * 99, drop_failed=True)
    assert np.isnan(values(result, name)).all()
    assert result.settings["dropped_blocks"] == 1
    assert "constant" in result.notes[1]


def test_a_run_on_the_bound_does_not_meet_the_condition():
    x, y = np.random.default_rng(0).random(100), np.arange(100) % 10
    assert cs.factor_mapping(x, y, above=2, below=7).details["y"]["frequency"] == 0.4


@pytest.mark.parametrize(("hits", "flagged"), [(20, False), (21, False), (22, True), (23, True)])
def test_a_range_needs_a_binomial_test_that_is_corrected_for_all_classes(hits, flagged):
    """1,000 runs make 20 classes of 50. All classes together have 240 hits."""
    counts = np.array([hits, 42 - hits, *[11] * 18])
    y = (np.arange(50) < counts[:, None]).ravel().astype(float)
    details = cs.factor_mapping(np.arange(1000.0), y, above=0.5).details["y"]
    np.testing.assert_allclose(details["profiles"]["x1"]["frequency"], counts / 50)
    assert (stats.binomtest(hits, 50, 0.24, "greater").pvalue < 0.05 / 20) == flagged
    assert any(low == 0 for low, _ in details["ranges"]["x1"]) == flagged


def test_delta_weighs_in_each_fold_the_region_of_the_others_and_has_the_delta_methods_error():
    rng = np.random.default_rng(0)
    chances = (1 + 3 * np.eye(5)) * rng.random((5, 5))
    counts = rng.multinomial(60, chances.ravel() / chances.sum(), 10).reshape(10, 5, 5)
    whole = counts.sum(axis=0)

    def weight(table, chosen_by):
        p = table / table.sum()
        return np.sum(_region(chosen_by[None])[0] * (p - np.outer(p.sum(axis=1), p.sum(axis=0))))

    crossed = np.mean([weight(fold, whole - fold) for fold in counts]) * 60 / 59
    nudged = [weight(whole + 1e-4 * cell.reshape(5, 5), whole) for cell in np.eye(25)]
    variance = whole.ravel() @ ((np.array(nudged) - weight(whole, whole)) / 1e-4) ** 2
    expected = (crossed, weight(whole, whole), np.sqrt(2 * variance))
    assert _delta(counts) == pytest.approx(expected, rel=1e-5)
