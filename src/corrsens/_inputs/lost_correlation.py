"""The correlation of discrete columns that a table of draws shows, and its fitted copula lacks.

The fit takes such a column for independent unless the draws prove otherwise, since few methods can
condition on it. And where it keeps a correlation, the column's steps pass on only a part of it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from corrsens._arrays import Floats
from corrsens._inputs.chains import design_effect
from corrsens._inputs.draws import Draws

# All ours; docs/warnings.md has what they find.
# A category gets a correlation of its own from this share of the rows.
_LEAST_SHARE = 0.05
# A correlation of this size moves a variance share by up to as much.
_NOTABLE = 0.05
_FALSE_ALARMS = 0.01


class Lost(NamedTuple):
    """The largest correlation that is lost between a discrete column and any other."""

    columns: tuple[int, int]
    size: float
    error: float  # Its standard error.
    is_clear: bool  # Whether it is both notable and beyond chance.


def lost_correlations(draws: Draws, matrix: Floats) -> list[Lost]:
    """That of each discrete column, under the copula with this correlation `matrix`."""
    discrete = [i for i, marginal in enumerate(draws.marginals) if marginal.discrete]
    if not discrete or len(matrix) == 1:
        return []
    features = [(i, each) for i in range(len(matrix)) for each in _features(draws, i)]
    column = np.array([i for i, _ in features])
    z = np.array([each for _, each in features])
    # The first term of Mehler's formula, which is all of it if one of two inputs is continuous.
    passed = np.array([_with_latent_score(each, draws.rows[:, i]) for i, each in features])
    gaps = z @ z.T / z.shape[1] - matrix[np.ix_(column, column)] * np.outer(passed, passed)
    gaps = np.where(column == column[:, None], -1, np.abs(gaps))
    pairs = np.count_nonzero(gaps[np.isin(column, discrete)] >= 0)
    chance, found = -ndtri(_FALSE_ALARMS / (2 * pairs)), []
    for i in discrete:
        own = np.where((column == i)[:, None], gaps, -1)
        a, b = np.unravel_index(own.argmax(), own.shape)
        products, size = z[a] * z[b], float(own[a, b])
        variance = max(1, products.var()) * design_effect(products, draws.originals)
        error = math.sqrt(variance / len(products))
        found.append(Lost((i, int(column[b])), size, error, size > max(_NOTABLE, chance * error)))
    return found


def _features(draws: Draws, i: int) -> list[Floats]:
    """A column's standardised scores and, since categories have no order, an indicator of each."""
    features = [draws.scores[:, i]]
    if len(draws.marginals[i].labels) > 2:
        values, counts = np.unique(draws.rows[:, i], return_counts=True)
        common = values[counts >= _LEAST_SHARE * counts.sum()]
        features += [draws.rows[:, i] == value for value in common]
    return [(each - each.mean()) / each.std() for each in features]


def _with_latent_score(feature: Floats, column: Floats) -> float:
    """The correlation of a column's feature with the normal score that the copula maps to it."""
    _, first, counts = np.unique(column, return_index=True, return_counts=True)
    density = np.exp(-(ndtri(np.cumsum(counts) / len(column)) ** 2) / 2) / math.sqrt(2 * math.pi)
    return float(feature[first] @ -np.diff(density, prepend=0))
