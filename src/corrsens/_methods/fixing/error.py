"""The fixing error E (f(X) - f(X with a set fixed))² / V, with its confidence bounds.

Squared changes are skewed, so a normal or bootstrap upper bound is too low just where it counts:
in the samples that lack the large changes. Each of the two means gets the gamma interval of Fay and
Feuer (1997), whose upper end allows for one more term as large as the largest. The two intervals
are joined on the log scale, as Zou and Donner (2008) do for a difference.
"""

import numpy as np
from scipy.special import gammaincinv

from corrsens._arrays import Floats
from corrsens._outputs.rounding import output_range

# Stands for a change without bound, such as a failure. Its fourth power is still finite.
UNBOUNDED = 1e30
# The most credit for large changes that coincide with large outputs, as a correlation. Ours: a few
# large terms push the sample's correlation towards 1. docs/gallery.md has the coverage.
_MOST_CORRELATION = 0.5
# Ours, tuned on lognormal changes: how far an unseen term may exceed the largest.
_REACH_POWER, _MOST_REACH = 1.5, 5
# The same where nine in ten terms are zero, and so show no tail.
_SPARSE_REACH = 2


class Scale:
    """Puts outputs and their changes in units of each output's range, so that none overflows."""

    def __init__(self, y: Floats) -> None:
        """From the (outputs, blocks) values at draws of the inputs."""
        ranges = np.array([output_range(values) for values in y])
        self.varies = ranges > 0
        self._unit = np.where(self.varies, ranges, np.inf)[:, None]
        self._rounding = (4 * np.ptp(y, axis=1) + 64 * np.spacing(np.abs(y).max(axis=1)))[:, None]
        self.y: Floats = (y - y.mean(axis=1, keepdims=True)) / self._unit

    def changes(self, y: Floats, y_fixed: Floats) -> Floats:
        """The (..., outputs, blocks) changes. A failure, or a move of a constant, is unbounded."""
        with np.errstate(over="ignore", invalid="ignore"):
            change = y_fixed - y
            scaled = np.clip(change / self._unit, -UNBOUNDED, UNBOUNDED)
        moves_a_constant = ~self.varies[:, None] & (np.abs(change) > self._rounding)
        return np.where(moves_a_constant | ~np.isfinite(change), UNBOUNDED, scaled)


def variance(y: Floats) -> Floats:
    """That of each scaled output. A constant gets 1, so that it has a say only if it is moved."""
    found = y.var(axis=-1, ddof=1)
    return np.where(found > 0, found, 1)


def fixing_error(y: Floats, changes: Floats, tail: float, *, extrapolate: bool = False) -> Floats:
    """Value, low and high, as (3, ..., outputs). Each end errs with the probability `tail`.

    `y` is (outputs, blocks), and `changes` is (..., outputs, n) for the first n of those blocks.
    Where all changes are zero, so are all three numbers. With `extrapolate`, the upper end allows
    for a term beyond the largest, and the further beyond the heavier the tail looks.
    """
    n, blocks = changes.shape[-1], y.shape[-1]
    squares, deviations = changes**2, (y - y.mean(axis=-1, keepdims=True)) ** 2
    value = squares.mean(axis=-1) / variance(y)
    down, up = _log_margins(squares, tail, _reach(squares) if extrapolate else 1)
    variance_down, variance_up = _log_margins(deviations, tail)
    shared = _correlation(squares, deviations[:, :n]) * np.sqrt(n / blocks)
    shared = np.minimum(shared, _MOST_CORRELATION)
    below = np.sqrt(down**2 + variance_up**2 - 2 * shared * down * variance_up)
    above = np.sqrt(up**2 + variance_down**2 - 2 * shared * up * variance_down)
    numbers = np.stack([value, value * np.exp(-below), value * np.exp(above)])
    return np.where((np.abs(changes) >= UNBOUNDED).any(axis=-1), np.inf, numbers)


def _log_margins(terms: Floats, tail: float, reach: Floats | float = 1) -> tuple[Floats, Floats]:
    """How far the true mean of non-negative terms may lie below and above theirs, in logs."""
    n, shares = terms.shape[-1], _shares(terms)
    spread = np.maximum(n * shares.var(axis=-1, ddof=1), 1e-12)  # The variance of their sum.
    low = gammaincinv(1 / spread, tail) * spread
    largest = reach * shares.max(axis=-1)
    mean, spread = 1 + largest, spread + largest**2
    high = gammaincinv(mean**2 / spread, 1 - tail) * spread / mean
    return np.maximum(-np.log(low), 0), np.maximum(np.log(high), 0)


def _reach(terms: Floats) -> Floats:
    """By what factor an unseen term may exceed the largest."""
    index = tail_index(terms)
    reach = np.exp(np.minimum(_REACH_POWER * index, np.log(_MOST_REACH)))
    return np.where(np.isfinite(index), reach, _SPARSE_REACH)


def tail_index(terms: Floats) -> Floats:
    """Hill's (1975) index of the largest tenth; not finite where all others are zero.

    It is about 0.5 for squares of normal changes. From 1, a Pareto tail has no mean.
    """
    top = np.sort(terms, axis=-1)[..., -(terms.shape[-1] // 10 + 2) :]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(np.log(top[..., 1:] / top[..., :1]).mean(axis=-1))


def _shares(terms: Floats) -> Floats:
    total = terms.sum(axis=-1, keepdims=True)
    return terms / np.where(total > 0, total, 1)


def _correlation(a: Floats, b: Floats) -> Floats:
    a, b = _shares(a), _shares(b)
    product = (a * b).mean(axis=-1) - a.mean(axis=-1) * b.mean(axis=-1)
    spread = a.std(axis=-1) * b.std(axis=-1)
    return np.clip(product / np.where(spread > 0, spread, np.inf), -1, 1)


def carrying_blocks(deviations: Floats) -> Floats:
    """How many blocks in effect carry a mean square (Kish 1965); infinite where all are zero.

    For normal deviations it is a third of the blocks.
    """
    concentration = (_shares(deviations**2) ** 2).sum(axis=-1)
    with np.errstate(divide="ignore"):
        return np.asarray(1 / concentration)
