"""From blocks in the unit cube to the points at which the model runs.

For correlated inputs each block gives two effects an input. In normal scores, the point after a
step is the point before it plus a multiple of column i of R (the correlated effect: the other
inputs follow) or of the i-th unit vector (the uncorrelated effect: they stay put). So only base
points need the full transformation. docs/estimators.md explains the schemes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from corrsens._arrays import Floats, Ints, rowwise_product
from corrsens._inputs.joint import Joint
from corrsens._inputs.marginals import Normal
from corrsens._methods.designs.blocks import radial_rows

# Few enough to stay in the cache, and enough to pay for the k factorisations of each batch.
_BLOCKS_A_BATCH = 1024


@dataclass(frozen=True)
class Pairs:
    """Which rows of a block come before and after the step of each factor, for one effect.

    Both are (factors,), or (blocks, factors) where the blocks differ.
    """

    before: Ints
    after: Ints


def rotated_scores(joint: Joint, z: Floats, shift: int) -> Floats:
    """Move the first `shift` scores to the back, correlate them, and restore the order."""
    order = np.roll(np.arange(joint.k), -shift)
    factor = np.linalg.cholesky(joint.matrix[np.ix_(order, order)])
    # Restoring the order in the factor spares the scores two permutations.
    return rowwise_product(z, np.roll(factor, shift, axis=(0, 1)).T)


def rotated_pairs(k: int, *, stairs: bool) -> tuple[Pairs, Pairs]:
    """The correlated and the uncorrelated pairs among the rows of `rotated_points`."""
    i = np.arange(k)
    if stairs:
        return Pairs(i, k + 1 + i), Pairs(2 * k + 1 + i, i + 1)
    return Pairs(i, k + i), Pairs((i + 1) % k, 2 * k + i)


def rotated_points(joint: Joint, za: Floats, zb: Floats, *, stairs: bool) -> Floats:
    """Ge and Menendez's (2017) scheme: (blocks, 3k + 1, k) for stairs, else (blocks, 3k, k).

    `za` and `zb` are the independent normal scores of a and b. Base point s has the rotation s,
    which puts input s first and input s - 1 last, and so serves one effect of each.
    """
    points = np.empty((len(za), 3 * joint.k + stairs, joint.k))
    for start in range(0, len(za), _BLOCKS_A_BATCH):
        batch = slice(start, start + _BLOCKS_A_BATCH)
        _fill_rotated(joint, za[batch], zb[batch], points[batch], stairs=stairs)
    return points


def _fill_rotated(joint: Joint, za: Floats, zb: Floats, points: Floats, *, stairs: bool) -> None:
    (r, k), bases = za.shape, joint.k + stairs
    z, row = np.empty((r, bases, k)), za.copy()
    for s in range(bases):
        z[:, s] = rotated_scores(joint, row, s)
        if stairs and s < k:
            row[:, s] = zb[:, s]
    x, i = points[:, :bases], np.arange(k)
    for s in range(bases):
        x[:, s] = joint.from_scores(z[:, s])
    _follow(joint, z[:, :k], x[:, :k], zb - za, i, out=points[:, bases : bases + k])
    # On the stairs, base point i + 1 lies after the step of input i, so we step back from it.
    last, step = (i + 1) % bases, (za - zb if stairs else zb - za)
    alone = points[:, bases + k :]
    alone[:, :-1], alone[:, -1] = x[:, 1:k], x[:, last[-1]]
    alone[:, i, i] = joint.from_scores(z[:, last, i] + step / np.sqrt(np.diag(joint.precision)))


def shared_size(joint: Joint) -> int:
    return 1 + len(joint.factors) + int(joint.linked_factors.sum())


def shared_pairs(joint: Joint) -> tuple[Pairs, Pairs]:
    """The correlated and the uncorrelated pairs among the rows of `shared_points`."""
    alone = 1 + np.arange(len(joint.factors))
    followed = alone.copy()
    if joint.dependent:
        followed[joint.linked_factors] = np.arange(len(alone) + 1, shared_size(joint))
    return Pairs(np.zeros_like(alone), followed), Pairs(np.zeros_like(alone), alone)


def shared_points(joint: Joint, a: Floats, b: Floats, *, spare: int = 0) -> Floats:
    """The radial scheme with one base point for both effects: (blocks, at most 2k + 1, k).

    The base point comes first, then each factor moved alone, then each linked factor moved with
    the others following. `spare` further rows are left for the caller to fill. This is
    `Dependence.redraw` for all factors at once, at the cost of one.
    """
    size, factors = shared_size(joint), len(joint.factors)
    points = np.empty((len(a), size + spare, joint.k))
    if joint.dependent:
        z, w = joint.copula.scores(a), joint.copula.scores(b)
        base = joint.from_scores(z)
        step = rowwise_product(w - z, joint.precision) / np.diag(joint.precision)
        for group in np.flatnonzero(~joint.alone).tolist():
            members = joint.members(group)
            step[:, members] = joint.copula.conditional_step(w - z, members)
        moved = joint.from_scores(z + step)
        linked, out = np.flatnonzero(joint.linked_factors), points[:, 1 + factors : size]
        first = joint.first_members[linked]
        _follow(joint, z[:, None], base[:, None], (w - z)[:, first], first, out=out)
        for row in np.flatnonzero(~joint.alone[linked]):
            out[:, row] = joint.copula.redraw(a, b, joint.members(linked[row]), others_follow=True)
    else:
        base, moved = joint.from_unit(a), joint.from_unit(b)
    points[:, 0] = base
    radial_rows(base, moved, joint.factor_of, out=points[:, 1 : 1 + factors])
    return points


def shared_unit_steps(joint: Joint, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The steps in the unit cube that the rotated scheme would take between the same points.

    They are not b - a: the correlated effect moves the input's own quantile, and the
    uncorrelated effect its quantile given all the others.
    """
    z, w = joint.copula.scores(a), joint.copula.scores(b)
    conditional = joint.precision / np.sqrt(np.diag(joint.precision))
    return ndtr(w) - ndtr(z), ndtr(w @ conditional) - ndtr(z @ conditional)


