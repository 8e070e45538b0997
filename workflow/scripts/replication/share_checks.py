"""Variance shares of dependent inputs, against a published table and exact Shapley effects.

The references and their standard errors use none of the library's designs or estimators.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

import corrsens as cs
from corrsens._arrays import Floats
from corrsens._inputs.inputs import joint_of

Model = Callable[[Floats], Floats]

SAMPLES = 2**15
# Ours: from so many blocks, the standard error of a mean is known to a few percent.
_LITERAL_BLOCKS = 2**15
# Kucherenko, Tarantola and Annoni (2012), Table 2, with half a unit of its last digit.
_PUBLISHED = {
    ("correlated", "first_order"): [0.507, 0.399, 0, 0],
    ("uncorrelated", "total_order"): [0.492, 0.300, 0.192, 0.108],
}
_PRINT_ROUNDING = 0.0005


class ReferenceCheck(NamedTuple):
    title: str
    estimates: pd.DataFrame  # The rows of `Result.to_frame` for one measure of one effect.
    reference: Floats
    standard_errors: Floats
    rounding: float = 0


def checks() -> Iterator[ReferenceCheck]:
    yield from _portfolio()
    for title, inputs, model, exact in _shapley_cases():
        result = cs.plan_shapley(inputs, SAMPLES, rng=0).run(model, bootstrap=0)
        estimates = result.to_frame().query("measure == 'shapley'")
        yield ReferenceCheck(
            f"{title}; N = {SAMPLES:,}", estimates, exact, _shapley_errors(inputs, model)
        )


def _portfolio() -> Iterator[ReferenceCheck]:
    covariance = np.diag([16.0, 4, 40_000, 90_000])
    covariance[[0, 1, 2, 3], [1, 0, 3, 2]] = 2.4, 2.4, -18_000, -18_000
    inputs = cs.Inputs.normal([0, 0, 250, 400], covariance)

    def model(x: Floats) -> Floats:
        return x[..., 0] * x[..., 2] + x[..., 1] * x[..., 3]

    frame = cs.plan_sobol(inputs, SAMPLES, rng=0).run(model, bootstrap=0).to_frame()
    errors = _index_errors(inputs, model)
    for (effect, measure), printed in _PUBLISHED.items():
        estimates = frame[(frame["effect"] == effect) & (frame["measure"] == measure)]
        title = f"Kucherenko et al. (2012), Table 2; N = {SAMPLES:,}"
        yield ReferenceCheck(title, estimates, np.array(printed), errors[measure], _PRINT_ROUNDING)


def _shapley_cases() -> Iterator[tuple[str, cs.Inputs, Model, Floats]]:
    """The first two are from Iooss and Prieur (2019)."""
    matrix = np.array([[1, 0, 0], [0, 1, 0.9], [0, 0.9, 1]])
    yield "Sum of three inputs, two correlated", *_quadratic(matrix, [1, 1, 2], {})
    matrix = np.array([[1, 0, 0.6], [0, 1, 0], [0.6, 0, 1]])
    yield "x1 + x2 x3, with x1 and x3 correlated", *_quadratic(matrix, [1, 0, 0], {(1, 2): 1})
    # Its only interaction is that of two inputs, which share it equally.
    ishigami = cs.testfunctions.ishigami()
    exact = (ishigami.exact["plain", "first_order"] + ishigami.exact["plain", "total_order"]) / 2
    yield "Ishigami function", ishigami.inputs, ishigami, exact
    matrix = 0.7 ** np.abs(np.subtract.outer(range(10), range(10)))
    slopes = [3, -2, 2, 1.5, 1, 1, -0.5, 0.5, 0, 0]
    products = {(0, 3): 2, (1, 7): 2, (4, 4): 1.5}
    yield "Quadratic in ten correlated inputs", *_quadratic(matrix, slopes, products)


def _quadratic(
    matrix: Floats, slopes: list[float], products: dict[tuple[int, int], float]
) -> tuple[cs.Inputs, Model, Floats]:
    """The inputs, the model and the exact Shapley effects of y = b'z + z'Az."""
    k, b, a = len(slopes), np.array(slopes), np.zeros_like(matrix)
    for pair, factor in products.items():
        a[pair] = factor
    a = (a + a.T) / 2

    # Var E(Y | z_u) = b'Cb + 2 tr((AC)²), where C is the covariance of E(z | z_u).
    explained = {}
    for size in range(k + 1):
        for u in map(list, itertools.combinations(range(k), size)):
            c = matrix[:, u] @ np.linalg.solve(matrix[np.ix_(u, u)], matrix[u])
            explained[frozenset(u)] = b @ c @ b + 2 * np.trace(a @ c @ a @ c)
    effects = np.zeros(k)
    for known, variance in explained.items():
        for i in set(range(k)) - known:
            effects[i] += (explained[known | {i}] - variance) / math.comb(k - 1, len(known))

    def model(z: Floats) -> Floats:
        return np.asarray(z @ b + np.vecdot(z @ a, z))

    return cs.Inputs.normal(np.zeros(k), matrix), model, effects / effects.sum()


def _at_scores(inputs: cs.Inputs, model: Model, z: Floats) -> Floats:
    marginals = enumerate(joint_of(inputs).marginals)
    return model(np.column_stack([marginal.from_score(z[:, i]) for i, marginal in marginals]))


def _errors_of_shares(parts: Floats, whole: Floats) -> Floats:
    """The standard errors of mean(parts) / mean(whole) for `SAMPLES` independent blocks."""
    shares = parts.mean(axis=1, keepdims=True) / whole.mean()
    return np.asarray((parts - shares * whole).std(axis=1) / whole.mean() / math.sqrt(SAMPLES))


def _index_errors(inputs: cs.Inputs, model: Model) -> dict[str, Floats]:
    """Those of the correlated first-order indices, and of the uncorrelated total ones."""
    matrix, rng = joint_of(inputs).matrix, np.random.default_rng(0)
    precision, k = np.linalg.inv(matrix), len(matrix)
    z, w = rng.multivariate_normal(np.zeros(k), matrix, (2, _LITERAL_BLOCKS), method="cholesky")
    y, y_other = _at_scores(inputs, model, z), _at_scores(inputs, model, w)
    first, total = [], []
    for i in range(k):
        followed = z + np.outer((w - z)[:, i], matrix[i])
        first.append((y_other - y.mean()) * (_at_scores(inputs, model, followed) - y))
        alone = z + np.outer((w - z) @ precision[i] / precision[i, i], np.eye(k)[i])
        total.append((_at_scores(inputs, model, alone) - y) ** 2 / 2)
    whole = (y - y.mean()) ** 2
    return {
        "first_order": _errors_of_shares(np.array(first), whole),
        "total_order": _errors_of_shares(np.array(total), whole),
    }


def _shapley_errors(inputs: cs.Inputs, model: Model) -> Floats:
    """Each block redraws the inputs one after the other: in all orders if they are three."""
    matrix, rng = joint_of(inputs).matrix, np.random.default_rng(0)
    k, blocks = len(matrix), np.arange(_LITERAL_BLOCKS)
    orders = [rng.permuted(np.tile(range(k), (len(blocks), 1)), axis=1)]
    if k <= 3:
        orders = [np.tile(order, (len(blocks), 1)) for order in itertools.permutations(range(k))]
    z, w = rng.multivariate_normal(np.zeros(k), matrix, (2, len(blocks)), method="cholesky")
    y, gains = _at_scores(inputs, model, z), np.zeros((k, len(blocks)))
    precision = np.linalg.inv(matrix)
    pull = (w - z) @ precision
    for order in orders:
        before = np.zeros(len(blocks))
        for size in range(1, k + 1):
            # Redraw the set u given the rest: add (P_uu)⁻¹ (P (w - z))_u to z_u.
            u, moved = order[:, :size], z.copy()
            system = precision[u[:, :, None], u[:, None]], pull[blocks[:, None], u, None]
            moved[blocks[:, None], u] += np.linalg.solve(*system)[..., 0]
            after = (_at_scores(inputs, model, moved) - y) ** 2 / 2
            gains[u[:, -1], blocks] += after - before
            before = after
    return _errors_of_shares(gains, gains.sum(axis=0))
