"""The runs of a search: each point is evaluated once, in rounds, and within the budget."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import TypeAlias

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError, listing
from corrsens._inputs.inputs import with_fixed
from corrsens._methods.fixing.axes import BothAxes
from corrsens._methods.fixing.error import Scale
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.fixing.pool import NOTHING, Members, Pool
from corrsens._results.series import Axis, Layout, layout_of

Evaluate: TypeAlias = Callable[[Floats], tuple[Floats, Sequence[str]]]

# A search gives up where a smaller share of the draws has outputs, once it has tried so many.
_LEAST_USABLE, _LEAST_TRIED = 0.2, 24
# Ours: the share of the expected blocks to count on where draws fail.
_SPARE_FOR_FAILURES = 0.9


class OutOfRunsError(Exception):
    """The next round would exceed the budget."""


class OutOfDrawsError(Exception):
    """Failed runs have used up the draws."""


class SearchRuns:
    """A run is a row of the pool with a set removed.

    The *blocks* are a plain random sample: block b is the b-th row at which the model works with
    nothing removed. Other rows are chosen for their values.
    """

    def __init__(
        self,
        pool: Pool,
        method: FindFixable,
        evaluate: Evaluate,
        *,
        drop_failed: bool,
        axis: Axis = None,
    ) -> None:
        self.pool, self._evaluate, self._drop_failed = pool, evaluate, drop_failed
        self._max_runs, self._most_draws = method.max_runs, method.most_blocks(pool.joint.k)
        # The outputs by the bytes of their point, and those bytes by the set and the row.
        self._outputs: dict[bytes, Floats] = {}
        self._points: dict[Members, dict[int, bytes]] = defaultdict(dict)
        self._failed: set[bytes] = set()  # Those of the points that have no finite outputs.
        self._rows: list[int] = []  # The row of each block.
        self._scale: Scale | None = None
        self._axis, self.axes = axis, BothAxes(layout_of(()))
        self.rounds = self.dropped = 0
        # The budget that the refused round would have needed.
        self.needed = 0

    def __len__(self) -> int:
        return len(self._outputs)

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
    def blocks_left(self) -> int:
        """How many more there should be, if draws go on failing as they have."""
        tried = self.blocks + self.dropped
        usable = _SPARE_FOR_FAILURES * self.blocks / tried if self.dropped else 1
        return int((self._most_draws - tried) * usable)

    @property
    def scale(self) -> Scale:
        """That of all blocks so far."""
        if self._scale is None:
            self._scale = Scale(self.values(NOTHING, self.rows(range(self.blocks))), self.layout)
        return self._scale

    def rows(self, blocks: range) -> Ints:
        return np.array(self._rows[blocks.start : blocks.stop], dtype=int)

    def run(
        self,
        on_blocks: Sequence[tuple[Members, range]] = (),
        on_rows: Sequence[tuple[Members, Ints]] = (),
    ) -> None:
        """Run each set on its blocks or rows, and those with nothing removed too.

        That is one round, and more only to replace failed draws.
        """
        wanted = max((blocks.stop for _, blocks in on_blocks), default=0)
        while True:
            start = self.blocks + self.dropped
            fresh = range(start, start + wanted - self.blocks)
            if fresh.stop > self._most_draws:
                raise OutOfDrawsError
            rows = np.array([*self._rows, *fresh], dtype=int)
            keys = self._keys(NOTHING, np.array(fresh, dtype=int))
            for members, blocks in on_blocks:
                keys += self._keys(members, rows[blocks.start : blocks.stop])
            for members, own in on_rows:
                keys += self._keys(NOTHING, own) + self._keys(members, own)
            self._round([key for key in dict.fromkeys(keys) if key not in self._outputs])
            self._admit(fresh)
            if self.blocks >= wanted:
                return

    def values(self, members: Members, rows: Ints) -> Floats:
        """The (columns, rows) values of runs that have been made."""
        found = [self._outputs[key] for key in self._keys(members, rows)]
        return np.array(found).reshape(-1, len(self.layout.columns)).T

    def changes(self, members: Members, rows: Ints) -> Floats:
        """The scaled (columns, rows) changes that removing a set has made."""
        return self.scale.changes(self.values(NOTHING, rows), self.values(members, rows))

    def squares(self, members: Members, rows: Ints) -> Floats:
        """The (outputs, rows) squared changes, summed over the points of each series."""
        return self.layout.total(self.changes(members, rows) ** 2)

    def works(self, rows: Ints) -> Bools:
        """At which of these rows the model has worked with nothing removed."""
        return np.array([key not in self._failed for key in self._keys(NOTHING, rows)], dtype=bool)

    def measured(self, members: Members) -> int:
        """On how many of the first blocks a set has been run."""
        points = self._points[members]
        missing = (n for n, row in enumerate(self._rows) if points.get(row) not in self._outputs)
        return next(missing, self.blocks)

    @property
    def has_failed_draws(self) -> bool:
        return not self._failed.isdisjoint(self._points[NOTHING].values())

    @property
    def failed_when_removed(self) -> int:
        """How many runs have failed at a row where the model works otherwise."""
        drawn = self._points[NOTHING]
        pairs = (pair for points in self._points.values() for pair in points.items())
        return len(
            {key for row, key in pairs if key in self._failed and drawn[row] not in self._failed}
        )

    def _keys(self, members: Members, rows: Ints) -> list[bytes]:
        known, numbers = self._points[members], rows.tolist()
        if new := [row for row in numbers if row not in known]:
            points = np.ascontiguousarray(self.pool.without(members, np.array(new)))
            known.update(zip(new, map(np.ndarray.tobytes, points), strict=True))
        return [known[row] for row in numbers]

    def _round(self, keys: list[bytes]) -> None:
        if self._max_runs is not None and len(self) + len(keys) > self._max_runs:
            self.needed = len(self) + len(keys)
            if not self._outputs:  # Even the smallest budget must learn the names of the outputs.
                self._call(keys[: self._max_runs])
                # The draws come first in a round.
                drawn = list(takewhile(self._outputs.__contains__, self._points[NOTHING].values()))
                self._admit(range(len(drawn)))
            raise OutOfRunsError
        if keys:
            self._call(keys)

    def _call(self, keys: list[bytes]) -> None:
        varying = np.frombuffer(b"".join(keys)).reshape(len(keys), -1)
        points = with_fixed(self.pool.inputs, varying)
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
        columns_twice = np.asarray(values, float)[:, self.axes.sources]
        self._outputs.update(zip(keys, columns_twice, strict=True))

    def _admit(self, rows: range) -> None:
        """Make blocks of the draws that worked."""
        if not rows:
            return
        fresh = np.array(rows)
        working = fresh[self.works(fresh)].tolist()
        self._rows += working
        self._scale, self.dropped = None, self.dropped + len(rows) - len(working)
        tried = self.blocks + self.dropped
        if tried >= _LEAST_TRIED and self.blocks < _LEAST_USABLE * tried:
            raise CorrsensError(
                f"the model failed at {self.dropped:,} of {tried:,} draws of the inputs, which "
                f"leaves too few"
            )
