"""Helpers that the tests share."""

import csv
import re
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import corrsens as cs

ROOT = Path(__file__).parents[1]
THESIS_R = np.array([[1, 0.9, 0.4], [0.9, 1, 0.01], [0.4, 0.01, 1]])
CORRSENS = [sys.executable, "-m", "corrsens"]
seeds = st.integers(0, 2**32)
ignoring_notes = pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")


def numbers(result, measure, effect=None, output=None):
    """The value, low and high of one measure, as a (3, inputs) array."""
    frame = result.to_frame()
    outputs, _, effects, measures, *columns = frame.to_numpy().T
    chosen = (outputs == (output or result.outputs[0])) & (measures == measure)
    if effect is not None:
        chosen &= effects == effect
    assert len(set(effects[chosen])) == 1
    return np.array(columns, dtype=float)[:, chosen]


def values(result, measure, effect=None, output=None):
    return numbers(result, measure, effect, output)[0]


def assert_near(result, measure, truth, error, effect=None):
    """Within 4 standard errors, which chance exceeds once in 16,000 times.

    `error` comes from a closed form or from literal.py, and never from the result.
    """
    gap = np.abs(values(result, measure, effect) - truth)
    np.testing.assert_array_less(gap, 4 * error + 1e-9)


def stacked(results, measure, effect=None):
    """The value, low and high, each (results, inputs). Every interval must hold its own value."""
    value, low, high = np.stack([numbers(result, measure, effect) for result in results], axis=1)
    assert (low <= value + 1e-12).all()
    assert (value <= high + 1e-12).all()
    return value, low, high


def assert_covers(results, measure, truth, effect=None):
    """The 95% intervals cover no less often than that, up to 3 binomial standard errors."""
    _, low, high = stacked(results, measure, effect)
    covered = ((low <= truth) & (truth <= high)).mean(axis=0)
    np.testing.assert_array_less(0.95 - 3 * np.sqrt(0.95 * 0.05 / len(low)), covered)


def assert_as_wide(widths, expected, factor=1.25):
    """Each input's mean of (results, inputs) widths is as expected, up to a factor either way.

    The factor is ours. It holds 4 standard errors of a literal standard error, which is 14%, and
    10% for what first-order theory leaves out in a small sample.
    """
    quotient = np.mean(widths, axis=0) / expected
    np.testing.assert_array_less(quotient, factor)
    np.testing.assert_array_less(1 / factor, quotient)


def fixable(result):
    """The inputs with that verdict. After a search, these are the members of the verified set."""
    verdicts = result.fixing()
    return set(verdicts["input"][verdicts["verdict"] == "fixable"])


def verified_blocks(result):
    """The number of fresh draws on which a search says that it has verified its set."""
    return int(re.search(r"verified on ([\d,]+) fresh draws", str(result))[1].replace(",", ""))


def effective_size(rows):
    """How many independent draws a result takes this table to be worth."""
    with warnings.catch_warnings(action="ignore", category=cs.CorrsensWarning):
        plan = cs.plan_propagation(cs.Inputs.from_draws(rows), 16, rng=0)
        return plan.run(lambda x: x[:, 0], bootstrap=0).settings["effective_draws"]


def random_correlation(k, rng):
    factor = rng.normal(size=(k, k + 2))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    return factor @ factor.T


def corrsens(*words, cwd=None, fails=False, env=None):
    """Run the command, and give all that it printed."""
    done = subprocess.run(
        [*CORRSENS, *map(str, words)],
        cwd=cwd,
        env=env,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=280,
    )
    assert bool(done.returncode) == fails, done.stdout
    return done.stdout


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
