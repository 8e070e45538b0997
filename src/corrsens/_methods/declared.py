"""Whether a table of runs could be a sample of the inputs that were declared."""

import math

import numpy as np
from scipy.special import ndtri

from corrsens._outputs.data import Data

# How often a true sample may be doubted, by each of the two checks. Ours, by judgement.
_FALSE_ALARMS = 1e-4


def unlike_declared(data: Data) -> list[str]:
    """The inputs whose values or correlations differ from the declared by more than chance."""
    if data.joint is None:
        return []
    joint, x, (n, k) = data.joint, data.x, data.x.shape
    # The largest gap between two distribution functions, with Massart's (1990) bound.
    levels, ordered = np.arange(1, 100) / 100, np.sort(x, axis=0)
    counts = [
        np.searchsorted(column, marginal.from_unit(levels))
        for column, marginal in zip(ordered.T, joint.marginals, strict=True)
    ]
    gaps = np.abs(np.array(counts) / n - levels).max(axis=1)
    unlike = gaps > math.sqrt(math.log(2 * k / _FALSE_ALARMS) / (2 * n))
    # A correlation of normal scores has a standard error of at most about 1 / sqrt(n).
    scores = ndtri((x.argsort(axis=0).argsort(axis=0) + 0.5) / n)
    gaps = np.abs(np.atleast_2d(np.corrcoef(scores.T)) - joint.matrix).max(axis=0)
    unlike |= gaps > -ndtri(_FALSE_ALARMS / k**2) / math.sqrt(n)
    return [name for name, found in zip(joint.names, unlike, strict=True) if found]
