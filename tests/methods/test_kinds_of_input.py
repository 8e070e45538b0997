"""Discrete inputs and groups of correlated inputs, in each method."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats
from support import assert_near, ignoring_notes, numbers, random_correlation, values

import corrsens as cs
from corrsens._study.follow_up import fixed_entry

SOIL = cs.Categorical(["clay", "loam", "sand"], [0.2, 0.3, 0.5])
MIXED = cs.Inputs(
    {"n": stats.poisson(2), "soil": SOIL, "z": stats.norm(), "idle": stats.bernoulli(0.5)}
)
YIELDS = np.array([3.0, -2.0, 0.0])  # Their mean is 0, and their variance 3.
SHARES = np.array([2, 3, 1, 0]) / 6
LINKED = {"on": stats.bernoulli(0.5), "z": stats.norm(), "w": stats.norm()}
N = 4096
# A Jansen term, over the variance, has an sd below 2 here, as has a first-order term.
ERROR = 2 / N**0.5


def additive(x):
    return x[:, 0] + YIELDS[x[:, 1].astype(int)] + x[:, 2]


def verdicts(result):
    return result.fixing().set_index("input")["verdict"].to_dict()


@ignoring_notes
def test_sobols_indices_count_a_step_without_a_move_as_no_change():
    result = cs.plan_sobol(MIXED, N, rng=0).run(additive)
    assert_near(result, "first_order", SHARES, ERROR / 2)
    assert_near(result, "total_order", SHARES, ERROR / 2)


def test_screening_takes_quotients_only_of_moves_and_gives_verdicts():
    result = cs.plan_screening(MIXED, rng=0).run(additive)
    np.testing.assert_allclose(numbers(result, "mu"), [[1, np.nan, 1, 0]] * 3)
    np.testing.assert_allclose(values(result, "sigma"), [0, np.nan, 0, 0], atol=1e-7)
    assert verdicts(result) == dict.fromkeys(["n", "soil", "z"], "matters") | {"idle": "fixable"}


@ignoring_notes
def test_mu_and_sigma_are_those_of_the_blocks_that_moved():
    plan = cs.plan_screening(cs.Inputs([stats.poisson(2)]), 50, rng=0)
    before, after = plan.points.reshape(50, 2).T
    quotients = (before + after)[before != after]  # Those of x².
    result = plan.run(lambda x: x[:, 0] ** 2)
    assert values(result, "mu") == pytest.approx(quotients.mean())
    assert values(result, "sigma") == pytest.approx(quotients.std(ddof=1))


@pytest.mark.parametrize("plan", [cs.plan_screening, cs.plan_sobol])
@pytest.mark.parametrize(
    "rare", [stats.bernoulli(1e-4), cs.Categorical(["a", "b", "c"], [0.5, 0.4999, 1e-4])]
)
def test_an_input_that_was_hardly_tried_is_not_called_fixable(plan, rare):
    with pytest.warns(cs.CorrsensWarning) as said:
        result = plan(cs.Inputs([stats.norm(), rare]), 64, rng=0).run(lambda x: x[:, 0])
    assert any("'x2' changed its value in fewer" in str(each.message) for each in said)
    assert verdicts(result)["x2"] == "undecided"


def test_fixing_takes_labels_and_defaults_to_the_likeliest():
    for at, cost in ((None, 3 / 6), ({"soil": "clay"}, (3 + 9) / 6)):
        result = cs.plan_fixing(MIXED, N, sets={"s": ["soil"]}, at=at, rng=0).run(additive)
        assert_near(result, "fixing_error", cost, cost * ERROR)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (cs.plan_fast, "'n', 'soil', 'idle'.*sobol"),
        (cs.plan_local, "'n', 'soil', 'idle'.*screening"),
        (lambda inputs: cs.plan_screening(inputs, design="trajectory"), "'radial'"),
        (lambda inputs: cs.fit_pce(inputs, np.eye(4), np.ones(4)), "gp"),
    ],
)
def test_methods_for_continuous_inputs_name_one_that_works(make, cause):
    with pytest.raises(cs.CorrsensError, match=cause):
        make(MIXED)


@pytest.mark.parametrize(
    "make", [cs.plan_sobol, cs.plan_screening, lambda inputs: cs.fit_gp(inputs, [], [])]
)
def test_no_method_conditions_on_the_score_of_a_discrete_input(make):
    with pytest.raises(cs.CorrsensError, match=r"condition on 'on'.*find_fixable"):
        make(cs.Inputs(LINKED, {("on", "z"): 0.8}))


@ignoring_notes
def test_a_correlated_switch_needs_no_conditioning_to_be_fixed_or_in_a_closed_group():
    inputs = cs.Inputs(LINKED, {("on", "z"): 0.8}, groups={"both": ["on", "z"]})
    of_group = 0.25 + 1 + 2 * 0.8 / np.sqrt(2 * np.pi)
    share = np.array([of_group, 1]) / (of_group + 1)
    result = cs.plan_sobol(inputs, N, rng=0).run(lambda x: x.sum(axis=1))
    assert_near(result, "first_order", share, ERROR / 2, "correlated")
    result = cs.plan_fixing(inputs, N, rng=0).run(lambda x: x.sum(axis=1))
    assert_near(result, "fixing_error", share + np.array([0.25, 0]) / (of_group + 1), ERROR / 2)


def test_a_table_of_discrete_runs_is_taken_for_a_sample_of_its_inputs():
    x = cs.sample(MIXED, 96, rng=0)
    result = cs.fit_gp(MIXED, x, additive(x)).sobol(bootstrap=0)
    assert_near(result, "total_order", SHARES, ERROR / 2)
    assert len(result.distribution())


def grouped_linear():
    """b'z, with the closed forms of the correlated and the uncorrelated index of each factor."""
    matrix, b = random_correlation(5, np.random.default_rng(1)), np.array([1, -2, 1.5, 1, 0.5])
    inputs = cs.Inputs([stats.norm()] * 5, matrix, groups={"g": ["x1", "x4"], "h": ["x3", "x5"]})
    precision, full, own = np.linalg.inv(matrix), [], []
    for u in ([0, 3], [1], [2, 4]):
        block = np.ix_(u, u)
        full.append((matrix @ b)[u] @ np.linalg.solve(matrix[block], (matrix @ b)[u]))
        own.append(b[u] @ np.linalg.solve(precision[block], b[u]))
    return inputs, b, {"correlated": full, "uncorrelated": own}, b @ matrix @ b


