"""How many independent draws a table is worth."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import effective_size

import corrsens as cs


def chain(n, k, phi, rng):
    """Standard normal AR(1) draws, worth n (1 - phi) / (1 + phi) independent ones for a mean."""
    return lfilter([np.sqrt(1 - phi**2)], [1, -phi], rng.normal(size=(n + 500, k)), axis=0)[500:]


def resampled(rng, k, mean, sd):
    """4,000 standard normal rows, by importance resampling from as many of another normal."""
    x = rng.normal(mean, sd, size=(4000, k))
    weights = np.exp((stats.norm.logpdf(x) - stats.norm.logpdf(x, mean, sd)).sum(axis=1))
    return x[rng.choice(4000, 4000, p=weights / weights.sum())]


def walkers(rng, steps, count):
    """Metropolis chains on a standard normal, as (steps, chains, 2)."""
    x = rng.normal(size=(steps, count, 2))
    for now in range(1, steps):
        old, new = x[now - 1], x[now - 1] + 1.7 * x[now]
        moves = 2 * np.log(rng.random(count)) < (old**2 - new**2).sum(axis=1)
        x[now] = np.where(moves[:, None], new, old)
    return x


@pytest.mark.parametrize(("k", "mean", "sd"), [(2, 0, 4), (1, 1.5, 1.2)])
def test_the_mean_of_shuffled_resampled_draws_is_covered(k, mean, sd):
    misses = 0
    for seed in range(60):
        rows = resampled(np.random.default_rng(seed), k, mean, sd)
        plan = cs.plan_propagation(cs.Inputs.from_draws(rows), len(rows), rng=0)
        found = plan.run(lambda x: x[:, 0], bootstrap=20).distribution().iloc[0]
        misses += not found["low"] <= 0 <= found["high"]
    assert misses <= stats.binom.ppf(0.999, 60, 0.05)


@pytest.mark.parametrize(
    "make",
    [
        lambda z: z,
        lambda z: z[:, :1],
        lambda z: z.round(1),
        lambda z: np.column_stack([z[:, 0], z[:, 1] > 0]),
    ],
    ids=["continuous", "one column", "rounded", "with a switch"],
)
def test_copies_add_nothing_in_any_order(make):
    rng = np.random.default_rng(0)
    rows = make(rng.normal(size=(500, 4)))
    stacked = np.tile(rows, (4, 1))
    for copied in (stacked, np.repeat(rows, 4, axis=0), rng.permutation(stacked)):
        # Where they are neighbours, it is estimated. Sokal's standard error for 8 lags is 13%.
        assert 500 / (1 + 3 * 0.13) < effective_size(copied) < 500.01


def test_copies_of_draws_far_out_cost_more_than_kishs_formula_says():
    rng = np.random.default_rng(0)
    z = np.sort(rng.normal(size=1000))
    copies = np.where(np.abs(z) > 2, 10, 1)
    rows = np.repeat(z, copies)
    squares = stats.norm.ppf((stats.rankdata(rows) - 0.5) / len(rows)) ** 2
    of_mean = len(rows) * squares.sum() / (squares @ np.repeat(copies, copies))
    assert of_mean < 0.6 * len(rows) ** 2 / (copies @ copies)
    assert effective_size(rng.permutation(rows)[:, None]) < 1.01 * of_mean


def test_a_few_draws_that_took_all_the_weight_count_as_few():
    rng = np.random.default_rng(0)
    assert effective_size(rng.normal(size=(5, 2))[rng.integers(5, size=1000)]) <= 5


def test_a_chain_given_twice_is_worth_what_it_was():
    rows = chain(20_000, 1, 0.8, np.random.default_rng(0))
    assert effective_size(np.tile(rows, (2, 1))) == pytest.approx(effective_size(rows), rel=0.05)


def test_the_stays_of_alternating_chains_are_not_counted_twice():
    x = walkers(np.random.default_rng(0), 2000, 8)
    alternating, in_turn = x.reshape(-1, 2), x.swapaxes(0, 1).reshape(-1, 2)
    # The variance of 20 batches has a standard error of 32%. Counting twice gives a factor of 4.
    assert 0.4 < effective_size(alternating) / effective_size(in_turn) < 2


INDEPENDENT = {
    "normal": lambda rng: rng.normal(size=(2000, 5)),
    "short": lambda rng: rng.normal(size=(150, 2)),
    "rounded": lambda rng: rng.normal(size=(2000, 1)).round(2),
    "two rounded": lambda rng: rng.normal(size=(2000, 2)).round(1),
    "clipped": lambda rng: rng.normal(size=(500, 2)).clip(-1, 1),
    "counts": lambda rng: rng.poisson(30, size=(2000, 2)),
    "a count and its double": lambda rng: rng.poisson(100, size=(2000, 1)) * [1, 2],
    "a fixed sum": lambda rng: rng.multinomial(30, [0.2, 0.3, 0.5], 2000),
    "rare switches": lambda rng: rng.random((1000, 15)) < 0.03,
}


@pytest.mark.parametrize("kind", INDEPENDENT)
def test_independent_draws_count_in_full_even_where_they_repeat_by_chance(kind):
    tables = [INDEPENDENT[kind](np.random.default_rng(seed)) for seed in range(30)]
    alarms = sum(effective_size(rows) < len(rows) for rows in tables)
    assert alarms <= stats.binom.ppf(0.999, 30, 0.03)


def test_the_note_tells_of_a_loss_only_where_there_is_one():
    def note(rows):
        (only,) = cs.plan_fixing(cs.Inputs.from_draws(rows), rng=0).run(lambda x: x @ [1, 1]).notes
        return only

    rows = np.random.default_rng(0).normal(size=(1000, 2))
    assert note(rows).startswith("The 1,000 draws seem independent")
    assert "2,000 draws, of which 1,000 repeat another, are worth about 1,000" in note(
        np.tile(rows, (2, 1))
    )


def test_chains_of_unequal_spread_are_worth_little():
    rows = np.random.default_rng(0).normal(size=(2000, 1)) * np.repeat([1, 3], 1000)[:, None]
    # For the spread they are two values, which disagree.
    assert effective_size(rows) < 50


@pytest.mark.parametrize("phi", [0.1, 0.5])
def test_a_slight_autocorrelation_counts(phi):
    n = 50_000
    # Sokal's standard error for a window of 10 lags is 3%.
    expected = pytest.approx(n * (1 - phi) / (1 + phi), rel=4 * 0.03)
    assert effective_size(chain(n, 1, phi, np.random.default_rng(0))) == expected


def test_two_chains_that_alternate_count_as_if_they_followed_each_other():
    rows = chain(25_000, 2, 0.3, np.random.default_rng(0)).reshape(-1, 1)
    assert effective_size(rows) == pytest.approx(50_000 * 0.7 / 1.3, rel=4 * 0.03)


def test_no_chain_is_worth_more_than_its_rows():
    assert effective_size(chain(2000, 1, -0.1, np.random.default_rng(0))) <= 2000


def test_two_rare_values_that_are_neighbours_prove_no_autocorrelation():
    switch = np.isin(np.arange(1000), [100, 300, 500, 501, 900])
    assert effective_size(switch[:, None]) == 1000


@pytest.mark.parametrize("transform", [np.log, np.sqrt, np.reciprocal])
def test_independent_counts_are_no_copies_on_any_scale(transform):
    counts = np.random.default_rng(0).poisson(50, (4000, 1)).astype(float)
    assert effective_size(transform(counts)) == 4000
