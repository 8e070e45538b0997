"""What each set is expected to cost: by the slopes, and by what trials of whole sets have shown.

Costs are in units of the threshold.
"""

from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._methods.fixing.blame import blame
from corrsens._methods.fixing.correlated_sets import Harm
from corrsens._methods.fixing.error import UNBOUNDED
from corrsens._methods.fixing.forecast import Predictor, Terms
from corrsens._methods.fixing.order import FixingCosts, TyingCosts, greedy_order
from corrsens._methods.fixing.pool import Members, union
from corrsens._methods.fixing.runs import SearchRuns
from corrsens._methods.fixing.slopes import fit_slopes
from corrsens._methods.fixing.steps import Parts

# Ours: a cost from which it is worth runs to find the part that causes it.
NOTABLE = 0.1


class Curve(NamedTuple):
    """All parts in the order in which to remove them, and the expected cost after each."""

    order: list[Members]
    expected: Floats

    def longest_below(self, limit: Floats | float) -> Members:
        """The longest start of the order that should cost less than the limit."""
        count = np.flatnonzero(np.append(True, self.expected < limit))[-1]
        return union(self.order[:count])

    def count(self, members: Members) -> int:
        """Of how many parts a set consists."""
        return sum(part <= members for part in self.order)


class Expectation:
    def __init__(
        self,
        runs: SearchRuns,
        parts: list[Members],
        blocks: range,
        threshold: float,
        hidden: dict[Members, Harm],
    ) -> None:
        """`hidden` is what some parts cost beyond their slopes. Later surprises are added to it."""
        self._runs, self.parts, self.hidden = runs, Parts(runs.pool, parts), hidden
        self.models, self._is_unbounded = fit_slopes(runs, self.parts, blocks)
        self.misfit: Floats = np.max([model.misfit for model in self.models], axis=0)
        self.predictor = Predictor(runs, self.parts, self.models)
        deviations = self.predictor.deviations(runs.rows(blocks), np.ones(len(blocks)))
        variances = deviations.estimate()
        # The mean squared change of each output that would cost the threshold.
        self.allowed: Floats = threshold * np.where(variances > 0, variances, 1)
        # The share of the outputs' deviations that the slopes leave unexplained.
        self.unexplained = float(deviations.unexplained().max())
        # For each output, what the slopes give for the last set, and its true cost over that.
        self._correction: tuple[Floats, Floats] | None = None

    def alone(self) -> Floats:
        """The cost of each part."""
        return np.asarray(self._by_slopes().added.max(axis=0) + self._hidden())

    def curve(self, first: Members) -> Curve:
        """The cheapest order that begins with these factors."""
        order, costs = self._order(first)
        if self._correction:
            by_slopes, ratio = (each[:, None] for each in self._correction)
            costs = costs + (ratio - 1) * np.minimum(costs, by_slopes)
        expected = costs.max(axis=0) + np.cumsum(self._hidden()[order])
        return Curve([self.parts.members[n] for n in order], expected)

    def correct(self, members: Members, cost: Floats) -> None:
        """Take in each output's measured cost of a set, without its surprises."""
        by_slopes = self._order(members)[1][:, len(self._within(members)) - 1]
        self._correction = by_slopes, cost / np.where(by_slopes > 0, by_slopes, 1)

    def charge(self, members: Members, changes: Terms, rows: Ints, stands_for: Floats) -> None:
        """Trace the surprises among a set's changes to its parts. Each row `stands_for` a share."""
        excess = changes.surprises * stands_for / self.allowed[:, None]
        output, parts = int(excess.sum(axis=1).argmax()), self._within(members)
        cost, known = float(excess[output].sum()), dict(self.hidden)
        if cost < NOTABLE + sum(known[part].cost for part in parts if part in known):
            return
        worst = int(rows[excess[output].argmax()])
        for part, share in zip(parts, blame(self._runs, parts, worst, output), strict=True):
            if share * cost > known.get(part, Harm(0, worst)).cost:
                self.hidden[part] = Harm(float(share * cost), worst)

    def _within(self, members: Members) -> list[Members]:
        return [part for part in self.parts.members if part <= members]

    def _by_slopes(self) -> FixingCosts | TyingCosts:
        kind = TyingCosts if self._runs.pool.ties else FixingCosts
        return kind(self.parts, self.models, self.allowed)

    def _hidden(self) -> Floats:
        costs = [
            self.hidden[part].cost if part in self.hidden else 0 for part in self.parts.members
        ]
        return np.where(self._is_unbounded, UNBOUNDED, costs)

    def _order(self, first: Members) -> tuple[Ints, Floats]:
        sizes = np.array([len(part) for part in self.parts.members])
        is_first = np.array([part <= first for part in self.parts.members])
        return greedy_order(self._by_slopes(), sizes, self._hidden(), is_first)
