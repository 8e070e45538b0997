"""Proposing a set to fix. These are heuristics: a poor proposal costs runs, and no guarantee.

All constants are ours, and docs/gallery.md has what they find and cost. Costs are in units of the
threshold, for the output where they are largest.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.fixing.error import variance
from corrsens._methods.fixing.method import PROPOSAL_BLOCKS
from corrsens._methods.fixing.runs import NOTHING, Members, Runs

# A proposal may cost this much, which leaves room for the width of its bound.
TARGET = 0.7
# Its core costs so little that the first look should verify it.
_CORE = 0.2
# Every part gets the first blocks. Those with a cost in this range get all.
_FIRST_BLOCKS, _NEAR = 8, (0.1, 3.0)
# More factors than this start in batches. A batch that costs more than `_NEAR[0]` is split.
_MOST_ALONE, _BATCHES, _PIECES = 24, 16, 4
# Costly factors are tried together from this rank correlation, at first on so many blocks.
_LINKED, _GLANCE_BLOCKS = 0.4, 2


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


def union(parts: Iterable[Part]) -> Members:
    return NOTHING.union(*(part.members for part in parts))


class Proposer:
    """Measures parts on the first blocks, and joins the cheap ones."""

    def __init__(self, runs: Runs, links: Floats, threshold: float) -> None:
        """`links` holds the absolute rank correlations between the factors."""
        self._runs, self._links, self._threshold = runs, links, threshold
        # The (outputs, blocks) changes of each set, scaled so that their mean square is its cost.
        self._changes: dict[Members, Floats] = {}

    def propose(self) -> Proposal:
        parts = self._screen()
        self._refine(parts)
        costly = [part for part in parts if self._cost(part.members) > 1]
        together = self._harmless_together(sorted(union(costly)))
        taken = union(together)
        parts = [part for part in parts if not part.members & taken] + together
        chain, costs = self._chain([p for p in parts if self._cost(p.members) < _NEAR[1]])
        fitting = self._extend(chain, costs, _longest(costs, TARGET))
        return Proposal(chain[:fitting], union(chain[: min(fitting, _longest(costs, _CORE))]))

    def _measure(self, sets: Sequence[Members], blocks: int) -> None:
        if not sets:
            return
        everything = range(PROPOSAL_BLOCKS)
        self._runs.run([(NOTHING, everything), *((members, range(blocks)) for members in sets)])
        scale = self._runs.scale(everything)
        unit = np.sqrt(variance(scale.y) * self._threshold)[:, None]
        for members in sets:
            self._changes[members] = self._runs.changes(members, range(blocks), scale) / unit

    def _cost(self, members: Members) -> float:
        return float((self._changes[members] ** 2).mean(axis=1).max())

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
        if sum(cost for cost in costs.values() if cost < _NEAR[1]) > _CORE:
            near = [members for members, cost in costs.items() if _NEAR[0] < cost < _NEAR[1]]
            self._measure(near, PROPOSAL_BLOCKS)

    def _harmless_together(self, costly: list[int]) -> list[Part]:
        """Disjoint sets of correlated factors that are cheap, though each is costly alone."""
        sets = self._linked_sets(costly)
        for blocks, limit in ((_GLANCE_BLOCKS, 4), (_FIRST_BLOCKS, 2), (PROPOSAL_BLOCKS, TARGET)):
            self._measure(sets, blocks)
            sets = [members for members in sets if self._cost(members) < limit]
        parts: list[Part] = []
        for members in sorted(sets, key=lambda members: (-len(members), self._cost(members))):
            if not members & union(parts):
                parts.append(Part(members))
        return parts

    def _linked_sets(self, factors: list[int]) -> list[Members]:
        """The likeliest pairs, and the clusters that form as ever weaker links are added."""
        pairs = [pair for pair in itertools.combinations(factors, 2) if self._links[pair] > _LINKED]
        pairs.sort(key=lambda pair: -self._links[pair])
        cluster_of, clusters = {factor: frozenset([factor]) for factor in factors}, []
        for a, b in pairs:
            if b not in cluster_of[a]:
                clusters.append(cluster_of[a] | cluster_of[b])
                cluster_of |= dict.fromkeys(clusters[-1], clusters[-1])
        # Two factors that offset each other cost about the same alone.
        size = {factor: np.log(self._cost(frozenset([factor]))) for factor in factors}
        pairs.sort(key=lambda pair: abs(size[pair[0]] - size[pair[1]]) - 8 * self._links[pair])
        return list(dict.fromkeys([*map(frozenset, pairs[: 2 * len(factors)]), *clusters]))

    def _chain(self, parts: list[Part]) -> tuple[list[Part], list[float]]:
        """Order the parts greedily by their summed changes; also give the cost after each."""
        # Repeating the changes of a part with few blocks keeps their mean square.
        own = [self._changes[part.members] for part in parts]
        changes = np.array([np.tile(each, PROPOSAL_BLOCKS // each.shape[1]) for each in own])
        sizes = np.array([len(part.members) for part in parts])
        left, chain, costs = list(range(len(parts))), [], [0.0]
        total = np.zeros(changes.shape[1:])
        while left:
            after = ((total + changes[left]) ** 2).mean(axis=2).max(axis=1)
            best = int(np.argmin((after - costs[-1]) / sizes[left]))
            total = total + changes[left[best]]
            chain.append(parts[left.pop(best)])
            costs.append(float(after[best]))
        return chain, costs[1:]

    def _extend(self, chain: list[Part], costs: list[float], fitting: int) -> int:
        """How many parts fit where summed changes overstate the cost, as they do under noise."""
        cheap = [n + 1 for n, part in enumerate(chain) if self._cost(part.members) < 1]
        too_many = max(cheap, default=0)
        if too_many <= fitting or too_many < 2:
            return fitting
        members = union(chain[:too_many])
        self._measure([members], _FIRST_BLOCKS)
        if self._cost(members) > costs[too_many - 1] / 2:
            return fitting
        trial, too_many = too_many, too_many + 1
        while too_many - fitting > 1:
            members = union(chain[:trial])
            self._measure([members], PROPOSAL_BLOCKS)
            if self._cost(members) < TARGET:
                fitting = trial
            else:
                too_many = trial
            trial = (fitting + too_many) // 2
        return fitting


def _longest(costs: Sequence[float], limit: float) -> int:
    """The length of the longest start of a chain that costs less than the limit."""
    return max((n + 1 for n, cost in enumerate(costs) if cost < limit), default=0)


def links_between(draws: Floats, factor_of: Sequence[int]) -> Floats:
    """The absolute rank correlations of the factors, each taken by its first input."""
    first = draws[:, np.unique(factor_of, return_index=True)[1]]
    # Tied values share their mean rank.
    ranks = np.array(
        [
            np.searchsorted(ordered, column, "left") + np.searchsorted(ordered, column, "right")
            for ordered, column in zip(np.sort(first.T), first.T, strict=True)
        ],
        dtype=float,
    )
    ranks -= ranks.mean(axis=1, keepdims=True)
    ranks /= np.maximum(np.linalg.norm(ranks, axis=1, keepdims=True), 1)
    return np.asarray(np.abs(ranks @ ranks.T))
