"""Verifying proposals on fresh blocks. The guarantee rests on this module alone.

Every set is chosen before the blocks that test it are run. Each look at a bound spends its own part
of the error probability, and the parts sum to no more than the whole (Bonferroni).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.fixing.error import UNBOUNDED, fixing_error
from corrsens._methods.fixing.method import PROPOSAL_SHARES, FindFixable
from corrsens._methods.fixing.propose import Part, Proposal, union
from corrsens._methods.fixing.runs import NOTHING, Members, Runs

# What the proposals leave of the error probability is for the core of the first.
_CORE_SHARE = 1 - sum(PROPOSAL_SHARES)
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

    def __init__(self, runs: Runs, method: FindFixable, confidence: float) -> None:
        self._runs, self._threshold, self._looks = runs, method.threshold, method.looks()
        self._alpha = 1 - confidence
        self.verified: Check | None = None
        # Each part that seems to have spoilt a proposal by itself.
        self.suspects: dict[Members, Suspicion] = {}

    def verify(self, proposal: Proposal) -> None:
        parts, core = proposal
        for share in PROPOSAL_SHARES:
            if len(union(parts)) <= (len(self.verified.members) if self.verified else 0):
                return
            check = self._test(union(parts), core, share)
            if check.bound < self._threshold:
                self.verified = check
                return
            if not check.numbers[0, check.output]:
                return  # An output never moved in these blocks, and no part is to blame.
            parts, core = self._without_culprits(parts, check), NOTHING

    def _test(self, members: Members, core: Members, share: float) -> Check:
        """Double the fresh blocks until the bound is below the threshold, or hardly will be."""
        start = self._runs.blocks
        for size in self._looks:
            check = self._look(members, range(start, start + size), share / len(self._looks))
            if check.bound < self._threshold or self._is_hopeless(check):
                break
            if size == self._looks[0] and core and core != members:
                # Something to show, should the budget end or the larger set fail.
                fallback = self._look(core, check.blocks, _CORE_SHARE)
                if fallback.bound < self._threshold:
                    self.verified = fallback
        if self.verified and check.cost > 2 * self._threshold:
            self.verified = None  # An event has shown up that the core's blocks may have missed.
        return check

    def _look(self, members: Members, blocks: range, share: float) -> Check:
        self._runs.run([(members, blocks)])
        scale = self._runs.scale(blocks)
        changes = scale.sizes(self._runs.changes(members, blocks, scale))
        numbers = fixing_error(scale.deviations, changes, share * self._alpha, extrapolate=True)
        # Blocks in which an output happens to stand still say nothing about it.
        numbers[2, self._runs.scale(range(blocks.stop)).varies & ~scale.varies] = np.inf
        return Check(members, blocks, numbers)

    def _is_hopeless(self, check: Check) -> bool:
        """Whether the same estimate would fail even at the last look."""
        if check.numbers[1].max() < _OPEN * self._threshold:
            return False
        narrowing = np.sqrt(len(check.blocks) / self._looks[-1])
        value, _, high = check.numbers[:, check.numbers[0] > 0]
        return bool((value ** (1 - narrowing) * high**narrowing >= self._threshold).any())

    def _without_culprits(self, parts: list[Part], check: Check) -> list[Part]:
        """Drop the parts that did most in the worst blocks, until the rest should pass."""
        blame = self._blame(parts, check)
        while any(p.is_batch and b > _SUSPECT for p, b in zip(parts, blame, strict=True)):
            parts = [
                piece
                for part, share in zip(parts, blame, strict=True)
                for piece in (part.split() if part.is_batch and share > _SUSPECT else [part])
            ]
            blame = self._blame(parts, check)
        kept = np.argsort(blame, kind="stable")[:-1]
        kept = kept[
            np.cumsum(blame[kept]) * min(check.cost, UNBOUNDED) < _RETREAT * self._threshold
        ]
        rest = [parts[n] for n in sorted(kept)]
        for part, share in zip(parts, blame.tolist(), strict=True):
            if part not in rest and share * check.cost > self._threshold:
                self.suspects[part.members] = Suspicion(share * check.cost, check.blocks.stop)
        if self.verified and check.cost > self._threshold and self.verified.members - union(rest):
            self.verified = None
        return rest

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
