"""The search for a set to fix: what it finds, its guarantee, and its contract with a study."""

import itertools

import numpy as np
import pytest
from closed_forms import wrong_searches
from scipy import stats

import corrsens as cs
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.plan import make_plan
from corrsens._study.follow_up import fixed_entry
from corrsens._views.result import estimates_of, findings_of

pytestmark = pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")


def normal(k, rho=0.0):
    matrix = np.eye(k)
    matrix[0, 1] = matrix[1, 0] = rho
    return cs.Inputs.normal(np.zeros(k), matrix)


def verified(result):
    return findings_of(result).verified


def members(result):
    return set(verified(result).values)


def kinds(result):
    return {note.kind for note in findings_of(result).notes}


class Recorded:
    def __init__(self, model):
        self.model, self.rows = model, []

    def __call__(self, x):
        self.rows += [row.tobytes() for row in x]
        return self.model(x)


def graded(x):
    return x @ [1, 0.5, 0.06, 0.05, 0.04, 0.01]


def test_inputs_that_are_harmless_only_together_are_found():
    inputs = cs.Inputs.normal([100, 110, 50], [[100, 95, 0], [95, 100, 0], [0, 0, 25]])

    def model(x):
        return x[:, 2] + 2 * np.maximum(0, x[:, 0] - x[:, 1])

    found = [members(cs.find_fixable(model, inputs, rng=seed)) for seed in range(40)]
    assert all(each in ({"x1", "x2"}, set()) for each in found)
    assert found.count(set()) <= stats.binom.ppf(0.999, 40, 0.02)


def test_an_input_with_a_spike_at_its_median_is_fixable_only_elsewhere():
    def model(x):
        return x[:, 1] + 0.3 * np.exp(-((x[:, 0] / 0.1) ** 2))

    assert not members(cs.find_fixable(model, normal(2), 0.03))
    assert verified(cs.find_fixable(model, normal(2), 0.03, {"x1": 1})).values == {"x1": 1}


@pytest.mark.parametrize("seed", range(3))
def test_a_rare_event_is_found_on_request_and_traced_to_its_input(seed):
    def model(x):
        return x[:, 1] + 10 * (x[:, 0] > 2.878)

    result = cs.find_fixable(model, normal(30), rng=seed, rarest=0.001)
    assert members(result) == {f"x{n}" for n in range(3, 31)}
    assert not verified(result).harmless_alone
    assert verified(result).rarest <= 0.001
    assert (1 - verified(result).rarest) ** verified(result).blocks == pytest.approx(0.02)


@pytest.mark.parametrize("case", ["linear", "step in 1 of 20", "lognormal term, σ 1"])
def test_a_set_just_above_the_threshold_is_seldom_vouched_for(case):
    assert len(wrong_searches(case, 200)) <= 0.05 * 200


def test_a_tail_that_no_sample_would_show_is_found_all_the_same():
    """Half of this cost comes from one case in 30,000."""
    assert len(wrong_searches("lognormal term, σ 2", 100)) <= stats.binom.ppf(0.99, 100, 0.05)


def test_the_set_is_verified_on_draws_that_did_not_choose_it():
    calls = []
    result = cs.find_fixable(lambda x: calls.append(x) or x[:, 0] + 0.01 * x[:, 1], normal(3))
    earlier, last = np.vstack(calls[:-1]), calls[-1]
    fixed = last[~last[:, 1:].any(axis=1)]
    assert len(fixed) == verified(result).blocks
    assert not set(fixed[:, 0]) & set(earlier[:, 0])
    assert findings_of(result).draws_fixed[0] == pytest.approx(fixed[:, 0])


def test_a_cheap_input_that_does_not_fit_is_undecided():
    result = cs.find_fixable(lambda x: x[:, 0] + 0.04 * x[:, 1:].sum(axis=1), normal(13))
    # Each costs 0.157%, so six fit at most.
    counts = result.fixing()["verdict"].value_counts().to_dict()
    assert counts == {"matters": 1, "fixable": 5, "undecided": 7}


