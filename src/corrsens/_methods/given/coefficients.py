"""Standardised regression coefficients and partial rank correlations, with their intervals.

Both follow from the correlations R among the inputs, and r between them and the output:
the coefficients are β = R⁻¹ r, the fit is R² = r'β, and the partial correlation of input i is
β_i / √(β_i² + (1 - R²)·(R⁻¹)_ii). For partial rank correlations, all values are ranked first.
"""

import itertools
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError, listing
from corrsens._methods.given.ranking import ranks
from corrsens._methods.outputs.data import Data
from corrsens._methods.outputs.outputs import standardized
from corrsens._methods.outputs.rounding import constant_note
from corrsens._results.bootstrap import Bootstrap, ratio
from corrsens._results.findings import Findings
from corrsens._results.measures import LEAST_FIT, PRCC, SRC
from corrsens._results.notes import Note

# A share of a variance that is no more than rounding.
_ROUNDING = 1e-12


class Fit(NamedTuple):
    coefficients: Floats  # (outputs, inputs)
    partial_correlations: Floats  # (outputs, inputs)
    r_squared: Floats  # (outputs,)


class _Ranking:
    """The ranks of (columns, rows) values in any resample, without sorting them again."""

    def __init__(self, values: Floats) -> None:
        self._order, self._below, self._up_to = np.stack([ranks(each) for each in values], axis=1)

    def given(self, counts: Floats) -> Floats:
        """The mean rank of each row's copies and ties, if each row is there `counts` times."""
        before = np.pad(counts[self._order].cumsum(axis=1), [(0, 0), (1, 0)])
        below, up_to = (np.take_along_axis(before, n, axis=1) for n in (self._below, self._up_to))
        return np.asarray((below + up_to) / 2)


def measure(data: Data, bootstrap: Bootstrap) -> Findings:
    (x, _), (y, ranges) = standardized(data.x.T), standardized(data.y.values)
    values, (k, n) = np.vstack([x, y]), x.shape
    # Standardising can merge the small values of a heavy tail, so ranks come from the given ones.
    ranking, resamples = _Ranking(np.vstack([data.x.T, data.y.values])), bootstrap.over(n)
    linear, ranked = [], []
    for counts in itertools.chain([np.ones(n)], resamples.counts()):
        linear.append(_fit(values, k, counts))
        ranked.append(_fit(ranking.given(counts), k, counts))

    findings = Findings(data.y.names)
    coefficients = np.array([fit.coefficients for fit in linear])
    correlations = np.array([fit.partial_correlations for fit in ranked])
    for which, draws in ((SRC, coefficients), (PRCC, correlations)):
        draws[:, ranges == 0] = np.nan
        findings.add(data.y.names, "plain", which, data.names, resamples.interval(draws))
        for name, series in data.y.layout.series.items():
            # Signs would cancel along a series, so it gets the root mean square of its points.
            columns = series.columns[data.y.shares[series.columns] > 0]
            sizes = np.sqrt(data.y.shares[columns] @ draws[:, columns] ** 2)
            findings.add([name], "plain", which, data.names, resamples.interval(sizes[:, None]))
    fits = np.array([linear[0].r_squared, ranked[0].r_squared])
    _add_fits(findings, data, np.where(ranges > 0, fits, np.nan))
    findings.notes += [
        constant_note(output, column, "its measures")
        for (output, column), spread in zip(data.y.items(), ranges, strict=True)
        if not spread
    ]
    return findings


def _fit(values: Floats, k: int, counts: Floats) -> Fit:
    """Regress the (columns, rows) `values` after the first k on those, with rows so often."""
    weights = counts / counts.sum()
    z = (values - (values @ weights)[:, None]) * np.sqrt(weights)
    # A resample can lack the rare value of a switch, and then says nothing of it.
    drawn = values[:, counts > 0]
    varies = drawn.min(axis=1) < drawn.max(axis=1)
    z /= np.where(varies, np.linalg.norm(z, axis=1), np.inf)[:, None]
    eigenvalues, vectors = np.linalg.eigh(z[:k] @ z[:k].T)
    is_null = eigenvalues < _ROUNDING
    inverse = (vectors[:, ~is_null] / eigenvalues[~is_null]) @ vectors[:, ~is_null].T
    correlations = z[k:] @ z[:k].T
    coefficients = correlations @ inverse
    r_squared = np.vecdot(coefficients, correlations)
    # What the others leave of the output, in the units of the coefficient.
    left = coefficients**2 + np.maximum(1 - r_squared, 0)[:, None] * np.diag(inverse)
    is_left = left > _ROUNDING * np.diag(inverse)
    partial = ratio(coefficients, np.sqrt(left) * is_left)
    is_known = varies[k:, None] & ((vectors[:, is_null] ** 2).sum(axis=1) < _ROUNDING)
    return Fit(
        np.where(is_known, coefficients, np.nan),
        np.where(is_known, partial, np.nan),
        np.where(varies[k:], r_squared, np.nan),
    )


def require_separable(data: Data) -> None:
    """Refuse inputs whose coefficients no fit can tell."""
    (x, _), names = standardized(data.x.T), data.names
    if constant := [name for name, column in zip(names, x, strict=True) if not column.any()]:
        raise CorrsensError(f"input {listing(constant)} varies only by rounding; leave it out")
    eigenvalues, vectors = np.linalg.eigh(np.atleast_2d(np.corrcoef(x)))
    # Ours: with eight digits left, the relation holds up to the rounding of a file.
    involved = (vectors[:, eigenvalues < 1e-8] ** 2).sum(axis=1) > 1e-6
    if involved.any():
        raise CorrsensError(
            f"one of {listing(itertools.compress(names, involved))} is a linear function of the "
            f"others, like shares that sum to 1, so no regression tells them apart; leave one out"
        )


def _add_fits(findings: Findings, data: Data, fits: Floats) -> None:
    """Report the (2, columns) R² of the values and of the ranks, and warn of poor ones."""
    by_output = dict(zip(data.y.names, fits.T, strict=True))
    for name, series in data.y.layout.series.items():
        columns = series.columns[data.y.shares[series.columns] > 0]
        by_output[name] = fits[:, columns] @ data.y.shares[columns]
    for output, (linear, ranked) in by_output.items():
        findings.details[output] = {"r_squared": float(linear), "rank_r_squared": float(ranked)}
    n, k = data.x.shape
    for output in findings.outputs:
        # Adjusted, since k coefficients fit k of the rows even to noise.
        adjusted = 1 - (1 - by_output[output]) * (n - 1) / (n - k - 1)
        if (adjusted < LEAST_FIT).any():
            findings.notes.append(_poor_fit_note(output, *adjusted))


def _poor_fit_note(output: str, linear: float, ranked: float) -> Note:
    if ranked >= LEAST_FIT:
        poor, advice = f"src: the adjusted R² is {linear:.2f}", "Rank by prcc"
    elif linear >= LEAST_FIT:
        poor, advice = f"prcc: the adjusted R² of the ranks is {ranked:.2f}", "Rank by src"
    else:
        poor = f"src or prcc: the adjusted R² is {linear:.2f}, and {ranked:.2f} for the ranks"
        advice = "An input near 0 may still matter. Use pce, gp or delta"
    return Note(
        "poor_fit", f"For {{output}}, the fit is too poor to rank by {poor}. {advice}.", [output]
    )