def _follow(joint: Joint, z: Floats, x: Floats, step: Floats, moved: Ints, out: Floats) -> None:
    """Fill `out[:, n]` with the point whose scores are z[:, n] + step[:, n] · R[moved[n]].

    z and x, the base points as scores and as values, are (blocks, len(moved) or 1, k).
    """
    rows = joint.matrix[moved]
    scale = [m.scale if isinstance(m, Normal) else 0.0 for m in joint.marginals]
    np.multiply(step[:, :, None], rows * scale, out=out)
    out += x
    z = np.broadcast_to(z, out.shape)
    for j, marginal in enumerate(joint.marginals):
        if not isinstance(marginal, Normal):
            n = np.flatnonzero(rows[:, j])
            scores = z[:, n, j] + step[:, n] * rows[n, j]
            out[:, n, j] = joint.marginals.finite(j, marginal.from_score(scores))


def grid_scores(u: Floats, numeric_zero: float) -> Floats:
    """Φ⁻¹(u), where exact 0 and 1 stand for ε and 1 - ε. Nothing else is clipped."""
    # By symmetry, since 1 - ε would round for a tiny ε.
    edge = -ndtri(numeric_zero)
    return np.where(u == 0, -edge, np.where(u == 1, edge, ndtri(u)))


def stepped_values(joint: Joint, x: Floats, pairs: Pairs) -> tuple[Floats, Floats]:
    """Each input's own value before and after its step: two (blocks, inputs) arrays."""
    if pairs.before.ndim == 2:  # Morris's trajectories: each input moves once, and stays.
        return x[:, 0], x[:, -1]
    i = np.arange(joint.k)
    return x[:, pairs.before[joint.factor_of], i], x[:, pairs.after[joint.factor_of], i]
