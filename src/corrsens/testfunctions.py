"""Models whose sensitivities are known, to test methods with.

Each function returns a `Benchmark`, which is called on (runs, inputs) arrays:

    f = corrsens.testfunctions.ishigami()
    corrsens.plan_sobol(f.inputs, 4096, rng=0).run(f)
    f.exact["plain", "first_order"]
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from corrsens._arrays import Floats, as_floats
from corrsens._errors import CorrsensError, require_between
from corrsens._inputs.inputs import Inputs, joint_of
from corrsens._inputs.marginals import Normal, Uniform

__all__ = ["borehole", "ishigami", "linear", "modified_morris", "sobol_g", "sobol_g_star"]


@dataclass(frozen=True)
class Benchmark:
    """A vectorised model, its usual inputs, and exact values for those by (effect, measure)."""

    _function: Callable[[Floats], Floats]
    inputs: Inputs
    _exact: Callable[[], dict[tuple[str, str], Floats]]

    @property
    def exact(self) -> dict[tuple[str, str], Floats]:
        return self._exact()

    def __call__(self, x: ArrayLike) -> Floats:
        points = as_floats(x, "the points")
        if points.shape[-1:] != (len(self.inputs),):
            raise CorrsensError(
                f"this function takes {len(self.inputs)} inputs, not points of shape {points.shape}"
            )
        return self._function(points)


def _vector(values: ArrayLike, name: str, size: int | None = None) -> Floats:
    vector = as_floats(values, name)
    if size and vector.ndim == 0:
        vector = np.full(size, vector)
    if vector.ndim != 1 or len(vector) != (size or len(vector)) or not np.isfinite(vector).all():
        raise CorrsensError(f"{name} must be {size or 'a list of'} finite numbers, not {values!r}")
    return vector


def _plain(**measures: ArrayLike) -> dict[tuple[str, str], Floats]:
    return {("plain", name): np.asarray(values, dtype=float) for name, values in measures.items()}


def linear(
    coefficients: ArrayLike = (1, 1, 1), sd: ArrayLike = 1, correlation: ArrayLike | None = None
) -> Benchmark:
    """Σ c_i X_i, with normal inputs of mean 0. Every effect over the input step is constant."""
    c = _vector(coefficients, "coefficients")
    scale = _vector(sd, "sd", len(c))
    for value in scale.tolist():
        require_between("sd", value, 0)
    inputs = Inputs([Normal(0.0, value) for value in scale.tolist()], correlation)

    def exact() -> dict[tuple[str, str], Floats]:
        joint, weights = joint_of(inputs), c * scale
        full = joint.matrix @ weights
        spread = np.sqrt(weights @ full) or np.nan
        cases = [(full, 1.0), (weights, np.diag(joint.precision))]
        values: dict[tuple[str, str], Floats] = {}
        for effect, (slope, inflation) in zip(joint.effects, cases, strict=False):
            share = (slope / spread) ** 2 / inflation
            values |= {(effect, "first_order"): share, (effect, "total_order"): share}
            for suffix, mu in (("", slope / scale), ("_normalized", slope / spread)):
                moments = {"mu": mu, "mu_star": np.abs(mu), "sigma": 0 * np.abs(mu)}
                values |= {(effect, name + suffix): value for name, value in moments.items()}
        return values

    return Benchmark(lambda x: x @ c, inputs, exact)


def sobol_g(a: ArrayLike = (78, 12, 0.5, 2, 97, 33)) -> Benchmark:
    """Π (|4 x_i - 2| + a_i) / (1 + a_i) on the unit cube (Saltelli et al. 2008)."""
    return sobol_g_star(a)


def sobol_g_star(
    a: ArrayLike = (0, 0.1, 0.2, 0.3, 0.4, 0.8, 1, 2, 3, 4),
    alpha: ArrayLike = 1,
    delta: ArrayLike = 0,
) -> Benchmark:
    """The g-function with curvature α and shift δ (Saltelli et al. 2010), which no index feels."""
    weight = _vector(a, "a")
    power, shift = _vector(alpha, "alpha", len(weight)), _vector(delta, "delta", len(weight))
    if (weight < 0).any() or (power <= 0).any():
        raise CorrsensError("a must not be negative, and alpha must be positive")

    def function(x: Floats) -> Floats:
        fold = np.abs(2 * ((x + shift) % 1) - 1)
        return np.prod(((1 + power) * fold**power + weight) / (1 + weight), axis=-1)

    def exact() -> dict[tuple[str, str], Floats]:
        part = power**2 / ((1 + 2 * power) * (1 + weight) ** 2)
        product, (i, j) = np.prod(1 + part), np.triu_indices(len(part), 1)
        return _plain(
            first_order=part / (product - 1),
            second_order=part[i] * part[j] / (product - 1),
            total_order=part * product / (1 + part) / (product - 1),
        )

    return Benchmark(function, Inputs([Uniform(0, 1)] * len(weight)), exact)


def ishigami(a: float = 7, b: float = 0.1) -> Benchmark:
    """sin x1 + a sin² x2 + b x3⁴ sin x1 on [-π, π]³ (Ishigami and Homma 1990)."""
    require_between("a", a)
    require_between("b", b)

    def function(x: Floats) -> Floats:
        return np.sin(x[..., 0]) * (1 + b * (x[..., 2] ** 2) ** 2) + a * np.sin(x[..., 1]) ** 2

    def exact() -> dict[tuple[str, str], Floats]:
        parts = np.array([(1 + b * np.pi**4 / 5) ** 2 / 2, a**2 / 8, 8 * b**2 * np.pi**8 / 225])
        s1, s2, s13 = parts / parts.sum()
        return _plain(
            first_order=[s1, s2, 0], second_order=[0, s13, 0], total_order=[s1 + s13, s2, s13]
        )

    return Benchmark(function, Inputs([Uniform(-np.pi, 2 * np.pi)] * 3), exact)


def modified_morris() -> Benchmark:
    """gsa-module's quadratic in four inputs; the exact μ, μ* and σ are those of radial steps."""
    beta = np.array([0.05, 0.59, 10.0, 0.21])
    square = np.array([[0, 80, 60, 40], [0, 30, 0.73, 0.18], [0, 0, 0.64, 0.93], [0, 0, 0, 0.06]])

    def exact() -> dict[tuple[str, str], Floats]:
        own, cross = np.diag(square), np.triu(square, 1) + np.triu(square, 1).T
        # The effect is β_i + β_ii (a_i + b_i) + Σ β_ij a_j, and always positive.
        mu, crossed = beta + own + cross.sum(axis=1) / 2, (cross**2).sum(axis=1)
        first = mu**2 / 12 + own**2 / 180
        variance = first.sum() + crossed.sum() / 288
        return _plain(
            mu=mu,
            mu_star=mu,
            sigma=np.sqrt((2 * own**2 + crossed) / 12),
            first_order=first / variance,
            total_order=(first + crossed / 144) / variance,
        )

    def function(x: Floats) -> Floats:
        return x @ beta + ((x @ square) * x).sum(axis=-1)

    return Benchmark(function, Inputs([Uniform(0, 1)] * 4), exact)


