"""The cost of a set from weighted draws and a prediction, with its confidence bounds.

Each of the two means, the mean squared change and the variance, is

    slope · (the mean of the predictions over the pool) + (the weighted mean of the residuals)

Three sums of non-negative terms make its error: the residuals above their mean, those below it, and
the predictions in the pool. Each gets a gamma interval, as in `error.py`.
"""

from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._methods.fixing.error import UNBOUNDED, gamma_ends
from corrsens._methods.fixing.forecast import Forecast, Terms, mean
from corrsens._methods.fixing.pool import NOTHING

# Ours. An unseen residual may be the largest seen, times this, times that one's share of their sum.
# Where a few terms carry the sum, they are often far below their usual size. docs/gallery.md has
# the wrong verdicts that remain.
_REACH = 12
_TRACE = 1e-30


class Sample(NamedTuple):
    """Blocks, and further rows that were drawn where the change should be large."""

    blocks: range
    rows: Ints  # Those of the blocks come first.
    # How many times each row of the pool was expected in the sample.
    chances: Floats

    @property
    def weights(self) -> Floats:
        return self.weights_of(self.rows)

    def weights_of(self, rows: Ints) -> Floats:
        """The weight that these rows would have in it. Its own sum to 1."""
        return np.asarray(1 / self.chances[rows] / np.sum(1 / self.chances[self.rows]))


class _Mean(NamedTuple):
    """An estimate, and how far the truth may lie below and above it."""

    value: Floats
    down: Floats
    up: Floats


def cost_with_bounds(forecast: Forecast, sample: Sample, tail: float) -> Floats:
    """Value, low and high, as (3, outputs). Each end errs with the probability `tail`."""
    runs = forecast.predictor.runs
    numbers = _ratio(_mean_square(forecast, sample, tail), _variance(forecast, sample, tail))
    # Blocks in which an output happens to stand still say nothing about it.
    drawn = runs.values(NOTHING, runs.rows(sample.blocks))
    numbers[2, runs.scale.varies & (runs.layout.largest(np.ptp(drawn, axis=1)) == 0)] = np.inf
    is_unbounded = (runs.squares(forecast.members, sample.rows) >= UNBOUNDED**2).any(axis=1)
    return np.where(is_unbounded, np.inf, numbers)


def _mean_square(forecast: Forecast, sample: Sample, tail: float) -> _Mean:
    predictor, in_trial = forecast.predictor, forecast.changes(forecast.tried)
    slope, residuals = in_trial.regression()
    # What the trial has shown may occur again, and so may a whole step of an output.
    shown = sample.weights_of(forecast.tried) * np.maximum(in_trial.surprises, residuals)
    step = (predictor.runs.scale.steps * predictor.units[:, 0]) ** 2 * sample.weights.max()
    unseen = np.maximum(shown.max(axis=1), step)
    return _mean(
        forecast.changes(sample.rows), _usable(slope, forecast), sample.weights, tail, unseen
    )


def _variance(forecast: Forecast, sample: Sample, tail: float) -> _Mean:
    deviations = forecast.predictor.deviations
    in_trial = deviations(forecast.drawn, np.ones(len(forecast.drawn)))
    slope, _ = in_trial.regression()
    # An output may be capped where the slopes run on, and too high a variance would clear any set.
    # So no prediction counts for more than the trial has seen. The rest widens the upper end.
    most = in_trial.found.max(axis=1, keepdims=True) / np.where(slope > 0, slope, 1)
    found, predicted, in_pool = deviations(sample.rows, sample.weights)
    terms = Terms(found, np.minimum(predicted, most), np.minimum(in_pool, most))
    slope = _usable(slope, forecast)
    variance = _mean(terms, slope, sample.weights, tail)
    return variance._replace(up=variance.up + (slope * (in_pool - terms.in_pool)).mean(axis=1))


def _usable(slope: Floats, forecast: Forecast) -> Floats:
    """Where draws fail, the mean over the pool is not that over the draws that count."""
    return np.zeros_like(slope) if forecast.predictor.runs.has_failed_draws else slope


def _mean(
    terms: Terms, slope: Floats, weights: Floats, tail: float, unseen: Floats | float = 0
) -> _Mean:
    """The `slope` was set before the sample was run. `unseen` is the least term to allow for."""
    in_pool = slope * terms.in_pool / terms.in_pool.shape[1]
    offset = mean(terms.found - slope * terms.predicted, weights)
    residuals = weights * (terms.found - slope * terms.predicted - offset)
    above = _margins(np.maximum(residuals, 0), tail, unseen)
    below, of_pool = _margins(np.maximum(-residuals, 0), tail), _margins(in_pool, tail)
    down = np.sqrt(above.down**2 + below.up**2 + of_pool.down**2)
    up = np.sqrt(above.up**2 + below.down**2 + of_pool.up**2)
    # A prediction far above the truth can take the estimate or its lower end below 0. The plain
    # mean then has to do.
    value, plain = of_pool.value + offset[:, 0], _margins(weights * terms.found, tail)
    is_sound = value > down
    return _Mean(
        *np.where(
            is_sound,
            [value, down, up],
            [plain.value, plain.down, np.maximum(plain.up, value + up - plain.value)],
        )
    )


def _margins(terms: Floats, tail: float, least_unseen: Floats | float = 0) -> _Mean:
    """The sum of non-negative terms, with the margins of its gamma interval."""
    total, largest = terms.sum(axis=1), terms.max(axis=1)
    reach = np.maximum(_REACH * largest / np.where(total > 0, total, 1), 1)
    unseen = np.maximum(reach * largest, least_unseen)
    low, high = gamma_ends(total, (terms**2).sum(axis=1), unseen, tail)
    return _Mean(total, total - low, high - total)


def _ratio(squares: _Mean, variance: _Mean) -> Floats:
    """The margins are joined on the log scale (Zou and Donner 2008)."""
    # A constant output has a say only if it is moved.
    divisor = np.where(variance.value > 0, variance.value, 1)
    padded = np.maximum(squares.value, _TRACE * squares.up)

    def log_margin(margin: Floats, value: Floats) -> Floats:
        return np.log(np.maximum(1 + margin / np.where(value > 0, value, 1), _TRACE))

    above = np.hypot(log_margin(squares.up, padded), log_margin(-variance.down, divisor))
    below = np.hypot(log_margin(-squares.down, padded), log_margin(variance.up, divisor))
    return (
        np.stack([squares.value, squares.value * np.exp(-below), padded * np.exp(above)]) / divisor
    )
