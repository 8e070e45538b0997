"""How the inputs depend on each other. A dependence draws points, and redraws a part of a point.

Both work on rows of the unit cube, so that any design can drive them.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from corrsens._arrays import Bools, Floats, Ints, rowwise_product
from corrsens._inputs.marginals import Marginals


class Dependence(ABC):
    def __init__(self, marginals: Marginals, linked: Bools) -> None:
        # `linked` says of each input whether it depends on any other.
        self.marginals, self.linked = marginals, linked

    @property
    def fitted(self) -> "Dependence":
        """The kind whose points `redraw` starts from. Only a table of draws needs another."""
        return self

    @abstractmethod
    def draw(self, u: Floats) -> Floats:
        """Map rows of the unit cube to draws from the joint distribution."""

    @abstractmethod
    def redraw(self, a: Floats, b: Floats, subset: Ints, *, others_follow: bool) -> Floats:
        """The points of `a`, with a `subset` of the inputs drawn anew from `b`.

        Either it is drawn given the other inputs, which stay put. Or it takes its values in the
        points of `b`, and the others follow: their prediction from the subset changes, and their
        residuals stay. Both ways, the new points have the joint distribution too.
        """

    def redraw_each(self, a: Floats, b: Floats, subsets: Sequence[Ints]) -> list[Floats]:
        """`redraw` for each of many subsets, given the other inputs."""
        return [self.redraw(a, b, subset, others_follow=False) for subset in subsets]


class Independence(Dependence):
    def __init__(self, marginals: Marginals) -> None:
        super().__init__(marginals, np.zeros(len(marginals), dtype=bool))

    def draw(self, u: Floats) -> Floats:
        return self.marginals.from_unit(u)

    def redraw(self, a: Floats, b: Floats, subset: Ints, *, others_follow: bool) -> Floats:
        u = a.copy()
        u[:, subset] = b[:, subset]
        return self.draw(u)


class GaussianCopula(Dependence):
    """The inputs' normal scores Φ⁻¹(F_i(x_i)) are jointly normal, with correlation `matrix` R."""

    def __init__(self, marginals: Marginals, matrix: Floats) -> None:
        super().__init__(marginals, np.count_nonzero(matrix, axis=0) > 1)
        self.matrix = matrix

    @cached_property
    def cholesky(self) -> Floats:
        return np.linalg.cholesky(self.matrix)

    @cached_property
    def precision(self) -> Floats:
        """P = R⁻¹. Given all the others, score i has the variance 1 / P_ii."""
        inverse = np.linalg.inv(self.cholesky)
        return inverse.T @ inverse

    def scores(self, u: Floats) -> Floats:
        """Correlated normal scores L·Φ⁻¹(u), for rows u in the unit cube."""
        return rowwise_product(ndtri(u), self.cholesky.T)

    def draw(self, u: Floats) -> Floats:
        return self.marginals.from_scores(self.scores(u))

    def redraw(self, a: Floats, b: Floats, subset: Ints, *, others_follow: bool) -> Floats:
        z, w = self.scores(a), self.scores(b)
        if others_follow:  # z + R[:, u] (R_uu)⁻¹ (w_u - z_u)
            weights = np.linalg.solve(self.matrix[np.ix_(subset, subset)], self.matrix[subset])
            z += rowwise_product((w - z)[:, subset], weights)
        else:
            z[:, subset] += self.conditional_step(w - z, subset)
        return self.marginals.from_scores(z)

    def redraw_each(self, a: Floats, b: Floats, subsets: Sequence[Ints]) -> list[Floats]:
        # The scores are most of the work, and the same for all subsets.
        z = self.scores(a)
        gap, points = self.scores(b) - z, []
        for subset in subsets:
            moved = z.copy()
            moved[:, subset] += self.conditional_step(gap, subset)
            points.append(self.marginals.from_scores(moved))
        return points

    def conditional_step(self, gap: Floats, subset: Ints) -> Floats:
        """(P_uu)⁻¹ (P (w - z))_u: it redraws the scores u given the rest. `gap` is w - z."""
        block = self.precision[np.ix_(subset, subset)]
        return rowwise_product(gap, np.linalg.solve(block, self.precision[subset]).T)
