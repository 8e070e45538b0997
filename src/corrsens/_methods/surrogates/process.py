"""A Gaussian process, and Sobol' indices with its own uncertainty."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from corrsens._arrays import Floats
from corrsens._designs.samples import unit_sample
from corrsens._inputs.joint import Joint
from corrsens._methods.surrogates.base import predicted
from corrsens._methods.variance.estimators import indices as sobol_indices
from corrsens._methods.variance.sobol import Sobol
from corrsens._outputs.outputs import standardized
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.measures import Measure

# Ours, by judgement: more cost time, and the intervals hold the Monte Carlo error that is left.
_SAMPLES, _SAMPLES_FOR_PATHS = 8192, 1024
_ANCHORS = 1024
_PATHS_A_BATCH, _ROWS_A_BATCH = 200, 4096


class Process:
    """The likelier of a Gaussian and a Matérn kernel, with a length for each input and a nugget."""

    def __init__(self, joint: Joint, x: Floats, y: Floats) -> None:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.gaussian_process import GaussianProcessRegressor
        from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, WhiteKernel

        self._joint, self._centre = joint, x.mean(axis=0)
        self._scale = np.where(np.ptp(x, axis=0) > 0, x.std(axis=0), 1)
        self._mean, self._sd = float(y.mean()), float(y.std()) or 1.0
        lengths, bounds = np.full(joint.k, np.sqrt(joint.k)), (5e-2, 1e3)
        size, nugget = ConstantKernel(1, (1e-2, 1e4)), WhiteKernel(1e-2, (1e-7, 2))
        # The length of an irrelevant input ends at its bound, and Q² judges the fit in any case.
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            models = [
                GaussianProcessRegressor(size * shape + nugget).fit(
                    self._scaled(x), (y - self._mean) / self._sd
                )
                for shape in (RBF(lengths, bounds), Matern(lengths, bounds, nu=2.5))
            ]
        self._model = max(models, key=lambda model: model.log_marginal_likelihood_value_)

    def _scaled(self, x: Floats) -> Floats:
        return (x - self._centre) / self._scale

    def predict(self, x: Floats) -> Floats:
        return self._mean + self._sd * self._model.predict(self._scaled(x))

    def details(self) -> dict[str, Any]:
        return {}

    def variance(self) -> float:
        unit = unit_sample("sobol", _SAMPLES, self._joint.k, np.random.default_rng(0))
        return float(predicted(self, self._joint.from_unit(unit)).var())

    def error_share(self, unexplained: float) -> float:
        return unexplained

    def indices(self, bootstrap: Bootstrap, error_share: float) -> list[dict[Measure, Floats]]:
        """The Monte Carlo error on the mean, and the spread over paths, add in quadrature."""
        method, rng = Sobol(samples=_SAMPLES), bootstrap.generator()
        x = method.transform(self._joint, method.draw(self._joint, rng))
        mean = predicted(self, x.reshape(-1, self._joint.k)).reshape(_SAMPLES, -1)
        found = self._sobol(mean, bootstrap)
        if not bootstrap.resamples:
            return found
        x, mean = x[:_SAMPLES_FOR_PATHS], mean[:_SAMPLES_FOR_PATHS]
        rows = x.reshape(-1, self._joint.k)
        none = Bootstrap(0)
        # On the same points as the paths, so that the Monte Carlo error cancels from the gaps.
        draws = [self._sobol(mean, none)]
        for start in range(0, bootstrap.resamples, _PATHS_A_BATCH):
            deviation = self._deviations(min(_PATHS_A_BATCH, bootstrap.resamples - start), rng)
            paths = np.vstack(
                [deviation(rows[n : n + _ROWS_A_BATCH]) for n in range(0, len(rows), _ROWS_A_BATCH)]
            )
            draws += [self._sobol(mean + path.reshape(mean.shape), none) for path in paths.T]
        resamples = bootstrap.over(len(self._model.X_train_))
        for n, measures in enumerate(found):
            for name, numbers in measures.items():
                centre, low, high = resamples.interval(np.array([d[n][name][0] for d in draws]))
                of_paths = np.maximum([centre - low, high - centre], 0)
                down, up = np.hypot(numbers[1:] - numbers[0], of_paths)
                numbers[1:] = numbers[0] - down, numbers[0] + up
        return found

    def _sobol(self, y: Floats, bootstrap: Bootstrap) -> list[dict[Measure, Floats]]:
        """Each effect's (3, factors) indices, from (blocks, runs) outputs."""
        estimators = Sobol.first_estimator, Sobol.total_estimator
        values, _ = standardized(y.T[None])
        found = sobol_indices(self._joint, values, bootstrap.over(len(y)), *estimators)
        return [{index: numbers[:, 0] for index, numbers in own.items()} for own in found]

    def _deviations(self, count: int, rng: np.random.Generator) -> Callable[[Floats], Floats]:
        """A function that gives (rows, count) paths of the posterior, less its mean.

        The paths are drawn exactly at some anchor points, and interpolated between them by the
        posterior's own covariance.
        """
        from scipy.linalg import cho_solve

        model, signal = self._model, self._model.kernel_.k1
        runs = model.X_train_
        unit = unit_sample("sobol", _ANCHORS, self._joint.k, rng)
        anchors = self._scaled(self._joint.from_unit(unit))
        revealed = cho_solve((model.L_, True), signal(runs, anchors))
        variances, shapes = np.linalg.eigh(signal(anchors) - signal(anchors, runs) @ revealed)
        # Below this, a direction's variance is the rounding of the subtraction above.
        kept = variances > max(1e-14 * signal.k1.constant_value, 10 * -variances[0])
        mix = shapes[:, kept] / np.sqrt(variances[kept]) @ rng.standard_normal((kept.sum(), count))
        centres, weights = np.vstack([anchors, runs]), np.vstack([mix, -revealed @ mix])
        return lambda x: self._sd * signal(self._scaled(x), centres) @ weights
