"""Telling noise from disturbance, on models that are simulated in memory."""

from collections import Counter

import numpy as np
import pytest

from corrsens._models.recheck import Cause, Recheck, Sample, chosen_rows, repeats_for
from corrsens._store.journals import Circumstances

RUNS = 64


def smooth(x):
    return x @ [3, 1, 0.5]


def one_stream(x, rng):
    """Each run takes so many numbers from the stream as its point decides."""
    stream = np.random.default_rng(1)
    return np.array([smooth(row) + stream.normal(size=int(1e5 * row[0]) + 1)[-1] for row in x])


def with_seconds(y, rng):
    return np.column_stack([y, rng.exponential(size=len(y))])


def swapped(share):
    """Some calls of the first job read a deck of the second."""

    def spoil(y, rng):
        wrong = rng.choice(RUNS // 2, max(1, round(share * RUNS)), replace=False)
        y[wrong, 0] = y[wrong + RUNS // 2, 0]

    return spoil


def cause_of(model, seed, spoil=None):
    found, runs = difference_of(model, seed, spoil)
    return found and found.cause, runs


def difference_of(model, seed, spoil):
    """What is found, and the runs that this takes."""
    rng, made = np.random.default_rng(seed), []
    points = rng.random((RUNS, 3))
    y = np.vstack([model(half, rng).reshape(RUNS // 2, -1) for half in np.split(points, 2)])
    if spoil:
        spoil(y, rng)

    def call(numbers, x, is_fresh):
        made.extend(numbers)
        return model(x, rng).reshape(len(x), -1)

    names, journal = ["y", "seconds"][: y.shape[1]], np.arange(RUNS) // (RUNS // 2)
    sample = Sample(np.arange(RUNS), points, names, y, journal, [Circumstances()] * 2)
    check = Recheck(sample, y, call)
    found = check.find_difference(chosen_rows(sample, repeats_for(RUNS)))
    return found, len(made)


CASES = {
    "deterministic": (lambda x, rng: smooth(x), None, None),
    "last digits": (lambda x, rng: smooth(x) * (1 + 1e-5 * len(x)), None, None),
    "constant": (lambda x, rng: np.zeros(len(x)), None, None),
    "normal noise": (lambda x, rng: rng.normal(smooth(x)), None, Cause.NOISE),
    "counts": (lambda x, rng: 1.0 * rng.poisson(20 * smooth(x)), None, Cause.NOISE),
    "a timing": (lambda x, rng: with_seconds(smooth(x), rng), None, Cause.NOISE),
    "a seed a call": (
        lambda x, rng: np.random.default_rng(1).normal(smooth(x)),
        None,
        Cause.ONE_STREAM,
    ),
    "a stream that each run uses differently": (one_stream, None, Cause.ONE_STREAM),
    "a running sum": (lambda x, rng: np.cumsum(smooth(x)), None, Cause.MEMORY),
    "a counter": (lambda x, rng: smooth(x) + 0.1 * np.arange(len(x)), None, Cause.MEMORY),
    "the first point's mesh": (lambda x, rng: smooth(x) + x[0, 0], None, Cause.MEMORY),
    "across the rows": (lambda x, rng: smooth(x - x.mean(axis=0)), None, Cause.MEMORY),
    "one deck in 64": (lambda x, rng: smooth(x), swapped(0), Cause.OTHER_CALLS),
    "decks and slight noise": (
        lambda x, rng: rng.normal(smooth(x), 1e-3),
        swapped(0.5),
        Cause.OTHER_CALLS,
    ),
    "decks and a timing": (
        lambda x, rng: with_seconds(smooth(x), rng),
        swapped(0.5),
        Cause.OTHER_CALLS,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_cause_is_found_in_most_studies(name):
    """In 9 of 10, which is our own bar. docs/own-model.md has the measured rates."""
    model, spoil, cause = CASES[name]
    found = Counter(cause_of(model, seed, spoil)[0] for seed in range(40))
    assert found[cause] >= (40 if cause is None else 36), found


def test_a_sound_model_pays_four_runs_and_a_noisy_one_few_more():
    assert cause_of(CASES["deterministic"][0], 0) == (None, 4)
    assert np.median([cause_of(CASES["normal noise"][0], seed)[1] for seed in range(21)]) == 6


@pytest.mark.parametrize(("runs", "count"), [(0, 0), (3, 3), (16, 4), (500, 10), (10**6, 20)])
def test_a_few_runs_are_repeated_or_two_in_a_hundred(runs, count):
    assert repeats_for(runs) == count


def test_the_evidence_names_the_disturbed_output_and_not_the_noisy_one():
    model, spoil, _ = CASES["decks and a timing"]
    assert {difference_of(model, seed, spoil)[0].name for seed in range(10)} == {"y"}
