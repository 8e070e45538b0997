"""Verifying proposals on fresh blocks. The guarantee rests on this module alone.

Every set is chosen before the blocks that test it are run. Each look at a bound spends its own part
of the error probability, and the parts sum to no more than the whole (Bonferroni).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.fixing.error import UNBOUNDED, fixing_error, variance
from corrsens._methods.fixing.method import PROPOSAL_SHARES, FindFixable
from corrsens._methods.fixing.propose import CORE, Part, Proposal, union
from corrsens._methods.fixing.runs import NOTHING, Members, SearchRuns

# What the proposals leave of the error probability is for two cores.
_CORE_SHARES = tuple(part * (1 - sum(PROPOSAL_SHARES)) for part in (0.7, 0.3))
# Ours: from this share of the threshold, a proposal seldom passes at its first look.
_DOUBTFUL = 0.3
# Ours: the draws that tell the variance of an output with steps before many blocks are planned, and
# the factor that leaves room for its error.
_PILOT_BLOCKS, _ROOM = 256, 1.15
# Ours: the blocks on which a failure is traced to its parts, and the share of the blame from which
# a batch is split.
_WORST_BLOCKS, _SUSPECT = 4, 0.25
# Ours: after a failure, the next proposal aims at this share of the threshold.
_RETREAT = 0.6
# Ours: a set gets more blocks as long as its lower bound is below this share of the threshold.
_OPEN = 0.1


class Check(NamedTuple):
    """One look at the cost of a set."""

    members: Members
    blocks: range
    numbers: Floats  # (3, outputs): value, low, high

    @property
    def output(self) -> int:
        """The output that decides."""
        return int(self.numbers[2].argmax())

    @property
    def cost(self) -> float:
        return float(self.numbers[0].max())

    @property
    def bound(self) -> float:
        return float(self.numbers[2].max())


class Suspicion(NamedTuple):
    cost: float  # The part's share of the proposal's cost.
    blocks: int  # The blocks that had been run by then.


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
        self._runs, self._threshold, self._looks = runs, method.threshold, method.looks()
        self._alpha = 1 - confidence
        self._core_shares = list(_CORE_SHARES)
        self.verified: Check | None = None
        # The last look at each set.
        self.latest: dict[Members, Check] = {}
        # The blocks that a set would have taken for an output's steps, if the pool had too few.
        self.blocks_wanted = 0
        # Each part that seems to have spoilt a proposal by itself.
        self.suspects: dict[Members, Suspicion] = {}

    def verify(self, proposal: Proposal) -> None:
        for share in PROPOSAL_SHARES:
            proposal = self._within_reach(proposal)
            members, self.blocks_wanted = union(proposal.parts), 0
            if len(members) <= (len(self.verified.members) if self.verified else 0):
                return
            looks = self._looks_for(members, share)
            if not looks:
                return
            check = self._test(proposal, looks, share)
            if check.bound < self._threshold:
                self.verified = check
                return
            is_cheap = check.cost < _RETREAT * self._threshold
            if is_cheap and self._blocks_for_steps(share) > looks[-1] / _ROOM:
                # Too few blocks for steps that have only shown in them. No part is to blame.
                self.blocks_wanted = 2 * looks[-1]
                continue
            if not check.numbers[0, check.output]:
                return  # An output never moved in these blocks, and no part is to blame.
            proposal = self._without_culprits(proposal.parts, check)

    def _least_blocks(self, members: Members) -> int:
        return max((self.for_categories[factor] for factor in members), default=0)

    def _within_reach(self, proposal: Proposal) -> Proposal:
        """Leave out the parts with a category that is too rare for the pool."""
        left = self._runs.draws_left
        parts = [part for part in proposal.parts if self._least_blocks(part.members) <= left]
        return proposal._replace(parts=parts, core=proposal.core & union(parts))

    def _looks_for(self, members: Members, share: float) -> list[int]:
        """The numbers of blocks at which a set may pass; none if the pool has too few."""
        if self._blocks_for_steps(share) > self._looks[-1]:
            self._runs.run([(NOTHING, range(_PILOT_BLOCKS))])
        least = max(self._blocks_for_steps(share), self._least_blocks(members))
        if least <= self._looks[0]:
            return self._looks
        if least > self._runs.draws_left:
            self.blocks_wanted = least
            return []
        sizes = [least, 2 * least, *(size for size in self._looks if size > 3 * least)]
        return sorted({min(size, self._runs.draws_left) for size in sizes})

    def _blocks_for_steps(self, share: float) -> int:
        """How many blocks without a change clear a set, given the outputs' steps so far."""
        scale = self._runs.scale(range(self._runs.blocks))
        step = float((scale.steps**2 / variance(scale.deviations)).max())
        return math.ceil(-_ROOM * math.log(share * self._alpha / 2) * step / self._threshold)

    def _test(self, proposal: Proposal, looks: Sequence[int], share: float) -> Check:
        """Add fresh blocks until the bound is below the threshold, or hardly will be."""
        members, start = union(proposal.parts), self._runs.blocks
        # Before the first look, a set can only be given up. That spends no error probability.
        trials = [size for size in self._looks if size < looks[0]]
        for size in [*trials, *looks]:
            blocks = range(start, start + size)
            is_core_first = proposal.cost > _DOUBTFUL
            if size == looks[0] and is_core_first:
                self._test_core(proposal, blocks)
            check = self._look(members, blocks, share / len(looks))
            if size < looks[0]:
                check.numbers[2] = np.maximum(check.numbers[2], self._threshold)
            if check.bound < self._threshold:
                break
            if size == looks[0] and not is_core_first:
                self._test_core(proposal, blocks)
            if self._is_hopeless(check, looks[-1]):
                break
        if self.verified and self.verified.blocks != blocks and check.cost > 2 * self._threshold:
            self.verified = None  # An event has shown up that the core's blocks may have missed.
        return check

    def _test_core(self, proposal: Proposal, blocks: range) -> None:
        """Get something to show, should the budget end or the larger set fail."""
        is_part = NOTHING < proposal.core < union(proposal.parts)
        if is_part and not self.verified and self._core_shares:
            check = self._look(proposal.core, blocks, self._core_shares.pop(0))
            if check.bound < self._threshold:
                self.verified = check

    def _look(self, members: Members, blocks: range, share: float) -> Check:
        self._runs.run([(members, blocks)])
        scale = self._runs.scale(blocks)
        changes = scale.sizes(self._runs.changes(members, blocks, scale))
        numbers = fixing_error(scale, changes, share * self._alpha, extrapolate=True)
        # Blocks in which an output happens to stand still say nothing about it.
        numbers[2, self._runs.scale(range(blocks.stop)).varies & ~scale.varies] = np.inf
        self.latest[members] = Check(members, blocks, numbers)
        return self.latest[members]

    def _is_hopeless(self, check: Check, last: int) -> bool:
        """Whether the same estimate would fail even at the last look."""
        if check.numbers[1].max() < _OPEN * self._threshold:
            return False
        narrowing = np.sqrt(len(check.blocks) / last)
        value, _, high = check.numbers[:, check.numbers[0] > 0]
        return bool((value ** (1 - narrowing) * high**narrowing >= self._threshold).any())

    def _without_culprits(self, parts: list[Part], check: Check) -> Proposal:
        """Drop the parts that did most in the worst blocks, until the rest should pass."""
        blame = self._blame(parts, check)
        while any(p.is_batch and b > _SUSPECT for p, b in zip(parts, blame, strict=True)):
            parts = [
                piece
                for part, share in zip(parts, blame, strict=True)
                for piece in (part.split() if part.is_batch and share > _SUSPECT else [part])
            ]
            blame = self._blame(parts, check)
        own = blame * min(check.cost, UNBOUNDED) / self._threshold
        order = np.argsort(blame, kind="stable")[:-1]
        kept = order[np.cumsum(own[order]) < _RETREAT]
        core = order[np.cumsum(own[order]) < CORE]
        rest = [parts[n] for n in sorted(kept)]
        for part, share in zip(parts, blame.tolist(), strict=True):
            if part not in rest and share * check.cost > self._threshold:
                self.suspects[part.members] = Suspicion(share * check.cost, check.blocks.stop)
        if self.verified:
            is_verified = [bool(part.members & self.verified.members) for part in parts]
            if own[is_verified].sum() > 1:
                self.verified = None  # These blocks speak against it.
        return Proposal(rest, union(parts[n] for n in core), float(own[kept].sum()))

    def _blame(self, parts: Sequence[Part], check: Check) -> Floats:
        """Each part's share of the squared steps, as they are fixed one after the other."""
        if len(parts) == 1:
            return np.ones(1)
        scale = self._runs.scale(check.blocks)
        changes = scale.sizes(self._runs.changes(check.members, check.blocks, scale))[check.output]
        order = np.argsort(-np.abs(changes), kind="stable")[:_WORST_BLOCKS]
        worst = [check.blocks[n] for n in order if changes[n]]
        sets = [union(parts[: n + 1]) for n in range(len(parts))]
        self._runs.run([(members, worst) for members in sets])
        columns = self._runs.layout.owner == check.output
        path = [self._runs.changes(members, worst, scale)[columns] for members in sets]
        squares = (np.diff(path, axis=0, prepend=0) ** 2).sum(axis=(1, 2))
        return np.asarray(squares / squares.sum())
