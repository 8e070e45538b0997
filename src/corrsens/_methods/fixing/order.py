"""The order in which to remove the parts: always the one that adds least to the predicted cost."""

from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._methods.fixing.pool import ROWS_FOR_MOMENTS
from corrsens._methods.fixing.slopes import Slopes
from corrsens._methods.fixing.steps import Parts, Shape, Steps


class FixingCosts:
    """Fixing a set costs the sum of slope_i · slope_j · E(step_i · step_j) over its pairs."""

    def __init__(self, parts: Parts, models: Sequence[Slopes], variances: Floats) -> None:
        steps = Steps(parts, parts.pool.x[:ROWS_FOR_MOMENTS], parts.pool.values)
        pairs = []
        for model in models:
            own = steps.of(model.shapes)
            size = 1 if model.level is None else np.mean(model.values(steps) ** 2)
            products = model.slopes.T @ model.slopes + np.diag(model.scatter)
            pairs.append(size * products * (own.T @ own) / len(own))
        self._pairs = np.array(pairs) / variances[:, None, None]
        # The (outputs, parts) cost that each part would add.
        self.added: Floats = np.diagonal(self._pairs, axis1=1, axis2=2).copy()

    def remove(self, part: int) -> Floats:
        """Give what that adds to the cost of each output."""
        added = self.added[:, part].copy()
        self.added += 2 * self._pairs[:, part]
        return added


class TyingCosts:
    """Tying an input costs its slope² times its variance given the free ones, 1 / P_ii.

    Its slope then passes to those that it follows, and it leaves the precision matrix P.
    """

    def __init__(self, parts: Parts, models: Sequence[Slopes], variances: Floats) -> None:
        self._columns, self._precision = parts.columns, parts.pool.precision.copy()
        # An input that follows no other is fixed, perhaps far from its mean.
        pool, alone = parts.pool, np.flatnonzero(~parts.pool.joint.linked)
        offsets = (pool.values - pool.x[:ROWS_FOR_MOMENTS].mean(axis=0)) / pool.sd
        self._precision[alone, alone] /= 1 + offsets[alone] ** 2
        is_number = parts.can_have[Shape.DIFFERENCE]
        slopes = [(model.slopes * is_number) @ parts.columns for model in models]
        self._products = np.array([own.T @ own for own in slopes]) / variances[:, None, None]
        # The rest counts as it does alone. Passed on, the scatter of partners would add up, though
        # it mostly cancels as their slopes do.
        rest = [model.scatter + (model.slopes**2).sum(axis=0) * ~is_number for model in models]
        self._rest = rest / variances[:, None] * (parts.columns @ (1 / np.diag(self._precision)))

    @property
    def added(self) -> Floats:
        slopes_squared = np.diagonal(self._products, axis1=1, axis2=2)
        return np.asarray(slopes_squared / np.diag(self._precision) @ self._columns.T + self._rest)

    def remove(self, part: int) -> Floats:
        added = self._rest[:, part].copy()
        for i in np.flatnonzero(self._columns[part]):
            own, row = self._products[:, i].copy(), self._precision[i].copy()
            added += own[:, i] / row[i]
            # With b' = b + b_i·follows, the products b·b gain two terms that mirror each other.
            follows = -row / row[i]
            passed = follows[:, None] * (own + own[:, [i]] * follows / 2)[:, None]
            self._products += passed + passed.swapaxes(1, 2)
            self._precision += np.outer(follows, row)
            self._precision[i, i] = 1  # Its row is now 0, and `added` divides by this.
        return added


def greedy_order(
    costs: FixingCosts | TyingCosts, sizes: Ints, hidden: Floats, first: Bools
) -> tuple[Ints, Floats]:
    """The parts in order, and the (outputs, parts) cost after each.

    `sizes` counts the factors of each part, and `hidden` is what it costs beyond its slopes. That
    counts for the order, but is not in the costs. Those that `first` marks go before all others.
    """
    is_left, total = np.ones(len(sizes), dtype=bool), np.zeros(len(costs.added))
    order, totals = [], []
    while is_left.any():
        due = np.flatnonzero(is_left & first if (is_left & first).any() else is_left)
        growth = (total[:, None] + costs.added[:, due]).max(axis=0) - total.max()
        best = int(due[np.argmin((growth + hidden[due]) / sizes[due])])
        total = total + costs.remove(best)
        is_left[best] = False
        order.append(best)
        totals.append(np.maximum(total, 0))  # Rounding may leave less where inputs cancel.
    return np.array(order), np.transpose(totals)
