"""A sparse polynomial chaos expansion, and the indices that its coefficients give."""

import math
from typing import Any

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._designs.samples import unit_sample
from corrsens._inputs.joint import Joint
from corrsens._methods.surrogates.polynomials import Family, candidates, products
from corrsens._results.bootstrap import Bootstrap, ratio
from corrsens._results.measures import FIRST_ORDER, SECOND_ORDER, TOTAL_ORDER, Measure

# The limits of the search are ours, by judgement: higher ones cost time. Q² shows what they cut.
_MOST_CANDIDATES = 4000
_MOST_TERMS = 300
# Terms are chosen on at most this many runs, and then fitted to all.
_ROWS_FOR_CHOICE = 2000
_ROWS_A_BATCH = 2**14
# Odd and even degrees often gain in turns, so a search outlasts some that gain nothing.
_IDLE_DEGREES, _IDLE_TERMS = 4, 25
_PROBES = 2**13
_ROUNDING = 1e-26


class Expansion:
    def __init__(self, joint: Joint, x: Floats, y: Floats, max_degree: int) -> None:
        self._joint = joint
        self._families = [
            Family(m, name, max_degree)
            for m, name in zip(joint.marginals, joint.names, strict=True)
        ]
        rows = np.random.default_rng(0).permutation(len(x))[:_ROWS_FOR_CHOICE]
        self._terms = self._choose(self._values(x[rows]), y[rows], max_degree)
        # Least squares in bounded memory: the triangular factor of [basis, y], batch by batch.
        m = len(self._terms)
        factor: Any = np.empty((0, m + 1))
        for n in range(0, len(x), _ROWS_A_BATCH):
            batch = slice(n, n + _ROWS_A_BATCH)
            basis = products(self._values(x[batch]), self._terms)
            factor = np.linalg.qr(np.vstack([factor, np.vstack([basis, y[batch]]).T]), mode="r")
        self._coefficients = np.linalg.solve(factor[:m, :m], factor[:m, m])
        # Times the size of the error, this is a square root of the coefficients' covariance.
        self._spread = np.linalg.inv(factor[:m, :m]) * y.std()
        self._rows = len(x)
        self._box = x.min(axis=0), x.max(axis=0)
        self._amplification = float(_amplification(factor[:m, :m], len(x))[-1])

    def _values(self, x: Floats) -> list[Floats]:
        return [family(column) for family, column in zip(self._families, x.T, strict=True)]

    def _choose(self, values: list[Floats], y: Floats, max_degree: int) -> Ints:
        """The terms of the degree with the least leave-one-out error, the constant first."""
        limits = np.array([family.degree for family in self._families])
        constant = np.zeros((1, len(limits)), dtype=np.intp)
        best, least, idle = constant[:0], math.inf, 0
        active = best
        importance: Floats = np.zeros(len(limits))
        for degree in range(1, max_degree + 1):
            terms = candidates(degree, active, importance, _MOST_CANDIDATES)
            terms = terms[(terms <= limits).all(axis=1) & terms.any(axis=1)]
            chosen, gains, error = _pursue(products(values, terms), y)
            active, importance = terms[chosen], gains @ (terms[chosen] > 0)
            idle = 0 if error < 0.9 * least else idle + 1
            if error < least:
                best, least = active, error
            if idle == _IDLE_DEGREES or least < _ROUNDING:
                break
        return np.vstack([constant, best])

    def predict(self, x: Floats) -> Floats:
        return self._coefficients @ products(self._values(x), self._terms)

    def details(self) -> dict[str, Any]:
        return {"degree": int(self._terms.sum(axis=1).max()), "terms": len(self._terms)}

    def variance(self) -> float:
        return float(np.sum(self._coefficients[1:] ** 2))

    def error_share(self, unexplained: float) -> float:
        """Add the variance beyond the runs' range, as far as such an error could fake it.

        The cap of 4 standard deviations of the error is ours, by judgement.
        """
        error, variance = unexplained * self._amplification, self.variance()
        u = unit_sample("sobol", _PROBES, self._joint.k, np.random.default_rng(0))
        within = self.predict(np.clip(self._joint.from_unit(u), *self._box)).var()
        beyond = 1 - within / variance if variance > within else 0
        return error + min(float(beyond), 4 * math.sqrt(error))

    def indices(self, bootstrap: Bootstrap, error_share: float) -> list[dict[Measure, Floats]]:
        """Each term's squared coefficient is its share of the variance."""
        resamples = bootstrap.over(self._rows)
        noise = bootstrap.generator().standard_normal((resamples.count, len(self._terms)))
        noise *= math.sqrt(error_share)
        draws = np.vstack([self._coefficients, self._coefficients + noise @ self._spread.T])
        shares = ratio(draws[:, 1:] ** 2, np.sum(draws[:, 1:] ** 2, axis=1, keepdims=True))
        count = len(self._joint.factors)
        involves = self._terms[1:] @ np.eye(count)[self._joint.factor_of] > 0
        order, (i, j) = involves.sum(axis=1, keepdims=True), np.triu_indices(count, 1)
        members = {
            FIRST_ORDER: involves & (order == 1),
            TOTAL_ORDER: involves,
            SECOND_ORDER: involves[:, i] & involves[:, j] & (order == 2),
        }
        # An expansion that is only its constant has no shares.
        defined = 1 if len(involves) else np.nan
        return [
            {
                name: resamples.interval(shares @ member * defined)
                for name, member in members.items()
            }
        ]


