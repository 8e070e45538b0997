"""A sparse polynomial chaos expansion, and the indices that its coefficients give."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._inputs.joint import Joint
from corrsens._methods.surrogates.fit import Fit, probes
from corrsens._methods.surrogates.polynomials import candidates, families, products
from corrsens._results.bootstrap import Bootstrap, ratio
from corrsens._results.measures import FIRST_ORDER, SECOND_ORDER, TOTAL_ORDER, Measure

# The limits of the search are ours, by judgement: higher ones cost time. Q² shows what they cut.
_MOST_CANDIDATES = 4000
_MOST_TERMS = 300
# Terms are chosen on at most this many runs, and then fitted to all.
_ROWS_FOR_CHOICE = 2000
_ROWS_A_BATCH = 2**12
# Odd and even degrees often gain in turns, so a search outlasts some that gain nothing.
_IDLE_DEGREES, _IDLE_TERMS = 4, 25
# Above this degree, the search takes two at a time.
_LAST_SINGLE_DEGREE = 8
_ROUNDING = 1e-26


class Expansion(Fit):
    """Its terms are products of polynomials that are orthonormal for each marginal.

    Correlated inputs get the same terms, since a model that is sparse in its inputs is not so in
    decorrelated ones. The terms then overlap, and their coefficients are no shares of the variance.
    """

    def __init__(self, joint: Joint, x: Floats, y: Floats, max_degree: int) -> None:
        super().__init__(joint, x)
        self._families = families(joint, max_degree)
        at_probes = self._values(probes(joint)) if joint.dependent else None
        rows = np.random.default_rng(0).permutation(len(x))[:_ROWS_FOR_CHOICE]
        self._terms = self._choose(self._values(x[rows]), y[rows], max_degree, at_probes)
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
        probed = None if at_probes is None else products(at_probes, self._terms)
        self._amplification = float(_amplification(factor[:m, :m], len(x), probed)[-1])

    def _values(self, x: Floats) -> list[Floats]:
        return [family(column) for family, column in zip(self._families, x.T, strict=True)]

    def _choose(
        self, values: list[Floats], y: Floats, max_degree: int, at_probes: list[Floats] | None
    ) -> Ints:
        """The terms of the degree with the least leave-one-out error, the constant first."""
        limits = np.array([family.degree for family in self._families])
        constant = np.zeros((1, len(limits)), dtype=np.intp)
        best, least, last_gain = constant[:0], math.inf, 0
        active = best
        importance: Floats = np.zeros(len(limits))
        for degree in _degrees(max_degree):
            terms = candidates(degree, active, importance, _MOST_CANDIDATES)
            terms = terms[(terms <= limits).all(axis=1) & terms.any(axis=1)]
            probe = None if at_probes is None else partial(_some_products, at_probes, terms)
            chosen, gains, error = _pursue(products(values, terms), y, probe)
            active, importance = terms[chosen], gains @ (terms[chosen] > 0)
            if error < 0.9 * least:
                last_gain = degree
            if error < least:
                best, least = active, error
            if degree - last_gain >= _IDLE_DEGREES or least < _ROUNDING:
                break
        return np.vstack([constant, best])

    def predict(self, x: Floats) -> Floats:
        return self._sum_of_terms(x, self._coefficients)

    def _sum_of_terms(self, x: Floats, coefficients: Floats) -> Floats:
        degrees, sums = self._terms.max(axis=0), np.empty((len(x), *coefficients.shape[1:]))
        for n in range(0, len(x), _ROWS_A_BATCH):
            columns = zip(self._families, x[n : n + _ROWS_A_BATCH].T, degrees, strict=True)
            values = [family(column, degree) for family, column, degree in columns]
            np.matmul(
                products(values, self._terms).T, coefficients, out=sums[n : n + _ROWS_A_BATCH]
            )
        return sums

    def deviations(
        self, count: int, error_share: float, rng: np.random.Generator
    ) -> Callable[[Floats], Floats]:
        """Those of the coefficients, as least squares has them."""
        errors = self._errors(count, error_share, rng).T
        return lambda x: self._sum_of_terms(x, errors)

    def _errors(self, count: int, error_share: float, rng: np.random.Generator) -> Floats:
        noise = rng.standard_normal((count, len(self._terms))) * math.sqrt(error_share)
        return noise @ self._spread.T

    def details(self) -> dict[str, Any]:
        return {"degree": int(self._terms.sum(axis=1).max()), "terms": len(self._terms)}

    def variance(self) -> float:
        if self.joint.dependent:
            return super().variance()
        return float(np.sum(self._coefficients[1:] ** 2))

    def error_share(self, unexplained: float) -> float:
        """Add the variance beyond the runs' range, as far as such an error could fake it.

        The cap of 4 standard deviations of the error is ours, by judgement.
        """
        error = unexplained * self._amplification
        return error + min(self.share_beyond_runs(), 4 * math.sqrt(error))

    def term_shares(self, bootstrap: Bootstrap, error_share: float) -> tuple[Floats, Bools]:
        """(1 + resamples, terms) shares of the variance, and the (terms, factors) of each term.

        For independent inputs, a term's squared coefficient is its part of the variance.
        """
        if len(self._terms) == 1:  # A constant has no shares: as if of one undefined term.
            every = np.ones((1, len(self.joint.factors)), dtype=bool)
            return np.full((1 + bootstrap.resamples, 1), np.nan), every
        errors = self._errors(bootstrap.resamples, error_share, bootstrap.generator())
        draws = np.vstack([self._coefficients, self._coefficients + errors])
        shares = ratio(draws[:, 1:] ** 2, np.sum(draws[:, 1:] ** 2, axis=1, keepdims=True))
        return shares, self._terms[1:] @ np.eye(len(self.joint.factors))[self.joint.factor_of] > 0

    def shapley_effects(self, bootstrap: Bootstrap, error_share: float) -> Floats:
        """For independent inputs, the factors of a term split its share evenly (Owen 2014)."""
        shares, involves = self.term_shares(bootstrap, error_share)
        effects = shares @ (involves / involves.sum(axis=1, keepdims=True))
        return bootstrap.over(self.rows).interval(effects)

    def indices(self, bootstrap: Bootstrap, error_share: float) -> list[dict[Measure, Floats]]:
        """Sums of the terms' shares, for independent inputs."""
        resamples, count = bootstrap.over(self.rows), len(self.joint.factors)
        shares, involves = self.term_shares(bootstrap, error_share)
        order, (i, j) = involves.sum(axis=1, keepdims=True), np.triu_indices(count, 1)
        members = {
            FIRST_ORDER: involves & (order == 1),
            TOTAL_ORDER: involves,
            SECOND_ORDER: involves[:, i] & involves[:, j] & (order == 2),
        }
        return [{name: resamples.interval(shares @ member) for name, member in members.items()}]


