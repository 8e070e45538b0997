"""True values of the measures from given data, from their definitions and not our estimators."""

from collections.abc import Callable

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from corrsens._arrays import Floats

# The inputs' correlations with the output, in `normal_sample`.
RHO = np.array([0, 0.3, 0.6, 0.9])
SLICES = 10
# The midpoint rule on this many classes of equal probability is right to about four decimals.
_NODES = 2000
# At this many runs a slice's distance has a standard error of about 0.0007.
_LARGE_SAMPLE = 4_000_000


def normal_sample(runs: int, seed: int) -> tuple[Floats, Floats]:
    """Standard normal (runs, 4) inputs and (runs,) outputs, with the correlations `RHO`."""
    rng = np.random.default_rng(seed)
    y = rng.normal(size=runs)
    return y[:, None] * RHO + rng.normal(size=(runs, len(RHO))) * np.sqrt(1 - RHO**2), y


def _conditional_cdf(y: Floats) -> Floats:
    """P(Y ≤ y | X = x) as (inputs, x, y), at the midpoints of equally likely classes of x."""
    x = ndtri((np.arange(_NODES) + 0.5) / _NODES)
    rho = RHO[:, None, None]
    return ndtr((y - rho * x[:, None]) / np.sqrt(1 - rho**2))


def normal_chatterjee() -> Floats:
    """ξ in closed form. For a continuous output it is also the Cramér-von Mises index."""
    return 3 / np.pi * np.arcsin((1 + RHO**2) / 2) - 0.5


def normal_delta() -> Floats:
    """Half the expected area between the output's density given an input, and without."""
    y = np.linspace(-6, 6, 601)
    return np.abs(np.diff(_conditional_cdf(y) - ndtr(y))).sum(axis=2).mean(axis=1) / 2


def normal_pawn() -> Floats:
    """The (inputs, slices) Kolmogorov-Smirnov distances, whose median is PAWN."""
    y = np.linspace(-3, 3, 601)
    in_slices = _conditional_cdf(y).reshape(len(RHO), SLICES, -1, len(y)).mean(axis=2)
    return np.abs(in_slices - ndtr(y)).max(axis=2)


def normal_smirnov(above: float) -> Floats:
    """The distance between an input's distributions where y exceeds `above`, and where not."""
    fails = _conditional_cdf(np.array([above]))[:, :, 0]
    first, second = (p.cumsum(axis=1) / p.sum(axis=1, keepdims=True) for p in (fails, 1 - fails))
    return np.abs(first - second).max(axis=1)


def sampled_pawn(sample: Callable[[int, int], tuple[Floats, Floats]], seed: int) -> Floats:
    """The (inputs, slices) distances of any model, by SciPy from one very large sample."""
    x, y = sample(_LARGE_SAMPLE, seed)
    cdf = stats.rankdata(y) / len(y)
    slices = cdf[np.argsort(x.T)].reshape(x.shape[1], SLICES, -1)
    # The ranks are uniform, and so they are their own distribution function.
    return stats.ks_1samp(slices, lambda p: p, axis=2, method="asymp").statistic
