import tracemalloc

import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from SALib.analyze import morris
from scipy import stats
from support import (
    ROOT,
    THESIS_R,
    assert_near,
    ignoring_notes,
    random_correlation,
    seeds,
    values,
)

import corrsens as cs
from corrsens._methods.plan import make_plan
from corrsens._methods.screening.given_trajectories import GivenTrajectories

THESIS = cs.testfunctions.linear(correlation=THESIS_R)
MIXED = cs.Inputs(
    [stats.lognorm(0.3), stats.gamma(6), stats.logistic()],
    [[1, 0.6, -0.3], [0.6, 1, 0], [-0.3, 0, 1]],
)
DESIGNS = [{}, {"scheme": "rotated"}, {"design": "trajectory"}, {"design": "radial_single_stream"}]


@given(seed=seeds, k=st.integers(1, 6), options=st.sampled_from(DESIGNS))
def test_a_linear_model_has_its_closed_form_effects(seed, k, options):
    rng = np.random.default_rng(seed)
    c, sd, matrix = rng.normal(size=k), rng.lognormal(size=k), random_correlation(k, rng)
    inputs = cs.Inputs.normal(rng.normal(size=k), matrix * np.outer(sd, sd))
    result = cs.plan_screening(inputs, 6, rng=seed, **options).run(lambda x: x @ c, bootstrap=0)
    for effect, truth in (("uncorrelated", c), ("correlated", matrix @ (c * sd) / sd)):
        for measure, expected in (("mu", truth), ("mu_star", np.abs(truth)), ("sigma", 0)):
            np.testing.assert_allclose(values(result, measure, effect), expected, atol=1e-7)


@pytest.mark.parametrize(
    ("correlation", "options", "runs"),
    [
        (THESIS_R, {}, 7),
        (THESIS_R, {"scheme": "rotated"}, 9),
        (THESIS_R, {"design": "radial_single_stream"}, 9),
        (THESIS_R, {"design": "trajectory"}, 10),
        ([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], {}, 6),
        (np.eye(3), {"scheme": "rotated"}, 4),
        (None, {}, 4),
        (None, {"design": "trajectory"}, 4),
    ],
)
def test_the_model_is_called_once_on_the_promised_number_of_points(correlation, options, runs):
    f, shapes = cs.testfunctions.linear(correlation=correlation), []
    result = cs.plan_screening(f.inputs, 5, rng=0, **options).run(
        lambda x: shapes.append(x.shape) or f(x)
    )
    assert shapes == [(5 * runs, 3)]
    effects = {"plain"} if correlation is None else {"correlated", "uncorrelated"}
    assert set(result.to_frame()["effect"]) == effects


def curved(x):
    return np.sin(x[:, 0] * x[:, 1] / 3) + np.tanh(x[:, 2]) * x[:, 0]


@ignoring_notes
def test_both_schemes_estimate_the_same_on_a_non_linear_model():
    shared, rotated = (
        cs.plan_screening(MIXED, 2**14, scheme=scheme, rng=seed).run(curved, bootstrap=0)
        for seed, scheme in enumerate(["shared", "rotated"])
    )
    blocks = literal.RadialBlocks(curved, MIXED, 64)
    for effect in ("correlated", "uncorrelated"):
        # The difference of two independent estimates has twice the variance.
        for measure, error in blocks.screening_errors(2**14 / 2, effect).items():
            assert_near(shared, measure, values(rotated, measure, effect), error, effect)


@ignoring_notes
@pytest.mark.parametrize("step", ["input", "unit"])
def test_the_measures_of_one_base_point_are_their_definitions(step):
    plan = cs.plan_screening(MIXED, 30, rng=0)
    result = plan.run(curved, step=step, bootstrap=0)
    assert result.settings["step"] == step
    x, y = plan.points.reshape(30, 7, 3), curved(plan.points).reshape(30, 7).T
    marginals = [stats.lognorm(0.3), stats.gamma(6), stats.logistic()]
    z = np.stack([stats.norm.ppf(m.cdf(x[..., i])) for i, m in enumerate(marginals)], axis=-1)
    # A unit step is that of the score which comes first, or of the residual which comes last.
    precision = np.linalg.inv([[1, 0.6, -0.3], [0.6, 1, 0], [-0.3, 0, 1]])
    residuals = z @ precision / np.sqrt(np.diag(precision))
    for effect, rows, scores in (
        ("uncorrelated", [1, 2, 3], residuals),
        ("correlated", [4, 5, 6], z),
    ):
        steps, unit_steps = (
            (v[:, rows, [0, 1, 2]] - v[:, 0]).T for v in (x, stats.norm.cdf(scores))
        )
        changes, sd = y[rows] - y[0], np.array([m.std() for m in marginals])
        expected = literal.screening_measures(changes, steps, sd, y.var())
        if step == "unit":
            raw = literal.screening_measures(changes, unit_steps, sd, y.var())
            expected |= {name: raw[name] for name in ("mu", "mu_star", "sigma")}
        for measure, truth in expected.items():
            np.testing.assert_allclose(values(result, measure, effect), truth, rtol=1e-7)


