"""Models of correlated normal inputs whose Shapley effects have a closed form."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats

import corrsens as cs
from corrsens._arrays import Floats
from corrsens._methods.shapley import subsets

_SLOPES = np.array([3, -2, 2, 1.5, 1, 1, -0.5, 0.5, 0, 0])


@dataclass(frozen=True)
class ShapleyCase:
    inputs: cs.Inputs
    model: Callable[[Floats], Floats]
    # The variance of E(Y | Z_u), from the covariance matrix C of E(Z | Z_u).
    variance_of: Callable[[Floats], float]
    matrix: Floats

    @cached_property
    def explained(self) -> Floats:
        """The share of the variance that each of the 2^k sets explains."""
        found = []
        for u in subsets.members(len(self.matrix)):
            rows = self.matrix[u]
            found.append(self.variance_of(rows.T @ np.linalg.solve(rows[:, u], rows)))
        return np.array(found) / found[-1]

    def effects(self) -> Floats:
        return subsets.shapley_effects(self.explained)


def _inputs(matrix: Floats) -> cs.Inputs:
    return cs.Inputs([stats.norm()] * len(matrix), correlation=matrix)


def quadratic(b: Floats, a: Floats, matrix: Floats) -> ShapleyCase:
    """y = b'z + z'Az, for standard normal z with the correlation `matrix`."""
    a = (a + a.T) / 2
    return ShapleyCase(
        _inputs(matrix),
        lambda z: z @ b + np.vecdot(z @ a, z),
        lambda c: float(b @ c @ b + 2 * np.trace(a @ c @ a @ c)),
        matrix,
    )


def exponential(b: Floats, matrix: Floats) -> ShapleyCase:
    """y = exp(b'z), whose conditional means are lognormal."""
    square = np.exp(b @ matrix @ b)
    return ShapleyCase(
        _inputs(matrix),
        lambda z: np.exp(z @ b),
        lambda c: float(square * np.expm1(b @ c @ b)),
        matrix,
    )


def sum_of_three() -> ShapleyCase:
    """Of Iooss and Prieur (2019): standard deviations of 1, 1 and 2, and ρ23 = 0.9."""
    matrix = np.array([[1, 0, 0], [0, 1, 0.9], [0, 0.9, 1]])
    return quadratic(np.array([1.0, 1, 2]), np.zeros((3, 3)), matrix)


def chain_cases(k: int = 10, rho: float = 0.7) -> dict[str, ShapleyCase]:
    """Three models of ten inputs with R_ij = ρ^|i - j|, or their terms in the first k."""
    matrix, b = rho ** np.abs(np.subtract.outer(range(k), range(k))), _SLOPES[:k]
    a = np.zeros((10, 10))
    a[0, 3], a[1, 7], a[4, 4] = 2, 2, 1.5
    return {
        "linear": quadratic(b, np.zeros((k, k)), matrix),
        "quadratic": quadratic(b, a[:k, :k], matrix),
        "exponential": exponential(0.15 * b, matrix),
    }
