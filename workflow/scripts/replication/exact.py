"""Exact values for the thesis's model, a weighted sum of standard normal inputs.

A unit-step effect is a gain, which depends on the model, times the slope
(Φ⁻¹(b) - Φ⁻¹(a)) / (b - a), which depends on the design. Nothing here uses the simulation's code.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from corrsens._arrays import Floats
from replication.settings import Linear


class Slope(NamedTuple):
    """The moments of the slope, and the standard errors of their estimates from one block."""

    mean: float
    sd: float
    sd_error: float

    def value(self, statistic: str) -> float:
        return self.mean if statistic == "mu_star" else self.sd

    def error(self, statistic: str, blocks: int) -> float:
        return (self.sd if statistic == "mu_star" else self.sd_error) / blocks**0.5


CONSTANT = Slope(1.0, 0.0, 0.0)


def signed_gains(model: Linear, step: str) -> dict[str, Floats]:
    """The gains of the independent and the full effect."""
    c, matrix = np.array(model.coefficients), np.array(model.correlation)
    freedom = np.diag(np.linalg.inv(matrix)) ** -0.5 if step == "unit" else 1
    full = matrix @ c
    # Terms that cancel, as 0.1 + 0.2 - 0.3 do, leave a rounding error and no gain.
    full[np.abs(full) <= len(c) * np.finfo(float).eps * (np.abs(matrix) @ np.abs(c))] = 0
    return {"ind": c * freedom, "full": full}


def gains(model: Linear, step: str) -> dict[str, Floats]:
    """The absolute gains, which μ* and σ have."""
    return {effect: np.abs(gain) for effect, gain in signed_gains(model, step).items()}


def grid_slope(levels: int, numeric_zero: float) -> Slope:
    """A trajectory takes each of levels / 2 steps, up or down, with the same probability."""
    scores = ndtri(np.linspace(0, 1, levels))
    scores[[0, -1]] = ndtri(numeric_zero) * np.array([1, -1])
    slopes = (scores[levels // 2 :] - scores[: levels // 2]) * 2 * (levels - 1) / levels
    # Mirror-image steps have the same slope; averaging them removes the rounding between them.
    slopes = (slopes + slopes[::-1]) / 2
    squares = (slopes - slopes.mean()) ** 2
    sd = float(np.sqrt(squares.mean()))
    # By the delta method, from the spread of the squared deviations.
    return Slope(float(slopes.mean()), sd, float(squares.std()) / (2 * sd) if sd else 0.0)


def radial_moment(power: int, reach: float) -> float:
    """The integral of slope^power over independent uniform a and b with |Φ⁻¹| ≤ reach."""
    nodes, weights = np.polynomial.legendre.leggauss(int(30 * reach))
    z, w = np.meshgrid(reach * nodes, reach * nodes, sparse=True)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    # Mirror each pair into the lower tail, where Φ keeps its digits.
    side = np.where(z + w > 0, -1, 1)
    unit_step = side * (ndtr(side * z) - ndtr(side * w))
    inverse = np.divide(unit_step, z - w, out=np.tile(density, (z.size, 1)), where=z != w)
    mass = reach * weights * density[0]
    return float(mass @ inverse**-power @ mass)


def radial_mean() -> float:
    return radial_moment(1, 8)
