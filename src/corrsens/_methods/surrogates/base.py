"""What the surrogates share: an honest measure of their fit, and its weight in their indices."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from corrsens._arrays import Floats, Ints, Seed
from corrsens._errors import CorrsensError
from corrsens._inputs.inputs import Inputs, without_fixed
from corrsens._inputs.joint import Joint
from corrsens._methods.declared import correlation_gaps
from corrsens._methods.sampling import FromData
from corrsens._methods.shares import add_indices, fixing_share, note_on_indices, note_on_series
from corrsens._outputs.data import Data, as_columns
from corrsens._outputs.outputs import standardized
from corrsens._outputs.pooling import Fraction, average_points
from corrsens._outputs.rounding import constant_note
from corrsens._outputs.rows import first_occurrences
from corrsens._results.bootstrap import DEFAULT_RESAMPLES, Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.measures import FIRST_ORDER, FIXING_SHARE, TOTAL_ORDER, Measure
from corrsens._results.notes import Note
from corrsens._results.result import Result

# Five folds are the usual compromise (Hastie et al. 2009, section 7.10).
_FOLDS = 5
# Ours, by judgement: below it, a tenth of the variance could belong to any index.
_LEAST_TRUSTED_Q2 = 0.9
_ROWS_A_PREDICTION = 4096


class Fit(Protocol):
    """A surrogate of one standardised output."""

    def predict(self, x: Floats) -> Floats: ...

    def error_share(self, unexplained: float) -> float:
        """The share of the variance that may be wrong, given what cross-validation leaves."""

    def indices(self, bootstrap: Bootstrap, error_share: float) -> list[dict[Measure, Floats]]:
        """For each distinct effect, the (3, factors or pairs) numbers of each index."""

    def details(self) -> dict[str, Any]: ...

    def variance(self) -> float:
        """That of the predictions, over the declared inputs."""


@dataclass(frozen=True)
class _Checked:
    """The fit of one output in its own units; a constant output has none."""

    fit: Fit | None
    mean: float
    scale: float
    q2: float


@dataclass(frozen=True, kw_only=True)
class SurrogateMethod(FromData, ABC):
    needs_distributions = True
    averages_blocks = False
    harm_of_dependent_rows = "The intervals may be too narrow, though Q² allows for this"

    samples: int = 256
    sampler: str = "sobol"

    @abstractmethod
    def fit(self, joint: Joint, x: Floats, y: Floats) -> Fit: ...

    def fit_all(self, data: Data) -> dict[str, _Checked]:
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
                fits[output] = _Checked(None, float(values[0]), 0, np.nan)
                continue
            fit, error = self.fit(data.joint, data.x, y), 0.0
            for out in fold == np.unique(fold)[:, None]:
                rest = self.fit(data.joint, data.x[~out], y[~out])
                error += float(np.sum((predicted(rest, data.x[out]) - y[out]) ** 2))
            q2 = 1 - error / float(y @ y)
            fits[output] = _Checked(fit, float(values.mean()), float(scale), q2)
        return fits

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        return _findings(data, self.fit_all(data), bootstrap)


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


def predicted(fit: Fit, x: Floats) -> Floats:
    batches = range(0, len(x), _ROWS_A_PREDICTION)
    return np.concatenate([fit.predict(x[n : n + _ROWS_A_PREDICTION]) for n in batches])


def _findings(data: Data, fits: dict[str, _Checked], bootstrap: Bootstrap) -> Findings:
    assert data.joint is not None
    findings, joint = Findings(data.y.names), data.joint
    findings.notes += _mismatches(joint, data.x)
    for output, values in data.y.items():
        checked = fits[output]
        undefined = np.full((3, len(joint.factors)), np.nan)
        found = [{FIRST_ORDER: undefined, TOTAL_ORDER: undefined}]
        findings.details[output] = {"cross_validated_q2": checked.q2}
        error_share = min(1.0, checked.fit.error_share(1 - checked.q2)) if checked.fit else 1.0
        if checked.fit:
            found = checked.fit.indices(bootstrap, error_share)
            findings.details[output] |= checked.fit.details()
        # The variance of the error could belong to any index, or to none.
        for n, measures in enumerate(found):
            for name, (value, low, high) in measures.items():
                ends = low - error_share * np.abs(low), high + error_share * np.abs(1 - high)
                measures[name] = np.stack([value, *ends])[:, None]
            total = measures[TOTAL_ORDER]
            # How much of the effect is linear is not known: perhaps all, and at least none.
            linear = Fraction(np.array([1.0, 0]), np.ones(1))
            measures[FIXING_SHARE] = fixing_share(joint, total, linear) if n else total
        add_indices(findings, [output], joint, found)
        if not checked.fit:
            findings.notes.append(constant_note(output, values, "its indices"))
        elif checked.q2 < _LEAST_TRUSTED_Q2:
            text = (
                "Do not trust the indices of {name}: the surrogate's fit is too poor. Its "
                f"cross-validated Q² is {{figure:.2f}}, and should exceed {_LEAST_TRUSTED_Q2}. "
                "Add runs, or use a measure that needs no surrogate, such as chatterjee."
            )
            findings.notes.append(Note("poor_fit", text, [output], figures=[checked.q2]))
        elif error_share > 1 - _LEAST_TRUSTED_Q2:
            text = (
                "Go by the intervals for the indices of {name}: the surrogate fits the runs, "
                "but {figure:.0%} of its variance lies where they cannot confirm it."
            )
            findings.notes.append(Note("extrapolation", text, [output], figures=[error_share]))
        else:
            note_on_indices(findings, output, values)
    if data.y.layout.series:
        average_points(findings, _shares(data, fits))
        note_on_series(findings, data.y)
    return findings


def _shares(data: Data, fits: dict[str, _Checked]) -> Floats:
    """Each point's weight: the variance of its fit, and that of the runs which the fit misses."""
    shares = data.y.shares.copy()
    for n, (output, values) in enumerate(data.y.items()):
        checked = fits[output]
        if checked.fit and output in data.y.layout.series_of:
            of_runs = np.var((values - checked.mean) / checked.scale)
            shares[n] *= checked.fit.variance() / of_runs + min(1, 1 - checked.q2)
    return shares


