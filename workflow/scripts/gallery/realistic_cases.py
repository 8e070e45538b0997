"""Models like real ones: slowly falling importance, products of lognormals, and second modes.

Their costs have no closed form, and come from a million Sobol' points.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.optimize import brentq

import corrsens as cs
from corrsens._arrays import Floats
from gallery.fixing_cases import FixingCase, Model, standard_normal

_DRAWS = 2**20
_RANKS = np.arange(1, 61)


def _lognormal(*sdlog: float, correlation: float = 0) -> cs.Inputs:
    """The correlation is that of the first two."""
    pairs = {("x1", "x2"): correlation} if correlation else None
    return cs.Inputs([stats.lognorm(each) for each in sdlog], pairs)


def _of_sum(shares: Floats, link: Model = np.asarray) -> tuple[Model, cs.Inputs]:
    """A function of a standard normal sum, to which the inputs give these shares in any order."""
    slopes = np.sqrt(np.random.default_rng(0).permutation(shares / shares.sum()))
    return lambda x: link(x @ slopes), standard_normal(len(slopes))


FALLING: dict[str, Callable[[], tuple[Model, cs.Inputs]]] = {
    "sum of 30, shares 0.75^j": lambda: _of_sum(0.75 ** _RANKS[:30]),
    "sum of 60, shares 1/j²": lambda: _of_sum(1 / _RANKS**2),
    "exp of a sum of 50, shares 0.85^j": lambda: _of_sum(
        0.85 ** _RANKS[:50], lambda s: np.exp(s / 2)
    ),
    "product of 7 lognormals": lambda: (
        lambda x: x.prod(axis=1),
        _lognormal(0.3, 0.25, 0.2, 0.2, 0.0221, 0.0221, 0.0221),  # The last three cost 0.7%.
    ),
    "tanh of the sum of 30": lambda: _of_sum(0.75 ** _RANKS[:30], np.tanh),
    "square of 2 plus the sum of 30": lambda: _of_sum(0.75 ** _RANKS[:30], lambda s: (2 + s) ** 2),
}


class _Family(NamedTuple):
    """A model with a parameter, which decides what the `costly` columns cost."""

    model: Callable[[Floats, float], Floats]
    inputs: cs.Inputs
    costly: list[int]
    bracket: tuple[float, float]


def _kink(probability: float) -> _Family:
    """A second mode that five inputs set off together."""
    edge = stats.norm.isf(probability) * np.sqrt(5)
    return _Family(
        lambda x, a: x[:, 0] + a * np.maximum(0, x[:, 1:].sum(axis=1) - edge),
        standard_normal(6),
        [1, 2, 3, 4, 5],
        (0.01, 9),
    )


def _products(*sdlog: float) -> _Family:
    return _Family(
        lambda x, a: x[:, 0] * x[:, 1] + a * x[:, 2:].prod(axis=1),
        _lognormal(0.3, 0.3, *sdlog),
        list(range(2, 2 + len(sdlog))),
        (0.001, 0.1),
    )


TAILED: dict[str, Callable[[], _Family]] = {
    "minimum in 6%": lambda: _Family(
        lambda x, a: x[:, 0] * np.minimum(x[:, 1], a * x[:, 2]) ** 1.6,
        _lognormal(0.3, 0.1, 0.1),
        [2],
        (1.1, 1.5),
    ),
    "maximum of five inputs in 5%": lambda: _kink(0.05),
    "plus a product of 3 lognormals": lambda: _products(0.8, 0.8, 0.6),
    "plus a product of 5 lognormals": lambda: _products(*[0.6] * 5),
    "beside a capped Pareto input": lambda: _Family(
        lambda x, a: np.minimum(x[:, 0], 30) + a * x[:, 1],
        cs.Inputs([stats.pareto(1.5), stats.norm()]),
        [1],
        (0.01, 9),
    ),
    "minimum of two products in 2%": lambda: _Family(
        lambda x, a: np.minimum(x[:, 0] * x[:, 2], a * x[:, 1] * x[:, 3]),
        _lognormal(0.15, 0.15, 0.1, 0.1, correlation=0.4),
        [1, 3],
        (1.2, 2.5),
    ),
    "maximum of five inputs in 1%": lambda: _kink(0.01),
}


def tailed(name: str, cost: float) -> FixingCase:
    """The model of that name in which the costly inputs have this cost."""
    f, inputs, costly, bracket = TAILED[name]()
    x = cs.sample(inputs, _DRAWS, rng=0)
    fixed = x.copy()
    fixed[:, costly] = np.median(x[:, costly], axis=0)
    a = brentq(lambda a: np.mean((f(fixed, a) - f(x, a)) ** 2) / f(x, a).var() - cost, *bracket)
    names = tuple(inputs.names[n] for n in costly)
    return FixingCase(lambda x: f(x, a), inputs, names, {"fixing_error": cost})
