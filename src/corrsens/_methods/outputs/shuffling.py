"""Noticing outputs that do not belong to the points of a plan, as after shuffling or sorting.

A model gives related outputs at related points. Each check looks for that relation in the ranks
of the outputs, and speaks only where there are runs enough to have found it. The limits are ours;
docs/warnings.md gives their calibration.
"""

import numpy as np
from scipy.special import chdtrc

from corrsens._arrays import Bools, Floats, Ints
from corrsens._methods.outputs.independence import first_occurrences
from corrsens._results.notes import Note

# The chance that one test finds a relation in shuffled outputs.
_LEVEL = 1e-3
_LEAST_RUNS, _LEAST_PAIRS, _PAIRS_AN_E_FOLD = 60, 60, 30
_LEAST_SORTED = 15
# More pairs than this add only cost.
_MOST_PAIRS = 2**13


def unrelated_note(output: str) -> Note:
    text = (
        "Do not trust the measures of {name}: {its} values look unrelated to the points, so "
        "that every input seems to matter, and none by itself. Check that the outputs are in the "
        "order of the points. If they are, the model is mostly noise; more runs will not help."
    )
    return Note("unrelated", text, [output])


def sorted_note(output: str) -> Note:
    text = (
        "Do not trust the measures of {name}: {its} values are sorted by size, and the points "
        "are not. Check that the outputs are in the order of the points."
    )
    return Note("sorted", text, [output])


def is_sorted(y: Floats) -> bool:
    """Whether (blocks, runs) outputs never fall, or never rise, where chance rules that out."""
    values = y.ravel()
    if (values[1:] < values[:-1]).any() and (values[1:] > values[:-1]).any():
        return False
    return len(y) > 1 and _has_unusual_runs(y, _LEAST_SORTED)


def steps_look_unrelated(y: Floats, before: Ints, after: Ints, steps: Floats) -> bool:
    """Whether the output after the step of a factor has nothing in common with the one before.

    `y` is (blocks, runs). `before` and `after` are the (factors,) or (blocks, factors) runs of each
    step, and `steps` has their (blocks, factors) sizes. We look for a slope, and for a correlation.
    Pure interactions leave neither, so we also correlate the distances from the median, and the
    shortest steps alone.
    """
    blocks = max(16, _MOST_PAIRS // steps.shape[1])
    rows = [np.broadcast_to(runs, steps.shape)[:blocks] for runs in (before, after)]
    y, lengths = y[:blocks], np.abs(steps[:blocks])
    if lengths.size < _LEAST_PAIRS or len(y) < 4 or not _has_unusual_runs(y, _LEAST_RUNS):
        return False
    # With few pairs, weaker evidence of a relation must do, or sound models would be doubted.
    level = max(_LEVEL, np.exp(-lengths.size / _PAIRS_AN_E_FOLD))
    scores = _rank_scores(y)
    change = np.take_along_axis(scores, rows[1], 1) - np.take_along_axis(scores, rows[0], 1)
    slopes = np.sum(change * np.sign(steps[:blocks]), axis=0) ** 2 / (2 * len(y))
    if chdtrc(lengths.shape[1], slopes.sum()) < _LEVEL:
        return False

    def are_correlated(values: Floats, chosen: Bools) -> bool:
        first, second = (np.take_along_axis(values, runs, axis=1) for runs in rows)
        # After a shuffle, each factor's term is about the square of a standard normal.
        statistic = np.sum(np.sum(first * second * chosen, axis=0) ** 2 / chosen.sum(axis=0))
        return bool(chdtrc(lengths.shape[1], statistic) < level)

    every = np.ones(lengths.shape, dtype=bool)
    return not (
        are_correlated(scores, every)
        or are_correlated(_rank_scores(np.abs(scores)), every)
        or are_correlated(scores, lengths <= np.quantile(lengths, 0.25, axis=0))
    )


def equal_points_agree(x: Floats, y: Floats) -> bool:
    """Whether points recur, as on a coarse grid, and always with the same output."""
    first, values = first_occurrences(x.reshape(y.size, -1)), y.ravel()
    recurring = np.sum(first != np.arange(y.size))
    return bool(recurring >= 10 and np.array_equal(values[first], values))


def curves_look_unrelated(y: Floats) -> bool:
    """Whether no frequency stands out on any of FAST's (curves, runs), as in white noise."""
    if y.shape[1] < _LEAST_RUNS or not _has_unusual_runs(y, _LEAST_RUNS):
        return False
    # In white noise, each of these has the standard exponential distribution.
    power = np.abs(np.fft.rfft(_rank_scores(y))[:, 1:]) ** 2 / y.shape[1]
    return bool(power.max() < np.log(power.size / _LEVEL))


def _has_unusual_runs(y: Floats, count: int) -> bool:
    """Whether so many runs differ from the most frequent value. The first few mostly show it."""
    parts = y.flat[: 2 * count], y
    return any(part.size - np.unique(part, return_counts=True)[1].max() >= count for part in parts)


def _rank_scores(y: Floats) -> Floats:
    """Mid-ranks with mean 0 and variance 1; all 0 for a constant."""
    _, position, counts = np.unique(y, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - (counts + y.size) / 2)[position].reshape(y.shape)
    return ranks / ranks.std() if len(counts) > 1 else ranks
