"""Small models of normal inputs whose measures are known, without any of the library's methods."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

import corrsens as cs

# Measures from given data: standard normal inputs with these correlations with the output.

RHO = np.array([0, 0.3, 0.6, 0.9])
# For a continuous output, ξ is also the Cramér-von Mises index.
XI = 3 / np.pi * np.arcsin((1 + RHO**2) / 2) - 0.5


def normal_sample(runs, seed):
    rng = np.random.default_rng(seed)
    y, noise = rng.normal(size=runs), rng.normal(size=(runs, len(RHO)))
    return np.outer(y, RHO) + noise * np.sqrt(1 - RHO**2), y


def normal_delta():
    """Half the mean area between the output's density given an input, and without."""
    grid, step = np.linspace(-6, 6, 601, retstep=True)
    density = stats.norm.pdf(grid)
    given = (stats.norm.pdf(grid, rho * grid[:, None], np.sqrt(1 - rho**2)) for rho in RHO)
    return np.array([density @ np.abs(each - density).sum(axis=1) for each in given]) * step**2 / 2


def _excess(x, y):
    """P(X ≤ x, Y ≤ y) - P(X ≤ x)·P(Y ≤ y), as (inputs, x, y)."""
    pairs = list(itertools.product(x, y))
    joint = [stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(pairs) for rho in RHO[1:]]
    apart = stats.norm.cdf(pairs).prod(axis=-1)
    return (np.array([apart, *joint]) - apart).reshape(len(RHO), len(x), len(y))


def normal_pawn():
    """The median distance of the output's distribution in ten slices from that in all."""
    inner = _excess(stats.norm.ppf(np.arange(1, 10) / 10), np.linspace(-1.5, 1.5, 151))
    return np.median(10 * np.abs(np.diff(inner, axis=1, prepend=0, append=0)).max(axis=2), axis=1)


def normal_smirnov(above):
    """The distance between an input's distributions where y exceeds `above`, and where not."""
    excess = _excess(np.linspace(-1.5, 1.5, 151), [above])
    return excess.max(axis=(1, 2)) / (stats.norm.cdf(above) * stats.norm.sf(above))


# Shapley effects.


class Explained(NamedTuple):
    """A model of standard normal inputs z, with the variance that each set u explains."""

    matrix: np.ndarray
    model: Callable
    variance: Callable  # Var E(y | z_u), from the covariance matrix of E(z | z_u).

    @property
    def inputs(self):
        return cs.Inputs([stats.norm()] * len(self.matrix), correlation=self.matrix)

    def effects(self):
        """Shapley's formula: a set's worth counts for its members, and against the others."""
        k, effects = len(self.matrix), 0
        for u in map(np.array, itertools.product([False, True], repeat=k)):
            if size := u.sum():
                means = self.matrix[:, u] @ np.linalg.inv(self.matrix[u][:, u]) @ self.matrix[u]
                weights = np.where(u, 1 / size, -1 / max(k - size, 1)) / math.comb(k, size)
                effects += weights * self.variance(means)
        return effects / self.variance(self.matrix)


def quadratic(matrix, slopes, products=()):
    """y = b'z + z'Az, where each of the `products` (i, j, factor) is a term of the latter."""
    a = np.zeros_like(matrix)
    for i, j, factor in products:
        a[i, j] += factor / 2
        a[j, i] += factor / 2
    return Explained(
        matrix,
        lambda z: z @ slopes + np.vecdot(z @ a, z),
        lambda c: slopes @ c @ slopes + 2 * np.trace(a @ c @ a @ c),
    )


# Of Iooss and Prieur (2019).
SUM_OF_THREE = quadratic(np.array([[1, 0, 0], [0, 1, 0.9], [0, 0.9, 1]]), [1, 1, 2])


def chain_cases(k=10, rho=0.7):
    """The first k inputs of three models on which we have measured jaxgsa."""
    matrix = np.array([[float(rho) ** abs(i - j) for i in range(k)] for j in range(k)])
    b = np.array([3, -2, 2, 1.5, 1, 1, -0.5, 0.5, 0, 0][:k])
    products = [term for term in [(0, 3, 2), (1, 7, 2), (4, 4, 1.5)] if term[1] < k]
    # The conditional means of exp(0.15·b'z) are lognormal. A constant factor is left out.
    exponential = Explained(
        matrix, lambda z: np.exp(0.15 * z @ b), lambda c: np.expm1(0.15**2 * b @ c @ b)
    )
    return {
        "linear": quadratic(matrix, b),
        "quadratic": quadratic(matrix, b, products),
        "exponential": exponential,
    }


# Fixing: models f(x1, x2, a) of two independent inputs, each with the cost of x1 = 0, given a.


def _with_term(g, mean, square):
    """x2 + a·g(x1), where g(0) = 0, and g has this mean and mean square."""
    return lambda x1, x2, a: x2 + a * g(x1), lambda a: square / (a**-2 + square - mean**2)


def _lognormal_moments(sigma):
    """The mean and the mean square of exp(σ·x) - 1."""
    return np.expm1(sigma**2 / 2), np.expm1(2 * sigma**2) - 2 * np.expm1(sigma**2 / 2)


FIXING = {
    "linear": _with_term(lambda x: x, 0, 1),
    "step in 1 of 5": _with_term(lambda x: x > stats.norm.isf(0.2), 0.2, 0.2),
    "step in 1 of 20": _with_term(lambda x: x > stats.norm.isf(0.05), 0.05, 0.05),
    "lognormal term, σ 1": _with_term(np.expm1, *_lognormal_moments(1)),
    "lognormal term, σ 2": _with_term(lambda x: np.expm1(2 * x), *_lognormal_moments(2)),
    "lognormal output": (
        lambda x1, x2, a: np.exp(a * x1 + x2),
        lambda a: _lognormal_moments(a)[1] / (np.exp(2 * a**2) - np.exp(a**2 - 1)),
    ),
    # The edge turns by arctan a, which flips that angle over π. The variance is 1/4.
    "yes/no output": (
        lambda x1, x2, a: 1.0 * (x2 + a * x1 > 0),
        lambda a: 4 * np.arctan(a) / np.pi,
    ),
    # A small shift d crosses an edge with the probability |d|. Rounding adds 1/12 to the variance.
    "rounded output": (
        lambda x1, x2, a: np.round(x2 + a * x1),
        lambda a: a * np.sqrt(2 / np.pi) / (1 + a**2 + 1 / 12),
    ),
}


def costing(name, cost):
    """The model of `FIXING` in which fixing x1 has this cost."""
    f, cost_of = FIXING[name]
    a = optimize.brentq(lambda a: cost_of(a) - cost, 1e-6, 1)
    return lambda x: f(x[:, 0], x[:, 1], a)


def wrong_searches(name, repetitions):
    """The searches that call x1 fixable, although it costs 1.05 times their threshold."""
    model, inputs = costing(name, 0.0105), cs.Inputs([stats.norm()] * 2)
    results = (cs.find_fixable(model, inputs, 0.01, rng=seed) for seed in range(repetitions))
    return [r for r in results if r.fixing().set_index("input")["verdict"]["x1"] == "fixable"]
