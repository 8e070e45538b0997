"""The numbers in the worked examples of the pages on mathematics are the library's own.

Each is read from its page, so that neither the text nor the library can change alone.
"""

import re

import numpy as np
import pytest
from scipy import stats
from support import ROOT

import corrsens as cs
from corrsens._inputs.inputs import joint_of
from corrsens._methods import shares
from corrsens._methods.designs import transform
from corrsens._methods.outputs.pooling import Fraction

pytestmark = pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")

CORRELATED = cs.Inputs([stats.norm()] * 2, correlation=[[1, 0.5], [0.5, 1]])
INDEPENDENT = cs.Inputs([stats.norm()] * 2)
# With so many Sobol' points, the errors are a small part of the last digit that a page prints.
MANY = 2**17


def the_sum(x):
    return 2 * x[:, 0] + x[:, 1]


def the_product(x):
    return 2 * x[:, 0] + x[:, 0] * x[:, 1]


def printed(page, passage, within=0.006):
    """The numbers that stand for each # in a passage, by default to two decimals. … skips text."""
    text = " ".join((ROOT / "docs" / f"{page}.md").read_text().split())
    pattern = re.escape(passage).replace(r"\#", r"(\d+(?:\.\d+)?)").replace("…", ".*?")
    found = re.search(pattern, text)
    assert found, f"{page}.md lacks: {passage}"
    return pytest.approx([float(number) for number in found.groups()], abs=within)


def values(result, measure, effect="plain"):
    frame = result.to_frame()
    return frame["value"][(frame["measure"] == measure) & (frame["effect"] == effect)].tolist()


def test_the_two_steps_and_their_effects():
    joint = joint_of(CORRELATED)
    a, b = (stats.norm.cdf(np.linalg.solve(joint.copula.cholesky, z)) for z in ([1, 1], [2, 0]))
    (points,) = transform.shared_points(joint, a[None], b[None])
    followed, alone = (points[pairs.after[0]] for pairs in transform.shared_pairs(joint))
    both = [*followed, *alone]
    assert both == printed("mathematics", "new point is $(#, #)$…new point is $(#, #)$")
    assert both == printed("estimators", "give the points $(#, #)$ and $(#, #)$")
    outputs = the_sum(np.array([points[0], followed, alone])).tolist()
    assert outputs == printed("mathematics", "sum is # at $A$…step it is #,…step it is #,")

    screened = cs.plan_screening(CORRELATED, 8, rng=0).run(the_sum)
    local = cs.plan_local(CORRELATED).run(the_sum)
    effects = ("correlated", "uncorrelated")
    slopes = [values(screened, "mu", effect)[0] for effect in effects]
    assert slopes == printed("mathematics", "- 3) / 1 = #$…- 3) / 1.5 = #$")
    slopes = [values(local, "derivative", effect)[0] for effect in effects]
    assert slopes == printed("estimators", "are # (correlated) and # (uncorrelated)")


def test_the_rotations():
    joint, before, after = joint_of(CORRELATED), np.array([[1.0, 1]]), np.array([[2.0, 1]])
    (points,) = transform.rotated_points(joint, before, after, stairs=False)
    for place, pairs in zip(
        ("first", "last"), transform.rotated_pairs(2, stairs=False), strict=True
    ):
        scores = [*points[pairs.before[0]], *points[pairs.after[0]]]
        assert scores == printed("estimators", f"| {place} | (#, #) | (#, #) |")


def test_the_screening_of_the_product():
    result = cs.plan_screening(INDEPENDENT, MANY, rng=0).run(the_product, bootstrap=0)
    found = [values(result, name)[1] for name in ("mu", "mu_star", "sigma", "mu_star_normalized")]
    assert found == printed(
        "mathematics", r"direction | # |…strength | # |…other inputs | # |…\sqrt{5} = #$"
    )


def test_the_indices_of_the_product():
    x = cs.sample(INDEPENDENT, 64, rng=0)
    surrogate = cs.fit_pce(INDEPENDENT, x, the_product(x))
    result = cs.plan_sobol(INDEPENDENT, MANY, rng=0).run(the_product, bootstrap=0)
    first, total = values(result, "first_order"), values(result, "total_order")
    assert [first[0], total[0], first[1], total[1]] == printed(
        "mathematics", "| $X_1$ | # | # | | $X_2$ | # | # |"
    )
    of_terms = [values(surrogate.sobol(), name)[0] for name in ("first_order", "total_order")]
    assert [*of_terms, values(surrogate.shapley(), "shapley")[0]] == printed(
        "surrogates", "alone: # for…have it: # for…evenly: # for"
    )


@pytest.mark.parametrize("index", ["first_order", "total_order"])
def test_the_indices_of_the_sum(index):
    result = cs.plan_sobol(CORRELATED, MANY, rng=0).run(the_sum, bootstrap=0)
    both = np.transpose([values(result, index, each) for each in ("correlated", "uncorrelated")])
    assert both.ravel().tolist() == printed(
        "mathematics", "| 6.25 / 7 = # | 3 / 7 = # | | $X_2$ | 4 / 7 = # | 0.75 / 7 = # |"
    )


