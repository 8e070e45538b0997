"""Models whose sensitivities are known, to test methods with.

Each function returns a `Benchmark`: a model of (runs, inputs) arrays, with its ``inputs`` and the
``exact`` values of its measures.

Examples
--------
>>> import corrsens as cs
>>> f = cs.testfunctions.linear([4, 3])
>>> result = cs.plan_sobol(f.inputs, 1024, rng=0).run(f)
>>> result.to_frame().query("measure == 'total_order'")["value"].round(2).tolist()
[0.64, 0.36]
>>> f.exact["plain", "total_order"].round(2).tolist()
[0.64, 0.36]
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
    """A vectorised model with its usual inputs, and its exact sensitivities for those.

    It is made by the functions of this module, not directly. Call it on an array of shape (runs,
    inputs) for the outputs, of shape (runs,).

    Attributes
    ----------
    inputs : Inputs
        The inputs for which the values of `exact` hold.

    Examples
    --------
    >>> from corrsens import testfunctions
    >>> f = testfunctions.linear([4, 3])
    >>> f.inputs.names
    ('x1', 'x2')
    >>> f([[1, 0], [1, 2]]).tolist()
    [4.0, 10.0]
    """

    _function: Callable[[Floats], Floats]
    inputs: Inputs
    _exact: Callable[[], dict[tuple[str, str], Floats]]

    @property
    def exact(self) -> dict[tuple[str, str], Floats]:
        """The true values of the measures that are known for this model.

        Returns
        -------
        dict from (str, str) to numpy.ndarray
            By effect and measure, as `Result.to_frame` names them, a value for each input.
            ``second_order`` has one for each pair, in the order (1, 2), (1, 3), ..., (2, 3), ...

        Examples
        --------
        >>> from corrsens import testfunctions
        >>> testfunctions.linear([4, 3]).exact["plain", "first_order"].round(2).tolist()
        [0.64, 0.36]
        """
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
    """Make the model Σ c_i X_i, with normal inputs of mean 0.

    Every elementary effect over the input step is constant.

    Parameters
    ----------
    coefficients : array_like of shape (k,), default (1, 1, 1)
        The coefficients c_i.
    sd : float or array_like of shape (k,), default 1
        The standard deviations of the inputs.
    correlation : array_like of shape (k, k), optional
        Their correlation matrix. Without one, they are independent.

    Returns
    -------
    Benchmark
        The model, with its inputs and the exact ``first_order`` and ``total_order``, and ``mu``,
        ``mu_star`` and ``sigma`` with their normalised forms, for each effect.

    Examples
    --------
    The correlated effect of x1 is 2 + 0.5 · 1, and that of x2 is 1 + 0.5 · 2.

    >>> from corrsens import testfunctions
    >>> f = testfunctions.linear([2, 1], correlation=[[1, 0.5], [0.5, 1]])
    >>> f.exact["correlated", "mu"].round(2).tolist()
    [2.5, 2.0]
    """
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
    """Make the Sobol' g-function, on the unit cube.

    This is ``Π (|4 x_i - 2| + a_i) / (1 + a_i)``. It is not monotone, and all of its inputs
    interact [1]_.

    Parameters
    ----------
    a : array_like of shape (k,), default (78, 12, 0.5, 2, 97, 33)
        A number of at least 0 for each input. The larger it is, the less the input matters.

    Returns
    -------
    Benchmark
        The model, with its inputs and the exact ``first_order``, ``second_order`` and
        ``total_order``.

    References
    ----------
    .. [1] Saltelli, A. et al. (2008). Global Sensitivity Analysis: The Primer. Wiley.

    Examples
    --------
    With a = 0, each factor has a variance of 1/3, and a product of two has 7/9.

    >>> from corrsens import testfunctions
    >>> (7 * testfunctions.sobol_g([0, 0]).exact["plain", "first_order"]).round(2).tolist()
    [3.0, 3.0]
    """
    return sobol_g_star(a)


def sobol_g_star(
    a: ArrayLike = (0, 0.1, 0.2, 0.3, 0.4, 0.8, 1, 2, 3, 4),
    alpha: ArrayLike = 1,
    delta: ArrayLike = 0,
) -> Benchmark:
    """Make the g-function with a curvature and a shift, on the unit cube.

    This is ``Π ((1 + α_i) |2 z_i - 1|^α_i + a_i) / (1 + a_i)``, where ``z_i`` is the fractional
    part of ``x_i + δ_i`` [1]_.

    Parameters
    ----------
    a : array_like of shape (k,), default (0, 0.1, 0.2, 0.3, 0.4, 0.8, 1, 2, 3, 4)
        A number of at least 0 for each input. The larger it is, the less the input matters.
    alpha : float or array_like of shape (k,), default 1
        The positive curvature α.
    delta : float or array_like of shape (k,), default 0
        The shift δ, which changes no index.

    Returns
    -------
    Benchmark
        The model, with its inputs and the exact ``first_order``, ``second_order`` and
        ``total_order``.

    References
    ----------
    .. [1] Saltelli, A. et al. (2010). Variance based sensitivity analysis of model output. Design
       and estimator for the total sensitivity index. Computer Physics Communications 181(2),
       259-270.

    Examples
    --------
    With a = 0 and α = 2, each factor has a variance of 4/5, and a product of two has 56/25.

    >>> from corrsens import testfunctions
    >>> f = testfunctions.sobol_g_star([0, 0], alpha=2, delta=0.3)
    >>> (14 * f.exact["plain", "first_order"]).round(2).tolist()
    [5.0, 5.0]
    """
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
    """Make the Ishigami function, sin x1 + a sin² x2 + b x3⁴ sin x1, on [-π, π]³.

    Its third input has no effect alone, but a strong one together with the first [1]_.

    Parameters
    ----------
    a : float, default 7
        The weight of x2.
    b : float, default 0.1
        The weight of the interaction of x1 and x3.

    Returns
    -------
    Benchmark
        The model, with its inputs and the exact ``first_order``, ``second_order`` and
        ``total_order``.

    References
    ----------
    .. [1] Ishigami, T. and Homma, T. (1990). An importance quantification technique in uncertainty
       analysis for computer models. First International Symposium on Uncertainty Modeling and
       Analysis.

    Examples
    --------
    >>> from corrsens import testfunctions
    >>> f = testfunctions.ishigami()
    >>> f.exact["plain", "first_order"].round(3).tolist()
    [0.314, 0.442, 0.0]
    >>> f.exact["plain", "total_order"].round(3).tolist()
    [0.558, 0.442, 0.244]
    """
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
    """Make the modified Morris function, a quadratic in four inputs on the unit cube.

    It is the example of gsa-module [1]_, and has strong interactions with the first input.

    Returns
    -------
    Benchmark
        The model, with its inputs and the exact ``first_order`` and ``total_order``, and the
        ``mu``, ``mu_star`` and ``sigma`` of radial steps.

    References
    ----------
    .. [1] Wicaksono, D. The manual of gsa-module.

    Examples
    --------
    The mean effect of x1 is its own slope and half of each interaction: 0.05 + (80 + 60 + 40) / 2.

    >>> from corrsens import testfunctions
    >>> print(f"{testfunctions.modified_morris().exact['plain', 'mu'][0]:.2f}")
    90.05
    """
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
    """Make the model of the flow of water through a borehole, with eight uniform inputs.

    The indices of this model [1]_ have no closed form. They come from Gaussian quadrature, to about
    six digits.

    Returns
    -------
    Benchmark
        The model, with its inputs and the exact ``first_order`` and ``total_order``.

    References
    ----------
    .. [1] Harper, W. V. and Gupta, S. K. (1983). Sensitivity/uncertainty analysis of a borehole
       scenario comparing Latin hypercube sampling and deterministic sensitivity approaches. Report
       BMI/ONWI-516, Battelle Memorial Institute.

    Examples
    --------
    The radius of the borehole explains most of the variance.

    >>> from corrsens import testfunctions
    >>> f = testfunctions.borehole()
    >>> print(f.inputs.names[0], f.exact["plain", "first_order"][0].round(2))
    rw 0.83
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
