"""Proposing a set to fix. These are heuristics: a poor proposal costs runs, and no guarantee.

All constants are ours, and docs/gallery.md has what they find and cost. Costs are in units of the
threshold, for the output where they are largest.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.fixing.correlated_sets import disjoint, linked_sets
from corrsens._methods.fixing.error import variance
from corrsens._methods.fixing.method import PROPOSAL_BLOCKS
from corrsens._methods.fixing.runs import NOTHING, Blocks, Members, SearchRuns

# A proposal may cost this much, which leaves room for the width of its bound.
_TARGET = 0.7
# Its core costs so little that the first look should verify it.
CORE = 0.12
# Parts that cost less than this together need no closer look.
_CLEARLY = 0.2
# Every part gets the first blocks. Those with a cost in this range get all.
_FIRST_BLOCKS, _NEAR = 8, (0.1, 3.0)
# More factors than this start in batches. A batch that costs more than `_NEAR[0]` is split.
_MOST_ALONE, _BATCHES, _PIECES = 24, 16, 4
# A linked set is given up if it costs more than this in one block, or in the first blocks.
_MOST_IN_ONE_BLOCK, _MOST_AT_FIRST = 6, 2


class Part(NamedTuple):
    """Factors that enter a set together."""

    members: Members
    # A batch only saves runs and may be split; other parts are harmless only as a whole.
    is_batch: bool = False

    def split(self, pieces: int = _PIECES) -> list["Part"]:
        chunks = np.array_split(sorted(self.members), min(pieces, len(self.members)))
        return [Part(frozenset(chunk.tolist()), len(chunk) > 1) for chunk in chunks]


class Proposal(NamedTuple):
    parts: list[Part]  # The cheapest first.
    core: Members  # A safer subset, or nothing.
    cost: float  # What all parts are expected to cost.


def union(parts: Iterable[Part]) -> Members:
    return NOTHING.union(*(part.members for part in parts))


class Proposer:
    """Measures parts on the first blocks, and joins the cheap ones."""

    def __init__(self, runs: SearchRuns, links: Floats, threshold: float) -> None:
        """`links` holds the absolute rank correlations between the factors."""
        self._runs, self._links, self._threshold = runs, links, threshold
        # The (columns, blocks) changes of each set, scaled so that their mean square is its cost.
        self._changes: dict[Members, Floats] = {}

    def propose(self) -> Proposal:
        parts = self._screen()
        self._refine(parts)
        costly = [part for part in parts if not part.is_batch and self._cost(part.members) > 1]
        together = self._harmless_together(sorted(union(costly)))
        rests = [part._replace(members=part.members - union(together)) for part in parts]
        parts = [part for part in rests if part.members] + together
        self._measure([p.members for p in parts if p.members not in self._changes], _FIRST_BLOCKS)
        chain, costs = self._chain([p for p in parts if self._cost(p.members) < _NEAR[1]])
        fitting = self._fitting(chain, costs)
        core = union(chain[: min(fitting, _longest(costs, CORE))])
        return Proposal(chain[:fitting], core, costs[fitting - 1] if fitting else 0)

    def _run(self, requests: Sequence[tuple[Members, Blocks]]) -> list[Floats]:
        everything = range(PROPOSAL_BLOCKS)
        self._runs.run([(NOTHING, everything), *requests])
        scale = self._runs.scale(everything)
        unit = np.sqrt(variance(scale.deviations) * self._threshold)[self._runs.layout.owner, None]
        return [self._runs.changes(*request, scale) / unit for request in requests]

    def _measure(self, sets: Sequence[Members], blocks: int) -> None:
        found = self._run([(members, range(blocks)) for members in sets])
        self._changes.update(zip(sets, found, strict=True))

    def _squares(self, changes: Floats) -> Floats:
        """(..., outputs, blocks), summed over the points of each series."""
        # A guessed axis is good enough to propose by. The verification takes both.
        return self._runs.layout.total(changes**2)[..., self._runs.axes.first, :]

    def _cost(self, members: Members) -> float:
        return float(self._squares(self._changes[members]).mean(axis=1).max())

    def _screen(self) -> list[Part]:
        """Measure each factor alone or, if they are many, split batches until they are cheap."""
        factors = len(self._links)
        whole = Part(frozenset(range(factors)))
        due, parts = whole.split(factors if factors <= _MOST_ALONE else _BATCHES), []
        floor = np.inf
        while due:
            self._measure([part.members for part in due], _FIRST_BLOCKS)
            # What even the cheapest part costs may be noise, which no splitting removes.
            floor = min(floor, *(self._cost(part.members) for part in due))
            limit = min(_NEAR[0] + 4 * floor, 1)
            coarse = [part for part in due if part.is_batch and self._cost(part.members) > limit]
            parts += [part for part in due if part not in coarse]
            due = [piece for part in coarse for piece in part.split()]
        return parts

    def _refine(self, parts: Sequence[Part]) -> None:
        """Give all blocks to the parts near the threshold, unless all cheap ones clearly fit."""
        costs = {part.members: self._cost(part.members) for part in parts}
        if sum(cost for cost in costs.values() if cost < _NEAR[1]) > _CLEARLY:
            near = [members for members, cost in costs.items() if _NEAR[0] < cost < _NEAR[1]]
            self._measure(near, PROPOSAL_BLOCKS)

    def _harmless_together(self, costly: list[int]) -> list[Part]:
        """Disjoint sets of correlated factors that are cheap, though some are costly alone."""
        squares = {n: self._squares(self._changes[frozenset([n])]).max(axis=0) for n in costly}
        sets = linked_sets(self._links, {n: float(squares[n].mean()) for n in costly})
        # One run rules out most: that of the block in which a member alone did the most harm.
        worst = [max((squares[n] for n in sorted(each) if n in squares), key=max) for each in sets]
        glances = self._run(
            [(each, [int(w.argmax())]) for each, w in zip(sets, worst, strict=True)]
        )
        sets = [
            members
            for members, alone, glance in zip(sets, worst, glances, strict=True)
            if self._squares(glance).max() < min(_MOST_IN_ONE_BLOCK, alone.max() / 2)
        ]
        self._measure(sets, _FIRST_BLOCKS)
        sets = [members for members in sets if self._cost(members) < _MOST_AT_FIRST]
        # The smallest first: what else a larger set holds can join by itself.
        sets.sort(key=lambda members: (len(members), self._cost(members)))
        parts: list[Part] = []
        while sets:
            due = disjoint(sets)
            self._measure(due, PROPOSAL_BLOCKS)
            parts += [Part(members) for members in due if self._cost(members) < _TARGET]
            sets = [each for each in sets if each not in due and not each & union(parts)]
        return parts

    def _chain(self, parts: list[Part]) -> tuple[list[Part], list[float]]:
        """Order the parts greedily by their summed changes; also give the cost after each."""
        # Repeating the changes of a part with few blocks keeps their mean square.
        own = [self._changes[part.members] for part in parts]
        changes = np.array([np.tile(each, PROPOSAL_BLOCKS // each.shape[1]) for each in own])
        sizes = np.array([len(part.members) for part in parts])
        left, chain, costs = list(range(len(parts))), [], [0.0]
        total = np.zeros(changes.shape[1:])
        while left:
            after = self._squares(total + changes[left]).mean(axis=2).max(axis=1)
            best = int(np.argmin((after - costs[-1]) / sizes[left]))
            total = total + changes[left[best]]
            chain.append(parts[left.pop(best)])
            costs.append(float(after[best]))
        return chain, costs[1:]

    def _fitting(self, chain: list[Part], costs: list[float]) -> int:
        """How many parts of the chain fit: by their summed changes, unless those mislead."""
        fitting = _longest(costs, _TARGET)
        cheap = _longest([self._cost(part.members) for part in chain], 1)
        if cheap <= fitting or cheap < 2:
            return fitting
        # Many slight parts with few blocks each make an unsteady sum.
        slight = [p for p in chain[:fitting] if self._changes[p.members].shape[1] == _FIRST_BLOCKS]
        if sum(self._cost(part.members) for part in slight) > _CLEARLY:
            return self._bisect(chain[:cheap], 0)
        # Under noise the sum is too high, since all changes share the noise of the first run.
        members = union(chain[:cheap])
        self._measure([members], _FIRST_BLOCKS)
        if self._cost(members) < costs[cheap - 1] / 2:
            return self._bisect(chain[:cheap], fitting)
        return fitting

    def _bisect(self, chain: list[Part], fitting: int) -> int:
        """How many parts fit when they are fixed at once, given that so many do."""
        trial, too_many = len(chain), len(chain) + 1
        while too_many - fitting > 1:
            members = union(chain[:trial])
            self._measure([members], PROPOSAL_BLOCKS)
            if self._cost(members) < _TARGET:
                fitting = trial
            else:
                too_many = trial
            trial = (fitting + too_many) // 2
        return fitting


def _longest(costs: Sequence[float], limit: float) -> int:
    """The length of the longest start of a chain that costs less than the limit."""
    return max((n + 1 for n, cost in enumerate(costs) if cost < limit), default=0)
