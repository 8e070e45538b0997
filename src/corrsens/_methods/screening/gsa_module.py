"""One-at-a-time designs as plain rows, in the conventions of gsa-module."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError
from corrsens._methods.designs.blocks import MOST_LEVELS, from_rows, radial_rows
from corrsens._methods.designs.samples import sobol_points
from corrsens._methods.screening.measures import moments
from corrsens._results.bootstrap import Bootstrap

_SHIFT = 4
# Files hold seven significant digits.
_ROUNDING = 1e-6
# Resampled effects are held about this many at a time (512 kB), which a processor's cache takes.
_CELLS = 2**16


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
    blocks, k = design.steps.shape
    table = np.zeros((k, 2, 3))
    for kind, effects in enumerate(_effects(design, y, rescaled, name)):
        table[:, kind] = moments(effects.T, 0, Bootstrap(0).over(blocks))[0][:, 0].T
    return table.reshape(k, 6)


def resampled_statistics(
    design: Recognized,
    y: Floats,
    rescaled: Floats | None,
    name: str,
    resamples: int,
    rng: np.random.Generator,
) -> Iterator[Floats]:
    """The table of `statistics` for each resample of the blocks, drawn with replacement.

    The standard deviations that standardise the effects stay those of the whole design. Each σ is
    taken about its resample's own mean: these numbers are shown one by one, and the sums of
    `Resamples` lose their digits in a resample that leaves out a far outlier.
    """
    blocks, k = design.steps.shape
    kinds = [np.ascontiguousarray(effects.T) for effects in _effects(design, y, rescaled, name)]
    batch = max(1, _CELLS // (blocks * k))
    for start in range(0, resamples, batch):
        chosen = rng.integers(blocks, size=(min(batch, resamples - start), blocks))
        tables = np.zeros((len(chosen), k, 2, 3))
        for kind, effects in enumerate(kinds):
            drawn = effects.take(chosen, axis=1)  # (inputs, resamples, blocks)
            found = drawn.mean(axis=2), np.abs(drawn).mean(axis=2), drawn.std(axis=2)
            tables[:, :, kind] = np.transpose(found)
        yield from tables.reshape(-1, k, 6)


def _effects(design: Recognized, y: Floats, rescaled: Floats | None, name: str) -> list[Floats]:
    """The (blocks, inputs) elementary effects and, given a rescaled design, the standardised."""
    change = y[design.after] - y[design.before]
    if rescaled is None:
        return [change / design.steps]
    own = _pairs(rescaled, name)
    if not np.array_equal(own[2:4], design[2:4]):
        raise CorrsensError(f"{name} does not move its inputs in the order of the design")
    if not np.ptp(y):
        raise CorrsensError("the outputs are constant, so standardised effects are undefined")
    return [change / design.steps, change / own.steps * rescaled.std(axis=0) / y.std()]
