"""Which correlated factors are harmless together, though some are costly alone."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.fixing.pool import Members
from corrsens._methods.fixing.runs import SearchRuns

# All ours. A costly factor is tried with others from this rank correlation, in so many pairs.
_LINKED, _PAIRS_A_FACTOR = 0.4, 3
# The draws that show which inputs are correlated. Every pool has them.
_LINK_ROWS = 1024
# A set is given up if its squared change in one block is over so many times what is allowed.
_MOST_IN_ONE_BLOCK = 6


class Harm(NamedTuple):
    cost: float  # In units of the threshold.
    row: int  # One of the pool at which it is large.


def harmless_together(
    runs: SearchRuns, harms: Mapping[int, Harm], taken: Members, allowed: Floats, blocks: range
) -> list[Members]:
    """Disjoint sets of correlated factors that are cheap, though some have `harms` alone.

    None holds a factor that is `taken`. `allowed` is each output's mean squared change at the
    threshold.
    """
    if not harms:
        return []

    def cost(members: Members, rows: Sequence[int]) -> float:
        return float((runs.squares(members, np.array(rows)).mean(axis=1) / allowed).max())

    pool = runs.pool
    links = _links_between(pool.x[:_LINK_ROWS], pool.joint.factor_of.tolist())
    sets = _linked_sets(links, {factor: harm.cost for factor, harm in harms.items()})
    sets = [members for members in sets if not members & taken]
    # One run rules out most: that of the row in which the costliest member alone did most harm.
    worst = [max(sorted(members & harms.keys()), key=lambda n: harms[n].cost) for members in sets]
    rows = [np.array([harms[factor].row]) for factor in worst]
    alone = [frozenset([factor]) for factor in worst]
    runs.run(on_rows=[*zip(sets, rows, strict=True), *zip(alone, rows, strict=True)])
    sets = [
        members
        for members, one, row in zip(sets, alone, rows, strict=True)
        if cost(members, row.tolist()) < min(_MOST_IN_ONE_BLOCK, cost(one, row.tolist()) / 2)
    ]
    sets.sort(key=len)  # What else a larger set holds can join by itself.
    found: list[Members] = []
    while sets:
        due = _disjoint(sets)
        runs.run([(members, blocks) for members in due])
        found += [members for members in due if cost(members, runs.rows(blocks).tolist()) < 1]
        sets = [each for each in sets if each not in due and not any(each & f for f in found)]
    return found


def _links_between(draws: Floats, factor_of: Sequence[int]) -> Floats:
    """The absolute rank correlations of the factors; for a group, the largest of its inputs'."""
    order = np.argsort(factor_of, kind="stable")
    columns, starts = draws.T[order], np.unique(np.array(factor_of)[order], return_index=True)[1]
    # Tied values share their mean rank.
    ranks = np.array(
        [
            np.searchsorted(ordered, column, "left") + np.searchsorted(ordered, column, "right")
            for ordered, column in zip(np.sort(columns), columns, strict=True)
        ],
        dtype=float,
    )
    ranks -= ranks.mean(axis=1, keepdims=True)
    ranks /= np.maximum(np.linalg.norm(ranks, axis=1, keepdims=True), 1)
    of_rows = np.maximum.reduceat(np.abs(ranks @ ranks.T), starts, axis=0)
    return np.maximum.reduceat(of_rows, starts, axis=1)


def _linked_sets(links: Floats, costs: dict[int, float]) -> list[Members]:
    """Pairs and clusters of linked factors, each with one of the costly ones that `costs` has."""
    first, second = np.nonzero(np.triu(links > _LINKED, 1))
    order = np.argsort(-links[first, second], kind="stable")
    pairs = list(zip(first[order].tolist(), second[order].tolist(), strict=True))
    both_costly = [(a, b) for a, b in pairs if a in costs and b in costs]

    def promise(pair: tuple[int, int]) -> float:
        """Factors that offset each other are closely linked, and cost about the same alone."""
        a, b = pair
        gap = abs(np.log(costs[a] / costs[b])) if a in costs and b in costs else 2
        return float(8 * links[pair] - gap)

    likely = sorted((pair for pair in pairs if costs.keys() & pair), key=promise, reverse=True)
    sets = [frozenset(pair) for pair in likely[: _PAIRS_A_FACTOR * len(costs)]]
    sets += _clusters(both_costly)
    sets += [each for each in _clusters(pairs) if costs.keys() & each][: len(costs)]
    return list(dict.fromkeys(sets))


def _clusters(pairs: Iterable[tuple[int, int]]) -> list[Members]:
    """The clusters that form as the pairs are joined in turn (single linkage)."""
    cluster_of: dict[int, Members] = {}
    clusters = []
    for a, b in pairs:
        one, other = (cluster_of.get(n, frozenset([n])) for n in (a, b))
        if b not in one:
            clusters.append(one | other)
            cluster_of |= dict.fromkeys(clusters[-1], clusters[-1])
    return clusters


def _disjoint(sets: Iterable[Members]) -> list[Members]:
    """Each set that shares no factor with one chosen before it."""
    chosen: list[Members] = []
    for members in sets:
        if all(members.isdisjoint(other) for other in chosen):
            chosen.append(members)
    return chosen
