"""The far tails of a quantile function, where SciPy's numerical inversions fail in several ways."""

import contextlib
import math
import warnings
from collections.abc import Callable

import numpy as np
from scipy.special import exprel, log_ndtr

from corrsens._arrays import Floats

# Beyond this normal score, values that grow by this factor in one step of 0.02 are wild. Both
# limits are ours. Cauchy's quantiles, which have no variance, grow by 1.27 at most.
_FAR_TAIL, _WILD_GROWTH = 5, 1.5
# Values turn inexact some way before they turn wild, and 1 - p loses digits beyond the last score.
_MARGIN, _LAST_EXACT = 1.5, 6.0
# How far apart, in log probability, the three quantiles are from which a tail is continued.
_SPACING = 3.0


def tamed_quantiles(
    from_score: Callable[[Floats], Floats], z: Floats, support: tuple[float, float]
) -> Floats:
    """The values at a symmetric grid of normal scores; not finite where the function gives up.

    A tail is wild if it leaps outwards, crosses the median or leaves the support, as that of
    ``invgauss(0.4)`` does with 1e248. It is then continued from its sound part. A tail that truly
    grows so fast is continued as fast, and is still seen to be too heavy.
    """
    # SciPy's complaints about the far tails are answered here.
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        x, middle = _as_far_as_possible(from_score, z), len(z) // 2
        for side, bound in zip((-1, 1), support, strict=True):
            tail = np.arange(len(z))[middle::side]
            scores, distance = np.abs(z[tail]), side * (x[tail] - x[middle])
            distance[~np.isfinite(distance)] = np.nan
            before = np.append(np.inf, np.fmax.accumulate(distance)[:-1])
            room = side * (bound - x[middle])
            wild = (distance > _WILD_GROWTH * before) | (distance < 0) | (distance > 1.001 * room)
            wild &= scores > _FAR_TAIL
            if wild.any():
                start = min(scores[wild][0] - _MARGIN, _LAST_EXACT)
                continued = np.minimum(_continued(scores, distance, start), room)
                x[tail[scores > start]] = x[middle] + side * continued[scores > start]
    return x


def _as_far_as_possible(from_score: Callable[[Floats], Floats], z: Floats) -> Floats:
    """The values at the scores; NaN in tails where the function raises an error."""
    x = np.full(len(z), np.nan)
    for reach in (math.inf, 10, 8, 7, 6):
        near = np.abs(z) <= reach
        with contextlib.suppress(ArithmeticError, RuntimeError, ValueError):
            x[near] = from_score(z[near])
            return x
    near = np.abs(z) <= _FAR_TAIL
    x[near] = from_score(z[near])
    return x


def _continued(scores: Floats, distance: Floats, start: float) -> Floats:
    """The generalised Pareto tail through three quantiles that end at the score `start`.

    Its shape is Pickands's (1975) estimate, which is exact for exponential and power tails.
    """
    depth = (log_ndtr(-start) - log_ndtr(-scores)) / _SPACING
    first, second, third = np.interp([-2, -1, 0], depth, distance)
    if not first < second < third:  # The tail has reached its bound.
        return np.full(len(scores), third)
    growth = math.log((third - second) / (second - first))
    return third + (third - second) * depth * exprel(growth * depth) / exprel(-growth)
