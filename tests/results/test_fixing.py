"""Verdicts against the true cost of fixing, and those that follow from a search."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ignoring_notes

import corrsens as cs

pytestmark = ignoring_notes
every_plan = pytest.mark.parametrize("plan", [cs.plan_screening, cs.plan_sobol])


def verdicts(result, *arguments):
    return result.fixing(*arguments).set_index("input")["verdict"].to_dict()


def chain(k, rho, names=None):
    places = np.arange(k)
    return cs.Inputs.normal(np.zeros(k), rho ** np.abs(places[:, None] - places), names=names)


@every_plan
@pytest.mark.parametrize(
    ("rho", "model"),
    [
        (0.95, lambda x: x[:, 2] + 4 * np.maximum(0, x[:, 0] - x[:, 1] - 1)),  # x1 costs 1.2
        (0.99, lambda x: x[:, 2] + 0.2 * (x[:, 0] - x[:, 1]) ** 3),  # x1 costs 0.6
    ],
)
def test_no_input_is_fixable_whose_fixing_leaves_the_runs(plan, rho, model):
    inputs = cs.Inputs([stats.norm()] * 4, [[1, rho, 0, 0], [rho, 1, 0, 0], *np.eye(4)[2:]])
    for seed in range(20):
        result = plan(inputs, 100, rng=seed).run(model)
        assert [name for name, word in verdicts(result).items() if word == "fixable"] == ["x4"]
    notes = " ".join(result.fixing().attrs["notes"])
    assert "where no run has been" in notes
    assert "All changes were zero when" in notes
    assert "find_fixable" in notes


@every_plan
@pytest.mark.parametrize(("rho", "verdict"), [(0.5, "fixable"), (0.9, "undecided")])
def test_neither_a_neighbour_nor_noise_makes_an_idle_input_matter(plan, rho, verdict):
    noise = np.random.default_rng(0)
    # Two runs differ by noise with a mean square of 0.4% of the variance.
    result = plan(chain(8, rho), 512, rng=0).run(lambda x: noise.normal(x[:, 0], 0.045))
    assert verdicts(result) == {"x1": "matters", **{f"x{i}": verdict for i in range(2, 9)}}
    assert result.fixing()["share"][1:].max() < 0.004


def test_a_share_above_the_whole_variance_is_true_and_explained():
    frame = cs.plan_sobol(chain(2, 0.99), 4096, rng=0).run(lambda x: x[:, 0] - x[:, 1]).fixing()
    assert frame["low"][0] < 1 / 0.02 < 1.1 * frame["share"][0]
    assert "offset each other" in " ".join(repr(frame).split())


@pytest.mark.parametrize("length", [5, 50, 90])
def test_the_printed_frame_has_every_name_with_its_verdict(length):
    names = [f"p{i}".ljust(length, "_") for i in range(200)]
    frame = cs.plan_screening(chain(200, 0.1, names), 8, rng=0).run(lambda x: x[:, 0]).fixing()
    lines = str(frame).splitlines()[1:201]
    assert isinstance(frame, pd.DataFrame)
    assert [line.split()[1:3] for line in lines] == frame[["input", "verdict"]].values.tolist()
    assert length > 60 or max(map(len, lines)) <= 80


def test_a_search_answers_for_its_own_threshold_and_truly_for_another():
    f = cs.testfunctions.linear([1, 0.15, 0.01])  # x2 costs 2.2%
    result = cs.find_fixable(f, f.inputs, threshold=0.1)
    assert verdicts(result) == {"x1": "matters", "x2": "fixable", "x3": "fixable"}
    assert verdicts(result, 0.2) == verdicts(result)
    assert "fixable" not in verdicts(result, 0.01).values()


def test_a_group_in_the_verified_set_is_fixable():
    inputs = cs.Inputs([stats.norm()] * 3, groups={"g": ["x2", "x3"]})
    result = cs.find_fixable(lambda x: x @ [1, 0.01, 0.01], inputs)
    assert verdicts(result) == {"x1": "matters", "g": "fixable"}
