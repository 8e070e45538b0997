"""The distribution of one input, behind one interface.

Normal and uniform inputs have closed forms here. They are the common case, and with them a
pipeline job need not spend a second on importing ``scipy.stats``.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError
from corrsens._inputs.tails import tamed_quantiles

# Ours: how many values of a count are told apart on each side of its median.
_MOST_VALUES = 5000


class Marginal(ABC):
    """A distribution F."""

    # Whether it takes only certain values, and whether those are whole numbers.
    discrete = whole = False
    # Whether it was declared value by value, and not as a family or by draws.
    listed = False
    # The labels of categories, whose positions are its values.
    labels: tuple[str, ...] = ()
    # Whether its logarithm is normal.
    lognormal = False

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]: ...

    @property
    @abstractmethod
    def sd(self) -> float:
        """The standard deviation; not finite where there is none."""

    @abstractmethod
    def from_unit(self, u: Floats) -> Floats:
        """F⁻¹(u)."""

    @abstractmethod
    def from_score(self, z: Floats) -> Floats:
        """F⁻¹(Φ(z)), accurate in both tails."""

    @property
    def bounded(self) -> bool:
        return all(map(math.isfinite, self.support))

    @property
    def constant(self) -> bool:
        return self.support[0] == self.support[1]

    @property
    def coarse(self) -> bool:
        """Whether it is discrete with so few values that two of its percentiles are equal.

        The limit is ours. Below it, a value tells all but about 1e-4 of its score's variance.
        """
        percentiles = np.arange(1, 100) / 100
        return self.discrete and bool((np.diff(self.from_unit(percentiles)) == 0).any())

    def masses(self) -> tuple[Floats, Floats] | None:
        """Its values with their probabilities; None if it is continuous, or a mere range."""
        return None

    @property
    def nominal(self) -> float:
        """The median, or the likeliest category."""
        return float(self.from_unit(np.array([0.5]))[0])

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats, Floats]:
        """Normal scores z, the values x there, and weights w such that E g(X) ≈ Σ w·g(x).

        The trapezoidal rule under a Gaussian weight converges geometrically for smooth g.
        """
        z = np.linspace(-12, 12, 1201)
        x = tamed_quantiles(self.from_score, z, self.support)
        # Some of SciPy's quantile functions give up beyond 1 - 1e-16, where the weight is nil.
        resolved = np.isfinite(x)
        weights = np.where(resolved, np.exp(-(z**2) / 2), 0.0)
        return z, np.where(resolved, x, x[len(z) // 2]), weights / weights.sum()


@dataclass(frozen=True)
class Normal(Marginal):
    mean: float
    scale: float

    @property
    def affine(self) -> tuple[float, float]:
        return self.mean, self.scale

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @property
    def sd(self) -> float:
        return self.scale

    def from_unit(self, u: Floats) -> Floats:
        return self.from_score(ndtri(u))

    def from_score(self, z: Floats) -> Floats:
        return self.mean + self.scale * z


@dataclass(frozen=True)
class Uniform(Marginal):
    low: float
    width: float

    @property
    def affine(self) -> tuple[float, float]:
        return self.low, self.width

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.low + self.width

    @property
    def sd(self) -> float:
        return self.width / math.sqrt(12)

    def from_unit(self, u: Floats) -> Floats:
        return self.low + self.width * u

    def from_score(self, z: Floats) -> Floats:
        tail = self.width * ndtr(-np.abs(z))
        return np.where(z > 0, self.support[1] - tail, self.low + tail)


@dataclass(frozen=True)
class Constant(Marginal):
    value: float

    @property
    def support(self) -> tuple[float, float]:
        return self.value, self.value

    @property
    def sd(self) -> float:
        return 0.0

    def from_unit(self, u: Floats) -> Floats:
        return np.full_like(u, self.value)

    def from_score(self, z: Floats) -> Floats:
        return np.full_like(z, self.value)


class _SciPy(Marginal):
    """Any other continuous distribution of SciPy, frozen or new-style."""

    def __init__(self, distribution: Any) -> None:
        names = ("ppf", "isf", "std")
        if hasattr(distribution, "icdf"):
            names = ("icdf", "iccdf", "standard_deviation")
        self._lower, self._upper, self._sd = (getattr(distribution, name) for name in names)
        with np.errstate(all="ignore"):
            low, high = distribution.support()
        if np.ndim(low) or np.ndim(high):
            raise CorrsensError("the distribution's parameters must be single numbers")
        if not (low < high or (self.discrete and low == high)):
            raise CorrsensError("the distribution's parameters are invalid")
        self._support = float(low), float(high)
        family = getattr(distribution, "dist", None)
        self.lognormal = getattr(family, "name", None) == "lognorm" and bool(low == 0)

    @property
    def support(self) -> tuple[float, float]:
        return self._support

    @cached_property
    def sd(self) -> float:
        return float(self._sd())

    def from_unit(self, u: Floats) -> Floats:
        return self._lower(u)

    def from_score(self, z: Floats) -> Floats:
        tail, upper = ndtr(-np.abs(z)), z > 0
        x = np.empty_like(tail)
        x[upper] = self._upper(tail[upper])
        x[~upper] = self._lower(tail[~upper])
        return x


class _DiscreteSciPy(_SciPy):
    discrete = True

    def __init__(self, distribution: Any) -> None:
        super().__init__(distribution)
        # A table of values may have any numbers. All other families step by 1.
        self._distribution, family = distribution, getattr(distribution, "dist", None)
        self.listed, table = hasattr(family, "xk"), getattr(family, "xk", np.zeros(1))
        median = self.nominal
        self.whole = median % 1 == 0 and bool(((table - table[0]) % 1 == 0).all())
        if (distribution.pmf(median)) == 1:
            self._support = median, median

    def masses(self) -> tuple[Floats, Floats] | None:
        if self.listed:
            table = self._distribution.dist
            values = table.xk - table.xk[0] + self._distribution.support()[0]
            return values[table.pk > 0], table.pk[table.pk > 0]
        # Not between far quantiles, for which SciPy may sum billions of terms.
        values = self.nominal + np.arange(-_MOST_VALUES, _MOST_VALUES + 1)
        shares = self._distribution.pmf(values)
        beyond = round(1 - shares.sum(), 9)
        if beyond > 0.5:
            return None
        shares[-1] += max(beyond, 0)  # The last value stands for all that are farther.
        return values[shares > 0], shares[shares > 0]


class Marginals(tuple[Marginal, ...]):
    """Those of all inputs, with their maps along the last axis of an array."""

    names: tuple[str, ...]

    def __new__(cls, marginals: Iterable[Marginal], names: tuple[str, ...] = ()) -> "Marginals":
        self = super().__new__(cls, marginals)
        self.names = names
        return self

    def from_scores(self, z: Floats) -> Floats:
        """x_i = F_i⁻¹(Φ(z_i))."""
        return self._columnwise(z, Normal, lambda marginal, column: marginal.from_score(column))

    def from_unit(self, u: Floats) -> Floats:
        """x_i = F_i⁻¹(u_i)."""
        return self._columnwise(u, Uniform, lambda marginal, column: marginal.from_unit(column))

    def _columnwise(
        self,
        values: Floats,
        affine: type[Normal | Uniform],
        convert: Callable[[Marginal, Floats], Floats],
    ) -> Floats:
        """Convert each column; those of the `affine` kind in one pass for all."""
        shift, scale = np.zeros(len(self)), np.ones(len(self))
        for i, marginal in enumerate(self):
            if isinstance(marginal, affine):
                shift[i], scale[i] = marginal.affine
        x = values * scale
        x += shift
        for i, marginal in enumerate(self):
            if not isinstance(marginal, affine):
                x[..., i] = self.finite(i, convert(marginal, x[..., i].copy()))
        return x

    def finite(self, i: int, values: Floats) -> Floats:
        """Pass on values of input i, unless its quantile function has failed."""
        if not np.isfinite(values).all():
            raise CorrsensError(
                f"input {self.names[i]!r}: its quantile function gives "
                f"{values[~np.isfinite(values)].flat[0]} at a point of the design"
            )
        return values


def as_marginal(distribution: Any) -> Marginal:
    """Wrap a SciPy distribution, or say why it cannot be an input."""
    if isinstance(distribution, Marginal):
        return distribution
    from scipy import stats

    if isinstance(distribution, stats.rv_continuous | stats.rv_discrete):
        if distribution.numargs:
            raise CorrsensError(f"{distribution.name} needs its parameters: {distribution.shapes}")
        distribution = distribution()
    family = getattr(distribution, "dist", distribution)
    lineage = {kind.__name__ for kind in type(family).__mro__}
    if lineage & {"rv_discrete", "DiscreteDistribution"}:
        return _DiscreteSciPy(distribution)
    if type(family) is type(stats.norm):
        return _scaled(Normal, *distribution.args, **distribution.kwds)
    if type(family) is type(stats.uniform):
        return _scaled(Uniform, *distribution.args, **distribution.kwds)
    if isinstance(distribution, stats.Normal):
        return _scaled(Normal, distribution.mu, distribution.sigma)
    if not lineage & {"rv_continuous", "_ProbabilityDistribution"}:
        raise CorrsensError(
            f"expected a SciPy distribution, such as stats.norm(0, 1), or a Categorical, "
            f"not {distribution!r}"
        )
    return _SciPy(distribution)


def _scaled(kind: type[Normal | Uniform], loc: Any = 0.0, scale: Any = 1.0) -> Marginal:
    if np.ndim(loc) or np.ndim(scale):
        raise CorrsensError("the distribution's parameters must be single numbers")
    if not (math.isfinite(loc) and 0 <= scale < math.inf):
        raise CorrsensError(
            f"the location must be finite and the scale positive, not {loc} and {scale}"
        )
    return kind(float(loc), float(scale)) if scale else Constant(float(loc))