def _degrees(max_degree: int) -> list[int]:
    """The total degrees to try."""
    singly = range(1, min(max_degree, _LAST_SINGLE_DEGREE))
    return [*singly, *range(_LAST_SINGLE_DEGREE, max_degree, 2), max_degree]


def _some_products(values: list[Floats], terms: Ints, chosen: list[int]) -> Floats:
    return products(values, terms[chosen])


def _pursue(
    basis: Floats, y: Floats, probe: Callable[[list[int]], Floats] | None = None
) -> tuple[Ints, Floats, float]:
    """Choose rows of `basis` by forward selection.

    Gives them, the squared error that each removed, and the corrected leave-one-out error.
    The best of P useless candidates reduces the log error by about 2·log(P) / degrees of freedom,
    so that is the price of a term (Foster and George's risk inflation criterion). Where the rows
    are not orthonormal for the inputs' distribution, `probe` gives some of them at the probes.
    """
    n, price = len(y), 2 * math.log(len(basis) + 1)
    centred, means = y - y.mean(), basis.mean(axis=1, keepdims=True)
    residual, basis = centred.copy(), basis - means
    total = left = float(centred @ centred)
    # Of each candidate: its squared length outside the span of the chosen, and its inner
    # product with the residual. An infinite length takes it out of the race.
    length, inner = np.einsum("ij,ij->i", basis, basis), basis @ residual
    negligible = 1e-9 * length
    frame = np.empty((min(_MOST_TERMS, n // 2, len(basis)), n))
    chosen: list[int] = []
    steps, score, least_score, size = np.empty(len(frame)), 0.0, 0.0, 0
    for m in range(len(frame)):
        length[length <= negligible] = np.inf
        best = int((inner * inner / length).argmax())
        if m - size == _IDLE_TERMS or left <= _ROUNDING * total or length[best] == np.inf:
            break
        direction, earlier = basis[best], frame[:m]
        for _ in range(2):  # Twice is enough to be orthogonal up to rounding.
            direction = direction - (earlier @ direction) @ earlier
        frame[m] = direction = direction / math.sqrt(direction @ direction)
        overlap, steps[m] = basis @ direction, direction @ residual
        residual -= steps[m] * direction
        inner -= steps[m] * overlap
        length -= overlap * overlap
        length[best] = np.inf
        chosen.append(best)
        before, left = left, max(float(residual @ residual), _ROUNDING * total / 10)
        score += (n - m - 2) * math.log(left / before) + price
        if score < least_score:
            least_score, size = score, m + 1
    chosen, frame, steps = chosen[:size], frame[:size], steps[:size]
    # The leave-one-out errors with the first 1, 2, ... terms.
    residuals = centred - np.cumsum(steps[:, None] * frame, axis=0)
    leverages = 1 / n + np.cumsum(frame**2, axis=0)
    errors = np.sum((residuals / np.maximum(1 - leverages, 1e-12)) ** 2, axis=1) / total
    probed = None if probe is None else probe(chosen) - means[chosen]
    errors *= _amplification(np.triu(frame @ basis[chosen].T), n, probed)
    corrected = np.concatenate([[(n / (n - 1)) ** 2], errors])
    size = int(corrected.argmin())
    return np.array(chosen[:size], dtype=np.intp), steps[:size] ** 2, float(corrected[size])


def _amplification(factor: Floats, rows: int, probed: Floats | None = None) -> Floats:
    """For the first 1, 2, ... terms, how much larger the error is over the whole distribution.

    This is the correction of Chapelle et al. (2002), from the triangular factor of the basis. It
    is huge for polynomials that are tame at the runs and wild in the tails, where no
    cross-validation looks, but whose variance the indices count. Terms that are not orthonormal
    come with their (terms, probes) values.
    """
    inverse = np.linalg.inv(factor)
    if probed is not None:
        inverse = probed.T @ inverse / math.sqrt(probed.shape[1])
    trace = np.cumsum(np.sum(inverse**2, axis=0))
    return (1 + trace) * rows / (rows - np.arange(1, len(factor) + 1))
