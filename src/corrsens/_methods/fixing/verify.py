"""Verifying proposals on fresh draws. The guarantee rests on this module and on `bound.py`.

A set and its prediction are chosen before the draws that test it are run. Each look at a bound
spends its own part of the error probability, and the parts sum to the whole (Bonferroni).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.fixing.bound import Sample, cost_with_bounds
from corrsens._methods.fixing.error import variance
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.fixing.pool import NOTHING, Members
from corrsens._methods.fixing.propose import Proposal, Proposer
from corrsens._methods.fixing.runs import SearchRuns

# The share of the error probability that each proposal may spend, and that of one core.
PROPOSAL_SHARES, CORE_SHARE = (0.6, 0.15, 0.1, 0.05), 0.1
# All below are ours.
# A core is a part of the set that costs under this share of the threshold, and should pass at once.
_CORE = 0.12
# The draws that tell the variance of an output with steps before many blocks are planned, and the
# factor that leaves room for its error.
_PILOT_BLOCKS, _ROOM = 256, 1.15
# A set gets more draws as long as its lower bound is below this share of the threshold.
_OPEN = 0.1


class Look(NamedTuple):
    """The size of a sample."""

    blocks: int
    guided: int = 0  # The further rows to expect, drawn where the change should be large.


class Check(NamedTuple):
    """One look at the cost of a set."""

    proposal: Proposal
    sample: Sample
    numbers: Floats  # (3, outputs): value, low, high

    @property
    def members(self) -> Members:
        return self.proposal.members

    @property
    def cost(self) -> float:
        return float(self.numbers[0].max())

    @property
    def bound(self) -> float:
        return float(self.numbers[2].max())


class Verifier:
    """Its attributes hold what is known so far, also when the runs give out."""

    def __init__(
        self,
        runs: SearchRuns,
        method: FindFixable,
        confidence: float,
        for_categories: Sequence[int],
    ) -> None:
        """`for_categories` has the blocks that each factor needs to show all its categories."""
        self.for_categories = for_categories
        self._runs, self._threshold, self._sizes = runs, method.threshold, method.looks()
        self._alpha, self._has_tried_core = 1 - confidence, False
        self.verified: Check | None = None
        self.has_proposal = False
        # The blocks that a set would have taken for an output's steps, if there were too few.
        self.blocks_wanted = 0

    @property
    def members(self) -> Members:
        return self.verified.members if self.verified else NOTHING

    def verify(self, proposer: Proposer) -> None:
        """Test proposals in turn, for as long as each is larger than the set in hand."""
        for share in PROPOSAL_SHARES:
            proposal = proposer.propose()
            self.has_proposal = True
            if len(proposal.members) <= len(self.members):
                return
            if not (looks := self._looks_for(proposal.members, share)):
                return
            check, self.blocks_wanted = self._test(proposal, looks, share, proposer), 0
            if check.bound < self._threshold:
                self.verified = check
                proposer.learn(proposal, check.sample, check.numbers[0], has_passed=True)
            elif self._lacked_blocks(check, looks, share):
                self.blocks_wanted = 2 * looks[-1].blocks
            elif check.cost:
                proposer.learn(proposal, check.sample, check.numbers[0], has_passed=False)
            else:
                return  # An output never moved in these blocks, and no part is to blame.

    def _lacked_blocks(self, check: Check, looks: Sequence[Look], share: float) -> bool:
        """Whether a cheap set has failed for steps of an output that only its test has shown."""
        is_cheap = check.cost < self._threshold / 2
        return is_cheap and self._blocks_for_steps(share) > looks[-1].blocks / _ROOM

    def _looks_for(self, members: Members, share: float) -> list[Look]:
        """The samples on which a set may pass; none if there are too few draws."""
        if self._blocks_for_steps(share) > self._sizes[-1]:
            self._runs.run([(NOTHING, range(_PILOT_BLOCKS))])
        least = max(self._blocks_for_steps(share), *(self.for_categories[n] for n in members))
        first, left = self._sizes[0], self._runs.blocks_left
        if least <= first:  # Only the plain half of a sample is sure to show a rare event.
            return [Look(max(first, n // 2), n - max(first, n // 2)) for n in self._sizes]
        if least > left:
            self.blocks_wanted = least
            return []
        sizes = [least, 2 * least, *(size for size in self._sizes if size > 3 * least)]
        return [Look(size) for size in sorted({min(size, left) for size in sizes})]

    def _blocks_for_steps(self, share: float) -> int:
        """How many blocks without a change clear a set, given the outputs' steps so far."""
        scale = self._runs.scale
        step = float((scale.steps**2 / variance(scale.deviations)).max())
        return math.ceil(-_ROOM * math.log(share * self._alpha / 2) * step / self._threshold)

    def _test(
        self, proposal: Proposal, looks: Sequence[Look], share: float, proposer: Proposer
    ) -> Check:
        """Add fresh draws until the bound is below the threshold, or hardly will be."""
        start = self._runs.blocks
        # Before the first look, a set can only be given up. That spends no error probability.
        for size in (size for size in self._sizes if size < looks[0].blocks):
            check = self._look(proposal, start, Look(size), share / len(looks))
            if check.bound > self._threshold and self._is_hopeless(check, sum(looks[-1])):
                return check
        has_core = False
        for look in looks:
            check = self._look(proposal, start, look, share / len(looks))
            if check.bound < self._threshold:
                break
            if look == looks[0]:
                has_core = self._test_core(proposal, start, look, proposer)
            elif has_core and check.cost > 2 * self._threshold:
                self.verified = None  # An event has shown that the core's blocks may have missed.
            if self._is_hopeless(check, sum(looks[-1])):
                break
        return check

    def _test_core(self, proposal: Proposal, start: int, look: Look, proposer: Proposer) -> bool:
        """Try for something to show, should the budget end or the larger set fail.

        The core follows from the proposal alone, so the same blocks are fresh for it.
        """
        core = proposal.curve.longest_below(_CORE)
        is_gain = len(core) > len(self.members)
        if is_gain and core < proposal.members and not self._has_tried_core:
            self._has_tried_core = True
            check = self._look(proposer.part_of(proposal, core), start, look, CORE_SHARE)
            if check.bound < self._threshold:
                self.verified = check
                return True
        return False

    def _look(self, proposal: Proposal, start: int, look: Look, share: float) -> Check:
        runs, forecast, blocks = self._runs, proposal.forecast, range(start, start + look.blocks)
        chances = np.minimum(look.guided * forecast.guide, 1)
        # The same numbers at each look let the sample grow. Each proposal starts at another block.
        guided = np.flatnonzero(np.random.default_rng(start).random(len(chances)) < chances)
        runs.run([(proposal.members, blocks)], [(proposal.members, guided)])
        rows = np.concatenate([runs.rows(blocks), guided[runs.works(guided)]])
        drawn = look.blocks * (1 + runs.dropped / runs.blocks)
        sample = Sample(blocks, rows, drawn / len(chances) + chances)
        return Check(proposal, sample, cost_with_bounds(forecast, sample, share * self._alpha))

    def _is_hopeless(self, check: Check, last: int) -> bool:
        """Whether the same estimate would fail even at the last look."""
        if check.numbers[1].max() < _OPEN * self._threshold:
            return False
        narrowing = min(np.sqrt(len(check.sample.rows) / last), 1)
        value, _, high = check.numbers[:, check.numbers[0] > 0]
        return bool((value ** (1 - narrowing) * high**narrowing >= self._threshold).any())
