"""Which correlated factors may be harmless together, though some are costly alone."""

from collections.abc import Iterable, Sequence

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.fixing.runs import Members

# Ours: a costly factor is tried with others from this rank correlation, in so many pairs.
_LINKED, _PAIRS_A_FACTOR = 0.4, 3


def links_between(draws: Floats, factor_of: Sequence[int]) -> Floats:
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


def linked_sets(links: Floats, costs: dict[int, float]) -> list[Members]:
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


def disjoint(sets: Iterable[Members]) -> list[Members]:
    """Each set that shares no factor with one chosen before it."""
    chosen: list[Members] = []
    for members in sets:
        if all(members.isdisjoint(other) for other in chosen):
            chosen.append(members)
    return chosen
