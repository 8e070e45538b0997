"""A Gaussian process, and paths of its posterior."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from corrsens._arrays import Floats
from corrsens._inputs.joint import Joint
from corrsens._methods.designs.samples import unit_sample
from corrsens._methods.surrogates.fit import Fit
from corrsens._methods.surrogates.kernels import likeliest_kernel

# All ours, by judgement: the work grows with the cube of each. Q² shows what they cost the fit.
# The kernel is tuned on at most as many runs as there are inducing points.
_MOST_EXACT_ROWS, _INDUCING_POINTS, _ANCHORS = 2000, 1000, 1024
_ROWS_A_BATCH = 2048
# So many correlations at a time stay in the cache.
_CELLS = 2**15
# It keeps the correlations of the inducing points positive definite, in spite of rounding.
_JITTER = 1e-10


class Process(Fit):
    """Its mean is a weighted sum of kernels, centred on the runs or, if those are many, on some."""

    def __init__(self, joint: Joint, x: Floats, y: Floats) -> None:
        super().__init__(joint, x)
        self._centre, self._mean = x.mean(axis=0), float(y.mean())
        self._scale = np.where(np.ptp(x, axis=0) > 0, x.std(axis=0), 1)
        order = np.random.default_rng(0).permutation(len(x))
        x, y = self._scaled(x[order]), y[order] - self._mean
        self._kernel = likeliest_kernel(x[:_INDUCING_POINTS], y[:_INDUCING_POINTS])
        self._is_exact = len(x) <= _MOST_EXACT_ROWS
        if self._is_exact:
            self._condition(x, y)
        else:
            self._condition_through_inducing_points(x, y)

    def _condition(self, x: Floats, y: Floats) -> None:
        from scipy.linalg import cho_solve, cholesky

        matrix = self._kernel(x, x)
        np.fill_diagonal(matrix, 1 + self._kernel.nugget)
        self._centres, self._factor = x, cholesky(matrix, lower=True, overwrite_a=True)
        self._weights = cho_solve((self._factor, True), y)
        self._signal = float(y @ self._weights) / len(y)

    def _condition_through_inducing_points(self, x: Floats, y: Floats) -> None:
        """The subset of regressors (Rasmussen and Williams 2006, section 8.3.1), on all runs.

        It is a ridge regression on the kernels at the inducing points, whitened by their factor.
        """
        from scipy.linalg import cho_solve, cholesky, solve_triangular

        m, nugget = _INDUCING_POINTS, self._kernel.nugget
        self._centres = x[:m]
        prior = cholesky(self._kernel(x[:m], x[:m]) + _JITTER * np.eye(m), lower=True)
        gram, inner = np.zeros((m, m)), np.zeros(m)
        for start in range(0, len(x), _ROWS_A_BATCH):
            batch = slice(start, start + _ROWS_A_BATCH)
            features = solve_triangular(prior, self._kernel(x[batch], x[:m]).T, lower=True)
            gram += features @ features.T
            inner += features @ y[batch]
        # With very many runs, the rounding of their sum can exceed the least nugget.
        ridge = max(nugget, 1e-14 * len(x))
        posterior = cholesky(gram + ridge * np.eye(m), lower=True)
        whitened = cho_solve((posterior, True), inner)
        self._weights = solve_triangular(prior.T, whitened)
        # The weights' covariance is the variance of the noise times (factor · factor')⁻¹.
        self._factor = prior @ posterior
        self._signal = max(float(y @ y - inner @ whitened), 0) / len(y) / nugget

    def _scaled(self, x: Floats) -> Floats:
        return (x - self._centre) / self._scale

    def _sum_of_kernels(self, x: Floats, centres: Floats, weights: Floats) -> Floats:
        sums, size = np.empty((len(x), *weights.shape[1:])), max(128, _CELLS // len(centres))
        for n, kernels in enumerate(self._kernel.in_batches(self._scaled(x), centres, size)):
            np.matmul(kernels, weights, out=sums[n * size : (n + 1) * size])
        return sums

    def predict(self, x: Floats) -> Floats:
        return self._mean + self._sum_of_kernels(x, self._centres, self._weights)

    def details(self) -> dict[str, Any]:
        return {} if self._is_exact else {"inducing_points": _INDUCING_POINTS}

    def error_share(self, unexplained: float) -> float:
        """Add some of the variance beyond the runs' range, where a process is too sure of itself.

        The half, and the cap of one standard deviation of the error, are ours. docs/surrogates.md
        has their calibration.
        """
        return unexplained + min(self.share_beyond_runs(), math.sqrt(unexplained)) / 2

    def deviations(
        self, count: int, error_share: float, rng: np.random.Generator
    ) -> Callable[[Floats], Floats]:
        """Paths of the posterior, less its mean."""
        from scipy.linalg import solve_triangular

        if self._is_exact:
            centres, weights = self._exact_paths(count, rng)
        else:
            noise = rng.normal(0, math.sqrt(self._kernel.nugget), (_INDUCING_POINTS, count))
            centres, weights = self._centres, solve_triangular(self._factor.T, noise)
        weights *= math.sqrt(self._signal)
        return lambda x: self._sum_of_kernels(x, centres, weights)

    def _exact_paths(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The centres and weights of paths, for a signal of variance 1.

        The paths are drawn exactly at some anchor points, and interpolated between them by the
        posterior's own covariance.
        """
        unit = unit_sample("sobol", _ANCHORS, self.joint.k, rng)
        anchors = self._scaled(self.joint.from_unit(unit))
        revealed, directions = self._posterior_at(anchors.tobytes())
        mix = directions @ rng.standard_normal((directions.shape[1], count))
        return np.vstack([anchors, self._centres]), np.vstack([mix, -revealed @ mix])

    # The measures of one analysis ask for the same anchors. Only the last answer is kept, with its
    # process, since one for each point of a series would fill the memory.
    @lru_cache(maxsize=1)  # noqa: B019
    def _posterior_at(self, raw_anchors: bytes) -> tuple[Floats, Floats]:
        """The runs' weights in the mean at each anchor, and a root of the inverse covariance."""
        from scipy.linalg import cho_solve

        anchors = np.frombuffer(raw_anchors).reshape(_ANCHORS, -1)
        between = self._kernel(self._centres, anchors)
        revealed = cho_solve((self._factor, True), between)
        variances, shapes = np.linalg.eigh(self._kernel(anchors, anchors) - between.T @ revealed)
        # Below this, a direction's variance is the rounding of the subtraction above.
        kept = variances > max(1e-14, 10 * -variances[0])
        return revealed, shapes[:, kept] / np.sqrt(variances[kept])
