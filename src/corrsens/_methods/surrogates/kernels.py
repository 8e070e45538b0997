"""The kernels of a Gaussian process, and their tuning by maximum likelihood."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from corrsens._arrays import Floats

# All ours, by judgement. Lengths are in standard deviations of an input, and the nugget is
# relative to the variance of the signal. A smaller one would drown in rounding.
_LENGTHS, _NUGGETS, _FIRST_NUGGET = (5e-2, 1e4), (1e-10, 1e2), 1e-2
# The search ends once a step gains less log likelihood than this, a run.
_LEAST_GAIN, _MOST_STEPS = 2e-5, 200


@dataclass(frozen=True)
class Kernel:
    """A Gaussian or a Matérn 5/2 correlation, with a length for each input and a nugget."""

    is_gaussian: bool
    lengths: Floats
    nugget: float

    def __call__(self, a: Floats, b: Floats) -> Floats:
        """The (rows of a, rows of b) correlations of the signal, without the nugget."""
        return next(self.in_batches(a, b, len(a)))

    def in_batches(self, a: Floats, b: Floats, size: int) -> Iterator[Floats]:
        """The same for so many rows of `a` at a time."""
        left, right = _factors_of_exponents(a / self.lengths, b / self.lengths)
        for start in range(0, len(a), size):
            exponent = left[start : start + size] @ right
            yield np.exp(exponent, out=exponent) if self.is_gaussian else _matern(exponent)[0]


def _factors_of_exponents(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Two matrices whose product is -|a - b|² / 2 for all pairs of rows."""
    left = np.column_stack([a, -np.sum(a**2, axis=1) / 2, np.ones(len(a))])
    right = np.column_stack([b, np.ones(len(b)), -np.sum(b**2, axis=1) / 2])
    return left, right.T


def _matern(exponent: Floats) -> tuple[Floats, Floats]:
    """(1 + r + r²/3)·exp(-r) for r = √5·|a - b|, and 3/5 of its derivative by the exponent.

    It works in place, since fresh arrays of this size cost more than the arithmetic.
    """
    r = np.abs(exponent, out=exponent)
    r *= 10
    value = r / 3
    np.sqrt(r, out=r)
    decay = np.negative(r)
    np.exp(decay, out=decay)
    r += 1
    r *= decay
    value *= decay
    value += r
    return value, r


def misfit(logs: Floats, x: Floats, y: Floats, is_gaussian: bool) -> tuple[float, Floats]:
    """The negative log likelihood a run, less a constant, and its gradient.

    `logs` are the logarithms of the lengths and of the nugget. The variance of the signal takes its
    best value, y'K⁻¹y / n. Rasmussen and Williams (2006), equations 5.8 and 5.9.
    """
    from scipy.linalg import blas, lapack

    n, scaled, nugget = len(y), x / np.exp(logs[:-1]), math.exp(logs[-1])
    exponent = np.matmul(*_factors_of_exponents(scaled, scaled))
    if is_gaussian:
        slope = np.exp(exponent, out=exponent)
        matrix = slope.copy()
    else:
        matrix, slope = _matern(exponent)
        slope *= 5 / 3
    np.fill_diagonal(matrix, 1 + nugget)
    # The transposes are the same matrices, in the order in which LAPACK needs no copy.
    factor, has_failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    if has_failed:
        return math.inf, np.zeros(len(logs))
    weights = lapack.dpotrs(factor, y, lower=True)[0]
    variance = float(y @ weights) / n
    value = math.log(variance) / 2 + float(np.log(factor.diagonal()).mean())
    # The lower triangle of K⁻¹ - αα' / variance, and zeros above it.
    lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    lower = blas.dsyr(-1 / variance, weights, lower=True, a=lower, overwrite_a=True)
    by_nugget = nugget * np.trace(lower) / 2
    np.fill_diagonal(lower, 0)
    lower *= slope.T
    # For each input, the sum over pairs of `lower` times their squared distance.
    margins = lower.sum(axis=0) + lower.sum(axis=1)
    by_lengths = margins @ scaled**2 - 2 * np.sum(scaled * (lower @ scaled), axis=0)
    return value, np.append(by_lengths, by_nugget) / n


def likeliest_kernel(x: Floats, y: Floats) -> Kernel:
    """Tune both kinds of kernel to standardised runs, and take the likelier."""
    from scipy.optimize import minimize

    k = x.shape[1]
    logs = np.log([*[math.sqrt(k)] * k, _FIRST_NUGGET])
    if not y.any():
        return Kernel(True, np.exp(logs[:-1]), _FIRST_NUGGET)
    found = {}
    # The Matérn likelihood has fewer false peaks, so the Gaussian search starts from its best.
    for is_gaussian in (False, True):
        found[is_gaussian] = minimize(
            misfit,
            logs,
            args=(x, y, is_gaussian),
            method="L-BFGS-B",
            jac=True,
            bounds=np.log([*[_LENGTHS] * k, _NUGGETS]),
            options={"ftol": _LEAST_GAIN, "gtol": _LEAST_GAIN, "maxfun": _MOST_STEPS, "maxls": 8},
        )
        logs = found[is_gaussian].x
    is_gaussian = bool(found[True].fun < found[False].fun)
    best = np.exp(found[is_gaussian].x)
    return Kernel(is_gaussian, best[:-1], float(best[-1]))