@ignoring_notes
@pytest.mark.parametrize("method", ["sobol", "screening", "gp"])
def test_groups_of_correlated_inputs_have_both_effects(method):
    inputs, b, parts, variance = grouped_linear()
    if method == "gp":
        x = cs.sample(inputs, 48, rng=0)
        result = cs.fit_gp(inputs, x, x @ b).sobol(bootstrap=0)
    else:
        result = getattr(cs, f"plan_{method}")(inputs, N, rng=0).run(lambda x: x @ b)
    for effect, part in parts.items():
        share = np.array(part) / variance
        assert_near(result, "total_order", share, share * ERROR, effect)
        if method != "screening":
            assert_near(result, "first_order", share, np.sqrt(share) * ERROR, effect)


@ignoring_notes
def test_the_inferred_cost_of_a_group_has_the_true_one_in_its_interval():
    inputs, b, _, variance = grouped_linear()
    frame = cs.plan_screening(inputs, N, rng=0).run(lambda x: x @ b).fixing().set_index("input")
    for name, u in (("g", [0, 3]), ("h", [2, 4])):
        cost = b[u] @ inputs.correlation[np.ix_(u, u)] @ b[u] / variance
        assert frame["low"][name] < cost < frame["high"][name]


def test_the_search_fixes_a_correlated_group_that_cancels():
    inputs = cs.Inputs([stats.norm()] * 3, {("x1", "x2"): 0.9999}, groups={"pair": ["x1", "x2"]})
    result = cs.find_fixable(lambda x: x[:, 0] - x[:, 1] + x[:, 2], inputs)
    assert verdicts(result) == {"pair": "fixable", "x3": "matters"}


def test_the_rotated_scheme_refuses_correlated_groups():
    with pytest.raises(cs.CorrsensError, match="scheme 'shared'"):
        cs.plan_screening(grouped_linear()[0], scheme="rotated")


@ignoring_notes
def test_a_large_count_may_be_correlated():
    inputs = cs.Inputs([stats.poisson(1e4), stats.norm(0, 100)], {("x1", "x2"): 0.6})
    result = cs.plan_screening(inputs, N, rng=0).run(lambda x: x.sum(axis=1))
    assert_near(result, "total_order", 0.2, 0.2 * ERROR, "uncorrelated")


def test_a_fixed_category_is_written_as_its_label():
    inputs = cs.Inputs({"z": stats.norm(), "soil": SOIL, "code": cs.Categorical(["007", "010"])})
    result = cs.find_fixable(lambda x: x[:, 0], inputs.fix({"code": "010"}))
    assert fixed_entry(result).endswith('fixed:\n  code: "010"\n  soil: sand\n')


def test_inputs_with_a_category_are_ranked_by_a_measure_that_it_has():
    inputs = cs.Inputs([SOIL, stats.norm(), stats.norm()], {("x2", "x3"): 0.5})
    result = cs.plan_screening(inputs, rng=0).run(lambda x: x.sum(axis=1))
    figure = result.plot()
    assert figure.axes[0].get_xlabel().startswith("total index")
    plt.close(figure)


@pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")
@pytest.mark.parametrize("p", [0.01, 1e-5])
@pytest.mark.parametrize("kind", ["category", "boolean"])
def test_a_rare_category_is_not_overlooked(kind, p):
    marginal = cs.Categorical(["x", "y"], [1 - p, p]) if kind == "category" else stats.bernoulli(p)
    inputs = cs.Inputs({"a": stats.norm(), "c": marginal, "idle": stats.norm()})

    def model(x):  # c has half of the variance.
        return x[:, 0] + x[:, 1] / p**0.5

    verdicts = [cs.find_fixable(model, inputs, rng=n).fixing()["verdict"] for n in range(20)]
    # It is missed with a chance of 2%, so more than twice in 20 with one of 0.7%.
    assert sum(each[1] in ("fixable", "harmless alone") for each in verdicts) <= 2
    assert sum(each[2] == "fixable" for each in verdicts) >= 15
    assert cs.plan_fixing(inputs, 64, rng=0).run(model).fixing()["verdict"][1] != "fixable"


def test_an_idle_input_with_a_rare_category_is_verified_on_enough_blocks():
    inputs = cs.Inputs({"a": stats.norm(), "c": cs.Categorical(["x", "y"], [0.99, 0.01])})
    result = cs.find_fixable(lambda x: x[:, 0], inputs)
    assert result.fixing()["verdict"][1] == "fixable"
    assert result.settings["runs"] > np.log(0.02) / np.log(0.99)