def test_a_few_blocks_give_no_input_a_clean_bill():
    result = cs.find_fixable(lambda x: x[:, 0], normal(3))
    assert estimates_of(result, "y", "fixing_error")[0].numbers[:, 1].tolist() == [0, 0, np.inf]
    assert "no_change" in kinds(result)


def test_the_set_holds_for_every_output_and_a_constant_has_no_say():
    def model(x):
        return {"a": 1e200 * x[:, 0], "b": x[:, 1] + 0.02 * x[:, 2], "c": np.full(len(x), 7)}

    result = cs.find_fixable(model, normal(4))
    assert members(result) == {"x3", "x4"}
    assert verified(result).output == "b"
    assert members(cs.find_fixable(model, normal(4), outputs=["a"])) == {"x2", "x3", "x4"}


def test_nothing_is_vouched_for_on_blocks_in_which_the_output_stands_still():
    for seed in range(30):
        assert "x1" not in members(cs.find_fixable(lambda x: x[:, 0] > 2.3, normal(3), rng=seed))
    result = cs.find_fixable(lambda x: np.ones(len(x)), normal(3))
    assert (members(result), verified(result).harmless_alone) == (set(), [])
    assert "constant" in kinds(result)


def test_noise_counts_once_for_the_whole_set():
    rng = np.random.default_rng(0)
    result = cs.find_fixable(lambda x: x[:, 0] + rng.normal(0, 0.03, len(x)), normal(12))
    assert len(members(result)) == 11


@pytest.mark.parametrize("slight", [0, 0.01])
def test_five_of_200_inputs_take_at_most_700_runs(slight):
    b, active = np.full(200, slight, dtype=float), [3, 50, 51, 120, 199]
    b[active] = [1, 2, 1, 1.5, 1]
    result = cs.find_fixable(lambda x: x @ b, normal(200))
    assert set(normal(200).names) - members(result) == {f"x{n + 1}" for n in active}
    assert result.settings["runs"] <= 700


def test_groups_are_fixed_whole_and_fixed_inputs_stay():
    inputs = cs.Inputs(
        dict.fromkeys("abcdef", stats.norm(1)), groups={"bc": ["b", "c"], "de": ["d", "e"]}
    ).fix({"a": 9})
    result = cs.find_fixable(lambda x: x[:, 0] * x[:, 1], inputs)
    assert verified(result).values == {"d": 1, "e": 1, "f": 1}
    assert [name in verified(result) for name in ("bc", "de", "f")] == [False, True, True]


def test_a_larger_budget_continues_the_same_runs_and_none_is_exceeded():
    whole = Recorded(graded)
    result = cs.find_fixable(whole, normal(6, 0.8), rng=3)
    assert result.settings["runs"] == len(whole.rows) == len(set(whole.rows))
    for budget in (1, 2, 3, 33, 50, *range(80, len(whole.rows), 60), len(whole.rows)):
        part = Recorded(graded)
        result = cs.find_fixable(part, normal(6, 0.8), max_runs=budget, rng=3)
        assert result.settings["runs"] == len(part.rows) <= budget
        assert part.rows == whole.rows[: len(part.rows)]
        is_complete = budget == len(whole.rows)
        assert verified(result).is_complete == is_complete == ("out_of_runs" not in kinds(result))
        assert len(result.fixing()) == 6


def test_a_safer_set_is_verified_while_a_larger_one_is_in_doubt():
    def model(x):  # x2 costs 0.64%, with a slope that changes its sign.
        return x[:, 0] * (1 + 0.08 * x[:, 1])

    found = set()
    for seed, budget in itertools.product(range(5), (400, 500, 600)):
        result = cs.find_fixable(model, normal(4), max_runs=budget, rng=seed)
        if not verified(result).is_complete:
            found.add(frozenset(members(result)))
    assert frozenset({"x3", "x4"}) in found


