"""A simple model of each output, from the changes that removing each part alone has made.

A change over its step is an elementary effect (Morris 1991). The mean of a few of them predicts the
change D(x) of any set at any draw x, at no further run:

    D(x) ≈ Σ slope_i · step_i(x),   E D(x)² ≈ (Σ slope_i · step_i)² + Σ scatter_i · step_i²

The scatter is the variance of the elementary effects, which interactions and curvature cause. The
same model is tried for the output's logarithm. A poor model costs runs, and no guarantee.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._methods.fixing.error import UNBOUNDED
from corrsens._methods.fixing.pool import NOTHING
from corrsens._methods.fixing.runs import SearchRuns
from corrsens._methods.fixing.steps import Parts, Shape, Steps

# Ours: a logarithm or a distance is taken only if it leaves at most this share of the residual.
_CLEARLY_BETTER = 0.5
# Ours: noise scatters the changes of all parts alike. So scatter counts from this multiple of the
# lower quartile over the parts.
_ABOVE_NOISE = 4
_TINY = 1e-24


@dataclass(frozen=True)
class Slopes:
    """The model of one output, in the units of the scale with which it was fitted."""

    shapes: Ints  # (parts,)
    slopes: Floats  # (points, parts); one point unless the output is a series.
    scatter: Floats  # (parts,)
    # The share of each part's squared changes that its slope leaves unexplained.
    misfit: Floats
    # For a model of the logarithm: the size of the output with all inputs at their fixing values.
    level: float | None = None

    def values(self, to_values: Steps) -> Floats:
        """The (points, rows) outputs up to a constant, from the steps to all fixing values."""
        total = self.slopes @ to_values.of(self.shapes).T
        return total if self.level is None else self.level * _exp(total)

    def squares(self, of_set: Steps, to_values: Steps) -> Floats:
        """The expected squared change at each row."""
        steps = of_set.of(self.shapes)
        change, scatter = self.slopes @ steps.T, steps**2 @ self.scatter
        if self.level is None:
            return np.asarray((change**2).sum(axis=0) + scatter)
        return np.asarray(self.values(to_values)[0] ** 2 * ((1 - _exp(-change[0])) ** 2 + scatter))


class _Alone(NamedTuple):
    """Each part removed alone on its first blocks. Blocks that it lacks hold zeros."""

    steps: Floats  # (shapes, parts, blocks)
    y: Floats  # (columns, parts, blocks), with the part removed
    changes: Floats  # The same, as scaled changes.
    blocks: Ints  # (parts,)
    can_have: Bools  # (shapes, parts)


def fit_slopes(runs: SearchRuns, parts: Parts, blocks: range) -> tuple[list[Slopes], Bools]:
    """The model of each output, and which parts have made a change without bound.

    `blocks` are those that have been run with nothing removed.
    """
    alone, rows = _removed_alone(runs, parts), runs.rows(blocks)
    is_unbounded = np.asarray((np.abs(alone.changes) >= UNBOUNDED).any(axis=(0, 2)))
    alone.changes[:, is_unbounded] = 0
    y, to_values = runs.values(NOTHING, rows), Steps(parts, runs.pool.x[rows], runs.pool.values)
    centred, models = runs.scale.centred(y), []
    for output in range(len(runs.layout.outputs)):
        columns = np.flatnonzero(runs.layout.owner == output)
        model = _fit(alone, -alone.changes[columns], to_values, centred[columns])
        if len(columns) == 1 and runs.scale.varies[output] and not runs.pool.ties:
            column = int(columns[0])
            of_logs = _fit_logs(alone, column, to_values, y[column], runs.scale.unit[column])
            model = _better(model, of_logs, to_values, centred[columns])
        if len(columns) > len(parts):  # Only sums of squares over the points are needed.
            model = replace(model, slopes=np.linalg.qr(model.slopes).R)
        models.append(model)
    return models, is_unbounded


def _removed_alone(runs: SearchRuns, parts: Parts) -> _Alone:
    blocks = np.array([runs.measured(part) for part in parts.members])
    rows, pool = runs.rows(range(blocks.max())), runs.pool
    x, drawn = pool.x[rows], runs.values(NOTHING, rows)
    removed, y = x.copy(), np.repeat(drawn[:, None], len(parts), axis=1)
    for n, (part, columns, count) in enumerate(
        zip(parts.members, parts.columns, blocks, strict=True)
    ):
        removed[:count, columns] = pool.without(part, rows[:count])[:, columns]
        y[:, n, :count] = runs.values(part, rows[:count])
    steps = Steps(parts, x, removed)
    shapes = np.where(parts.can_have, np.array(Shape)[:, None], Shape.DISTANCE)
    changes = runs.scale.changes(drawn, y.swapaxes(0, 1)).swapaxes(0, 1)
    return _Alone(
        np.array([steps.of(each).T for each in shapes]), y, changes, blocks, parts.can_have
    )


def _fit(alone: _Alone, changes: Floats, to_values: Steps, y: Floats) -> Slopes:
    """Least squares through the origin, for each part in its best shape.

    `changes` are (points, parts, blocks), from the removed value to the drawn one. `y` are the
    (points, draws) values with nothing removed.
    """
    lengths = np.maximum((alone.steps**2).sum(axis=2), _TINY)
    slopes = np.einsum("spb,cpb->scp", alone.steps, changes) / lengths[:, None]
    total = (changes**2).sum(axis=(0, 2))
    residuals = np.maximum(total - (slopes**2).sum(axis=1) * lengths, 0)
    scores = np.where(alone.can_have, residuals + 1e-9 * total + _TINY, np.inf)
    scores[Shape.DIFFERENCE] *= _CLEARLY_BETTER
    shapes, each = scores.argmin(axis=0), np.arange(len(total))
    residual, length = residuals[shapes, each], lengths[shapes, each]
    noise = residual / np.maximum(alone.blocks - 1, 1)
    floor = np.quantile(noise, 0.25, method="lower")
    # A residual can be small by chance, but noise is never larger than the changes themselves.
    precision = length / (np.maximum(noise, np.minimum(floor, total / alone.blocks)) + _TINY)
    return Slopes(
        shapes,
        _with_regression(slopes[shapes, :, each], precision, to_values.of(shapes), y),
        scatter=np.where((noise > _ABOVE_NOISE * floor) & (length > _TINY), residual / length, 0),
        misfit=np.where(alone.blocks > 1, residual / np.where(total > 0, total, 1), 1),
    )


def _with_regression(slopes: Floats, precision: Floats, x: Floats, y: Floats) -> Floats:
    """Join the (parts, points) slopes with a regression on the draws, each by its precision.

    The draws help where a few changes are unsteady, or noise drowns a small step. They cannot do
    alone: a regression is undetermined in the directions that correlated draws avoid, and that is
    where fixing goes.
    """
    x = x - x.mean(axis=0)
    unexplained = (y - y.mean(axis=1, keepdims=True)).T - x @ slopes
    (draws, parts), noise = x.shape, np.sum(unexplained**2) / len(x)
    if draws > 2 * parts:
        noise = np.sum((unexplained - x @ np.linalg.lstsq(x, unexplained)[0]) ** 2) / (
            draws - parts
        )
    # Even where the draws fit exactly, a slope that is exactly 0 should stay so.
    noise = max(noise, 1e-12 * y.var(axis=1).sum(), _TINY)
    normal = x.T @ x + np.diag(precision * noise + 1e-9)
    return np.asarray((slopes + np.linalg.solve(normal, x.T @ unexplained)).T)


def _fit_logs(
    alone: _Alone, column: int, to_values: Steps, y: Floats, unit: float
) -> Slopes | None:
    """The model of log |y|, unless the output changes its sign."""
    removed, sign = alone.y[column], np.sign(y[0])
    if not ((sign * y > 0).all() and (sign * removed > 0).all() and np.isfinite(removed).all()):
        return None
    logs = np.log(np.abs(y) / unit)[None]
    model = _fit(alone, np.log(y[: removed.shape[1]] / removed)[None], to_values, logs)
    return replace(model, level=float(sign * np.exp(np.mean(logs - model.values(to_values)))))


def _better(plain: Slopes, of_logs: Slopes | None, to_values: Steps, y: Floats) -> Slopes:
    """The model that predicts the (1, blocks) draws better."""
    if of_logs is None:
        return plain
    errors = [np.var(y - model.values(to_values)) for model in (plain, of_logs)]
    return of_logs if errors[1] < min(errors[0], _CLEARLY_BETTER * np.var(y)) else plain


def _exp(exponent: Floats) -> Floats:
    """A wild prediction must not overflow, even in its fourth power."""
    return np.exp(np.minimum(exponent, 30))