def test_the_primers_trajectories_give_the_reference_values():
    """Saltelli et al. (2008), pp. 123-127, recomputed to four decimals."""
    rows = np.loadtxt(ROOT / "config/primer-trajectories.csv", int, delimiter=",", skiprows=1)[
        :, 1:
    ]
    f = cs.testfunctions.sobol_g()
    result = make_plan(f.inputs, GivenTrajectories(blocks=4, rows=rows.tolist()), 0).run(f)
    reference = {
        "mu": [-0.0063, -0.0777, -0.1297, -0.0042, 0.0123, -0.0039],
        "mu_star": [0.0555, 0.2769, 1.7603, 1.1854, 0.0354, 0.0995],
        "sigma": [0.0644, 0.3213, 2.0489, 1.3698, 0.0414, 0.1224],
    }
    for measure, expected in reference.items():
        np.testing.assert_allclose(values(result, measure), expected, atol=5e-5)


@ignoring_notes
@pytest.mark.parametrize("groups", [None, ["g", "h", "g"]])
def test_trajectories_give_salibs_measures_on_the_same_runs(groups):
    problem = {"num_vars": 3, "names": list("abc"), "bounds": [[-3, 2]] * 3, "groups": groups}
    plan = cs.plan_screening(
        cs.Inputs.from_salib(problem), 30, design="trajectory", levels=6, rng=0
    )
    y = cs.testfunctions.ishigami()(plan.points)
    theirs = morris.analyze(problem, plan.points.copy(), y, num_levels=6, num_resamples=2)
    ours = plan.analyze(y, step="unit")
    for measure in ["mu_star"] if groups else ["mu", "mu_star", "sigma"]:
        np.testing.assert_allclose(values(ours, measure), theirs[measure])


def test_a_group_has_the_total_index_of_its_members_and_no_signed_measure():
    inputs = cs.Inputs([stats.norm()] * 3, groups={"g": ["x1", "x3"]})
    plan = cs.plan_screening(inputs, 2048, rng=0)
    result = plan.run(lambda x: x @ [1, 2, -3])
    assert len(plan) == 2048 * 3
    errors = literal.RadialBlocks(lambda x: x @ [1, 2, -3], inputs).screening_errors(2048)
    assert_near(result, "total_order", [10 / 14, 4 / 14], errors["total_order"])
    assert result.to_frame().query("measure == 'mu'")["input"].tolist() == ["x2"]


@pytest.mark.parametrize("design", ["radial", "trajectory"])
def test_normalised_effects_rank_inputs_of_unequal_spread(design):
    f = cs.testfunctions.linear([3, 2, 1], sd=[1, 2, 3])
    result = cs.plan_screening(f.inputs, 4096, design=design, rng=0).run(f)
    # Only V is random. A block's runs tell at least as much of it as one normal output, and a
    # standard deviation from r of those has the relative error 1 / √(2r). A grid has lighter tails.
    truth = np.sqrt([9 / 34, 16 / 34, 9 / 34])
    assert_near(result, "mu_star_normalized", truth, truth / np.sqrt(2 * 4096))
    assert values(result, "mu_star").argmax() == 0


def test_trajectories_give_inputs_of_equal_weight_and_other_shapes_equal_normalised_effects():
    marginals = [stats.uniform(), stats.norm(), stats.lognorm(1)]
    plan = cs.plan_screening(cs.Inputs(marginals), 4096, design="trajectory", rng=0)
    result = plan.run(lambda x: x @ [1 / m.std() for m in marginals])
    # As above: on the grid, the output has lighter tails than a normal one.
    assert_near(result, "mu_star_normalized", 3**-0.5, 3**-0.5 / np.sqrt(2 * 4096))
    assert "leaves out the outer 12.5% on each side of 'x2', 'x3'" in result.notes[0]


def test_radial_runs_give_the_total_indices_of_both_effects():
    result = cs.plan_screening(THESIS.inputs, 8192, rng=0).run(THESIS)
    blocks = literal.RadialBlocks(THESIS, THESIS.inputs)
    for effect in ("correlated", "uncorrelated"):
        error = blocks.screening_errors(8192, effect)["total_order"]
        assert_near(result, "total_order", THESIS.exact[effect, "total_order"], error, effect)