def test_every_point_is_a_row_of_the_pool_with_values_from_its_first():
    model, inputs = Recorded(graded), normal(6, 0.8)
    cs.find_fixable(model, inputs, at={"x6": 0.5}, rng=1)
    pool = make_plan(inputs, FindFixable(at={"x6": 0.5}), 1).points
    assert pool[0].tolist() == [0, 0, 0, 0, 0, 0.5]
    for point in map(np.frombuffer, model.rows):
        assert ((pool == point) | (pool[0] == point)).all(axis=1).any()
    larger = make_plan(inputs, FindFixable(at={"x6": 0.5}, rarest=0.002), 1).points
    assert np.array_equal(larger[: len(pool)], pool)


def test_a_run_that_fails_only_with_inputs_fixed_counts_against_them():
    def model(x):
        fails = (x[:, 0] > 1) | ((x[:, 1] == 0) & (x[:, 0] < -1))
        return np.where(fails, np.nan, x[:, 0])

    for seed in range(5):
        result = cs.find_fixable(model, normal(4), rng=seed, drop_failed=True)
        assert members(result) == {"x3", "x4"}
        assert not verified(result).harmless_alone
        assert verified(result).rarest <= 0.05
        assert {"dropped", "failed_when_fixed"} <= kinds(result)


def test_a_model_that_always_fails_is_given_up_after_one_round():
    with pytest.raises(cs.CorrsensError, match="failed at 24 of 24 draws"):
        cs.find_fixable(lambda x: x[:, 0] * np.nan, normal(2), drop_failed=True)


def test_an_error_keeps_all_runs():
    model = Recorded(lambda x: x[:, 0] * (1 if len(x) < 100 else np.nan))
    with pytest.raises(cs.CorrsensError, match="runs of round 3") as caught:
        cs.find_fixable(model, normal(2))
    assert [row.tobytes() for x, _ in caught.value.outputs for row in x] == model.rows
    with pytest.raises(ZeroDivisionError) as crashed:
        cs.find_fixable(lambda x: x[:, 0] * (1 / (len(x) < 100)), normal(2))
    assert [np.array_equal(x[:, 0], y) for x, y in crashed.value.outputs] == [True, True]


@pytest.mark.parametrize(
    "options",
    [
        {"threshold": 0},
        {"max_runs": 0},
        {"max_runs": 1.5},
        {"rarest": 1},
        {"tie": "no"},
        {"confidence": 95},
        {"at": {"z": 1}},
        {"outputs": ["a", "a"]},
    ],
)
def test_bad_options_cost_no_run(options):
    model = Recorded(graded)
    with pytest.raises(cs.CorrsensError, match=next(iter(options))):
        cs.find_fixable(model, normal(6), **options)
    assert not model.rows


@pytest.mark.parametrize("seed", range(4))
def test_partners_among_many_inputs_are_found(seed):
    matrix = np.eye(60)
    matrix[3, 40] = matrix[40, 3] = 0.95

    def model(x):
        return x[:, 2] + 4 * np.maximum(0, x[:, 3] - x[:, 40] - 1.2)

    result = cs.find_fixable(model, cs.Inputs.normal(np.zeros(60), matrix), rng=seed)
    assert len(members(result)) == 59
    assert "x3" not in members(result)


@pytest.mark.parametrize("seed", range(3))
def test_many_slight_inputs_that_matter_together_are_not_all_fixed(seed):
    b = np.append(1, np.full(99, 0.03))
    result = cs.find_fixable(lambda x: x @ b, normal(100), rng=seed)
    assert 0 < len(members(result)) * 0.03**2 / (b @ b) < 0.01
    assert "x1" not in members(result)


def test_fixing_idle_inputs_leaves_the_histogram_as_it_is():
    figure = cs.find_fixable(lambda x: x[:, 0], normal(3)).plot("distribution")
    free, fixed = (patch.get_data().values for patch in figure.axes[0].patches)
    assert free.tolist() == fixed.tolist()