def test_shapley_effects_learning_and_fixing_in_the_sum():
    result = cs.plan_shapley(CORRELATED, MANY // 8, rng=0).run(the_sum)
    assert values(result, "shapley") == printed("mathematics", "4.625 / 7 = # | 2.375 / 7 = #")
    left = result.learning_curve().query("learnt == 1")["remaining"].item()
    assert [100 - 100 * left, 100 * left] == printed("mathematics", "removes #%…leaves #%", 0.6)
    assert [result.variance_cutting(t).inputs for t in (0.2, 0.05)] == [("x1",), ("x1", "x2")]
    fixed = cs.plan_fixing(CORRELATED, MANY, rng=0).run(the_sum, bootstrap=0)
    assert values(fixed, "fixing_error")[1:] == printed("mathematics", "cost is 1 / 7 = #.")


def test_the_chances_to_miss_an_effect():
    for percent, within in ((10, 0.0005), (3, 0.5), (1, 0.5)):
        chance = 100 * stats.binom.pmf(0, 100, percent / 100)
        assert [chance] == printed("mathematics", f"| {percent}% of the cases | #% |", within)


def test_the_grid_the_conversion_and_the_unit_step():
    grid = cs.plan_screening(INDEPENDENT, 20, design="trajectory", rng=0).points
    assert [grid.max()] == printed("estimators", "levels end # standard deviations")
    ranked = cs.Inputs([stats.norm()] * 2, [[1, 0.5], [0.5, 1]], correlation_kind="spearman")
    assert [ranked.correlation[0, 1]] == printed("estimators", "turns 0.5 into #.", 0.0005)
    assert [1 / (stats.norm.cdf(1) - 0.5)] == printed("estimators", "= # by the unit step")


def test_the_fast_input_swings_as_often_as_is_said():
    x = cs.plan_fast(cs.Inputs([stats.uniform()] * 2), rng=0).points[:1025, 0]
    frequency = np.abs(np.fft.rfft(x - x.mean())).argmax()
    assert [frequency] == printed("estimators", "(2M) = #$ times")


def test_the_inferred_cost():
    half = Fraction(np.full((2, 1, 2), 0.5), np.ones(1))
    cost, _, high = shares.fixing_share(joint_of(CORRELATED), np.full((3, 1, 2), 0.72), half)
    assert [cost[0, 0], high[0, 0]] == printed("verdicts", "| 0.36% | #% |…16/9 | #% |")


def test_inputs_that_offset_each_other():
    inputs = cs.Inputs([stats.norm()] * 3, correlation={("x1", "x2"): 0.999})
    index, fixed = (
        plan(inputs, MANY, rng=0).run(lambda x: x @ [1, -1, 1], bootstrap=0)
        for plan in (cs.plan_sobol, cs.plan_fixing)
    )
    total = values(index, "total_order", "uncorrelated")[:1]
    assert total == printed("verdicts", "index of $X_1$ is #.", 0.0005)
    # The variance goes from 1.002 to 2. Random draws would have a standard error of 0.008.
    assert values(fixed, "variance_change")[0] == pytest.approx(2 / 1.002 - 1, abs=0.03)


def test_the_allowance_for_an_unseen_step():
    result = cs.plan_screening(INDEPENDENT, 100, rng=0).run(lambda x: 1.0 * (x[:, 0] > 0))
    high = result.fixing().query("input == 'x2'")["high"].item()
    assert [100 * high] == printed("verdicts", "that adds #%", 0.5)


def test_the_regression_of_the_product():
    x = cs.sample(INDEPENDENT, MANY, rng=0)
    result = cs.regression(x, the_product(x), bootstrap=0)
    found = [*values(result, "src"), result.details["y"]["r_squared"]]
    assert found == printed("given-data", r"\sqrt{5} = #$ and #.…$R^2 = #$")


@pytest.mark.parametrize(
    ("method", "options", "measure", "passage"),
    [
        (cs.delta, {}, "delta", r"so $\delta = #$"),
        (cs.pawn, {}, "pawn", "So the index is #."),
        (cs.chatterjee, {}, "chatterjee", r"On average, $\xi = #$"),
        (cs.factor_mapping, {"above": 1.5}, "smirnov", "the distance is #."),
    ],
)
def test_the_measures_of_the_coin(method, options, measure, passage):
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.integers(2, size=MANY), rng.random(MANY)])
    result = method(x, x.sum(axis=1), bootstrap=0, **options)
    # Three standard errors of at most 1 / √n, and the page's rounding.
    assert values(result, measure)[:1] == printed("given-data", passage, 3 / MANY**0.5 + 0.005)


def test_the_intervals_of_a_hundred_draws():
    plan = cs.plan_propagation(INDEPENDENT, 100, sampler="random", rng=0)
    table = plan.analyze(stats.rankdata(plan.points[:, 0])).distribution(above=100)
    table = table.set_index("statistic")
    ends = table.loc["q0.5", ["low", "high"]].tolist()
    assert ends == printed("intervals", "between draws # and #")
    assert [100 * table.loc["p>100", "high"]] == printed("intervals", "at most #%", 0.05)


def test_the_effective_count():
    counts = shares.effective_blocks(np.array([[1.0, 1, 1, 1], [10, 1, 1, 1]])).tolist()
    assert counts == printed("warnings", "1 count as #. The…1 count as #. With", 0.05)
