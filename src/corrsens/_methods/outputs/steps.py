"""The step of an output that jumps, such as a yes/no answer, a count or a rounded number.

A slight input moves such an output seldom, but then by a whole step. So a sample without a change
says little, and the step tells how large the changes are that it may have missed.
"""

import numpy as np

from corrsens._arrays import Floats

# Ours: a gap is a jump if it is so many times as wide as the values beside it are spread. These are
# a twentieth of all on each side, and at least three gaps. Of 32 values of a smooth distribution,
# that happens by chance less than once in 1,000 samples.
_JUMP, _BESIDE, _LEAST_BESIDE = 10, 20, 3


def step_sizes(y: Floats) -> Floats:
    """The step of each output, from (outputs, draws) values; 0 where they show none.

    It is the widest jump. Where few values repeat themselves, it is at least their mean gap. One
    repeated value among many others, as in max(0, x), makes no step.
    """
    ordered, n = np.sort(y, axis=1), y.shape[1]
    gaps = np.diff(ordered, axis=1)
    distinct = 1 + np.count_nonzero(gaps, axis=1)
    mean_gap = gaps.sum(axis=1) / np.maximum(distinct - 1, 1)
    is_tied = gaps == 0
    repeated = is_tied[:, :1].sum(axis=1) + (is_tied[:, 1:] & ~is_tied[:, :-1]).sum(axis=1)
    has_few = (distinct <= n / 2) & ((repeated > 1) | (distinct == 2))
    beside = max(_LEAST_BESIDE, n // _BESIDE)
    inner = np.arange(beside, n - 1 - beside)
    spread = ordered[:, inner + 1 + beside] - ordered[:, inner - beside] - gaps[:, inner]
    jumps = np.where(gaps[:, inner] > _JUMP * spread, gaps[:, inner], 0)
    return np.maximum(jumps.max(axis=1, initial=0), np.where(has_few, mean_gap, 0))
