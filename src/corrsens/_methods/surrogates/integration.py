"""Shares of a surrogate's variance by Monte Carlo, with intervals that hold its own uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.designs.blocks import Design
from corrsens._methods.outputs.outputs import standardized
from corrsens._methods.shapley import subsets
from corrsens._methods.shapley.estimators import shapley_fraction
from corrsens._methods.shapley.plan import Shapley
from corrsens._methods.surrogates.fit import Fit
from corrsens._methods.variance.estimators import indices
from corrsens._methods.variance.sobol import Sobol
from corrsens._results.bootstrap import Bootstrap, Resamples
from corrsens._results.measures import FIRST_ORDER, TOTAL_ORDER, Measure

# Ours, by judgement: more cost time, and the intervals hold the Monte Carlo error that is left.
BLOCKS = 8192
# Draws of the surrogate are evaluated on an eighth of the blocks.
_FEWER_FOR_DRAWS = 8
# The points, and the values of draws, are held in arrays of about this many cells (16 and 128 MB).
_POINT_CELLS, _DRAW_CELLS = 2**21, 2**24
_DRAWS_AT_ONCE = 8  # More outgrow the processor's cache.


@dataclass(frozen=True)
class Integral:
    """A design, and the way from it to some shares of the variance."""

    design: Design
    # Of some blocks of the design: their (blocks, runs, inputs) points.
    points: Callable[[Design], Floats]
    # Of those blocks and standardised (outputs, runs, blocks) values: (3, outputs, ...) shares.
    shares: Callable[[Design, Floats, Resamples], Floats]

    def of(self, fit: Fit, bootstrap: Bootstrap, error_share: float) -> Floats:
        """(3, ...) shares. The Monte Carlo error and the spread over draws add in quadrature."""
        blocks = len(self.design["a"])
        mean = self._values(fit.predict, blocks)
        numbers = self._shares(mean[None], bootstrap)[:, 0]
        if not bootstrap.resamples:
            return numbers
        mean, none = mean[: blocks // _FEWER_FOR_DRAWS], Bootstrap(0)
        # On the same points as the draws, so that the Monte Carlo error cancels from the gaps.
        draws, size = [self._shares(mean[None], none)[0]], max(1, _DRAW_CELLS // mean.size)
        rng = bootstrap.generator().spawn(1)[0]
        for start in range(0, bootstrap.resamples, size):
            deviations = fit.deviations(min(size, bootstrap.resamples - start), error_share, rng)
            values = np.moveaxis(self._values(deviations, len(mean)), -1, 0)
            for n in range(0, len(values), _DRAWS_AT_ONCE):
                draws.append(self._shares(mean + values[n : n + _DRAWS_AT_ONCE], none)[0])
        centre, low, high = bootstrap.over(fit.rows).interval(np.concatenate(draws))
        value, of_draws = numbers[0], np.maximum([centre - low, high - centre], 0)
        down, up = np.hypot(numbers[1:] - value, of_draws)
        # Near 0, any error raises a share. That of the fit may have done so as much as a draw's
        # does, so the interval reaches as far down as up, though for this reason not below 0.
        mirrored = np.maximum(value - np.hypot(numbers[1] - value, of_draws[1]), 0)
        return np.stack([value, np.minimum(value - down, mirrored), value + up])

    def _part(self, start: int, stop: int) -> Design:
        return {key: array[start:stop] for key, array in self.design.items()}

    def _values(self, function: Callable[[Floats], Floats], blocks: int) -> Floats:
        """The (blocks, runs, ...) values of a function at the points of the first blocks."""
        size, values = max(1, _POINT_CELLS // self.points(self._part(0, 1)).size), []
        for start in range(0, blocks, size):
            x = self.points(self._part(start, min(start + size, blocks)))
            y = function(x.reshape(-1, x.shape[-1]))
            values.append(y.reshape(*x.shape[:2], *y.shape[1:]))
        return np.concatenate(values) if len(values) > 1 else values[0]

    def _shares(self, y: Floats, bootstrap: Bootstrap) -> Floats:
        blocks = y.shape[1]
        values, _ = standardized(y.swapaxes(1, 2))
        return self.shares(self._part(0, blocks), values, bootstrap.over(blocks))


def sobol_indices(
    fit: Fit, bootstrap: Bootstrap, error_share: float
) -> list[dict[Measure, Floats]]:
    """Each distinct effect's (3, factors) indices."""
    joint, method, orders = fit.joint, Sobol(samples=BLOCKS), (FIRST_ORDER, TOTAL_ORDER)

    def shares(design: Design, y: Floats, resamples: Resamples) -> Floats:
        found = indices(joint, y, resamples, method.first_estimator, method.total_estimator)
        by_effect = np.array([[own[order] for order in orders] for own in found])
        return np.moveaxis(by_effect, (0, 1), (2, 3))

    design = method.draw(joint, bootstrap.generator())
    integral = Integral(design, lambda part: method.transform(joint, part), shares)
    by_effect = np.moveaxis(integral.of(fit, bootstrap, error_share), 0, 2)
    return [dict(zip(orders, own, strict=True)) for own in by_effect]


def shapley_effects(fit: Fit, bootstrap: Bootstrap, error_share: float) -> Floats:
    """The (3, factors) effects, by the estimator that a plan would take."""
    joint, method = fit.joint, Shapley(samples=BLOCKS)
    is_one_pass = method.settings(joint)["estimator"] == "one_pass"

    def shares(design: Design, y: Floats, resamples: Resamples) -> Floats:
        turn = design["turn"] if is_one_pass else None
        found = shapley_fraction(y, turn, resamples, independent=not joint.dependent).value
        return resamples.interval(found if is_one_pass else subsets.shapley_effects(found))

    design = method.draw(joint, bootstrap.generator())
    integral = Integral(design, lambda part: method.transform(joint, part), shares)
    return integral.of(fit, bootstrap, error_share)
