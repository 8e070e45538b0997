"""The measured cost of fixing, against closed forms and a literal version of its equations."""

import warnings

import numpy as np
import pytest
from closed_forms import costing
from scipy import stats

import corrsens as cs
from corrsens._methods.fixing.error import Scale, fixing_error
from corrsens._results.series import layout_of
from corrsens._views.result import estimates_of, findings_of


def normal(k, rho=0.0, mean=None, sd=1):
    """Normal inputs, of which the first two are correlated."""
    matrix, sd = np.eye(k), np.ones(k) * sd
    matrix[0, 1] = matrix[1, 0] = rho
    return cs.Inputs.normal(np.zeros(k) if mean is None else mean, matrix * np.outer(sd, sd))


def quietly(plan, model, **options):
    with warnings.catch_warnings(action="ignore", category=cs.CorrsensWarning):
        return plan.run(model, **options)


def numbers(result, measure="fixing_error", output="y"):
    return estimates_of(result, output, measure)[0].numbers


def kinds(result):
    return [note.kind for note in findings_of(result).notes]


def hinge_cost():
    """x1 at 100 leaves 2·max(0, 100 - x2), in place of a term that is almost always zero."""
    return 4 * 100 * (2 * stats.norm.sf(1) - stats.norm.pdf(1)) / 25


RARE = stats.norm.sf(2.878)
SPIKE, SPIKE_SQUARED = 201**-0.5, 401**-0.5  # E exp(-100 x²) and E exp(-200 x²)


@pytest.mark.parametrize(
    ("model", "inputs", "truth"),
    [
        (
            lambda x: x[:, 2] + 2 * np.maximum(0, x[:, 0] - x[:, 1]),
            normal(3, 0.95, [100, 110, 50], [10, 10, 5]),
            hinge_cost(),
        ),
        # With d = x1 - x2 of variance 0.02: E (d³ + x2³)² = 15 - 0.000012·15 - 0.0018 + 0.00012.
        (lambda x: x[:, 2] + 0.2 * (x[:, 0] - x[:, 1]) ** 3, normal(3, 0.99), 0.04 * 14.998),
        (
            lambda x: x[:, 1] + 0.3 * np.exp(-((x[:, 0] / 0.1) ** 2)),
            normal(2),
            0.09 * (1 - 2 * SPIKE + SPIKE_SQUARED) / (1 + 0.09 * (SPIKE_SQUARED - SPIKE**2)),
        ),
        (
            lambda x: x[:, 1] + 10 * (x[:, 0] > 2.878),
            normal(2),
            100 * RARE / (1 + 100 * RARE * (1 - RARE)),
        ),
    ],
    ids=["hinge", "cube", "spike", "rare"],
)
def test_inputs_with_a_small_total_index_cost_what_closed_forms_say(model, inputs, truth):
    plan = cs.plan_fixing(inputs, 2**17, sets={"u": ["x1"]}, rng=0)
    y, y_fixed = model(plan.points).reshape(-1, 2).T
    error = np.std((y - y_fixed) ** 2) / y.var() / 2**8.5  # As if the draws were independent.
    assert numbers(plan.run(model, bootstrap=0))[0, 0] == pytest.approx(truth, abs=4 * error)


def test_a_set_of_a_linear_model_costs_its_quadratic_form():
    b, root = np.array([1, -2, 0.5, 3]), np.random.default_rng(0).normal(size=(4, 4))
    c, u = root @ root.T, [0, 1, 3]
    plan = cs.plan_fixing(
        cs.Inputs.normal([1, 2, 3, 4], c), 2**14, sets={"u": ["x1", "x2", "x4"]}, rng=0
    )
    result, variance = plan.run(lambda x: x @ b), b @ c @ b
    # Each of two mean squares of normals has the relative standard error sqrt(2 / n).
    tolerance = 4 * np.sqrt(4 / 2**14)
    truth = b[u] @ c[np.ix_(u, u)] @ b[u] / variance
    assert numbers(result)[0, 0] == pytest.approx(truth, rel=tolerance)
    left = 1 + numbers(result, "variance_change")[0, 0]
    assert left == pytest.approx(b[2] ** 2 * c[2, 2] / variance, rel=tolerance)


@pytest.mark.parametrize(("shift", "unit"), [(0, 1), (1e9, 1), (0, 1e200), (0, 1e-200)])
def test_the_measures_are_their_definitions_in_any_unit(shift, unit):
    plan = cs.plan_fixing(normal(3, 0.5), 64, at={"x2": 1}, rng=1)
    y = np.sin(plan.points[:, 0]) * plan.points[:, 1] + plan.points[:, 2]
    result = quietly(plan, lambda x: shift + unit * y)
    y, *fixed = y.reshape(64, 4).T
    literal = {
        "fixing_error": [np.mean((y - f) ** 2) / y.var(ddof=1) for f in fixed],
        "variance_change": [f.var() / y.var() - 1 for f in fixed],
        "mean_change": [(f.mean() - y.mean()) / y.std() for f in fixed],
    }
    for measure, values in literal.items():
        assert numbers(result, measure)[0] == pytest.approx(values, abs=1e-6)


