"""The one bootstrap, over blocks.

Our estimators are smooth functions of the means of per-block terms. The means of a resample are
its counts times those terms, so all resamples together are one matrix product.
"""

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from corrsens._arrays import Floats, Seed, as_generator
from corrsens._errors import CorrsensError, require_between, require_count

# The counts of all resamples are kept if they have at most this many cells (32 MB), and are
# otherwise drawn anew in batches of that size.
_CELLS = 2**22
# So many draws of blocks stay in the cache while they are counted.
_DRAWS_AT_ONCE = 2**13
# Ours, by judgement: more steady the ends, and cost time. docs/gallery.md has the coverage.
DEFAULT_RESAMPLES = 200


class Bootstrap:
    """Settings for intervals: the number of resamples (0 for none), their level and seed."""

    def __init__(self, resamples: int | None, confidence: float = 0.95, rng: Seed = 0) -> None:
        self.resamples = 0 if resamples is None else resamples
        require_count("bootstrap", self.resamples, 0)
        require_between("confidence", confidence, 0, 1)
        if self.resamples == 1:
            raise CorrsensError("bootstrap must be 0 (no intervals) or at least 2 resamples, not 1")
        self.confidence = float(confidence)
        self._seed = int(as_generator(rng).integers(2**63))

    def generator(self) -> np.random.Generator:
        """The same stream at each call, so that all outputs see the same resamples."""
        return np.random.default_rng(self._seed)

    def over(self, blocks: int) -> "Resamples":
        return Resamples(self, blocks)


class Resamples:
    """The resamples of a given number of blocks."""

    def __init__(self, bootstrap: Bootstrap, blocks: int) -> None:
        self._bootstrap, self._blocks = bootstrap, blocks
        self.count = bootstrap.resamples if blocks > 1 else 0

    def _batches(self) -> Iterator[Floats]:
        rng, n = self._bootstrap.generator(), self._blocks
        size, at_once = max(1, _CELLS // n), max(1, _DRAWS_AT_ONCE // n)
        for start in range(0, self.count, size):
            counts = np.empty((min(size, self.count - start), n))
            for first in range(0, len(counts), at_once):
                rows = counts[first : first + at_once]
                # Each resample has n bins of its own, so that one call counts them all.
                drawn = rng.integers(n, size=rows.shape) + n * np.arange(len(rows))[:, None]
                rows[:] = np.bincount(drawn.ravel(), minlength=rows.size).reshape(rows.shape)
            yield counts

    @cached_property
    def _kept(self) -> list[Floats] | None:
        return list(self._batches()) if self.count * self._blocks <= _CELLS else None

    def counts(self) -> Iterator[Floats]:
        """How often each resample has each block, for a statistic that is no function of means."""
        return itertools.chain.from_iterable(self._batches())

    def means(self, terms: Floats) -> Floats:
        """(1 + resamples, ...) means of (..., blocks) terms; row 0 is that of the data."""
        flat = terms.reshape(-1, self._blocks)
        batches = self._batches() if self._kept is None else self._kept
        sums = np.vstack([flat.sum(axis=1), *(counts @ flat.T for counts in batches)])
        return (sums / self._blocks).reshape(-1, *terms.shape[:-1])

    def interval(self, draws: Floats) -> Floats:
        """Value, low and high from (1 + resamples, ...) draws, as `means` orders them.

        This is Hesterberg's (2015) expanded percentile interval, which makes up for the
        narrowness of the plain one with few blocks, joined with the normal interval, since either
        alone covers a little too rarely. Where a resample leaves the statistic undefined, there
        is no interval.
        """
        if not self.count:
            return without_interval(draws[0])
        n, tail = self._blocks, (1 - self._bootstrap.confidence) / 2
        tail = ndtr(np.sqrt(n / (n - 1)) * stdtrit(n - 1, tail))
        least, low, high, most = np.quantile(
            draws[1:], [0, tail, 1 - tail, 1], axis=0, method="weibull"
        )
        # Within the range of the resamples, which respects bounds such as 0.
        margin = -ndtri(tail) * draws[1:].std(axis=0)
        normal = np.clip([draws[0] - margin, draws[0] + margin], least, most)
        return np.stack([draws[0], np.minimum(low, normal[0]), np.maximum(high, normal[1])])


def without_interval(values: Floats) -> Floats:
    return np.stack([values, *np.full((2, *values.shape), np.nan)])


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """A quotient by a variance or a spread, which is undefined (NaN) where that is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)
