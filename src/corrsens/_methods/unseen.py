"""Upper ends for inferred shares of fixing that allow for changes which no block has shown."""

import math

import numpy as np

from corrsens._arrays import Floats
from corrsens._designs.transform import Pairs
from corrsens._inputs.joint import Joint
from corrsens._outputs.outputs import Outputs
from corrsens._outputs.rounding import output_range
from corrsens._outputs.steps import step_sizes
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_SHARE

# Ours: an input is tied to the others from this P_ii, where they explain a fifth of its score's
# variance. Its changes are rare if at most this share of the blocks has any.
_TIED, _RARE = 1.25, 0.05


def allow_for_unseen(
    findings: Findings,
    joint: Joint,
    outputs: Outputs,
    pairs: Pairs,
    confidence: float,
    *,
    on_grid: bool = False,
) -> None:
    """Raise the upper ends, which the bootstrap takes only from the changes that it is given.

    `pairs` move each factor alone. An output with steps may have some unseen ones: as many as a
    Poisson count of 0 allows. And where a correlated input hardly ever changed an output, nothing
    tells how often it would once it is fixed, and so parted from the others.
    """
    layout, blocks = outputs.layout, outputs.values.shape[1]
    unseen = -math.log((1 - confidence) / 2) / blocks
    each = np.arange(blocks)[:, None]
    is_tied = joint.inflation > _TIED if joint.dependent else False
    for place, output in enumerate(layout.outputs):
        y, weights = outputs.values[layout.owner == place], layout.weights[layout.owner == place]
        for estimate in findings.select(output, FIXING_SHARE)[-1:]:
            value, _, high = estimate.numbers
            # A grid gives few values to any output, but seldom only two.
            if not on_grid or len(np.unique(y)) == 2:
                least = value + unseen * _step_share(y, weights)
                high[:] = np.where(least > high, least, high)
            moved = (y[:, each, pairs.after] != y[:, each, pairs.before]).any(axis=0).mean(axis=0)
            high[is_tied & (moved <= _RARE) & ~np.isnan(high)] = np.inf


def _step_share(y: Floats, weights: Floats) -> float:
    """The squared step over the variance, from one output's (columns, blocks, runs) values."""
    unit = max(map(output_range, y))
    if not unit:
        return 0.0
    y = y / unit
    variance = weights @ y.var(axis=(1, 2))
    return float(weights @ step_sizes(y[:, :, 0]) ** 2 / variance)
