"""What the slopes predict for one set, and the estimates that make use of it.

The prediction serves twice. Draws are taken where it is large, and are weighted by the inverse of
their chance (Hansen and Hurwitz 1943; Owen and Zhou 2000). And its mean over the pool is known, so
only what it leaves unexplained must be estimated: it is a control variate.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._methods.fixing.pool import ALL_ROWS, NOTHING, TAIL, Members, Rows
from corrsens._methods.fixing.runs import SearchRuns
from corrsens._methods.fixing.slopes import Slopes
from corrsens._methods.fixing.steps import Parts, Steps

# Ours: a term is a surprise from this multiple of its usual size.
_SURPRISE = 10


class Terms(NamedTuple):
    """The squares whose mean is sought, and their predictions, for each output."""

    found: Floats  # (outputs, rows)
    predicted: Floats  # (outputs, rows)
    in_pool: Floats  # (outputs, pool)

    @property
    def usual(self) -> Floats:
        """The size to expect of a term, even where its own prediction is nil."""
        usual = self.predicted + self.in_pool.mean(axis=1, keepdims=True)
        return np.where(usual > 0, usual, np.inf)

    @property
    def ordinary(self) -> Floats:
        """The terms without their surprises."""
        return np.minimum(self.found, _SURPRISE * np.where(np.isfinite(self.usual), self.usual, 0))

    @property
    def surprises(self) -> Floats:
        """By how much each term exceeds all that its prediction allows."""
        return self.found - self.ordinary

    def regression(self) -> tuple[Floats, Floats]:
        """The (outputs, 1) slope of the terms on their predictions, and the residuals."""
        usual = self.usual
        least = np.where(np.isfinite(usual), usual.min(axis=1, keepdims=True), 1)
        weights = (least / np.where(np.isfinite(usual), usual, 1)) ** 2
        x, y = (each - mean(each, weights) for each in (self.predicted, self.found))
        spread = mean(x**2, weights)
        slope = np.maximum(mean(x * y, weights), 0) / np.where(spread > 0, spread, np.inf)
        return slope, y - slope * x

    def unexplained(self) -> Floats:
        """The size of the residuals over that of the terms: about 0 if exact, and 1 if useless."""
        size = (self.found / self.usual).sum(axis=1)
        residuals = np.abs(self.regression()[1] / self.usual).sum(axis=1)
        return np.asarray(residuals / np.where(size > 0, size, 1))

    def estimate(self) -> Floats:
        """The mean of the terms, from plain draws and the predictions."""
        plain = self.found.mean(axis=1)
        gap = self.in_pool.mean(axis=1) - self.predicted.mean(axis=1)
        corrected = plain + self.regression()[0][:, 0] * gap
        return np.where(corrected > plain / 4, corrected, plain)  # The predictions can be wild.

    def ordinary_mean(self, weights: Floats) -> Floats:
        """The mean without surprises, from any rows: that of the predictions, times their ratio."""
        found, predicted = (each / self.usual @ weights for each in (self.ordinary, self.predicted))
        return np.asarray(self.in_pool.mean(axis=1) * found / np.where(predicted > 0, predicted, 1))


def mean(terms: Floats, weights: Floats) -> Floats:
    """The weighted mean of each row, as a column."""
    total = (terms * weights).sum(axis=-1, keepdims=True)
    return np.asarray(total / weights.sum(axis=-1, keepdims=True))


class Predictor:
    """The slopes of all outputs."""

    def __init__(self, runs: SearchRuns, parts: Parts, models: Sequence[Slopes]) -> None:
        self.runs, self.parts, self.models = runs, parts, models
        self._to_values = Steps(parts, runs.pool.x, runs.pool.values)
        self._scale = runs.scale

    @property
    def units(self) -> Floats:
        """The (outputs, 1) factors from the runs' present scale to that of the slopes."""
        return self.runs.scale.in_units_of(self._scale)[:, None]

    def squares(self, members: Members) -> Floats:
        """The (outputs, pool) squared changes of a set."""
        pool = self.runs.pool
        steps = Steps(self.parts, pool.x, pool.without(members, ALL_ROWS))
        return np.array([model.squares(steps, self._to_values) for model in self.models])

    def deviations(self, rows: Ints, weights: Floats) -> Terms:
        """The squared distances from the mean, whose mean is the variance."""
        runs = self.runs
        y = runs.scale.centred(runs.values(NOTHING, rows))
        found = runs.layout.total((y - mean(y, weights)) ** 2)
        return Terms(
            found * self.units**2, self._deviations(rows, weights), self._deviations_in_pool
        )

    @cached_property
    def variances(self) -> Floats:
        """Those that the slopes predict, or 1."""
        variances = self._deviations_in_pool.mean(axis=1)
        return np.where(variances > 0, variances, 1)

    @cached_property
    def rows_in_tails(self) -> Ints:
        """Those in the tails of the inputs, and two at which the outputs should be as extreme."""
        pool = self.runs.pool
        sizes = (self._deviations_in_pool / self.variances[:, None]).max(axis=0)
        ranks = (len(pool) * TAIL * np.array([0.5, 1])).astype(int)
        # Discrete inputs make many sizes equal, and rounding must not decide among those.
        order = np.argsort(-sizes.astype(np.float32), kind="stable")
        return np.union1d(pool.rows_in_tails, order[ranks])

    @cached_property
    def _deviations_in_pool(self) -> Floats:
        return self._deviations(ALL_ROWS, np.ones(len(self.runs.pool)))

    def _deviations(self, rows: Rows, weights: Floats) -> Floats:
        pool = self.runs.pool
        steps = (
            self._to_values if rows is ALL_ROWS else Steps(self.parts, pool.x[rows], pool.values)
        )
        values = (model.values(steps) for model in self.models)
        return np.array([((y - mean(y, weights)) ** 2).sum(axis=0) for y in values])


class Forecast:
    """The prediction for a set, which has been tried on a few blocks and in the tails."""

    def __init__(
        self, predictor: Predictor, members: Members, blocks: range, *, in_tails: bool = False
    ) -> None:
        self.predictor, self.members, runs = predictor, members, predictor.runs
        tails = predictor.rows_in_tails if members else np.zeros(0, dtype=int)
        runs.run([(members, blocks)], [(members if in_tails else NOTHING, tails)])
        self.in_pool = predictor.squares(members)
        # The rows that have been run with nothing removed, and those that have with the set too.
        self.drawn: Ints = np.concatenate([runs.rows(blocks), tails[runs.works(tails)]])
        self.tried: Ints = self.drawn if in_tails else runs.rows(blocks)
        self.is_in_tail = np.arange(len(self.tried)) >= len(blocks)

    @cached_property
    def guide(self) -> Floats:
        """The probability with which to draw each row of the pool."""
        shares = (self.in_pool / self.predictor.variances[:, None]).sum(axis=0)
        return shares / shares.sum() if shares.any() else np.full(len(shares), 1 / len(shares))

    def changes(self, rows: Ints) -> Terms:
        """The squared changes, at rows that have been run."""
        found = self.predictor.runs.squares(self.members, rows)
        return Terms(found * self.predictor.units**2, self.in_pool[:, rows], self.in_pool)