def _pursue(basis: Floats, y: Floats) -> tuple[Ints, Floats, float]:
    """Choose rows of `basis` by forward selection.

    Gives them, the squared error that each removed, and the corrected leave-one-out error.
    The best of P useless candidates reduces the log error by about 2·log(P) / degrees of freedom,
    so that is the price of a term (Foster and George's risk inflation criterion).
    """
    n, price = len(y), 2 * math.log(len(basis) + 1)
    residual, leverage = y - y.mean(), np.full(n, 1 / n)
    total = float(residual @ residual)
    basis = basis - basis.mean(axis=1, keepdims=True)
    # Of each candidate: its squared length outside the span of the chosen, and its inner
    # product with the residual.
    length, inner = np.einsum("ij,ij->i", basis, basis), basis @ residual
    negligible = 1e-9 * length
    frame = np.empty((min(_MOST_TERMS, n // 2, len(basis)), n))
    chosen: list[int] = []
    gains, scores, errors = [], [0.0], [(n / (n - 1)) ** 2]
    while len(chosen) < len(frame) and len(chosen) - np.argmin(scores) < _IDLE_TERMS:
        before, m, free = float(residual @ residual), len(chosen), length > negligible
        if before <= _ROUNDING * total or not free.any():
            break
        best = int(np.divide(inner**2, length, out=np.full(len(inner), -1.0), where=free).argmax())
        direction = basis[best]
        for _ in range(2):  # Twice is enough to be orthogonal up to rounding.
            direction = direction - (frame[:m] @ direction) @ frame[:m]
        frame[m] = direction = direction / np.linalg.norm(direction)
        overlap, step = basis @ direction, float(direction @ residual)
        residual, leverage = residual - step * direction, leverage + direction**2
        length, inner = length - overlap**2, inner - step * overlap
        length[best] = 0
        after = max(float(residual @ residual), _ROUNDING * total / 10)
        chosen.append(best)
        gains.append(step**2)
        scores.append(scores[-1] + (n - m - 2) * math.log(after / before) + price)
        errors.append(float(np.sum((residual / np.maximum(1 - leverage, 1e-12)) ** 2)) / total)
    size = int(np.argmin(scores))
    factor = np.triu(frame[:size] @ basis[chosen[:size]].T)
    corrected = errors[: size + 1] * np.concatenate([[1], _amplification(factor, n)])
    size = int(np.argmin(corrected))
    return np.array(chosen[:size], dtype=np.intp), np.array(gains[:size]), float(corrected[size])


def _amplification(factor: Floats, rows: int) -> Floats:
    """For the first 1, 2, ... terms, how much larger the error is over the whole distribution.

    This is the correction of Chapelle et al. (2002), from the triangular factor of the basis. It
    is huge for polynomials that are tame at the runs and wild in the tails, where no
    cross-validation looks, but whose variance the indices count.
    """
    trace = np.cumsum(np.sum(np.linalg.inv(factor) ** 2, axis=0))
    return (1 + trace) * rows / (rows - np.arange(1, len(factor) + 1))
