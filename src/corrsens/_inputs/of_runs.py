"""The distribution of the inputs, where a table of runs comes without one."""

import numpy as np
from scipy.special import chdtri

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError
from corrsens._inputs.definite import is_positive_definite
from corrsens._inputs.draw_columns import DrawTable
from corrsens._inputs.inputs import inputs_of_draws, joint_of
from corrsens._inputs.joint import Joint
from corrsens._inputs.marginals import Normal

# Ours, by judgement: how often normal rows may be taken for others, and the fewest rows that can
# tell a uniform input from a normal one at that level.
_FALSE_ALARMS, _LEAST_ROWS = 1e-3, 500
# Ours: ten equally likely values tell 96% of the variance of their normal score.
_MOST_AT_ONE_VALUE = 0.1


def fitted_joint(names: tuple[str, ...], x: Floats) -> Joint:
    """A normal distribution if the rows are like one, and else that of a table of draws.

    Ranks are noisy enough to blur a very strong correlation, which the values themselves keep.
    """
    if len(x) <= len(names):
        raise CorrsensError(
            f"too few rows: {len(x)} cannot give the correlations of {len(names)} inputs; declare "
            f"the inputs' distributions"
        )
    joint = joint_of(inputs_of_draws(DrawTable(names, _without_fine_steps(x), {}), None))
    if len(x) < _LEAST_ROWS or joint.discrete.any():
        return joint
    z = (x - x.mean(axis=0)) / x.std(axis=0)
    matrix = z.T @ z / len(z)
    np.fill_diagonal(matrix, 1)
    # Each input must look normal, and so must its residual given the others.
    if is_positive_definite(matrix) and _look_normal(np.hstack([z, z @ np.linalg.inv(matrix)])):
        return Joint(names, tuple(map(Normal, x.mean(axis=0), x.std(axis=0))), matrix, {})
    return joint


def _without_fine_steps(x: Floats) -> Floats:
    """Break the ties of columns such as an age in years, so that they count as continuous."""
    x, rng = x.copy(), np.random.default_rng(0)
    for column in x.T:
        if (column % 1 == 0).all():
            counts = np.unique(column, return_counts=True)[1]
            if counts.max() <= _MOST_AT_ONE_VALUE * len(column):
                column += rng.uniform(-1e-3, 1e-3, len(column))
    return x


def _look_normal(centred: Floats) -> bool:
    """Jarque and Bera's (1980) test of skewness and kurtosis, for all columns at once."""
    (n, count), z = centred.shape, centred / centred.std(axis=0)
    statistic = n / 6 * (np.mean(z**3, axis=0) ** 2 + (np.mean(z**4, axis=0) - 3) ** 2 / 4)
    return bool(statistic.max() < chdtri(2, _FALSE_ALARMS / count))