def test_a_block_is_a_draw_and_that_draw_with_each_group_at_its_values():
    marginals = {"a": stats.lognorm(1, scale=3), "b": stats.uniform(), "c": stats.norm()}
    inputs = cs.Inputs(marginals, groups={"ab": ["a", "b"]})
    points = cs.plan_fixing(inputs, 4, at={"b": 0.25}, rng=0).points
    for drawn, group, alone in points.reshape(4, 3, 3):
        assert group.tolist() == [pytest.approx(3), 0.25, drawn[2]]
        assert alone.tolist() == [*drawn[:2], 0]
    assert np.array_equal(cs.plan_fixing(inputs, 9, at={"b": 0.25}, rng=0).points[:12], points)
    with pytest.raises(cs.CorrsensError, match="only a part of the group 'ab'"):
        cs.plan_fixing(inputs, sets={"u": ["a"]})


@pytest.mark.parametrize("name", ["linear", "step in 1 of 5", "lognormal output"])
def test_the_interval_covers_on_independent_draws(name):
    model, rng, repetitions = costing(name, 0.01), np.random.default_rng(0), 2000
    x = rng.normal(size=(repetitions * 128, 2))
    y, y_fixed = (model(each).reshape(repetitions, 128) for each in (x, x * [0, 1]))
    scale = Scale(y, layout_of(tuple(map(str, range(repetitions)))))
    _, low, high = fixing_error(scale, scale.changes(y, y_fixed), 0.025)
    misses = np.sum((low > 0.01) | (high < 0.01))
    assert misses <= stats.binom.ppf(0.999, repetitions, 0.05)
    assert np.median(high / low) < 8


def test_it_does_not_vouch_in_silence():
    plan = cs.plan_fixing(normal(2), rng=0)
    with pytest.warns(cs.CorrsensWarning, match="All changes .* zero when 'x1' .* 1 of 33 cases"):
        plan.run(lambda x: x[:, 1] + 10 * (x[:, 0] > 5))
    with pytest.warns(cs.CorrsensWarning, match="a few blocks carry the cost of fixing 'x1',"):
        plan.run(lambda x: x[:, 1] + 0.1 * (x[:, 0] > 2))
    assert not plan.run(lambda x: x[:, 1] + 0.01 * x[:, 0]).notes


def test_a_constant_output_has_a_say_only_if_fixing_moves_it():
    plan = cs.plan_fixing(normal(2), rng=0)
    result = quietly(plan, lambda x: {"y": x[:, 1] + 0.01 * x[:, 0], "c": 5.0 + (x[:, 1] == 0)})
    assert np.array_equal(numbers(result, output="c")[0], [np.nan, np.inf], equal_nan=True)
    assert kinds(result) == ["constant"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"blocks": 1}, "blocks must be a whole number of at least 2"),
        ({"sets": {}}, "sets is empty"),
        ({"sets": {"u": []}}, "the set 'u' is empty"),
        ({"sets": {"u": ["x11"]}}, "did you mean 'x1'"),
        ({"sets": ["x1"]}, "as a dictionary"),
        ({"at": {"x11": 0}}, "did you mean 'x1'"),
        ({"at": {"x1": np.nan}}, "must be a finite number"),
        ({"at": {"x1": 4}}, "outside"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(cs.CorrsensError, match=message):
        cs.plan_fixing(cs.testfunctions.ishigami().inputs, **options)


@pytest.mark.parametrize("failure", [np.nan, np.inf])
def test_a_run_that_fails_only_with_a_set_fixed_counts_against_that_set(failure):
    def model(x):
        fails = (x[:, 2] > 1.5) | ((x[:, 1] == 0) & (x[:, 0] < -1))
        return np.where(fails, failure, x[:, 0])

    plan = cs.plan_fixing(cs.Inputs.normal(np.zeros(3), np.eye(3)), rng=0)
    with pytest.warns(cs.CorrsensWarning):
        result = plan.run(model, drop_failed=True)
    assert result.settings["dropped_blocks"] == np.sum(plan.points[::4, 2] > 1.5)
    rows = result.fixing().set_index("input")
    assert rows["verdict"].to_dict() == {"x1": "matters", "x2": "matters", "x3": "fixable"}
    assert rows.loc["x2", "share"] == np.inf
    assert result.to_frame().query("input == 'x2'")["value"].isna().tolist() == [False, True, True]
    assert any("With inputs fixed, the model failed" in note for note in result.notes)


def test_the_points_of_a_series_count_by_their_share_of_an_uneven_grid():
    def model(x):
        return {"y[0]": x[:, 0], "y[1]": 0.1 * x[:, 1], "y[2]": x[:, 0], "y[9]": x[:, 0]}

    plan = cs.plan_fixing(normal(2), 64, rng=0)
    first, second = plan.points[::3].T
    weights = layout_of(tuple(model(plan.points))).weights
    assert weights.max() > 2 * weights[1]
    variances = np.var([first, 0.1 * second, first, first], axis=1, ddof=1)
    cost = weights[1] * np.mean((0.1 * second) ** 2) / (weights @ variances)
    assert numbers(quietly(plan, model))[0, 1] == pytest.approx(cost)


def test_a_variance_from_further_blocks_earns_less_credit_for_moving_with_the_changes():
    n, more = 2**18, 9
    y = np.random.default_rng(0).normal(size=(1, more * n))
    scale = Scale(y, layout_of(("y",)))
    _, low, high = fixing_error(scale, scale.y[:, :n], 0.025)[:, 0]
    # The log of a normal mean square has the variance 2 / n, and the two share n terms.
    error = np.sqrt(2 / n - 2 / (more * n))
    # Its estimate has a standard error of 0.4%, and the term for an unseen change adds 1%.
    assert np.log(high / low) == pytest.approx(2 * 1.96 * error, rel=4 * 0.004 + 0.01)
