"""The fixing error E (f(X) - f(X with a set fixed))² / V, with its confidence bounds.

Squared changes are skewed, so a normal or bootstrap upper bound is too low just where it counts:
in the samples that lack the large changes. Each of the two means gets the gamma interval of Fay and
Feuer (1997), whose upper end allows for one more term as large as the largest. The two intervals
are joined on the log scale, as Zou and Donner (2008) do for a difference.
"""

from functools import cached_property

import numpy as np
from scipy.special import gammaincinv

from corrsens._arrays import Floats
from corrsens._methods.outputs.rounding import output_range
from corrsens._methods.outputs.steps import step_sizes
from corrsens._results.series import Layout

# Stands for a change without bound, such as a failure. Its fourth power is still finite.
UNBOUNDED = 1e30
# The most credit for large changes that coincide with large outputs, as a correlation. Ours: a few
# large terms push the sample's correlation towards 1. docs/gallery.md has the coverage.
_MOST_CORRELATION = 0.5
_TRACE = 1e-30


class Scale:
    """Puts columns and their changes in units of each output's range, so that none overflows.

    The points of a series share one unit and carry the roots of their weights. Their squares then
    sum to the squared size of the series.
    """

    def __init__(self, y: Floats, layout: Layout) -> None:
        """From the (columns, blocks) values at draws of the inputs."""
        ranges = np.array([output_range(values) for values in y])
        largest = layout.largest(ranges)
        self.varies = largest > 0
        self._layout, self._is_constant = layout, ranges[:, None] == 0
        self._unit = np.where(self.varies, largest, np.inf)[layout.owner, None]
        self._root = np.sqrt(layout.weights)[:, None]
        self.unit: Floats = self._unit[:, 0]
        self._rounding = (4 * np.ptp(y, axis=1) + 64 * np.spacing(np.abs(y).max(axis=1)))[:, None]
        self._mean = y.mean(axis=1, keepdims=True)
        self.y = self.centred(y)
        # The (outputs, blocks) distances from the mean.
        self.deviations = self.sizes(self.y)

    def centred(self, y: Floats) -> Floats:
        """Any (columns, n) values, as scaled distances from the mean of the scale's own."""
        return np.asarray(np.where(self._is_constant, 0, y - self._mean) / self._unit * self._root)

    def in_units_of(self, other: "Scale") -> Floats:
        """For each output, how many units of another scale one of this scale is."""
        is_known = self.varies & other.varies
        own, theirs = (np.where(is_known, self._layout.largest(s.unit), 1) for s in (self, other))
        return np.asarray(own / theirs)

    @cached_property
    def steps(self) -> Floats:
        """The step of each output, or 0. That of a series is a step of all its points at once."""
        return self.sizes(step_sizes(self.y)[:, None])[:, 0]

    def changes(self, y: Floats, y_fixed: Floats) -> Floats:
        """The (..., columns, blocks) changes. A failure is unbounded, as is a constant output's."""
        with np.errstate(over="ignore", invalid="ignore"):
            change = y_fixed - y
            scaled = np.clip(change / self._unit * self._root, -UNBOUNDED, UNBOUNDED)
        is_rounding = self._is_constant & (np.abs(change) <= self._rounding)
        is_unbounded = ~np.isfinite(change) | np.isinf(self._unit)
        return np.where(is_rounding, 0, np.where(is_unbounded, UNBOUNDED, scaled))

    def sizes(self, scaled: Floats) -> Floats:
        """From (..., columns, blocks) to (..., outputs, blocks). Their signs mean nothing."""
        return np.sqrt(self._layout.total(scaled**2)) if self._layout.series else scaled


def variance(deviations: Floats) -> Floats:
    """That of each scaled output. A constant gets 1, so that it has a say only if it is moved."""
    found = np.sum(deviations**2, axis=-1) / (deviations.shape[-1] - 1)
    return np.where(found > 0, found, 1)


def fixing_error(scale: Scale, changes: Floats, tail: float) -> Floats:
    """Value, low and high, as (3, ..., outputs). Each end errs with the probability `tail`.

    `changes` are (..., outputs, n), for the first n of the scale's blocks. The upper end allows for
    an unseen change as large as the largest, and at least of the output's step. Without either, it
    is 0.
    """
    deviations, step = scale.deviations, scale.steps[:, None]
    n, blocks = changes.shape[-1], deviations.shape[-1]
    squares, spread = changes**2, deviations**2
    value = squares.mean(axis=-1) / variance(deviations)
    # A trace of the step keeps the margins, which are ratios, defined where nothing changed.
    padded = np.maximum(squares, _TRACE * step**2)
    largest = padded.max(axis=-1)
    reach = np.maximum(1, step[:, 0] ** 2 / np.where(largest > 0, largest, 1))
    down, up = _log_margins(padded, tail, reach)
    variance_down, variance_up = _log_margins(spread, tail)
    shared = _correlation(squares, spread[:, :n]) * np.sqrt(n / blocks)
    shared = np.minimum(shared, _MOST_CORRELATION)
    below = np.sqrt(down**2 + variance_up**2 - 2 * shared * down * variance_up)
    above = np.sqrt(up**2 + variance_down**2 - 2 * shared * up * variance_down)
    high = padded.mean(axis=-1) / variance(deviations) * np.exp(above)
    numbers = np.stack([value, value * np.exp(-below), high])
    return np.where((np.abs(changes) >= UNBOUNDED).any(axis=-1), np.inf, numbers)


def _log_margins(terms: Floats, tail: float, reach: Floats | float = 1) -> tuple[Floats, Floats]:
    """How far the true mean of non-negative terms may lie below and above theirs, in logs."""
    n, shares = terms.shape[-1], _shares(terms)
    spread = np.maximum(n * shares.var(axis=-1, ddof=1), 1e-12)  # The variance of their sum.
    low, high = gamma_ends(np.ones_like(spread), spread, reach * shares.max(axis=-1), tail)
    return np.maximum(-np.log(low), 0), np.maximum(np.log(high), 0)


def gamma_ends(total: Floats, spread: Floats, unseen: Floats, tail: float) -> tuple[Floats, Floats]:
    """The interval of a sum with the variance `spread`, allowing for one `unseen` term more."""

    def quantile(mean: Floats, variance: Floats, level: float) -> Floats:
        is_nil = (mean <= 0) | (variance <= 0)
        mean, variance = np.where(is_nil, 1, mean), np.where(is_nil, 1, variance)
        return np.where(is_nil, 0, gammaincinv(mean**2 / variance, level) * variance / mean)

    return quantile(total, spread, tail), quantile(total + unseen, spread + unseen**2, 1 - tail)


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
