"""The runs of a search: each point is evaluated once, in rounds, and within the budget."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError, listing
from corrsens._methods.fixing.axes import BothAxes
from corrsens._methods.fixing.error import Scale
from corrsens._results.series import Axis, Layout, layout_of

Evaluate: TypeAlias = Callable[[Floats], tuple[Floats, Sequence[str]]]
# The numbers of some factors, which are fixed together.
Members: TypeAlias = frozenset[int]
Blocks: TypeAlias = Sequence[int]
NOTHING: Members = frozenset()

# A search gives up where a smaller share of the draws has outputs, once it has tried so many.
_LEAST_USABLE, _LEAST_TRIED = 0.2, 32
# Ours: the share of the expected blocks to count on where draws fail.
_SPARE_FOR_FAILURES = 0.9


class OutOfRunsError(Exception):
    """The next round would exceed the budget."""


class OutOfDrawsError(Exception):
    """Failed runs have used up the pool."""


class SearchRuns:
    """Block b is the b-th draw of the pool at which the model works with nothing fixed."""

    def __init__(
        self,
        pool: Floats,
        factor_of: Ints,
        evaluate: Evaluate,
        max_runs: int | None,
        *,
        drop_failed: bool,
        axis: Axis = None,
    ) -> None:
        """`factor_of` has the factor of each column of the pool, or -1 for a constant."""
        self._pool, self._factor_of, self._evaluate = pool, factor_of, evaluate
        self._max_runs, self._drop_failed = max_runs, drop_failed
        self._known: dict[bytes, Floats] = {}
        self._failed: set[bytes] = set()  # Those of the known points that have no finite outputs.
        self._rows: list[int] = []  # The pool's row of each block.
        self._axis, self.axes = axis, BothAxes(layout_of(()))
        self.rounds = self.dropped = 0
        self.failed_when_fixed: set[bytes] = set()
        # The budget that the refused round would have needed.
        self.needed = 0

    def __len__(self) -> int:
        return len(self._known)

    @property
    def layout(self) -> Layout:
        """That of the values and changes, in which a series may count twice."""
        return self.axes.layout

    @property
    def outputs(self) -> tuple[str, ...]:
        """The model's own."""
        return self.axes.own.outputs

    @property
    def blocks(self) -> int:
        return len(self._rows)

    @property
    def draws_left(self) -> int:
        """How many more blocks the pool should give, if draws go on failing as they have."""
        tried = self.blocks + self.dropped
        usable = _SPARE_FOR_FAILURES * self.blocks / tried if self.dropped else 1
        return int((len(self._pool) - 1 - tried) * usable)

    def draws_tried(self) -> tuple[Floats, Bools]:
        """The points of the draws so far, and which of them have failed."""
        rows = np.arange(1, 1 + self.blocks + self.dropped)
        return self._pool[rows], ~np.isin(rows, self._rows)

    def columns(self, members: Members) -> Bools:
        """Which columns of the pool a set fixes."""
        # The spare last entry is that of the constants.
        is_member = np.zeros(len(self._factor_of) + 1, dtype=bool)
        is_member[list(members)] = True
        return is_member[self._factor_of]

    def run(self, requests: Sequence[tuple[Members, Blocks]]) -> None:
        """Run each set on its blocks. That is one round, and more only to replace failed draws."""
        wanted = 1 + max((max(blocks) for _, blocks in requests), default=-1)
        while True:
            start = 1 + self.blocks + self.dropped
            fresh = range(start, start + wanted - self.blocks)
            if fresh.stop > len(self._pool):
                raise OutOfDrawsError
            rows = np.array([*self._rows, *fresh], dtype=int)
            keys = self._keys(NOTHING, fresh)
            for members, blocks in requests:
                keys += self._keys(members, rows[list(blocks)].tolist())
            self._round([key for key in dict.fromkeys(keys) if key not in self._known])
            self._admit(fresh)
            if self.blocks >= wanted:
                break
        if self._drop_failed:
            for members, blocks in requests:
                keys = self._keys(members, [self._rows[block] for block in blocks])
                self.failed_when_fixed |= self._failed.intersection(keys)

    def _keys(self, members: Members, rows: Sequence[int]) -> list[bytes]:
        points = np.where(self.columns(members), self._pool[0], self._pool[list(rows)])
        # Each row as one item of raw bytes, which is quicker than `tobytes` for each.
        whole_row = f"V{points.itemsize * points.shape[1]}"
        keys: list[bytes] = np.ascontiguousarray(points).view(whole_row).ravel().tolist()
        return keys

    def _round(self, keys: list[bytes]) -> None:
        if self._max_runs is not None and len(self) + len(keys) > self._max_runs:
            self.needed = len(self) + len(keys)
            if not self._known:  # Even the smallest budget must learn the names of the outputs.
                self._call(keys[: self._max_runs])
                self._admit(range(1, 1 + self._count_known(NOTHING, range(1, 1 + len(self)))))
            raise OutOfRunsError
        if keys:
            self._call(keys)

    def _call(self, keys: list[bytes]) -> None:
        points = np.frombuffer(b"".join(keys), dtype=self._pool.dtype).reshape(len(keys), -1)
        values, names = self._evaluate(points.copy())
        if not self.outputs:
            self.axes = BothAxes(layout_of(tuple(names)).with_axis(self._axis))
        if tuple(names) != (columns := self.axes.own.columns):
            raise CorrsensError(
                f"the model's outputs were {listing(columns)} in the first round, but "
                f"{listing(names)} in round {self.rounds + 1}"
            )
        self.rounds += 1
        failed = np.flatnonzero(~np.isfinite(values).all(axis=1))
        if failed.size and not self._drop_failed:
            first = np.array2string(points[failed[0]], separator=", ", threshold=12)
            raise CorrsensError(
                f"the outputs are NaN or infinite in {failed.size:,} of the {len(keys):,} runs of "
                f"round {self.rounds}, first at {first}; with drop_failed=True the search leaves "
                f"out the draws that fail, and fixes no set that makes a run fail"
            )
        self._failed.update(keys[n] for n in failed)
        self._known.update(zip(keys, np.asarray(values, float)[:, self.axes.sources], strict=True))

    def _admit(self, rows: Sequence[int]) -> None:
        """Make blocks of the draws that worked."""
        for row, key in zip(rows, self._keys(NOTHING, rows), strict=True):
            if key in self._failed:
                self.dropped += 1
            else:
                self._rows.append(row)
        tried = self.blocks + self.dropped
        if tried >= _LEAST_TRIED and self.blocks < _LEAST_USABLE * tried:
            raise CorrsensError(
                f"the model failed at {self.dropped:,} of {tried:,} draws of the inputs, which "
                f"leaves too few"
            )

    def _count_known(self, members: Members, rows: Sequence[int]) -> int:
        known = [key in self._known for key in self._keys(members, rows)]
        return [*known, False].index(False)

    def measured(self, members: Members) -> int:
        """On how many of the first blocks a set has been run."""
        if not self._count_known(members, self._rows[:1]):
            return 0
        return self._count_known(members, self._rows)

    def values(self, members: Members, blocks: Blocks) -> Floats:
        """The (columns, blocks) values of runs that have been made."""
        keys = self._keys(members, [self._rows[block] for block in blocks])
        return np.array([self._known[key] for key in keys]).reshape(-1, len(self.layout.columns)).T

    def scale(self, blocks: Blocks) -> Scale:
        return Scale(self.values(NOTHING, blocks), self.layout)

    def changes(self, members: Members, blocks: Blocks, scale: Scale) -> Floats:
        """The (columns, blocks) changes that fixing a set has made."""
        return scale.changes(self.values(NOTHING, blocks), self.values(members, blocks))
