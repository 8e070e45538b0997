"""Whether a table of runs could be a sample of the inputs that were declared."""

import math

import numpy as np
from scipy.special import ndtri

from corrsens._arrays import Floats
from corrsens._inputs.joint import Joint
from corrsens._methods.outputs.data import Data

# How often a true sample may be doubted, by each of the two checks. Ours, by judgement.
_FALSE_ALARMS = 1e-4


def unlike_declared(data: Data) -> list[str]:
    """The inputs whose values or correlations differ from the declared by more than chance."""
    if data.joint is None:
        return []
    joint, x, (n, k) = data.joint, data.x, data.x.shape
    # The largest gap between two distribution functions, with Massart's (1990) bound.
    levels, ordered = np.arange(1, 100) / 100, np.sort(x, axis=0)
    gaps = np.zeros(k)
    for i, marginal in enumerate(joint.marginals):
        quantiles = marginal.from_unit(levels)
        # Each level must lie within the jump at its quantile, if there is one.
        below = np.searchsorted(ordered[:, i], quantiles, "left") / n
        up_to = np.searchsorted(ordered[:, i], quantiles, "right") / n
        gaps[i] = np.maximum(below - levels, levels - up_to).max()
    unlike = gaps > math.sqrt(math.log(2 * k / _FALSE_ALARMS) / (2 * n))
    # A correlation of normal scores has a standard error of at most about 1 / sqrt(n).
    unlike |= correlation_gaps(joint, x) > -ndtri(_FALSE_ALARMS / k**2) / math.sqrt(n)
    return [name for name, found in zip(joint.names, unlike, strict=True) if found]


def correlation_gaps(joint: Joint, x: Floats) -> Floats:
    """How far each input's correlations of normal scores lie from the declared, at most.

    The values of a discrete input do not tell its score, so it is not checked.
    """
    scores = ndtri((x.argsort(axis=0).argsort(axis=0) + 0.5) / len(x))
    gaps = np.abs(np.atleast_2d(np.corrcoef(scores.T)) - joint.matrix)
    return np.asarray(np.where(joint.discrete | joint.discrete[:, None], 0, gaps).max(axis=0))
