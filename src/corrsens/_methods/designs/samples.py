"""Samples of the open unit cube."""

import warnings

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError, require_choice

SAMPLERS = ("sobol", "sobol_shifted", "sobol_plain", "random", "lhs", "lhs_optimized")
# A larger sample of these kinds begins with the smaller one.
EXTENSIBLE = SAMPLERS[:4]
# SciPy's Sobol' points are multiples of this.
SOBOL_CELL = 2.0**-30
# The optimiser's discrepancy costs n²·d operations.
_MOST_OPTIMIZED = 2**14


def unit_sample(sampler: str, n: int, d: int, rng: np.random.Generator) -> Floats:
    """n points in d dimensions, none on the boundary, where a quantile could be infinite."""
    require_choice("sampler", sampler, SAMPLERS)
    if sampler == "random":
        return (rng.integers(2**52, size=(n, d)) + 0.5) / 2**52
    if sampler == "sobol_plain":
        return sobol_points(n + 1, d)[1:]
    if sampler.startswith("sobol"):
        if sampler == "sobol":
            points = sobol_points(n, d, rng)
        else:  # Cranley and Patterson (1976)
            points = (sobol_points(n, d) + SOBOL_CELL * rng.integers(2**30, size=d)) % 1
        # Each coordinate has a place of its own within its cell, so no two are ever equal and
        # no step between them is zero.
        points += SOBOL_CELL * (np.arange(d) + 1) / 2 ** d.bit_length()
        return points
    from scipy.stats import qmc

    optimized = sampler == "lhs_optimized"
    if optimized and n > _MOST_OPTIMIZED:
        raise CorrsensError(
            f"an optimised Latin hypercube has at most {_MOST_OPTIMIZED:,} points, not {n:,}; "
            f"use the sampler 'sobol'"
        )
    return qmc.LatinHypercube(d, optimization="random-cd" if optimized else None, rng=rng).random(n)


def sobol_points(n: int, d: int, rng: np.random.Generator | None = None) -> Floats:
    """The first n Sobol' points, from the origin on; scrambled if there is a generator."""
    from scipy.stats import qmc

    if d > qmc.Sobol.MAXDIM:
        raise CorrsensError(
            f"Sobol' points have at most {qmc.Sobol.MAXDIM:,} dimensions, not {d:,}"
        )
    with warnings.catch_warnings():
        # Any n is valid; the documentation says that powers of 2 are the most accurate.
        warnings.filterwarnings("ignore", "The balance properties")
        return qmc.Sobol(d, scramble=rng is not None, rng=rng).random(n)
