"""A table of draws as the inputs' distribution, and the Gaussian copula that is fitted to it."""

from functools import cached_property

import numpy as np
from scipy.special import chdtri, ndtr, ndtri

from corrsens._arrays import Bools, Floats, Ints
from corrsens._inputs.chains import design_effect, effective_size
from corrsens._inputs.constraints import Constraint, find_constraints
from corrsens._inputs.dependence import Dependence
from corrsens._inputs.discrete import Finite
from corrsens._inputs.marginals import Constant, Marginal
from corrsens._inputs.repeats import original_draws

# All ours; docs/inputs.md has what the check of the fit finds.
# A column is discrete if one value is in this share of the distinct rows, and in so many.
_ATOM_SHARE, _ATOM_ROWS = 0.05, 10
# How often chance alone may count as a dependence, or as a poor fit.
_FALSE_ALARMS = 1e-3
# The fit is poor where the slices of one input explain this share of another's residual.
_SLICES, _NOTABLE, _MOST_ROWS = 8, 0.01, 10_000
# With fewer distinct rows than this for each column, chance alone makes constraints.
_ROWS_A_COLUMN = 1.25
# The normal scores of n ranks miss the true ones by a mean square of about this, over n.
_RANK_NOISE = 3


class Empirical(Marginal):
    """The draws of a continuous input, with a quantile function that is linear between them."""

    def __init__(self, column: Floats) -> None:
        self._values, counts = np.unique(column, return_counts=True)
        self._levels = (np.cumsum(counts) - counts / 2) / len(column)
        self._levels[[0, -1]] = 0, 1
        self._sd = float(column.std())

    @property
    def support(self) -> tuple[float, float]:
        return float(self._values[0]), float(self._values[-1])

    @property
    def sd(self) -> float:
        return self._sd

    def from_unit(self, u: Floats) -> Floats:
        return np.interp(u, self._levels, self._values)

    def from_score(self, z: Floats) -> Floats:
        return self.from_unit(ndtr(z))


def fitted_copula(
    rows: Floats, labels: dict[int, tuple[str, ...]]
) -> tuple[list[Marginal], Floats]:
    """The marginals and the correlation matrix, in which a constant column is independent."""
    marginals = _fitted_marginals(rows, labels)
    varies = np.array([not marginal.constant for marginal in marginals])
    discrete, matrix = np.array([marginal.discrete for marginal in marginals]), np.eye(len(varies))
    if varies.any():
        matrix[np.ix_(varies, varies)] = _fitted_correlation(rows[:, varies], discrete[varies])
    return marginals, matrix


def _fitted_marginals(rows: Floats, labels: dict[int, tuple[str, ...]]) -> list[Marginal]:
    """The marginal of each column. Those with `labels` hold the positions of categories."""
    # A chain that stays put repeats whole rows, which makes no input discrete.
    distinct = np.unique(rows, axis=0)
    marginals: list[Marginal] = []
    for i, column in enumerate(rows.T):
        values, counts = np.unique(column, return_counts=True)
        atom = np.unique(distinct[:, i], return_counts=True)[1].max()
        has_atom = atom >= max(_ATOM_ROWS, _ATOM_SHARE * len(distinct))
        if i in labels or (values % 1 == 0).all() or (has_atom and len(values) > 1):
            marginals.append(Finite(values, counts.astype(float), labels.get(i, ())))
        else:
            marginals.append(Empirical(column) if len(values) > 1 else Constant(float(values[0])))
    return marginals


def normal_scores(rows: Floats) -> Floats:
    """Φ⁻¹ of each column's ranks. Equal values share their mean rank."""
    scores = np.empty_like(rows)
    for i, column in enumerate(rows.T):
        _, place, counts = np.unique(column, return_inverse=True, return_counts=True)
        scores[:, i] = ndtri((np.cumsum(counts) - counts / 2) / len(rows))[place]
    return scores


def _fitted_correlation(rows: Floats, discrete: Bools) -> Floats:
    """That of the normal scores. A discrete input is independent unless the draws show more.

    The results tell of what that leaves out, and allow for it: see `lost_correlations`.
    """
    scores, k = normal_scores(rows), rows.shape[1]
    matrix = np.atleast_2d(np.corrcoef(scores.T))
    matrix = (matrix + matrix.T) / 2
    np.fill_diagonal(matrix, 0.0)
    if discrete.any():
        size = effective_size(scores, original_draws(rows))
        chance = -ndtri(_FALSE_ALARMS / (2 * k * discrete.sum())) / size**0.5
        alone = discrete & (np.abs(matrix).max(axis=0) < chance)
        matrix[alone] = matrix[:, alone] = 0
    return matrix + np.eye(k)


