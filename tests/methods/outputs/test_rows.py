import warnings

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import ignoring_notes

import corrsens as cs

N = 400
NORMAL = cs.Inputs([stats.norm()] * 3)
MEASURES = {
    "chatterjee": cs.chatterjee,
    "cramer_von_mises": cs.cramer_von_mises,
    "delta": cs.delta,
    "pawn": cs.pawn,
    "factor_mapping": lambda x, y: cs.factor_mapping(x, y, above=np.median(y)),
    "pce": lambda x, y: cs.fit_pce(NORMAL, x, y, max_degree=2).sobol(),
}


def correlated(rng, rho):
    return rng.normal(size=(N, 3)) * (1 - rho) ** 0.5 + rng.normal(size=(N, 1)) * rho**0.5


def chain(rng, rho=0.98):
    return lfilter([(1 - rho**2) ** 0.5], [1, -rho], rng.normal(size=(N + 500, 3)), axis=0)[500:]


def notes(x, y):
    with warnings.catch_warnings(action="ignore", category=cs.CorrsensWarning):
        return " ".join(cs.chatterjee(x, y, bootstrap=0).notes)


TABLES = {
    "binary first": lambda rng: np.c_[rng.integers(2, size=N), rng.random((N, 2))],
    "rare first": lambda rng: np.c_[rng.random(N) < 0.05, rng.random((N, 2))],
    "binary and one more": lambda rng: np.c_[rng.integers(2, size=N), rng.random(N)],
    "all discrete": lambda rng: rng.integers(5, size=(N, 6)).astype(float),
}
DISCRETE = {
    "binary": lambda rng: rng.integers(2, size=(N, 3)),
    "counts": lambda rng: rng.poisson(1, size=(N, 5)),
    "correlated": lambda rng: np.rint(2 * correlated(rng, 0.9)),
    "dummies": lambda rng: np.c_[np.eye(6)[rng.integers(6, size=N)], rng.integers(9, size=(N, 2))],
    "rounded": lambda rng: rng.normal(size=(N, 2)).round(1),
}


@pytest.mark.parametrize("make", TABLES.values(), ids=TABLES)
@pytest.mark.parametrize("distinct", [100, 300])
def test_repeated_rows_are_counted_whatever_the_columns(make, distinct):
    rng = np.random.default_rng(0)
    x = rng.permutation(np.resize(make(rng)[:distinct], (N, make(rng).shape[1])))
    repeats = N - len({tuple(row) for row in x})
    assert f"runs are repeated ({repeats} of {N} rows)" in notes(x, x.sum(axis=1))


@pytest.mark.parametrize("make", (TABLES | DISCRETE).values(), ids=TABLES | DISCRETE)
def test_rows_that_repeat_by_chance_are_not_counted(make):
    for seed in range(10):
        x = make(np.random.default_rng(seed))
        assert "runs are repeated" not in notes(x, x.sum(axis=1))


@ignoring_notes
@pytest.mark.parametrize("analyze", MEASURES.values(), ids=MEASURES)
def test_every_method_for_existing_runs_notes_repeats_and_chains(analyze):
    rng = np.random.default_rng(0)
    for x, words in (
        (np.repeat(correlated(rng, 0)[:100], 3, axis=0), "runs are repeated (200 of 300 rows)"),
        (chain(rng), "serially correlated in 'x1', 'x2', 'x3'"),
    ):
        assert words in analyze(x, x[:, 0]).notes[0]


@pytest.mark.parametrize("sampler", ["random", "lhs", "sobol", "sobol_plain"])
def test_samples_are_not_taken_for_chains_however_they_are_sorted(sampler):
    inputs = cs.Inputs([stats.norm()] * 3, correlation=0.8 + 0.2 * np.eye(3))
    x = cs.sample(inputs, N, sampler=sampler, rng=0)
    y = x.sum(axis=1, keepdims=True)
    for key in (np.arange(N), x[:, 0], y[:, 0], x[:, 0] + 0.05 * x[:, 1]):
        order = np.argsort(key)
        assert "serially correlated" not in notes(x[order], y[order])


def test_a_table_that_is_sorted_by_several_columns_is_not_taken_for_a_chain():
    rng = np.random.default_rng(0)
    x = np.c_[rng.integers(3, size=(N, 2)), rng.random((N, 2))]
    assert "serially correlated" not in notes(x[np.lexsort(x.T[::-1])], rng.random(N))


def test_a_column_of_time_does_not_hide_a_chain():
    x = np.c_[np.arange(N), chain(np.random.default_rng(0))]
    assert "serially correlated in 'x2', 'x3', 'x4', like" in notes(x, x[:, 1])


def test_repeated_rows_do_not_let_a_surrogate_predict_pure_noise():
    rng = np.random.default_rng(0)
    x, y = np.tile(rng.normal(size=(25, 3)), (8, 1)), np.tile(rng.normal(size=25), 8)
    assert cs.fit_pce(NORMAL, x, y, max_degree=5).q2["y"] < 0.3


def test_a_chain_does_not_let_a_surrogate_predict_an_unrelated_one():
    rng = np.random.default_rng(0)
    assert cs.fit_pce(NORMAL, chain(rng, 0.995), chain(rng, 0.995)[:, 0]).q2["y"] < 0.3