def test_an_input_far_above_the_threshold_nearly_always_matters():
    # x2 costs 0.09 / 1.09, through a product whose squares have a long tail.
    def model(x):
        return x[:, 0] + 0.3 * x[:, 1] * x[:, 2]

    found = [cs.find_fixable(model, normal(4), rng=seed).fixing() for seed in range(60)]
    verdicts = [frame.set_index("input").loc["x2", "verdict"] for frame in found]
    assert verdicts.count("matters") >= stats.binom.ppf(0.01, 60, 0.97)


def test_the_rows_of_members_show_the_cost_of_the_set():
    def model(x):
        return {"a": x @ [1, 0.02, 0.01], "b": x @ [1, 0.002, 0.001]}

    result = cs.find_fixable(model, normal(3))
    for output, exact in [(None, 5e-4), ("a", 5e-4), ("b", 5e-6)]:
        rows = result.fixing(output=output).query("verdict == 'fixable'")
        ((_, low, high),) = rows[["share", "low", "high"]].drop_duplicates().to_numpy()
        assert len(rows) == 2
        assert low < exact < high < 10 * exact
    alone = estimates_of(result, "a", "fixing_error")[0].value
    assert alone[1] != alone[2]


def test_a_set_of_one_has_its_verification_as_its_cost_alone():
    result = cs.find_fixable(lambda x: x @ [1, 0.02], normal(2))
    value, _, high = estimates_of(result, "y", "fixing_error")[0].numbers[:, 1]
    assert (value, high) == (verified(result).cost, verified(result).bound)


def test_a_small_budget_mostly_has_a_set_to_show():
    b = np.array([1, 0.05, 0.05, 0.04, 0.04, 0.03, 0.02, 0.01])
    found = [cs.find_fixable(lambda x: x @ b, normal(8), max_runs=500, rng=n) for n in range(60)]
    assert sum(not members(result) for result in found) <= stats.binom.ppf(0.999, 60, 0.05)
    assert members(cs.find_fixable(lambda x: x @ b, normal(8), max_runs=1000, rng=1))


def test_the_answer_says_that_its_cost_adds_to_that_of_inputs_fixed_before():
    result = cs.find_fixable(graded, normal(6).fix({"x3": 0, "x4": 0}))
    remark = "on top of that of the 2 inputs already fixed"
    assert remark in str(result)
    assert remark in result.fixing().attrs["notes"][0]
    assert fixed_entry(result).startswith(f"# The cost comes {remark}")
    held = cs.Inputs.normal(np.zeros(6), np.diag([1, 1, 0, 0, 1, 1]))
    assert "on top" not in fixed_entry(cs.find_fixable(graded, held))


@pytest.mark.parametrize("budget", [1, 2, 5])
def test_a_few_failed_draws_are_no_reason_to_give_up(budget):
    result = cs.find_fixable(
        lambda x: x[:, 0] * np.nan, normal(2), max_runs=budget, drop_failed=True
    )
    assert not verified(result).is_complete
    assert "1 runs" not in str(result)


def test_a_rarest_that_needs_too_many_draws_is_named():
    with pytest.raises(cs.CorrsensError, match="rarest = 1e-08 is too small"):
        cs.find_fixable(graded, normal(6), rarest=1e-8)


def test_the_text_shows_the_inputs_that_matter_among_many():
    text = str(cs.find_fixable(lambda x: x[:, 99] + x[:, 101], normal(200)))
    rows = [line.split() for line in text.splitlines() if line.startswith("x")]
    assert {"x100", "x102"} <= {name for name, _ in rows}
    assert "-" not in {cost for _, cost in rows}


def test_a_share_is_called_above_one_only_where_that_is_clear():
    for seed in range(5):
        assert "above 1" not in str(cs.find_fixable(lambda x: x[:, 0], normal(2), rng=seed))
    assert "above 1" in str(cs.find_fixable(lambda x: x[:, 0], normal(2), at={"x1": 5}))
