"""From the variance that each set of k factors explains, to Shapley effects and the best sets.

The last axis counts the 2^k sets. Set number s has factor i if bit i of s is 1, so the empty set
comes first, and the complement of a set is found by reversing the axis.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._results.learning import Step


def members(k: int) -> Bools:
    """Which of the factors each set has, as (2^k, k)."""
    return np.asarray((np.arange(2**k)[:, None] >> np.arange(k)) & 1, dtype=bool)


def shapley_effects(explained: Floats) -> Floats:
    """The (..., k) Shapley values of the (..., 2^k) variances Var E(Y | X_u) (Owen 2014).

    They are in the same units, and add up to the variance of the full set less that of the empty
    one. The variances E Var(Y | X outside u) give the same values (Song et al. 2016).
    """
    k = _factors(explained)
    has = members(k)
    # The chance that, in a random order, a factor comes right after a given set of this size.
    chance = np.array([1 / (k * math.comb(k - 1, size)) for size in range(k)] + [0])
    sizes = has.sum(axis=1, keepdims=True)
    return explained @ np.where(has, chance[sizes - 1], -chance[sizes])


def best_sets(explained: Floats) -> Ints:
    """The (..., k) numbers of the sets of 1, ..., k factors that explain most, of (..., 2^k)."""
    k = _factors(explained)
    sizes = members(k).sum(axis=1)
    best = []
    for size in range(1, k + 1):
        sets = np.flatnonzero(sizes == size)
        best.append(sets[explained[..., sets].argmax(axis=-1)])
    return np.stack(best, axis=-1)


def learning_curve(factors: Sequence[str], remaining: Floats) -> list[Step]:
    """The best set of each size, from the (3, 2^k) shares that remain: value, low and high.

    The best is that with the least upper bound. Sets without a bound below 1 come after the others,
    in the order of their estimates. Undefined shares give no curve.
    """
    value, _, high = remaining
    if np.isnan(value).any():
        return []
    has = members(len(factors))
    return [
        Step(list(itertools.compress(factors, has[best])), *remaining[:, best].tolist())
        for best in best_sets(-np.where(high < 1, high, 2 + value))
    ]


def _factors(explained: Floats) -> int:
    return int(explained.shape[-1]).bit_length() - 1
