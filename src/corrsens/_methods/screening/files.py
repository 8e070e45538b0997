"""One-at-a-time designs as plain rows, in the conventions of gsa-module."""

from typing import NamedTuple

import numpy as np

from corrsens._core.arrays import Floats, Ints
from corrsens._core.bootstrap import Bootstrap
from corrsens._core.design import MOST_LEVELS, from_rows, radial_rows
from corrsens._core.errors import CorrsensError
from corrsens._core.samples import sobol_points
from corrsens._methods.screening.measures import moments

_SHIFT = 4
# Files hold seven significant digits.
_ROUNDING = 1e-6


class Recognized(NamedTuple):
    kind: str
    levels: int | None
    # All (blocks, inputs): the rows before and after each step, and its size.
    before: Ints
    after: Ints
    steps: Floats


def shifted_radial_rows(blocks: int, k: int) -> Floats:
    """Plain Sobol' points, with b taken four rows later than a (Campolongo et al. 2011).

    An auxiliary point that repeats a value of its base point is skipped for the next one.
    """
    points, chosen, row = sobol_points(2 * blocks + _SHIFT, 2 * k), [], _SHIFT
    for block in range(blocks):
        while True:
            if row == len(points):
                points = sobol_points(2 * row, 2 * k)
            row += 1
            if (points[row - 1, k:] != points[block, :k]).all():
                break
        chosen.append(row - 1)
    rows = np.repeat(points[:blocks, None, :k], k + 1, axis=1)
    radial_rows(points[:blocks, :k], points[chosen, k:], np.arange(k), out=rows[:, 1:])
    return rows


def recognize(unit: Floats, name: str) -> Recognized:
    """Infer the kind of a design, and its grid, from its (runs, inputs) rows."""
    if unit.min() < 0 or unit.max() > 1:
        raise CorrsensError(f"{name} has values outside [0, 1], so it is no normalised design")
    design = _pairs(unit, name)
    sizes = np.abs(design.steps)
    is_even = np.ptp(sizes) < 2 * _ROUNDING
    # With one input the two kinds have the same shape, and only the steps tell them apart.
    if design.kind == "radial" or not is_even:
        return design._replace(kind="radial" if unit.shape[1] == 1 else design.kind)
    values = np.unique(unit)
    for top in range(1, MOST_LEVELS):
        if np.abs(np.rint(values * top) / top - values).max() < _ROUNDING:
            return design._replace(levels=top + 1, steps=np.rint(design.steps * top) / top)
    return design


def _pairs(rows: Floats, name: str) -> Recognized:
    runs, k = rows.shape
    if runs % (k + 1):
        raise CorrsensError(
            f"{name} is no one-at-a-time design: {runs} rows are no multiple of {k} inputs + 1"
        )
    try:
        blocks = from_rows(rows.reshape(-1, k + 1, k))
    except CorrsensError as error:
        raise CorrsensError(f"{name}: {error}") from None
    first, steps = np.arange(0, runs, k + 1)[:, None], blocks["b"] - blocks["a"]
    if "turn" in blocks:
        return Recognized(
            "trajectory", None, first + blocks["turn"], first + blocks["turn"] + 1, steps
        )
    return Recognized("radial", None, first + 0 * blocks["row"], first + blocks["row"] + 1, steps)


def statistics(design: Recognized, y: Floats, rescaled: Floats | None, name: str) -> Floats:
    """(inputs, 6): μ, μ* and σ with divisor r, and their standardised forms, or else zeros."""
    change = y[design.after] - y[design.before]

    def of(effects: Floats) -> Floats:
        return moments(effects.T, 0, Bootstrap(0).over(len(effects)))[0][:, 0]

    standardized: Floats = np.zeros((3, change.shape[1]))
    if rescaled is not None:
        own = _pairs(rescaled, name)
        if not np.array_equal(own[2:4], design[2:4]):
            raise CorrsensError(f"{name} does not move its inputs in the order of the design")
        if not np.ptp(y):
            raise CorrsensError("the outputs are constant, so standardised effects are undefined")
        standardized = of(change / own.steps * rescaled.std(axis=0) / y.std())
    return np.vstack([of(change / design.steps), standardized]).T
