"""What the surrogates share: an honest measure of their fit, and the class that users get."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from corrsens._arrays import Floats, Ints, Seed
from corrsens._errors import CorrsensError
from corrsens._inputs.inputs import Inputs, without_fixed
from corrsens._inputs.joint import Joint
from corrsens._methods.outputs.data import Data, as_columns
from corrsens._methods.outputs.independence import first_occurrences
from corrsens._methods.outputs.outputs import standardized
from corrsens._methods.sampling import FromData
from corrsens._methods.surrogates.findings import Analysis, Checked, point_weights
from corrsens._methods.surrogates.fit import Fit
from corrsens._results.bootstrap import DEFAULT_RESAMPLES, Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.reporting import Reporting
from corrsens._views.result import Result

# Five folds are the usual compromise (Hastie et al. 2009, section 7.10).
_FOLDS = 5
_ROUNDING = 1e-12


@dataclass(frozen=True, kw_only=True)
class SurrogateMethod(FromData, ABC):
    gives_verdicts = True
    takes_groups = True
    reporting = Reporting(is_surrogate=True)
    needs_distributions = True
    averages_blocks = False
    harm_of_dependent_rows = "The intervals may be too narrow, though Q² allows for this"

    samples: int = 256
    sampler: str = "sobol"

    @abstractmethod
    def fit(self, joint: Joint, x: Floats, y: Floats) -> Fit: ...

    def fit_all(self, data: Data) -> dict[str, Checked]:
        """Fit each output, and then again without each fold, choices and tuning included.

        A leave-one-out error after the choice of terms would flatter: with enough candidates,
        it finds a good fit to pure noise.
        """
        assert data.joint is not None
        fits = {}
        fold = _folds(data)
        for output, values in data.y.items():
            (y,), (scale,) = standardized(values[None])
            if not scale:
                fits[output] = Checked(None, float(values[0]), 0, np.nan, 1.0)
                continue
            fit, error = self.fit(data.joint, data.x, y), 0.0
            for out in fold == np.unique(fold)[:, None]:
                rest = self.fit(data.joint, data.x[~out], y[~out])
                error += float(np.sum((rest.predict(data.x[out]) - y[out]) ** 2))
            q2 = 1 - error / float(y @ y)
            error_share = fit.error_share(1 - q2)
            if data.is_own_distribution:
                error_share += _misplaced_share(fit, data)
            error_share = min(1.0, error_share)
            mean, kurtosis = float(values.mean()), float(np.mean(y**4) / np.mean(y**2) ** 2)
            fits[output] = Checked(fit, mean, float(scale), q2, error_share, kurtosis)
        return fits

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        """The indices. Those of correlated inputs do not add up, so Shapley effects join them."""
        analysis = Analysis(data, self.fit_all(data), bootstrap)
        analysis.add_indices()
        if data.joint and data.joint.dependent:
            analysis.add_shapley_effects()
        return analysis.finish()


def _misplaced_share(fit: Fit, data: Data) -> float:
    """How far the distribution fitted to the rows gives the surrogate another variance than they.

    A gap within four standard errors counts as chance. The rule is ours, by judgement.
    """
    predictions = fit.predict(data.x)
    squares, variance = (predictions - predictions.mean()) ** 2, fit.variance()
    gap = abs(variance - float(squares.mean()))
    if gap <= 4 * squares.std() / data.effective_rows**0.5 + _ROUNDING:
        return 0
    return gap / max(variance, float(squares.mean()))


def _folds(data: Data) -> Ints:
    """The fold of each row. Repeats and serial neighbours share one, or they would flatter Q²."""
    n = len(data.x)
    fold = np.random.default_rng(0).permutation(n) % _FOLDS
    if data.serial:
        fold = np.arange(n) * _FOLDS // n
    if data.repeats:
        firsts, point = np.unique(first_occurrences(data.x), return_inverse=True)
        fold = point * _FOLDS // len(firsts) if data.serial else point % _FOLDS
    return fold


class Surrogate:
    """A fitted stand-in for a model.

    It is made by `fit_pce` or `fit_gp`, not directly. Look at `q2` before you rely on `predict`,
    `sobol` or `shapley`.

    See Also
    --------
    fit_pce, fit_gp

    Examples
    --------
    In 2 x1 + x1 x2, the first term has 4/5 of the variance and the interaction 1/5.

    >>> from scipy import stats
    >>> import corrsens as cs
    >>> inputs = cs.Inputs([stats.norm(), stats.norm()])
    >>> x = cs.sample(inputs, 64, rng=0)
    >>> surrogate = cs.fit_pce(inputs, x, 2 * x[:, 0] + x[:, 0] * x[:, 1])
    >>> result = surrogate.sobol()
    >>> result.to_frame().query("measure == 'total_order'")["value"].round(2).tolist()
    [1.0, 0.2]
    """

    def __init__(self, method: SurrogateMethod, inputs: Inputs | None, data: Data) -> None:
        self._method, self._inputs, self._data = method, inputs, data
        self._fits = method.fit_all(data)

    @property
    def q2(self) -> dict[str, float]:
        """How well the surrogate predicts runs that it has not seen.

        Returns
        -------
        dict from str to float
            For each output, the share of its variance that five-fold cross-validation predicts. It
            is 1 for a perfect fit, and 0 or less for one that is no better than the mean. A series
            has the variance-weighted mean of its points, which have entries too.

        Examples
        --------
        >>> from scipy import stats
        >>> import corrsens as cs
        >>> inputs = cs.Inputs([stats.norm(), stats.norm()])
        >>> x = cs.sample(inputs, 64, rng=0)
        >>> surrogate = cs.fit_pce(inputs, x, 2 * x[:, 0] + x[:, 0] * x[:, 1])
        >>> print(f"{surrogate.q2['y']:.3f}")
        1.000
        """
        found = {output: checked.q2 for output, checked in self._fits.items()}
        of_columns, y = np.array(list(found.values())), self._data.y
        if y.layout.series:
            shares = point_weights(y, self._fits)
            for name, series in y.layout.series.items():
                rows = series.columns[shares[series.columns] > 0]
                found[name] = float(np.average(of_columns[rows], weights=shares[rows]))
        return found

    def predict(self, x: ArrayLike) -> Floats:
        """Predict the model's outputs.

        Parameters
        ----------
        x : array_like of shape (rows, inputs)
            Points in the inputs' own units. A DataFrame is aligned by the inputs' names.

        Returns
        -------
        numpy.ndarray
            Of shape (rows,), or (rows, outputs) for several outputs.

        Raises
        ------
        CorrsensError
            If `x` has other columns than the inputs, or a missing or infinite value.

        Examples
        --------
        >>> from scipy import stats
        >>> import corrsens as cs
        >>> inputs = cs.Inputs([stats.norm(), stats.norm()])
        >>> x = cs.sample(inputs, 64, rng=0)
        >>> surrogate = cs.fit_pce(inputs, x, 2 * x[:, 0] + x[:, 0] * x[:, 1])
        >>> surrogate.predict([[1, 1], [0.5, -1]]).round(2).tolist()
        [3.0, 0.5]
        """
        if self._inputs is None:
            points = as_columns(x, self._data.names)[0]
        else:
            points = without_fixed(self._inputs, as_columns(x, self._inputs.names)[0])
        if not np.isfinite(points).all():
            raise CorrsensError("x has missing (NaN) or infinite values")
        columns = [
            c.mean + c.scale * (c.fit.predict(points) if c.fit else np.zeros(len(points)))
            for c in self._fits.values()
        ]
        return np.column_stack(columns) if len(columns) > 1 else columns[0]

    def sobol(
        self, *, bootstrap: int | None = DEFAULT_RESAMPLES, confidence: float = 0.95, rng: Seed = 0
    ) -> Result:
        """Compute the Sobol' indices of the surrogate.

        The intervals come from draws of the surrogate, and are widened by the share of the variance
        that it does not predict.

        Parameters
        ----------
        bootstrap : int, default 200
            The number of draws for the intervals; 0 for none.
        confidence : float, default 0.95
            The level of the intervals, between 0 and 1.
        rng : int or numpy.random.Generator, default 0
            The seed of the draws.

        Returns
        -------
        Result
            The measures ``first_order`` and ``total_order``, in both forms for correlated inputs,
            and ``second_order`` for a polynomial chaos expansion of independent ones. ``details``
            describes the fit.

        Warns
        -----
        CorrsensWarning
            If the result needs care. The text is kept in `Result.notes`.

        Examples
        --------
        In 2 x1 + x1 x2, the first term has 4/5 of the variance and the interaction 1/5.

        >>> from scipy import stats
        >>> import corrsens as cs
        >>> inputs = cs.Inputs([stats.norm(), stats.norm()])
        >>> x = cs.sample(inputs, 64, rng=0)
        >>> surrogate = cs.fit_pce(inputs, x, 2 * x[:, 0] + x[:, 0] * x[:, 1])
        >>> result = surrogate.sobol()
        >>> result.to_frame().query("measure == 'total_order'")["value"].round(2).tolist()
        [1.0, 0.2]
        """
        resampling = Bootstrap(bootstrap, confidence, rng)
        analysis = Analysis(self._data, self._fits, resampling)
        analysis.add_indices()
        return self._method.result(self._data, analysis.finish(), resampling)

    def shapley(
        self, *, bootstrap: int | None = DEFAULT_RESAMPLES, confidence: float = 0.95, rng: Seed = 0
    ) -> Result:
        """Compute the Shapley effects of the surrogate.

        They share out the variance among the inputs or groups, and add up to 1 whatever the
        correlation [1]_. The intervals allow for the surrogate's error, as those of `sobol` do.

        Parameters
        ----------
        bootstrap : int, default 200
            The number of draws for the intervals; 0 for none.
        confidence : float, default 0.95
            The level of the intervals, between 0 and 1.
        rng : int or numpy.random.Generator, default 0
            The seed of the draws.

        Returns
        -------
        Result
            The measure ``shapley``. ``details`` describes the fit, and `Result.variance_cutting`
            tells which inputs to learn first.

        Warns
        -----
        CorrsensWarning
            If the result needs care. The text is kept in `Result.notes`.

        References
        ----------
        .. [1] Owen, A. B. and Prieur, C. (2017). On Shapley value for measuring importance of
           dependent inputs. SIAM/ASA Journal on Uncertainty Quantification 5(1), 986-1002.

        Examples
        --------
        In 2 x1 + x1 x2, the interaction has 1/5 of the variance, and each input gets half of that.

        >>> from scipy import stats
        >>> import corrsens as cs
        >>> inputs = cs.Inputs([stats.norm(), stats.norm()])
        >>> x = cs.sample(inputs, 64, rng=0)
        >>> surrogate = cs.fit_pce(inputs, x, 2 * x[:, 0] + x[:, 0] * x[:, 1])
        >>> surrogate.shapley().to_frame()["value"].round(2).tolist()
        [0.9, 0.1]
        """
        resampling = Bootstrap(bootstrap, confidence, rng)
        analysis = Analysis(self._data, self._fits, resampling)
        analysis.add_shapley_effects()
        return self._method.result(self._data, analysis.finish(), resampling)

    def __repr__(self) -> str:
        q2 = self.q2
        fits = ", ".join(f"{output}: {q2[output]:.4f}" for output in self._data.y.layout.outputs)
        return f"<Surrogate ({self._method.name}) from {len(self._data.x)} runs; Q² of {fits}>"
