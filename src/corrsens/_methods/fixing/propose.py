"""Proposing a set. These are heuristics: a poor proposal costs runs, and no guarantee.

All constants are ours, and docs/gallery.md has what they find and cost. Costs are in units of the
threshold.
"""

from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.fixing.bound import Sample
from corrsens._methods.fixing.correlated_sets import Harm, harmless_together
from corrsens._methods.fixing.error import UNBOUNDED
from corrsens._methods.fixing.expectation import NOTABLE, Curve, Expectation
from corrsens._methods.fixing.forecast import Forecast, mean
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.fixing.pool import NOTHING, Members, union
from corrsens._methods.fixing.runs import SearchRuns

# Each part is removed alone on so many blocks, or on fewer if that takes more than so many runs.
_SLOPE_BLOCKS, _SLOPE_RUNS = 3, 200
# A closer look has so many blocks for each part that costs less than _NEAR, and so many in all.
_CLOSER_BLOCKS, _CLOSER_DRAWS, _NEAR = 10, 64, 2.5
# It is not needed if those parts cost less than this together.
_FITS_WELL = 0.5
# What a set may cost if its changes are predicted exactly, and if not at all: a bound then needs
# more room. In a small set each input counts for much, so that risks a failed verification.
_EXACT, _UNSURE, _UNSURE_IF_SMALL, _SMALL = 0.9, 0.62, 0.95, 5
# After a failed verification, the next set must cost this share of the last.
_RETREAT = 0.85
# Once a set has done well in its trial, no more than so many are tried.
_MOST_TRIALS = 4
# A surprise in a tail stands for so many times the tail's probability. That is about right for
# exp(1.5·z), and for any change that grows linearly from a kink.
_BEYOND_TAIL = 10


class Proposal(NamedTuple):
    forecast: Forecast
    curve: Curve  # The parts of the set come first.

    @property
    def members(self) -> Members:
        return self.forecast.members

    @property
    def place(self) -> int:
        """That of the set on the curve."""
        return self.curve.count(self.members) - 1


