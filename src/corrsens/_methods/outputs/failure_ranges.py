"""The ranges of the inputs in which a model fails.

This is a scan for the interval whose rate of failures differs most from that outside it, by the
likelihood ratio (Kulldorff 1997). The limits are ours; docs/failed-runs.md has what they find.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from corrsens._arrays import Bools, Floats, Ints
from corrsens._inputs.joint import Joint

# The ends of a range are tried at so many of the failed runs' values.
_ENDS = 32
# The likelihood ratio from which a range counts, for each input that is scanned.
_EVIDENCE = 3000
_MOST_REGIONS = 3


class Range(NamedTuple):
    evidence: float  # The log of the likelihood ratio.
    column: int
    low: float
    high: float

    def holds(self, x: Floats) -> Bools:
        return (self.low <= x[:, self.column]) & (x[:, self.column] <= self.high)


def where_runs_fail(x: Floats, failed: Bools, names: Sequence[str], joint: Joint | None) -> str:
    """Sentences for a note's template, each after a space; none unless the runs show a range.

    `x` are the (blocks, runs, inputs) points, and `failed` is (blocks, runs).
    """
    if not failed.any():
        return ""
    draws, draw_failed = _one_of_each_block(x, failed)
    x, failed = x.reshape(-1, x.shape[-1]), failed.ravel()
    sentences: list[str] = []
    left = np.ones(len(x), dtype=bool)
    while len(sentences) < _MOST_REGIONS and (columns := _telling_inputs(draws, draw_failed)):
        inside, draws_inside, words = left.copy(), np.ones(len(draws), dtype=bool), []
        for column in columns:
            # All runs tell the ends more closely than one of each block.
            found = _best_range(x[inside], failed[inside], column)
            inside &= found.holds(x)
            draws_inside &= found.holds(draws)
            labels = joint.marginals[column].labels if joint else ()
            words.append(f"{names[column]!r} {_in_words(found, x[:, column], labels)}")
        sentences.append(
            f" Of the {inside.sum():,}{' other' if sentences else ''} runs with "
            f"{' and '.join(words)}, {failed[inside].sum():,} failed."
        )
        left &= ~inside
        draws, draw_failed = draws[~draws_inside], draw_failed[~draws_inside]
    if not sentences:
        return ""
    sentences.append(f" Of the remaining {left.sum():,}, {failed[left].sum():,} failed.")
    return "".join(sentences).replace("{", "{{").replace("}", "}}")


def _one_of_each_block(x: Floats, failed: Bools) -> tuple[Floats, Bools]:
    """Independent runs. A block's runs share most values, and would seem to prove too much.

    A failed block gives its first failed run. The others give runs at the same places, since an
    input's distribution can differ from place to place.
    """
    has_failed, places = np.asarray(failed.any(axis=1)), failed.argmax(axis=1)
    places[~has_failed] = np.resize(places[has_failed], int(np.sum(~has_failed)))
    return x[np.arange(len(x)), places], has_failed


def _telling_inputs(x: Floats, failed: Bools) -> list[int]:
    """The input whose range tells most, and perhaps a second that narrows it down."""
    columns: list[int] = []
    least = math.log(_EVIDENCE * x.shape[1])
    while len(columns) < min(2, x.shape[1]) and failed.any():
        best = max(_best_range(x, failed, n) for n in range(x.shape[1]) if n not in columns)
        if best.evidence < least:
            break
        columns.append(best.column)
        inside = best.holds(x)
        x, failed = x[inside], failed[inside]
    return columns


def _best_range(x: Floats, failed: Bools, column: int) -> Range:
    values, of_failed = np.sort(x[:, column]), np.sort(x[failed, column])
    ends = np.unique(np.quantile(of_failed, np.linspace(0, 1, _ENDS), method="nearest"))
    lows, highs = np.append(-np.inf, ends)[:, None], np.append(np.inf, ends)
    runs, failures = (
        np.maximum(np.searchsorted(each, highs, "right") - np.searchsorted(each, lows), 0)
        for each in (values, of_failed)
    )
    n, m = len(values), len(of_failed)
    gain = _likelihood(failures, runs) + _likelihood(m - failures, n - runs) - _likelihood(m, n)
    # A range with two ends could lie in about n times as many places as one with an open end.
    gain[1:, 1:] -= math.log(len(np.unique(values)))
    gain[failures * n <= m * runs] = -np.inf
    low, high = np.unravel_index(gain.argmax(), gain.shape)
    return Range(float(gain[low, high]), column, float(lows[low, 0]), float(highs[high]))


def _likelihood(failures: Ints | int, runs: Ints | int) -> Floats:
    """The log-likelihood of so many failures at their own rate."""
    rate = failures / np.maximum(runs, 1)
    return np.asarray(xlogy(failures, rate) + xlogy(runs - failures, 1 - rate))


def _in_words(found: Range, values: Floats, labels: Sequence[str]) -> str:
    inside = np.unique(values[(found.low <= values) & (values <= found.high)])
    if labels:
        return "at " + " or ".join(repr(labels[int(value)]) for value in inside)
    # Enough digits to tell the values apart, even if they lie far from 0.
    digits = 3 + max(0, math.floor(math.log10(np.abs(inside).max() / np.ptp(values) + 1)))
    low, high = f"{inside[0]:.{digits}g}", f"{inside[-1]:.{digits}g}"
    if len(inside) == 1:
        return f"at {low}"
    if found.high == math.inf:
        return f"at {low} or above"
    return f"at {high} or below" if found.low == -math.inf else f"between {low} and {high}"