class Draws(Dependence):
    """Each point is one of the `rows`, so any dependence and any constraint is kept.

    A table cannot be conditioned on a value. Redrawing is left to the copula `fitted` to it.
    """

    def __init__(self, rows: Floats, fitted: Dependence) -> None:
        super().__init__(fitted.marginals, fitted.linked)
        self.rows, self._fitted = rows, fitted

    @property
    def fitted(self) -> Dependence:
        return self._fitted

    def draw(self, u: Floats) -> Floats:
        # An even design thus thins a chain evenly, and seldom repeats a row before it has all.
        return self.rows[(u[:, 0] * len(self.rows)).astype(int)]

    def redraw(self, a: Floats, b: Floats, subset: Ints, *, others_follow: bool) -> Floats:
        return self.fitted.redraw(a, b, subset, others_follow=others_follow)

    @cached_property
    def scores(self) -> Floats:
        return normal_scores(self.rows)

    @cached_property
    def originals(self) -> Ints:
        return original_draws(self.rows)

    @property
    def copies(self) -> int:
        """How many rows are copies of another, other than by chance."""
        return len(self.rows) - len(np.unique(self.originals))

    @cached_property
    def effective_size(self) -> float:
        return effective_size(self.scores, self.originals)

    @cached_property
    def design_effects(self) -> Floats:
        """For each column by itself, how many rows are worth one independent draw."""
        return np.array([design_effect(column, self.originals) for column in self.scores.T])

    @cached_property
    def means(self) -> Floats:
        return np.array([column.mean() for column in self.rows.T])

    @cached_property
    def correlation(self) -> Floats:
        """That of the values, and not of their normal scores."""
        return np.atleast_2d(np.corrcoef(self.rows.T))

    @cached_property
    def are_too_few(self) -> bool:
        """Whether the rows cannot tell a linear relation of the columns from chance."""
        return len(self.rows) - self.copies <= _ROWS_A_COLUMN * self.rows.shape[1]

    @cached_property
    def constraints(self) -> list[Constraint]:
        """Such as shares that sum to 1. The positions of categories are no numbers to add."""
        numbers = np.flatnonzero([not marginal.labels for marginal in self.marginals])
        return [] if self.are_too_few else find_constraints(self.rows, numbers)

    def constrained(self) -> Bools:
        """Which inputs are in a constraint."""
        found = np.zeros(self.rows.shape[1], dtype=bool)
        for constraint in self.constraints:
            found[constraint.columns] = True
        return found

    def blur(self, precision: Floats) -> Floats:
        """The noise of the ranks in each score's residual given the others, over its variance."""
        gain = (precision**2).sum(axis=0) / np.diag(precision)
        return np.asarray(_RANK_NOISE / len(self.rows) * (gain - 1))

    def misfits(self, precision: Floats) -> Bools:
        """The inputs whose dependence is not that of the copula with this `precision` matrix.

        Under the copula, a score's residual given the others is independent of each of them. So
        neither the mean nor the size of the residual may differ between the slices of another.
        """
        z = self.scores[:: -(-len(self.rows) // _MOST_ROWS)]
        (n, k), residuals = z.shape, z @ precision
        features = np.hstack([residuals, np.abs(residuals)])
        features -= features.mean(axis=0)
        features /= np.maximum(features.std(axis=0), 1e-9)
        slice_of, explained = (ndtr(z) * _SLICES).astype(int), np.zeros((k, 2 * k))
        for number in range(_SLICES):
            inside = slice_of == number
            explained += (inside.T @ features) ** 2 / np.maximum(inside.sum(axis=0), 1)[:, None] / n
        chance = chdtri(_SLICES - 1, _FALSE_ALARMS / (2 * k**2)) / min(n, self.effective_size)
        limit = _NOTABLE + chance + self.blur(precision)
        poor = np.maximum(explained[:, :k], explained[:, k:]) > limit
        np.fill_diagonal(poor, val=False)
        return np.asarray(poor.any(axis=0) | poor.any(axis=1))
