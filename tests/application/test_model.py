"""The Keane-Wolpin model, against the values of the thesis's software and a literal version."""

import runpy
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT, read_csv

EXAMPLE = ROOT / "examples/keane_wolpin"
ESTIMATES = np.array([float(row["mean"]) for row in read_csv(EXAMPLE / "estimates.csv")])
CHOICES = ("a", "b", "edu", "home")
pytestmark = pytest.mark.xdist_group("keane_wolpin")  # The model is compiled once.


@pytest.fixture(scope="module")
def model():
    return SimpleNamespace(**runpy.run_path(EXAMPLE / "model.py"))


@pytest.fixture
def simulate(model):
    return model.simulate


@pytest.fixture(scope="module")
def thesis_draws():
    return runpy.run_path(EXAMPLE / "draws.py")["thesis_draws"]


def shares(outputs, ending=""):
    return np.array([outputs[f"share_{choice}{ending}"] for choice in CHOICES])


def literal_model(p, subsidy, agents, seeds):
    """The (choice, period) shares and the values, from all four choices in every state and draw."""
    lower = np.array(
        [
            [p[17], 0, 0, 0],
            [p[21], p[18], 0, 0],
            [p[22], p[23], p[19], 0],
            [p[24], p[25], p[26], p[20]],
        ]
    )
    state = np.random.RandomState
    solving = state(state(seeds[0]).randint(100, 1000)).standard_normal((40, 500, 4)) @ lower.T
    living = state(state(seeds[1]).randint(10000, 100000)).standard_normal((40, agents, 4))

    def worths(t, s, xa, xb, in_school, e):
        later = p[0] * value(t + 1)
        a = p[1] + p[2] * s + p[3] * xa + p[4] * xa**2 + p[5] * xb + p[6] * xb**2
        b = p[7] + p[8] * s + p[9] * xb + p[10] * xb**2 + p[11] * xa + p[12] * xa**2
        edu = p[13] + (p[14] + subsidy) * (s >= 12) + p[15] * (1 - in_school)
        return np.array(
            [
                np.exp(a) * np.exp(e[:, 0]) + later[s, xa + 1, xb, 0],
                np.exp(b) * np.exp(e[:, 1]) + later[s, xa, xb + 1, 0],
                np.where(s < 20, edu + e[:, 2] + later[s + 1, xa, xb, 1], -np.inf),
                p[16] + e[:, 3] + later[s, xa, xb, 0],
            ]
        )

    @cache
    def value(t):
        table = np.zeros((22, 41, 41, 2))
        if t < 40:
            s, xa, xb, _ = np.indices(table.shape)
            states = np.argwhere((s >= 10) & (s <= 20) & (s - 10 + xa + xb <= t))
            for part in np.array_split(states, 1 + len(states) // 64):
                best = worths(t, *part.T[:, :, None], solving[t]).max(axis=0)
                table[tuple(part.T)] = best.mean(axis=1)
        return table

    taken, last, found = np.zeros((4, agents), int), np.full(agents, 2), []
    for t in range(40):
        last = worths(t, 10 + taken[2], *taken[:2], last == 2, living[t] @ lower.T).argmax(axis=0)
        taken[last, np.arange(agents)] += 1
        found.append(np.bincount(last, minlength=4) / agents)
    return np.transpose(found), np.array([value(t)[10:21] for t in range(40)])


def test_the_estimates_give_the_reference_values(simulate):
    outputs = simulate(ESTIMATES)
    without, subsidised = shares(outputs), shares(outputs, "_subsidy")
    assert outputs["schooling_gain"] == 1.5
    assert without.sum(axis=1).round(9).tolist() == [13.998, 22.686, 2.603, 0.713]
    assert (10 + subsidised[2, :39].sum()).round(9) == 14.103
    assert without[:, [0, 10, 39]].T.tolist() == [
        [0.442, 0.093, 0.453, 0.012],
        [0.416, 0.492, 0.076, 0.016],
        [0.274, 0.708, 0.000, 0.018],
    ]
    assert subsidised[:, [0, 10, 39]].T.tolist() == [
        [0.327, 0.083, 0.588, 0.002],
        [0.326, 0.533, 0.136, 0.005],
        [0.194, 0.794, 0.000, 0.012],
    ]


def test_the_first_draws_give_the_gains_of_the_thesis(simulate, thesis_draws):
    gains = [simulate(p)["schooling_gain"] for p in thesis_draws(10).to_numpy()]
    assert gains == [1.597, 1.427, 1.362, 1.364, 1.571, 1.552, 1.438, 1.675, 1.412, 1.452]


def test_more_draws_begin_with_the_same_bits_so_that_no_run_is_repeated(thesis_draws):
    for count in (1, 7, 64):
        np.testing.assert_array_equal(thesis_draws(count), thesis_draws(10_000)[:count])


def test_fifty_thousand_agents_give_the_reference_gain(simulate):
    assert round(simulate(ESTIMATES, agents=50_000)["schooling_gain"], 3) == 1.442


@pytest.mark.parametrize(
    "changes",
    [
        {},
        # A return to school pays more than staying, also late in life, and all shocks are linked.
        {0: 0.8, 13: 1000, 15: 9000, 19: 1000, 21: 0.1, 22: -900, 23: 700, 24: 800, 26: -600},
    ],
    ids=["a draw", "far away"],
)
def test_the_short_cuts_change_no_value_and_no_choice(model, thesis_draws, changes):
    p = thesis_draws(5000).to_numpy()[-1].copy()
    p[list(changes)] = list(changes.values())
    outputs = model.simulate(p, agents=3000, solution_seed=5, simulation_seed=6)
    literal, values = zip(
        *(literal_model(p, subsidy, 3000, (5, 6)) for subsidy in (0, 500)), strict=True
    )
    solved = model.solve(model.rewards_of(p), model.shocks_of(p, model.normal_draws(1, 5, 6)[0]))
    can_occur = np.array(values) != 0
    np.testing.assert_allclose(solved[:, :40][can_occur], np.array(values)[can_occur], rtol=1e-12)
    np.testing.assert_array_equal([shares(outputs), shares(outputs, "_subsidy")], literal)
    gain = literal[1][2, :39].sum() - literal[0][2, :39].sum()
    assert outputs["schooling_gain"] == pytest.approx(gain, abs=1e-12)


@pytest.mark.parametrize(
    ("place", "value", "fault"),
    [
        (3, np.nan, "27 finite"),
        (1, 800, "overflows"),
        (17, 500, "overflows"),
        (0, 1e9, "overflows"),
    ],
)
def test_parameters_that_give_no_number_are_refused(simulate, place, value, fault):
    with pytest.raises(ValueError, match=fault):
        simulate(np.where(np.arange(27) == place, value, ESTIMATES))


def test_a_wrong_number_of_parameters_is_refused(simulate):
    with pytest.raises(ValueError, match="27 finite"):
        simulate(ESTIMATES[:26])
