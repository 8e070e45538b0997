"""The scale on which a tie is linear in an input: its value, its logarithm, or its normal score."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from corrsens._arrays import Floats
from corrsens._inputs.discrete import Finite
from corrsens._inputs.marginals import Marginal, Normal
from corrsens._inputs.tails import tamed_quantiles

# Ours: the scores in a table. Between them, interpolation misses a uniform input by under 3e-4 of
# its sd. Beyond them lie 2e-9 of the draws, which count as at the table's end.
_SCORES = np.arange(-120, 121) / 20
_BISECTIONS = 40
# Ours: the last of a count's masses stands for all farther values, which may be this likely.
_FAR_TAIL = 1e-3


@dataclass(frozen=True)
class TieScale:
    """The input's own values. On every scale, the input has this `mean` and `sd`."""

    mean: float
    sd: float

    def to_scale(self, x: Floats) -> Floats:
        return x

    def from_scale(self, t: Floats) -> Floats:
        return t

    def term(self, name: str, variable: str) -> str:
        """`to_scale` as Python."""
        return variable

    def formula(self, name: str, combination: str) -> str:
        """`from_scale` as Python."""
        return combination


@dataclass(frozen=True)
class Logarithm(TieScale):
    def to_scale(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(x)

    def from_scale(self, t: Floats) -> Floats:
        return np.exp(t)

    def term(self, name: str, variable: str) -> str:
        return f"log({variable})"

    def formula(self, name: str, combination: str) -> str:
        return f"exp({combination})"


@dataclass(frozen=True)
class Table(TieScale):
    """Linear between ascending `values` and their `scores`. A score that repeats makes a step."""

    values: Floats
    scores: Floats

    def to_scale(self, x: Floats) -> Floats:
        return np.interp(x, self.values, self.scores)

    def from_scale(self, t: Floats) -> Floats:
        return np.interp(t, self.scores, self.values)

    def term(self, name: str, variable: str) -> str:
        return f"score({quoted(name)}, {variable})"

    def formula(self, name: str, combination: str) -> str:
        return f"value({quoted(name)}, {combination})"


def quoted(text: str) -> str:
    """A string literal, in double quotes unless it holds one."""
    return repr(text) if '"' in text else f'"{repr(text)[1:-1]}"'


@functools.lru_cache(maxsize=1024)
def normal_scale(marginal: Marginal, *, tied: bool) -> TieScale:
    """The scale on which an input is normal under the copula."""
    if isinstance(marginal, Normal):
        return TieScale(marginal.mean, marginal.scale)
    if marginal.lognormal:
        median, above = np.log(marginal.from_score(np.array([0.0, 1.0]))).tolist()
        return Logarithm(median, above - median)
    if marginal.discrete:
        # For a far quantile of a heavy-tailed count, SciPy sums billions of terms, or gives up.
        if (masses := marginal.masses()) and masses[1][-1] < _FAR_TAIL:
            marginal = Finite(*masses)
        values = np.unique(marginal.from_score(_SCORES))
        edges = _edges(marginal, values)
        return _steps(0, 1, values, edges) if tied else Table(0, 1, values, _mean_scores(edges))
    values = tamed_quantiles(marginal.from_score, _SCORES, marginal.support)
    # Where a tail has run into its bound, the innermost score stands for it.
    outwards = np.argsort(np.abs(_SCORES), kind="stable")
    outwards = outwards[np.isfinite(values[outwards])]
    values, first = np.unique(values[outwards], return_index=True)
    return Table(0, 1, values, _SCORES[outwards][first])


def nearest_of(column: Floats, scale: TieScale) -> Table:
    """Take a prediction on the `scale` of a column's values to the nearest that occurs."""
    values = np.unique(column)
    return _steps(scale.mean, scale.sd, values, (values[1:] + values[:-1]) / 2)


def _steps(mean: float, sd: float, values: Floats, edges: Floats) -> Table:
    if not len(edges):
        return Table(mean, sd, values, np.zeros(1))
    return Table(mean, sd, np.repeat(values, 2)[1:-1], np.repeat(edges, 2))


def _edges(marginal: Marginal, values: Floats) -> Floats:
    """The scores at which a discrete input passes from one of these values to the next."""
    halfway = (values[1:] + values[:-1]) / 2
    low, high = np.full_like(halfway, _SCORES[0]), np.full_like(halfway, _SCORES[-1])
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_above = marginal.from_score(middle) > halfway
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return high


def _mean_scores(edges: Floats) -> Floats:
    """The mean of a standard normal variable between each two edges, and beyond the outer ones."""
    ends = np.concatenate([[-np.inf], edges, [np.inf]])
    density = np.exp(-(ends**2) / 2) / math.sqrt(2 * math.pi)
    return -np.diff(density) / np.diff(ndtr(ends))
