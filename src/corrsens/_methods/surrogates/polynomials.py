"""Polynomials that are orthonormal for given marginals, and the sets of their products."""

import itertools
import math
from functools import lru_cache

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError
from corrsens._inputs.joint import Joint
from corrsens._inputs.marginals import Marginal


class Family:
    """The polynomials of one input, by Stieltjes's procedure on the marginal's quadrature.

    `degree` stops short of `max_degree` where the tails are too heavy for the next polynomial.
    """

    def __init__(self, marginal: Marginal, name: str, max_degree: int) -> None:
        _, x, weights = marginal.quadrature
        x, root = x[weights > 0], np.sqrt(weights[weights > 0])
        self._centre, self._scale = x[len(x) // 2], np.ptp(marginal.from_score(np.array([-1, 1.0])))
        t, vectors = (x - self._centre) / self._scale, [root]
        self._shifts: list[float] = []
        self._norms: list[float] = []
        while len(self._norms) < max_degree:
            raised, basis = t * vectors[-1], np.array(vectors)
            new = raised - (basis @ raised) @ basis
            new -= (basis @ new) @ basis
            norm = float(np.linalg.norm(new))
            # The first polynomial gets more room, as some quantile functions end at 1 - 1e-16.
            at_the_ends = 1e-9 if self._norms else 1e-6
            if not np.sum(new[:10] ** 2) + np.sum(new[-10:] ** 2) < at_the_ends * norm**2:
                break
            self._shifts.append(float(vectors[-1] @ raised))
            self._norms.append(norm)
            vectors.append(new / norm)
        self.degree = len(self._norms)
        if not self.degree:
            raise CorrsensError(
                f"the tails of input {name!r} are too heavy for polynomials; use gp"
            )

    def __call__(self, x: Floats, degree: int | None = None) -> Floats:
        """(degree + 1, rows) values, by the three-term recurrence; by default of all degrees."""
        degree = self.degree if degree is None else degree
        t, values = (x - self._centre) / self._scale, np.ones((degree + 1, len(x)))
        for n in range(degree):
            shift, norm = self._shifts[n], self._norms[n]
            back = self._norms[n - 1] * values[n - 1] if n else 0
            values[n + 1] = ((t - shift) * values[n] - back) / norm
        return values


@lru_cache(maxsize=1)  # All folds and outputs ask for the same.
def families(joint: Joint, max_degree: int) -> list[Family]:
    return [Family(m, n, max_degree) for m, n in zip(joint.marginals, joint.names, strict=True)]


def products(values: list[Floats], terms: Ints) -> Floats:
    """(terms, rows) values of the products, from those of each family. A term lists its degrees."""
    basis = values[0][terms[:, 0]]
    for family, degrees in zip(values[1:], terms.T[1:], strict=True):
        used = np.flatnonzero(degrees)
        if 2 * len(used) > len(terms):  # Then it is quicker to multiply by 1 than to pick rows.
            basis *= family[degrees]
        else:
            basis[used] *= family[degrees[used]]
    return basis


def candidates(degree: int, active: Ints, importance: Floats, budget: int) -> Ints:
    """Terms up to a total degree: all, if they are within the budget.

    Else: all of a lower degree, all among the most important inputs, each input's own powers, and
    the active terms with their neighbours one and two degrees up. `active` is by importance too.
    """
    k = len(importance)
    ranked = np.argsort(-importance, kind="stable")
    if math.comb(k + degree, k) <= budget:
        return _all_terms(ranked, degree, k)
    low = max(d for d in range(degree) if math.comb(k + d, k) <= budget // 2)
    few = max(m for m in range(k) if math.comb(m + degree, m) <= budget // 4)
    unit = np.eye(k, dtype=np.intp)
    steps = np.vstack([unit, 2 * unit])
    parts = [
        active,
        _all_terms(ranked, low, k),
        _all_terms(ranked[:few], degree, k),
        *(d * unit for d in range(1, degree + 1)),
        (active[: max(1, budget // (8 * k)), None] + steps).reshape(-1, k),
    ]
    terms = np.unique(np.vstack(parts), axis=0)
    return terms[terms.sum(axis=1) <= degree]


def _all_terms(inputs: Ints, degree: int, k: int) -> Ints:
    """The constant first. Choosing the spare input k stands for leaving a degree unused."""
    choices = list(itertools.combinations_with_replacement([k, *inputs.tolist()], degree))
    terms = np.zeros((len(choices), k + 1), dtype=np.intp)
    np.add.at(terms, (np.arange(len(choices))[:, None], np.array(choices, dtype=np.intp)), 1)
    return terms[:, :k]