def borehole() -> Benchmark:
    """The flow of water through a borehole (Harper and Gupta 1983), with uniform inputs.

    It has no closed form; the indices come from Gaussian quadrature, to about six digits.
    """
    bounds = {
        "rw": (0.05, 0.15),
        "r": (100, 50_000),
        "Tu": (63_070, 115_600),
        "Hu": (990, 1110),
        "Tl": (63.1, 116),
        "Hl": (700, 820),
        "L": (1120, 1680),
        "Kw": (9855, 12_045),
    }

    def flow(*x: Floats) -> Floats:
        rw, r, tu, hu, tl, hl, length, kw = x
        log = np.log(r / rw)
        return 2 * np.pi * tu * (hu - hl) / (log * (1 + tu / tl) + 2 * length * tu / (rw**2 * kw))

    inputs = Inputs({name: Uniform(low, high - low) for name, (low, high) in bounds.items()})
    nodes = (6, 24, 3, 2, 4, 2, 5, 4)
    return Benchmark(
        lambda x: flow(*np.moveaxis(x, -1, 0)),
        inputs,
        lambda: _by_quadrature(flow, list(bounds.values()), nodes),
    )


def _by_quadrature(
    function: Callable[..., Floats], bounds: Sequence[tuple[float, float]], nodes: Sequence[int]
) -> dict[tuple[str, str], Floats]:
    """The indices of uniform inputs, from their definition on a Gauss-Legendre grid."""
    rules = [np.polynomial.legendre.leggauss(n) for n in nodes]
    axes = [
        low + (high - low) * (u + 1) / 2 for (u, _), (low, high) in zip(rules, bounds, strict=True)
    ]
    weight = np.prod(np.meshgrid(*(w / 2 for _, w in rules), indexing="ij"), axis=0)
    y = function(*np.ix_(*axes))
    y = y - np.sum(weight * y)

    def explained(averaged_out: tuple[int, ...]) -> float:
        mass = weight.sum(axis=averaged_out)
        return float(
            np.sum((weight * y).sum(axis=averaged_out) ** 2 / mass) / np.sum(weight * y**2)
        )

    every = range(len(nodes))
    return _plain(
        first_order=[explained(tuple(j for j in every if j != i)) for i in every],
        total_order=[1 - explained((i,)) for i in every],
    )
