"""Models of standard normal inputs in which fixing a set has a chosen cost, in closed form."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

import corrsens as cs
from corrsens._arrays import Floats

Model: TypeAlias = Callable[[Floats], Floats]
# The defaults of `find_fixable`.
THRESHOLD, RAREST = 0.01, 0.05


class FixingCase(NamedTuple):
    model: Model
    inputs: cs.Inputs
    costly: tuple[str, ...]  # The set whose cost is chosen.
    exact: dict[str, float]  # Its measures.
    rarest: float = RAREST


@cache
def standard_normal(k: int) -> cs.Inputs:
    return cs.Inputs.normal(np.zeros(k), np.eye(k))


def _exact(cost: float, variance_change: float, mean_change: float) -> dict[str, float]:
    return {"fixing_error": cost, "variance_change": variance_change, "mean_change": mean_change}


def _linear(members: int, cost: float) -> FixingCase:
    slope, inputs = np.sqrt(cost / (1 - cost) / members), standard_normal(members + 1)
    return FixingCase(
        lambda x: x[:, -1] + slope * x[:, :-1].sum(axis=1),
        inputs,
        inputs.names[:-1],
        _exact(cost, -cost, 0),
    )


def _added(g: Model, mean: float, square: float, cost: float, rarest: float = RAREST) -> FixingCase:
    """x2 + a·g(x1), where g(0) = 0, and g has the given mean and mean square."""
    own = square - mean**2
    a = np.sqrt(cost / (square - cost * own))
    variance = 1 + a**2 * own
    exact = _exact(cost, 1 / variance - 1, -a * mean / np.sqrt(variance))
    return FixingCase(
        lambda x: x[:, 1] + a * g(x[:, 0]), standard_normal(2), ("x1",), exact, rarest
    )


def _step(probability: float, cost: float, rarest: float = RAREST) -> FixingCase:
    edge = -ndtri(probability)
    return _added(lambda x: 1.0 * (x > edge), probability, probability, cost, rarest)


def _lognormal_term(sigma: float, cost: float) -> FixingCase:
    mean = np.exp(sigma**2 / 2)
    return _added(lambda x: np.expm1(sigma * x), mean - 1, mean**4 - 2 * mean + 1, cost)


def _lognormal(sigma: float, cost: float) -> FixingCase:
    """exp(a·x1 + σ·x2)."""

    def measures(a: float) -> dict[str, float]:
        m, s = np.exp(a**2 / 2), np.exp(sigma**2 / 2)  # The means of the two factors.
        variance = (m * s) ** 4 - (m * s) ** 2
        return _exact(
            s**4 * (m**4 - 2 * m + 1) / variance,
            (s**4 - s**2) / variance - 1,
            s * (1 - m) / np.sqrt(variance),
        )

    a = brentq(lambda a: measures(a)["fixing_error"] - cost, 0, 1)
    return FixingCase(
        lambda x: np.exp(a * x[:, 0] + sigma * x[:, 1]), standard_normal(2), ("x1",), measures(a)
    )


def _indicator(cost: float) -> FixingCase:
    """1(x2 + a·x1 > 0). Fixing x1 turns the edge by arctan a, which flips that angle over π."""
    a = np.tan(np.pi * cost / 4)
    return FixingCase(
        lambda x: 1.0 * (x[:, 1] + a * x[:, 0] > 0), standard_normal(2), ("x1",), _exact(cost, 0, 0)
    )


def _rounded(cost: float) -> FixingCase:
    """x2 + a·x1, rounded to a whole number.

    A shift d crosses an edge with the probability |d|, and rounding adds 1/12 to the variance
    (Sheppard's correction). Both hold to seven digits for so wide a normal distribution.
    """
    a = brentq(lambda a: a * np.sqrt(2 / np.pi) / (13 / 12 + a**2) - cost, 0, 0.1)
    exact = _exact(cost, -(a**2) / (13 / 12 + a**2), 0)
    return FixingCase(lambda x: np.round(x[:, 1] + a * x[:, 0]), standard_normal(2), ("x1",), exact)


BORDERLINE: dict[str, Callable[[float], FixingCase]] = {
    "linear, 1 input": partial(_linear, 1),
    "linear, 6 inputs": partial(_linear, 6),
    "cubic": partial(_added, lambda x: x**3, 0, 15),
    "step in 1 of 5": partial(_step, 0.2),
    "step in 1 of 20": partial(_step, 0.05),
    "step in 1 of 100": partial(_step, 0.01),
    "step in 1 of 100, rarest 0.01": partial(_step, 0.01, rarest=0.01),
    "yes/no output": _indicator,
    "rounded output": _rounded,
    "lognormal output, σ 0.5": partial(_lognormal, 0.5),
    "lognormal output, σ 1": partial(_lognormal, 1),
    "lognormal output, σ 2": partial(_lognormal, 2),
    "lognormal term, σ 1": partial(_lognormal_term, 1),
    "lognormal term, σ 1.5": partial(_lognormal_term, 1.5),
    "lognormal term, σ 2": partial(_lognormal_term, 2),
}


def borderline(name: str, cost: float) -> FixingCase:
    return BORDERLINE[name](cost)