def _mismatches(joint: Joint, x: Floats) -> list[Note]:
    """Where the runs contradict the declared inputs, by more than chance would.

    The margins are ours, by judgement: wide, so that a sound sample gets no note.
    """
    tail, names = max(0.05, 1 - 1e-4 ** (1 / len(x))), np.array(joint.names)
    low, high = np.array([m.from_unit(np.array([tail, 1 - tail])) for m in joint.marginals]).T
    bottom, top = np.array([m.support for m in joint.marginals]).T
    slack = 1e-3 * (high - low)
    gaps = correlation_gaps(joint, x)
    faults = {
        "cover only a part of the distribution of": (x.min(0) > low) | (x.max(0) < high),
        "lie outside the declared range of": (x.min(0) < bottom - slack) | (x.max(0) > top + slack),
        "have other correlations than those declared for": gaps > 0.2 + 4 / len(x) ** 0.5,
    }
    text = (
        " {inputs}. The indices are those of the declared inputs, where the surrogate may "
        "extrapolate; its cross-validated fit cannot show that."
    )
    return [
        Note("other_inputs", f"The runs {fault}{text}", inputs=names[faulty].tolist())
        for fault, faulty in faults.items()
        if faulty.any()
    ]


class Surrogate:
    """A fitted stand-in for a model.

    It is made by `fit_pce` or `fit_gp`, not directly. Look at `q2` before you rely on `predict` or
    `sobol`.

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

    def __init__(self, method: SurrogateMethod, inputs: Inputs, data: Data) -> None:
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
            shares = _shares(self._data, self._fits)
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
        points = without_fixed(self._inputs, as_columns(x, self._inputs.names)[0])
        if not np.isfinite(points).all():
            raise CorrsensError("x has missing (NaN) or infinite values")
        columns = [
            c.mean + c.scale * (predicted(c.fit, points) if c.fit else np.zeros(len(points)))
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
            The measures ``first_order`` and ``total_order``, and ``second_order`` for a polynomial
            chaos expansion. ``details`` describes the fit.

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
        findings = _findings(self._data, self._fits, resampling)
        return self._method.result(self._data, findings, resampling)

    def __repr__(self) -> str:
        q2 = self.q2
        fits = ", ".join(f"{output}: {q2[output]:.4f}" for output in self._data.y.layout.outputs)
        return f"<Surrogate ({self._method.name}) from {len(self._data.x)} runs; Q² of {fits}>"
