"""The points for Shapley effects. Each redraws a set of factors given the rest.

A block has two draws a and b. Its first run is a, its last is b, and those between redraw a set u
from b. Half the mean squared change of the output from a is then E Var(Y | X outside u).
"""

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._inputs.joint import Joint
from corrsens._methods.designs.blocks import Design, trajectory_rows
from corrsens._methods.shapley import subsets

# Passes are made in batches whose arrays have about this many cells (2 MB).
_CELLS = 2**18


def all_subsets(joint: Joint, design: Design) -> Floats:
    """(blocks, 2^factors, inputs): run s redraws set number s."""
    redrawn = subsets.members(len(joint.factors))[:, joint.factor_of]
    if not joint.dependent:
        a, b = joint.from_unit(design["a"]), joint.from_unit(design["b"])
        return np.where(redrawn, b[:, None], a[:, None])
    z, w = joint.copula.scores(design["a"]), joint.copula.scores(design["b"])
    scores, gap = np.repeat(z[:, None], len(redrawn), axis=1), w - z
    for run in range(1, len(redrawn)):
        subset = np.flatnonzero(redrawn[run])
        scores[:, run, subset] += joint.copula.conditional_step(gap, subset)
    return joint.from_scores(scores)


def one_pass(joint: Joint, design: Design) -> Floats:
    """(blocks, factors + 1, inputs): run m redraws the factors whose turn comes before m."""
    turn = design["turn"][:, joint.factor_of]
    if not joint.dependent:
        return trajectory_rows(joint.from_unit(design["a"]), joint.from_unit(design["b"]), turn)
    z, w = joint.copula.scores(design["a"]), joint.copula.scores(design["b"])
    points = np.empty((len(z), len(joint.factors) + 1, joint.k))
    size = max(1, _CELLS // joint.k**2)
    for start in range(0, len(z), size):
        own = slice(start, start + size)
        steps = _conditional_steps(joint.matrix, w[own] - z[own], turn[own])
        if joint.grouped:  # Keep the runs in which no group is redrawn in part.
            sizes = np.sum(turn[own, None] < np.arange(points.shape[1])[:, None], axis=-1)
            steps = steps[np.arange(len(steps))[:, None], sizes]
        points[own] = joint.from_scores(z[own, None] + steps)
    return points


def _conditional_steps(matrix: Floats, gap: Floats, turn: Ints) -> Floats:
    """(blocks, inputs + 1, inputs): row m is `conditional_step` for the first m inputs in turn.

    Redrawing all is the step `gap`. From there, one input after another goes back to its old
    score, and those still redrawn follow by their regression on it, given those that are back.
    These regressions are the columns of the Cholesky factor of R in the reversed order.
    """
    (blocks, k), block = gap.shape, np.arange(len(gap))
    order = np.argsort(-turn, axis=1, kind="stable")
    factor = np.linalg.cholesky(matrix.take(order[:, :, None] * k + order[:, None]))
    factor /= np.diagonal(factor, axis1=1, axis2=2).copy()[:, None]
    slopes = factor[block[:, None], np.argsort(order, axis=1)]  # Its rows in the inputs' order.
    steps = np.empty((blocks, k + 1, k))
    steps[:, k] = gap
    for n in range(k):
        gap = gap - slopes[:, :, n] * gap[block, order[:, n], None]
        steps[:, k - 1 - n] = gap
    return steps
