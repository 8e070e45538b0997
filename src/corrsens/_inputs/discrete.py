"""Inputs that take only certain values: whole numbers, a table of values, or categories."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from corrsens._arrays import Floats, as_floats, as_names
from corrsens._errors import CorrsensError
from corrsens._inputs.marginals import Marginal

# Ours: probabilities such as three times 0.333 sum to 1 within this.
_ROUNDING = 1.5e-3


class Categorical:
    """An input that takes one of several labels, such as a soil type or a choice of solver.

    In the points of a plan, a category is its position in `values`, counted from 0. Files and
    templates get its label, and `Inputs.fix` and ``at`` take its label.

    Parameters
    ----------
    values : sequence
        The labels, which are kept as text.
    probabilities : array_like, optional
        The probability of each label. By default all are equally likely.

    Raises
    ------
    CorrsensError
        If a label is empty or repeated, or the probabilities are negative or do not sum to 1.

    Notes
    -----
    A category has no step size, so screening gives it a total index and a verdict, but no
    elementary effects. In a correlation, the categories count as ordered like `values`.

    Examples
    --------
    >>> import corrsens as cs
    >>> inputs = cs.Inputs({"soil": cs.Categorical(["clay", "sand"], [0.25, 0.75])})
    >>> float(cs.sample(inputs, 1024, rng=0).mean())
    0.75
    """

    def __init__(self, values: Iterable[Any], probabilities: ArrayLike | None = None) -> None:
        if isinstance(values, str | set | frozenset) or not isinstance(values, Iterable):
            raise CorrsensError(f"values must be a list of labels, not {values!r}")
        if not (labels := as_names(values, "values")):
            raise CorrsensError("values must have at least one label")
        if not all(label.isprintable() for label in labels):
            raise CorrsensError("a label cannot have a line break or another control character")
        shares = np.full(len(labels), 1 / len(labels))
        if probabilities is not None:
            shares = as_floats(probabilities, "probabilities")
        if shares.shape != (len(labels),):
            raise CorrsensError(f"there are {shares.size} probabilities for {len(labels)} values")
        if not ((shares >= 0).all() and abs(shares.sum() - 1) <= _ROUNDING):
            raise CorrsensError(
                f"probabilities must be at least 0 and sum to 1, not {shares.tolist()}"
            )
        self._marginal = Finite(np.arange(len(labels), dtype=float), shares, labels)

    def __repr__(self) -> str:
        marginal = self._marginal
        return f"Categorical({list(marginal.labels)}, {marginal.probabilities.tolist()})"


class Finite(Marginal):
    """Ascending `values` with their `weights`. With `labels`, they are positions of categories."""

    discrete = True

    def __init__(self, values: Floats, weights: Floats, labels: tuple[str, ...] = ()) -> None:
        self.probabilities, self.labels = weights / weights.sum(), labels
        self.whole = not labels and bool((values % 1 == 0).all())
        self.values, self._shares = values[weights > 0], self.probabilities[weights > 0]
        self._edges = np.cumsum(weights[weights > 0])[:-1] / weights.sum()

    @property
    def support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    @property
    def sd(self) -> float:
        return math.sqrt(self._shares @ (self.values - self._shares @ self.values) ** 2)

    @property
    def nominal(self) -> float:
        return float(self.values[self._shares.argmax()]) if self.labels else super().nominal

    def masses(self) -> tuple[Floats, Floats]:
        return self.values, self._shares

    def from_unit(self, u: Floats) -> Floats:
        return self.values[np.searchsorted(self._edges, u)]

    def from_score(self, z: Floats) -> Floats:
        return self.from_unit(ndtr(z))


class Integers(Marginal):
    """The whole numbers from `low` to `high`, both included, all equally likely."""

    discrete = whole = True

    def __init__(self, low: float, high: float) -> None:
        self._low, self._count = float(low), float(high - low + 1)

    @property
    def support(self) -> tuple[float, float]:
        return self._low, self._low + self._count - 1

    @property
    def sd(self) -> float:
        return math.sqrt((self._count**2 - 1) / 12)

    def from_unit(self, u: Floats) -> Floats:
        return self._low + np.maximum(np.ceil(u * self._count) - 1, 0)

    def from_score(self, z: Floats) -> Floats:
        return self.from_unit(ndtr(z))