class Proposer:
    def __init__(self, runs: SearchRuns, method: FindFixable, out_of_reach: Members) -> None:
        """No set may hold one of the factors that are `out_of_reach`."""
        self._runs, self._threshold, self._out_of_reach = runs, method.threshold, out_of_reach
        self._blocks = range(method.first_blocks(runs.pool.joint.k))
        # What each part costs beyond its slopes.
        self.hidden = {part: Harm(UNBOUNDED, 0) for part in runs.pool.parts if part & out_of_reach}
        # The factors whose partners have been sought, and a set that had no surprise in the tails.
        self._paired, self._sound = out_of_reach, NOTHING
        # The most that a set may cost, once there has been a verification.
        self._limit, self._has_verified = np.inf, False
        self._in_hand: Proposal | None = None

    def measure_slopes(self) -> None:
        """Remove each part alone on a few blocks. That comes before all else."""
        runs, parts = self._runs, self._runs.pool.parts
        blocks = range(max(1, min(_SLOPE_BLOCKS, _SLOPE_RUNS // len(parts))))
        runs.run([(NOTHING, self._blocks), *((part, blocks) for part in parts)])
        self._fit(parts)
        alone = self.expectation.alone()
        if alone[alone < _NEAR].sum() < _FITS_WELL:
            return
        due = np.flatnonzero((alone < _NEAR) & (alone * self.expectation.misfit > NOTABLE**2))
        if self.expectation.unexplained > NOTABLE:
            self._blocks = range(max(len(self._blocks), _CLOSER_DRAWS))
        runs.run([(NOTHING, self._blocks), *((parts[n], range(_CLOSER_BLOCKS)) for n in due)])
        self._fit(parts)

    def _fit(self, parts: list[Members]) -> None:
        self.expectation = Expectation(
            self._runs, parts, self._blocks, self._threshold, self.hidden
        )
        self._unexplained = self.expectation.unexplained

    def propose(self) -> Proposal:
        """The largest set that has been tried, and should pass a verification."""
        tried: dict[Members, Proposal] = {}
        passing: list[Proposal] = []
        while not (passing and len(tried) >= _MOST_TRIALS):
            self._join_partners()
            curve = self.expectation.curve(NOTHING)
            members = curve.longest_below(self._targets(curve))
            if self._in_hand and len(members) <= len(self._in_hand.members):
                return self._in_hand
            if members in tried:
                passing = passing or [tried[members]]
                break
            proposal = tried[members] = self._trial(members)
            fits = proposal.curve.expected < self._targets(proposal.curve)
            if not members or fits[proposal.place]:
                passing.append(proposal)
        return max(passing, key=lambda each: len(each.members))

    def part_of(self, proposal: Proposal, members: Members) -> Proposal:
        """The same curve, with fewer of its parts in the set."""
        predictor = proposal.forecast.predictor
        return proposal._replace(forecast=Forecast(predictor, members, self._trial_blocks))

    def learn(self, proposal: Proposal, sample: Sample, cost: Floats, *, has_passed: bool) -> None:
        """Take in a verification, with each output's `cost` in it."""
        members, changes = proposal.members, proposal.forecast.changes(sample.rows)
        if not has_passed:
            self.expectation.charge(members, changes, sample.rows, sample.weights)
        ordinary, found = (
            mean(each, sample.weights)[:, 0] for each in (changes.ordinary, changes.found)
        )
        cost = np.minimum(cost / self._threshold, UNBOUNDED)
        self.expectation.correct(members, cost * ordinary / np.where(found > 0, found, 1))
        self._has_verified = True
        if has_passed:  # A further verification is worth its runs only if it is likely to pass.
            self._in_hand, self._limit = proposal, min(self._limit, _RETREAT * _EXACT)
        else:
            expected = self.expectation.curve(members).expected[proposal.place]
            self._limit = _RETREAT * min(self._limit, expected, _EXACT)

    def final_curve(self, members: Members, matters: Members) -> Curve:
        """From all blocks that have been run. Those show the cost of a part that `matters`."""
        runs, parts = self._runs, self.expectation.parts.members
        hidden = {
            part: harm for part, harm in self.hidden.items() if not part & (matters | members)
        }
        return Expectation(runs, parts, range(runs.blocks), self._threshold, hidden).curve(members)

    def _targets(self, curve: Curve) -> Floats:
        """What the set may cost that ends at each place of a curve."""
        is_small = np.cumsum(list(map(len, curve.order))) <= _SMALL
        unsure = np.where(is_small, _UNSURE_IF_SMALL, _UNSURE)
        return np.minimum(_EXACT + min(self._unexplained, 1) * (unsure - _EXACT), self._limit)

    @property
    def _trial_blocks(self) -> range:
        """Some that the slopes have not seen."""
        return self._blocks[len(self._blocks) // 2 :][: _CLOSER_DRAWS // 2]

    def _trial(self, members: Members) -> Proposal:
        """Try a set on a few blocks and in the tails, and correct the expectation by that."""
        pool, expectation, blocks = self._runs.pool, self.expectation, self._trial_blocks
        forecast = Forecast(
            expectation.predictor, members, blocks, in_tails=not members <= self._sound
        )
        if members:
            changes, is_in_tail = forecast.changes(forecast.tried), forecast.is_in_tail
            stands_for = np.where(is_in_tail, _BEYOND_TAIL * pool.tail, 1 / len(blocks))
            expectation.charge(members, changes, forecast.tried, stands_for)
            if is_in_tail.any() and not changes.surprises.any():
                self._sound = members
        if members and not self._has_verified:  # A verification has more draws than a trial.
            # With many inputs, a draw that has one of them in its tail is nearly ordinary.
            weights = np.where(is_in_tail, min(1, pool.joint.k / 100), 1)
            expectation.correct(members, changes.ordinary_mean(weights) / expectation.allowed)
            deciding = (changes.in_pool.mean(axis=1) / expectation.allowed).argmax()
            self._unexplained = max(expectation.unexplained, changes.unexplained()[deciding])
        return Proposal(forecast, expectation.curve(members))

    def _join_partners(self) -> None:
        """Make one part of correlated factors that are costly alone, and harmless together."""
        runs, parts = self._runs, self.expectation.parts.members
        if runs.pool.ties or not runs.pool.joint.dependent:
            return
        allowed = self.expectation.allowed / self.expectation.predictor.units[:, 0] ** 2
        harms = {}
        for part, cost in zip(parts, self.expectation.alone().tolist(), strict=True):
            if cost > 1 and len(part) == 1 and not part & self._paired:
                rows = runs.rows(range(runs.measured(part)))
                worst = rows[(runs.squares(part, rows) / allowed[:, None]).max(axis=0).argmax()]
                harms[min(part)] = Harm(cost, self.hidden.get(part, Harm(0, int(worst))).row)
        self._paired |= frozenset(harms)
        taken = union(part for part in parts if len(part) > 1) | self._out_of_reach
        if joined := harmless_together(runs, harms, taken, allowed, range(_CLOSER_BLOCKS)):
            self._fit([*(part for part in parts if not part & union(joined)), *joined])