def test_the_single_stream_gives_no_total_index_since_it_would_be_wrong():
    result = cs.plan_screening(THESIS.inputs, 16, design="radial_single_stream").run(THESIS)
    assert "total_order" not in set(result.to_frame()["measure"])


@pytest.mark.parametrize("options", DESIGNS[:3])
@pytest.mark.parametrize("correlated", [False, True])
def test_the_same_seed_gives_the_same_plan_and_more_blocks_keep_the_earlier(options, correlated):
    matrix = random_correlation(20, np.random.default_rng(0)) if correlated else None
    inputs = cs.Inputs([stats.norm(), stats.lognorm(1)] * 10, matrix)
    large, other = (cs.plan_screening(inputs, 150, rng=seed, **options).points for seed in (0, 1))
    for blocks in (1, 7, 150):
        small = cs.plan_screening(inputs, blocks, rng=0, **options).points
        np.testing.assert_array_equal(small, large[: len(small)])
    assert not np.array_equal(large, other)


def test_by_default_bounded_inputs_reach_their_bounds_and_others_stop_short():
    inputs = cs.Inputs([stats.uniform(2, 3), stats.norm(), stats.expon()])
    x = cs.plan_screening(inputs, 50, design="trajectory", rng=0).points
    np.testing.assert_allclose(np.unique(x[:, 0]), [2, 3, 4, 5])
    np.testing.assert_allclose(np.unique(x[:, 1]), stats.norm.ppf([1 / 8, 1 / 3, 2 / 3, 7 / 8]))
    np.testing.assert_allclose(np.unique(x[:, 2]), stats.expon.ppf([1 / 8, 1 / 3, 2 / 3, 7 / 8]))


def test_a_step_that_rounds_to_zero_is_refused_before_any_run():
    with pytest.raises(cs.CorrsensError, match="'tight' does not move"):
        cs.plan_screening(cs.Inputs({"tight": stats.norm(1e20, 1)}), 4, rng=0)


def test_a_sigma_that_rests_on_a_few_blocks_is_warned_of():
    plan = cs.plan_screening(THESIS.inputs, 10_000, rng=0)
    with pytest.warns(cs.CorrsensWarning, match="σ of 'x1', 'x2', 'x3' rests on a few extreme"):
        plan.run(THESIS, step="unit", bootstrap=0)
    assert not plan.run(lambda x: THESIS(x) + 1e6, bootstrap=0).notes


@ignoring_notes
def test_an_input_without_a_standard_deviation_has_no_normalised_measure():
    inputs = cs.Inputs([stats.cauchy(), stats.norm()])
    result = cs.plan_screening(inputs, 16, rng=0).run(lambda x: np.tanh(x).sum(axis=1))
    assert np.isnan(values(result, "mu_star_normalized")).tolist() == [True, False]
    assert "'x1' are undefined" in result.notes[-1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"design": "spiral"}, "'radial', 'trajectory'"),
        ({"design": "trajectory", "levels": 5}, "levels must be even"),
        ({"design": "trajectory", "numeric_zero": 0.5}, r"numeric_zero.*\(0, 0.5\)"),
        ({"design": "trajectory", "scheme": "shared"}, "only to radial"),
        ({"design": "trajectory", "candidates": 3}, "candidates"),
        ({"levels": 4}, "levels applies only"),
        ({"blocks": 0}, "blocks"),
        ({"rng": -1}, "rng"),
    ],
)
def test_unsound_options_are_refused(options, cause):
    with pytest.raises(cs.CorrsensError, match=cause):
        cs.plan_screening(THESIS.inputs, **options)


@pytest.mark.parametrize("options", DESIGNS[:3])
def test_a_large_plan_needs_at_most_twice_the_memory_of_its_points(options):
    marginals = [stats.norm(), stats.uniform()] * 50
    inputs = cs.Inputs(marginals, random_correlation(100, np.random.default_rng(0)))
    tracemalloc.start()
    plan = cs.plan_screening(inputs, 1000, rng=0, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * plan.points.nbytes


def test_a_run_that_fails_for_one_of_two_outputs_is_named_and_costs_its_block():
    f = cs.testfunctions.linear()
    plan = cs.plan_screening(f.inputs, 6, rng=0)
    y = np.column_stack([f(plan.points)] * 2)
    y[9, 1] = np.nan
    with pytest.raises(cs.CorrsensError, match=r"in run 9 \(counted from 0\).* 1 affected of 6"):
        plan.analyze(y)


def test_sigma_divides_by_the_blocks_less_ddof():
    f = cs.testfunctions.modified_morris()
    plan = cs.plan_screening(f.inputs, 5, rng=0)
    thesis, default = (values(plan.run(f, ddof=ddof), "sigma") for ddof in (0, 1))
    np.testing.assert_allclose(thesis, default * np.sqrt(4 / 5))
