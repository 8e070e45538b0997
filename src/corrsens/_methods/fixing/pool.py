"""The draws from which a search takes its runs, and what removing a set does to them.

To *remove* a set is to fix it, or to tie it.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import TypeAlias

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._inputs.inputs import Inputs, joint_of, without_fixed
from corrsens._inputs.ties import Ties

# The numbers of some factors, which are removed together.
Members: TypeAlias = frozenset[int]
Rows: TypeAlias = Ints | slice
NOTHING: Members = frozenset()
ALL_ROWS = slice(None)
# Enough draws for the moments of the steps.
ROWS_FOR_MOMENTS = 2048

# Ours. A tail has this probability, or with many inputs so much for each. A few dozen draws then
# reach all tails, however many there are.
TAIL, _TAIL_AN_INPUT = 0.001, 5e-5
# Ours: an event that needs two inputs in their tails shows in only some draws from either tail.
_LEAST_IN_TAILS = 16


def union(parts: Iterable[Members]) -> Members:
    return NOTHING.union(*parts)


class Pool:
    def __init__(self, inputs: Inputs, points: Floats, *, ties: bool) -> None:
        """`points` are those of the method: the fixing values, and then independent draws."""
        self.inputs, self.joint, self.ties = inputs, joint_of(inputs), ties
        varying = np.asarray(without_fixed(inputs, points))
        self.values, self.x = varying[0], varying[1:]
        self.tail = max(TAIL, _TAIL_AN_INPUT * self.joint.k)

    def __len__(self) -> int:
        return len(self.x)

    def columns(self, members: Members) -> Bools:
        is_member = np.zeros(len(self.joint.factors), dtype=bool)
        is_member[list(members)] = True
        return is_member[self.joint.factor_of]

    def ties_of(self, members: Members) -> Ties:
        return Ties(self.joint, self.columns(members), self.values)

    def without(self, members: Members, rows: Rows) -> Floats:
        """Some draws, with a set removed."""
        if self.ties and members:
            return self.ties_of(members).apply(self.x[rows])
        return np.where(self.columns(members), self.values, self.x[rows])

    def distances(self, members: Members, rows: Rows) -> Floats:
        """How far removing a set moves some draws, in standard deviations."""
        columns = self.columns(members)
        if self.ties:
            steps = (self.x[rows] - self.without(members, rows))[:, columns]
        else:
            steps = self.x[rows][:, columns] - self.values[columns]
        return np.asarray(np.linalg.norm(steps / self.sd[columns], axis=1))

    @cached_property
    def parts(self) -> list[Members]:
        """What can be removed by itself: a factor, or all those that a constraint links."""
        parts = [frozenset([factor]) for factor in range(len(self.joint.factors))]
        for columns in () if self.ties else self.joint.constraints:
            linked = set(self.joint.factor_of[columns].tolist())
            joined = union(part for part in parts if part & linked)
            parts = [*(part for part in parts if not part & linked), joined]
        return parts

    @cached_property
    def sd(self) -> Floats:
        """It is 1 for an input that is constant over these draws."""
        ranges = np.ptp(self.x, axis=0)  # Squares of the values themselves could overflow.
        sd = ranges * (self.x / np.where(ranges > 0, ranges, 1)).std(axis=0)
        return np.where(sd > 0, sd, 1)

    @cached_property
    def suits_logarithm(self) -> Bools:
        """Which inputs are positive, with logarithms whose lower tail is not far the longer."""
        sizes = np.array([self.x.min(axis=0), self.values, self.x.max(axis=0)])
        is_positive = (sizes > 0).all(axis=0)
        lower, upper = np.diff(np.log(np.where(is_positive, sizes, 1)), axis=0)
        return np.asarray(is_positive & (lower <= 2 * upper))

    @cached_property
    def precision(self) -> Floats:
        """The inverse of the correlation matrix. A trace on its diagonal allows for constraints."""
        z = (self.x - self.x.mean(axis=0)) / self.sd
        return np.linalg.inv(z.T @ z / len(z) + 1e-9 * np.eye(self.joint.k))

    @cached_property
    def rows_in_tails(self) -> Ints:
        """A few draws, among which each input is in both of its tails and in each category.

        That is where a second failure mode sets in.
        """
        size, tails = int(self.tail * len(self)), []
        for column, is_category in zip(self.x.T, self.joint.categorical, strict=True):
            if is_category:
                tails += [np.flatnonzero(column == code)[:size] for code in np.unique(column)]
            else:
                # Not the very last draws, at which more models fail than any user would expect.
                ranks = np.arange(size // 2, size // 2 + size)
                ends = [ranks[0], ranks[-1]]
                order = np.argpartition(column, [*ends, *(-1 - end for end in ends)])
                tails += [np.sort(order[ranks]), np.sort(order[-1 - ranks])]
        rows, place = np.unique(np.concatenate(tails), return_inverse=True)
        # Those far from the centre come first, since an event may need several inputs at once.
        order = np.argsort(
            -(((self.x[rows] - self.x.mean(axis=0)) / self.sd) ** 2).sum(axis=1), kind="stable"
        )
        holds = np.zeros((len(rows), len(tails)), dtype=bool)
        holds[place, np.repeat(np.arange(len(tails)), list(map(len, tails)))] = True
        return rows[order][_covering(holds[order], _LEAST_IN_TAILS)]


def _covering(holds: Bools, least: int) -> list[int]:
    """At least so many rows, chosen greedily, so that each column is True in one of them."""
    chosen: list[int] = []
    needed = np.inf  # The number of rows, known once all sets have one.
    while len(chosen) < needed and holds.any():
        is_open, gains = np.asarray(holds.any(axis=0)), holds.sum(axis=1)
        while len(chosen) < needed and is_open.any():
            best = int(gains.argmax())
            chosen.append(best)
            gains -= holds[:, holds[best] & is_open].sum(axis=1)
            is_open &= ~holds[best]
            holds[best] = False
        needed = least
    return chosen
